"""Nothing of the user's is lost, and no mishap looks like a verdict."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import meshio
import pytest

from tests.support import DATA

RUN = ("run", "rod-fuel", "--element", "Q1", "--levels", 1)


def snapshot():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.fixture
def gci(cli):
    Path("a.csv").write_text("h,f\n1,1.01\n2,1.04\n4,1.16\n")
    Path("b.csv").write_text("h,g,k\n1,2.01,3.01\n2,2.04,3.04\n4,2.16,3.16\n")
    return lambda *arguments: cli("gci", *arguments)


def test_an_input_among_the_earlier_reports_files_stays(cli):
    cli(*RUN)
    mesh = Path("report/meshes/rod-fuel-Q1-L0.msh")
    before = mesh.read_bytes()
    assert cli("run", "rod-fuel", "--mesh", mesh).exit_code == 3
    assert mesh.read_bytes() == before


@pytest.mark.parametrize("name", ["report.html", "result.json", "tables/0-quantities.csv", ".heatverify"])
@pytest.mark.parametrize("after_a_report", [False, True])
def test_a_file_that_is_not_ours_is_not_overwritten(name, after_a_report, gci):
    if after_a_report:
        gci("b.csv")
    Path("report", name).parent.mkdir(parents=True, exist_ok=True)
    Path("report", name).write_text("mine")
    before, outcome = snapshot(), gci("a.csv")
    assert (outcome.exit_code, snapshot()) == (2, before)
    assert name in outcome.stderr


def test_only_unchanged_files_of_the_earlier_report_are_removed(gci):
    gci("b.csv")
    edited, untouched = sorted(Path("report/tables").glob("*estimates-k.*"))[:2]
    edited.write_text("my notes")
    assert gci("a.csv").exit_code == 0
    assert (edited.read_text(), untouched.exists()) == ("my notes", False)


def test_a_table_of_the_report_is_not_overwritten_when_it_is_the_input(gci):
    gci("a.csv")
    (table,) = Path("report/tables").glob("*grids.csv")
    before = table.read_bytes()
    assert gci(table, "--order", 3).exit_code == 0
    assert table.read_bytes() == before


def test_a_released_report_is_rendered_in_place_and_replaced(cli, gci):
    Path("report").mkdir()
    stored = Path(shutil.copy(DATA / "format-1" / "gci.json", "report/result.json"))
    assert cli("report", stored).exit_code == 0
    assert Path("report/report.html").exists()
    assert stored.read_bytes() == (DATA / "format-1" / "gci.json").read_bytes()
    Path("report/.heatverify").unlink()
    assert gci("a.csv").exit_code == 0


@pytest.fixture
def unledgered(gci):
    """A report as release 0.1.0 left it, with no record of what its files held."""
    gci("b.csv")
    Path("report/.heatverify").unlink()


@pytest.mark.parametrize("rendered_again", [False, True])
@pytest.mark.usefixtures("unledgered")
def test_edits_to_a_report_without_a_ledger_are_kept(rendered_again, cli, gci):
    edited = {path: path.read_bytes() + b"\n \n" for path in Path("report").rglob("*.*")}
    assert {path.suffix for path in edited} == {".csv", ".md", ".tex", ".svg", ".html", ".json"}
    for path, data in edited.items():
        path.write_bytes(data)
    if rendered_again:
        assert "earlier1" in cli("report", "report/result.json").stderr
    outcome = gci("a.csv")
    assert (outcome.exit_code, "is kept here" in outcome.stderr) == (0, True)
    assert "is kept here" not in gci("b.csv").stderr
    assert {*edited.values()} <= {path.read_bytes() for path in Path("report").glob("earlier?/**/*.*")}


def test_a_junit_file_without_a_seal_is_kept(gci):
    text = '<testsuites><testsuite name="heatverify"><!-- mine --></testsuite></testsuites>\n'
    Path("junit.xml").write_text(text, newline="")
    assert gci("a.csv", "--no-report", "--junit", "junit.xml").exit_code == 0
    assert Path("junit.xml-earlier1").read_text() == text


@pytest.mark.parametrize("ledger", [True, False])
@pytest.mark.parametrize("failing", [1, 4, 15, 25])
def test_a_write_that_fails_half_way_changes_nothing(failing, ledger, gci, monkeypatch):
    gci("b.csv")
    if not ledger:
        Path("report/.heatverify").unlink()
    before, moves, move = snapshot(), iter(range(1, 1000)), Path.replace

    def flaky(source, target):
        if next(moves) == failing:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return move(source, target)

    monkeypatch.setattr(Path, "replace", flaky)
    assert (gci("a.csv").exit_code, snapshot()) == (74, before)


@pytest.mark.parametrize("format", ["gmsh", "vtu", "xdmf", "exodus", "inp"])
def test_exported_meshes_are_replaced_until_the_user_changes_them(format, cli, case_file, refusal):
    def command(time):
        return "mesh", case_file(times=time), "--levels", 1, "--format", format

    path = Path(cli(*command(1)).stdout.strip())
    first = path.read_bytes()
    assert cli(*command(0.01)).exit_code == 0
    assert path.read_bytes() != first
    assert format == "inp" or len(meshio.read(path, "gmsh" if format == "gmsh" else None).points)
    path.write_bytes(path.read_bytes() + b"*STEP\n")
    assert "changed since" in refusal(*command(1))


def test_junit_replaces_only_its_own(gci):
    assert [gci(name, "--no-report", "--junit", "junit.xml").exit_code for name in ("a.csv", "b.csv")] == [0, 0]
    before = snapshot()
    assert (gci("a.csv", "--no-report", "--junit", "a.csv").exit_code, snapshot()) == (2, before)


@pytest.mark.parametrize("arguments", [["--help"], ["list"], ["exact", "rod-fuel"], ["gci", "a.csv", "--no-report"]])
def test_a_closed_pipe_and_a_full_disk_are_no_verdicts(arguments, gci):
    def ending(stdout):
        done = subprocess.run([sys.executable, "-m", "verify", *arguments], stdout=stdout, stderr=subprocess.PIPE)
        return done.returncode, len(done.stderr.splitlines())

    reader, writer = os.pipe()
    os.close(reader)
    assert ending(writer) == (141, 0)
    os.close(writer)
    if Path("/dev/full").exists():
        with Path("/dev/full").open("w") as full:
            assert ending(full) == (74, 1)
