"""Verdicts and causes for solvers that share no code with ours."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.others.series import Mistake, Setup, results
from benchmarks.others.trials import judged
from meshes.formats.contents import CellGroup, Contents
from tests.support import reference

BOILER = reference("tube-boiler")[0] | {"problem": "tube", "flux_sin": [0.0, 5e4], "times": [np.inf]}
TRANSIENT, EVEN = {"times": [2.25]}, {"flux_cos": [2e5], "flux_sin": [0.0]}
RING = {"outer_radius": 1.0, "exponent": -1.0, "step": 1.0}
DISC = reference("disc-exponent-1")[0] | {"problem": "disc", "rings": [RING], "times": [0.2]}


def study(case=(), solver=(), flaw="none", base=BOILER, edit=list, **choices):
    keys = base | dict(case)
    setup = replace(Setup(keys, "volumes", [4, 7, 12], 6, False, 0.0, True, "polar", 12, 0), **choices)
    levels = results(setup, keys | dict(solver), Mistake(flaw), np.random.default_rng(0))
    return judged(setup, Mistake(flaw), edit(levels)).study


@pytest.mark.parametrize(
    ("case", "solver", "cause", "size"),
    [
        (TRANSIENT, {"initial_temperature": 5}, "initial_temperature", 5),
        (TRANSIENT, {"initial_temperature": 0, "fluid_temperature": 5}, "fluid_temperature", 5),
        ({}, {"flux_cos": [206000]}, "flux_cos", 0),
        ({}, {"flux_sin": [0, -5e4]}, "flux_sin", -1),
        ({}, {"film_coefficient": -8000}, "film_coefficient", -1),
    ],
)
def test_a_wrong_constant_is_named_with_its_size(case, solver, cause, size):
    first = study(case, solver).diagnosis[0]
    assert (first.cause, first.offset or first.factor) == (cause, pytest.approx(size, abs=0.02))


def test_nested_constants_have_a_diagnosis_and_a_resolving_power():
    first = study(solver={"rings": [RING | {"step": 1.3}]}, base=DISC, around=0).diagnosis[0]
    assert (first.cause, first.factor) == ("rings[0].step", pytest.approx(1.3, abs=0.01))
    power = study(base=DISC, around=0).resolving_power["rings[0].step"]
    assert 0 < power < 0.3  # that error was caught above
    assert study(solver={"rings": [RING | {"step": 1 + power}]}, base=DISC, around=0).verdict != "pass"


@pytest.mark.parametrize(
    ("case", "flaw", "causes"),
    [
        ({}, "no half-cell resistance", ["order_loss"]),
        (EVEN, "area half a cell off", ["order_loss"]),
        (TRANSIENT, "Euler's step refined with the mesh", ["order_loss", "time_step"]),
        (TRANSIENT, "step not refined", ["time_step"]),
        ({}, "values in thousands", ["value_scale"]),
    ],
)
def test_no_constant_is_blamed_for_a_flaw_of_the_method(case, flaw, causes):
    assert [found.cause for found in study(case, flaw=flaw, counts=[8, 14, 24]).diagnosis][: len(causes)] == causes


def test_a_thick_tube_is_not_failed_while_its_bore_is_unresolved():
    found = study({"outer_radius": 0.75}, scheme="elements")
    assert (found.verdict, "bore" in found.reason) == ("inconclusive", True)


def test_cell_values_are_placed_where_the_solver_has_them():
    in_cells, in_table = study(TRANSIENT, form="mesh"), study(TRANSIENT)
    assert in_cells.levels[-1].errors.rms == pytest.approx(in_table.levels[-1].errors.rms, rel=1e-4)
    assert "middle of each cell" in " ".join(in_cells.notes)


def test_one_wrong_node_is_pointed_at():
    def one_row_inwards(levels):
        for level in (levels := list(levels)):
            level.values[-1] = level.values[level.points[:, 0] < 0.019 - 1e-9][-1]
        return levels

    found = study(scheme="differences", edit=one_row_inwards)
    assert any("largest error falls too slowly" in note and "on the outer wall" in note for note in found.notes)


def test_a_wide_wedge_is_named_and_no_constant():
    def as_wedge(levels):
        """Straight faces carry cos(θ/2) of the heat that arcs would."""
        for level in levels:
            r, count = level.points[:, 0], len(level.points)
            points = np.concatenate([np.c_[r * np.cos(a), r * np.sin(a), 0 * r] for a in (-0.1, 0.1)])
            cells = np.arange(count - 1)[:, None] + [0, 1, count + 1, count]
            yield Contents(points, [CellGroup("quad", cells)]).at_nodes(np.tile(level.values * np.cos(0.1), (2, 1)))

    (cause,) = study(EVEN, scheme="elements", around=0, edit=lambda levels: list(as_wedge(levels))).diagnosis
    assert (cause.cause, "11.5° wide" in cause.explanation) == ("order_loss", True)


def test_hanging_nodes_are_among_the_reasons_only_where_there_are_some():
    def with_a_split_cell(levels):
        *coarser, finest = levels
        (grid,), count = finest.grids, len(finest.points)
        first = (cells := grid.cells[0].nodes)[0]
        middles = [np.mean(x[[first[[0, 3]], first[[1, 2]]]], axis=1) for x in (finest.points, finest.values)]
        halves = [[*first[:2], count + 1, count], [count, count + 1, *first[2:]]]
        split = Contents(np.r_[finest.points, middles[0]], [CellGroup("quad", np.r_[cells[1:], halves])])
        return [*coarser, split.at_nodes(np.r_[finest.values, middles[1]])]

    options = {"flaw": "area half a cell off", "scheme": "elements", "form": "mesh", "counts": [8, 14, 24]}
    assert "hanging" not in study(**options).diagnosis[0].explanation
    assert "hanging" in study(edit=with_a_split_cell, **options).diagnosis[0].explanation
