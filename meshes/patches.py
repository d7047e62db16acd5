"""Meshes sewn together from structured patches, each the image of a grid under a smooth map."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from meshes.cells import Array, CellType, Indices
from meshes.mesh import CellBlock, Mesh


class Patch(NamedTuple):
    """The cells between the grid lines `u` and `v`. Every node goes through `place`, so that cells curve with it."""

    place: Callable[[Array, Array], tuple[Array, Array]]
    u: Array
    v: Array
    region: int = 0


def graded(start: float, stop: float, size: Callable[[Array], Array], level: int) -> Array:
    """Grid lines about `size` apart at level 0. Each level halves every cell along the same smooth grading."""
    half = np.concatenate([[0], np.geomspace(1e-12, 0.5, 2000)])
    positions = start + (stop - start) * np.concatenate([half, 1 - half[-2::-1]])
    middles = (positions[1:] + positions[:-1]) / 2
    count = np.concatenate([[0], np.cumsum(np.diff(positions) / size(middles))])
    cells = max(int(np.ceil(count[-1] - 1e-3)), 1) << level
    lines: Array = np.interp(np.linspace(0, count[-1], cells + 1), count, positions)
    lines[[0, -1]] = start, stop
    return lines


def sew(patches: Sequence[Patch], cell: CellType) -> Mesh:
    """One mesh, in which nodes that coincide on the sides of patches are one node."""
    points, cells, regions, sides, gaps, offset = [], [], [], [], [], 0
    for patch in patches:
        u, v = np.meshgrid(subdivided(patch.u, cell.order), subdivided(patch.v, cell.order))
        grid = np.stack(patch.place(u, v), axis=-1)
        along_u, along_v = grid[0, 1] - grid[0, 0], grid[1, 0] - grid[0, 0]
        if along_u[0] * along_v[1] < along_u[1] * along_v[0]:
            grid = grid[::-1]  # other solvers want their cells counter-clockwise
        number = offset + np.arange(u.size).reshape(u.shape)
        points.append(grid.reshape(-1, 2))
        cells.append(_cells(number, cell))
        regions.append(np.full(len(cells[-1]), patch.region))
        sides += [number[0], number[-1], number[:, 0], number[:, -1]]
        gaps += [np.linalg.norm(np.diff(grid, axis=axis), axis=-1).min() for axis in (0, 1)]
        offset += u.size
    mesh = Mesh(np.concatenate(points), (CellBlock(cell, np.concatenate(cells), np.concatenate(regions)),))
    return mesh.renumbered(first_coincident(mesh.points, np.unique(np.concatenate(sides)), 1e-3 * min(gaps)))


def first_coincident(points: Array, candidates: Indices, tolerance: float) -> Indices:
    """For each point, the first of the `candidates` that it coincides with, or else itself."""
    pairs = KDTree(points[candidates]).query_pairs(tolerance, output_type="ndarray")
    graph = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(candidates),) * 2)
    group = connected_components(graph, directed=False)[1]
    target = np.arange(len(points))
    target[candidates] = candidates[np.unique(group, return_index=True)[1]][group]
    return target


def subdivided(lines: Array, parts: int) -> Array:
    return np.append((lines[:-1, None] + np.diff(lines)[:, None] * np.arange(parts) / parts).ravel(), lines[-1])


def _cells(number: Indices, cell: CellType) -> Indices:
    order = cell.order
    corner = number[:-1:order, :-1:order].reshape(-1, 1)
    offsets = cell.lattice @ [1, number.shape[1]]
    if cell.shape == "quad":
        return np.asarray(corner + offsets)
    opposite = corner + order * (1 + number.shape[1])
    return np.stack([corner + offsets, opposite - offsets], axis=1).reshape(-1, offsets.size)
