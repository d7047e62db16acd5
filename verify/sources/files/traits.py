"""What a file shows of the method that wrote it, for the reasons why an order may be lost."""

import numpy as np
from scipy.spatial import KDTree

from meshes.cells import Array, Indices
from meshes.formats.contents import Samples
from verify.judge.norms import Traits
from verify.problems.domain import ANGLES
from verify.sources.placement.chords import chords
from verify.sources.placement.fit import PlacedPoints

_MOST_CELLS = 20_000


def traits(samples: Samples, fit: PlacedPoints, corners: Array | None, cells: list[Indices]) -> Traits:
    radii = fit.domain.coordinates(fit.frame.in_body(samples.points.T))[0]
    on_wall = np.abs(radii - fit.domain.outer).min() <= fit.domain.slack
    nodal = samples.nodal if samples.nodal is not None or samples.angle_unit else bool(on_wall)
    curved = any(group.nodes.shape[1] > group.corners.shape[1] for grid in samples.grids for group in grid.body)
    straight = None
    if chords(fit.domain, fit.points, fit.tolerance)[0]:
        straight = True
    elif curved or not ANGLES.keys() & fit.directions:
        straight = False
    return Traits(nodal, straight, corners is not None and any(_hang(corners.T, some) for some in cells), bool(cells))


def _hang(points: Array, cells: Indices) -> bool:
    """Whether a corner of some cell lies in the middle of another's edge."""
    corners = points[cells[np.random.default_rng(0).permutation(len(cells))[:_MOST_CELLS], :4]]
    following = np.roll(corners, 1, axis=1)
    lengths = np.linalg.norm(corners - following, axis=2)
    near = np.minimum(0.05 * lengths, 0.2 * lengths.min(axis=1, keepdims=True))
    return bool((KDTree(points).query((corners + following) / 2)[0] < near).any())
