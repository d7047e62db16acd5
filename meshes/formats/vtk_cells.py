"""One piece of any VTK data set, from its arrays."""

from collections.abc import Mapping

import numpy as np
from meshio._vtk_common import vtk_to_meshio_type

from meshes.cells import Array, Indices
from meshes.formats.contents import CellGroup, ContentError, Contents

_LAGRANGE = {68: "line", 69: "triangle", 70: "quad", 71: "tetra", 72: "hexahedron", 73: "wedge"}
_LINEAR = {"line2", "triangle3", "quad4", "tetra4", "hexahedron8", "wedge6"}
_BOXES = {8: ("quad", [0, 1, 3, 2]), 11: ("hexahedron", [0, 1, 3, 2, 4, 5, 7, 6])}  # pixels and voxels
_RENAMED = {0: "vertex", 2: "vertex", 4: "line0", 6: "polygon"}  # nothing; runs of vertices, lines and triangles


def vtk_piece(
    points: Array,
    connectivity: Indices,
    ends: Indices,
    types: Indices,
    on_points: Mapping[str, Array],
    on_cells: Mapping[str, Array],
    time: float | None,
) -> Contents:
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
            name = (
                f"{_LAGRANGE[code]}{size}"
                if code in _LAGRANGE
                else (vtk_to_meshio_type | _RENAMED).get(code, f"VTK type {code}")
            )
            # From third order on, VTK numbers the nodes of a quadrilateral in its own way.
            name = name[:-1] if name in _LINEAR else f"quad0{size}" if code == 70 and size > 9 else name
            name, places = _BOXES.get(code, (name, [*range(size)]))
            groups.append(CellGroup(name, connectivity[(ends - sizes)[order[-1], None] + np.array(places, np.int64)]))
    return groups, np.concatenate(order)
