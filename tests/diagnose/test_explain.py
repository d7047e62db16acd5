from dataclasses import replace

import numpy as np
import pytest

from tests.diagnose.made import made_series, mesh_error, tube
from verify.diagnose import explain
from verify.diagnose.constants import Mistake
from verify.diagnose.explain import explained
from verify.diagnose.knobs import Knob
from verify.judge.norms import Traits
from verify.result import Cause


def study_of(series, **forced):
    """The explained study. `forced` overrules the judge, so that these tests do not rest on its thresholds."""
    return explained([series], [series.study("made", "Q1").model_copy(update=forced)])[0]


def causes(study):
    return [cause.cause for cause in study.diagnosis]


@pytest.fixture
def fitted(monkeypatch):
    """The fields and times that are fitted together. Nothing fits."""
    calls = []

    def record(series, evidence):
        calls.append([(one.name, one.time) for one in series])
        return []

    monkeypatch.setattr(explain, "fitting_mistakes", record)
    return calls


def test_a_pass_has_a_resolving_power_and_no_diagnosis():
    study = study_of(made_series(tube(), lambda x, h: 2.56 * h**2))
    # By the manual, with the errors 0.04 and 0.01.
    fall = 2**1.85
    assert study.resolving_power["temperature_offset"] == pytest.approx(
        1.1 * (0.04 + 0.01 * fall) / (fall - 1), rel=1e-3
    )
    assert (study.verdict, study.diagnosis) == ("pass", ())


def in_time(error):
    series = made_series(tube(), error, 1.0)
    series.refinement = "time"
    series.fields = [replace(field, time_step=field.h) for field in series.fields]
    return series


def test_a_study_in_time_has_neither_a_power_nor_a_wrong_constant():
    passed, stalled, slow = (study_of(in_time(error)) for error in (mesh_error, lambda x, h: 1, lambda x, h: h))
    assert (passed.verdict, passed.resolving_power) == ("pass", None)
    assert (stalled.verdict, causes(stalled)) == ("fail", [])
    assert (slow.verdict, causes(slow)) == ("fail", ["order_loss"])


@pytest.mark.parametrize(("count", "is_advised"), [(1, True), (2, False)])
def test_causes_that_look_alike_name_each_other_and_ask_for_more_times(monkeypatch, count, is_advised):
    fits = [Mistake(Knob(cause, None), 1.0, 0.0, 0.0, 0.0) for cause in ("time_offset", "rotation")]
    monkeypatch.setattr(explain, "fitting_mistakes", lambda series, evidence: fits)
    series = [made_series(tube(), lambda x, h: 1)] * count
    for study in explained(series, [one.study("made", "Q1") for one in series]):
        first, second = study.diagnosis
        assert (first.cause, first.indistinguishable_from) == ("time_offset", ("rotation",))
        assert (second.cause, second.indistinguishable_from) == ("rotation", ("time_offset",))
        assert ("--time all" in first.explanation) == is_advised


def test_a_cause_from_other_times_is_not_given_to_a_study_without_an_order():
    series = [made_series(tube(), error) for error in (lambda x, h: 1, lambda x, h: np.nan)]
    shifted, broken = explained(series, [one.study("made", "Q1") for one in series])
    assert "temperature_offset" in causes(shifted)
    assert (broken.verdict, causes(broken)) == ("fail", [])


def test_each_series_needs_its_study():
    with pytest.raises(ValueError, match="shorter"):
        explained([made_series(tube(), mesh_error)], [])


def test_a_wrong_constant_is_named():
    (cause,) = study_of(made_series(tube(), mesh_error, actual=tube(conductivity=42))).diagnosis
    assert cause.explanation == "These results converge to the solution for a conductivity 5.0 % higher."


@pytest.mark.parametrize(("count", "chosen"), [(3, [1, 2, 3]), (4, [1, 3]), (7, [1, 4, 7])])
def test_three_of_the_failed_times_at_most_are_fitted_together(fitted, count, chosen):
    series = [replace(made_series(tube(), lambda x, h: 1), time=1000 * k) for k in range(1, count + 1)]
    series.append(made_series(tube(), mesh_error))
    explained(series, [one.study("made", "Q1") for one in series])
    assert fitted == [[("temperature", 1000 * k) for k in chosen]]


