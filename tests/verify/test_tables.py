"""Tables, workbooks and frames as people and programs really write them."""

import re
import zipfile
from pathlib import Path

import meshio
import numpy as np
import pytest
import xlsxwriter

import verify
from analytic import Tube
from benchmarks.writers import Ring
from tests.support import reference, solved_levels
from verify.sources.files.result_file import ResultFile, Wanted

# The result is 10 + 6400/cells in two dimensions, so its limit is 10 and its order 2.
STUDIES = {
    "film coefficient": "cells,h (W/m2K),T\n100,801,74\n400,800.2,26\n1600,800.05,14\n",
    "totals": "cells,T\n100,74\n400,26\n1600,14\n2100,114\n",
    "named totals": "Mesh,Elements,T\na,100,74\nb,400,26\nc,1600,14\nTotal,2100,114\n",
    "costs and changes": "Element size (mm);Nodes;T;Change (%);Run time (s)\n"
    "4;121;74;;1\n2;441;26;-64,9;3\n1;1681;14;-46,2;9\n",
    "along one side": "nx,ny,T\n10,10,74\n20,20,26\n40,40,14\n",
    "millions": "Cells (millions),T\n0.1,74\n0.4,26\n1.6,14\n",
    "no header": "0.4 74\n0.2 26\n0.1 14\n",
    "a column for each grid": "Mesh,coarse,medium,fine\ncells,100,400,1600\nT,74,26,14\n",
    "a row of zeros": "time,h,T\n0,0,0\n1,0.4,74\n2,0.2,26\n3,0.1,14\n",
    "thousands": "Elements;T\n1 000;74\n4 000;26\n16\u202f000;14\n",
    "markdown": "# Study\n\n| Cells | **T** |\n|--:|:--|\n| 100 | 74 |\n| 400 | 26 |\n| 1600 | 14 |\n\nIt converges.\n",
}


@pytest.mark.parametrize("name", STUDIES)
def test_mesh_studies(name, cli_json):
    Path("a.txt").write_text(STUDIES[name], encoding="utf-8")
    found = {one["name"]: one for one in cli_json("gci", "a.txt", "--dim", 2)["quantities"]}
    assert found.keys() <= {"T", "column 2", "h (W/m2K)"}
    result = found.get("T") or found["column 2"]
    assert (result["extrapolated"], result["order"]) == pytest.approx((10, 2))


def test_what_is_left_out_is_said_and_can_be_asked_for(cli_json, refusal):
    Path("a.csv").write_text("seed,T,iterations\n4,74,19\n2,26,7\n1,14,4\n")
    assert "--size" in refusal("gci", "a.csv")
    assert "iterations is taken for a run time" in str(cli_json("gci", "a.csv", "--size", "seed")["findings"])
    (found,) = cli_json("gci", "a.csv", "--size", "seed", "--column", "iterations")["quantities"]
    assert found["extrapolated"] == pytest.approx(3)


def test_columns_from_python_follow_the_same_rules():
    (found,) = verify.gci({"level": [0, 1, 2], "h": np.array([4, 2, 1]), "T": [74, 26, 14]}).quantities
    assert (found.name, found.extrapolated) == ("T", pytest.approx(10))


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number + 2, 1, row)


def test_workbooks_and_their_sheets(cli_json, refusal):
    study = [["Mesh study"], ["h", "T"], [4, 74], [2, 26], [1, 14]]
    workbook("one.xlsx", notes=[["by hand"]], study=study)
    workbook("two.xlsx", first=[["h", "T"], [1, 2], [3, 4]], study=study)
    assert "two.xlsx#first" in refusal("gci", "two.xlsx")
    for name in ("one.xlsx", "two.xlsx#study"):
        assert cli_json("gci", name)["quantities"][0]["extrapolated"] == pytest.approx(10)


