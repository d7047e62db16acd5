"""One field on a ring of quadrilaterals, written in each format that `check` reads."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import meshio
import numpy as np
import xlsxwriter

from meshes.cells import Array, Indices


@dataclass(frozen=True)
class Ring:
    points: Array
    quads: Indices
    values: Array

    @classmethod
    def of(cls, radii: Array, around: int, field: Callable[[Array, Array], Array]) -> "Ring":
        """The field is a function of r and φ."""
        r, phi = (a.ravel() for a in np.meshgrid(radii, np.arange(around) * 2 * np.pi / around, indexing="ij"))
        inner = np.arange(r.size - around)
        following = inner - inner % around + (inner + 1) % around
        quads = np.c_[inner, inner + around, following + around, following]
        return cls(np.c_[r * np.cos(phi), r * np.sin(phi), 0 * r], quads, field(r, phi))

    @property
    def table(self) -> Array:
        return np.column_stack([self.points[:, :2], self.values])


def _lines(pattern: str, *columns: Any) -> str:
    rows = np.column_stack(columns)
    return f"{pattern}\n" * len(rows) % tuple(rows.ravel().tolist())


def _meshio(ring: Ring, path: Path, **options: Any) -> None:
    meshio.Mesh(ring.points, [("quad", ring.quads)], {"T": ring.values}).write(path, **options)


def _vtk(module: str, writer: str, ring: Ring, path: Path) -> None:
    _meshio(ring, plain := path.with_name("plain.vtu"), compression=None)
    source = import_module("vtkmodules.vtkIOXML").vtkXMLUnstructuredGridReader()
    source.SetFileName(str(plain))
    if path.suffix == ".vtp":
        (surface := import_module("vtkmodules.vtkFiltersGeometry").vtkGeometryFilter()).SetInputConnection(
            source.GetOutputPort()
        )
        source = surface
    out = getattr(import_module(f"vtkmodules.{module}"), writer)()
    out.SetInputConnection(source.GetOutputPort())
    out.SetFileName(str(path))
    out.Write()


def _ensight(ring: Ring, path: Path) -> None:
    def words(*texts: str) -> bytes:
        return b"".join(text.encode().ljust(80) for text in texts)

    part = words("part") + np.int32(1).tobytes()
    nodes = words("ring", "coordinates") + np.int32(len(ring.points)).tobytes() + ring.points.T.astype("f4").tobytes()
    cells = words("quad4") + np.r_[len(ring.quads), ring.quads.ravel() + 1].astype("i4").tobytes()
    head = words("C Binary", "a", "ring", "node id off", "element id off")
    path.with_suffix(".geo").write_bytes(head + part + nodes + cells)
    path.with_suffix(".T").write_bytes(words("T") + part + words("coordinates") + ring.values.astype("f4").tobytes())
    geometry, variable = f"GEOMETRY\nmodel: {path.stem}.geo\n", f"VARIABLE\nscalar per node: T {path.stem}.T\n"
    path.write_text(f"FORMAT\ntype: ensight gold\n{geometry}{variable}")


def _gmsh(ring: Ring, path: Path) -> None:
    """meshio writes NumPy's name for a number into the text of a field."""
    nodes, cells = np.arange(len(ring.points)) + 1, np.arange(len(ring.quads)) + 1
    sections = {
        "MeshFormat": "2.2 0 8\n",
        "Nodes": f"{nodes.size}\n" + _lines("%d %.16g %.16g %g", nodes, ring.points),
        "Elements": f"{cells.size}\n" + _lines("%d 3 2 1 1 %d %d %d %d", cells, ring.quads + 1),
        "NodeData": f'1\n"T"\n1\n0\n3\n0\n1\n{nodes.size}\n' + _lines("%d %.16g", nodes, ring.values),
    }
    path.write_text("".join(f"${name}\n{text}$End{name}\n" for name, text in sections.items()))


def _frd(ring: Ring, path: Path) -> None:
    nodes, cells = np.arange(len(ring.points)) + 1, np.arange(len(ring.quads)) + 1
    path.write_text(
        f"    1C\n    2C{nodes.size:30}{1:38}\n"
        + _lines(" -1%10d%12.5E%12.5E%12.5E", nodes, ring.points)
        + f" -3\n    3C{cells.size:30}{1:38}\n"
        + _lines(" -1%10d    9    0    1\n -2%10d%10d%10d%10d", cells, ring.quads + 1)
        + f" -3\n  100CL  101 1.000000000{nodes.size:12}{0:22}    1{1:12}\n"
        + " -4  NDTEMP      1    1\n -5  T           1    1    0    0\n"
        + _lines(" -1%10d%12.5E", nodes, ring.values)
        + " -3\n 9999\n"
    )


