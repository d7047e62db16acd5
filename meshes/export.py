"""Meshes for other solvers."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np

from meshes.cells import SURFACE_CELLS
from meshes.formats.through_meshio import quietly
from meshes.mesh import Mesh
from meshes.write import in_space, write_mesh

SUFFIXES = {"gmsh": ".msh", "vtu": ".vtu", "xdmf": ".xdmf", "exodus": ".e", "inp": ".inp", "calculix": ".inp"}


def export(mesh: Mesh, path: Path, format: str) -> None:
    if format == "gmsh":
        write_mesh(mesh, path, binary=False)
    elif mesh.order > 2:
        raise ValueError(f"{mesh.element} cells can be exported as gmsh only")
    elif path.suffix == ".inp":
        # CalculiX has no DC2D elements; its plane-stress ones conduct heat instead.
        lines = _abaqus(_without_centre_nodes(mesh), "CPS" if format == "calculix" else "DC2D")
        path.write_text("".join(f"{line}\n" for line in lines), encoding="ascii")
    else:
        (block,), wall = mesh.blocks, np.zeros(len(mesh.points), np.int32)
        cells, sets = [(block.cell.name, block.nodes)], {name: np.unique(e) for name, e in mesh.boundaries.items()}
        if path.suffix == ".e":
            quietly(meshio.exodus.write, path, meshio.Mesh(mesh.points, cells, point_sets=sets))
            return
        # These two formats keep no names, so the walls are numbered.
        for number, nodes in enumerate(sets.values(), start=1):
            wall[nodes] = number
        points = in_space(mesh) if path.suffix == ".vtu" else mesh.points
        tagged = meshio.Mesh(points, cells, {"wall": wall}, {"region": [block.regions.astype(np.int32)]})
        quietly(tagged.write, path)


def _without_centre_nodes(mesh: Mesh) -> Mesh:
    (block,) = mesh.blocks
    if block.cell.name != "quad9":
        return mesh
    eight = replace(block, cell=SURFACE_CELLS["quad8"], nodes=block.nodes[:, :8])
    return replace(mesh, blocks=(eight,)).renumbered(np.arange(len(mesh.points)))


def _abaqus(mesh: Mesh, family: str) -> Iterator[str]:
    """meshio's writer has no thermal elements and no surfaces."""
    (block,) = mesh.blocks

    def listed(indices: np.ndarray) -> Iterator[str]:
        return (", ".join(map(str, indices[start : start + 12] + 1)) for start in range(0, len(indices), 12))

    yield "*NODE, NSET=nodes"
    # CalculiX reads no more than 20 characters of a number.
    yield from (f"{k}, {x:.13e}, {y:.13e}" for k, (x, y) in enumerate(mesh.points.tolist(), start=1))
    yield f"*ELEMENT, TYPE={family}{block.nodes.shape[1]}, ELSET=body"
    yield from (", ".join(map(str, [k, *nodes])) for k, nodes in enumerate((block.nodes + 1).tolist(), start=1))
    for region in np.unique(block.regions) if block.regions.any() else ():
        yield f"*ELSET, ELSET=region{region}"
        yield from listed(np.flatnonzero(block.regions == region))
    keys = mesh.edge_keys(mesh.edges).reshape(len(block.nodes), -1)
    for name, edges in mesh.boundaries.items():
        yield f"*NSET, NSET={name}"
        yield from listed(np.unique(edges))
        on_wall = np.isin(keys, mesh.edge_keys(edges))
        faces = np.flatnonzero(on_wall.any(axis=0))
        for face in faces:
            yield f"*ELSET, ELSET={name}_S{face + 1}"
            yield from listed(np.flatnonzero(on_wall[:, face]))
        yield f"*SURFACE, NAME={name}, TYPE=ELEMENT"
        yield from (f"{name}_S{face + 1}, S{face + 1}" for face in faces)
