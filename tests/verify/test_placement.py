"""Any dimension, axis and origin. The values are a closed form plus an error whose order is known by construction."""

from pathlib import Path

import meshio
import numpy as np
import pytest

import verify
from meshes import annulus, write_mesh
from meshes.cells import ELEMENTS
from verify.sources.placement.frame import PlacementOptions
from verify.sources.placement.infer import Shape, place

A, B = 0.015, 0.019
ORDERS = {"z": [0, 1, 2], "x": [2, 0, 1], "y": [1, 2, 0]}  # the body's coordinates, as a file has them


def steady(r):
    """tube-stress."""
    return 400000 * B * (1 / (8000 * A) + np.log(r / A) / 40)


def grid(model, n, around=None, layers=None):
    angles = {"line": [0.4], "axisymmetric": [0.0], "wedge": [-0.01, 0.01]}.get(model)
    phi = angles or np.arange(around or 6 * n) * 2 * np.pi / (around or 6 * n)
    z = [0.0] if model in ("line", "plane") else np.linspace(0, 0.003, (layers or n) + 1)
    r, phi, z = (x.ravel() for x in np.meshgrid(np.linspace(A, B, n + 1), phi, z))
    return np.c_[r * np.cos(phi), r * np.sin(phi), z], r


def saved(model, order, axis="z", origin=(0, 0, 0), style="%.17g", **counts):
    for n in (3, 6, 12):
        points, r = grid(model, n, **counts)
        rows = np.c_[points[:, ORDERS[axis]] + origin, steady(r) + 4 / n**order]
        np.savetxt(f"{n}.csv", rows, style, ",", header="x,y,z,T", comments="")
    return "check", "tube-stress", "3.csv", "6.csv", "12.csv", "--order", 2, "--time", "steady"


@pytest.mark.parametrize("style", ["%.17g", "%.4e"])
@pytest.mark.parametrize("axis", "xyz")
@pytest.mark.parametrize("model", ["line", "plane", "axisymmetric", "wedge", "solid"])
def test_the_placement_and_the_true_order_are_found(model, axis, style, cli_json):
    for order, verdict in ((2, "pass"), (1, "fail")):
        (study,) = cli_json(*saved(model, order, axis, style=style))["studies"]
        assert (study["verdict"], study["observed_order"]) == (verdict, pytest.approx(order, abs=0.1))
        assert (study["placement"]["model"], study["placement"]["axis"]) == (
            model.replace("wedge", "axisymmetric"),
            axis,
        )
        assert f"axis {axis}" in " ".join(study["notes"])


@pytest.mark.parametrize("axis", "xyz")
@pytest.mark.parametrize("size", [0.05, 2e-5])
def test_an_origin_is_inferred_from_the_wall(axis, size, cli_json):
    origin = (size * np.array([1, -0.4, 0]))[ORDERS[axis]]
    (study,) = cli_json(*saved("solid", 2, axis, origin))["studies"]
    assert (study["verdict"], study["placement"]["origin"]) == ("pass", pytest.approx(origin, abs=1e-15))


def test_a_half_plane_off_the_origin_needs_the_option(cli_json, refusal):
    command = saved("axisymmetric", 2, "y", (0, 0, 0.05))
    assert "--origin" in refusal(*command)
    (study,) = cli_json(*command, "--origin", "0,0,0.05")["studies"]
    assert (study["verdict"], study["placement"]["inferred"]) == ("pass", ["model", "axis"])


@pytest.mark.parametrize(
    ("model", "counts"), [("wedge", {"layers": 1}), ("plane", {"around": 36}), ("solid", {"layers": 3})]
)
def test_directions_in_which_nothing_varies_need_no_refining(model, counts, cli_json):
    assert [cli_json(*saved(model, order, **counts))["verdict"] for order in (2, 1)] == ["pass", "fail"]


def test_between_the_two_ratios_the_verdict_is_inconclusive():
    tube = verify.load_case("tube-boiler").problem.constants

    def levels(order):
        for n, around in ((4, 32), (8, 48), (16, 72)):
            points, r = grid("plane", n, around)
            yield points, tube.temperature(r, np.arctan2(points[:, 1], points[:, 0])) + 1 / n**order

    assert verify.assert_order("tube-boiler", levels(2), order=2, time="steady").observed_order == pytest.approx(2)
    with pytest.raises(AssertionError, match=r"inconclusive.*2 in r and 1\.5 in phi"):
        verify.assert_order("tube-boiler", levels(1.2), order=2, time="steady")
    with pytest.raises(AssertionError, match=r"^fail"):
        verify.assert_order("tube-boiler", levels(0.5), order=2, time="steady")


def test_a_square_section_is_refused_until_its_axis_is_named():
    def levels():
        for n in (4, 8, 16):
            x, y = (x.ravel() for x in np.meshgrid(np.linspace(A, B, n + 1), np.linspace(A, B, 2 * n + 1)))
            yield np.c_[x, y], steady(y) + 1 / n**2

    with pytest.raises(verify.InputError, match="--axis y or --axis x"):
        verify.assert_order("tube-stress", levels(), order=2, time="steady")
    assert verify.assert_order("tube-stress", levels(), order=2, time="steady", axis="x").verdict == "pass"


def test_a_refusal_says_what_was_tried_and_what_differs(refusal, case_file):
    _, _, *rest = saved("axisymmetric", 2, "y")
    line = refusal("check", case_file("tube-stress", outer_radius=0.0185), *rest)
    assert all(words in line for words in ("about z", "about x", "axis y", "outer radius is at 0.019, not 0.0185"))
    assert "varies with the angle" in refusal("check", "tube-boiler", *rest)
    assert "not plane" in refusal("check", "tube-stress", *rest, "--model", "plane")


