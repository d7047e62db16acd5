"""The excuses for a low order in docs/verdict.md. The diffusivity is 1, so a boundary layer is √t deep."""

import numpy as np
import pytest

import verify
from tests.judge.bodies import SLAB, STEADY, TUBE, TUBE_WITH_CORNERS, WAVY_TUBE, grid, turn, wall
from verify.judge.coarseness import stretched, unresolved
from verify.judge.norms import Field

DISC = verify.load_case("disc-exponent-1").problem  # its taper from r = 0.3 has the length 0.3
MANUFACTURED = verify.load_case("manufactured-box").problem
LAYERS = wall(layers=("thickness = 1.0", "thickness = 0.05"))
RADII = np.linspace(2, 2.5, 11)


def advice(problem, points, t=STEADY, h=1e-3, spacing=None):
    return unresolved(problem, Field(points, points[0], h, spacing=spacing), t)


@pytest.mark.parametrize(("depth", "is_excused"), [(0.074, False), (0.076, True)])
def test_a_cell_may_be_three_quarters_as_deep_as_a_boundary_layer(depth, is_excused):
    nodes = grid(TUBE.domain, [2, 2.2, 2.5 - depth, 2.5], turn(8))
    centres = grid(TUBE.domain, [2.1, 2.5 - 1.5 * depth, 2.5 - depth / 2], turn(8))
    for points in (nodes, centres):
        found = advice(TUBE, points, 0.01)
        assert bool(found) == is_excused
        assert not found or ("outer wall, about 0.1 deep" in found and found.endswith("a later time"))


@pytest.mark.parametrize(("depth", "is_excused"), [(0.074, False), (0.076, True)])
def test_a_layer_at_an_interface_is_measured_on_its_own_side(depth, is_excused):
    points = grid(LAYERS.domain, [0, 0.01, 0.5, 1 - depth, 1 + 1e-7, 1.01, 1.05], [0, 1])
    assert ("interface x = 1" in (advice(LAYERS, points, 0.01) or "")) == is_excused


def test_no_later_time_is_advised_where_it_would_not_help():
    steady = advice(WAVY_TUBE, grid(TUBE.domain, [2.25], turn(32)) * [[0.8], [0.8], [1]])
    assert "boundary layer" in steady
    assert steady.endswith("grade the meshes")
    assert advice(DISC, grid(DISC.domain, [0, 0.9, 1]), 1.0, h=0.5).endswith("grade the meshes")


@pytest.mark.parametrize(("size", "is_excused"), [(0.22, False), (0.23, True)])
def test_a_length_across_the_body_is_held_to_the_mean_spacing_across_it(size, is_excused):
    points = grid(DISC.domain, [0, 0.9, 1])
    assert bool(advice(DISC, points, 1.0, h=size)) == is_excused
    assert bool(advice(DISC, points, 1.0, spacing={"r": size, "phi": 9})) == is_excused


def test_a_length_of_a_manufactured_solution_is_held_to_every_direction():
    points = grid(MANUFACTURED.domain, [0.0])
    assert advice(MANUFACTURED, points, spacing={"x": 1e-6, "y": 1e-6}) is None
    assert "finest feature" in advice(MANUFACTURED, points, spacing={"x": 1e-6, "y": 9})


@pytest.mark.parametrize(("count", "is_excused"), [(18, False), (17, True)])
def test_a_wave_needs_six_points(count, is_excused):
    # Further layers along the axis do not count, however close they are.
    found = advice(WAVY_TUBE, grid(TUBE.domain, RADII, turn(count), [0, 0.01]))
    assert found == ("the 3 waves round the body are not resolved yet, so add levels" if is_excused else None)


@pytest.mark.parametrize(("offset", "is_excused"), [(0.9e-4, False), (1.1e-4, True)])
def test_a_point_must_lie_on_each_corner_of_the_flux(offset, is_excused):
    angles = turn(360)
    angles[60] += offset
    found = advice(TUBE_WITH_CORNERS, grid(TUBE.domain, [2, 2.49, 2.5], angles, [1.0]))
    assert "corner at φ = 60°" in found if is_excused else found is None


