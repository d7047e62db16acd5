import os
import pty
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fem
import verify
from benchmarks.verdicts import stress_trial
from fem.cells import nodal_average
from fem.elasticity import deform
from fem.model import Mechanics
from meshes import annulus
from meshes.cells import ELEMENTS
from tests.support import DATA
from verify.commands.appendices import appendix
from verify.problems.stress import STRESSES
from verify.sources.solver.model import conduction

HALF_COSINE = {"flux_cos": None, "flux_profile": '"4e5*max(cos(phi - 0.3), 0)"', "times": "[inf]"}


@pytest.mark.parametrize(
    "name",
    ["tube-fixed-ends", *(pytest.param(n, marks=pytest.mark.long) for n in ("tube-bowing", "tube-held-straight"))],
)
def test_the_receiver_cases_pass_in_every_stress(name):
    result = verify.run(DATA / "reference" / f"{name}.toml")
    assert result.verdict == "pass"
    assert {study.field for study in result.studies} == {"temperature", *STRESSES}


@pytest.mark.parametrize(
    ("changes", "options"),
    [
        ({"inner_pressure": 2e7}, {}),
        ({"inner_pressure": 2e7, "flux_cos": "[3e5]"}, {"model": "line"}),
        (
            {"inner_pressure": 2e7, "flux_cos": "[3e5]", "ends": '"fixed"', "stress_free_temperature": 20},
            {"model": "axisymmetric"},
        ),
        ({"flux_sin": "[0, 1e5, 0, 3e4]"}, {"elements": ["P2"], "levels": 3}),
        pytest.param({"inner_pressure": 2e7}, {"model": "solid"}, marks=pytest.mark.long),
    ],
)
def test_bowing_and_pressure_in_every_model(changes, options, case_file):
    assert verify.run(case_file("tube-bowing", times="[inf]", **changes), **options).verdict == "pass"


def tensors(case, **loading):
    """Points and σ as xx, yy, zz, xy, yz, zx on three meshes, from a solver whose axis is x."""
    problem, levels = verify.load_case(case).problem, []
    steel = Mechanics(2e11, 0.3, 1.2e-5, **loading)
    for level in range(3):
        mesh = problem.resolution.mesh(ELEMENTS["Q2"], [np.inf], level, whole=True)
        rise = fem.solve(conduction(problem, problem.symmetry.usual_model), mesh)[0].temperature
        (found,) = deform(steel, mesh, [rise + 130], ("inner", "outer"))
        parts = [(2, 2), (0, 0), (1, 1), (2, 0), (0, 1), (1, 2)]
        values = [nodal_average(mesh, lambda cells, k=k, found=found: found.stress(cells)[k]) for k in parts]
        levels.append((np.c_[0 * rise, mesh.points], np.transpose(values)))
    return levels


def test_check_takes_every_stress_from_tensors_and_names_wrong_ends():
    case, options = DATA / "reference" / "tube-held-straight.toml", {"order": 2, "time": "steady"}
    right = tensors(case, ends="straight")
    for field in STRESSES:
        assert verify.assert_order(case, right, field=field, **options).placement.axis == "x"
    with pytest.raises(AssertionError, match="solution for ends that are free to bow"):
        verify.assert_order(case, tensors(case, ends="free"), field="von_mises_stress", **options)
    with pytest.raises(AssertionError, match=r"fixed ends \(plane strain\), free of stress at T = 320"):
        verify.assert_order(case, tensors(case, ends="fixed"), field="axial_stress", **options)


@pytest.mark.parametrize(
    ("changes", "element", "limit"),
    [({}, "Q4", 3), ({}, "P2", 3), ({"flux_profile": "[[-40, 0], [-40, 4e5], [65, 3e5], [65, 0]]"}, "Q2", 2)],
)
@pytest.mark.long
def test_a_corner_limits_the_order_and_fails_no_correct_solver(changes, element, limit, case_file):
    (study,) = verify.run(case_file(**HALF_COSINE | changes), elements=[element]).studies
    assert (study.verdict, study.expected_order) == ("pass", limit)
    assert f"limits every method to order {limit}" in study.notes[-1]


