import csv
import shutil
import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import verify
from analytic import Wall
from benchmarks import walls
from meshes import read_mesh
from tests.support import DATA, reference_names
from verify.cases.catalogue import BENCHMARKS, CASES, SUITE
from verify.cases.features import features
from verify.literature.benchmarks import benchmark
from verify.result import FEATURES

PIPE = """
problem = "wall"
shape = "cylinder"
inner_radius = 0.05
layers = [{ thickness = 0.02, conductivity = [5.0, -0.002] }, { thickness = 0.03, conductivity = [0.5, 0.001] }]
inner = { film_coefficient = 400.0, fluid_temperature = 900.0 }
[outer]
film_coefficient = 8.0
fluid_temperature = 293.15
radiation_coefficient = 4.5e-8
surroundings_temperature = 283.15
"""
BUILT_IN = CASES.titles()


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.long] * ("varying" in name))
        for name in reference_names("wall")
        if name not in BUILT_IN
    ],
)
def test_the_reference_cases_that_are_not_built_in_pass(name):
    assert verify.run(DATA / "reference" / f"{name}.toml").verdict == "pass"


def test_the_benchmarks_have_their_exact_values_and_four_are_misprinted():
    ours = [
        (name, known, printed)
        for name in BENCHMARKS.titles()
        for known in [benchmark(name)]
        for printed in known.printed
    ]
    exact = {(name, *printed.point, printed.t): known.exact(printed) for name, known, printed in ours}
    for row in csv.DictReader((DATA / "reference" / "benchmark-targets.csv").read_text().splitlines()):
        assert exact[row["case"], *(float(row[x]) for x in "xyzt")] == pytest.approx(float(row["exact"]), rel=1e-13)
    off = {name for name, known, printed in ours if known.is_off(printed)}
    assert off == {"ansys-vm102", "ansys-vm110", "ansys-vm113", "sfpe-case-6"}


def test_a_benchmarks_report_cites_it_and_a_changed_copy_is_no_benchmark(cli):
    assert "printed 36.60" in cli("run", "nafems-t3").stdout
    page = Path("report/report.html").read_text("utf-8")
    assert all(words in page for words in ("Source: NAFEMS T3", "36.60<", "36.603116"))
    Path("mine.toml").write_text(BENCHMARKS.text("nafems-t3").replace("35.0", "36.0"), encoding="utf-8")
    assert not verify.run("mine.toml").targets


def test_the_quick_suite_has_every_quick_feature_and_the_list_filters_by_them(cli, refusal):
    covered = {feature for name in SUITE for feature in features(verify.load_case(name))}
    assert covered == FEATURES.keys() - {"variable-capacity"}
    listed = cli("list", "--feature", "radiation", "--feature", "sphere").stdout
    assert [word for word in listed.split() if word in BUILT_IN] == ["manufactured-sphere", "aster-tpnv01"]
    assert "did you mean contact" in refusal("list", "--feature", "contacts")


@pytest.mark.parametrize(
    ("name", "model", "path", "cause"),
    [
        ("wall-fuel-pin", "line", ("layers", 1, "conductivity"), "layers[1].conductivity"),
        ("wall-fuel-pin", "plane", ("layers", 1, "contact_conductance"), "layers[1].contact_conductance"),
        ("wall-fuel-pin", "axisymmetric", ("layers", 0, "source"), "layers[0].source"),
        ("wall-radiating-pipe", "line", ("layers", 1, "conductivity", 1), "layers[1].conductivity[1]"),
        ("aster-tpnv01", "axisymmetric", ("inner", "radiation_coefficient"), "inner.radiation_coefficient"),
        ("nafems-t3", "plane", ("outer", "temperature", "amplitude"), "outer.temperature.amplitude"),
        ("block-billet", "axisymmetric", ("conductivity",), "conductivity"),
    ],
)
def test_a_planted_mistake_is_caught_and_named(name, model, path, cause):
    case, element = verify.load_case(name).with_options(model=model), "P1" if model == "line" else "Q1"
    right, wrong = (walls.nodal_study(case, element, path, factor) for factor in (1.0, 1.05))
    assert (right.verdict, wrong.verdict) == ("pass", "fail")
    assert right.resolving_power[cause] < 0.05
    assert {one.cause: one.factor for one in wrong.diagnosis}[cause] == pytest.approx(1.05, abs=3e-3)
    assert wrong.diagnosis[0].cause == cause or cause in wrong.diagnosis[0].indistinguishable_from


