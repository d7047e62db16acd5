"""The cells and boundaries of a mesh at the points of a quadrature, and their scikit-fem bases."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import skfem
from skfem.quadrature import get_quadrature

from fem.elements import element_of, shape_functions
from fem.evaluation import evaluate
from fem.mapping import NodalDofs, NodalMapping, NodalMesh, written
from fem.model import Property, SolverError
from meshes.cells import Array, CellType, Indices
from meshes.mesh import CellBlock, Mesh

_POINTS_PER_CHUNK = 150_000  # keeps memory flat on large meshes
_EXTRA_DEGREE = 5  # on a boundary, whose data are seldom polynomials and whose points cost little
_CANDIDATES = 12  # cells of a block, with the nearest nodes, in which a point is sought
_MOST_ITERATIONS = 12  # of Newton's method for a point in a cell, which takes about four
_LOCATED = 1e-9  # of a cell; after a step this small, Newton's method is at round-off
_MARGIN = 0.1  # of a cell; a point may lie this far outside, as between a round wall and its chord

Rule = int | tuple[float, ...] | None  # the degree of a quadrature rule, one reference point, or the nodes


@lru_cache(maxsize=128)
def _quadrature(cell: CellType, rule: Rule) -> tuple[Array, Array]:
    """The reference points [direction, point] and their weights."""
    if isinstance(rule, tuple):
        return np.array(rule)[:, None], np.ones(1)
    if rule is None:
        return cell.lattice.T / cell.order, np.ones(len(cell.lattice))
    points, weights = get_quadrature(element_of(cell), rule)
    return points, weights


@dataclass(frozen=True, eq=False)
class Cells:
    """Some cells or facets of a mesh, at the points of a rule. Arrays are [cell, point], after any axis of direction.

    Forms are assembled on `basis`. It holds every shape function at every point, so the rest does without it.
    """

    mesh: Mesh
    block: CellBlock
    rule: Rule

    @cached_property
    def basis(self) -> skfem.CellBasis:
        return self.basis_of(element_of(self.block.cell))

    def basis_of(self, element: skfem.Element) -> skfem.CellBasis:
        mesh, quadrature = self._mapping.mesh, _quadrature(self.block.cell, self.rule)
        dofs = NodalDofs(mesh, element)
        return skfem.CellBasis(mesh, element, self._mapping, quadrature=quadrature, dofs=dofs, disable_doflocs=True)

    @cached_property
    def x(self) -> Array:
        return self._mapping.F(self._points)

    @cached_property
    def dx(self) -> Array:
        points, weights = _quadrature(self.block.cell, self.rule)
        return np.abs(self._mapping.detDF(points)) * weights

    def coefficient(self, coefficient: Property) -> Array:
        return evaluate(coefficient, self.x, self.block.regions)

    def value(self, nodal: Array) -> Array:
        return self._mapping.value(nodal, self._points)

    def gradient(self, nodal: Array) -> Array:
        in_reference = self._mapping.reference_gradient(nodal, self._points)
        return np.asarray(np.einsum("ijcp,icp->jcp", self._mapping.invDF(self._points), in_reference))

    @cached_property
    def _mapping(self) -> NodalMapping:
        return NodalMapping(NodalMesh.of(self.mesh.points, self.block))

    @cached_property
    def _points(self) -> Array:
        return _quadrature(self.block.cell, self.rule)[0]


def body_cells(mesh: Mesh, rule: Rule, components: int = 1) -> Iterator[Cells]:
    """All cells, in chunks. These are smaller for a field of several components."""
    for block in mesh.blocks:
        _, weights = _quadrature(block.cell, rule)
        step = max(_POINTS_PER_CHUNK // (components * weights.size), 1)
        for start in range(0, len(block.nodes), step):
            part = slice(start, start + step)
            yield Cells(mesh, CellBlock(block.cell, block.nodes[part], block.regions[part]), rule)


def boundary_cells(mesh: Mesh, name: str) -> Cells:
    """The facets of a boundary, as cells of their own.

    scikit-fem's `FacetBasis` inverts the map by Newton's method, which fails in a small cell far from the origin.
    """
    facets = boundary_facets(mesh, name)
    regions = mesh.node_regions[facets].min(axis=1)
    return Cells(mesh, CellBlock(mesh.facet, facets, regions), 2 * mesh.order + _EXTRA_DEGREE)


def boundary_facets(mesh: Mesh, name: str) -> Indices:
    if name not in mesh.boundaries:
        raise SolverError(f"the mesh has no boundary named {name!r}; it has {', '.join(mesh.boundaries) or 'none'}")
    return mesh.boundaries[name]


def cell_at(mesh: Mesh, point: Array) -> Cells:
    """The cell that holds a point, at that point; or the nearest, if rounding or a curved wall leaves it outside.

    scikit-fem's `probes` does not work on curved meshes.
    """
    candidates = []
    for block in mesh.blocks:
        distances = np.linalg.norm(mesh.points[block.nodes] - point, axis=2).min(axis=1)
        for k in np.argsort(distances)[:_CANDIDATES]:
            local = _reference_point(block.cell, mesh.points[block.nodes[k]], point)
            farthest = local.sum() if block.cell.is_simplex else local.max()
            cells = Cells(mesh, CellBlock(block.cell, block.nodes[[k]], block.regions[[k]]), tuple(local))
            candidates.append((max(-local.min(), farthest - 1), cells))
    outside, cells = min(candidates, key=lambda candidate: candidate[0])
    if outside > _MARGIN:
        raise SolverError(f"the point {written(point)} is not in the mesh")
    return cells


def _reference_point(cell: CellType, nodes: Array, point: Array) -> Array:
    """Newton's method stays near the cell, since the map of a curved one folds over further out."""
    local = np.full(cell.dimension, 1 / 3)
    for _ in range(_MOST_ITERATIONS):
        values, gradients = shape_functions(cell, local[:, None])
        step = np.linalg.solve(nodes.T @ gradients[..., 0], point - values[:, 0] @ nodes)
        before, local = local, np.clip(local + step, -2 * _MARGIN, 1 + 2 * _MARGIN)
        if np.abs(local - before).max() < _LOCATED:
            break
    return local


def nodal_average(mesh: Mesh, function: Callable[[Cells], Array]) -> Array:
    """A field that jumps between cells, averaged over the cells that meet at each node."""
    total, count = np.zeros((2, len(mesh.points)))
    for cells in body_cells(mesh, None):
        total += np.bincount(cells.block.nodes.ravel(), function(cells).ravel(), total.size)
        count += np.bincount(cells.block.nodes.ravel(), minlength=total.size)
    return total / count
