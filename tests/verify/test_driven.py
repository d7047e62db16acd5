"""Driving another solver. The stand-in prints the closed form of an evenly heated tube, plus an error of order 2."""

import json
import shutil
import signal
import subprocess
import sys
import time
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import psutil
import pytest

import verify
from verify.cases.catalogue import CASES
from verify.sources.driven.model_file import physics
from verify.text.printing import UnwritableError

STAND_IN = """
import json, math, os, pathlib, random, subprocess, sys, time
import material
here = pathlib.Path(__file__).parent
with open(here / "calls", "a") as calls:
    print(os.getcwd(), file=calls)
points, model = json.load(open("points.json")), json.load(open("model.json"))
fault = (here / "fault").read_text() if (here / "fault").exists() else ""
if fault == "wait":
    (here / "waiting").touch()
    while (here / "fault").exists():
        time.sleep(0.02)
if fault == "hang" and "-L2-" in os.getcwd():
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(100)"])
    (here / "pids").write_text(f"{os.getpid()} {child.pid}")
    time.sleep(100)
if fault == "silent":
    sys.exit()
if fault in ("empty", "stray") and "-L1-" in os.getcwd():
    sys.exit(open("result.csv", "w").write("x,y,T\\n0,0,1\\n" if fault == "stray" else "") and 0)
if fault == "noisy":
    random.shuffle(points)
inner, k = model["boundaries"]["inner"], float(model["regions"]["body"]["conductivity"])
k *= material.FACTOR * (1 + 1e-12 * random.random() if fault == "noisy" else 1)
heat = 0.019 * eval(model["boundaries"]["outer"]["flux"])
wall = float(inner["fluid_temperature"]) + heat / 0.015 / float(inner["film_coefficient"])
with open("result.csv", "w") as table:
    print("# written at", time.time(), file=table)
    print("x,y,T", file=table)
    for x, y, _ in points:
        print(x, y, wall + heat / k * math.log(math.hypot(x, y) / 0.015) + 9 / len(points), sep=",", file=table)
if fault == "crash":
    sys.exit("the matrix is <b>singular</b>")
"""
SOLVER = """
name = "Stand-in"
command = ["{python}", "-SB", "{here}/solve.py"]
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
        "material.py": "FACTOR = 1",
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


def counts(result):
    return [result["solves"][key] for key in ("solved", "reused", "elsewhere")]


def solve_folder(level):
    (folder,) = Path("report/solves").glob(f"*/*-L{level}-??????????")
    return folder


def kept(text):
    """How many files below the current folder have this text."""
    return sum(path.read_bytes() == text.encode() for path in Path().rglob("*") if path.is_file())


def start(*arguments):
    command = [sys.executable, "-m", "verify", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


@pytest.fixture
def run(cli_json, even, solver):
    return lambda *options: cli_json("run", even, "--solver", solver, *options)


@pytest.fixture
def run_elsewhere(cli, even, solver):
    def prepare_and_solve(*options):
        folders = cli("run", even, "--solver", solver, "--prepare", *options).stdout.splitlines()
        for folder in folders:
            subprocess.run([sys.executable, "-SB", solver.with_name("solve.py")], cwd=folder, check=True)

    return prepare_and_solve


def test_a_second_run_reuses_what_is_unchanged_and_deletes_nothing(run, even, solver):
    first = run()
    assert (first["verdict"], first["code"]["version"], counts(first)) == ("pass", "Stand-in 1.0", [3, 0, 0])
    second = run()
    assert (second["studies"], counts(second), calls(solver)) == (first["studies"], [1, 2, 0], 4)
    for count, (path, old, new) in enumerate(
        [
            (solver.with_name("version"), "1.0", "1.1"),
            (solver.with_name("solve.py"), "9 /", "8 /"),
            (even, "= 40", "= 41"),
        ],
        start=2,
    ):
        rewrite(path, old, new)
        assert run()["verdict"] == "pass"
        assert calls(solver) - 1 == len([*Path("report/solves").glob("*/*/result.csv")]) == 3 * count


def test_reuse_is_stated_with_its_time(cli, even, solver):
    before = datetime.now(UTC).replace(microsecond=0)
    verify.run(even, solver=solver)
    after = datetime.now(UTC)
    printed = cli("run", even, "--solver", solver).stdout
    solves = verify.load_result("report/result.json").solves
    assert (
        before <= datetime.fromisoformat(solves.oldest_reused) <= datetime.fromisoformat(solves.newest_reused) <= after
    )
    words = f"1 made in this run, 2 reused from {datetime.fromisoformat(solves.oldest_reused):%Y-%m-%d %H:%M:%S} UTC"
    assert words in printed
    assert words in Path("report/report.html").read_text("utf-8").partition("</header>")[0]


@pytest.mark.parametrize(("factor", "verdict"), [("2", "fail"), ("1 + 1e-8", "pass")])
def test_a_change_in_an_imported_file_is_noticed(run, solver, factor, verdict):
    assert run()["verdict"] == "pass"
    rewrite(solver.with_name("material.py"), "1", factor)
    result = run()
    assert (result["verdict"], result["solves"]["reused"]) == (verdict, 0)


@pytest.mark.skipif(not shutil.which("sh"), reason="there is no shell")
@pytest.mark.parametrize("command", ['["{python}", "-SB", "FILE"]', """["sh", "-c", "{python} -SB 'FILE' >> LOG"]"""])
def test_a_named_file_is_noticed_even_if_only_fine_levels_change(run, solver, tmp_path, command):
    script = shutil.copytree(solver.parent, tmp_path / "code") / "solve.py"
    command = command.replace("FILE", str(script)).replace("LOG", str(tmp_path / "log"))
    rewrite(solver, '["{python}", "-SB", "{here}/solve.py"]', command)
    rewrite(script, "import material", "import material; print('started')")
    assert [counts(run()), counts(run())] == [[3, 0, 0], [1, 2, 0]]
    rewrite(script, "material.FACTOR", "(1 if '-L0-' in os.getcwd() else 2)")
    result = run("--levels", 3)
    assert (result["verdict"] != "pass", counts(result)) == (True, [3, 0, 0])


def test_a_solver_that_is_not_reproducible_to_the_bit_is_still_reused(run, solver):
    solver.with_name("fault").write_text("noisy")
    assert [counts(run()) for _ in range(3)] == [[3, 0, 0], [1, 2, 0], [1, 2, 0]]


def test_a_stale_level_is_not_taken_after_the_coarsest_was_renewed(run, solver):
    run()
    rewrite(solver.with_name("material.py"), "1", "2")
    run("--levels", 1)
    result = run("--levels", 3)
    assert (result["verdict"], counts(result)) == ("fail", [3, 0, 0])


def test_a_solver_that_now_crashes_gets_no_pass_and_loses_no_solve(run, solver):
    run()
    solver.with_name("fault").write_text("crash")
    result = run()
    assert (result["verdict"], result["studies"]) == ("inconclusive", [])
    assert f"{solve_folder(0)}-failed1, and its log ends" in result["checks"][0]["reason"]
    solver.with_name("fault").unlink()
    assert counts(run()) == [1, 2, 0]


def test_fresh_reuses_nothing(run, even, solver, refusal):
    run()
    assert counts(run("--fresh")) == [3, 0, 0]
    assert verify.run(even, solver=solver, fresh=True).solves.reused == 0
    assert len([*Path("report/solves").glob("*/*/result.csv")]) == calls(solver) == 9
    assert "--solver" in refusal("run", even, "--fresh")


@pytest.mark.parametrize("fault", ["empty", "stray"])
def test_a_useless_result_is_solved_again(run, solver, fault):
    solver.with_name("fault").write_text(fault)
    assert "cannot be used" in run()["checks"][0]["reason"]
    solver.with_name("fault").unlink()
    assert run()["verdict"] == "pass"


@pytest.mark.parametrize("lines", [0, 100])
def test_a_result_that_was_cut_short_later_is_solved_again(run, lines):
    first = run()
    result = solve_folder(2) / "result.csv"
    result.write_text("".join(result.read_text().splitlines(keepends=True)[:lines]))
    second = run()
    assert (second["studies"], counts(second)) == (first["studies"], [2, 1, 0])


@pytest.mark.parametrize("options", [(), ("--prepare",), ("--fresh",), ("--prepare", "--fresh")])
@pytest.mark.parametrize("fault", ["crash", ""])
def test_notes_in_the_folder_of_a_solve_survive(cli, run, even, solver, fault, options):
    solver.with_name("fault").write_text(fault)
    run("--levels", 1)
    for name in ("notes.txt", "solver.log", "model.json"):
        (solve_folder(0) / name).write_text("my notes")
    cli("run", even, "--solver", solver, "--levels", 1, "--no-report", *options)
    assert kept("my notes") == 3


def test_an_input_that_was_edited_is_kept_and_not_solved(cli, run, even, solver):
    cli("run", even, "--solver", solver, "--prepare")
    (solve_folder(1) / "model.json").write_text("my model")
    assert (run()["verdict"], kept("my model")) == ("pass", 1)


@pytest.mark.parametrize("state", ["done", "started"])
def test_solves_of_the_last_release_are_kept_and_made_again(run, state):
    run()
    for level in range(3):
        record = {"state": state, "command": "", "result": "result.csv", "version": "Stand-in 1.0"}
        (solve_folder(level) / "solve.json").write_text(json.dumps(record))
        (solve_folder(level) / "notes.txt").write_text("my notes")
    assert (counts(run()), kept("my notes")) == ([3, 0, 0], 3)


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.long)])
def test_a_second_run_in_one_folder_waits_for_the_first(cli, even, solver, jobs):
    solver.with_name("fault").write_text("wait")
    cases = [even, shutil.copy(even, "other.toml")][:jobs]
    arguments = ["run", *cases, "--solver", solver, "--jobs", jobs, "--json", "--no-report"]
    first = start(*arguments)
    try:
        assert eventually(solver.with_name("waiting").exists)
        second = start(*arguments)
        assert "another run is using this folder" in second.stderr.readline()
    finally:
        solver.with_name("fault").unlink()
    results = [json.loads(process.communicate()[0]) for process in (first, second)]
    assert [result["verdict"] for result in results] == ["pass", "pass"]
    assert [counts(result) for result in results] == [[3 * jobs, 0, 0], [jobs, 2 * jobs, 0]]


@pytest.mark.long
def test_a_run_that_is_killed_leaves_no_lock(run, even, solver):
    solver.with_name("fault").write_text("wait")
    with start("run", even, "--solver", solver) as process:
        assert eventually(solver.with_name("waiting").exists)
        process.kill()
    solver.with_name("fault").unlink()
    assert run()["verdict"] == "pass"


@pytest.mark.parametrize(
    ("fault", "words"), [("crash", "exited with status 1"), ("silent", "wrote no result.csv"), ("", "not be started")]
)
def test_a_solve_that_fails_is_reported_and_never_read(cli, even, solver, fault, words):
    solver.with_name("fault").write_text(fault)
    if not fault:
        rewrite(solver, 'command = ["{python}", "-SB", "{here}/solve.py"]', 'command = ["no-such-solver"]')
    for _ in range(2):
        outcome = cli("run", even, "--solver", solver)
        assert outcome.exit_code == 3
        (check,) = verify.load_result("report/result.json").checks
        assert words in check.reason
        assert str(solve_folder(0)) in check.reason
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
        assert eventually(lambda: "case/plane-Q1-steady-L2-" in solver.with_name("calls").read_text())
        run.send_signal(number)
    assert have_ended(solver)
    solver.with_name("fault").unlink()
    assert cli_json(*arguments)["verdict"] == "pass"
    assert solver.with_name("calls").read_text().count("case/plane-Q1-steady-L1-") == 1


@pytest.mark.long
def test_on_a_cluster_the_folders_are_the_callers_and_an_interruption_ends_the_solver(even, solver, tmp_path):
    from distributed import LocalCluster

    solver.with_name("fault").write_text("hang")
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        command = [sys.executable, "-m", "verify", "run", even, "--solver", solver, "--out", "mine"]
        command += ["--scheduler", cluster.scheduler_address]
        heeding = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.default_int_handler)}
        with subprocess.Popen(command, cwd=tmp_path, **heeding) as run:
            assert eventually(lambda: solver.with_name("pids").exists() and solver.with_name("pids").read_text())
            run.send_signal(signal.SIGINT)
        assert have_ended(solver)
    assert len([*tmp_path.glob("mine/solves/case/*")]) == 3


def test_prepared_folders_are_judged_later(run, run_elsewhere, solver):
    run_elsewhere("--work", "away")
    result = run("--work", "away")
    assert (result["verdict"], counts(result), calls(solver)) == ("pass", [0, 0, 3], 3)
    assert "elsewhere" in result["code"]["machine"]


def test_fresh_keeps_results_from_elsewhere(run, run_elsewhere, solver):
    run_elsewhere()
    solver.with_name("fault").write_text("crash")
    assert run("--fresh")["verdict"] == "inconclusive"
    assert counts(run()) == [0, 0, 3]
    solver.with_name("fault").unlink()
    assert counts(run("--fresh")) == [3, 0, 0]
    run_elsewhere("--fresh")
    assert counts(run()) == [0, 0, 3]
    assert len([*Path("report/solves").glob("*/*-earlier?/result.csv")]) == 6


def test_a_level_beside_results_from_elsewhere_is_never_reused(run, run_elsewhere):
    run_elsewhere("--levels", 2)
    assert [counts(run()), counts(run())] == [[1, 0, 2]] * 2


def test_an_empty_result_from_elsewhere_is_named(run, run_elsewhere):
    run_elsewhere()
    (solve_folder(1) / "result.csv").write_text("")
    assert "Bring it again" in run()["checks"][0]["reason"]


def test_what_a_solver_cannot_do_is_listed_and_is_no_pass(cli_json, solver):
    solver.write_text(SOLVER + 'features = ["steady", "film", "flux"]')
    result = cli_json("run", "rod-fuel", "shell-growing", "--solver", solver)
    assert (result["verdict"], calls(solver)) == ("inconclusive", 0)
    assert [gap["case"] for gap in result["not_covered"]] == ["rod-fuel", "shell-growing"]
    assert "source" in result["not_covered"][0]["reason"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('["{python}", "-SB", "{here}/solve.py"]', '"python solve.py"', "no shell splits it"),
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
        ("calculix", "ccx", ["nafems-t2", "ansys-vm102", "nafems-t3", "toptan-sphere-3", "toptan-cylinder-1"]),
        ("freefem", "FreeFem++-nw", ["nafems-t2", "toptan-sphere-2", "nafems-t3", "wall-quenched-ball"]),
        ("openfoam", "gmshToFoam", ["tube-boiler", "toptan-sphere-1", "wall-quenched-ball"]),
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
