import contextlib
import csv
import shutil
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest

import fem
import verify
from fem.assembly import assemble
from fem.cells import nodal_average
from fem.elasticity import deform
from fem.model import Mechanics
from fem.stepping import METHODS, march
from meshes import annulus, write_fields, write_mesh
from meshes.cells import ELEMENTS
from tests.support import DATA, solved_levels
from verify.sources.solver.model import conduction

SOLVERS = DATA / "solvers"
MAX_ERRORS = dict(list(csv.reader((SOLVERS / "errors.csv").read_text().splitlines()))[1:])


def series(pattern):
    return sorted(SOLVERS.glob(pattern))


@pytest.mark.parametrize("name", MAX_ERRORS)
def test_published_max_errors(name):
    result = verify.check("tube-boiler", [SOLVERS / name], order=2, time=2.25 if "transient" in name else "steady")
    assert result.verdict == "inconclusive"
    assert result.studies[0].levels[0].errors.max == pytest.approx(float(MAX_ERRORS[name]), rel=5e-3)


@pytest.mark.parametrize(
    ("pattern", "options", "verdict", "cause"),
    [
        ("steady_cps4_L?.frd", [], "pass", None),
        ("transient_p1_L?.xdmf", [], "pass", None),
        ("steady_half_quad_L?.tsv", ["--time", "steady"], "pass", None),
        ("MISTAKE_k*.frd", [], "fail", "conductivity"),
        ("MISTAKE_backward*.xdmf", ["--time", 2.25], "fail", "order_loss time_step"),
    ],
)
def test_verdicts_on_real_solvers(pattern, options, verdict, cause, cli_json):
    files = series(pattern)
    (study,) = cli_json("check", "tube-boiler", files[1], files[2], files[0], "--order", 2, *options)["studies"]
    assert study["verdict"] == verdict
    assert [level["source"] for level in study["levels"]] == list(map(str, files))
    assert [found["cause"] for found in study["diagnosis"]] == (cause.split() if cause else [])
    assert cause != "conductivity" or study["diagnosis"][0]["factor"] == pytest.approx(1.02, abs=2e-3)


def test_superconvergence_passes_with_a_note():
    (study,) = verify.check("tube-boiler", series("steady_cps4_L?.frd"), order=1).studies
    assert study.verdict == "pass"
    assert any("beats the expected" in note for note in study.notes)


@pytest.mark.parametrize("digits", ["%.5e", "%.3f", "float32"])
def test_the_precision_of_a_file_is_never_a_failure(digits, tmp_path):
    for level, (points, values) in enumerate(solved_levels("tube-boiler", "Q4", np.inf)):
        rows = np.column_stack([points, values])
        rows, style = (rows.astype(np.float32), "%.18e") if digits == "float32" else (rows, digits)
        np.savetxt(tmp_path / f"{level}.txt", rows, ["%.17g", "%.17g", style])
    (study,) = verify.check("tube-boiler", tmp_path.glob("*.txt"), order=5, time="steady").studies
    assert study.verdict == "inconclusive"
    assert study.diagnosis[0].cause == "precision_floor"


@pytest.mark.parametrize(
    ("header", "row", "encoding"),
    [
        ("Ergebnis, Netz 2\nNr;X [mm];Y [mm];Temperatur [°C]\n", "{k};{x};{y};{v}", "utf-16"),
        ("% Model: tube\n% x    y    T (K) @ t=2.25\n", "  {x}  {y}  {v}", "utf-8"),
        ('"T","Points:0","Points:1","Points:2"\n', "{v},{x},{y},0", "utf-8-sig"),
        ("x,y,t,T\n", "{x},{y},1,0\n{x},{y},2.25,{v}", "ascii"),
        ("", "{x} {y} 0 {v}", "ascii"),
    ],
)
def test_tables_as_programs_save_them(header, row, encoding, tmp_path):
    points, values = solved_levels("tube-boiler", "Q1", 2.25)[0]
    lines = [
        row.format(k=k, x=1e3 * x, y=1e3 * y, v=f"{v:.15E}".replace("E", "D"))
        for k, (x, y, v) in enumerate(np.c_[points, values])
    ]
    text = "\r\n".join(lines)
    (tmp_path / "a.csv").write_bytes((header + (text.replace(".", ",") if ";" in row else text)).encode(encoding))
    (study,) = verify.check("tube-boiler", [tmp_path / "a.csv"], order=2, time=2.25, length_scale=1e-3).studies
    exact = verify.load_case("tube-boiler").problem.constants.temperature(
        np.hypot(*points.T), np.arctan2(*points.T[::-1]), 2.25
    )
    assert study.levels[0].errors.max == pytest.approx(np.abs(values - exact).max(), rel=1e-9)


