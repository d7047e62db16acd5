"""Solid meshes, as layers of a plane one."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

import numpy as np

from meshes.cells import Array, CellType, Indices
from meshes.mesh import CellBlock, Mesh
from meshes.patches import subdivided

# A prism as three tetrahedra, each corner a (rank among the triangle's node numbers, level). Since the ranks decide
# every diagonal, neighbours agree on it.
_PRISM = (
    [(0, 0), (1, 0), (2, 0), (2, 1)],
    [(0, 0), (1, 0), (1, 1), (2, 1)],
    [(0, 0), (0, 1), (1, 1), (2, 1)],
)


def extruded(section: Mesh, heights: Array) -> Mesh:
    """Quadrilaterals become hexahedra and triangles tetrahedra. The ends are the walls "bottom" and "top"."""
    (block,), count, z = section.blocks, len(section.points), subdivided(heights, section.order)
    cell = CellType("tetra" if block.cell.is_simplex else "hexahedron", section.order)
    layers = count * section.order * np.arange(len(heights) - 1)[:, None, None]
    nodes, regions = [], []
    for chosen, places in _pieces(block, cell):
        first = block.nodes[chosen][:, block.cell.numbers(places[:, :2])] + count * places[:, 2]
        nodes.append((first + layers).reshape(-1, len(places)))
        regions.append(np.tile(block.regions[chosen], len(layers)))
    points = np.column_stack([np.tile(section.points, (z.size, 1)), np.repeat(z, count)])
    mesh = Mesh(points, (CellBlock(cell, np.concatenate(nodes), np.concatenate(regions)),))
    level, below = np.divmod(mesh.free_facets, count)
    upright = np.ptp(level, axis=1) > 0
    walls = {name: upright & np.isin(below, edges).all(axis=1) for name, edges in section.boundaries.items()}
    walls |= {"bottom": ~upright & (level[:, 0] == 0), "top": ~upright & (level[:, 0] > 0)}
    return replace(mesh, boundaries={name: mesh.free_facets[on_wall] for name, on_wall in walls.items()})


def _pieces(block: CellBlock, cell: CellType) -> Iterator[tuple[Indices, Indices]]:
    """Some plane cells, and where the nodes of a solid cell lie in the lattice of one layer above each."""
    if not cell.is_simplex:
        yield np.arange(len(block.nodes)), cell.lattice
        return
    ranked, triangle = np.argsort(block.nodes[:, :3], axis=1), CellType("triangle", 1).lattice
    for order in permutations(range(3)):
        for tetrahedron in _PRISM:
            corners = np.array([[*triangle[order[rank]], level] for rank, level in tetrahedron])
            if np.linalg.det(corners[1:] - corners[0]) < 0:
                corners = corners[[1, 0, 2, 3]]
            places = cell.order * corners[0] + cell.lattice @ (corners[1:] - corners[0])
            yield np.flatnonzero((ranked == order).all(axis=1)), places
