"""Meshes from files."""

from pathlib import Path

import meshio
import numpy as np

from meshes.cells import SURFACE_CELLS
from meshes.mesh import Block, Mesh
from meshes.write import FIRST_REGION_TAG


def read_mesh(path: Path) -> Mesh:
    raw = meshio.gmsh.read(path)
    names = {int(tag): name for name, (tag, dimension) in raw.field_data.items() if dimension == 1}
    blocks = []
    boundaries: dict[str, np.ndarray] = {}
    for cells, tags in zip(raw.cells, raw.cell_data["gmsh:physical"], strict=True):
        nodes = cells.data.astype(np.int64)
        if cells.dim == 2:
            blocks.append(Block(SURFACE_CELLS[cells.type], nodes, tags - FIRST_REGION_TAG))
        else:
            boundaries |= {names[tag]: nodes[tags == tag] for tag in np.unique(tags)}
    return Mesh(raw.points[:, :2], tuple(blocks), boundaries)