@pytest.mark.parametrize(("case", "t"), [("disc-stepped", 300), ("rod-fuel", np.inf), ("shell-growing", 500)])
def test_the_pytest_helper_serves_every_problem(case, t):
    levels = solved_levels(case, "Q1", t, 4)
    assert verify.assert_order(case, levels, order=2, time=t).observed_order == pytest.approx(2, abs=0.15)
    with pytest.raises(AssertionError, match="below the expected 3"):
        verify.assert_order(case, levels, order=3, time=t)


def test_stress_tensors_are_turned_into_polar_components(tmp_path):
    problem = verify.load_case("tube-stress").problem
    for level in range(3):
        mesh = problem.resolution.mesh(ELEMENTS["Q2"], [2.25], level)
        temperature = fem.solve(conduction(problem, problem.symmetry.usual_model), mesh, [2.25])[0].temperature
        (body,) = deform(Mechanics(2e11, 0.3, 1.2e-5), mesh, [temperature], ("inner", "outer"))
        xx, yy, xy, zz = (
            nodal_average(mesh, lambda cells, k=k, body=body: body.stress(cells)[k])
            for k in [(0, 0), (1, 1), (0, 1), (2, 2)]
        )
        write_fields(mesh, {"T": temperature, "S": np.c_[xx, yy, zz, xy, 0 * xx, 0 * xx]}, tmp_path / f"{level}.vtu")
    for field in ("radial_stress", "hoop_stress=S", "axial_stress"):
        assert verify.check("tube-stress", tmp_path.glob("*.vtu"), order=2, time=2.25, field=field).verdict == "pass"


def test_unequal_refinement_ratios():
    problem = verify.load_case("tube-boiler").problem
    meshes = [annulus(ELEMENTS["P1"], (0.015, 0.019), lambda r, n=n: 0.004 / n + 0 * r, 8 * n, 0) for n in (3, 4, 9)]
    levels = [
        (mesh.points, fem.solve(conduction(problem, problem.symmetry.usual_model), mesh)[0].temperature)
        for mesh in meshes
    ]
    assert verify.assert_order("tube-boiler", levels, order=2, time="steady").observed_order == pytest.approx(
        2, abs=0.06
    )


@pytest.mark.parametrize(("method", "order", "verdict"), [("bdf2", 2, "pass"), ("backward-euler", 2, "fail")])
def test_a_series_refined_in_time_on_a_coarse_mesh(method, order, verdict, cli_json):
    problem = verify.load_case("tube-boiler").problem
    mesh, counts = problem.resolution.mesh(ELEMENTS["Q1"], [2.25], 0), (128, 32, 64, 256)
    for count in counts:
        state = march(assemble(conduction(problem, problem.symmetry.usual_model), mesh), METHODS[method], 2.25, count)
        write_fields(mesh, {"T": state}, Path(f"{count}.vtu"))
    files, steps = [f"{count}.vtu" for count in counts], ",".join(str(2.25 / count) for count in counts)
    (study,) = cli_json("check", "tube-boiler", *files, "--order", order, "--time", 2.25, "--time-steps", steps)[
        "studies"
    ]
    assert (study["refinement"], study["verdict"]) == ("time", verdict)
    assert study["observed_order"] == pytest.approx(METHODS[method].order, abs=0.1)


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        (["steady_half_quad_L0.tsv"], [], "choose a time with --time"),
        (["transient_cps4_L0.frd"], ["--time", 2], "stamped 0.75, 1.5, 2.25"),
        (["steady_cps4_L0.frd"], ["--time", 2.25], "stamped 1"),
        (["steady_cps4_L0.frd"], ["--field", "flux"], "no field flux"),
        (["steady_cps4_L1.frd", "steady_cps4_binary_L1.frd"], [], "same mesh"),
        (["steady_cps4_L0.frd"], ["--length-scale", 1000], "1000 times as large, so try --length-scale 1"),
        (["steady_cps4_L0.frd"], ["--length-scale", 1.01], "not the case's body"),
        (["tri3_series_L0_v22.msh"], [], "no field"),
        (["absent.vtu"], [], "no such file"),
    ],
)
def test_refusals(files, options, message, refusal):
    line = refusal("check", "tube-boiler", *(SOLVERS / name for name in files), "--order", 2, *options)
    assert files[-1] in line
    assert message in line


