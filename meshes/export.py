"""Meshes for other solvers."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np

from meshes.cells import Array, Indices
from meshes.formats.contents import EXODUS_ORDER
from meshes.formats.through_meshio import quietly
from meshes.mesh import CellBlock, Mesh
from meshes.write import in_space, region_names, write_mesh

SUFFIXES = {"gmsh": ".msh", "vtu": ".vtu", "xdmf": ".xdmf", "exodus": ".e", "inp": ".inp", "calculix": ".inp"}
# CalculiX has no DC2D elements; its mechanical ones conduct heat instead.
_FAMILIES: dict[str, dict[int | str, str]] = {
    "inp": {1: "DC1D", 2: "DC2D", "revolved": "DCAX", 3: "DC3D"},
    "calculix": {2: "CPS", "revolved": "CAX", 3: "C3D"},
}


def export(mesh: Mesh, path: Path, format: str, *, revolved: bool = False) -> None:
    """`revolved` says that a plane mesh is the (r, z) section of a body."""
    if format == "gmsh":
        write_mesh(mesh, path, binary=False)
    elif mesh.order > 2:
        raise ValueError(f"{mesh.element} cells can be exported as gmsh only")
    elif path.suffix == ".inp":
        family = _FAMILIES[format].get("revolved" if revolved and mesh.dimension == 2 else mesh.dimension)
        if family is None:
            raise ValueError("CalculiX has no element for conduction along a line; use --model axisymmetric or plane")
        lines = _abaqus(as_exported(mesh, format), family)
        path.write_text("".join(f"{line}\n" for line in lines), encoding="ascii")
    else:
        (block,), wall = mesh.blocks, np.zeros(len(mesh.points), np.int32)
        cells, sets = [(block.cell.name, block.nodes)], {name: np.unique(e) for name, e in mesh.boundaries.items()}
        points = mesh.points if mesh.dimension == 2 and format != "vtu" else in_space(mesh)
        if path.suffix == ".e":
            _exodus(path, points, block, sets)
            return
        # These two formats keep no names, so the walls are numbered.
        for number, nodes in enumerate(sets.values(), start=1):
            wall[nodes] = number
        tagged = meshio.Mesh(points, cells, {"wall": wall}, {"region": [block.regions.astype(np.int32)]})
        quietly(tagged.write, path)


def _exodus(path: Path, points: Array, block: CellBlock, sets: dict[str, Indices]) -> None:
    """A block for each region. meshio leaves them unnamed."""
    import netCDF4

    nodes = block.nodes[:, np.argsort(EXODUS_ORDER.get(block.cell.name, range(block.nodes.shape[1])))]
    names = region_names(block.regions)
    cells = [(block.cell.name, nodes[block.regions == region]) for region in names]
    quietly(meshio.exodus.write, path, meshio.Mesh(points, cells, point_sets=sets))
    with netCDF4.Dataset(path, "a") as file:
        written = file.createVariable("eb_names", "S1", ("num_el_blk", "len_string"))
        written[:] = np.array([*names.values()], f"S{written.shape[1]}").view("S1").reshape(written.shape)


def as_exported(mesh: Mesh, format: str) -> Mesh:
    """As its file has it. In a deck, a box of second order has no node inside a face or the cell."""
    (block,) = mesh.blocks
    if block.cell.is_simplex or mesh.order == 1 or SUFFIXES[format] != ".inp":
        return mesh
    cell = replace(block.cell, serendipity=True)
    facets = {name: nodes[:, : len(cell.facet.lattice)] for name, nodes in mesh.boundaries.items()}
    block = replace(block, cell=cell, nodes=block.nodes[:, : len(cell.lattice)])
    return Mesh(mesh.points, (block,), facets).renumbered(np.arange(len(mesh.points)))


def _abaqus(mesh: Mesh, family: str) -> Iterator[str]:
    """meshio's writer has no thermal elements and no surfaces."""
    (block,) = mesh.blocks

    def listed(indices: np.ndarray) -> Iterator[str]:
        return (", ".join(map(str, indices[start : start + 12] + 1)) for start in range(0, len(indices), 12))

    yield "*NODE, NSET=nodes"
    # CalculiX reads no more than 20 characters of a number.
    for k, point in enumerate(mesh.points.tolist(), start=1):
        yield f"{k}, " + ", ".join(f"{x:.13e}" for x in point)
    yield f"*ELEMENT, TYPE={family}{block.nodes.shape[1]}, ELSET=body"
    for k, nodes in enumerate(block.nodes[:, [0, 2, 1]] if block.cell.name == "line3" else block.nodes):
        yield ",\n".join(listed(np.append(k, nodes)))
    for region, name in region_names(block.regions).items() if block.regions.any() else ():
        yield f"*ELSET, ELSET={name}"
        yield from listed(np.flatnonzero(block.regions == region))
    keys = mesh.facet_keys(mesh.facets).reshape(len(block.nodes), -1)
    for name, facets in mesh.boundaries.items():
        yield f"*NSET, NSET={name}"
        yield from listed(np.unique(facets))
        if mesh.dimension == 1:
            continue
        on_wall = np.isin(keys, mesh.facet_keys(facets))
        faces = np.flatnonzero(on_wall.any(axis=0))
        for face in faces:
            yield f"*ELSET, ELSET={name}_S{face + 1}"
            yield from listed(np.flatnonzero(on_wall[:, face]))
        yield f"*SURFACE, NAME={name}, TYPE=ELEMENT"
        yield from (f"{name}_S{face + 1}, S{face + 1}" for face in faces)
