import math
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

import verify
from analytic import approximate
from analytic.expression import parse
from tests.verify import handbook
from verify.cases.catalogue import CASES, FORMULAS
from verify.formulas.compare import compare
from verify.formulas.definition import load_formula
from verify.literature.examples import taler_tube

FLAT = """
case = "tube-stress"
expression = "flux_cos_0 * (1/film_coefficient + (r - inner_radius)/conductivity)"
tolerance = 0.05
[sweep]
radius_ratio = { from = 1.01, to = 1.2, points = 20 }
[at]
r = "inner_radius"
t = inf
"""


def write(text=FLAT):
    Path("mine.toml").write_text(text, encoding="utf-8")
    return "mine.toml"


def test_a_formula_whose_error_is_known(cli_json):
    """At the inner wall it lacks the factor b/a, so its error is 1 − a/b."""
    result = cli_json("formula", write())
    found = result["formula"]
    assert result["verdict"] == "fail"
    assert found["worst_error"] == pytest.approx(1 - 1 / 1.2)
    assert found["worst_at"]["radius_ratio"] == 1.2
    assert found["finite_element"] == pytest.approx(400000 * 1.2 / 8000, rel=1e-7)
    assert [claim["ranges"] for claim in found["claims"]] == [
        None,
        {"radius_ratio": [1.01, 1.05]},
        {"radius_ratio": [1.01, 1.1]},
    ]
    assert cli_json("formula", "mine.toml", "--tolerance", 0.17)["verdict"] == "pass"


BUILT_IN = [pytest.param(name, marks=[pytest.mark.long] * name.endswith("-stress")) for name in FORMULAS.titles()]


def case_of(name, setting):
    keys = tomllib.loads(FORMULAS.text(name))
    return handbook.case_at(CASES.text(keys["case"]), keys.get("at", {}) | setting)


def as_in_the_handbook(name, setting, t):
    r, phi = setting.get("r", setting.get("x")), setting.get("phi")
    return pytest.approx(float(handbook.HANDBOOK[name](case_of(name, setting), r, phi, t)), rel=1e-7)


@pytest.mark.parametrize("name", BUILT_IN)
def test_built_in_formulas_on_a_coarse_sweep(name, cli, cli_json):
    result = cli_json("formula", write(re.sub(r"points = \d+", "points = 3", cli("init", name).stdout)), "--jobs", 1)
    assert result["verdict"] == "pass"
    found = result["formula"]
    t = math.inf if found["worst_time"] == "steady" else found["worst_time"]
    assert found["approximate"] == as_in_the_handbook(name, found["worst_at"], t)
    assert 0 < found["typical_error"] < found["worst_error"]
    if "quenched" in FORMULAS.text(name):  # from 850 to 40, which is what their errors are relative to
        assert found["worst_error"] == pytest.approx(abs(found["approximate"] - found["exact"]) / 810)


