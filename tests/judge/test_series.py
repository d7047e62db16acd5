"""From measured errors to a study, as docs/verdict.md states it. The errors are made up, and nothing is solved."""

import math
from dataclasses import replace

import numpy as np
import pytest

from meshes.cells import ELEMENTS
from meshes.mesh import CellBlock, Mesh
from tests.judge.bodies import CONTACT, SLAB, STEADY, TUBE, TUBE_WITH_CORNERS, grid, tube, turn
from verify.judge.norms import Field, Measurement
from verify.judge.reasons import Reason
from verify.judge.series import RefinementSeries
from verify.problems.solution import Exact
from verify.result import Norms, Placement

SIZE = 50.0
TUBE_WITH_JUMPS = tube("flux_profile = [[-60.0, 0.0], [-60.0, 8.0], [60.0, 8.0], [60.0, 0.0]]")
ONE_WAVE = tube("flux_cos = [8.0, 1.0]")
FINE = grid(TUBE.domain, np.linspace(2, 2.5, 5), turn(32))
LONG = grid(TUBE.domain, np.linspace(2, 2.5, 5), turn(8))  # its cells are four times as long as the wall is thick


def falling(*orders, last=1e-3):
    return [SIZE * last * 2.0 ** sum(orders[k:]) for k in range(len(orders) + 1)]


def series(problem=TUBE, expected=2, time=STEADY, floor=0.0, element="Q1", points=FINE, refinement="space", **errors):
    """With errors in L2 it is our solver's, and otherwise another's."""
    found = RefinementSeries(problem, "temperature", time, expected, refinement)
    block = CellBlock(ELEMENTS[element], np.zeros((0, 0), int), np.zeros(0, int))
    mesh = Mesh(points[:2].T, (block,)) if "L2" in errors else None
    errors = {"max": errors.get("L2") or errors["rms"]} | errors
    for k, share in enumerate(np.broadcast_to(floor, len(errors["max"]))):
        step = 0.4 / 2**k if refinement == "time" else 0.2
        found.fields.append(Field(points, points[0], 0.1 / 2**k, mesh=mesh, time_step=step))
        level = {norm: values[k] for norm, values in errors.items()}
        found.measurements.append(Measurement(level, dict.fromkeys(level, SIZE), dict.fromkeys(level, SIZE * share), 0))
    return found


def spaced(found, radial, around):
    """The same, on meshes that are refined by these ratios."""
    spacings = [{"r": 0.1 / radial**k, "phi": 0.2 / around**k} for k in range(len(found.fields))]
    return replace(found, fields=[replace(f, spacing=s) for f, s in zip(found.fields, spacings, strict=True)])


@pytest.mark.parametrize(
    ("values", "slopes", "verdict", "words"),
    [
        ((2, 1.98), (1, 1.03), "pass", "L2 and H1 orders are 1.98 and 1.03, against 2 and 1."),
        ((2, 1.98), (0.3, 0.3), "fail", "H1 order is 0.30"),
        ((2, 1.98), (1, 0.7), "inconclusive", "H1 order is 0.70"),
        ((2, 1.2), (0.3, 0.3), "fail", "H1 order is 0.30"),
        ((2, 1.2), (1, 0.7), "inconclusive", "L2 order is 1.20"),
        ((1, 1.1), (1, 1), "fail", "L2 order is 1.10"),
    ],
)
def test_the_worse_of_l2_and_h1_decides(values, slopes, verdict, words):
    found = series(L2=falling(*values), H1=falling(*slopes)).judge()
    assert (found.verdict, found.order) == (verdict, pytest.approx(values[-1]))
    assert words in found.reason
    assert (found.hidden is not None) == (verdict == "pass")


def test_a_pass_in_both_norms_keeps_the_note_and_the_hidden_error_of_l2():
    alone, both = (series(L2=falling(3, 3), **more).judge() for more in ({}, {"H1": falling(1, 1)}))
    assert (both.note, both.hidden) == (alone.note, alone.hidden)
    assert "superconvergence" in both.note