def volumes(count, contact=200.0):
    """The furnace wall in steady state by resistances in a row: x and T on both sides of every cell."""
    widths, k = np.repeat([0.115, 0.1, 0.006], count) / count, np.repeat([1.3, 0.15, 45], count)
    drops = np.ravel([(np.arange(3 * count) == 2 * count) / contact, widths / k], "F")
    x = np.cumsum(np.ravel([0 * widths, widths], "F"))
    return x, 1100 - 1080 * (1 / 60 + np.cumsum(drops)) / (1 / 60 + drops.sum() + 1 / 12)


def test_the_two_nodes_of_a_contact_are_no_repeats_in_any_order():
    levels = [(x[::-1], values[::-1]) for x, values in map(volumes, (4, 8, 16))]
    study = verify.assert_order("wall-furnace", levels, order=2, time="steady")
    assert [level.dofs for level in study.levels] == [14, 26, 50]
    with pytest.raises(AssertionError, match=r"layers\[2\].contact_conductance 10.0 % higher"):
        verify.assert_order("wall-furnace", [volumes(n, 220.0) for n in (4, 8, 16)], order=2, time="steady")


def test_a_slab_is_found_along_any_axis_and_a_square_that_is_turned_is_refused():
    def level(count, width):
        along, other = (grid.ravel() for grid in np.meshgrid(np.linspace(0, 1, count), np.linspace(0, width, count)))
        return np.c_[other, along], 100 - 50 * along - 50 * along**2

    assert verify.assert_order("toptan-slab-1", [level(n, 0.3) for n in (5, 9, 17)], order=3).placement.axis == "y"
    squares = [level(n, 1) for n in (5, 9, 17)]
    with pytest.raises(verify.InputError, match="--axis x or --axis y"):
        verify.assert_order("toptan-slab-1", squares, order=3)
    assert verify.assert_order("toptan-slab-1", squares, order=3, axis="y").verdict == "pass"


@pytest.mark.parametrize(
    ("name", "model", "element"),
    [
        *(("wall-furnace", model, "P1") for model in ("line", "plane", "axisymmetric", "solid")),
        *(("toptan-sphere-5", "solid", element) for element in ("Q1", "P1")),
        ("toptan-sphere-3", "line", "P3"),
        ("toptan-sphere-3", "axisymmetric", "P2"),
        ("wall-radiating-pipe", "solid", "Q2"),
    ],
)
def test_every_model_that_the_symmetry_allows_passes(name, model, element):
    assert verify.run(name, model=model, elements=[element]).verdict == "pass"


def test_a_solid_sphere_is_meshed_whole_with_cells_that_face_outwards(tmp_path):
    for element in ("Q1", "P1"):
        mesh = read_mesh(verify.export_meshes("toptan-sphere-5", tmp_path, element=element, levels=1, model="solid")[0])
        corners = mesh.points[mesh.blocks[0].nodes[:, [0, 1, 3, 4] if element == "Q1" else slice(4)]]
        assert (np.linalg.det(corners[:, 1:] - corners[:, :1]) > 0).all()
        assert np.linalg.norm(mesh.points[mesh.free_facets], axis=2) == pytest.approx(1)
        assert len(mesh.boundaries["outer"]) == len(mesh.free_facets)


