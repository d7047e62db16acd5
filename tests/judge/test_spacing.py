"""The spacing of lattices whose cells are known, as docs/placement.md states it."""

import itertools

import numpy as np
import pytest

from tests.judge.bodies import SLAB, TUBE, grid, turn, wall
from verify.judge.spacing import Cloud, box_share, spacings_by_points

FLAT, RING = SLAB.domain, TUBE.domain  # 0 ≤ x ≤ 2, and 2 ≤ r ≤ 2.5
ROD, BALL, SHELL = (wall(shape, inner).domain for shape, inner in (("cylinder", 0), ("sphere", 0), ("sphere", 2.0)))
WIDE_RING = wall("cylinder", 2.0).domain
QUARTER = np.pi / 2


def nodes(count, start=0.0, stop=2.0):
    return np.linspace(start, stop, count + 1)


def centres(count, start=0.0, stop=2.0):
    return nodes(2 * count, start, stop)[1::2]


def by_points(domain, points, tolerance=1e-9):
    distinct = np.unique(np.round(points, 12) + 0.0, axis=1)
    return spacings_by_points([Cloud(domain, distinct, tolerance)])[0]


def boxes(*counts):
    """The corners [cell, corner] of a lattice with so many points in each direction."""
    numbers = np.arange(np.prod(counts)).reshape(counts)
    ends = itertools.product([slice(None, -1), slice(1, None)], repeat=len(counts))
    return np.transpose([numbers[end].ravel() for end in ends])


@pytest.mark.parametrize(
    ("dimension", "corners", "in_a_box"), [(1, 2, 1), (2, 3, 2), (2, 4, 1), (3, 4, 6), (3, 5, 3), (3, 6, 2), (3, 8, 1)]
)
def test_the_share_of_a_box(dimension, corners, in_a_box):
    assert box_share(dimension, corners) == pytest.approx(1 / in_a_box)


LATTICES = [
    (FLAT, [nodes(5)], {"x": 0.4}),
    (FLAT, [nodes(5), nodes(4, 1, 4)], {"x": 0.4, "y": 0.75}),
    (FLAT, [nodes(5), nodes(4, 1, 4), nodes(2)], {"x": 0.4, "y": 0.75, "z": 1}),
    (RING, [nodes(5, 2, 2.5), nodes(12, 0.1, 0.1 + 2 * np.pi)], {"r": 0.1, "phi": 2.25 * np.pi / 6}),
    (RING, [nodes(5, 2, 2.5), nodes(6, 2.5, 4)], {"r": 0.1, "phi": 2.25 / 4}),
    (RING, [nodes(5, 2, 2.5), nodes(8, -2, 2), nodes(2)], {"r": 0.1, "phi": 2.25 / 2, "z": 1}),
    (RING, [nodes(5, 2, 2.5), nodes(22, -2.75, 2.75)], {"r": 0.1, "phi": 2.25 / 4}),
    (ROD, [nodes(5), [0.0], nodes(4)], {"r": 0.4, "z": 0.5}),
    (SHELL, [nodes(5, 2, 4), nodes(4, 0, 1)], {"r": 0.4, "theta": 0.75}),
    (SHELL, [nodes(5, 2, 4), nodes(4, -QUARTER, QUARTER)], {"r": 0.4, "theta": 3 * np.pi / 4}),
]


@pytest.mark.parametrize(("domain", "lines", "spacing"), LATTICES)
def test_the_nodes_of_a_lattice(domain, lines, spacing):
    assert by_points(domain, grid(domain, *lines)) == pytest.approx(spacing)


@pytest.mark.parametrize(("domain", "lines", "spacing"), LATTICES)
def test_the_cells_of_a_lattice(domain, lines, spacing):
    counts = [len(line) for line in lines if len(line) > 1]
    found = Cloud(domain, grid(domain, *lines), 1e-9).by_cells([boxes(*counts)], len(counts))
    assert found == pytest.approx(spacing)


def test_two_triangles_count_as_one_cell_beside_quadrilaterals():
    cells = boxes(6, 5)
    triangles = np.concatenate([cells[8:, [0, 1, 3]], cells[8:, [0, 2, 3]]])
    cloud = Cloud(FLAT, grid(FLAT, [0, 0.1, 0.2, 1, 1.5, 2], nodes(4, 1, 4)), 1e-9)
    assert cloud.by_cells([cells[:8], triangles], 2) == pytest.approx({"x": 0.4, "y": 0.75})


def test_slanted_cells_are_sized_by_their_number():
    x, y, z = grid(FLAT, nodes(4), nodes(4))
    y = y + 0.25 * ((x == 1) & (y > 0) & (y < 2))
    found = Cloud(FLAT, np.array([x, y, z]), 1e-9).by_cells([boxes(5, 5)], 2)
    # Half of the 16 cells touch the line that is moved, and six of those reach 0.25 further in y.
    assert (found["x"] * found["y"], found["y"] / found["x"]) == pytest.approx((0.25, 1 + 6 * 0.25 / 16 / 0.5))