@pytest.mark.parametrize(
    ("others", "verdict"),
    [
        ({"L2": falling(2, 2, last=0.99e-8)}, "pass"),
        ({"L2": falling(2, 2, last=1.01e-8)}, "fail"),
        ({"L2": falling(2, 2), "floor": [0, 0, 1e-3]}, "pass"),
        ({"L2": falling(2, 2), "floor": 0.99e-3}, "fail"),
        ({"L2": falling(2, 2), "refinement": "combined"}, "pass"),
        ({"rms": falling(2, 2)}, "pass"),
    ],
)
def test_where_h1_is_left_out(others, verdict):
    assert series(H1=falling(0, 0, last=1e-4), **others).judge().verdict == verdict


def test_a_corner_limits_the_order_in_space():
    limited = series(TUBE_WITH_CORNERS, 5, L2=falling(3, 3), H1=falling(2, 2))
    assert [(e.expected, e.nominal) for e in map(limited.errors_in, ["L2", "H1"])] == [(3, 5), (2, 4)]
    assert limited.study("c", "e").notes == ("A corner in the flux limits every method to order 3 in the mean.",)
    assert "A jump in" in series(TUBE_WITH_JUMPS, 2, rms=falling(2, 2)).study("c", "e").notes[0]
    for expected, refinement in ((2, "space"), (5, "time")):
        free = RefinementSeries(TUBE_WITH_CORNERS, "temperature", 1.0, expected, refinement)
        assert (free.expected, free.nominal) == (expected, None)


@pytest.mark.parametrize(
    ("found", "reason"),
    [
        (series(SLAB, rms=falling(0, 0, last=0.99e-4), floor=1e-3), Reason.EXACT),
        (series(SLAB, rms=falling(0, 0, last=1.01e-4), floor=1e-3), Reason.EARLY_FLOOR),
        (series(SLAB, rms=falling(1, 0, last=0.6e-6), floor=1e-6), Reason.EARLY_FLOOR),
        (series(SLAB, rms=falling(0, last=1e-9), floor=1e-6), Reason.FEW_LEVELS),
        (series(SLAB, time=9.0, rms=falling(0, 0, last=1e-9), floor=1e-6), Reason.TOO_GOOD),
        (series(rms=falling(9, 0, last=1e-9), floor=[2**9 * 1e-9, 1e-8, 1e-8]), Reason.TOO_GOOD),
        (series(rms=falling(9, 0, last=1e-9), floor=2**8 * 1e-9), Reason.AT_FLOOR),
        (series(L2=falling(0, 0, last=1e-9), floor=1e-6), Reason.AT_FLOOR),
    ],
)
def test_errors_that_are_at_the_floor_from_the_start(found, reason):
    assert found.judge().reasons == (reason,)


@pytest.mark.parametrize(("errors", "hidden"), [([1e-6, 3e-6, 2e-6], 6e-6), ([1e-7, 1e-7, 1e-7], 4e-6)])
def test_an_exact_method_hides_twice_its_largest_error_or_its_last_floor(errors, hidden):
    exact = replace(series(SLAB, rms=errors, floor=1e-3), floor_name="six digits")
    exact.measurements[-1].floors["rms"] = 2e-6
    found = exact.judge()
    assert (found.verdict, found.hidden) == ("pass", pytest.approx(hidden))
    assert "within six digits" in found.reason
    assert "No order" in found.note


@pytest.mark.parametrize(
    ("norm", "element", "expected", "loss"),
    [("L2", "Q2", 3, 0.85), ("L2", "P1", 2, 0.85), ("L2", "P2", 3, 1.25), ("rms", "Q2", 3, 1.25)],
)
def test_long_cells_excuse_a_loss_of_order(norm, element, expected, loss):
    def judged(order, points):
        return series(expected=expected, element=element, points=points, **{norm: falling(order, order)}).judge()

    assert "cells much longer" in judged(expected - loss + 0.01, LONG).reason
    assert judged(expected - loss - 0.01, LONG).verdict == "fail"
    assert judged(expected - loss + 0.01, FINE).verdict == "fail"


def test_long_cells_do_not_excuse_an_error_that_has_stopped_falling():
    assert series(expected=1, points=LONG, rms=falling(0.3, 0)).judge().verdict == "fail"


def test_the_largest_error_is_held_to_the_sizes_of_the_same_levels():
    found = series(rms=falling(2, 2, 2), max=falling(1, 1, 1))
    found.fields[0] = replace(found.fields[0], h=9.0)
    assert "at order 1.00" in found.study("c", "e").notes[0]


