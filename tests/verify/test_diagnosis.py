import numpy as np
import pytest

import verify
from meshes.formats.contents import Samples
from tests.support import solved_levels
from verify.diagnose.explain import explained
from verify.judge.series import RefinementSeries
from verify.sources.files.fields import external_fields
from verify.sources.placement.frame import PlacementOptions


def study_of(case, levels, t):
    problem = verify.load_case(case).problem
    series = RefinementSeries(problem, "temperature", t, 2)
    results = [("", Samples(np.pad(points, ((0, 0), (0, 1))), values[:, None], True)) for points, values in levels]
    for field in external_fields(problem, "temperature", t, results, PlacementOptions())[0]:
        series.add(field)
    return explained([series], [series.study(case, "Q1")])[0]


@pytest.mark.parametrize(
    ("case", "t", "changes", "cause", "factor"),
    [
        ("tube-boiler", 2.25, {"conductivity": 39.2}, "conductivity", 0.98),
        ("tube-boiler", np.inf, {"film_coefficient": 24000}, "film_coefficient", 3),
        ("tube-boiler", 2.25, {"flux_cos": [-206000, -194000]}, "flux_scale", -1),
        ("rod-fuel", np.inf, {"film_swing": 26400}, "film_swing", 1.1),
        ("disc-stepped", 300, {"fluid_temperature": 663}, "fluid_temperature", 1.02),
    ],
)
def test_a_wrong_constant_is_named(case, t, changes, cause, factor):
    study = study_of(case, solved_levels(case, "Q1", t, 4, **changes), t)
    assert study.verdict == "fail"
    assert study.diagnosis[0].cause == cause
    assert study.diagnosis[0].factor == pytest.approx(factor, rel=1e-3)


def test_causes_that_cannot_be_told_apart_are_said_to_be_so():
    first, second = study_of("tube-boiler", solved_levels("tube-boiler", "Q1", 2.25, 4, density=8400), 2.25).diagnosis[
        :2
    ]
    assert (first.cause, second.cause) == ("density", "specific_heat")
    assert "specific_heat" in first.indistinguishable_from
    assert "cannot tell" in first.explanation


def test_offsets():
    levels = solved_levels("tube-boiler", "Q1", np.inf)
    kelvin = study_of("tube-boiler", [(points, values + 273.15) for points, values in levels], np.inf).diagnosis[0]
    assert (kelvin.cause, kelvin.offset) == ("temperature_offset", pytest.approx(273.15, abs=1e-3))
    turned = study_of("tube-boiler", [(points[:, ::-1], values) for points, values in levels], np.inf).diagnosis[0]
    assert (turned.cause, turned.offset) == ("rotation", pytest.approx(np.pi / 2, abs=1e-4))
    late = study_of("tube-history", solved_levels("tube-history", "Q1", 4.7), 4.5).diagnosis[0]
    assert (late.cause, late.offset) == ("time_offset", pytest.approx(0.2, abs=2e-3))


def test_nothing_is_said_when_nothing_fits():
    levels = [
        (points, values + np.cos(3 * np.arctan2(*points.T)))
        for points, values in solved_levels("tube-boiler", "Q1", np.inf)
    ]
    study = study_of("tube-boiler", levels, np.inf)
    assert (study.verdict, study.diagnosis) == ("fail", ())


def test_an_error_that_grows_with_refinement_is_no_wrong_constant():
    # Each level alone looks like a higher flux, as with the round-off of a solver in single precision.
    fluid = verify.load_case("tube-boiler").problem.solution.datum()
    levels = [
        (points, fluid + (values - fluid) * (1 + 1e-4 * 8**level))
        for level, (points, values) in enumerate(solved_levels("tube-boiler", "Q1", np.inf, 4))
    ]
    study = study_of("tube-boiler", levels, np.inf)
    assert (study.verdict, study.diagnosis) == ("fail", ())


@pytest.mark.parametrize("sign", [1, -1])
def test_an_error_at_the_resolving_power_does_not_pass(sign):
    powers = study_of("tube-boiler", solved_levels("tube-boiler", "Q1", np.inf), np.inf).resolving_power
    assert powers["density"] is None
    for key, given in {"conductivity": 40, "film_coefficient": 8000}.items():
        assert powers[key] < 0.01
        levels = solved_levels("tube-boiler", "Q1", np.inf, **{key: given * (1 + sign * powers[key])})
        assert study_of("tube-boiler", levels, np.inf).verdict != "pass"
