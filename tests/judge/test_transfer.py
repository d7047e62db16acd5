"""Values of a finer field at the points of a coarser one."""

from dataclasses import replace

import numpy as np
import pytest

from tests.judge.bodies import CONTACT, SLAB, TUBE, grid, turn, wall
from verify.judge.norms import Field
from verify.judge.transfer import transfer


def field(domain, lines, h, spacing=None):
    points = grid(domain, *lines)
    return Field(points, points[0], h, model=domain.model_for(domain.directions[: len(lines)]), spacing=spacing)


def error(domain, coarse, fine, function):
    link = transfer(domain, coarse, fine)
    moved = link.matrix @ function(*domain.coordinates(fine.points[:, link.fine]))
    return np.abs(moved - function(*domain.coordinates(coarse.points[:, link.coarse]))).max()


def centres(count, length=2.0):
    return length * (np.arange(count) + 0.5) / count


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_plane_is_met_between_the_points(dimension):
    coarse, fine = (field(SLAB.domain, [centres(n)] * dimension, 2 / n) for n in (3, 7))
    assert error(SLAB.domain, coarse, fine, lambda x, y, z: 1 + x + 2 * y - 3 * z) < 1e-4


def test_any_function_is_met_where_points_coincide():
    coarse, fine = (field(SLAB.domain, [np.linspace(0, 2, n + 1)] * 2, 2 / n) for n in (3, 6))
    assert error(SLAB.domain, coarse, fine, lambda x, y, z: np.sin(9 * x + 5 * y)) < 1e-5


def test_a_sample_is_taken_from_all_of_a_large_field_and_is_the_same_each_time():
    large = field(SLAB.domain, [centres(1000)], 0.002)
    first, second = (transfer(SLAB.domain, large, large).coarse for _ in range(2))
    assert first.tolist() == second.tolist()
    assert len(set(first)) == len(first) < 1000
    assert np.ptp(first) > 900


def test_the_two_sides_of_a_contact_are_not_mixed():
    coarse = field(CONTACT.domain, [[0.5, 0.98, 1.02, 1.5]], 0.5)
    for x in (centres(8), [0.2, 0.7, 1.01, 1.3, 1.9]):
        assert error(CONTACT.domain, coarse, field(CONTACT.domain, [x], 0.25), lambda x, y, z: x + 100 * (x > 1)) < 1e-3


def test_neighbours_are_counted_in_cells_however_long_those_are():
    coarse = field(SLAB.domain, [centres(4), centres(4, 200)], 0.5)
    fine = field(SLAB.domain, [centres(8), centres(8, 200)], 0.25, {"x": 0.25, "y": 25})
    assert error(SLAB.domain, replace(coarse, h=50), fine, lambda x, y, z: x + y / 100) < 1e-4


@pytest.mark.parametrize("around", [12, 400])
def test_a_round_body_is_followed_in_its_own_directions(around):
    coarse = field(TUBE.domain, [2 + centres(3, 0.5), turn(around, 0.01)], 0.5 / 3)
    spacing = {"r": 0.5 / 7, "phi": 2.25 * np.pi / around}
    fine = field(TUBE.domain, [2 + centres(7, 0.5), turn(2 * around, np.pi / around / 2)], 0.5 / 7, spacing)
    assert error(TUBE.domain, coarse, fine, lambda r, phi, z: r) < 1e-5
    # A plane through points half a cell away misses by about an eighth of the square of the cell's angle.
    assert error(TUBE.domain, coarse, fine, lambda r, phi, z: np.cos(phi)) < (np.pi / around) ** 2 / 3


@pytest.mark.parametrize(("length", "is_stretched"), [(2.9, False), (3.1, True)])
def test_ends_of_an_endless_body_that_moved_by_two_cells_are_laid_on_each_other(length, is_stretched):
    coarse = field(SLAB.domain, [[0.9, 1.1], 5 + np.linspace(0, length, 5)], 0.5)
    fine = field(SLAB.domain, [np.linspace(-1, 3, 9), 5 + np.linspace(0, 2, 9)], 0.25)
    link = transfer(SLAB.domain, coarse, fine)
    x, y, _ = coarse.points[:, link.coarse]
    assert link.matrix @ fine.points[0, link.fine] == pytest.approx(x, abs=1e-3)
    assert link.matrix @ fine.points[1, link.fine] == pytest.approx(
        5 + (y - 5) * (2 / length) ** is_stretched, abs=1e-2
    )


def test_one_layer_of_points_stands_for_the_middle_of_several():
    coarse = field(SLAB.domain, [[0.5, 1.5], [7.0]], 0.5)
    fine = field(SLAB.domain, [centres(8), centres(8)], 0.25)
    link = transfer(SLAB.domain, coarse, fine)
    assert link.matrix @ fine.points[1, link.fine] == pytest.approx([1, 1], abs=1e-4)


def test_a_finer_field_of_one_point():
    only = field(SLAB.domain, [[1.0]], 1.0)
    assert transfer(SLAB.domain, only, only).matrix.toarray() == pytest.approx(np.ones((1, 1)))


def test_along_a_line_three_neighbours_weigh_by_the_inverse_square_of_their_distance():
    x = np.array([0.7, 0.9, 1.4, 1.9])
    link = transfer(SLAB.domain, field(SLAB.domain, [[1.0]], 1.0), field(SLAB.domain, [x], 1.0))
    line = np.polyfit(x[:3], x[:3] ** 3, 1, w=1 / np.abs(x[:3] - 1))
    assert link.matrix @ x[link.fine] ** 3 == pytest.approx([np.polyval(line, 1)], rel=1e-4)


@pytest.mark.parametrize("unit", [1e-4, 1e4])
def test_a_contact_parts_its_sides_in_any_unit(unit):
    domain = wall(layers=(f"thickness = {unit}", f"thickness = {unit}, contact_conductance = 0.5")).domain
    coarse, fine = field(domain, [[0.98 * unit]], unit), field(domain, [unit * centres(8)], unit / 4)
    assert error(domain, coarse, fine, lambda x, y, z: 1.0 * (x > unit)) < 1e-6


def test_the_angle_of_a_radial_line_does_not_matter():
    coarse = replace(field(TUBE.domain, [[2.25]], 0.25), points=grid(TUBE.domain, [2.25], [1.0]))
    fine = field(TUBE.domain, [np.linspace(2, 2.5, 5)], 0.125)
    assert error(TUBE.domain, coarse, fine, lambda r, phi, z: np.sin(20 * r)) < 1e-5
