"""The weak forms, integrated over the scikit-fem basis of some cells."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from skfem import LinearForm
from skfem.helpers import grad

from fem.cells import Cells
from meshes.cells import Array

Operator = Callable[[Any], Array]  # of a shape function; its result is [cell, point], after any axis of direction


def value(u: Any) -> Array:
    return np.asarray(u)


def diffusion(cells: Cells, conductivity: Array) -> csr_matrix:
    """∫ k ∇u · ∇v, with one k for each direction."""
    return bilinear(cells, conductivity, grad, grad)


def product(cells: Cells, coefficient: Array | float) -> csr_matrix:
    """∫ c u v"""
    return bilinear(cells, coefficient, value, value)


def load(cells: Cells, coefficient: Array) -> Array:
    """∫ c v"""
    return np.asarray(LinearForm(lambda v, w: w.coefficient * v).assemble(cells.basis, coefficient=coefficient))


def bilinear(cells: Cells, coefficient: Array | float, trial: Operator, test: Operator) -> csr_matrix:
    """∫ c trial(u) · test(v), with a row for each v.

    scikit-fem's `BilinearForm` takes the pairs of shape functions one by one, 2,401 of them for Q6. One product of
    matrices for each cell takes them all.
    """
    basis, nodes = cells.basis, cells.block.nodes.astype(np.int32)

    def stacked(operator: Operator) -> Array:
        """[direction, cell, function, point]."""
        parts = np.array([operator(function) for (function,) in basis.basis])
        return parts.reshape(len(parts), -1, *basis.dx.shape).transpose(1, 2, 0, 3)

    tests, weights = stacked(test), np.reshape(coefficient * basis.dx, (-1, len(nodes), 1, basis.dx.shape[1]))
    local = np.sum((weights * tests) @ (tests if trial is test else stacked(trial)).swapaxes(2, 3), axis=0)
    rows, columns = np.broadcast_arrays(nodes[:, :, None], nodes[:, None, :])
    return csr_matrix((local.ravel(), (rows.ravel(), columns.ravel())), (basis.N, basis.N))