@pytest.mark.parametrize("name", BUILT_IN)
def test_built_in_formulas_within_their_sweeps(name):
    """A formula is often worst on a wall or in the steady state, where some of its terms vanish."""
    formula = load_formula(name)
    setting = {key: float(axis.values()[axis.points * 2 // 5]) for key, axis in formula.keys.sweep.items()}
    case = case_of(name, setting)
    inner, outer = map(float, handbook.radii(case))
    t = setting.get("t") or setting.get("Fo", setting.get("Fo_wall", 0.4)) * float(handbook.diffusion_time(case))
    setting |= dict.fromkeys("rx", inner + 0.8 * (outer - inner)) | {"phi": 0.4}
    clock = {} if {"Fo", "Fo_wall"} & setting.keys() else {"t": t}
    assert compare(formula, setting | clock).approximate == as_in_the_handbook(name, setting, t)


def test_claims_hold_between_the_points_of_the_sweep():
    sweep = {
        "Bi": {"from": 0.1, "to": 100, "points": 12, "scale": "log"},
        "radius_ratio": {"from": 1.05, "to": 5, "points": 12},
    }
    found = verify.formula(
        lambda body: approximate.heat_balance_root(body), case="tube-stress", quantity="first_root", sweep=sweep
    )
    rng = np.random.default_rng(0)
    assert [claim.level for claim in found.formula.claims] == [0.01, 0.05, 0.1]
    for claim in found.formula.claims:
        for biot, ratio in rng.uniform(*np.transpose(list(claim.ranges.values())), (60, 2)):
            tube = taler_tube(ratio, biot)
            assert abs(approximate.heat_balance_root(tube) / tube.roots(0, 1)[0] - 1) <= claim.level


def test_the_error_stays_meaningful_where_the_exact_value_passes_through_zero():
    def off_by_one_megapascal(body, r, t):
        return float(body.stresses(r, t).hoop.value) + math.fabs(1e6)

    sweep = {"r": {"from": 0.015, "to": 0.019, "points": 30}}
    found = verify.formula(
        off_by_one_megapascal, case="tube-stress", quantity="hoop_stress", sweep=sweep, at={"t": math.inf}
    )
    assert found.formula.worst_error == pytest.approx(1e6 / (0.1 * 83039654.30484608))


def test_a_formula_with_no_value_fails(cli_json):
    assert (
        cli_json("formula", write(FLAT.replace("flux_cos_0", "sqrt(1.1 - radius_ratio)").replace("tolerance", "#")))[
            "verdict"
        ]
        == "fail"
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2^3^2", 512),
        ("-x^2", -4),
        ("1/2*x", 1),
        ("where(x > 1, j0(0), 5)", 1),
        ("besselk(0.5, x)", math.sqrt(math.pi / 4) / math.e**2),
        ("9^9^9^9", math.inf),
    ],
)
def test_arithmetic(text, value):
    assert parse(text, ["x"], "f")({"x": 2}) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "message", "marked"),
    [
        ("2 * Bii + 1", "did you mean Bi?", "Bii"),
        ("Bi + cosine(1)", "not a function", "cosine"),
        ("1 + * Bi", "bad syntax", "* Bi"),
        ("1 + sin(1, 2)", "takes 1 argument", "sin"),
        ("1 + Bi.real", "only numbers", "Bi.real"),
        ("open('x')", "not a function", "open"),
        ("[Bi for Bi in Bi]", "only numbers", "["),
        ("(lambda: 1)()", "only numbers", "(lambda"),
        ("'a' * 9", "only numbers", "'a'"),
        ("-" * 1500 + "1", "nested too deeply", "-"),
    ],
)
def test_faults_are_pointed_at(text, message, marked):
    with pytest.raises(ValueError, match=re.escape(message)) as caught:
        parse(text, ["Bi"], "f")
    _, shown, mark = str(caught.value).split("\n")
    assert shown[mark.index("^") :].startswith(marked)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("radius_ratio =", "ratio_radius =", "sweep.ratio_radius"),
        ("from = 1.01", "from = 0.5", "less than outer_radius"),
        ("from = 1.01", "form = 1.01", "did you mean from?"),
        ("{ from = 1.01, to = 1.2, points = 20 }", "[1.01, 1.2]", "must be a table"),
        ("t = inf", "t = 1\nFo = 1", "time once"),
        ('"inner_radius"', "1.0", "outside the body"),
        ("tube-stress", "absent.toml", "no such file"),
    ],
)
def test_bad_formula_files(old, new, message, refusal):
    assert message in refusal("formula", write(FLAT.replace(old, new)))


def test_a_formula_with_no_tolerance_is_not_headed_as_a_pass(cli):
    outcome = cli("formula", write(FLAT.replace("tolerance", "#")))
    assert (outcome.exit_code, "PASS" in outcome.stdout) == (0, False)
    assert "<strong>formula not judged" in Path("report/report.html").read_text("utf-8")
