"""Sparse direct solves."""

from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, tril
from scipy.sparse.linalg import splu

from fem.cholesky import Cholesky
from fem.model import SolverError

Vector = NDArray[Any]  # real, or complex for a complex shift

_WORTH_DISSECTING = 10_000  # unknowns; with fewer, the ordering takes longer than it saves
_SYMMETRIC = 1e-13  # of the diagonal; the round-off of an assembly
_NARROW_PANELS = {"relax": 1, "panel_size": 4}  # suit the small supernodes of a plane mesh


def factorise(matrix: csr_matrix, dimension: int = 2) -> Callable[[Vector], Vector]:
    """The solver for a matrix of symmetric pattern that needs no pivoting, from a mesh of this dimension."""
    # In a solid, minimum degree leaves far more fill than nested dissection. In the plane it is the quicker.
    if dimension < 3 or matrix.shape[0] < _WORTH_DISSECTING or not find_spec("pymetis"):
        return _lu(matrix, "MMD_AT_PLUS_A", **(_NARROW_PANELS if dimension < 3 else {}))
    order = _dissection(matrix)
    solve = _in_order(matrix[order][:, order])
    back = np.argsort(order)
    return lambda loads: solve(loads[order])[back]


def _in_order(matrix: csr_matrix) -> Callable[[Vector], Vector]:
    """A complex shift and Newton's method for k(T) give matrices that are not symmetric and positive."""
    if np.isrealobj(matrix.data):
        probe = np.random.default_rng(0).uniform(-1, 1, matrix.shape[0])
        if (np.abs(matrix @ probe - probe @ matrix) < _SYMMETRIC * matrix.diagonal()).all():
            with suppress(np.linalg.LinAlgError):
                return Cholesky(matrix)
    return _lu(matrix, "NATURAL")


def _lu(matrix: csr_matrix, ordering: str, **tuning: int) -> Callable[[Vector], Vector]:
    try:
        # Factors of the transpose cost no conversion, and SuperLU solves with them a fifth faster.
        factors = splu(matrix.T.tocsc(), ordering, diag_pivot_thresh=0, options={"SymmetricMode": True}, **tuning)
    except RuntimeError as error:
        raise SolverError(f"the finite-element matrix cannot be factorised: {error}") from error
    return lambda loads: np.asarray(factors.solve(loads, "T"))


def _dissection(matrix: csr_matrix) -> Vector:
    """The order of the unknowns by METIS, which is not installed on every machine."""
    import pymetis

    below = tril(matrix != 0, -1, "csr")
    graph = (below + below.T).tocsr()
    return np.asarray(pymetis.nested_dissection(pymetis.CSRAdjacency(graph.indptr, graph.indices))[0])
