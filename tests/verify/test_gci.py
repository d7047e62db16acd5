from pathlib import Path

import numpy as np
import pytest

import verify


def test_nasas_example_as_a_spreadsheet_saves_it(cli_json):
    Path("grids.csv").write_bytes(
        "Study 7\nGrid;h [mm];Recovery\nmid;2;0,96854\nfine;1;0,97050\ncoarse;4;0,96178\n".encode("utf-16")
    )
    (found,) = cli_json("gci", "grids.csv")["quantities"]
    assert found["name"] == "Recovery"
    assert (found["order"], 100 * found["gci_fine"]) == pytest.approx((1.786170, 0.103083), abs=6e-7)
    assert found["extrapolated"] == pytest.approx(0.97130, abs=6e-6)
    assert found["asymptotic_ratio"] == pytest.approx(1.002, abs=6e-4)
    assert found["least_squares"] is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("h,f\n1,2\n", "at least 2"),
        ("h,f\n1,2\n1,3\n2,4\n", "no two the same"),
        ("cells,f\n1,2\n4,3\n16,4\n", "--dim"),
        ("h,f,g\n1,2,(5)\n2,3,(6)\n4,5,(9)\n", "line 2, column g"),
        ("seed,f\n1,2\n2,3\n4,4\n", "h or cells"),
        ("h,f\n1,2\n2,\n4,4\n", "line 3"),
    ],
)
def test_bad_tables(text, message, refusal):
    Path("grids.csv").write_text(text)
    assert message in refusal("gci", "grids.csv")


def test_a_study_sets_the_band_beside_the_true_error(case_file):
    peak, flow = verify.run(case_file(times="[inf]"), elements=["Q1"]).quantities
    assert peak.exact == pytest.approx(104.10902982517241)
    assert flow.exact == pytest.approx(206000 * 2 * np.pi * 0.019)  # all that enters must leave
    assert peak.covered
    assert flow.covered