def test_a_node_on_the_axis_has_no_angle():
    cloud = Cloud(ROD, grid(ROD, nodes(4), nodes(6, 1, 2.5)), 1e-9)
    assert cloud.by_cells([boxes(5, 7)], 2) == pytest.approx({"r": 0.5, "phi": 0.25})


def test_the_skin_of_a_solid_has_one_size():
    x, y, _ = grid(FLAT, nodes(4), nodes(4))
    cloud = Cloud(FLAT, np.array([x, y, x * y]), 1e-9)
    assert cloud.by_cells([boxes(5, 5)], 2) == pytest.approx(dict.fromkeys("xyz", 0.5))


def test_a_slanted_line_or_plane_has_only_its_own_dimensions():
    x, y, _ = grid(FLAT, nodes(4), nodes(4))
    assert Cloud(FLAT, np.array([x, 5 + x, 0 * x]), 1e-9).directions == ("x",)
    assert Cloud(FLAT, np.array([x, 5 + y, 2 * y]), 1e-9).directions == ("x", "z")
    assert Cloud(FLAT, np.array([x, 2 * y, y]), 1e-9).directions == ("x", "y")
    assert Cloud(FLAT, np.array([x, y, x * y / 1000]), 0.01).directions == ("x", "y")
    assert Cloud(FLAT, np.ones((3, 1)), 1e-9).directions == ("x",)


@pytest.mark.parametrize(
    ("x", "count"),
    [
        (centres(5), 5),
        ([0, *centres(5), 2], 5),
        ([0, *centres(5)], 5),
        ([0, 0.2 + 0.007, *centres(5)[1:]], 5.5),
        ([0, 0.2 + 0.005, *centres(5)[1:]], 5),
        ([0, 0.2, 0.6, 1.1, 2], 4),
        ([0, 0.5, 1.5], 2.5),
        ([1e-6, 1, 2], 2),
    ],
)
def test_a_walls_value_beside_even_centres_is_no_further_row(x, count):
    assert by_points(FLAT, grid(FLAT, x)) == pytest.approx({"x": 2 / count})


def test_rows_of_rounded_points():
    points = grid(RING, nodes(5, 2, 2.5), turn(12)) + np.random.default_rng(0).uniform(-3e-4, 3e-4, (3, 72))
    assert by_points(RING, points, 1e-3) == pytest.approx({"r": 0.1, "phi": 2.25 * np.pi / 6})


@pytest.mark.parametrize(
    ("domain", "lines", "spacing"),
    [
        (ROD, [[0.02, 1, 2], nodes(4, 0, 2)], {"r": 0.8, "phi": 0.5}),
        (BALL, [[0.02, 1, 2], nodes(4, -1, 1)], {"r": 0.8, "theta": 0.5}),
    ],
)
def test_rounding_moves_the_angle_most_near_the_centre(domain, lines, spacing):
    points = grid(domain, *lines)
    points[1 if domain is ROD else 2, :5] += 4e-4 * (-1) ** np.arange(5)
    assert by_points(domain, points, 1e-3) == pytest.approx(spacing, rel=0.03)


@pytest.mark.parametrize(("off_axis", "is_central"), [(0.009, True), (0.011, False)])
def test_a_point_within_ten_tolerances_of_the_axis_has_no_angle(off_axis, is_central):
    points = np.hstack([grid(ROD, [off_axis], [0.3]), grid(ROD, [1, 2], turn(8))])
    assert Cloud(ROD, points, 1e-3).central.tolist() == [is_central] + [False] * 16


@pytest.mark.parametrize(("kept", "is_layered"), [(46, True), (45, False)])
def test_a_lattice_may_be_a_little_more_than_half_empty(kept, is_layered):
    i, j = np.divmod(np.arange(100), 10)
    points = grid(FLAT, nodes(9), nodes(9))[:, np.argsort((i + j) % 10, kind="stable")[:kept]]
    assert Cloud(FLAT, points, 1e-9).is_layered("x") is is_layered


def test_points_that_only_follow_each_other_closely_are_no_row():
    cloud = Cloud(FLAT, grid(FLAT, [0, *np.arange(1, 1.1, 0.009), 2], nodes(2)), 0.01)
    assert (cloud.is_layered("x"), cloud.is_layered("y")) == (False, True)


def scattered(domain, *lines):
    """A lattice whose inner points are moved a little in its first two directions, and alike in each layer."""
    first, second = np.meshgrid(*lines[:2], indexing="ij")
    for values, seed in ((first, 0), (second, 1)):
        inner = values[1:-1, 1:-1]
        inner += np.random.default_rng(seed).uniform(-0.01, 0.01, inner.shape)
    layers = lines[2] if len(lines) > 2 else [0.0]
    return np.hstack([domain.points(first.ravel(), second.ravel(), third) for third in layers])


