"""A mesh as a template sees it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from meshes import Mesh
from meshes.cells import Array
from meshes.write import gmsh_tags, in_space, region_names
from verify.sources.files.centres import centroids


@dataclass(frozen=True)
class _Set:
    """Some cells or faces. Nodes, cells and sides count from 1, as in the mesh's file."""

    tag: int  # its physical group in a Gmsh file
    nodes: list[int]
    points: list[list[float]]  # the coordinates of those nodes
    cells: list[int]
    corners: list[list[int]]
    centres: list[list[float]]
    sides: list[int]  # which side of its cell each face is, as Abaqus numbers them
    depths: list[float]  # how far the centroid of its cell lies behind each face


class MeshView:
    def __init__(self, mesh: Mesh, start: Callable[[], Array]) -> None:
        """`start` gives the initial temperature of each node, and is called only if a template asks for that."""
        self._mesh, self._points = mesh, in_space(mesh)
        (self._block,) = mesh.blocks
        self._start = start
        self.dimension, self.points = mesh.dimension, self._points.tolist()

    @cached_property
    def initial_temperatures(self) -> list[float]:
        return [*map(float, self._start())]

    def _set(self, name: str, cells: Any, nodes: Any, corners: int, sides: Any = (), depths: Any = ()) -> _Set:
        distinct, centres = np.unique(nodes), self._points[nodes[:, :corners]].mean(axis=1)
        parts = distinct + 1, self._points[distinct], cells + 1, nodes[:, :corners] + 1, centres, sides, depths
        return _Set(gmsh_tags(self._mesh)[name], *(np.asarray(part).tolist() for part in parts))

    @cached_property
    def regions(self) -> dict[str, _Set]:
        block = self._block
        chosen = {name: np.flatnonzero(block.regions == region) for region, name in region_names(block.regions).items()}
        return {name: self._set(name, cells, block.nodes[cells], block.cell.corners) for name, cells in chosen.items()}

    @cached_property
    def boundaries(self) -> dict[str, _Set]:
        """The faces of each are in the order of their cells."""
        mesh, block, found = self._mesh, self._block, {}
        keys = mesh.facet_keys(mesh.facets).reshape(len(block.nodes), -1)
        for name, facets in mesh.boundaries.items():
            cells, sides = np.nonzero(np.isin(keys, mesh.facet_keys(facets)))
            nodes = np.take_along_axis(block.nodes[cells], block.cell.facets[sides], axis=1)
            corners = self._points.T[:, block.nodes[cells, : block.cell.corners]]
            inside = corners.mean(axis=2) if block.cell.is_simplex or mesh.dimension == 1 else centroids(corners)
            depths = _depths(mesh.points[nodes[:, : mesh.facet.corners]], inside[: mesh.dimension].T)
            found[name] = self._set(name, cells, nodes, mesh.facet.corners, sides + 1, depths)
        return found


def _depths(corners: Array, inside: Array) -> Array:
    middles = corners.mean(axis=1)
    normals = np.linalg.svd(corners - middles[:, None])[2][:, -1]
    return np.asarray(np.abs(np.sum((middles - inside) * normals, axis=1)))
