"""Sparse direct solves."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import splu

from fem.assembly import System
from fem.model import SolverError

Vector = NDArray[Any]  # real, or complex for a complex shift


def factorise(matrix: csr_matrix) -> Any:
    """A factorisation, with a method `solve`, of a symmetric matrix that needs no pivoting."""
    try:
        return splu(matrix.T, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise SolverError(f"the finite-element matrix cannot be factorised: {error}") from error


class Resolvent:
    """Solves (K + shift·M) T = loads at the free nodes, with the system's conditions at the fixed ones."""

    def __init__(self, system: System, shift: complex) -> None:
        matrix = system.stiffness + shift * system.mass
        self._fixed, self._free = np.flatnonzero(system.fixed), np.flatnonzero(~system.fixed)
        rows = matrix[self._free] if self._fixed.size else matrix
        self._coupling = rows[:, self._fixed]
        self._factors = factorise(rows[:, self._free] if self._fixed.size else matrix)
        self._mean = system.volume / system.volume.sum()
        # Walls tied to the mean are a change of rank one, which needs one more solve and no new factorisation.
        self._echo = self._untied(np.zeros_like(system.gain), system.gain) if system.gain.any() else system.gain
        self.feedback = self._mean @ self._echo

    def __call__(self, loads: Vector, walls: Vector | None = None) -> Vector:
        out = self._untied(loads, walls)
        return out + self._echo * (self._mean @ out / (1 - self.feedback)) if self.feedback else out

    def _untied(self, loads: Vector, walls: Vector | None) -> Vector:
        given = np.zeros(self._fixed.size) if walls is None else walls[self._fixed]
        solved = self._factors.solve(loads[self._free] - self._coupling @ given)
        out = np.empty(loads.size, solved.dtype)
        out[self._fixed], out[self._free] = given, solved
        return out
