"""Cholesky's factorisation of a sparse matrix that is in the order of a nested dissection, by the multifrontal method.

SciPy has no sparse Cholesky, and CHOLMOD's is under the GPL. SciPy's SuperLU cannot do large solids: it raises
MemoryError for a matrix of more than 72 million entries, however much memory is free. Below that it stores two factors
for one, and a study of 230,000 unknowns takes twice the time. Here LAPACK does the separators, which hold the work.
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
    """The columns `own` of the factor: their triangle, and their entries in the later `rows`."""

    own: slice
    triangle: Array
    rows: Indices
    below: Array


class Cholesky:
    """A solver for a matrix, of which it reads the upper triangle. It raises LinAlgError unless that is definite."""

    def __init__(self, matrix: csr_matrix) -> None:
        self._blocks: list[_Supernode] = []
        upper = triu(matrix, format="csr")
        edges = [*_block_starts(upper), upper.shape[0]]
        # What the elimination of a block leaves waits for the block that holds its first row.
        waiting: dict[int, list[tuple[Indices, Array]]] = defaultdict(list)
        for number, (start, stop) in enumerate(pairwise(edges)):
            front, rows = _front(upper, start, stop, waiting.pop(number, []))
            size = stop - start
            triangle = cholesky(front[:size, :size], lower=True, check_finite=False)
            below = front[size:, :size].copy()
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
    """The first unknown of each small piece of the mesh and of each separator. Other blocks would only be slower."""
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
    """The lower triangle that is left in a block and the later rows that it touches, and these rows."""
    entries = slice(upper.indptr[start], upper.indptr[stop])
    touched = np.unique(np.concatenate([upper.indices[entries], *(rows for rows, _ in updates)]))
    front = np.zeros((touched.size, touched.size), order="F")
    columns = np.repeat(np.arange(stop - start), np.diff(upper.indptr[start : stop + 1]))
    front[np.searchsorted(touched, upper.indices[entries]), columns] = upper.data[entries]
    for rows, update in updates:
        places = np.searchsorted(touched, rows)
        # The columns are taken in runs, since a slice is far quicker than a list of places.
        for first, last in pairwise([0, *(np.flatnonzero(np.diff(places) > 1) + 1).tolist(), places.size]):
            front[places[first:], places[first] : places[last - 1] + 1] += update[first:, first:last]
    return front, touched[stop - start :]
