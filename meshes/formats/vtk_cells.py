"""One piece of any VTK data set, from its arrays."""

from collections.abc import Mapping, Sequence

import numpy as np

from meshes.cells import Array, Indices
from meshes.formats.contents import CellGroup, ContentError, Contents, node_count

# meshio's names for the numbers in VTK's vtkCellType.h. The empty cell (0), and runs of vertices, lines and triangles
# (2, 4 and 6), have none, and are given one of the right dimension.
_NAMES = {
    **{0: "vertex", 1: "vertex", 2: "vertex", 3: "line", 4: "line0", 21: "line3", 35: "line4"},
    **{5: "triangle", 22: "triangle6", 34: "triangle7", 6: "polygon", 7: "polygon"},
    **{8: "quad", 9: "quad", 30: "quad6", 23: "quad8", 28: "quad9"},
    **{10: "tetra", 24: "tetra10", 14: "pyramid", 27: "pyramid13", 74: "Lagrange pyramid"},
    **{13: "wedge", 31: "wedge12", 26: "wedge15", 32: "wedge18", 15: "penta_prism", 16: "hexa_prism"},
    **{11: "hexahedron", 12: "hexahedron", 25: "hexahedron20", 33: "hexahedron24", 29: "hexahedron27"},
    **{42: "polyhedron", **dict.fromkeys(range(75, 82), "Bézier")},
}
_LAGRANGE = {68: "line", 69: "triangle", 70: "quad", 71: "tetra", 72: "hexahedron", 73: "wedge"}
_BOXES = {8: [0, 1, 3, 2], 11: [0, 1, 3, 2, 4, 5, 7, 6]}  # pixels and voxels list their corners row by row

Topology = Sequence[Indices]  # the nodes of all cells, where each cell ends among them, and the type of each
Fields = Mapping[str, Array]


def vtk_piece(points: Array, topology: Topology, on_points: Fields, on_cells: Fields, time: float | None) -> Contents:
    connectivity, ends, types = topology
    cells, order = _cells(connectivity, ends, types) if ends.size else ([], ends)
    contents = Contents(points, cells)
    for nodal, fields, count in ((True, on_points, len(points)), (False, on_cells, ends.size)):
        # Ghosts belong to another piece, and need not be up to date in this one.
        own = np.flatnonzero(fields.get("vtkGhostType", np.zeros(count)) == 0)
        where = own if nodal else np.argsort(order)[own]
        for name, values in fields.items():
            if len(values) != count:
                raise ContentError(f"its field {name} has {len(values)} values for {count} points or cells")
            if name != "vtkGhostType":
                contents.add(name, time, values if own.size == count else values[own], nodal=nodal, where=where)
    return contents


def _cells(connectivity: Indices, ends: Indices, types: Indices) -> tuple[list[CellGroup], Indices]:
    """Cells grouped by type and size, and where in the file each came from."""
    sizes = np.diff(ends, prepend=0)
    if sizes.min() < 0:
        raise ContentError("its cell offsets do not increase")
    groups, order = [], []
    for code in np.unique(types):
        for size in np.unique(sizes[types == code]):
            order.append(np.flatnonzero((types == code) & (sizes == size)))
            places = np.array(_BOXES.get(code, range(size)), np.int64)
            groups.append(CellGroup(_name(code, size), connectivity[(ends - sizes)[order[-1], None] + places]))
    return groups, np.concatenate(order)


def _name(code: int, size: int) -> str:
    if not (shape := _LAGRANGE.get(code)):
        return _NAMES.get(code, f"VTK type {code}")
    if shape == "quad" and size > 9:
        return f"quad0{size}"  # from third order on, VTK numbers its nodes in its own way
    return shape if size == node_count(shape) else f"{shape}{size}"
