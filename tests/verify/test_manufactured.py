import runpy
import shutil
import subprocess
from pathlib import Path

import pytest

import verify
from tests.support import solved_levels

BASE = {
    "problem": '"manufactured"',
    "geometry": '"plane"',
    "inner_radius": 0.5,
    "outer_radius": 1.0,
    "conductivity": 2.0,
}
CYLINDER = {"geometry": '"axisymmetric"', "height": 1.0}
TRANSIENT = {"density": 3.0, "specific_heat": 2.0, "times": "[0.3]"}


GLOWING = {"conductivity": '"2 + T/200"', "walls": '{outer = "radiation"}', "radiation_coefficient": 5e-8}


def write(temperature, **keys):
    Path("made.toml").write_text(
        "".join(f"{k} = {v}\n" for k, v in (BASE | keys | {"temperature": f'"{temperature}"'}).items() if v is not None)
    )
    return "made.toml"


@pytest.mark.parametrize(
    ("keys", "temperature", "source", "flux"),
    [
        # ρc·x² − ∂/∂x((1 + y)·2xt), and k ∂T/∂x · x/r at (0.6, 0.8), t = 2
        (TRANSIENT | {"conductivity": '"1 + y"'}, "t*x^2", 6 * 0.36 - 1.8 * 4, 1.8 * 2.4 * 0.6),
        # −(1/r)∂/∂r(2r·2rz), and k ∂T/∂r
        (CYLINDER, "r^2*z", -8 * 0.8, 2 * 1.2 * 0.8),
    ],
)
def test_printed_terms_against_ones_worked_by_hand(keys, temperature, source, flux, cli):
    Path("terms.py").write_text(cli("terms", write(temperature, walls='{outer = "flux"}', **keys)).stdout)
    terms = runpy.run_path("terms.py")
    assert (terms["source"](0.6, 0.8, 2), terms["outer_flux"](0.6, 0.8, 2)) == pytest.approx((source, flux))


@pytest.mark.parametrize(
    ("language", "file", "command", "main"),
    [
        (
            "c",
            "terms.c",
            ["gcc", "terms.c", "-lm"],
            '#include <stdio.h>\nint main() { printf("%.17g", source(.6, .8, 0)); }',
        ),
        ("fortran", "terms.f90", ["gfortran", "terms.f90"], "use manufactured\nprint *, source(.6d0, .8d0, 0d0)\nend"),
    ],
)
def test_c_and_fortran_compile_and_agree_with_python(language, file, command, main, cli):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    Path(file).write_text(cli("terms", "manufactured-axisymmetric", "--language", language).stdout + main + "\n")
    Path("terms.py").write_text(cli("terms", "manufactured-axisymmetric").stdout)
    subprocess.run(command, check=True)
    expected = runpy.run_path("terms.py")["source"](0.6, 0.8, 0)
    assert float(subprocess.check_output("./a.out")) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(
    ("temperature", "keys"),
    [
        ("exp(x)*sin(2*y) + r^2", {"inner_radius": 0.0, "walls": '{outer = "film"}', "film_coefficient": 5.0}),
        ("log(r)*cos(phi)*exp(-t) + t^2", TRANSIENT),
        ("sin(2*r + z + t)", CYLINDER | TRANSIENT | {"walls": '{inner = "flux", top = "flux"}'}),
        ("500 + 90*sin(3*x)", GLOWING | {"geometry": '"slab"', "inner_radius": None}),
        ("500 + 90*cos(2*r)", GLOWING | {"geometry": '"sphere"', "inner_radius": 0.0}),
        ("500 + 90*log(r)", GLOWING | {"geometry": '"cylinder"'}),
        ("500 + 90*sin(2*r + z)", GLOWING | CYLINDER | {"conductivity": '["1 + T/300", 4]'}),
        ("500 + 90*sin(x + 2*y)", GLOWING | {"conductivity": '[3, "2 + T/500"]'}),
    ],
)
def test_our_solver_converges(temperature, keys, cli_json):
    (study,) = cli_json("run", write(temperature, **keys), "--element", "P2", "--levels", 3)["studies"]
    assert study["verdict"] == "pass"
    assert study["observed_order"] == pytest.approx(3, abs=0.2)


def test_the_terms_of_a_sphere_with_k_of_t_and_radiation_against_ones_worked_by_hand(cli):
    Path("terms.py").write_text(cli("terms", write("400 + r^2", **GLOWING | {"geometry": '"sphere"'})).stdout)
    terms, k = runpy.run_path("terms.py"), 2 + 401 / 200
    assert terms["conductivity"](1, 0, 401) == pytest.approx(k)
    assert terms["source"](1, 0) == pytest.approx(-(6 * k + 4 / 200))
    assert 5e-8 * (terms["outer_surroundings_temperature"](1, 0) ** 4 - 401**4) == pytest.approx(2 * k)


@pytest.mark.long
def test_a_solid_cylinder_with_a_conductivity_for_each_axis(cli_json):
    keys = GLOWING | CYLINDER | {"geometry": '"solid"', "conductivity": '[2, "1 + T/300", 3]'}
    assert cli_json("run", write("500 + 40*sin(x + 2*y)*exp(z)", **keys), "--element", "Q1")["verdict"] == "pass"


def test_a_solution_that_the_elements_hold_is_reproduced_to_round_off(cli_json):
    (study,) = cli_json("run", write("r^2 + z", **CYLINDER))["studies"]
    assert (study["verdict"], study["observed_order"]) == ("pass", None)


def test_other_solvers_are_checked_against_it():
    case = "manufactured-axisymmetric"
    assert verify.assert_order(case, solved_levels(case, "Q1", float("inf"), 4), order=2).verdict == "pass"
    with pytest.raises(AssertionError, match=r"^fail"):
        verify.assert_order(case, [(p, 1.01 * v) for p, v in solved_levels(case, "Q1", float("inf"), 4)], order=2)


def test_exact_values_carry_their_error(cli):
    Path("points.csv").write_text("r,z\n0.75,0.5\n")
    lines = cli("exact", write("(1e8 + r*z/3) - 1e8", **CYLINDER), "--points", "points.csv").stdout.split()
    value, error = map(float, lines[1].split(",")[-2:])
    assert abs(value - 0.125) <= error < 1e-6


@pytest.mark.parametrize(
    ("temperature", "keys", "message"),
    [
        ("t*x", {}, "density and specific_heat"),
        ("abs(x)", {}, "not smooth"),
        ("x*9^9^9", {}, "not a finite number"),
        ("((((x + x)^64)^64)^64)^64", {}, "too high"),
        ("log(x)", {}, "not finite"),
        ("x", {"conductivity": '"x"'}, "positive everywhere"),
        ("r", CYLINDER | {"inner_radius": 0.0}, "slope on the axis"),
        ("x", {"walls": '{top = "flux"}'}, "walls.top"),
        ("30 - 20*r^2", GLOWING, "cannot radiate"),
    ],
)
def test_refusals(temperature, keys, message, refusal):
    assert message in refusal("run", write(temperature, **keys))