def test_nan_and_several_fields_are_refused(refusal):
    mesh = annulus(ELEMENTS["Q1"], (0.015, 0.019), lambda r: 0.002 + 0 * r, 8, 0)
    write_fields(mesh, {"a": mesh.points[:, 0], "b": np.nan * mesh.points[:, 0]}, Path("two.vtu"))
    assert "it has a, b" in refusal("check", "tube-boiler", "two.vtu", "--order", 2, "--time", 1)
    assert "NaN" in refusal("check", "tube-boiler", "two.vtu", "--order", 2, "--time", 1, "--field", "b")


@pytest.mark.parametrize(
    ("name", "max_error"),
    [
        ("tri3_half_named_v41.msh", 0.0563),
        ("tri3_named_gmsh_export.inp", 0.0572),
        ("tri3_named_gmsh_export.med", 0.0572),
        ("tri3_named_mm_v41.msh", 0.0572),
        ("tri3_named_v22_binary.msh", 0.0572),
        ("tri3_named_v41_binary.msh", 0.0572),
    ],
)
def test_our_solver_on_gmsh_meshes_matches_plain_scikit_fem(name, max_error, case_file):
    result = verify.run(case_file(times="[inf]"), meshes=[SOLVERS / name], length_scale=1e-3 if "_mm_" in name else 1)
    assert result.studies[0].levels[0].errors.max == pytest.approx(max_error, rel=5e-3)


@pytest.mark.parametrize(
    ("pattern", "element", "within"),
    [("mixed*", "P1+Q1", 2e-3), ("quad8*", "S2", 1e-4), ("tri10*", "P3", 1e-4), ("*saveall*", "P1", 2e-3)],
)
def test_meshes_that_scikit_fem_cannot_import(pattern, element, within, case_file):
    """Cells of higher order must be far better than their corners alone would be."""
    (study,) = verify.run(case_file(times="[inf]"), meshes=series(pattern)).studies
    assert study.element == element
    assert within > study.levels[0].relative_errors.L2


def test_a_users_family_in_either_orientation(case_file, tmp_path):
    paths = []
    for level in range(3):
        mesh = verify.load_case("disc-stepped").problem.resolution.mesh(ELEMENTS["P1"], [300], level)
        paths.append(tmp_path / f"{level}.vtu")
        meshio.Mesh(np.pad(mesh.points, ((0, 0), (0, 1))), [("triangle", mesh.blocks[0].nodes[:, ::-1])]).write(
            paths[-1]
        )
    assert verify.run(case_file("disc-stepped", times="[300]"), meshes=paths[::-1]).verdict == "pass"


def test_meshes_that_are_refused(refusal, case_file):
    assert "no surface cells" in refusal("run", "tube-boiler", "--mesh", *series("BAD*"))
    assert "--length-scale 0.001" in refusal("run", "tube-boiler", "--mesh", *series("*_mm_*"))
    assert "not lines of symmetry" in refusal("run", case_file(flux_sin="[0, 1e4]"), "--mesh", *series("tri3_half*"))
    assert "follows the mesh" in refusal("run", "tube-boiler", "--element", "P2", "--mesh", *series("tri3_half*"))
    write_mesh(verify.load_case("disc-exponent-1").problem.resolution.mesh(ELEMENTS["P1"], [1], 0), Path("disc.msh"))
    assert "straddles" in refusal("run", case_file("disc-exponent-1", hub_radius=0.33), "--mesh", "disc.msh")


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
def test_the_loop_through_calculix(cli, cli_json):
    meshes = cli("mesh", "tube-boiler", "--element", "Q1", "--levels", 3, "--format", "calculix").stdout.split()
    subprocess.run([sys.executable, DATA.parent.parent / "examples" / "calculix.py", *meshes], check=True)
    assert cli_json("check", "tube-boiler", *Path("meshes").glob("*.frd"), "--order", 2)["verdict"] == "pass"


def test_the_exact_field_itself_does_not_pass():
    tube = verify.load_case("tube-boiler").problem.constants
    levels = [
        (p, tube.temperature(np.hypot(*p.T), np.arctan2(*p.T[::-1])))
        for p, _ in solved_levels("tube-boiler", "Q1", np.inf)
    ]
    with pytest.raises(AssertionError, match="own field"):
        verify.assert_order("tube-boiler", levels, order=2, time="steady")


