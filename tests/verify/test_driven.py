"""Driving another solver. The stand-in prints the closed form of an evenly heated tube, plus an error of order 2."""

import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import verify
from verify.cases.catalogue import CASES
from verify.sources.driven.model_file import physics
from verify.text.printing import UnwritableError

STAND_IN = """
import json, math, os, pathlib, subprocess, sys, time
here = pathlib.Path(__file__).parent
with open(here / "calls", "a") as calls:
    print(os.getcwd(), file=calls)
points, model = json.load(open("points.json")), json.load(open("model.json"))
fault = (here / "fault").read_text() if (here / "fault").exists() else ""
if fault == "hang" and "-L1-" in os.getcwd():
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(100)"])
    (here / "pids").write_text(f"{os.getpid()} {child.pid}")
    time.sleep(100)
if fault == "silent":
    sys.exit()
inner, k = model["boundaries"]["inner"], float(model["regions"]["body"]["conductivity"])
heat = 0.019 * eval(model["boundaries"]["outer"]["flux"])
wall = float(inner["fluid_temperature"]) + heat / 0.015 / float(inner["film_coefficient"])
with open("result.csv", "w") as table:
    print("x,y,T", file=table)
    for x, y, _ in points:
        print(x, y, wall + heat / k * math.log(math.hypot(x, y) / 0.015) + 9 / len(points), sep=",", file=table)
if fault == "crash":
    sys.exit("the matrix is <b>singular</b>")
"""
SOLVER = """
name = "Stand-in"
command = ["{python}", "-S", "{here}/solve.py"]
version_command = ["{python}", "-S", "-c", "import sys; print(open(sys.argv[1]).read())", "{here}/version"]
mesh_format = "gmsh"
templates = ["points.json.j2"]
result = "result.csv"
elements = { Q1 = 2 }
"""


@pytest.fixture
def even(case_file):
    return case_file(flux_cos="[200000]", times="[inf]")


@pytest.fixture
def solver(tmp_path):
    (folder := tmp_path / "my solver; echo").mkdir()
    for name, text in {
        "solver.toml": SOLVER,
        "solve.py": STAND_IN,
        "points.json.j2": "{{ mesh.points }}",
        "version": "Stand-in 1.0",
    }.items():
        (folder / name).write_text(text)
    return folder / "solver.toml"


def calls(solver):
    return len(path.read_text().splitlines()) if (path := solver.with_name("calls")).exists() else 0


