"""A mesh of any dimension, with named boundaries."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from meshes.cells import Array, CellType, Indices, Mask


class MeshError(ValueError):
    """A mesh or result file cannot be used; the message names the file and the cause."""


@dataclass(frozen=True, eq=False)
class CellBlock:
    """Cells of one type. `regions` numbers the part of the body that each lies in, from 0."""

    cell: CellType
    nodes: Indices
    regions: Indices


@dataclass(frozen=True, eq=False)
class Mesh:
    """Points, blocks of cells of one order, and named sets of facets: the ends, edges or faces of cells."""

    points: Array
    blocks: tuple[CellBlock, ...]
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
    def dimension(self) -> int:
        return self.blocks[0].cell.dimension

    @property
    def facet(self) -> CellType:
        return self.blocks[0].cell.facet

    @property
    def facets(self) -> Indices:
        """The sides of every cell, so that one inside the body appears twice."""
        width = len(self.facet.lattice)
        return np.concatenate([block.nodes[:, block.cell.facets].reshape(-1, width) for block in self.blocks])

    @cached_property
    def free_facets(self) -> Indices:
        """The sides that belong to one cell only."""
        facets = self.facets
        _, first, counts = np.unique(self.facet_keys(facets), return_index=True, return_counts=True)
        return np.asarray(facets[first[counts == 1]])

    def facet_keys(self, facets: Indices) -> Indices:
        """One number for each facet, whichever way it runs. Three corners are enough to tell a face."""
        lowest = np.sort(facets[:, : self.facet.corners], axis=1)[:, :3]
        return np.asarray(lowest @ len(self.points) ** np.arange(lowest.shape[1])[::-1])

    def facets_outside(self, names: Iterable[str]) -> Indices:
        """The free facets that are in none of these boundaries."""
        named = [self.facet_keys(self.boundaries[name]) for name in names if name in self.boundaries]
        return self.free_facets[~np.isin(self.facet_keys(self.free_facets), np.concatenate([[-1], *named]))]

    # The same, by the names under which they were released.
    edges, free_edges = facets, property(lambda self: self.free_facets)

    def edge_keys(self, edges: Indices) -> Indices:
        return self.facet_keys(edges)

    @property
    def triangles(self) -> Indices:
        return np.concatenate([block.nodes[:, block.cell.triangles].reshape(-1, 3) for block in self.blocks])

    def named(self, tests: Mapping[str, Callable[..., Mask]]) -> "Mesh":
        """The same mesh with new boundaries: the free facets whose corners pass a test of their coordinates."""
        corners = self.points[self.free_facets[:, : self.facet.corners]].T
        found = {name: self.free_facets[test(*corners).all(axis=0)] for name, test in tests.items()}
        return replace(self, boundaries={name: facets for name, facets in found.items() if len(facets)})

    @property
    def node_regions(self) -> Indices:
        """For each node, the last region that it is in."""
        found = np.zeros(len(self.points), np.int64)
        for block in self.blocks:
            np.maximum.at(found, block.nodes, block.regions[:, None])
        return found

    def parted(self, regions: Collection[int]) -> "Mesh":
        """The mesh without boundaries, in which each of these regions has its own nodes beside the one before."""
        points, blocks = [self.points], self.blocks
        for region in regions:
            inside, outside = (
                np.concatenate([block.nodes[block.regions == side].ravel() for block in self.blocks])
                for side in (region - 1, region)
            )
            shared, target = np.intersect1d(inside, outside), np.arange(count := sum(map(len, points)))
            target[shared] = count + np.arange(shared.size)
            points.append(self.points[shared])
            blocks = tuple(
                replace(block, nodes=np.where(block.regions[:, None] == region, target[block.nodes], block.nodes))
                for block in blocks
            )
        return Mesh(np.concatenate(points), blocks)

    def renumbered(self, target: Indices) -> "Mesh":
        """The mesh with each point replaced by its `target`, less the points that no cell then uses."""
        used = np.zeros(len(self.points), bool)
        for block in self.blocks:
            used[target[block.nodes]] = True
        number = np.where(used, np.cumsum(used) - 1, -1)[target]
        blocks = tuple(replace(block, nodes=number[block.nodes]) for block in self.blocks)
        facets = {name: number[facets] for name, facets in self.boundaries.items()}
        return Mesh(self.points[used], blocks, {name: f[(f >= 0).all(axis=1)] for name, f in facets.items()})
