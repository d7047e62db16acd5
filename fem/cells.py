"""Isoparametric cells for scikit-fem, with one unknown at each node of the mesh as its file numbers them.

scikit-fem's own import renumbers curved meshes, drops their names and stops at second order. Giving its basis our
element, mapping and numbering serves every order, mixed meshes and boundary facets alike.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from types import SimpleNamespace

import numpy as np
import skfem
from scipy.sparse import csr_matrix
from skfem.quadrature import get_quadrature
from skfem.refdom import RefHex, RefLine, RefQuad, RefTet, RefTri

from fem.model import Property, SolverError, evaluate
from fem.shapes import shape_functions
from meshes.cells import Array, CellType, Indices
from meshes.mesh import CellBlock, Mesh

_DOMAINS = {"line": RefLine, "triangle": RefTri, "quad": RefQuad, "tetra": RefTet, "hexahedron": RefHex}
_POINTS_PER_CHUNK = 150_000  # keeps the arrays of a chunk in cache, and memory flat on large meshes

Rule = int | tuple[float, ...] | None  # the degree of a quadrature rule, one reference point, or the nodes


@lru_cache(maxsize=128)
def _reference(cell: CellType, rule: Rule) -> tuple[Array, Array, Array, Array]:
    if cell.dimension == 0:
        return np.zeros((1, 1)), np.ones(1), np.ones((1, 1)), np.zeros((1, 1, 1))
    if isinstance(rule, tuple):
        points, weights = np.array(rule)[:, None], np.ones(1)
    elif rule is None:
        points, weights = cell.lattice.T / cell.order, np.ones(len(cell.lattice))
    else:
        points, weights = get_quadrature(_DOMAINS[cell.shape], rule)
    return points, weights, *shape_functions(cell, points)


@dataclass(frozen=True, eq=False)
class Cells:
    """Some cells or facets of a mesh, at the points of a rule.

    Arrays are indexed [cell, point], after any axes of direction.
    """

    mesh: Mesh
    block: CellBlock
    rule: Rule

    @cached_property
    def x(self) -> Array:
        return np.asarray(self._coordinates @ _reference(self.block.cell, self.rule)[2])

    @cached_property
    def dx(self) -> Array:
        return np.abs(self._geometry[0]) * _reference(self.block.cell, self.rule)[1]

    def coefficient(self, coefficient: Property) -> Array:
        return evaluate(coefficient, self.x, self.block.regions)

    def value(self, nodal: Array) -> Array:
        return np.asarray(nodal[self.block.nodes] @ _reference(self.block.cell, self.rule)[2])

    def gradient(self, nodal: Array) -> Array:
        return np.asarray(np.einsum("ijcp,icp->jcp", self._geometry[1], self._local_gradient(nodal[self.block.nodes])))

    def matrices(self) -> list[csr_matrix]:
        """From the nodes to the points: for the value, and unless these are facets for each part of the gradient."""
        (_, _, values, gradients), nodes = _reference(self.block.cell, self.rule), self.block.nodes
        entries = [np.broadcast_to(values.T, (len(nodes), *values.T.shape))]
        if self.block.cell.dimension == len(self.x):
            entries += list(np.einsum("ijcp,nip->jcpn", self._geometry[1], gradients))
        columns, rows = np.repeat(nodes, values.shape[1], axis=0).ravel(), self.dx.size
        starts = nodes.shape[1] * np.arange(rows + 1)
        return [csr_matrix((one.ravel(), columns, starts), (rows, len(self.mesh.points)), copy=True) for one in entries]

    @cached_property
    def basis(self) -> skfem.CellBasis:
        cell, nodes = self.block.cell, self.block.nodes
        points, weights, values, gradients = _reference(cell, self.rule)
        # The basis asks its mesh for nothing but the number of cells, so one of lines stands in for any.
        topology = skfem.MeshLine1(np.zeros((1, 1)), np.zeros((2, len(nodes)), np.int32), validate=False)
        element = skfem.element.ElementH1()
        element.refdom, element.lbasis = topology.refdom, lambda _, node: (values[node], gradients[node])
        determinant, inverse = self._geometry
        mapping = SimpleNamespace(
            F=lambda *_, **__: self.x, detDF=lambda *_, **__: determinant, invDF=lambda *_, **__: inverse
        )
        numbering = SimpleNamespace(element_dofs=nodes.T, N=len(self.mesh.points))
        return skfem.CellBasis(
            topology, element, mapping, quadrature=(points, weights), dofs=numbering, disable_doflocs=True
        )

    @property
    def _coordinates(self) -> Array:
        return self.mesh.points.T[:, self.block.nodes]

    def _local_gradient(self, nodal: Array) -> Array:
        # Differences within a cell keep the digits that a small cell far from the origin would lose.
        gradients = _reference(self.block.cell, self.rule)[3]
        return np.array([(nodal - nodal[..., :1]) @ gradients[:, k] for k in range(gradients.shape[1])])

    @cached_property
    def _geometry(self) -> tuple[Array, Array]:
        """The determinant of the map from the reference cell, and its inverse Jacobian [reference, space]."""
        tangents = self._local_gradient(self._coordinates)
        if self.block.cell.dimension < len(self.mesh.points.T):
            # Only the size of a facet is ever asked for.
            across = np.cross(tangents[0], tangents[1], axis=0) if len(tangents) == 2 else tangents[0]
            return np.linalg.norm(across, axis=0) + (self.block.cell.dimension == 0), tangents
        cofactors = _cofactors(tangents)
        determinant = np.sum(tangents[0] * cofactors[0], axis=0)
        tangled = ~(determinant * determinant[:, :1] > 0).all(axis=1)
        if tangled.any():
            place = _written(self.x[:, tangled][:, 0].mean(axis=1))
            raise SolverError(f"the cell near {place} is flat or turned inside out")
        return determinant, cofactors / determinant


def _cofactors(rows: Array) -> Array:
    if len(rows) == 3:
        return np.array([np.cross(rows[k - 2], rows[k - 1], axis=0) for k in range(3)])
    return np.array([[rows[1, 1], -rows[1, 0]], [-rows[0, 1], rows[0, 0]]]) if len(rows) == 2 else np.ones_like(rows)


def _written(point: Array) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in zip("xyz", point, strict=False))


def body_cells(mesh: Mesh, rule: Rule) -> Iterator[Cells]:
    for block in mesh.blocks:
        step = max(_POINTS_PER_CHUNK // len(_reference(block.cell, rule)[1]), 1)
        for start in range(0, len(block.nodes), step):
            part = slice(start, start + step)
            yield Cells(mesh, CellBlock(block.cell, block.nodes[part], block.regions[part]), rule)


def cell_at(mesh: Mesh, point: Array) -> Cells:
    """The cell that holds a point, at that point; or the nearest, if rounding or a curved wall leaves it outside."""
    candidates = []
    for block in mesh.blocks:
        distances = np.linalg.norm(mesh.points[block.nodes] - point, axis=2).min(axis=1)
        for k in np.argsort(distances)[:12]:
            nodes, local = mesh.points[block.nodes[k]], np.full(mesh.dimension, 1 / 3)
            for _ in range(12):
                values, gradients = shape_functions(block.cell, local[:, None])
                step = np.linalg.solve(nodes.T @ gradients[..., 0], point - values[:, 0] @ nodes)
                local, before = np.clip(local + step, -0.2, 1.2), local
                if np.abs(local - before).max() < 1e-9:  # and Newton's method has squared that
                    break
            beyond = max(-local.min(), (local.sum() if block.cell.is_simplex else local.max()) - 1)
            candidates.append(
                (beyond, Cells(mesh, CellBlock(block.cell, block.nodes[[k]], block.regions[[k]]), tuple(local)))
            )
    beyond, cells = min(candidates, key=lambda candidate: candidate[0])
    if beyond > 0.1:
        raise SolverError(f"the point {_written(point)} is not in the mesh")
    return cells


def nodal_average(mesh: Mesh, function: Callable[[Cells], Array]) -> Array:
    """A field that jumps between cells, averaged over the cells that meet at each node."""
    total, count = np.zeros((2, len(mesh.points)))
    for cells in body_cells(mesh, None):
        total += np.bincount(cells.block.nodes.ravel(), function(cells).ravel(), total.size)
        count += np.bincount(cells.block.nodes.ravel(), minlength=total.size)
    return total / count


def boundary_cells(mesh: Mesh, name: str) -> Cells:
    facets = boundary_facets(mesh, name)
    return Cells(mesh, CellBlock(mesh.facet, facets, mesh.node_regions[facets].min(axis=1)), 2 * mesh.order + 5)


def boundary_facets(mesh: Mesh, name: str) -> Indices:
    if name not in mesh.boundaries:
        raise SolverError(f"the mesh has no boundary named {name!r}; it has {', '.join(mesh.boundaries) or 'none'}")
    return mesh.boundaries[name]
