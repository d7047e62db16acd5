"""Cells that are not refined with the others. The exact field is x², whose bend over a length L is L²/4."""

import numpy as np
import pytest

from tests.judge.bodies import SLAB, grid, wall
from verify.judge.local_cells import LocalCells, is_scattered
from verify.judge.norms import Field
from verify.judge.rule import ErrorSequence

LAYERS = wall(layers=("thickness = 0.7", "thickness = 1.3"))


def cells(problem, levels, error, order=0.0):
    h = [0.4, 0.2, 0.1]
    fields = [
        Field(grid(problem.domain, x), 0 * x, size, spacing={"x": size}) for x, size in zip(levels, h, strict=True)
    ]
    values = ErrorSequence("rms", 2, h, [error * 2 ** (order * k) for k in (2, 1, 0)], [0] * 3, 1.0)
    return LocalCells(problem.domain, fields, values, lambda points: points[0] ** 2)


def with_the_end_in(*counts):
    """Even rows up to x = 1, and so many cells from there to x = 2."""
    return [np.r_[np.linspace(0, 1, 1 + (4 << k))[:-1], np.linspace(1, 2, count + 1)] for k, count in enumerate(counts)]


@pytest.mark.parametrize(("is_transient", "bound"), [(False, 0.25), (True, 2.0)])
def test_cells_that_keep_their_size_excuse_no_more_than_their_bend(is_transient, bound):
    levels = with_the_end_in(2, 2, 2)
    found = cells(SLAB, levels, 0.99 * bound).unrefined(is_transient)
    assert (found.covers_a_stall, "from x = 1 to 2 keep their size" in found.advice) == (True, True)
    assert cells(SLAB, levels, 1.01 * bound).unrefined(is_transient) is None


@pytest.mark.parametrize(
    ("finest", "order", "lags"),
    [(162, 0, True), (163, 0, False), (174, 1, True), (175, 1, False), (193, 1.5, True), (194, 1.5, False)],
)
def test_the_higher_the_order_the_smaller_a_lag_may_be(finest, order, lags):
    assert bool(cells(SLAB, with_the_end_in(50, 100, finest), 0.9e-4, order).unrefined(False)) == lags


@pytest.mark.parametrize("finest", [18, 22])
def test_a_ratio_that_differs_a_little_excuses_the_change_in_the_error_of_one_cell(finest):
    levels = with_the_end_in(5, 10, finest)
    bound = abs((20 / finest) ** 2 - 1) * 0.1**2 / 4
    assert "against a mean of 2" in cells(SLAB, levels, 0.99 * bound).unrefined(False).advice
    assert cells(SLAB, levels, 1.01 * bound).unrefined(False) is None


@pytest.mark.parametrize("centred", [False, True])
def test_an_interface_needs_a_node_or_a_face(centred):
    def crossed(counts, error):
        faces = [np.linspace(0, 2, count + 1) for count in counts]
        return cells(LAYERS, [(x[1:] + x[:-1]) / 2 for x in faces] if centred else faces, error).crossed_interface()

    assert crossed((20, 40, 80), 1e-9) is None
    found = crossed((12, 40, 80), 0.99 * 2 * 0.025**2)
    assert (found.covers_a_stall, "interface at x = 0.7" in found.advice) == (False, True)
    assert crossed((12, 40, 80), 1.01 * 2 * 0.025**2) is None


@pytest.mark.parametrize(("rows", "scattered"), [(44, False), (45, True)])
def test_points_are_scattered_if_a_cell_has_more_than_four_rows(rows, scattered):
    x = np.linspace(0, 2, rows)
    assert is_scattered(SLAB.domain, Field(grid(SLAB.domain, x), x, 0.2)) == scattered


def test_an_error_far_below_that_of_one_cell_may_come_from_cancelling():
    levels = with_the_end_in(1, 2, 4)
    assert "may cancel" in cells(SLAB, levels, 0.29 * 0.25**2 / 4).cancelling().advice
    assert cells(SLAB, levels, 0.31 * 0.25**2 / 4).cancelling() is None
