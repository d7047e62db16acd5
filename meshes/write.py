"""Mesh and field files, written through meshio."""

from collections.abc import Mapping
from pathlib import Path

import meshio
import numpy as np

from meshes.cells import Array, Indices
from meshes.mesh import Mesh

FIRST_REGION_TAG = 10


def region_names(regions: Indices) -> dict[int, str]:
    present = np.unique(regions).tolist()
    return {region: f"region{region}" if len(present) > 1 else "body" for region in present}


def write_mesh(mesh: Mesh, path: Path, *, binary: bool = True) -> None:
    """Write Gmsh 2.2, the one version in which meshio keeps tags and names.

    >>> write_mesh(ring, Path("text.msh"), binary=False)
    """
    cells = [(block.cell.name, block.nodes) for block in mesh.blocks]
    tags = [FIRST_REGION_TAG + block.regions for block in mesh.blocks]
    regions = region_names(np.concatenate([block.regions for block in mesh.blocks]))
    names = {name: [FIRST_REGION_TAG + region, mesh.dimension] for region, name in regions.items()}
    for tag, (name, facets) in enumerate(mesh.boundaries.items(), start=1):
        cells.append((mesh.facet.name, facets))
        tags.append(np.full(len(facets), tag))
        names[name] = [tag, mesh.dimension - 1]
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
