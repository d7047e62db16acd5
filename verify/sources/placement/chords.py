"""Wall nodes that lie on the sides of a polygon, and not on the circle."""

import numpy as np

from meshes.cells import Array
from verify.problems.domain import Domain
from verify.problems.models import cylindrical


def chords(domain: Domain, points: Array, tolerance: float) -> tuple[int, int]:
    """How many chords of a wall have nodes on them, and at how many angles those nodes are."""
    r, phi, _ = cylindrical(points)
    for radius in filter(None, (domain.outer, domain.inner) if domain.shape == "cylinder" else ()):
        corners = _distinct(phi[np.abs(r - radius) <= tolerance], tolerance / radius)
        if corners.size < 2:
            continue
        corners = np.concatenate([corners[-1:] - 2 * np.pi, corners, corners[:1] + 2 * np.pi])
        side = np.clip(np.searchsorted(corners, phi), 1, corners.size - 1)
        half = (corners[side] - corners[side - 1]) / 2
        off = r * np.cos(phi - corners[side] + half) - radius * np.cos(half)
        found = (np.abs(off) <= tolerance) & (radius - r > 4 * tolerance) & (half < 1.1)
        sides = np.unique(side[found] % (corners.size - 2)).size
        # A few may lie there by chance.
        if sides >= (corners.size - 2) / 2:
            return sides, _distinct(phi[found], tolerance / radius).size
    return 0, 0


def on_chords(sides: int) -> str:
    return (
        f"its wall nodes lie on the {sides} chords of a coarser polygon, so it is a mesh of that polygon and not of "
        "the round body; move the new nodes onto the circles when you refine"
    )


def _distinct(angles: Array, tolerance: float) -> Array:
    angles = np.sort(angles)
    return np.asarray(angles[np.diff(angles, append=angles[:1] + 2 * np.pi) > 4 * tolerance])