def _tecplot(ring: Ring, path: Path) -> None:
    zone = f"ZONE N={len(ring.points)}, E={len(ring.quads)}, DATAPACKING=POINT, ZONETYPE=FEQUADRILATERAL\n"
    body = _lines("%.12e %.12e %.12e", ring.table) + _lines("%d %d %d %d", ring.quads + 1)
    path.write_text(f'VARIABLES = "X" "Y" "T"\n{zone}{body}')


def _medit(ring: Ring, path: Path) -> None:
    head, count = "MeshVersionFormatted 2\nDimension 2\n", len(ring.points)
    nodes, cells = _lines("%.15g %.15g 0", ring.points[:, :2]), _lines("%d %d %d %d 0", ring.quads + 1)
    mesh = f"Vertices\n{count}\n{nodes}Quadrilaterals\n{len(ring.quads)}\n{cells}"
    path.with_suffix(".mesh").write_text(f"{head}{mesh}End\n")
    path.write_text(f"{head}SolAtVertices\n{count}\n1 1\n{_lines('%.15g', ring.values)}End\n")


def _openfoam(ring: Ring, path: Path) -> None:
    """One layer of cells, each with the mean of its corners' values."""

    def write(name: str, kind: str, count: int, lines: str, opening: str = "") -> None:
        (file := path.parent / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(f"FoamFile\n{{\nformat ascii;\nclass {kind};\n}}\n{opening}{count}\n(\n{lines})\n")

    count, cells = len(ring.points), np.arange(len(ring.quads))
    edges = np.stack([ring.quads, np.roll(ring.quads, -1, axis=1)], axis=2).reshape(-1, 2)
    order = np.argsort(keys := np.sort(edges) @ [count, 1], kind="stable")
    twice = np.flatnonzero(np.diff(keys[order]) == 0)
    sides = np.r_[order[twice], np.delete(order, np.r_[twice, twice + 1])]
    faces = np.r_[np.c_[edges[sides], edges[sides, ::-1] + count], ring.quads[:, ::-1], ring.quads + count]
    points = np.r_[ring.points, ring.points + np.array([0, 0, 1e-3])]
    write("constant/polyMesh/points", "vectorField", 2 * count, _lines("(%.12g %.12g %.12g)", points))
    write("constant/polyMesh/faces", "faceList", len(faces), _lines("4(%d %d %d %d)", faces))
    write("constant/polyMesh/owner", "labelList", len(faces), _lines("%d", np.r_[sides // 4, cells, cells]))
    write("constant/polyMesh/neighbour", "labelList", twice.size, _lines("%d", order[twice + 1] // 4))
    values = _lines("%.12g", ring.values[ring.quads].mean(axis=1))
    write("1/T", "volScalarField", cells.size, values, "internalField nonuniform List<scalar>\n")
    path.touch()


def _table(head: str, row: str, ring: Ring, path: Path) -> None:
    path.write_text(head + _lines(row, ring.table))


def _listing(ring: Ring, path: Path) -> None:
    """Coordinates and values apart, in pages that repeat their headers, and joined by node number."""
    nodes = np.arange(len(ring.points)) + 1
    with path.open("w") as file:
        for head, row, data in (
            ("NODE  X  Y", "%8d %20.12E %20.12E", np.c_[nodes, ring.points[:, :2]]),
            ("NODE  TEMP", "%8d %20.12E", np.c_[nodes, ring.values][::-1]),
        ):
            file.writelines(f"\n {head}\n{_lines(row, data[k : k + 50])}" for k in range(0, nodes.size, 50))


def _workbook(ring: Ring, path: Path) -> None:
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([["x", "y", "T"], *ring.table.tolist()]):
            sheet.write_row(number, 0, row)


WRITERS: dict[str, Callable[[Ring, Path], None]] = {
    **dict.fromkeys(("vtu", "vtk", "xdmf", "e", "med"), _meshio),
    "msh": _gmsh,
    "vtp": partial(_vtk, "vtkIOXML", "vtkXMLPolyDataWriter"),
    "vtkhdf": partial(_vtk, "vtkIOHDF", "vtkHDFWriter"),
    "case": _ensight,
    "frd": _frd,
    "tec": _tecplot,
    "sol": _medit,
    "foam": _openfoam,
    "csv": partial(_table, "x,y,T\n", "%.15g,%.15g,%.15g"),
    "md": partial(_table, "| x | y | T |\n|---|---|---|\n", "| %.15g | %.15g | %.15g |"),
    "lis": _listing,
    "xlsx": _workbook,
}