@pytest.mark.parametrize(("order", "passes"), [(1, False), (2, True)])
def test_refining_in_one_direction_does_not_double_the_order(order, passes):
    tube, levels = verify.load_case("tube-stress").problem.constants, []
    for count in (8, 16, 32):
        r, phi = (grid.ravel() for grid in np.meshgrid(np.linspace(0.015, 0.019, count + 1), np.linspace(0, 0.3, 4)))
        levels.append((np.c_[r * np.cos(phi), r * np.sin(phi)], tube.temperature(r) + count**-order))
    with contextlib.nullcontext() if passes else pytest.raises(AssertionError, match=r"order is 1\.00"):
        assert verify.assert_order("tube-stress", levels, order=2, time="steady").verdict == "pass"


def test_a_profile_along_a_line_is_refused():
    r = np.linspace(0.015, 0.019, 9)
    with pytest.raises(verify.InputError, match="one line"):
        verify.assert_order("tube-boiler", [(np.c_[r, 0 * r], r)], order=2, time="steady")


@pytest.mark.parametrize("style", ["%.6f", "%.4e"])
def test_coordinates_with_few_digits_are_still_the_body(style, tmp_path):
    for level, (points, values) in enumerate(solved_levels("tube-boiler", "Q1", np.inf, 4)):
        np.savetxt(tmp_path / f"{level}.txt", np.c_[points, values], style)
    (study,) = verify.check("tube-boiler", tmp_path.glob("*.txt"), order=2, time="steady").studies
    assert study.verdict == "pass" or (study.verdict, study.diagnosis[0].cause) == ("inconclusive", "precision_floor")
    assert study.levels[0].h / study.levels[3].h == pytest.approx(8, rel=0.01)


def test_several_times_in_one_call(cli_json, refusal, case_file):
    case, names = case_file(times="[0.45, 2.25, 4.5]"), [f"L{level}.csv" for level in range(3)]
    solved = {t: solved_levels(case, "Q1", t) for t in (0.45, 2.25)}
    for level, name in enumerate(names):
        rows = [np.c_[points, 0 * values + t, values] for t in solved for points, values in [solved[t][level]]]
        np.savetxt(name, np.vstack(rows), delimiter=",", header="x,y,time,temperature", comments="")
    for times in (["--time", "all"], ["--time", 2.25, "--time", 0.45]):
        result = cli_json("check", case, *names, "--order", 2, *times, "--solver-name", "Mine 3.1")
        assert [(study["time"], study["verdict"]) for study in result["studies"]] == [(0.45, "pass"), (2.25, "pass")]
        assert (result["code"]["name"], len(result["not_covered"])) == ("Mine 3.1", 1)
    assert "4.5" in refusal("check", case, *names, "--order", 2, "--time", 0.45, "--time", 4.5)


def test_integral_norms_of_an_interpolated_parabola(tmp_path):
    """Between the nodes of T = 1 - x², linear cells of width h err by h²/√30 in L2, and by h/√3 in the gradient."""
    case, paths = tmp_path / "slab.toml", [tmp_path / f"{count}.vtu" for count in (4, 8, 16)]
    case.write_text(
        'problem = "wall"\nshape = "slab"\nlayers = [{ thickness = 1, conductivity = 1, source = [2] }]\n'
        "inner = { flux = 0 }\nouter = { temperature = 0 }\n"
    )
    for path in paths:
        x = np.linspace(0, 1, int(path.stem) + 1)
        lines = np.c_[: x.size - 1, 1 : x.size]
        meshio.write_points_cells(path, np.c_[x, 0 * x, 0 * x], [("line", lines)], {"T": 1 - x**2})
    for level, h in zip(verify.check(case, paths, order=2).studies[0].levels, (1 / 4, 1 / 8, 1 / 16), strict=True):
        assert pytest.approx((h**2 / 30**0.5, h / 3**0.5), rel=1e-5) == (level.errors.L2, level.errors.H1)
    assert verify.check(case, paths, order=3).studies[0].levels[0].errors.L2 is None


def test_values_that_were_rounded_onto_an_even_lattice_do_not_fail():
    """To six digits the cold end of NAFEMS T2 is 927.008, and its sixteenths of the drop have no more digits."""
    thickness = verify.load_case("nafems-t2").problem.domain.thickness
    lines = (np.linspace(0, 1, count + 1) for count in (4, 8, 16))
    verify.assert_order("nafems-t2", [(thickness * x[:, None], np.round(1000 - 72.992 * x, 3)) for x in lines], order=2)
