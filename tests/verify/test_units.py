"""Radiation in a case whose temperatures are not absolute. The values are those of NAFEMS T2, converted."""

import json

import pytest

import verify
from benchmarks.cases import case_from

SCALES = {"°C": (1, 273.15), "degC": (1, 273.15), "Celsius": (1, 273.15), "°F": (1.8, 459.67), "K": (1, 0)}


def slab(unit, factor=1.0, zero=273.15, slope=0.0):
    """The conductivity is 55.6 + slope·T, where T is in kelvin."""
    keys = {"problem": "wall", "shape": "slab", "units": {"temperature": unit}}
    keys["layers"] = [{"thickness": 0.1, "conductivity": [(55.6 + slope * zero / factor) / factor, slope / factor**2]}]
    keys["inner"] = {"temperature": 1000 * factor - zero}
    keys["outer"] = {"radiation_coefficient": 5.5566e-8 / factor**4, "surroundings_temperature": 300 * factor - zero}
    return keys


@pytest.mark.parametrize("unit", SCALES)
def test_the_answer_is_in_the_unit_of_the_case(unit):
    factor, zero = SCALES[unit]
    wall = case_from(slab(unit, factor, zero), "slab").problem.constants
    assert wall.temperature(0.1) == pytest.approx(927.0076 * factor - zero, abs=2e-4)


def test_our_solver_and_a_manufactured_solution_agree_with_that():
    made = {"problem": "manufactured", "geometry": "slab", "outer_radius": 1.0, "temperature": "-20 + 30*sin(x)"}
    made |= {"conductivity": 2.0, "radiation_coefficient": 5e-8, "walls": {"outer": "radiation"}}
    cases = case_from(slab("°C", slope=0.05), "slab"), case_from(made | {"units": {"temperature": "°C"}}, "made")
    assert verify.run(*cases, model="line", elements=["P1"]).verdict == "pass"


def test_other_solvers_are_given_the_same_as_for_the_case_in_kelvin(tmp_path):
    def values(keys):
        (folder,) = verify.prepare(case_from(keys, "slab"), solver="freefem", work=tmp_path, levels=1)
        model = json.loads((folder / "model.json").read_text())
        texts = [
            model["regions"]["body"]["conductivity"],
            *(x for w in model["boundaries"].values() for x in w.values()),
        ]
        return [eval(text, {"T": 700.0}) for text in texts]

    assert values(slab("°C", slope=0.05)) == pytest.approx(values(slab("K", zero=0, slope=0.05)))


def test_frost_is_taken_but_nothing_below_absolute_zero():
    keys = slab("°C") | {"inner": {"temperature": -40.0}}
    assert -40 < case_from(keys, "slab").problem.constants.temperature(0.1) < 26.85
    with pytest.raises(verify.InputError, match="below absolute zero"):
        case_from(keys | {"inner": {"temperature": -300.0}}, "slab")


def test_a_unit_that_is_not_known_is_said_and_two_scales_are_refused(caplog):
    case_from(slab("Réaumur"), "slab")
    assert "'Réaumur' is not known" in caplog.text
    with pytest.raises(verify.InputError, match="°C and K"):
        case_from(slab("°C") | {"units": {"temperature": "°C", "surroundings_temperature": "K"}}, "slab")
