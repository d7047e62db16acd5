import meshio
import numpy as np
import pytest

from fem.cells import body_cells
from meshes import annulus, write_fields, write_mesh
from meshes.cells import ELEMENTS
from meshes.families import disc
from meshes.read import read_back


def size(r):
    return 0.1 + 0.3 * (2 - r)


def area(mesh, region=None):
    return sum(
        cells.dx[slice(None) if region is None else cells.block.regions == region].sum()
        for cells in body_cells(mesh, 8)
    )


@pytest.mark.parametrize("element", ELEMENTS)
def test_walls_are_closed_named_and_on_their_circles(element):
    mesh = annulus(ELEMENTS[element], (1, 2), size, 12, 1)
    assert len(mesh.free_edges) == 48
    for name, radius in {"inner": 1, "outer": 2}.items():
        assert len(mesh.boundaries[name]) == 24
        np.testing.assert_allclose(np.hypot(*mesh.points[mesh.boundaries[name]].T), radius, rtol=1e-15)
    assert area(mesh) == pytest.approx(3 * np.pi, rel=0.012 if mesh.order == 1 else 2e-5)


def test_levels_are_nested_and_halve_every_cell():
    coarse, fine = (annulus(ELEMENTS["Q1"], (1, 2), size, 8, level) for level in (1, 2))
    assert fine.cell_count == 4 * coarse.cell_count
    assert np.linalg.norm(coarse.points[:, None] - fine.points, axis=2).min(axis=1).max() < 1e-14


@pytest.mark.parametrize("element", ["P2", "Q3"])
@pytest.mark.parametrize("angles", [(0, 2 * np.pi), (0.2, 0.5)])
def test_a_disc_has_no_cracks_and_follows_its_rings(element, angles):
    mesh = disc(ELEMENTS[element], (0.7, 1.5, 2), size, 16, 1, angles)
    turn = angles[1] - angles[0]
    np.testing.assert_allclose([area(mesh, k) for k in range(3)], np.diff([0, 0.49, 2.25, 4]) * turn / 2, rtol=1e-5)
    ends = mesh.points[mesh.free_edges[:, :2]]
    perimeter = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum()
    assert perimeter == pytest.approx(2 * turn + (4 if turn < 6 else 0), rel=2e-3)


@pytest.mark.parametrize("element", ["P1", "P2", "P4", "Q1", "Q2", "Q6"])
def test_a_mesh_reads_back_as_it_was_written(element, tmp_path, capsys):
    mesh = disc(ELEMENTS[element], (1, 2), size, 8, 0)
    write_mesh(mesh, tmp_path / "disc.msh")
    again = read_back(tmp_path / "disc.msh")
    assert np.array_equal(again.points, mesh.points)
    assert np.array_equal(again.blocks[0].nodes, mesh.blocks[0].nodes)
    assert np.array_equal(again.blocks[0].regions, mesh.blocks[0].regions)
    assert np.array_equal(again.boundaries["outer"], mesh.boundaries["outer"])
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("element", ["Q2", "P3"])
def test_fields_are_written_as_vtu(element, tmp_path):
    mesh = annulus(ELEMENTS[element], (1, 2), size, 8, 0)
    write_fields(mesh, {"x": mesh.points[:, 0]}, tmp_path / "field.vtu")
    written = meshio.read(tmp_path / "field.vtu")
    assert np.array_equal(written.point_data["x"], written.points[:, 0])
    assert np.array_equal(written.points[:, :2], mesh.points)
    assert set(np.concatenate([cells.data.ravel() for cells in written.cells])) == set(range(len(mesh.points)))
