from dataclasses import replace

import numpy as np
import pytest

import verify
from analytic import Estimate, Shell
from verify.cases.catalogue import BENCHMARKS, CASES
from verify.commands import appendices
from verify.result import Check, Finding
from verify.text.terms import Term


def appendix(source, kind):
    case = verify.load_case(source)
    found = appendices.appendix(case)
    return next(part for part in (*found.checks, *found.findings) if isinstance(part, kind))


SLOW = ("tube-receiver", "block-brick", "aster-ttlv301", "aster-ttnl302", "wall-scaled-tube", "manufactured-sphere")


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.long] * (name in SLOW)) for name in CASES.titles() if name != "tube-boiler"],
)
def test_built_in_cases_pass(name):
    """Walls have no fixed number of levels, since on some a faster term leads at first, or the element is exact."""
    is_wall = verify.load_case(name).problem.kind == "wall"
    result = verify.run(name, levels=None if is_wall else 3)
    assert result.verdict == "pass"
    assert is_wall or all(abs(study.observed_order - study.expected_order) < 0.6 for study in result.studies)
    assert bool(result.targets) == (name in BENCHMARKS.titles())
    for target in result.targets:
        # A stress is a derivative, and at the nodes of Q2 has half the order of the temperature.
        assert target.computed == pytest.approx(target.exact, rel=1e-4 if target.field == "temperature" else 1e-2)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("rod-fuel", {"lobes": 4, "film_swing": -30000, "source": "[1e8, 1e8]", "source_cos": "[[], [2e8]]"}),
        ("disc-stepped", {"film_coefficient": "inf", "times": "[300]"}),
        ("disc-exponent-1", {"rings": "[{outer_radius = 1, exponent = 1.5, step = 0.01}]", "times": "[0.1, inf]"}),
        ("shell-softening", {"initial_temperature": "[20, 30, -10]", "times": "[50, inf]"}),
        ("tube-stress", {"flux_history": "[[0, 0], [1, 1]]", "times": "[0.5]"}),
    ],
)
def test_harder_cases_pass_with_no_options(name, changes, case_file):
    assert verify.run(case_file(name, **changes)).verdict == "pass"


def test_the_thin_disc_error_is_separated_from_the_mesh_error(case_file):
    """It vanishes for a flat disc, where the equation is exact, and grows with the thickness of a tapered one."""

    def gap(**changes):
        return appendix(case_file("disc-exponent-1", times="[0.2]", **changes), Finding)

    flat, thin, thick = (
        gap(rings="[{outer_radius = 1, exponent = 0}]"),
        gap(hub_thickness=0.03),
        gap(hub_thickness=0.12),
    )
    assert flat.value < 3 * flat.uncertainty < 1e-3
    assert thin.value > 3 * thin.uncertainty
    assert thick.value > 8 * thin.value


def test_the_closed_loop_catches_a_wrong_fluid_temperature(monkeypatch, case_file):
    case, right = case_file("shell-growing", times="[200]"), Shell.inner_fluid_temperature
    assert appendix(case, Check).verdict == "pass"
    monkeypatch.setattr(Shell, "inner_fluid_temperature", lambda self, t: Estimate(right(self, t).value + 0.1, 0))
    assert appendix(case, Check).verdict == "fail"


def test_a_missing_thickness_fails(case_file, monkeypatch):
    case = verify.load_case(case_file("disc-exponent-1", times="[0.2]"))
    statement = case.problem.statement
    even = tuple(replace(region, thickness=Term(1)) for region in statement.regions)
    monkeypatch.setattr(case.problem, "statement", replace(statement, regions=even))
    assert verify.run(case, levels=3).verdict == "fail"


def test_the_time_to_the_target_is_reported(case_file):
    case = verify.load_case(
        case_file("shell-constant-limit", target_temperature=229.86617662779864 - 1e8 * 0.7 / 2.4e6)
    )
    # The reference wall temperature at t = 500, less the limit over S, is the mean at that time.
    np.testing.assert_allclose(appendix(case, Finding).value, 500, rtol=1e-10)


@pytest.mark.parametrize(
    ("name", "changes", "field", "message"),
    [
        ("tube-boiler", {}, "hoop_stress", "elastic constants"),
        ("tube-stress", {"poisson_ratio": None}, "temperature", "poisson_ratio"),
        ("rod-fuel", {}, "axial_stress", "no field axial_stress"),
        ("rod-fuel", {"film_swing": 4e4}, "temperature", "negative"),
        ("disc-stepped", {"hub_radius": 0.22}, "temperature", "rings[0].outer_radius"),
        ("disc-stepped", {"rings": "[{outer_radius = 1, exponent = 0, step = 0}]"}, "temperature", "rings[0].step"),
        ("disc-stepped", {"rings": "[{outer_radius = 1, exponnt = 0}]"}, "temperature", "did you mean exponent?"),
        ("shell-growing", {"inner_stress": "[-1e8, -4e6]"}, "temperature", "c must be less than 1"),
        ("shell-growing", {"times": "[inf]"}, "temperature", "never settles"),
    ],
)
def test_impossible_cases(name, changes, field, message, case_file, refusal):
    assert message in refusal("exact", case_file(name, **changes), "--field", field)
