"""A plane mesh with named boundaries."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from meshes.cells import Array, CellType, Indices, Mask


class MeshError(ValueError):
    """A mesh or result file cannot be used; the message names the file and the cause."""


@dataclass(frozen=True, eq=False)
class Block:
    """Cells of one type. `regions` numbers the part of the body that each lies in, from 0."""

    cell: CellType
    nodes: Indices
    regions: Indices


@dataclass(frozen=True, eq=False)
class Mesh:
    """Points, blocks of cells of one order, and named sets of edges (their two ends first)."""

    points: Array
    blocks: tuple[Block, ...]
    boundaries: Mapping[str, Indices] = field(default_factory=dict)

    @property
    def order(self) -> int:
        return self.blocks[0].cell.order

    @property
    def element(self) -> str:
        return "+".join(sorted({block.cell.element for block in self.blocks}))

    @property
    def cell_count(self) -> int:
        return sum(len(block.nodes) for block in self.blocks)

    @property
    def edges(self) -> Indices:
        """The edges of every cell, so that one inside the body appears twice."""
        return np.concatenate([block.nodes[:, block.cell.edges].reshape(-1, self.order + 1) for block in self.blocks])

    @cached_property
    def free_edges(self) -> Indices:
        """The edges that belong to one cell only."""
        edges = self.edges
        _, first, counts = np.unique(self.edge_keys(edges), return_index=True, return_counts=True)
        return np.asarray(edges[first[counts == 1]])

    @property
    def triangles(self) -> Indices:
        return np.concatenate([block.nodes[:, block.cell.triangles].reshape(-1, 3) for block in self.blocks])

    def edge_keys(self, edges: Indices) -> Indices:
        """One number for each edge, whichever way it runs."""
        first, second = edges[:, 0], edges[:, 1]
        return np.asarray(np.minimum(first, second) * len(self.points) + np.maximum(first, second))

    def named(self, tests: Mapping[str, Callable[[Array, Array], Mask]]) -> "Mesh":
        """The same mesh with new boundaries: the free edges whose two ends pass a test of x and y."""
        ends = self.points[self.free_edges[:, :2]]
        found = {name: self.free_edges[test(ends[..., 0], ends[..., 1]).all(axis=1)] for name, test in tests.items()}
        return replace(self, boundaries={name: edges for name, edges in found.items() if len(edges)})

    def renumbered(self, target: Indices) -> "Mesh":
        """The mesh with each point replaced by its `target`, less the points that no cell then uses."""
        used = np.zeros(len(self.points), bool)
        for block in self.blocks:
            used[target[block.nodes]] = True
        number = np.where(used, np.cumsum(used) - 1, -1)[target]
        blocks = tuple(replace(block, nodes=number[block.nodes]) for block in self.blocks)
        edges = {name: number[edges] for name, edges in self.boundaries.items()}
        return Mesh(self.points[used], blocks, {name: e[(e >= 0).all(axis=1)] for name, e in edges.items()})
