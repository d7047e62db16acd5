"""Cholesky's factorisation of a sparse matrix that is in the order of a nested dissection, by the multifrontal method.

In a solid nearly all the work lies in the separators of the mesh, which are dense. LAPACK does those three times as
fast as SuperLU, which cannot use the symmetry either. SciPy has no sparse Cholesky, and CHOLMOD's is under the GPL.
"""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, cholesky
from scipy.sparse import csr_matrix, triu

from meshes.cells import Array, Indices

_LEAF = 128  # unknowns; a piece of the mesh that is no larger counts as dense


class _Supernode(NamedTuple):
    """Some columns of the factor: their triangle, and their entries in the later `rows`."""

    own: slice
    triangle: Array
    rows: Indices
    below: Array


class Cholesky:
    """Raises LinAlgError unless the matrix is positive definite. Only its upper triangle is read."""

    def __init__(self, matrix: csr_matrix) -> None:
        upper, self._blocks = triu(matrix, format="csr"), list[_Supernode]()
        edges = [*_block_starts(upper), upper.shape[0]]
        # What the elimination of a block leaves waits for the block that holds its first row.
        waiting: dict[int, list[tuple[Indices, Array]]] = defaultdict(list)
        for number, (start, stop) in enumerate(pairwise(edges)):
            front, rows = _front(upper, start, stop, waiting.pop(number, []))
            size = stop - start
            triangle, below = cholesky(front[:size, :size], lower=True, check_finite=False), front[size:, :size].copy()
            if rows.size:
                below = blas.dtrsm(1, triangle, below, side=1, lower=1, trans_a=1)
                update = blas.dsyrk(-1, below, 1, front[size:, size:], lower=1)
                waiting[int(np.searchsorted(edges, rows[0], "right")) - 1].append((rows, update))
            self._blocks.append(_Supernode(slice(start, stop), triangle, rows, below))

    def __call__(self, loads: Array) -> Array:
        x = np.array(loads, float)
        for own, triangle, rows, below in self._blocks:
            x[own] = blas.dtrsv(triangle, x[own], lower=1)
            x[rows] -= below @ x[own]
        for own, triangle, rows, below in reversed(self._blocks):
            x[own] = blas.dtrsv(triangle, x[own] - x[rows] @ below, lower=1, trans=1)
        return x


def _block_starts(upper: csr_matrix) -> list[int]:
    """Where each small piece of the mesh begins, and each separator. Any other choice would only be slower."""
    by_column = upper.tocsc()
    pieces: list[int] = []  # where those begin that no unknown has joined yet
    starts: list[int] = []
    for unknown, earliest in enumerate(by_column.indices[by_column.indptr[:-1]].tolist()):
        begin, joined = unknown, 0
        while begin > earliest:
            begin, joined = pieces.pop(), joined + 1
        pieces.append(begin)
        if unknown - begin < _LEAF:
            while starts and starts[-1] >= begin:
                starts.pop()
            starts.append(begin)
        elif joined > 1:
            starts.append(unknown)
    return starts


def _front(upper: csr_matrix, start: int, stop: int, updates: list[tuple[Indices, Array]]) -> tuple[Array, Indices]:
    """The lower triangle of what is left of the matrix in a block and in the later rows that it touches; and those."""
    entries = slice(upper.indptr[start], upper.indptr[stop])
    touched = np.unique(np.concatenate([upper.indices[entries], *(rows for rows, _ in updates)]))
    front = np.zeros((touched.size, touched.size), order="F")
    columns = np.repeat(np.arange(stop - start), np.diff(upper.indptr[start : stop + 1]))
    front[np.searchsorted(touched, upper.indices[entries]), columns] = upper.data[entries]
    for rows, update in updates:
        places = np.searchsorted(touched, rows)
        # Runs of neighbouring columns, since a slice is far quicker than a list of places.
        for first, last in pairwise([0, *(np.flatnonzero(np.diff(places) > 1) + 1).tolist(), places.size]):
            front[places[first:], places[first] : places[last - 1] + 1] += update[first:, first:last]
    return front, touched[stop - start :]