def test_each_field_is_diagnosed_by_itself(fitted):
    problem = tube(youngs_modulus=1.0, poisson_ratio=0.3, thermal_expansion=1.0)
    series = [made_series(problem, lambda x, h: 1, field=field) for field in ("temperature", "hoop_stress")]
    explained(series, [one.study("made", "Q1") for one in series])
    assert sorted(fitted) == [[("hoop_stress", np.inf)], [("temperature", np.inf)]]


def test_a_wrong_constant_is_not_also_a_loss_of_order():
    series = made_series(tube(), lambda x, h: h)
    study = series.study("made", "Q1")
    wrong, step = Cause(cause="conductivity", explanation=""), Cause(cause="time_step", explanation="")
    assert causes(explain._explained(series, study, [wrong, step])) == ["conductivity", "time_step"]
    assert causes(explain._explained(series, study, [step])) == ["order_loss", "time_step"]
    assert "at about order 1.0" in explain._explained(series, study, []).diagnosis[0].explanation


def test_wide_cells_come_before_any_constant():
    series = made_series(tube(), lambda x, h: 0.01, traits=Traits(has_cells=True))
    series.fields = [replace(field, spacing={"r": field.h, "phi": 0.002}) for field in series.fields]
    assert causes(study_of(series, verdict="fail")) == ["order_loss"]


def slow_order(before, order, hidden, monkeypatch, expected=3):
    """For errors that fall at these two orders, and at a `hidden` one once the expected term is taken out."""
    errors = {1 / 2: 100, 1 / 4: 1, 1 / 8: 2**-before, 1 / 16: 2 ** -(before + order)}
    series = made_series(tube(), lambda x, h: errors[h], expected=expected, cells=(2, 4, 8, 16))
    monkeypatch.setattr(explain.Evidence, "slow_order", hidden)
    return explain._slow_order(series, series.study("made", "Q1").model_copy(update={"verdict": "fail"}))


@pytest.mark.parametrize(
    ("before", "order", "is_steady"),
    [
        (0.41, 0.45, True),
        (0.39, 0.45, False),
        (0.45, 0.41, True),
        (0.45, 0.39, False),
        (1, 0.91, True),
        (1, 0.89, False),
        (1, 1.29, True),
        (1, 1.31, False),
    ],
)
def test_a_steady_order_is_one_at_which_the_answer_is_reached(monkeypatch, before, order, is_steady):
    assert slow_order(before, order, 0, monkeypatch) == (pytest.approx(order) if is_steady else None)


@pytest.mark.parametrize(
    ("before", "order", "hidden", "found"),
    [
        (1, 2, 0.54, None),
        (1, 2, 0.55, 0.55),
        (1, 2, 2.85, 3),
        (1, 2, 2.86, None),
        (1, 2, 0.69, 0.69),
        (1, 2, 0.71, 1),
        (1, 2, 1.29, 1),
        (1, 2, 1.31, 1.31),
        # An order that has fallen well past the hidden one is on its way to a stall. One that is rising is not.
        (2, 0.86, 1, 1),
        (2, 0.84, 1, None),
        (0.1, 0.5, 1, 1),
    ],
)
def test_a_hidden_order_counts_between_a_stall_and_the_expected_order(monkeypatch, before, order, hidden, found):
    assert slow_order(before, order, hidden, monkeypatch) == found


def test_first_order_is_found_behind_a_larger_error_of_second_order():
    (cause,) = study_of(made_series(tube(), lambda x, h: np.cos(9 * x) * (h - 3 * h**2)), verdict="fail").diagnosis
    assert "at about order 1.0" in cause.explanation


@pytest.mark.parametrize(
    ("error", "floor", "found"), [(0.25, 0.25, True), (0.2, 0.25, True), (0.26, 0.25, False), (0, 0.25, False)]
)
def test_an_inconclusive_study_at_its_floor_is_said_to_be_there(error, floor, found):
    series = made_series(tube(flux_cos=[0.0]), lambda x, h: error if h < 0.1 else 1, noise=floor)
    explanation = "An error below 0.25 is within round-off, and says nothing about the order."
    expected = (Cause(cause="precision_floor", explanation=explanation),) if found else ()
    assert study_of(series, verdict="inconclusive").diagnosis == expected
