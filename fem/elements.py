"""The scikit-fem element of each type of cell."""

from functools import cache, lru_cache

import numpy as np
import skfem
from skfem.refdom import RefHex, RefLine, RefPoint, RefQuad, RefTri

from meshes.cells import Array, CellType, Indices

_FROM_SCIKIT_FEM = {
    "line": skfem.ElementLineP1,
    "line3": skfem.ElementLineP2,
    "triangle": skfem.ElementTriP1,
    "triangle6": skfem.ElementTriP2,
    "quad": skfem.ElementQuad1,
    "quad8": skfem.ElementQuadS2,
    "quad9": skfem.ElementQuad2,
    "tetra": skfem.ElementTetP1,
    "tetra10": skfem.ElementTetP2,
    "hexahedron": skfem.ElementHex1,
    "hexahedron20": skfem.ElementHexS2,
}
_DOMAINS = {"vertex": RefPoint, "line": RefLine, "triangle": RefTri, "quad": RefQuad, "hexahedron": RefHex}


class ElementLagrange(skfem.ElementH1):
    """A Lagrange element of any order, with the nodes of a `CellType`. `NodalDofs` numbers its unknowns.

    scikit-fem has no nodal element on lines and quadrilaterals beyond second order, and none on a point. Its P3, P4 and
    Hex2 are multiplied out, which gives their gradients 6 to 30 times the round-off of the products here.
    """

    def __init__(self, cell: CellType) -> None:
        self.cell = cell
        self.refdom = _DOMAINS[cell.shape]
        self.doflocs = cell.lattice / cell.order
        self.maxdeg = cell.order if cell.is_simplex else cell.order * cell.dimension

    def lbasis(self, X: Array, i: int) -> tuple[Array, Array]:
        """The function of node i is a product of one linear factor for each lattice line on which it must vanish."""
        order, node = self.cell.order, self.cell.lattice[i]
        axes = list(zip(np.eye(len(node)), node, strict=True))
        if self.cell.is_simplex:
            lines = [(axis, m) for axis, index in axes for m in range(index)]
            lines += [(np.ones(len(node)), m) for m in range(node.sum() + 1, order + 1)]
        else:
            lines = [(axis, m) for axis, index in axes for m in range(order + 1) if m != index]
        phi, dphi = np.ones(X.shape[1]), np.zeros_like(X)
        for normal, position in lines:
            distance = normal @ node - position
            factor = (order * normal @ X - position) / distance
            dphi = dphi * factor + phi * (order * normal / distance)[:, None]
            phi = phi * factor
        return phi, dphi


@cache
def element_of(cell: CellType) -> skfem.ElementH1:
    return _FROM_SCIKIT_FEM[cell.name]() if cell.name in _FROM_SCIKIT_FEM else ElementLagrange(cell)


@cache
def node_order(cell: CellType) -> Indices:
    """For each function of the element, the number of its node in the cell. They differ in a hexahedron."""
    return cell.numbers(np.rint(element_of(cell).doflocs * cell.order).astype(np.int64))


def tabulate(element: skfem.ElementH1, points: Array) -> tuple[Array, Array]:
    """Values [function, point] and gradients [direction, function, point] at reference points [direction, point]."""
    return _tabulate(element, points.astype(float).tobytes(), points.shape)


@lru_cache(maxsize=128)
def _tabulate(element: skfem.ElementH1, data: bytes, shape: tuple[int, ...]) -> tuple[Array, Array]:
    points = np.frombuffer(data).reshape(shape)
    values, gradients = zip(*(element.lbasis(points, i) for i in range(len(element.doflocs))), strict=True)
    return np.array(values), np.stack(gradients, axis=1)


def shape_functions(cell: CellType, points: Array) -> tuple[Array, Array]:
    """Values [node, point] and gradients [node, direction, point], in the order of the cell's nodes."""
    values, gradients = zip(*(element_of(cell).lbasis(points, i) for i in np.argsort(node_order(cell))), strict=True)
    return np.array(values), np.array(gradients)