@pytest.mark.parametrize("axis", "xyz")
def test_tensors_turn_with_the_placement(axis, cli_json):
    tube = verify.load_case("tube-stress").problem.constants
    for n in (3, 6, 12):
        points, r = grid("solid", n)
        radial = (points * [1, 1, 0] / r[:, None])[:, ORDERS[axis]]
        axial = np.eye(3)[2, ORDERS[axis]] + 0 * radial
        parts = zip(tube.stresses(r), (radial, np.cross(axial, radial), axial), strict=True)
        tensor = sum((s.value / 1e6 + 9 / n**2)[:, None, None] * e[:, :, None] * e[:, None] for s, e in parts)
        six = tensor[:, [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]]
        meshio.Mesh(1e3 * points[:, ORDERS[axis]], [("vertex", np.arange(len(r))[:, None])], {"S": six}).write(
            f"{n}.vtu"
        )
    for field in ("radial_stress", "hoop_stress", "axial_stress"):
        options = "--field", field, "--length-scale", 1e-3, "--value-scale", 1e6, "--time", "steady", "--order", 2
        (study,) = cli_json("check", "tube-stress", *Path().glob("*.vtu"), *options)["studies"]
        assert study["levels"][0]["errors"]["max"] == pytest.approx(1e6)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("r,T", "{r},{v}"),
        ("", "{r} {v}"),
        ("r_m,theta", "{r},{v}"),
        ("t/s,r/m,T/K", "1,{r},0\ninf,{r},{v}"),
        ("r [m],T(t=0.45),T(t=steady)", "{r},1,{v}"),
        ("r,0.45,inf", "{r},1,{v}"),
        ("r;phi [º];T_C", "{r};0;{v}\n{r};5;{v}"),
        ("r,theta,T", "{r},0,{v}\n{r},120,{v}\n{r},240,{v}"),
    ],
)
def test_tables_along_a_radius(header, row, cli_json):
    for n in (5, 10, 20):
        centres = A + (B - A) * (np.arange(n) + 0.5) / n
        rows = (row.format(r=r, v=steady(r) + 1 / n**2) for r in centres)
        Path(f"{n}.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    (study,) = cli_json("check", "tube-stress", *Path().glob("*.csv"), "--order", 2, "--time", "steady")["studies"]
    assert (study["verdict"], study["observed_order"]) == ("pass", pytest.approx(2, abs=1e-6))
    assert ("degrees" in " ".join(study["notes"])) == ("240" in row)


def test_nodes_on_the_chords_of_a_polygon_are_named(refusal):
    for level in range(3):
        mesh = annulus(ELEMENTS["Q1"], (A, B), lambda r: 0.002 + 0 * r, 16, level)
        off = np.arctan2(*mesh.points.T[::-1]) % (np.pi / 8) - np.pi / 16
        mesh.points[:] *= (np.cos(np.pi / 16) / np.cos(off))[:, None]
        write_mesh(mesh, Path("polygon.msh"))
        np.savetxt(f"{level}.txt", np.c_[mesh.points, steady(np.hypot(*mesh.points.T))])
    assert "16 chords" in refusal("check", "tube-stress", *Path().glob("*.txt"), "--order", 2, "--time", "steady")
    assert "16 chords" in refusal("run", "tube-stress", "--mesh", "polygon.msh")


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("r,t/s\n0.017,inf\n", [], "line, with the axis z"),
        ("x,y,t\n0.017,0.3,inf\n", [], "axis y"),
        ("x,y,z,t\n5,8,15,inf\n", ["--axis", "x", "--length-scale", 1e-3], "axis x"),
        ("x,y,z,t\n0.067,0.02,9,inf\n", ["--origin", "0.05,0.02,0"], "(0.05, 0.02, 0)"),
    ],
)
def test_exact_takes_points_of_any_dimension(text, options, said, cli):
    Path("points.csv").write_text(text)
    outcome = cli("exact", "tube-stress", "--points", "points.csv", "--value-scale", 1000, *options)
    assert float(outcome.stdout.split(",")[-2]) == pytest.approx(steady(0.017) / 1000)
    assert said in outcome.stderr


def test_a_slanted_line_has_one_dimension():
    def levels():
        for n in (4, 8, 16):
            r = np.linspace(A, B, n + 1)
            yield np.c_[np.sqrt(r**2 - 1e-5), 0 * r + 1e-5**0.5, np.sqrt(r**2 - 1e-5) / 2], steady(r) + 1 / n

    with pytest.raises(AssertionError, match=r"fail: The rms order is 1\.00"):
        verify.assert_order("tube-stress", levels(), order=2, time="steady")


def test_a_section_that_reaches_the_rim_beats_one_that_stops_short_of_it():
    """With the other axis, its height of 0.21 could be the last cell centre of a radius of 0.25."""
    problem = verify.load_case("disc-stepped").problem
    z, r = (a.ravel() for a in np.meshgrid(np.linspace(0, 0.21, 7), np.linspace(0, 0.25, 13)))
    shape = Shape(np.array([z, r, 0 * r]), nodal=None)
    placed = place(problem, shape, PlacementOptions(), lambda frame: np.hypot(*frame.in_body(shape.points)[:2]))
    assert placed.record.axis == "x"
