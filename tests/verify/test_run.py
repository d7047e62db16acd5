import hashlib
import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import pytest

import verify
from meshes import read_mesh
from meshes.cells import ELEMENTS
from tests.support import case_text
from verify.problems.tube import TubeProblem
from verify.report import html


@pytest.mark.parametrize("element", ELEMENTS)
def test_every_element_has_its_declared_order(element, case_file):
    # An early time keeps the errors of the highest orders clear of round-off.
    order = ELEMENTS[element].order
    case = case_file("tube-insulated", flux_cos="[1.0]", times="[0.002]")
    (study,) = verify.run(case, elements=[element], levels=4).studies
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
    assert page.index("Verdicts") < page.index("Problem") < page.index("Provenance")
    assert all(source.startswith(("data:", "#")) for source in re.findall(r'(?:src|href)="([^"]*)', page))


def test_errors_do_not_depend_on_the_temperature_scale(case_file):
    celsius, kelvin = (
        verify.run(case_file(fluid_temperature=zero, times="[0.45]"), elements=["Q1"], levels=3).studies[0].levels
        for zero in (0.0, 273.15)
    )
    assert celsius == kelvin


def test_a_wrong_solver_fails(cli_json, case_file, monkeypatch):
    model = TubeProblem.model
    monkeypatch.setattr(TubeProblem, "model", lambda self: replace(model(self), conductivity=40.04))
    assert cli_json("run", case_file(times="[inf]"), "--levels", 3)["verdict"] == "fail"


def test_an_unresolved_layer_is_inconclusive_with_advice(cli_json, case_file, monkeypatch):
    mesh = TubeProblem.mesh
    monkeypatch.setattr(TubeProblem, "mesh", lambda self, cell, _, level, **__: mesh(self, cell, [np.inf], level))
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
    code = "import sys, verify.cli; sys.exit(bool({'numpy', 'matplotlib', 'pydantic'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_tolerance_takes_the_fastest_element_whatever_the_case_lists():
    assert {study.element for study in verify.run("tube-boiler", tolerance=1e-8).studies} == {"Q6"}


def test_a_tolerance_out_of_reach_ends_the_study_early():
    (study,) = verify.run("rod-fuel", elements=["P1"], tolerance=1e-10).studies
    assert (study.verdict, len(study.levels)) == ("inconclusive", 4)


def test_what_is_left_of_a_pulse_is_not_a_failure(case_file):
    case = case_file("tube-history", flux_history="[[0, 1], [1, 1], [1.001, 0]]", times="[80, 1000]")
    assert "fail" not in {study.verdict for study in verify.run(case, levels=3).studies}


def test_a_run_without_a_report_imports_neither_matplotlib_nor_sympy():
    code = "import sys, verify; verify.run('rod-fuel'); assert not {'sympy', 'matplotlib'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
