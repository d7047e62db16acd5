import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import pytest

import verify
from meshes import read_mesh
from meshes.cells import ELEMENTS, elements
from tests.support import case_text
from verify.commands.appendices import APPENDICES
from verify.problems.models import MODELS
from verify.problems.resolution import Resolution
from verify.report import html
from verify.sources.solver import spatial


@pytest.mark.parametrize(
    ("model", "element"),
    [(name, element) for name in ("line", "plane", "solid") for element in elements(MODELS[name].dimension)],
)
def test_every_element_has_its_declared_order(model, element, case_file):
    # An early time keeps the errors of the highest orders clear of round-off.
    order = ELEMENTS[element].order
    case = case_file("tube-insulated", flux_cos="[1.0]", times="[0.002]" if model != "solid" else "[0.1]")
    (study,) = verify.run(
        case, model=model, elements=[element], levels=4 if model != "solid" or order == 1 else 3
    ).studies
    assert study.verdict == "pass"
    assert study.expected_order == order + 1
    assert study.observed_order == pytest.approx(order + 1, abs=0.15)
    assert pytest.approx(order, abs=0.15) == study.levels[-1].orders.H1


def test_the_report_holds_what_a_reader_needs(cli, case_file):
    case = case_file(times="[2.25, inf]")
    outcome = cli("run", case, "--element", "p1", "--out", "out")
    assert outcome.exit_code == 0
    assert "PASS" in outcome.stdout
    assert "solving" in outcome.stderr
    result, page = json.loads(Path("out/result.json").read_text()), Path("out/report.html").read_text(encoding="utf-8")
    assert [study["time"] for study in result["studies"]] == [2.25, "steady"]
    for level in result["studies"][0]["levels"]:
        assert len(read_mesh(Path("out", level["source"])).points) == level["dofs"]
    field = meshio.read("out/fields/case-P1.vtu").point_data["temperature steady"]
    assert field.max() == pytest.approx(104.109029825, abs=0.01)
    assert hashlib.sha256(case.read_bytes()).hexdigest() in page
    assert page.index("Summary") < page.index("Problem") < page.rindex("Provenance")
    assert all(source.startswith(("data:", "#")) for source in re.findall(r'(?:src|href)="([^"]*)', page))


def test_errors_do_not_depend_on_the_temperature_scale(case_file):
    celsius, kelvin = (
        verify.run(case_file(fluid_temperature=zero, times="[0.45]"), elements=["Q1"], levels=3).studies[0].levels
        for zero in (0.0, 273.15)
    )
    assert celsius == kelvin


def test_a_wrong_solver_fails(cli_json, case_file, monkeypatch):
    model = spatial.conduction
    monkeypatch.setattr(spatial, "conduction", lambda *given: replace(model(*given), conductivity=40.04))
    assert cli_json("run", case_file(times="[inf]"), "--levels", 3)["verdict"] == "fail"


def test_an_unresolved_layer_is_inconclusive_with_advice(cli_json, case_file, monkeypatch):
    mesh = Resolution.mesh
    monkeypatch.setattr(Resolution, "mesh", lambda self, cell, _, level, **__: mesh(self, cell, [np.inf], level))
    (study,) = cli_json("run", case_file(times="[1e-5]"), "--levels", 3)["studies"]
    assert study["verdict"] == "inconclusive"
    assert "boundary layer" in study["reason"]


def test_too_few_levels_and_empty_problems_do_not_pass(cli_json, case_file):
    assert cli_json("run", case_file(), "--levels", 2, "--element", "P1")["verdict"] == "inconclusive"
    assert cli_json("run", case_file(flux_cos="[0.0]"), "--element", "P1")["verdict"] == "inconclusive"
    assert cli_json("run", case_file(times="[0, 1]"), "--element", "P1")["verdict"] == "pass"


def test_tolerance(cli_json, case_file):
    result = cli_json("run", case_file(), "--tolerance", 1e-6)
    assert result["verdict"] == "pass"
    assert all(study["levels"][-1]["relative_errors"]["L2"] < 1e-6 for study in result["studies"])
    assert (
        cli_json("run", case_file(), "--tolerance", 1e-9, "--element", "P1", "--levels", 3)["verdict"] == "inconclusive"
    )
    assert list(Path().iterdir()) == [Path("case.toml")]


def test_users_text_stays_text(cli):
    name = "<img src=x onerror=alert(1)> $x^$ [bold]&"
    Path(f"{name}.toml").write_text(case_text(times="[inf]"))
    outcome = cli("run", f"{name}.toml", "--element", "P1", "--levels", 3)
    assert name in outcome.stdout
    page = Path("report/report.html").read_text(encoding="utf-8")
    assert "<img src=x" not in page
    assert "&lt;img src=x" in page