@pytest.mark.parametrize(("first", "last", "missed"), [(10.5, 59.5, None), (10.5, 60.5, "60°"), (-70.5, -10.5, "300°")])
def test_only_the_corners_within_a_sector_count(first, last, missed):
    found = advice(TUBE_WITH_CORNERS, grid(TUBE.domain, [2, 2.49, 2.5], np.radians(np.arange(first, last + 0.1))))
    assert missed in found if missed else found is None


@pytest.mark.parametrize(("t", "thickness"), [(0.01, 0.1), (STEADY, 0.5)])
def test_a_cell_may_be_half_as_long_again_as_the_heated_layer_is_thick(t, thickness):
    def points(length):
        return grid(TUBE.domain, RADII, 2 * np.arcsin(length / 5) * np.arange(4))

    assert stretched(TUBE, points(1.49 * thickness), t) is None
    assert f"is thick ({thickness})" in stretched(TUBE, points(1.51 * thickness), t)


def test_the_length_of_cells_on_a_flat_wall():
    def found(*lines):
        return stretched(SLAB, grid(SLAB.domain, [0, 1, 1.99, 2], *lines), 0.01)

    assert found([0.0]) is found([0.0], [0, 0.14]) is found([0, 0.14, 0.28, 9]) is None
    assert found([0.0], [0, 0.16])
    assert found([0, 0, 0.16, 0.16])
    assert found([0, 0.01, 0.2, 0.4, 0.6])


@pytest.mark.parametrize(("t", "near"), [(0.01, 2.5e-5), (1e-6, 1e-6)])
def test_points_a_little_off_a_wall_are_on_it(t, near):
    """They may be off by 1e-5 of the radius, but by no more than a thousandth of the layer."""

    def found(depth):
        return advice(TUBE, grid(TUBE.domain, [2, 2.5 - depth], turn(8)), t)

    assert found(0.9 * near)  # the first cell reaches right across the wall
    assert found(1.1 * near) is None  # these are the centres of very thin cells


@pytest.mark.parametrize(("deeper", "is_long"), [(1.49, False), (1.51, True)])
def test_the_first_row_of_centres_may_be_uneven(deeper, is_long):
    rows = [grid(SLAB.domain, [2 - 0.01 * depth], [y, y + 0.2]) for depth, y in ((1, 0), (deeper, 0.1))]
    points = np.hstack([*rows, grid(SLAB.domain, [0.0])])
    assert bool(stretched(SLAB, points, 0.01)) == is_long


def test_the_depth_of_the_first_cells_is_that_of_most():
    def found(shallow):
        depths = np.array([0.0] * 10 + [0.01] * shallow + [0.1] * (10 - shallow) + [0.5] * 10)
        return advice(TUBE, TUBE.domain.points(2.5 - depths, np.tile(turn(10), 3)), 0.01)

    assert found(6) is None
    assert found(5)


def test_the_deepest_point_counts_if_there_is_no_full_second_row():
    points = np.hstack([grid(TUBE.domain, [2.5], turn(8)), grid(TUBE.domain, [2.49, 2])])
    assert advice(TUBE, points, 0.01)


def test_centres_along_a_line():
    assert advice(TUBE, grid(TUBE.domain, [2.1, 2.41, 2.47]), 0.01) is None
    assert stretched(SLAB, grid(SLAB.domain, [0.1, 1.5, 1.99]), 0.01) is None


def test_the_typical_length_of_few_cells_and_of_very_many():
    assert stretched(SLAB, grid(SLAB.domain, [0, 2], [0, 0.01, 0.5, 1, 1.01, 1.02, 2]), 0.01) is None
    assert stretched(SLAB, grid(SLAB.domain, [2], 0.16 * np.arange(10_001)), 0.01)