def test_the_second_finest_mesh_must_resolve_the_layer_unless_the_study_is_in_time():
    # The layer is 0.1 deep, the first cells of FINE 0.125, and those of `graded` 0.01.
    graded = grid(TUBE.domain, [2, 2.25, 2.49, 2.5], turn(32))
    for refinement, coarse, verdict in (("space", 3, "inconclusive"), ("space", 2, "fail"), ("time", 3, "fail")):
        found = series(time=0.01, points=graded, refinement=refinement, rms=falling(1, 1, 1, 1))
        found.fields[coarse] = replace(found.fields[coarse], points=FINE)
        assert found.judge().verdict == verdict
    assert "boundary layer" in series(time=0.01, points=LONG, rms=falling(1.4, 1.4)).judge().reason
    assert "boundary layer" in series(time=0.01, L2=falling(2, 2), H1=falling(0.3, 0.3)).judge().reason


def test_unequal_refinement():
    def judged(order, problem=ONE_WAVE, **others):
        return spaced(series(problem, rms=falling(order, order), **others), 2, math.sqrt(2)).judge()

    assert judged(2).verdict == "pass"
    assert judged(0.5).verdict == judged(1, TUBE).verdict == judged(1, refinement="time").verdict == "fail"
    assert judged(1).order == pytest.approx(1)
    assert judged(1).verdict == judged(1.7).verdict == "inconclusive"
    assert "but not clearly so, but the levels are refined by 2 in r and 1.41 in phi; refine" in judged(1.7).reason
    assert spaced(series(ONE_WAVE, rms=falling(1)), 2, 1).judge().reasons == (Reason.FEW_LEVELS,)
    assert spaced(series(ONE_WAVE, rms=falling(1.7, 1.7)), 2, 2).judge().reasons == (Reason.NOT_CLEARLY_LOW,)
    assert spaced(series(ONE_WAVE, L2=falling(2, 2), H1=falling(0.5, 0.5)), 2, 2**0.5).judge().verdict == "inconclusive"


@pytest.mark.parametrize(
    ("mean", "peak", "others", "is_noted"),
    [
        ((2, 2), (1.49, 1.49), {}, True),
        ((2, 2), (1.51, 1.51), {}, False),
        ((2, 2), (1, 1.51), {}, False),
        ((2, 2), (2.02, 1), {}, False),
        ((2, 2, 2), (9, 1.98, 1), {}, True),
        ((1.5, 1.5), (1.19, 1.19), {}, True),
        ((1.5, 1.5), (1.21, 1.21), {}, False),
        ((1.01, 1.01), (0, 0), {}, True),
        ((0.99, 0.99), (0, 0), {}, False),
        ((2, 2), (1, 1), {"floor": 1e-2 / 3.1}, True),
        ((2, 2), (1, 1), {"floor": [0, 0, 1e-2 / 2.9]}, False),
        ((2, 2), (1, 1), {"floor": 1}, False),
        ((2, 2), (1, 1), {"refinement": "time"}, False),
        ((2,), (1,), {}, False),
    ],
)
def test_a_largest_error_that_lags_gets_a_note(mean, peak, others, is_noted):
    study = series(rms=falling(*mean, last=5e-3), max=falling(*peak, last=1e-2), **others).study("c", "e")
    assert any("largest error" in note for note in study.notes) == is_noted


@pytest.mark.parametrize(
    ("radius", "spacing", "words"),
    [
        (2.5, None, "r = 2.5, φ (degrees) = 30, on the outer wall;"),
        (2.09, {"r": 0.1}, "r = 2.09, φ (degrees) = 30, next to the inner wall;"),
        (2.11, {"r": 0.1}, "r = 2.11, φ (degrees) = 30;"),
        (2.09, {"phi": 0.1}, "r = 2.09, φ (degrees) = 30;"),
        (2.09, None, "r = 2.09, φ (degrees) = 30;"),
    ],
)
def test_the_note_says_where_the_largest_error_is(radius, spacing, words):
    found = series(TUBE, rms=falling(2, 2), max=falling(1.2, 1))
    points = grid(TUBE.domain, [2.3, radius], [np.pi / 6])
    found.fields[-1] = replace(found.fields[-1], points=points)
    found.measurements[-1] = replace(found.measurements[-1], worst=1)
    if spacing:
        sizes = [{name: ratio * size for name, size in spacing.items()} for ratio in (4, 2, 1)]
        found.fields = [replace(one, spacing=size) for one, size in zip(found.fields, sizes, strict=True)]
        found.problem = TUBE if "r" in spacing else ONE_WAVE
    assert f"at order 1.10. It sits at {words}" in found.study("c", "e").notes[0]