def rewrite(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def have_ended(solver):
    def runs(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return eventually(lambda: not any(runs(int(pid)) for pid in solver.with_name("pids").read_text().split()))


def eventually(condition):
    return any(condition() or time.sleep(0.05) for _ in range(1200))


def test_a_second_run_reuses_what_is_unchanged_and_deletes_nothing(cli_json, even, solver):
    first = cli_json("run", even, "--solver", solver)
    assert (first["verdict"], first["code"]["version"], calls(solver)) == ("pass", "Stand-in 1.0", 3)
    assert cli_json("run", even, "--solver", solver)["studies"] == first["studies"]
    assert calls(solver) == 3
    for count, (path, old, new) in enumerate(
        [
            (solver.with_name("version"), "1.0", "1.1"),
            (solver.with_name("solve.py"), "9 /", "8 /"),
            (even, "= 40", "= 41"),
        ],
        start=2,
    ):
        rewrite(path, old, new)
        assert cli_json("run", even, "--solver", solver)["verdict"] == "pass"
        assert calls(solver) == len([*Path("report/solves").glob("*/*/result.csv")]) == 3 * count


@pytest.mark.parametrize(
    ("fault", "words"), [("crash", "exited with status 1"), ("silent", "wrote no result.csv"), ("", "not be started")]
)
def test_a_solve_that_fails_is_reported_and_never_read(cli, even, solver, fault, words):
    solver.with_name("fault").write_text(fault)
    if not fault:
        rewrite(solver, 'command = ["{python}", "-S", "{here}/solve.py"]', 'command = ["no-such-solver"]')
    for _ in range(2):
        outcome = cli("run", even, "--solver", solver)
        assert outcome.exit_code == 3
        (check,) = verify.load_result("report/result.json").checks
        assert words in check.reason
        assert str(next(Path("report/solves").glob("*/*"))) in check.reason
    assert ("&lt;b&gt;singular" in Path("report/report.html").read_text("utf-8")) == (fault == "crash")


def test_a_timeout_ends_the_solver_and_its_children(cli_json, even, solver):
    solver.write_text(SOLVER + "timeout = 2")
    solver.with_name("fault").write_text("hang")
    (check,) = cli_json("run", even, "--solver", solver)["checks"]
    assert "timeout of 2 s" in check["reason"]
    assert have_ended(solver)


@pytest.mark.long
@pytest.mark.parametrize(("number", "jobs"), [(signal.SIGINT, 1), (signal.SIGTERM, 1), (signal.SIGINT, 2)])
def test_an_interrupted_run_ends_its_solver_and_resumes(cli_json, even, solver, number, jobs):
    solver.with_name("fault").write_text("hang")
    other = shutil.copy(even, "other.toml")
    arguments = ["run", even, other, "--solver", solver, "--jobs", str(jobs)]
    command = [Path(sys.executable).with_name("heatverify"), *arguments]
    with subprocess.Popen(command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler)) as run:
        assert eventually(lambda: solver.with_name("pids").exists() and solver.with_name("pids").read_text())
        run.send_signal(number)
    assert have_ended(solver)
    solver.with_name("fault").unlink()
    assert cli_json(*arguments)["verdict"] == "pass"
    assert solver.with_name("calls").read_text().count("-L0-") == 2


def test_prepared_folders_are_judged_later(cli, cli_json, even, solver):
    folders = cli("run", even, "--solver", solver, "--prepare", "--work", "away").stdout.splitlines()
    assert (len(folders), calls(solver)) == (3, 0)
    for folder in folders:
        subprocess.run([sys.executable, solver.with_name("solve.py")], cwd=folder, check=True)
    result = cli_json("run", even, "--solver", solver, "--work", "away")
    assert (result["verdict"], calls(solver)) == ("pass", 3)
    assert "elsewhere" in result["code"]["machine"]


def test_what_a_solver_cannot_do_is_listed_and_is_no_pass(cli_json, solver):
    solver.write_text(SOLVER + 'features = ["steady", "film", "flux"]')
    result = cli_json("run", "rod-fuel", "shell-growing", "--solver", solver)
    assert (result["verdict"], calls(solver)) == ("inconclusive", 0)
    assert [gap["case"] for gap in result["not_covered"]] == ["rod-fuel", "shell-growing"]
    assert "source" in result["not_covered"][0]["reason"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('["{python}", "-S", "{here}/solve.py"]', '"python solve.py"', "no shell splits it"),
        ('"result.csv"', '"../result.csv"', "within the folder"),
        ('"result.csv"', '"mesh.msh"', "is an input"),
        ("Q1 =", "Q11 =", "not an element"),
        ("templates", "template", "templates"),
        ("points.json.j2", "absent.j2", "absent.j2"),
    ],
)
def test_bad_solver_files(refusal, even, solver, old, new, words):
    rewrite(solver, old, new)
    assert words in refusal("run", even, "--solver", solver)


def test_a_bad_template_is_named(refusal, even, solver):
    solver.with_name("points.json.j2").write_text("{{ mesh.pionts }}")
    assert "points.json.j2" in (message := refusal("run", even, "--solver", solver))
    assert "pionts" in message


