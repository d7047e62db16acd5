"""Sparse direct solves."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, tril
from scipy.sparse.linalg import splu

from fem.assembly import System
from fem.model import SolverError

Vector = NDArray[Any]  # real, or complex for a complex shift

_WORTH_DISSECTING = 10_000


def factorise(matrix: csr_matrix, dimension: int = 2) -> Callable[[Vector], Vector]:
    """The solver for a symmetric matrix that needs no pivoting, from a mesh of this dimension."""
    # In a solid, minimum degree leaves far more fill than nested dissection. In the plane it is the quicker.
    if dimension < 3 or matrix.shape[0] < _WORTH_DISSECTING or not find_spec("pymetis"):
        return _lu(matrix, "MMD_AT_PLUS_A")
    order = _dissection(matrix)
    solve, back = _lu(matrix[order][:, order], "NATURAL"), np.argsort(order)
    return lambda loads: solve(loads[order])[back]


def _lu(matrix: csr_matrix, ordering: str) -> Callable[[Vector], Vector]:
    try:
        factors = splu(matrix.T, permc_spec=ordering, diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise SolverError(f"the finite-element matrix cannot be factorised: {error}") from error
    return lambda loads: np.asarray(factors.solve(loads))


def _dissection(matrix: csr_matrix) -> Vector:
    import pymetis

    below = tril(matrix != 0, -1, "csr")
    graph = (below + below.T).tocsr()
    return np.asarray(pymetis.nested_dissection(pymetis.CSRAdjacency(graph.indptr, graph.indices))[0])


class Resolvent:
    """Solves (K + shift·M) T = loads at the free nodes, with the system's conditions at the fixed ones."""

    def __init__(self, system: System, shift: complex) -> None:
        matrix = system.stiffness + shift * system.mass
        self._fixed, self._free = np.flatnonzero(system.fixed), np.flatnonzero(~system.fixed)
        rows = matrix[self._free] if self._fixed.size else matrix
        self._coupling = rows[:, self._fixed]
        self._solve = factorise(rows[:, self._free] if self._fixed.size else matrix, system.dimension)
        self._mean = system.volume / system.volume.sum()
        # Walls tied to the mean are a change of rank one, which needs one more solve and no new factorisation.
        self._echo = self._untied(np.zeros_like(system.gain), system.gain) if system.gain.any() else system.gain
        self.feedback = self._mean @ self._echo

    def __call__(self, loads: Vector, walls: Vector | None = None) -> Vector:
        out = self._untied(loads, walls)
        return out + self._echo * (self._mean @ out / (1 - self.feedback)) if self.feedback else out

    def _untied(self, loads: Vector, walls: Vector | None) -> Vector:
        given = np.zeros(self._fixed.size) if walls is None else walls[self._fixed]
        solved = self._solve(loads[self._free] - self._coupling @ given)
        out = np.empty(loads.size, solved.dtype)
        out[self._fixed], out[self._free] = given, solved
        return out
