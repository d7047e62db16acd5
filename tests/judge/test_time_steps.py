"""Results on one mesh with shorter and shorter time steps, as docs/check.md describes them."""

from dataclasses import replace

import numpy as np
import pytest

from tests.judge.bodies import CONTACT, SLAB, STEADY, grid
from verify.errors import InputError
from verify.judge.norms import Field
from verify.judge.series import RefinementSeries
from verify.judge.time_steps import against_zero, judge_time_steps

X = np.array([0.2, 0.8, 1.2, 1.8])
POINTS = grid(SLAB.domain, X)
STEPS = (0.9, 0.3, 0.1, 0.05)


def results(order=2, rest=0.0, steps=STEPS, noise=0.0):
    """The exact field is 5x. The relative error is `rest` from the mesh, and Δt to the `order` over 100."""
    fields = (Field(POINTS, 5 * X * (1 + rest + step**order / 100), 0.5, noise, time_step=step) for step in steps)
    return [replace(one, source=f"{one.time_step}.vtu") for one in fields]


def judged(fields, problem=SLAB):
    return judge_time_steps(RefinementSeries(problem, "temperature", STEADY, 2), fields, "slab", ["A note."])


@pytest.mark.parametrize(("steps", "verdict"), [(STEPS[:2], "inconclusive"), (STEPS[:3], "pass"), (STEPS, "pass")])
def test_on_a_fine_mesh_the_errors_show_the_order(steps, verdict):
    series, study = judged(results(steps=steps))
    assert (study.verdict, study.observed_order, series.steps) == (verdict, pytest.approx(2), list(steps))
    assert (study.case, study.element, study.refinement, study.notes) == ("slab", "external", "time", ("A note.",))


def test_the_mesh_error_cancels_in_the_differences():
    series, study = judged(results(rest=0.02, noise=1e-9))
    assert (study.verdict, study.case, study.element, series.steps) == ("pass", "slab", "external", [0.9, 0.3, 0.1])
    assert [level.relative_errors.rms for level in study.levels] == pytest.approx([0.0081, 0.0009, 0.0001])
    # Both files are rounded, and their difference is 8/9, 8/9 and 3/4 of the error of the first.
    assert [level.floor for level in study.levels] == pytest.approx([2.25e-9, 2.25e-9, 8e-9 / 3], rel=1e-6)
    assert study.notes[0] == "A note."
    assert "are 2 % from the exact solution" in study.notes[2]


@pytest.mark.parametrize(
    ("order", "rest", "verdict", "words"),
    [
        (2, 0.0497, "pass", "against the expected 2."),
        (2, 0.0503, "inconclusive", "against the expected 2, but the results stay 5% from the exact solution;"),
        (1, 0.02, "fail", "below the expected 2."),
        (1, 0.2, "fail", "below the expected 2."),
    ],
)
def test_results_must_tend_to_within_five_per_cent(order, rest, verdict, words):
    study = judged(results(order, rest, steps=(0.8, 0.4, 0.2, 0.1)))[1]
    assert study.verdict == verdict
    assert words in study.reason


def test_the_note_gives_the_distance_in_per_cent():
    assert "are 90 % from" in judged(results(rest=0.9, steps=(8, 4, 2, 1, 0.5)))[1].notes[2]


def test_the_distance_from_a_field_of_zero_is_absolute():
    fields = [Field(grid(SLAB.domain, [0.0]), np.array([0.5 + step**2]), 0.5, time_step=step) for step in STEPS]
    assert "are 50 % from" in judged(fields)[1].notes[2]


def test_three_steps_cannot_cancel_the_mesh_error():
    study = judged(results(rest=0.02, steps=STEPS[:3]))[1]
    assert (study.verdict, len(study.levels)) == ("inconclusive", 2)
    assert "four time steps" in study.reason


def test_points_are_matched_in_any_order_and_on_their_own_side_of_a_contact():
    # Without the contact, the point just before it would be matched with the one just behind it.
    first = Field(grid(CONTACT.domain, [0.5, 1 - 1e-9, 1 + 1e-9]), np.array([1.0, 2, 3]), 0.5, time_step=2.0)
    second = Field(grid(CONTACT.domain, [1 + 1e-9, 1 - 1e-5, 0.5]), np.array([3.0, 2, 1]), 0.5, time_step=1.0)
    aligned = judged([first, second], CONTACT)[0].fields[1]
    assert aligned.values.tolist() == [1, 2, 3]
    assert aligned.points is first.points


def test_the_files_must_be_on_one_mesh():
    first, second = results(steps=STEPS[:2])
    assert judged([first, replace(second, points=grid(SLAB.domain, X, [0.00049]))])[1].verdict == "inconclusive"
    for points in (grid(SLAB.domain, [*X[:3], X[3] + 0.00051]), np.tile(POINTS, 2)):
        with pytest.raises(InputError, match=r"0\.3\.vtu: .* the same mesh as 0\.9\.vtu"):
            judged([first, replace(second, points=points, values=points[0])])


def test_a_corner_does_not_limit_the_order_in_time():
    limited = RefinementSeries(SLAB, "temperature", STEADY, 2, nominal=4)
    study = judge_time_steps(limited, results(order=4, steps=STEPS[:3]), "slab", [])[1]
    assert (study.verdict, study.expected_order, study.notes) == ("pass", 4, ())


def test_an_error_is_measured_against_zero_and_relative_to_the_solution_of_its_cell():
    truth = against_zero(RefinementSeries(CONTACT, "temperature", STEADY, 2))
    exact = truth(grid(CONTACT.domain, [1.1]).reshape(3, 1, 1), np.array([0]))
    assert truth(np.zeros((3, 1))).value.item() == 0
    assert (exact.value.item(), exact.error.item(), exact.yardstick.item()) == (0, 0, pytest.approx(2.75))