def test_each_layer_and_each_side_of_a_contact_has_a_name(tmp_path):
    gmsh, deck, exodus = (
        verify.export_meshes("wall-furnace", tmp_path, levels=1, format=f)[0] for f in ("gmsh", "inp", "e")
    )
    for name in ("region0", "region2", "inner", "outer", "contact2_inner", "contact2_outer"):
        assert f'"{name}"' in gmsh.read_text()
        assert f"={name}\n" in deck.read_text()
    with netCDF4.Dataset(exodus) as file:
        assert netCDF4.chartostring(file["eb_names"][:]).tolist() == ["region0", "region1", "region2"]


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("tube-boiler", {"source": "[1e6]"}, 'source, but problem = "wall"'),
        ("tube-boiler", {"initial_temperature": 20}, 'initial_temperature, but problem = "wall"'),
        ("tube-boiler", {"outer_film_coefficient": 20}, 'problem = "wall"'),
        ("rod-fuel", {"film_coefficient": "inf"}, 'fixed temperature (film_coefficient = inf), but problem = "wall"'),
        ("tube-boiler", {"density": None}, "density is missing"),
        ("wall-sine-slab", {"times": "[inf]"}, "no steady state"),
        (
            "wall-sine-slab",
            {"outer": "{temperature = {mean = 0, amplitude = 1}}"},
            "outer.temperature.period is missing",
        ),
        ("wall-sine-slab", {"outer": "{flux = [[1, 2]]}"}, "outer.flux must start at t = 0"),
        ("wall-sine-slab", {"outer": '{flux = "3 W"}'}, "outer.flux must be a number"),
        ("wall-sine-slab", {"outer": "{film_coeficient = 3}"}, "did you mean film_coefficient"),
        ("wall-sine-slab", {"outer": "{film_coefficient = 3}"}, "fluid_temperature is missing"),
        ("wall-sine-slab", {"inner": None}, "inner is missing"),
        ("block-brick", {"conductivity": "[1, 2]"}, "one entry for each of the 3 axes"),
    ],
)
def test_a_faulty_case_is_told_its_mend(name, changes, words, case_file, refusal):
    assert words in refusal("exact", case_file(name, **changes))


def test_a_steady_tube_needs_no_heat_capacity(case_file):
    assert verify.run(case_file(density=None, specific_heat=None, times=None), levels=3).verdict == "pass"


def test_the_history_of_a_face_may_be_a_file(case_file):
    (case := case_file("wall-sine-slab", outer='{temperature = "gas.csv"}')).with_name("gas.csv").write_text(
        "t;T\n0;0\n9;4,5"
    )
    assert verify.load_case(case).problem.constants.outer.temperature == ((0, 0), (9, 4.5))


@pytest.mark.long
@pytest.mark.parametrize("seed", range(6))
def test_random_walls(seed):
    trial = walls.trial(seed)
    assert trial.run == "pass", trial.reason
    assert trial.checked.verdict == "fail", f"{trial.wrong} × {trial.factor} was not caught"
    assert trial.wrong in [cause.cause for cause in trial.checked.diagnosis]


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
def test_calculix_passes_a_layered_cylinder_with_radiation_and_not_with_a_wrong_emissivity(cli, cli_json):
    Path("pipe.toml").write_text(PIPE)
    Path("wrong.toml").write_text(PIPE.replace("4.5e-8", "4.95e-8"))
    meshes, results = cli("mesh", "pipe.toml", "--levels", 3, "--format", "calculix").stdout.split(), []
    for case in ("pipe.toml", "wrong.toml"):
        subprocess.run(
            [sys.executable, DATA.parent.parent / "examples" / "calculix_wall.py", case, *meshes], check=True
        )
        results += cli_json("check", "pipe.toml", *Path("meshes").glob("*.frd"), "--order", 2)["studies"]
    assert [study["verdict"] for study in results] == ["pass", "fail"]
    assert "outer.radiation_coefficient" in [cause["cause"] for cause in results[1]["diagnosis"]]


@pytest.mark.parametrize("t", [1e-4, 2e-3, 0.05])
def test_a_point_that_the_heat_has_not_reached_with_k_of_t(t):
    layer = {"thickness": 0.1, "conductivity": [20, 0.02], "density": 8000, "specific_heat": [400, 0.4]}
    wall = Wall(shape="slab", layers=[layer], initial_temperature=700, inner={"flux": 0}, outer={"temperature": 300})
    assert [wall.temperature(x, t=t) for x in np.linspace(0, 0.09, 10)] == pytest.approx([700] * 10)
