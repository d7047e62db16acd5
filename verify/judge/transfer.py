"""Comparing fields on different meshes, at the points of the coarser."""

from statistics import geometric_mean
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree

from meshes.cells import Array, Indices
from verify.judge.norms import Field
from verify.problems.domain import ANGLES, Domain

_MOST_POINTS = 400  # enough to fit a cause to, and each costs exact values for every cause that is tried
_NEIGHBOURS = {1: 3, 2: 7, 3: 14}  # a few more than a plane through them needs
_APART = 1e6  # the distance between the sides of a contact, which is more than any mesh has cells
_MOVED_ENDS = 2  # coarse cells; nodes and centres of one body differ in their extent by less
_SOFTENING = 1e-7  # added to the squared distances, so that a point that coincides takes nearly all the weight
_RIDGE = 1e-4  # keeps the slope zero in a direction in which the neighbours do not differ


class Transfer(NamedTuple):
    coarse: Indices  # a sample of the coarser field's points
    fine: Indices  # the finer field's points near those
    matrix: csr_matrix  # from values at `fine` to values at `coarse`


def kept_apart(domain: Domain, points: Array) -> Array:
    """The points with a further coordinate, in which the two sides of a contact are far from each other."""
    jumps = [domain.edges[region] for region in domain.contacts]
    return np.array([*points, _APART * domain.reach * np.searchsorted(jumps, domain.coordinates(points)[0])])


def transfer(domain: Domain, coarse: Field, fine: Field) -> Transfer:
    """Interpolates by a plane through the nearest points, with distances counted in cells along each direction."""
    chosen = np.random.default_rng(0).permutation(len(coarse.values))[:_MOST_POINTS]
    sizes = fine.spacing or dict.fromkeys(fine.model.directions, fine.h)
    finer = domain.places(fine.points)
    lengths = [name for name in domain.directions if name not in ANGLES]
    angular = [size for name, size in sizes.items() if name in ANGLES]
    turn = float(finer["r"].mean()) / geometric_mean(angular) if angular else 0.0

    def in_cells(points: Array) -> Array:
        places = domain.places(points)
        for name in lengths:
            x = places[name]
            # The ends of an endless body may lie elsewhere on each level.
            if name not in domain.bounds and abs(np.ptp(x) - np.ptp(finer[name])) > _MOVED_ENDS * coarse.h:
                places[name] = finer[name].mean() + (x - x.mean()) * np.ptp(finer[name]) / (np.ptp(x) or 1)
        along = (places[name] / sizes.get(name, np.inf) for name in lengths)
        side = kept_apart(domain, points)[3] / domain.reach
        return np.column_stack([*(turn * domain.outwards(points)), *along, side])

    here, there = in_cells(coarse.points)[chosen], in_cells(fine.points)
    distances, nearest = KDTree(there).query(here, [*range(1, min(_NEIGHBOURS[len(sizes)], len(there)) + 1)])
    offsets = (there[nearest] - here[:, None])[..., :-1]
    outwards = here[:, None, :3] / (turn or 1)
    offsets[..., :3] -= outwards * np.sum(offsets[..., :3] * outwards, axis=2, keepdims=True)
    length = np.where(distances < _APART / 10, distances, 0).max(axis=1, keepdims=True) + 1e-12  # never zero
    design = np.concatenate([np.ones((*nearest.shape, 1)), offsets / length[..., None]], axis=-1)
    weights = 1 / ((distances / length) ** 2 + _SOFTENING)
    normal = np.einsum("pn,pni,pnj->pij", weights, design, design) + np.diag([0, *[_RIDGE] * offsets.shape[2]])
    shares = weights * np.einsum("pni,pi->pn", design, np.linalg.inv(normal)[:, 0])
    used, columns = np.unique(nearest, return_inverse=True)
    rows = np.repeat(np.arange(len(here)), nearest.shape[1])
    return Transfer(chosen, used, csr_matrix((shares.ravel(), (rows, columns.ravel())), (len(here), used.size)))
