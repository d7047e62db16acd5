"""The origins that are worth trying for an axis."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from meshes.cells import Array
from verify.problems.domain import Domain
from verify.sources.placement.frame import Frame

_FEWEST_ON_CIRCLE = 5  # the four corners of any symmetric trapezium lie on one


def origins(domain: Domain, points: Array, frame: Frame, tolerance: float) -> Iterator[Frame]:
    """The frame at each origin other than zero. `tolerance` is how well the points are known, in their own unit."""
    if domain.shape == "cylinder":
        places = _of_cylinder(domain, points, frame, tolerance)
    else:
        places = [*_by_extent(domain, points[frame.order], frame.scale, tolerance)]
    for place in filter(any, dict.fromkeys(places)):
        x, y, z = np.array(place)[np.argsort(frame.order)].tolist()
        yield replace(frame, origin=(x, y, z))


def _by_extent(domain: Domain, points: Array, scale: float, tolerance: float) -> Iterator[tuple[float, ...]]:
    """A box begins where its points do. A sphere, or a part of one, reaches its radius along each axis that it has."""
    low, high, near = points.min(axis=1), points.max(axis=1), max(tolerance, domain.slack / scale)
    if domain.is_round:
        radius = domain.outer / scale
        found = [np.where(high - low <= near, low, end) for end in (high - radius, low + radius)]
    else:
        bounds = np.array([domain.bounds.get(name, (np.nan, np.nan)) for name in "xyz"]).T / scale
        found = [np.where(np.abs(high - low - (bounds[1] - bounds[0])) <= near, low - bounds[0], 0)]
    digits = -int(np.floor(np.log10(tolerance))) - 1
    return (tuple(np.round(place, digits) + 0.0) for place in found)


def _of_cylinder(domain: Domain, points: Array, frame: Frame, tolerance: float) -> list[tuple[float, ...]]:
    across, along, centres = points[frame.order[:2]], points[frame.order[2]], [np.zeros(2)]
    if (flat := np.ptp(across, axis=1) <= tolerance).any():
        centres.append(np.where(flat, across[:, 0], 0.0))  # a section that was moved out of its plane
    elif (centre := _centre(across, tolerance)) is not None:
        centres.append(centre)
    starts = [0.0]
    if domain.height and abs(frame.scale * np.ptp(along) - domain.height) <= max(frame.scale * tolerance, domain.slack):
        starts.append(float(along.min()))
    return [(*centre.tolist(), start) for centre in centres for start in starts]


def _centre(points: Array, tolerance: float) -> Array | None:
    """The centre of the circle on which most of the outermost points lie, with no more digits than they can tell."""
    try:
        hull = points[:, ConvexHull(points.T).vertices]
    except QhullError:
        return None
    count, best = hull.shape[1], np.zeros(hull.shape[1], bool)
    # Some trios take in a sector's inner corners, but not all of these do.
    for start in range(0, count, max(count // 12, 1)):
        for step in {max(count // 3, 1), max(count // 7, 1)}:
            trio = (start + step * np.arange(3)) % count
            radii = _radii(hull, _fitted(hull[:, trio]))
            best = max(best, np.abs(radii - radii[start]) <= 2 * tolerance, key=np.count_nonzero)
    if best.sum() < max(_FEWEST_ON_CIRCLE, count / 3):
        return None
    centre = _fitted(on_circle := hull[:, best])
    allowed = 1.5 * np.ptp(_radii(on_circle, centre)) + 1e-14 * np.abs(hull).max()
    shortened = (np.round(centre, digits) + 0.0 for digits in range(-9, 18))
    return next((short for short in shortened if np.ptp(_radii(on_circle, short)) <= allowed), centre)


def _fitted(points: Array) -> Array:
    middle = points.mean(axis=1)
    offsets = points.T - middle
    squares = np.sum(offsets**2, axis=1)
    return np.asarray(middle + np.linalg.lstsq(2 * offsets, squares - squares.mean())[0])


def _radii(points: Array, centre: Array) -> Array:
    return np.asarray(np.hypot(*(points.T - centre).T))
