"""Our cells as a scikit-fem mesh, with its numbering and its mapping. Methods have scikit-fem's names."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import skfem
from skfem.helpers import det, inv

from fem.elements import element_of, node_order, tabulate
from fem.model import SolverError
from meshes.cells import Array, Indices
from meshes.mesh import CellBlock


@dataclass(repr=False)
class NodalMesh(skfem.Mesh):
    """Cells of one type among all the points of a mesh. They may be facets, as in scikit-fem's `Mesh.trace`.

    scikit-fem's own curved meshes stop at second order and renumber the nodes. Ours keep their numbers, so that the
    matrices of triangles, quadrilaterals and boundaries add up, and a solution is in the order of the mesh's file.
    """

    nodes: Indices = field(kw_only=True)  # [cell, function of the element]

    @classmethod
    def of(cls, points: Array, block: CellBlock) -> "NodalMesh":
        element = element_of(block.cell)
        nodes = block.nodes.take(node_order(block.cell), axis=1)
        corners = nodes[:, : element.refdom.nnodes]
        # scikit-fem's validation would object to the points that are not corners.
        return cls(doflocs=points.T.copy(), t=corners.T.copy(), elem=element, validate=False, nodes=nodes)

    @cached_property
    def dofs(self) -> "NodalDofs":
        return NodalDofs(self, self.elem)


class NodalDofs(skfem.Dofs):
    """The unknown at node n has the number n. For an `ElementVector`, the components follow one another."""

    def __init__(self, topo: NodalMesh, element: skfem.Element) -> None:
        count = topo.doflocs.shape[1]
        components = element.dim if isinstance(element, skfem.ElementVector) else 1
        self.topo = topo
        self.element = element
        self.element_dofs = (topo.nodes[:, :, None] + count * np.arange(components)).reshape(topo.nelements, -1).T
        self.N = components * count


class NodalMapping(skfem.Mapping):
    """The isoparametric map of a `NodalMesh`, at reference points X [direction, point] that all cells share.

    scikit-fem's `MappingIsoparametric` loses digits in a small cell far from the origin, accepts a cell that is turned
    inside out, and cannot map a mesh of facets.
    """

    def __init__(self, mesh: NodalMesh) -> None:
        self.mesh = mesh
        self._inverses: dict[bytes, tuple[Array, Array]] = {}  # a basis asks for the same one for each function

    def value(self, nodal: Array, X: Array) -> Array:
        """A field [..., node] at the points, as [..., cell, point]."""
        return np.asarray(nodal.take(self.mesh.nodes, axis=-1) @ tabulate(self.mesh.elem, X)[0])

    def reference_gradient(self, nodal: Array, X: Array) -> Array:
        """The gradient of a field [..., node] in the reference cell, as [..., direction, cell, point]."""
        in_cells = nodal.take(self.mesh.nodes, axis=-1)
        # Differences within a cell keep the digits that a large common part would take.
        differences = in_cells - in_cells[..., :1]
        return np.asarray(differences[..., None, :, :] @ tabulate(self.mesh.elem, X)[1])

    def F(self, X: Array, tind: Indices | None = None) -> Array:
        return _in_cells(self.value(self.mesh.doflocs, X), tind)

    def DF(self, X: Array, tind: Indices | None = None) -> Array:
        return _in_cells(self.reference_gradient(self.mesh.doflocs, X), tind)

    def detDF(self, X: Array, tind: Indices | None = None) -> Array:
        return _in_cells(self._inverse(X)[0], tind)

    def invDF(self, X: Array, tind: Indices | None = None) -> Array:
        return _in_cells(self._inverse(X)[1], tind)

    def _inverse(self, X: Array) -> tuple[Array, Array]:
        key = X.tobytes()
        if key not in self._inverses:
            self._inverses[key] = self._of_cells(X) if len(X) == len(self.mesh.doflocs) else self._of_facets(X)
        return self._inverses[key]

    def _of_cells(self, X: Array) -> tuple[Array, Array]:
        determinant, inverse = _invert(self.DF(X))
        tangled = ~(determinant * determinant[:, :1] > 0).all(axis=1)
        if tangled.any():
            centre = self.F(X)[:, tangled.argmax()].mean(axis=1)
            raise SolverError(f"the cell near {written(centre)} is flat or turned inside out")
        return determinant, inverse

    def _of_facets(self, X: Array) -> tuple[Array, Array]:
        """The normal makes the Jacobian square, and its length is the size of the facet."""
        tangents = self.DF(X)
        if len(X) == 2:
            normal = np.cross(tangents[:, 0], tangents[:, 1], axis=0)
        elif len(X) == 1:
            normal = np.array([tangents[1, 0], -tangents[0, 0]])
        else:
            normal = np.ones((1, *tangents.shape[2:]))
        _, inverse = _invert(np.concatenate([tangents, normal[:, None]], axis=1))
        return np.linalg.norm(normal, axis=0), inverse[:-1]


def _invert(matrices: Array) -> tuple[Array, Array]:
    """The determinants and inverses of matrices [row, column, …]. A singular one is left to the caller."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return (matrices[0, 0], 1 / matrices) if len(matrices) == 1 else (det(matrices), inv(matrices))


def _in_cells(values: Array, cells: Indices | None) -> Array:
    return values if cells is None else values[..., cells, :]


def written(point: Array) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in zip("xyz", point, strict=False))
