"""The steps, the grids and the studies in time of a driven solver. The solver is the example with a grid of its own."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import verify
from benchmarks.cases import case_from
from meshes import read_mesh
from verify.cases.catalogue import CASES
from verify.sources.driven.steps import stepping

ROOT = Path(__file__).parents[2]
STEEL = {"thickness": 0.012, "conductivity": 22.0, "density": 7900.0, "specific_heat": 480.0}
PLATE = {"problem": "wall", "shape": "slab", "layers": [STEEL], "initial_temperature": 20.0, "times": [10.0]}
PLATE |= {"inner": {"temperature": 300.0}, "outer": {"flux": 0.0}}
BDF2 = "settled(T, k * step, 1.5 / step, (2 * T - before / 2) / step)"
# With constant loads, these two methods are each an extrapolation from a step of backward Euler of another length.
CRANK_NICOLSON = {
    BDF2: "2 * settled(T, k * step, 2 / step, 2 * T / step) - T",
    "settled(T, step, 1 / step, T / step)": "2 * settled(T, step, 2 / step, 2 * T / step) - T",
}
EXPLICIT = {
    BDF2: "T + np.where(width > 0, 1e4, 1) * (settled(T, k * step, 1e4 / step, 1e4 * T / step) - T)",
    "bands, heat)": "bands, heat, check_finite=False)",
}
LAGGED = {
    "    for _ in range(200):\n        link = conductances(T)": "    link = conductances(T)\n    for _ in range(200):"
}


@pytest.fixture
def solver(tmp_path):
    def make(changes=(), keys="time_order = 2"):
        folder = shutil.copytree(ROOT / "examples" / "own_grid", tmp_path / "solver")
        for name, edits in (("solve.py", dict(changes)), ("solver.toml", {"time_order = 2": keys})):
            text = (folder / name).read_text("utf-8")
            for old, new in edits.items():
                assert text.count(old) == 1
                text = text.replace(old, new)
            (folder / name).write_text(text, "utf-8")
        return {"solver": folder, "work": tmp_path / "work"}

    return make


def steps_for(flux, t=60.0):
    return stepping(case_from(PLATE | {"inner": {"flux": flux}}, "plate").problem.statement, t, 2)


def test_steps_follow_a_short_pulse():
    assert steps_for([[0, 0], [1.0, 0], [1.1, 9e5], [1.3, 0]]) == (600, 2, True)
    assert steps_for([[0, 0], [1.0, 0], [1.1, 9e5], [1.3, 0]], t=0.5) == (8, 2, True)
    assert steps_for([[0, 0], [1.0, 0], [1.001, 9e5], [1.002, 0]]) is None


def test_steps_across_a_jump_count_as_first_order():
    found = steps_for([[0, 0], [20.0, 0], [20.000001, 9e5]])
    assert (found.order, found.is_clean, found.on_level(1, 2)) == (1, False, 4 * found.fewest)


@pytest.mark.long
@pytest.mark.parametrize(("changes", "verdict", "order"), [({}, "pass", 2), (LAGGED, "fail", 1)])
def test_a_conductivity_from_the_step_before_fails_in_time(solver, changes, verdict, order):
    result = verify.run("aster-ttnl302", **solver(changes))
    (study,) = (study for study in result.studies if study.refinement == "time")
    assert (result.verdict, study.verdict, study.observed_order) == (verdict, verdict, pytest.approx(order, abs=0.15))
    assert all(level.steps * level.time_step == pytest.approx(s.time) for s in result.studies for level in s.levels)
    assert bool(result.caveats) == (verdict == "fail")
    assert verdict == "pass" or "from the time step before" in study.diagnosis[0].explanation


@pytest.mark.long
@pytest.mark.parametrize(
    ("changes", "keys", "words"),
    [(CRANK_NICOLSON, "time_order = 2", "ringing"), (EXPLICIT, "time_order = 1", "unstable")],
)
def test_our_steps_fail_no_correct_method(solver, changes, keys, words):
    result = verify.run(case_from(PLATE | {"times": [60.0]}, "plate"), **solver(changes, keys))
    assert result.verdict == "pass"
    assert re.search(f"{words}.* times shorter", " ".join(result.studies[0].notes))


@pytest.mark.long
def test_shorter_steps_do_not_hide_a_wrong_constant(solver):
    result = verify.run(case_from(PLATE, "plate"), **solver({"return found * value": "return 1.1 * found * value"}))
    assert [study.verdict for study in result.studies] == ["fail", "pass"]
    assert "shorter" not in " ".join(result.studies[0].notes)


@pytest.mark.long
@pytest.mark.parametrize(("keys", "words"), [("own_steps = true", "picks its own"), ("time_order = 2", "change with")])
def test_steps_of_its_own_leave_the_order_in_time_unverified(solver, keys, words, tmp_path):
    own = {
        'model = json.loads(Path("model.json").read_text())': 'model = json.load(open("model.json")) | {"steps": 900}'
    }
    result = verify.run(case_from(PLATE, "plate"), **solver(own, keys), out=tmp_path / "report")
    (caveat,) = result.caveats
    assert (result.verdict, len(result.studies), words in caveat) == ("pass", 1, True)
    assert caveat in (tmp_path / "report" / "report.html").read_text("utf-8").partition("</header>")[0]


@pytest.mark.long
def test_prepared_folders_hold_the_study_in_time(solver):
    options = solver()
    for folder in verify.prepare("nafems-t3", **options):
        subprocess.run(json.loads((folder / "solve.json").read_text())["command"], shell=True, cwd=folder, check=True)
    result = verify.run("nafems-t3", **options)
    assert (result.studies[-1].refinement, result.studies[-1].verdict, result.caveats) == ("time", "pass", ())


def test_too_few_levels_get_no_further_solves(solver):
    result = verify.run(case_from(PLATE, "plate"), levels=1, **solver())
    assert (result.verdict, result.solves.solved) == ("inconclusive", 1)


def test_a_body_that_has_settled_is_studied_in_time_earlier(solver):
    folders = verify.prepare(case_from(PLATE | {"times": [1000.0]}, "plate"), **solver())
    assert {folder.name.split("-")[2] for folder in folders if "steps" in folder.name} == {"10"}


def test_a_case_in_celsius_is_solved_in_kelvin_and_judged_in_celsius(solver):
    keys = PLATE | {"units": {"temperature": "°C"}, "times": [np.inf], "layers": [STEEL | {"source": 1e7}]}
    keys["outer"] = {"radiation_coefficient": 5e-8, "surroundings_temperature": 20.0}
    assert verify.run(case_from(keys, "plate"), **solver()).verdict == "pass"


def test_the_bodies_among_the_features_are_honoured_and_an_empty_preparation_says_why(solver, cli):
    options = solver(keys='features = ["slab", "steady", "fixed", "source"]')
    assert len(verify.prepare("toptan-slab-1", "toptan-sphere-1", **options)) == 3
    said = cli("run", "toptan-sphere-1", "--solver", options["solver"], "--prepare").stderr
    assert "Needs the feature sphere" in said
    assert "No folder was written" in said


def prepared(folder, case, template, name="given.json", model="plane"):
    """The folder of the coarsest level, for a solver with this one template."""
    folder.mkdir(exist_ok=True)
    keys = f'name = "a"\ncommand = ["a"]\nmesh_format = "gmsh"\nresult = "a.csv"\ntemplates = ["{name}.j2"]\n'
    (folder / "solver.toml").write_text(f"{keys}elements = {{ P1 = 2 }}\ntime_order = 2\nmodels = {model.split()}\n")
    (folder / f"{name}.j2").write_text(template)
    return next(iter(verify.prepare(case, solver=folder, work=folder / "work", levels=1)), None)


@pytest.mark.parametrize(
    ("case", "model", "extent", "walls"),
    [
        ("block-billet", "axisymmetric", "xy", {"outer": "x", "bottom": "y", "top": "y"}),
        ("tube-boiler", "plane", ["r", "phi"], {"inner": "r", "outer": "r"}),
        ("nafems-t3", "axisymmetric", "xy", {"inner": "y", "outer": "y"}),
        ("block-brick", "solid", "xyz", {f"{axis}{end}": axis for axis in "xyz" for end in ("min", "max")}),
    ],
)
def test_the_body_of_model_json_is_that_of_the_mesh(case, model, extent, walls, tmp_path):
    folder = prepared(tmp_path, case, "none", model=model)
    stated, mesh = json.loads((folder / "model.json").read_text()), read_mesh(folder / "mesh.msh")
    places = dict(zip("xyz", mesh.points.T, strict=False)) | {"r": np.hypot(*mesh.points.T[:2])}
    assert list(stated["body"]["extent"]) == list(stated["grid"]) == list(extent)
    assert {name: wall["direction"] for name, wall in stated["body"]["walls"].items()} == walls
    for name, wall in stated["body"]["walls"].items():
        assert places[wall["direction"]][mesh.boundaries[name]] == pytest.approx(wall["at"])
        assert wall["at"] in stated["body"]["extent"][wall["direction"]]


def test_the_start_of_the_nodes_holds_the_heat_of_the_layers(tmp_path):
    hot = STEEL | {"thickness": 0.003, "density": 2000.0, "initial_temperature": 140.0}
    case = case_from(PLATE | {"layers": [hot, STEEL]}, "plate")
    folder = prepared(tmp_path, case, "{{ [mesh.points, mesh.initial_temperatures] }}", model="line")
    points, start = map(np.array, json.loads((folder / "given.json").read_text()))
    x, start = np.sort(points[:, 0]), start[points[:, 0].argsort()]
    density = np.where(x[1:] <= 0.003, 2000, 7900)
    assert np.sum(density * np.diff(x) * (start[1:] + start[:-1]) / 2) == pytest.approx(6 * 140 + 7900 * 0.012 * 20)


def test_templates_get_the_tags_of_the_gmsh_file(tmp_path):
    template = (
        '{% for name, set in dict(mesh.regions, **mesh.boundaries).items() %}{{ set.tag }} "{{ name }}"\n{% endfor %}'
    )
    folder = prepared(tmp_path, "wall-furnace", template)
    named = (folder / "mesh.msh").read_text().split("PhysicalNames")[1].splitlines()[2:-1]
    assert sorted((folder / "given.json").read_text().splitlines()) == sorted(line[2:] for line in named)


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("gfortran"), reason="gfortran is not installed")
def test_every_term_compiles_with_the_defaults_of_gfortran_and_keeps_its_value(tmp_path):
    template = """program terms
double precision :: x = 0.011d0, y = 0.012d0, z = 0.013d0, t = 0.4d0, temp = 2d0
{% for data in (model.regions.values() | list) + (model.boundaries.values() | list) %}{% for term in data.values() %}
print *, {{ term | fortran }}, {{ term | at([0.011, 0.012, 0.013], 0.4, T=2) | fortran }}  ! it's one term
{% endfor %}{% endfor %}
end"""
    for case in CASES.titles():
        if folder := prepared(tmp_path, case, template, "terms.f90", "plane axisymmetric solid"):
            done = subprocess.run(
                "gfortran terms.f90 && ./a.out", shell=True, cwd=folder, capture_output=True, text=True
            )
            assert done.returncode == 0, done.stderr
            found, wanted = np.array(done.stdout.split(), float).reshape(-1, 2).T
            assert found == pytest.approx(wanted, rel=1e-9, nan_ok=True), case


def test_the_manual_lists_the_functions_that_expressions_may_use():
    from verify.text.printing import _FUNCTIONS

    (line,) = re.findall(r"(?m)^    (abs .*)$", (ROOT / "docs" / "solvers.md").read_text("utf-8"))
    assert line.split() == sorted({*_FUNCTIONS["python"].values()})
