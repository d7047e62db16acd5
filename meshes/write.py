"""Mesh and field files, for ourselves and for other solvers, written through meshio wherever it can."""

import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from meshes.cells import Array, Indices
from meshes.formats.contents import EXODUS_ORDER
from meshes.mesh import CellBlock, Mesh

FIRST_REGION_TAG = 10
SUFFIXES = {"gmsh": ".msh", "vtu": ".vtu", "xdmf": ".xdmf", "exodus": ".e", "inp": ".inp", "calculix": ".inp"}
# CalculiX has no DC2D elements; its mechanical ones conduct heat instead.
_FAMILIES: dict[str, dict[int | str, str]] = {
    "inp": {1: "DC1D", 2: "DC2D", "revolved": "DCAX", 3: "DC3D"},
    "calculix": {2: "CPS", "revolved": "CAX", 3: "C3D"},
}


def quietly(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function of meshio without letting it print."""
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        return function(*arguments)


def region_names(regions: Indices) -> dict[int, str]:
    present = np.unique(regions).tolist()
    return {region: f"region{region}" if len(present) > 1 else "body" for region in present}


def gmsh_tags(mesh: Mesh) -> dict[str, int]:
    """The number of the physical group of each region and each boundary."""
    regions = region_names(np.concatenate([block.regions for block in mesh.blocks]))
    tags = {name: FIRST_REGION_TAG + region for region, name in regions.items()}
    return tags | {name: tag for tag, name in enumerate(mesh.boundaries, start=1)}


def write_mesh(mesh: Mesh, path: Path, *, binary: bool = True) -> None:
    """Write Gmsh 2.2, the one version in which meshio keeps tags and names.

    >>> write_mesh(ring, Path("text.msh"), binary=False)
    """
    cells = [(block.cell.name, block.nodes) for block in mesh.blocks]
    tags = [FIRST_REGION_TAG + block.regions for block in mesh.blocks]
    numbers = gmsh_tags(mesh)
    names = {name: [tag, mesh.dimension - (name in mesh.boundaries)] for name, tag in numbers.items()}
    for name, facets in mesh.boundaries.items():
        cells.append((mesh.facet.name, facets))
        tags.append(np.full(len(facets), numbers[name]))
    tagged = {"gmsh:physical": tags, "gmsh:geometrical": tags}
    whole = meshio.Mesh(in_space(mesh), cells, cell_data=tagged, field_data=names)
    meshio.gmsh.write(path, whole, "2.2", binary=binary)


def write_fields(mesh: Mesh, fields: Mapping[str, Array], path: Path) -> None:
    """Write nodal fields as VTU. Cells above second order are split into straight ones between their nodes.

    >>> write_fields(ring, {"x": ring.points[:, 0]}, Path("ring.vtu"))
    """
    cells = [(block.cell.name, block.nodes) for block in mesh.blocks]
    if mesh.order > 2 and mesh.dimension == 2:
        cells = [("triangle", mesh.triangles)]
    elif mesh.order > 2:
        chain = cells[0][1][:, [0, *range(2, mesh.order + 1), 1]]
        cells = [("line", np.column_stack([chain[:, :-1].ravel(), chain[:, 1:].ravel()]))]
    meshio.vtu.write(path, meshio.Mesh(in_space(mesh), cells, point_data=dict(fields)), compression=None)


def in_space(mesh: Mesh) -> Array:
    return np.pad(mesh.points, ((0, 0), (0, 3 - mesh.points.shape[1])))


def export(mesh: Mesh, path: Path, format: str, *, revolved: bool = False) -> None:
    """Write a mesh for another solver. `revolved` says that a plane mesh is the (r, z) section of a body."""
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
        (block,) = mesh.blocks
        sets = {name: np.unique(facets) for name, facets in mesh.boundaries.items()}
        points = mesh.points if mesh.dimension == 2 and format != "vtu" else in_space(mesh)
        if path.suffix == ".e":
            _exodus(path, points, block, sets)
            return
        # These two formats keep no names, so the walls are numbered.
        wall = np.zeros(len(mesh.points), np.int32)
        for number, nodes in enumerate(sets.values(), start=1):
            wall[nodes] = number
        regions = {"region": [block.regions.astype(np.int32)]}
        quietly(meshio.Mesh(points, [(block.cell.name, block.nodes)], {"wall": wall}, regions).write, path)


def _exodus(path: Path, points: Array, block: CellBlock, sets: dict[str, Indices]) -> None:
    """Write a block for each region, and name the blocks, which meshio does not."""
    import netCDF4

    nodes = block.nodes[:, np.argsort(EXODUS_ORDER.get(block.cell.name, range(block.nodes.shape[1])))]
    names = region_names(block.regions)
    cells = [(block.cell.name, nodes[block.regions == region]) for region in names]
    quietly(meshio.exodus.write, path, meshio.Mesh(points, cells, point_sets=sets))
    with netCDF4.Dataset(path, "a") as file:
        written = file.createVariable("eb_names", "S1", ("num_el_blk", "len_string"))
        written[:] = np.array([*names.values()], f"S{written.shape[1]}").view("S1").reshape(written.shape)


def as_exported(mesh: Mesh, format: str) -> Mesh:
    """The mesh as its file has it. In a deck, a box of second order has no node inside a face or the cell."""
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