def test_an_interrupted_run_leaves_the_earlier_report_whole(cli, case_file, monkeypatch):
    def snapshot():
        return {path: path.read_bytes() for path in Path("report").rglob("*") if path.is_file()}

    def interrupt(*_):
        raise KeyboardInterrupt

    cli("run", case_file(times="[inf]"), "--element", "P1", "--levels", 3)
    Path("report/meshes/mine.msh").write_text("mine")
    before = snapshot()
    with monkeypatch.context() as patch:
        patch.setattr(html, "render", interrupt)
        assert cli("run", "case.toml", "--element", "P1", "--levels", 2).exit_code == 130
    assert snapshot() == before
    cli("run", "case.toml", "--element", "Q1", "--levels", 1)
    assert sorted(path.name for path in Path("report/meshes").iterdir()) == ["case-Q1-L0.msh", "mine.msh"]
    assert not list(Path("report").rglob("*p1*"))


def test_help_imports_nothing_heavy():
    code = "import sys, verify.cli; sys.exit(bool({'numpy', 'pydantic'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_tolerance_takes_the_fastest_element_whatever_the_case_lists():
    assert {study.element for study in verify.run("tube-boiler", tolerance=1e-8).studies} == {"Q6"}


def test_a_tolerance_out_of_reach_ends_the_study_early():
    (study,) = verify.run("rod-fuel", elements=["P1"], tolerance=1e-10).studies
    assert (study.verdict, len(study.levels)) == ("inconclusive", 4)


def test_what_is_left_of_a_pulse_is_not_a_failure(case_file):
    case = case_file("tube-history", flux_history="[[0, 1], [1, 1], [1.001, 0]]", times="[80, 1000]")
    found = [(study.time, study.verdict, "round-off" in study.reason) for study in verify.run(case, levels=3).studies]
    assert found == [(80, "inconclusive", True), (1000, "inconclusive", True)]


def test_a_run_without_a_report_loads_only_what_it_uses():
    unused = {"sympy", "PIL", "jinja2", "analytic.wall", "scipy.optimize", "scipy.interpolate"}
    code = f"import sys, verify; verify.run('rod-fuel'); assert not {unused} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("model", ["line", "axisymmetric"])
@pytest.mark.parametrize("case", ["tube-stress", "disc-stepped", "shell-softening"])
def test_every_model_that_the_symmetry_allows(case, model, monkeypatch):
    monkeypatch.delitem(APPENDICES, case.partition("-")[0], raising=False)
    result = verify.run(case, model=model)
    assert result.verdict == "pass"
    assert {study.placement.model for study in result.studies} == {model}


@pytest.mark.long
@pytest.mark.parametrize("case", ["tube-boiler", "tube-stress", "rod-fuel", "manufactured-axisymmetric"])
def test_solids_pass(case, cli):
    assert cli("run", case, "--model", "solid", "--element", "Q2").exit_code == 0


def test_models_and_elements_that_do_not_fit(refusal):
    assert "varies with the angle" in refusal("run", "tube-boiler", "--model", "axisymmetric")
    assert "varies along the axis" in refusal("mesh", "manufactured-axisymmetric", "--model", "plane")
    assert "no element Q3" in refusal("run", "tube-boiler", "--model", "solid", "--element", "Q3")
    assert "did you mean solid?" in refusal("run", "tube-boiler", "--model", "solids")


@pytest.mark.parametrize(
    ("model", "element", "format"),
    [
        ("line", "P2", "gmsh"),
        ("axisymmetric", "Q2", "inp"),
        *(("solid", "Q2", format) for format in ("gmsh", "vtu", "xdmf", "exodus", "calculix")),
        ("solid", "P2", "gmsh"),
    ],
)
def test_exported_meshes_are_placed_and_solved_on(model, element, format, case_file, tmp_path):
    case = case_file("tube-stress", times="[inf]", youngs_modulus=None, poisson_ratio=None, thermal_expansion=None)
    paths = verify.export_meshes(case, tmp_path / "m", element=element, levels=2, format=format, model=model)
    (study,) = verify.run(case, meshes=paths).studies
    assert study.placement.model == model
    assert study.observed_order == pytest.approx(3, abs=0.25)


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("gmshToFoam"), reason="OpenFOAM is not installed")
@pytest.mark.parametrize("case", ["tube-boiler", "rod-fuel"])
def test_a_solid_goes_into_openfoam_as_it_is(case, cli):
    mesh = cli("mesh", case, "--model", "solid", "--levels", 2).stdout.split()[-1]
    Path("system").mkdir()
    schemes = "".join(f"{kind}Schemes {{}}" for kind in ("ddt", "grad", "div", "laplacian", "interpolation", "snGrad"))
    for name, text in {"controlDict": "deltaT 1; writeInterval 1;", "fvSchemes": schemes, "fvSolution": ""}.items():
        Path("system", name).write_text(
            f"FoamFile {{version 2.0; format ascii; class dictionary; object {name};}} {text}"
        )
    foam = {"WM_PROJECT_DIR": "/usr/share/openfoam"} | os.environ | {"PWD": str(Path.cwd())}
    subprocess.run(["gmshToFoam", mesh], env=foam, check=True, capture_output=True)
    patches = dict(re.findall(r"(\w+)\s*\{[^}]*nFaces\s+(\d+)", Path("constant/polyMesh/boundary").read_text()))
    assert patches.keys() - {"inner"} == {"outer", "bottom", "top"}
    assert int(patches["top"]) == read_mesh(mesh).cell_count
    assert "Mesh OK" in subprocess.check_output("checkMesh", env=foam, text=True)
