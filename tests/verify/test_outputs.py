import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import fem
import verify
from tests.support import DATA
from verify.report.coverage import by_pair
from verify.report.summary import remarks

NAME = r"=cmd|<b>$x_1^2$ & 50% \input{a} [#]"
SYMBOLS = "ΔT θ₁ λσΦΩ µm² °C ≤ ± Größe 温度"


@pytest.fixture
def reported(cli):
    Path("grids.csv").write_text(f"h,{NAME},{SYMBOLS},swing\n1,1.01,4,1.01\n2,1.04,2,0.96\n4,1.16,1,1.16\n", "utf-8")
    assert cli("gci", "grids.csv", "--junit", "ci/junit.xml").exit_code == 1
    return Path("report")


def test_junit(reported):
    suite = ElementTree.parse("ci/junit.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["3", "1", "1"]
    assert [[child.tag for child in case] for case in suite] == [[], ["failure"], ["error"]]
    assert suite[0].get("name") == NAME


def test_users_text_stays_text_in_every_table_and_figure(reported):
    with (reported / "tables/0-quantities.csv").open(encoding="utf-8") as file:
        assert list(csv.reader(file))[1][0] == "'" + NAME
    assert r"cmd\|\<b\>\$x\_1" in (reported / "tables/0-quantities.md").read_text(encoding="utf-8")
    assert r"\$x\_1\textasciicircum{}2\$ \& 50\% \textbackslash{}input\{a\}" in (
        reported / "tables/0-quantities.tex"
    ).read_text(encoding="utf-8")
    figures = list(reported.glob("figures/*.svg"))
    assert [ElementTree.parse(figure).getroot().tag[-3:] for figure in figures] == ["svg"] * 3


def test_csv_has_the_mark_that_excel_needs(reported):
    text = (reported / "tables/0-quantities.csv").read_text(encoding="utf-8")
    assert (text[0], SYMBOLS in text) == ("\ufeff", True)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_tables_compile(reported):
    inputs = "\n\n".join(path.read_text(encoding="utf-8") for path in reported.glob("tables/*.tex"))
    Path("all.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{inputs}\end{{document}}", encoding="utf-8"
    )
    assert subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], capture_output=True, check=False).returncode == 0


def test_a_stored_result_renders_the_same_without_solving(cli, case_file, monkeypatch):
    cli("run", case_file(times="[inf]"), "--element", "P1", "--levels", 3)
    monkeypatch.setattr(fem, "solve", None)
    assert cli("report", "report/result.json", "--out", "again").exit_code == 0
    for name in ("report.html", "result.json"):
        assert Path("again", name).read_bytes() == Path("report", name).read_bytes()


@pytest.mark.parametrize(
    "path", [*sorted((DATA / "format-1").glob("*.json")), DATA / "release-2/driven.json"], ids=lambda path: path.stem
)
def test_results_of_format_1_open_whole(path, tmp_path):
    def within(stored, loaded):
        if isinstance(stored, dict):
            return all(within(value, loaded[key]) for key, value in stored.items())
        return (
            len(stored) == len(loaded) and all(map(within, stored, loaded))
            if isinstance(stored, list)
            else stored == loaded
        )

    verify.write_report(verify.load_result(path), tmp_path)
    assert within(json.loads(path.read_bytes()), json.loads((tmp_path / "result.json").read_bytes()))


@pytest.mark.parametrize("name", ["case", "manufactured", "formula"])
def test_input_files_of_format_1_still_run(name):
    command = verify.formula if name == "formula" else verify.run
    assert command(DATA / "format-1" / f"{name}.toml").verdict == "pass"


@pytest.mark.parametrize(
    ("text", "message"),
    [("{", "not valid JSON"), ("[]", "not a result"), ('{"format": 2}', "upgrade"), ('{"format": 1}', "missing")],
)
def test_bad_stored_results(text, message, refusal):
    Path("result.json").write_text(text)
    assert message in refusal("report", "result.json")


def test_a_command_with_no_report_and_no_json_lays_nothing_out(tmp_path):
    code = """
import sys, verify.cli
verify.cli.main(["run", "nafems-t2", "--no-report"], standalone_mode=False)
assert not [name for name in sys.modules if name.startswith(("verify.report.sections", "verify.report.figures"))]
assert verify.run("nafems-t2").chapters
"""
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True, capture_output=True)


def test_how_files_were_read_stays_out_of_a_released_dossiers_summary():
    result = verify.load_result(DATA / "release-2/driven.json")
    assert sum(note.startswith("The model is") for study in result.studies for note in study.notes) == 4
    assert [" ".join(text.split()[:3]) for text in remarks(result)] == [
        *("No order was", "The order is", "The largest error", "The largest error")
    ]


def test_routine_notes_are_those_on_how_the_files_were_read():
    files = [DATA / "solvers" / f"steady_cps4_L{level}.frd" for level in range(3)]
    (study,) = verify.check("tube-boiler", files, order=2, time="steady").studies
    assert [note.split()[1] for note in study.routine_notes] == ["field", "model"]


def test_a_pair_of_features_that_cannot_occur_is_no_gap():
    result = verify.load_result(DATA / "release-2/driven.json")
    steady, transient = (
        result.studies[0].model_copy(update={"features": features})
        for features in (("steady",), ("transient", "variable-capacity"))
    )
    with_steady, with_transient = by_pair(result.model_copy(update={"studies": (steady, transient)}))[
        "variable-capacity"
    ]
    assert (with_steady, with_transient.verdict) == (False, "pass")
