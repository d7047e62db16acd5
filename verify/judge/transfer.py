"""Comparing fields on different meshes, at the points of the coarser."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree

from meshes.cells import Array, Indices
from verify.judge.norms import Field
from verify.problems.models import cylindrical

_MOST_POINTS = 400
_NEIGHBOURS = {1: 3, 2: 7, 3: 14}  # a few more than a plane through them needs


@dataclass(frozen=True)
class Transfer:
    coarse: Indices
    """A sample of the coarser field's points."""
    fine: Indices
    """The finer field's points near those."""
    matrix: csr_matrix
    """From values at `fine` to values at `coarse`."""


def transfer(coarse: Field, fine: Field) -> Transfer:
    """By a plane through the nearest points, in r, φ and z counted in cells. It is exact where two points coincide."""
    chosen = np.random.default_rng(0).permutation(len(coarse.values))[:_MOST_POINTS]
    sizes = fine.spacing or dict.fromkeys(fine.model.directions, fine.h)
    radius = float(cylindrical(fine.points)[0].mean())

    def in_cells(points: Array) -> Array:
        r, phi, z = cylindrical(points)
        # The ends of an endless body may lie elsewhere on each level.
        z = (
            (z - z.mean()) * np.ptp(fine.points[2]) / (np.ptp(z) or 1)
            if abs(np.ptp(z) - np.ptp(fine.points[2])) > 2 * coarse.h
            else z
        )
        round_the_body = radius * np.array([np.cos(phi), np.sin(phi)]) / sizes.get("phi", np.inf)
        return np.column_stack([r / sizes["r"], z / sizes.get("z", np.inf), *round_the_body])

    here, there = in_cells(coarse.points)[chosen], in_cells(fine.points)
    distances, nearest = KDTree(there).query(here, [*range(1, min(_NEIGHBOURS[len(sizes)], len(there)) + 1)])
    offsets, length = there[nearest] - here[:, None], distances[:, -1:] + 1e-12
    along = (offsets[..., 3] * here[:, 2:3] - offsets[..., 2] * here[:, 3:]) / (
        np.hypot(here[:, 2:3], here[:, 3:]) + 1e-300
    )
    design = np.stack([length + 0 * along, offsets[..., 0], offsets[..., 1], along], axis=-1) / length[..., None]
    weights = 1 / ((distances / length) ** 2 + 1e-7)
    normal = np.einsum("pn,pni,pnj->pij", weights, design, design) + np.diag([0, 1e-4, 1e-4, 1e-4])
    shares = weights * np.einsum("pni,pi->pn", design, np.linalg.inv(normal)[:, 0])
    used, columns = np.unique(nearest, return_inverse=True)
    rows = np.repeat(np.arange(len(here)), nearest.shape[1])
    return Transfer(chosen, used, csr_matrix((shares.ravel(), (rows, columns.ravel())), (len(here), used.size)))