def test_a_workbook_that_unpacks_beyond_the_limit(refusal):
    with zipfile.ZipFile("a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book, book.open("a", "w") as part:
        for _ in range(513):
            part.write(bytes(2**20))
    assert "limit" in refusal("gci", "a.xlsx")


def test_a_table_of_a_case_may_be_a_file(case_file, tmp_path):
    workbook(tmp_path / "load.xlsx", load=[["Factor", "Time (s)"], [0, 0], [1, 2.5]])
    case = verify.load_case(case_file(flux_history='"load.xlsx"'))
    assert case.problem.constants.flux_history == ((0, 0), (2.5, 1))
    assert [Path(source.name).name for source in case.inputs] == ["case.toml", "load.xlsx"]


def test_the_time_of_a_point(cli, refusal):
    Path("a.csv").write_text("X,Y,T\n0.017,0,300\n")
    assert "time or a temperature" in refusal("exact", "tube-boiler", "--points", "a.csv")
    Path("a.csv").write_text("x/m,y/m,t/s\n0.017,0,1.5\n")
    assert [row.split(",")[2] for row in cli("exact", "tube-boiler", "--points", "a.csv").stdout.split()] == [
        "t",
        "1.5",
    ]


# In each, T = t (x + 10) at x = 1, 2 and 3.
REPORTS = {
    "pages joined by node": """LIST ALL SELECTED NODES\n
 NODE X Y Z\n 7 1.0 0.0 0.0\n 8 2.0 0.0 0.0\n
 NODE X Y Z\n 9 3.0 0.0 0.0
\n LOAD STEP=  1  SUBSTEP=  4\n TIME=  2.0000  LOAD CASE=  0\n\n NODE  TEMP\n 9 26.0\n 7 22.0\n 8 24.0
\n MAXIMUM ABSOLUTE VALUES\n NODE  9\n VALUE  26.0\n""",
    "header on two lines, and a footer": """Frame: Increment  4: Step Time =  2.000\n
 Node Label  COORD.COOR1  COORD.COOR2  NT11\n  @Loc 1  @Loc 1  @Loc 1\n----------
 1 1. 0. 22.\n 2 2. 0. 24.\n 3 3. 0. 26.
\n Minimum 1. 0. 22.\n At Node 1 1 1\n Total 6. 0. 72.\n""",
    "times in titles": "% Length unit:  m\n% x   y   T (K) @ t=1   T (K) @ t=2\n1 0 11 22\n2 0 12 24\n3 0 13 26\n",
    "repeated columns": "nodenumber, x-coordinate, y-coordinate, temperature, x-coordinate, time\n"
    + "".join(f"{x}, {x}, 0, {2 * x + 20}, {x}, 2\n" for x in (1, 2, 3)),
}


@pytest.mark.parametrize("name", REPORTS)
def test_reports_of_solvers(name, tmp_path):
    (tmp_path / "a.txt").write_text(REPORTS[name])
    samples, note = ResultFile.open(tmp_path / "a.txt", Wanted()).load(2)
    assert sorted(zip(samples.points[:, 0], samples.values[:, 0], strict=True)) == [(1, 22), (2, 24), (3, 26)]
    assert "stamped 2," in note


def write_iterations(last_but_one):
    for k, (points, values) in enumerate(solved_levels("tube-boiler", "Q1", np.inf)):
        rows = np.c_[points, values + last_but_one, values]
        np.savetxt(f"L{k}.csv", rows, delimiter=",", header="x,y,T @ t=100,T @ t=200", comments="")
    return "check", "tube-boiler", *sorted(Path().glob("L?.csv")), "--order", 2


@pytest.mark.parametrize(("change", "warned"), [(0, False), (1, True)])
def test_a_steady_result_is_its_last_frame(change, warned, cli_json, refusal):
    command = write_iterations(change)
    assert "--time" in refusal(*command)
    (study,) = cli_json(*command, "--time", "steady")["studies"]
    assert study["verdict"] == "pass"
    assert "last frame stamped 200" in study["notes"][0]
    assert any("may not be steady" in note for note in study["notes"]) == warned


def test_a_frame_by_its_number(cli_json, refusal):
    command = *write_iterations(1), "--time", "steady", "--frame"
    assert [cli_json(*command, number)["verdict"] for number in (1, 2, -1)] == ["fail", "pass", "pass"]
    assert "from 1 to 2" in refusal(*command, 3)


@pytest.mark.parametrize("own", ["nodes", "cells"])
def test_the_solvers_own_values_are_taken(own, cli_json):
    exact = Tube(**reference("tube-boiler")[0]).temperature
    ring = Ring.of(np.linspace(0.015, 0.019, 5), 32, lambda r, phi: exact(r, phi, np.inf))
    x, y, _ = ring.points[ring.quads].mean(axis=1).T
    in_cells = (
        ring.values[ring.quads].mean(axis=1) if own == "nodes" else exact(np.hypot(x, y), np.arctan2(y, x), np.inf)
    )
    meshio.Mesh(ring.points, [("quad", ring.quads)], {"T": ring.values}, {"T": [in_cells]}).write("a.vtu")
    command = "check", "tube-boiler", "a.vtu", "--order", 2, "--time", "steady"
    assert re.match(rf"The field T (at|in) {own},.*derived", cli_json(*command)["studies"][0]["notes"][0])
    assert cli_json(*command, "--field", "T (cells)")["studies"][0]["levels"][0]["dofs"] == len(ring.quads)


def test_steps_in_an_array():
    with pytest.raises(verify.InputError, match="2 steps for 1 files"):
        verify.check("tube-boiler", ["a.vtu"], order=1, time_steps=np.array([0.1, 0.2]))
