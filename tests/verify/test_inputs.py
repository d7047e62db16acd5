import io
from pathlib import Path

import numpy as np
import pytest

from tests.support import DATA, case_text, reference, reference_names
from verify import load_case
from verify.cases.catalogue import CASES


def read_csv(text):
    return np.atleast_1d(np.genfromtxt(io.StringIO(text), delimiter=",", names=True))


@pytest.mark.parametrize("name", reference_names())
def test_exact_reproduces_the_references_within_its_estimate(name, cli):
    _, expected = reference(name)
    place = expected.dtype.names[: expected.dtype.names.index("t") + 1]
    fields = expected.dtype.names[len(place) :]
    stem = DATA / "reference" / name
    outcome = cli("exact", f"{stem}.toml", "--points", f"{stem}.csv", *(f"--field={field}" for field in fields))
    found = read_csv(outcome.stdout)
    assert found.dtype.names == (*place, *(field + end for field in fields for end in ("", "_error")))
    for field in fields:
        scale = max(np.abs(expected[other]).max() for other in fields if other == field or "shear_stress" in fields)
        assert np.all(np.abs(found[field] - expected[field]) <= found[f"{field}_error"] + 1e-30 * scale)
        assert found[f"{field}_error"].max() <= (1e-7 if name == "tube-half-cosine" else 1e-11) * scale


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("x,y,t\n0.019,0,2.25\n", "utf-8-sig"),
        ("X\tY\tTIME\r\n0.019\t0\t2.25\r\n", "utf-16"),
        ("Messpunkte 1 und 2, Rohr Ø38\n\nx [m];y [m];t [s];Ort\n;;;\n0,019;0;2,25;außen\n\n", "cp1252"),
        ("% Model: tube\n% r   phi (deg)   time\n  1.9D-02  360  2.25\n", "ascii"),
        ('sep=,\n"name","x","y","t","T"\n"A, top","0,019","0","2,25",7\n', "ascii"),
        ("x y t\n0,019 0,0 2,25\n", "ascii"),
        ("x,y,t\n(m),(m),(s)\n0.0190000000001,0,2.25,\n", "ascii"),
    ],
)
def test_points_as_people_save_them(text, encoding, cli):
    Path("points.txt").write_bytes(text.encode(encoding))
    found = read_csv(cli("exact", "tube-boiler", "--points", "points.txt").stdout)
    assert found["temperature"] == pytest.approx([63.082311714623714], abs=1e-9)


def test_points_without_times_take_the_cases(cli):
    Path("points.csv").write_text("r,phi\n0.019,0\n")
    assert read_csv(cli("exact", "tube-boiler", "--points", "points.csv").stdout)["t"].tolist() == [
        0.0225,
        0.45,
        2.25,
        np.inf,
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n0.017,0\n19,0\n", "line 3: the point at r = 19 is outside"),
        ("x,y,t\n0.017,0,-1\n", "line 2: t = -1 is negative"),
        ("x,y\n0.017,0\n0.017,nan\n", "line 3, column y: 'nan' is not a finite"),
        ("x,y\n0.017,\n0.017,0\n", "line 2: a value is missing"),
        ("x,y\nn/a,0\n0.017,0\n", "line 2: a value is missing"),
        ("x,y\n0,017,0,001\n", "semicolons"),
        ("x,y\n0.017,0\n#DIV/0!,0\n", "line 3, column x"),
        ("a,b\n0.017,0\n", "x, y or r, phi"),
        ("x,y,T\n0.017,0,20\n", "time or a temperature"),
        ("", "empty"),
    ],
)
def test_bad_points(text, message, refusal):
    Path("points.csv").write_text(text)
    line = refusal("exact", "tube-boiler", "--points", "points.csv")
    assert "points.csv" in line
    assert message in line


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_cases_as_people_save_them(encoding, tmp_path):
    (tmp_path / "saved.toml").write_bytes(("# 20 °C\n" + case_text()).replace("\n", "\r\n").encode(encoding))
    assert load_case(tmp_path / "saved.toml").problem.constants == load_case("tube-boiler").problem.constants


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"conductivity": None, "conductivty": 40}, "unknown key conductivty; did you mean conductivity?"),
        ({"times": None, "time": "[1]"}, "did you mean times?"),
        ({"density": None}, "density is missing"),
        ({"times": None}, "times is missing"),
        ({"inner_radius": 0.02}, "inner_radius (0.02) must be less than outer_radius"),
        ({"conductivity": -1}, "conductivity must be greater than 0"),
        ({"conductivity": "nan"}, "conductivity must be a number, not NaN"),
        ({"conductivity": '"40 W/mK"'}, "conductivity must be a number"),
        ({"conductivity": "40,5"}, "write decimals with a point"),
        ({"flux_cos": 1000}, "flux_cos must be a list"),
        ({"times": "[1, -1]"}, "times[1] must be greater than or equal to 0"),
        ({"film_coefficient": 0}, "no steady state"),
        ({"problem": '"tub"'}, "did you mean tube?"),
        ({"study": "{level = 3}"}, "unknown key study.level; did you mean levels?"),
        ({"density": None, "study": "{density = 1}"}, "move it above"),
        ({"study": "{levels = 15}"}, "GB of memory"),
        ({"study": '{element = "P9"}'}, "not an element"),
    ],
)
def test_bad_cases(changes, message, refusal, case_file):
    line = refusal("run", case_file(**changes))
    assert "case.toml" in line
    assert message in line
    assert not Path("report").exists()


@pytest.mark.parametrize("name", CASES.titles())
def test_init_prints_the_case_that_list_names(name, cli):
    assert name in cli("list").stdout
    Path("mine.toml").write_bytes(cli("init", name).stdout_bytes)
    assert load_case("mine.toml").problem.constants == load_case(name).problem.constants