def test_a_study_reports_what_was_measured():
    found = spaced(series(time=9.0, rms=[1.6, 0.4, 0.1], max=[math.inf, 0.8, 0.4], floor=0.003), 2, 2)
    found.placement = Placement(model="plane", axis="z")
    found.refinement = "combined"
    found.fields[1] = replace(found.fields[1], source="b.vtu")
    study = found.study("tube", "external", ["A note."])
    assert (study.case, study.field, study.element, study.time) == ("tube", "temperature", "external", 9)
    assert (study.verdict, study.norm, study.expected_order, study.refinement) == ("pass", "rms", 2, "combined")
    assert (study.observed_order, study.reason) == (pytest.approx(2), found.judge().reason)
    assert (study.placement, study.notes) == (found.placement, ("A note.",))
    coarse, middle, fine = study.levels
    assert (coarse.errors, coarse.orders, fine.orders) == (Norms(rms=1.6), Norms(), Norms())
    assert (middle.errors, middle.relative_errors) == (Norms(rms=0.4, max=0.8), Norms(rms=0.008, max=0.016))
    assert (middle.orders.rms, middle.h, middle.floor) == pytest.approx((2, math.sqrt(0.05 * 0.1), 0.15))
    assert (middle.dofs, middle.time_step, middle.source, middle.spacing) == (
        160,
        0.2,
        "b.vtu",
        {"r": 0.05, "phi": 0.1},
    )


def test_a_level_holds_only_finite_numbers():
    found = series(rms=[1.0, 1.0], floor=math.inf)
    found.measurements[0].sizes.update(rms=0.0, max=1e-320)
    level = found.study("c", "e").levels[0]
    assert (level.relative_errors, level.floor, level.spacing) == (Norms(), 0, None)


def test_the_finest_level_gives_the_size_of_the_field():
    found = series(rms=falling(2, 2))
    found.measurements[-1].sizes["rms"] = 7.0
    assert found.errors_in("rms").size == 7


def test_one_level_has_no_order():
    assert series(L2=[1.0], H1=[0.0], max=[0.0]).study("c", "e").levels[0].orders == Norms()


def test_a_study_in_time_refines_the_step():
    found = series(rms=falling(2, 2), refinement="time")
    assert (found.steps, found.sizes.h, found.sizes.ratios) == ([0.4, 0.2, 0.1], [0.1, 0.05, 0.025], {})


def test_a_field_is_measured_against_the_exact_solution_or_another_truth():
    found = RefinementSeries(SLAB, "temperature", STEADY, 2)
    points = grid(SLAB.domain, [0.5, 1.5])
    field = Field(points, np.array([2.5, 7.0]), 1.0)
    found.add(field)
    found.add(field, lambda points: Exact(0 * points[0], 0 * points[0]))
    assert [one.errors["max"] for one in found.measurements] == pytest.approx([0.5, 7])
    assert found.fields == [field, field]
    assert (found.refinement, found.floor_name) == ("space", "round-off")


def test_in_a_cell_the_solution_of_its_own_region_is_continued():
    # The resistances are 1, 2 and 1, so the temperature is 2.5x before the contact and 5 + 2.5x behind it.
    found = RefinementSeries(CONTACT, "temperature", STEADY, 2)
    points = grid(CONTACT.domain, [1.1, 1.1]).reshape(3, 2, 1)
    assert found.exact(points, np.array([0, 1])).value.ravel() == pytest.approx([2.75, 7.75])


@pytest.mark.parametrize(
    ("orders", "time", "known", "verdict"),
    [
        ((1.56, 1, 0.5), 9.0, False, "inconclusive"),
        ((1.54, 1, 0.5), 9.0, False, "fail"),
        ((1.56, 0, 0), 9.0, False, "fail"),
        ((1.56, 1, 0.5), 9.0, True, "fail"),
        ((1.56, 1, 0.5), 2.0, False, "fail"),
    ],
)
def test_a_step_that_may_cross_a_corner_of_the_load(orders, time, known, verdict):
    ramp = tube("flux_cos = [8.0]\nflux_history = [[0.0, 0.0], [3.0, 1.0]]")
    assert replace(series(ramp, time=time, rms=falling(*orders)), steps_on_corners=known).judge().verdict == verdict