@pytest.mark.parametrize(
    ("domain", "lines", "spacing"),
    [
        (FLAT, [nodes(8), nodes(6, 1, 4)], {"x": 0.25, "y": 0.5}),
        (FLAT, [nodes(8), nodes(6, 1, 4), nodes(2, 0, 6)], {"x": 0.25, "y": 0.5, "z": 3}),
        (RING, [nodes(5, 2, 2.5), turn(12)], {"r": 0.1, "phi": 2.25 * np.pi / 6}),
        (RING, [nodes(5, 2, 2.5), nodes(6, 2.5, 4)], {"r": 0.1, "phi": 2.25 / 4}),
        # With no point on the outer wall, the cells are taken to be square.
        (FLAT, [centres(8), nodes(6, 1, 4)], dict.fromkeys("xy", np.sqrt(2 * 3 / 48))),
    ],
)
def test_scattered_points_are_counted(domain, lines, spacing):
    assert by_points(domain, scattered(domain, *lines)) == pytest.approx(spacing)


@pytest.mark.parametrize(
    ("on_wall", "spacing"), [(2, dict.fromkeys("xy", np.sqrt(6 / 48.5))), (3, {"x": 4 / 49, "y": 1.5})]
)
def test_three_points_on_the_outer_wall_give_the_spacing_along_it(on_wall, spacing):
    points = np.hstack([scattered(FLAT, centres(8), nodes(6, 1, 4)), grid(FLAT, [2.0], nodes(on_wall - 1, 1, 4))])
    assert by_points(FLAT, points) == pytest.approx(spacing)


def test_the_centre_and_the_poles_are_no_boundary():
    disc = np.hstack([scattered(ROD, nodes(4)[1:], turn(12)), np.zeros((3, 1))])
    assert by_points(ROD, disc) == pytest.approx({"r": 2 / (43 / 12), "phi": np.pi / 6})
    points = np.random.default_rng(0).normal(size=(3, 60))
    points *= np.linspace(2.1, 3.9, 60) / np.linalg.norm(points, axis=0)
    points = points[:, np.abs(SHELL.places(points)["theta"]) < 1.3]
    for latitude, counted in ((1.51, 1), (1.49, 0.5)):
        cloud = np.hstack([points, grid(SHELL, [3.0], [-latitude, latitude], [0.5])])
        size = np.cbrt(2 * (3 * 2 * latitude) * (3 * 2 * np.pi) / (points.shape[1] + 2 * counted))
        assert by_points(SHELL, cloud) == pytest.approx(dict.fromkeys(["r", "theta", "phi"], size))


def test_a_direction_is_layered_only_if_it_is_on_every_level():
    regular = Cloud(FLAT, grid(FLAT, centres(8), nodes(3, 1, 4)), 1e-9)
    rough = Cloud(FLAT, scattered(FLAT, centres(8), nodes(6, 1, 4)), 1e-9)
    assert spacings_by_points([regular]) == [pytest.approx({"x": 0.25, "y": 1})]
    assert spacings_by_points([regular, rough])[0] == pytest.approx(dict.fromkeys("xy", 0.5))


def test_the_turn_is_cut_between_two_rows_however_uneven_they_are():
    rounded = np.array([2, 2.7 + (0.7 + np.pi) / 2])
    rows = (
        grid(RING, [r], [0, 1, 1.5, 2.7, 3.4, 4.1, 5.5, *(rounded + shift)]) for r, shift in ((2, -1e-4), (2.5, 1e-4))
    )
    assert by_points(RING, np.hstack(list(rows)), 1e-3) == pytest.approx({"r": 0.5, "phi": 2.25 * 2 * np.pi / 9})


@pytest.mark.parametrize(("domain", "angle"), [(WIDE_RING, "phi"), (SHELL, "theta")])
def test_an_angle_is_an_arc_at_the_radius_of_its_own_cell(domain, angle):
    """The inner cell has an arc of 2.5, and the two outer ones of 1.75. All are 1 deep."""
    cells = np.array([[0, 2, 3, 5], [3, 4, 6, 7], [4, 5, 7, 8]])
    found = Cloud(domain, grid(domain, [2, 3, 4], [0, 0.5, 1]), 1e-9).by_cells([cells], 2)
    assert found[angle] / found["r"] == pytest.approx(2)


def test_every_place_of_a_layer_counts_in_a_solid():
    i, j, _ = np.unravel_index(np.arange(200), (10, 10, 2))
    points = grid(FLAT, nodes(9), nodes(9), nodes(1))[:, (i + j) % 10 < 4]
    assert not Cloud(FLAT, points, 1e-9).is_layered("x")


def test_one_line_of_points_is_counted_where_two_directions_are_layered():
    """The three points within the tolerance of the outer wall count half, as the one on the inner wall does."""
    points = grid(FLAT, [0, 1.97, 1.979, 1.988, 1.994, 1.997, 2], nodes(2), nodes(4))
    assert by_points(FLAT, points, 0.01) == pytest.approx({"x": 0.4, "y": 1, "z": 0.5})


def test_the_axis_is_a_boundary_of_an_axisymmetric_model():
    points = scattered(FLAT, nodes(8), nodes(6, 1, 4))[[0, 2, 1]]
    assert by_points(ROD, points) == pytest.approx({"r": 0.25, "z": 0.5})
