"""Comparing fields on different meshes, at the points of the coarser."""

from dataclasses import dataclass
from statistics import geometric_mean

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree

from meshes.cells import Array, Indices
from verify.judge.norms import Field
from verify.problems.domain import ANGLES, Domain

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


def kept_apart(domain: Domain, points: Array) -> Array:
    """With a further coordinate, in which the two sides of a contact are far from each other."""
    jumps = [domain.edges[region] for region in domain.contacts]
    return np.array([*points, 1e6 * domain.reach * np.searchsorted(jumps, domain.coordinates(points)[0])])


def transfer(domain: Domain, coarse: Field, fine: Field) -> Transfer:
    """By a plane through the nearest points, in the body's directions counted in cells. Exact where two coincide."""
    chosen = np.random.default_rng(0).permutation(len(coarse.values))[:_MOST_POINTS]
    sizes, finer = fine.spacing or dict.fromkeys(fine.model.directions, fine.h), domain.places(fine.points)
    lengths = [name for name in domain.directions if name not in ANGLES]
    angular = [size for name, size in sizes.items() if name in ANGLES]
    turn = float(finer["r"].mean()) / geometric_mean(angular) if angular else 0.0

    def in_cells(points: Array) -> Array:
        places = domain.places(points)
        for name in (name for name in lengths if abs(np.ptp(places[name]) - np.ptp(finer[name])) > 2 * coarse.h):
            # The ends of an endless body may lie elsewhere on each level.
            if name not in domain.bounds:
                x = places[name]
                places[name] = finer[name].mean() + (x - x.mean()) * np.ptp(finer[name]) / (np.ptp(x) or 1)
        along = (places[name] / sizes.get(name, np.inf) for name in lengths)
        return np.column_stack(
            [*(turn * domain.outwards(points)), *along, kept_apart(domain, points)[3] / domain.reach]
        )

    here, there = in_cells(coarse.points)[chosen], in_cells(fine.points)
    distances, nearest = KDTree(there).query(here, [*range(1, min(_NEIGHBOURS[len(sizes)], len(there)) + 1)])
    offsets, outwards = (there[nearest] - here[:, None])[..., :-1], here[:, None, :3] / (turn or 1)
    offsets[..., :3] -= outwards * np.sum(offsets[..., :3] * outwards, axis=2, keepdims=True)
    length = np.where(distances < 1e5, distances, 0).max(axis=1, keepdims=True) + 1e-12
    design = np.concatenate([np.ones((*nearest.shape, 1)), offsets / length[..., None]], axis=-1)
    weights = 1 / ((distances / length) ** 2 + 1e-7)
    normal = np.einsum("pn,pni,pnj->pij", weights, design, design) + np.diag([0, *[1e-4] * offsets.shape[2]])
    shares = weights * np.einsum("pni,pi->pn", design, np.linalg.inv(normal)[:, 0])
    used, columns = np.unique(nearest, return_inverse=True)
    rows = np.repeat(np.arange(len(here)), nearest.shape[1])
    return Transfer(chosen, used, csr_matrix((shares.ravel(), (rows, columns.ravel())), (len(here), used.size)))