def test_meshes_that_miss_the_corner_fail_only_for_a_wrong_flux(case_file):
    problem = verify.load_case(case := case_file(**HALF_COSINE)).problem
    meshes = [annulus(ELEMENTS["Q3"], (0.015, 0.019), lambda r: 0 * r + 0.002, 16, level) for level in range(4)]
    levels = [
        (m.points, fem.solve(conduction(problem, problem.symmetry.usual_model), m)[0].temperature) for m in meshes
    ]
    try:
        verify.assert_order(case, levels, order=4)
    except AssertionError as error:
        assert str(error).startswith("inconclusive")  # noqa: PT017  (a pass is right too)
    with pytest.raises(AssertionError, match=r"(?s)^fail.*flux 2\.0 % higher"):
        verify.assert_order(case, [(points, 1.02 * values) for points, values in levels], order=4)


def test_the_peak_stress_is_found_before_the_steady_state(case_file):
    """Under a pulse, against a search of every time and place."""
    case = verify.load_case(case_file("tube-bowing", flux_history="[[0, 0], [0.2, 1], [1.5, 0.3]]"))
    finding, tube = appendix(case).findings[0], case.problem.constants
    times = np.linspace(0.15, 0.7, 56)
    largest = tube.stress_tensor(np.linspace(*tube.radii, 5)[:, None, None], np.linspace(0, np.pi, 37)[:, None], times)
    by_time = largest.von_mises.value.max(axis=(0, 1))
    assert by_time.max() <= finding.value <= 1.001 * by_time.max()
    assert finding.time == pytest.approx(times[by_time.argmax()], abs=0.01)
    assert tube.stress_tensor(*finding.place.values(), finding.time).von_mises.value == pytest.approx(finding.value)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"flux_profile": '"cos(phi)"'}, "one or the other"),
        ({"flux_cos": None, "flux_profile": '"1/max(cos(phi), 0)"'}, "flux_profile is not finite at phi"),
        ({"flux_cos": None, "flux_profile": "[[90, 1], [0, 2]]"}, "angles in degrees that rise"),
        ({"ends": '"fixed"'}, "stress_free_temperature is missing"),
        ({"ends": '"clamped"'}, "'free', 'straight' or 'fixed'"),
    ],
)
def test_refusals(changes, words, case_file, refusal):
    assert words in refusal("exact", case_file("tube-bowing", **changes))


def test_a_profile_may_be_a_file_and_an_expression_is_never_run(case_file, cli):
    Path("sun.csv").write_text("angle (deg);flux\n-90;0\n0;8,5e5\n90;0\n")
    assert verify.load_case(case_file(flux_cos=None, flux_profile='"sun.csv"')).problem.constants.flux(0) == 850000
    outcome = cli("exact", case_file(flux_cos=None, flux_profile='"open(phi)"'))
    assert (outcome.exit_code, "open is not a function" in outcome.stderr) == (2, True)


def test_long_work_shows_a_bar_on_a_terminal_and_nowhere_else():
    script = "import time, verify.progress as p\np.PATIENCE = 0.05\nwith p.progress_bar('work'):\n"
    script += "    [time.sleep(0.15) for _ in p.tracked(range(4), 4)]"
    ours, theirs = pty.openpty()
    subprocess.run([sys.executable, "-c", script], stderr=theirs, check=True, env=os.environ | {"TERM": "xterm"})
    assert b"75%" in os.read(ours, 10**5)
    assert not subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stderr


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
def test_calculix_passes_the_tube_that_is_held_straight(cli, cli_json, case_file):
    case = case_file("tube-held-straight", times="[inf]")
    meshes = cli(
        "mesh", case, "--model", "solid", "--element", "Q2", "--levels", 3, "--format", "calculix"
    ).stdout.split()
    subprocess.run([sys.executable, DATA.parent.parent / "examples" / "calculix_stress.py", case, *meshes], check=True)
    files = list(Path("meshes").glob("*.frd"))
    for field in ("hoop_stress", "axial_stress"):
        result = cli_json("check", case, *files, "--order", 2, "--field", field)
        assert result["verdict"] == "pass", result["summary"]
    (study,) = cli_json(
        "check",
        case_file("tube-held-straight", times="[inf]", ends='"free"'),
        *files,
        "--order",
        2,
        "--field",
        "axial_stress",
    )["studies"]
    assert study["diagnosis"][0]["cause"] == "ends"


@pytest.mark.long
@pytest.mark.parametrize("seed", range(5))
def test_the_stresses_of_seeded_tubes_do_not_fail(seed):
    assert "fail" not in {study.verdict for study in stress_trial(seed)}


@pytest.mark.long
def test_a_thin_tube_that_bends_passes(case_file):
    case = case_file("tube-stress", inner_radius=0.3, outer_radius=0.303, flux_cos="[9e4, 6e4, 5e4]", times="[inf]")
    assert verify.run(case, elements=["Q2"]).verdict == "pass"