def test_model_json_states_the_boiler(tmp_path):
    folder = verify.prepare("tube-boiler", solver="python", work=tmp_path)[0]
    model = json.loads((folder / "model.json").read_text())
    wall, (inner, outer) = model["regions"]["body"], (model["boundaries"][name] for name in ("inner", "outer"))
    assert (float(wall["conductivity"]), float(wall["heat_capacity"])) == (40, 8000 * 500)
    assert float(inner["film_coefficient"]) == 8000
    flux = eval(outer["flux"], vars(np) | {"x": 0.019 * np.cos(1), "y": 0.019 * np.sin(1), "t": 1.0})
    assert flux == pytest.approx(206000 + 194000 * np.cos(1), rel=1e-13)


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_c_and_python_give_the_same_values(tmp_path):
    terms = {}
    for name in ("tube-history", "nafems-t3", "wall-furnace", "rod-six-lobes", "manufactured-plane", "shell-growing"):
        case = verify.load_case(name)
        try:
            stated = physics(case.problem.statement, case.model)
            parts = (*stated["regions"], *stated["boundaries"].values())
            terms |= {str(term): term for part in parts for term in part.values()}
        except UnwritableError:
            assert name == "shell-growing"
    at = {"x": 0.013, "y": 0.011, "z": 0.0, "t": 1.7, "T": 310.0}
    names = ", ".join(f"{name} = {value}" for name, value in at.items())
    prints = "".join(f'printf("%.17g\\n", (double) ({term.written("c")}));\n' for term in terms.values())
    (tmp_path / "terms.c").write_text(f"#include <math.h>\n#include <stdio.h>\nint main() {{double {names};{prints}}}")
    subprocess.run(["cc", "terms.c", "-lm", "-o", "terms"], cwd=tmp_path, check=True)
    printed = subprocess.check_output([tmp_path / "terms"], text=True).split()
    assert [*map(float, printed)] == pytest.approx([eval(text, vars(np) | at) for text in terms], rel=1e-12)


def test_the_dossier_has_the_record_the_gaps_and_the_criterion_first(cli, even, solver):
    Path("record.toml").write_text('project = "Boiler <script>"\nreviewer = "QA"\ndeviations = "Three levels"')
    assert cli("run", even, "--solver", solver, "--record", "record.toml").exit_code == 0
    page = Path("report/report.html").read_text("utf-8")
    for words in ("Boiler &lt;script&gt;", "Three levels", "Stand-in 1.0", 'href="#study-1"', "Table 1.", "Figure 1."):
        assert words in page
    assert page.index("No study with these features passed") < page.index("Table 1.")
    assert page.rindex("Acceptance criterion") < page.rindex("Convergence")


def test_a_name_in_an_unknown_code_page_is_refused(refusal):
    Path("record.toml").write_text('project = "Котёл"', encoding="cp1251")
    assert "save it as UTF-8" in refusal("run", "rod-fuel", "--record", "record.toml")


def test_every_built_in_case_states_its_units():
    assert [name for name in CASES.titles() if not verify.load_case(name).units] == []


def test_init_keeps_a_changed_copy(cli, refusal):
    assert "job.inp.j2" in cli("init", "calculix").stdout
    Path("calculix/job.inp.j2").write_text("mine")
    assert "differs" in refusal("init", "calculix")


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "program", "cases"),
    [
        ("python", sys.executable, ["nafems-t3", "rod-fuel"]),
        ("calculix", "ccx", ["nafems-t2", "ansys-vm102", "nafems-t3", "toptan-sphere-3", "rod-fuel"]),
        ("freefem", "FreeFem++-nw", ["nafems-t2", "toptan-sphere-2", "nafems-t3"]),
        ("openfoam", "gmshToFoam", ["tube-boiler", "toptan-sphere-1"]),
    ],
    ids=["python", "calculix", "freefem", "openfoam"],
)
def test_built_in_solvers_pass(cli_json, name, program, cases):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    result = cli_json("run", *cases, "--solver", name, "--jobs", 1)
    assert result["verdict"] == "pass"
    assert {study["case"] for study in result["studies"]} == {*cases}


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
def test_a_mistake_in_a_template_fails_only_the_cases_that_it_touches(cli, cli_json):
    cli("init", "calculix")
    rewrite(Path("calculix/job.inp.j2"), "n(1e7 * gain)", "n(0.9e7 * gain)")
    result = cli_json("run", "nafems-t2", "rod-fuel", "--solver", "calculix/solver.toml", "--jobs", 1)
    slab, rod = result["studies"]
    assert (slab["verdict"], rod["verdict"]) == ("fail", "pass")
    assert any("radiation_coefficient" in found["cause"] for found in slab["diagnosis"])


@pytest.mark.parametrize("prepare", [(), ("--prepare",)])
@pytest.mark.parametrize(
    "option", [("--tolerance", 1e-3), ("--length-scale", 0.001), ("--method", "bdf2"), ("--axis", "x")]
)
def test_an_option_of_our_own_solver_is_refused_and_not_ignored(option, prepare, refusal):
    assert f"{option[0]} is for our own solver" in refusal("run", "nafems-t3", "--solver", "python", *option, *prepare)
