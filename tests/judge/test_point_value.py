"""A solver's value at one point, for fields whose value there is known."""

from dataclasses import replace

import numpy as np
import pytest

from tests.judge.bodies import SLAB, WAVY_TUBE, grid, strip, wall
from verify.judge.norms import Field
from verify.judge.point_value import value_at

LAYERS = wall(layers=("thickness = 1.0", "thickness = 1.0"))


def along_x(problem, x, function, wanted, y=(0.0,)):
    points = grid(problem.domain, x, y)
    return value_at(problem, Field(points, function(points[0]), 0.1), problem.domain.points(wanted))


def test_the_values_on_the_point_are_averaged_over_directions_in_which_nothing_varies():
    points = grid(SLAB.domain, [1.0, 1.5, 2], [3, 4])
    field = Field(points, np.array([1.0, 3, 7, 7, 9, 9]), 0.1)
    assert value_at(SLAB, field, SLAB.domain.points(1 + 1.9e-6)) == (2, False)
    assert value_at(SLAB, field, SLAB.domain.points(1 + 2.1e-6))[1] is True


def test_finite_elements_are_evaluated_in_their_cell():
    mesh = strip([0, 1, 1.5])
    points = np.array([*mesh.points.T, np.zeros(6)])
    field = Field(points, points[0] ** 2 + 5 * points[1], 0.1, mesh=mesh)
    far_along_the_wall = SLAB.domain.points(0.25, 9.0)
    assert value_at(SLAB, field, far_along_the_wall) == (pytest.approx(0.25), False)
    assert value_at(SLAB, replace(field, within=lambda cell: 8 * cell.x[0]), far_along_the_wall)[0] == pytest.approx(2)
    assert value_at(SLAB, field, SLAB.domain.points(1.9)) == (None, False)


def test_a_parabola_is_met_from_three_distinct_places():
    assert along_x(SLAB, [0.1, 0.4, 1.2], np.square, 0.7, y=range(9)) == (pytest.approx(0.49), True)
    assert along_x(SLAB, [0.1, 0.4, 0.4 + 1e-9], np.square, 0.7, y=range(9)) == (None, True)


def test_the_fit_takes_the_seven_nearest_places():
    x = 1 + np.array([0.1, -0.2, 0.3, -0.4, 0.5, -0.6, 0.7, -0.8])

    def spoilt(k):
        return along_x(SLAB, x, lambda places: places**2 + 9 * (places == x[k]), 1.0)[0]

    assert spoilt(7) == pytest.approx(1)
    assert spoilt(6) != pytest.approx(1)


def test_the_nearest_places_weigh_most():
    x = np.array([0.3, 0.65, 0.95, 1.06, 1.3, 1.6, 1.8])
    parabola = np.polyfit(x, np.exp(3 * x), 2, w=1 / (((x - 1) / 0.8) ** 2 + 0.01))
    assert along_x(SLAB, x, lambda x: np.exp(3 * x), 1.0)[0] == pytest.approx(np.polyval(parabola, 1))


@pytest.mark.parametrize(("gap", "is_distinct"), [(1e-4, True), (1e-6, False)])
def test_places_that_agree_to_five_digits_are_one(gap, is_distinct):
    x = 0.7 + 0.01 * np.array([1, 0.5, 0.5 + gap])
    assert (along_x(SLAB, x, np.square, 0.7)[0] is not None) == is_distinct


def test_a_layer_without_points_has_no_value():
    assert along_x(LAYERS, [0.1, 0.4, 0.7], np.square, 1.5) == (None, True)


@pytest.mark.parametrize("wanted", [0.97, 1.03])
def test_the_fit_keeps_to_its_own_layer(wanted):
    assert along_x(LAYERS, np.arange(0.05, 2, 0.1), lambda x: np.abs(x - 1), wanted)[0] == pytest.approx(0.03)


def test_the_fit_reaches_across_the_cut_of_the_angle():
    domain = WAVY_TUBE.domain
    r, phi = np.meshgrid([2, 2.2, 2.4], np.pi + np.arange(-2.5, 3) / 10)
    field = Field(domain.points(r.ravel(), phi.ravel()), (r * phi + phi**2).ravel(), 0.1)
    assert value_at(WAVY_TUBE, field, domain.points(2.3, 3.13))[0] == pytest.approx(2.3 * 3.13 + 3.13**2)
    # Along the wall, distances are arcs.
    for arc, is_fitted in ((0.45e-6, False), (0.55e-6, True)):
        assert value_at(WAVY_TUBE, field, domain.points(2.4, np.pi + 0.05 + arc / 2.4))[1] is is_fitted
