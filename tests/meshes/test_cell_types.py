"""Our tables of the formats' cell types are held to what meshio writes, and to VTK's own cells."""

import meshio
import numpy as np
import pytest
from vtkmodules import vtkCommonDataModel

from meshes import MeshError, read_mesh
from meshes.formats.vtk_cells import vtk_piece
from meshes.read import read_contents

LINEAR = {"vertex": 1, "line": 2, "triangle": 3, "quad": 4, "tetra": 4, "pyramid": 5, "wedge": 6, "hexahedron": 8}
QUADRATIC = ["line3", "triangle6", "quad8", "quad9", "tetra10", "wedge18", "hexahedron20", "hexahedron27"]
# meshio has names for these, but cannot make a mesh of them.
BEYOND_MESHIO = {"wedge15", "pyramid13"}
POINTS = np.random.default_rng(0).random((1001, 3))


def two_cells(kind):
    count = LINEAR.get(kind) or int("".join(filter(str.isdigit, kind)))
    return kind, np.arange(count) + np.array([[0], [1]])


def listed(blocks):
    return [(kind, nodes.tolist()) for kind, nodes in blocks]


def cells_in(path):
    return listed((group.type, group.nodes) for group in read_contents(path).cells)


def test_every_cell_that_meshio_writes_for_gmsh(tmp_path):
    blocks = [two_cells(kind) for kind in meshio.gmsh.meshio_to_gmsh_type if kind not in BEYOND_MESHIO]
    meshio.gmsh.write(tmp_path / "a.msh", meshio.Mesh(POINTS, blocks), "2.2")
    assert cells_in(tmp_path / "a.msh") == listed(blocks)


@pytest.mark.parametrize(
    ("code", "cell", "edges"),
    [(18, "vtkQuadraticWedge", "01 02 03 12 14 25 34 35 45"), (19, "vtkQuadraticPyramid", "01 03 04 12 14 23 24 34")],
)
def test_the_other_cells_of_gmsh_have_their_middle_nodes_where_vtk_has(code, cell, edges, tmp_path):
    """The edges are in the order in which Gmsh's manual numbers their nodes."""
    cell = getattr(vtkCommonDataModel, cell)()
    places = np.reshape(cell.GetParametricCoords(), (-1, 3))
    in_gmsh = [*places[: -len(edges.split())], *(places[[*map(int, edge)]].mean(axis=0) for edge in edges.split())]
    nodes = "".join(f"{number} {x} {y} {z}\n" for number, (x, y, z) in enumerate(in_gmsh, start=1))
    numbers = " ".join(str(number + 1) for number in range(len(places)))
    (tmp_path / "a.msh").write_text(
        f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{len(places)}\n{nodes}$EndNodes\n"
        f"$Elements\n1\n1 {code} 0 {numbers}\n$EndElements\n"
    )
    contents = read_contents(tmp_path / "a.msh")
    points = contents.points[contents.cells[0].nodes[0]]
    for number in range(cell.GetNumberOfPoints()):
        cell.GetPointIds().SetId(number, number)
    for edge in map(cell.GetEdge, range(cell.GetNumberOfEdges())):
        start, stop, middle = points[[edge.GetPointId(k) for k in range(3)]]
        assert middle == pytest.approx((start + stop) / 2)


def test_every_cell_that_meshio_writes_for_vtk(tmp_path):
    blocks = [two_cells(kind) for kind in (*LINEAR, *QUADRATIC, "line4")]
    meshio.vtu.write(tmp_path / "a.vtu", meshio.Mesh(POINTS, blocks))
    found, expected = dict(cells_in(tmp_path / "a.vtu")), dict(listed(blocks))
    # meshio turns a linear wedge inside out for VTK, and only its corners matter to us.
    assert np.sort(found.pop("wedge")).tolist() == expected.pop("wedge")
    assert found == expected


@pytest.mark.parametrize(
    ("cell", "name"),
    [
        *(("Pixel", "quad"), ("Voxel", "hexahedron"), ("PentagonalPrism", "penta_prism")),
        *(("HexagonalPrism", "hexa_prism"), ("BiQuadraticTriangle", "triangle7"), ("QuadraticLinearQuad", "quad6")),
        *(("QuadraticWedge", "wedge15"), ("QuadraticLinearWedge", "wedge12"), ("QuadraticPyramid", "pyramid13")),
        *(("BiQuadraticQuadraticHexahedron", "hexahedron24"), ("Polyhedron", "polyhedron"), ("Polygon", "polygon")),
        *(("LagrangeTriangle", "triangle"), ("BezierCurve", "Bézier"), ("BezierWedge", "Bézier")),
    ],
)
def test_the_other_cells_of_vtk_have_their_names(cell, name):
    cell = getattr(vtkCommonDataModel, f"vtk{cell}")()
    size = max(cell.GetNumberOfPoints(), 3)
    piece = vtk_piece(POINTS, (np.arange(size), np.array([size]), np.array([cell.GetCellType()])), {}, {}, None)
    assert [group.type for group in piece.cells] == [name]


@pytest.mark.parametrize("kinds", [*([kind] for kind in (*LINEAR, *QUADRATIC, "hexahedron64")), [*LINEAR, "quad"]])
def test_every_cell_that_meshio_writes_for_xdmf_alone_or_mixed(kinds, tmp_path):
    blocks = [two_cells(kind) for kind in kinds]
    meshio.xdmf.write(tmp_path / "a.xdmf", meshio.Mesh(POINTS, blocks))
    assert cells_in(tmp_path / "a.xdmf") == listed(blocks)


def xdmf(folder, attributes, entries):
    (folder / "a.xdmf").write_text(
        f"""<Xdmf><Domain><Grid><Geometry Type="XY"><DataItem Dimensions="15 2">{"0 " * 30}</DataItem></Geometry>
        <Topology {attributes}><DataItem Dimensions="{len(entries)}">{" ".join(map(str, entries))}</DataItem></Topology>
        </Grid></Domain></Xdmf>"""
    )
    return folder / "a.xdmf"


def test_xdmf_has_short_names_and_may_count_from_one(tmp_path):
    for name, kind, size in [("Tri_6", "triangle6", 6), ("TET_10", "tetra10", 10), ("Wedge_15", "wedge15", 15)]:
        path = xdmf(tmp_path, f'Type="{name}" BaseOffset="1"', range(1, size + 1))
        assert cells_in(path) == [(kind, [[*range(size)]])]
    path = xdmf(tmp_path, 'Type="Mixed" BaseOffset="1"', [4, 1, 2, 3, 2, 2, 3, 4])
    assert cells_in(path) == [("triangle", [[0, 1, 2]]), ("line", [[2, 3]])]


@pytest.mark.parametrize(
    ("name", "entries", "message"),
    [
        ("Triangle_10", range(10), "its topology triangle_10 with the geometry XY is not supported"),
        ("Mixed", [36, *range(6)], "XDMF's type 36"),
        ("Mixed", [2, 3, 0, 1, 2], "XDMF's type 2"),
        ("Mixed", [4, 0, 1, 2, 5, 0, 1], "cut short"),
    ],
)
def test_cells_of_xdmf_that_we_cannot_read_are_refused(name, entries, message, tmp_path):
    with pytest.raises(MeshError, match=message):
        read_mesh(xdmf(tmp_path, f'Type="{name}"', entries))
