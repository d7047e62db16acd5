"""From a file's coordinates to the body's own: the axes and the origins that are worth trying."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from meshes.cells import Array
from verify.errors import InputError
from verify.problems.domain import Domain
from verify.problems.models import model_name
from verify.result import AxisName, ModelName
from verify.text.keys import positive

AXES: tuple[AxisName, ...] = ("z", "y", "x")  # the likeliest first

Origin = tuple[float, float, float]
ZERO: Origin = (0.0, 0.0, 0.0)
_FEWEST_ON_CIRCLE = 5  # the four corners of any symmetric trapezium lie on one


@dataclass(frozen=True)
class Frame:
    """The `origin` is in the file's unit of length, which `scale` turns into the case's."""

    axis: AxisName = "z"
    origin: Origin = ZERO
    scale: float = 1.0
    across: bool = False  # whether the axis is the body's x, as a slab's is, and not its z

    def __str__(self) -> str:
        return f"the axis {self.axis} through ({', '.join(f'{x:.10g}' for x in self.origin)})"

    @property
    def order(self) -> list[int]:
        """The file's axes that are the body's x, y and z. The angle starts at the next axis in cyclic order."""
        return [("xyz".index(self.axis) + k - self.across) % 3 for k in (1, 2, 3)]

    def in_body(self, points: Array) -> Array:
        return np.asarray(self.scale * (points - np.reshape(self.origin, (3, 1)))[self.order])

    def tensor_in_body(self, components: Array) -> Array:
        """[xyz, xyz, point], from rows of nine components or of xx, yy, zz, xy, yz and zx."""
        places = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]]) if components.shape[1] == 6 else np.arange(9).reshape(3, 3)
        return np.asarray(components.T[places[np.ix_(self.order, self.order)]])


@dataclass(frozen=True)
class PlacementOptions:
    """What the user has said of the placement. The rest is inferred."""

    model: ModelName | None = None
    axis: AxisName | None = None
    origin: Origin | None = None
    length_scale: float = 1.0
    value_scale: float = 1.0

    @classmethod
    def parse(
        cls,
        model: str | None = None,
        axis: str | None = None,
        origin: Sequence[float] | str | None = None,
        length_scale: float = 1.0,
        value_scale: float = 1.0,
    ) -> "PlacementOptions":
        positive(length_scale=length_scale)
        if not 0 < abs(value_scale) < math.inf:
            raise InputError(f"--value-scale must be a finite number other than zero, not {value_scale}")
        known = next((name for name in AXES if name == str(axis).lower()), None)
        if axis is not None and known is None:
            raise InputError(f"--axis must be x, y or z, not {axis}")
        return cls(model_name(model) if model else None, known, _origin(origin), length_scale, value_scale)

    @property
    def inferred(self) -> tuple[str, ...]:
        return tuple(name for name in ("model", "axis", "origin") if getattr(self, name) is None)


def frames(domain: Domain, given: PlacementOptions) -> list[Frame]:
    """One for each axis that may be meant, beginning with the case's own."""
    across = domain.shape == "slab"
    axes = [given.axis] if given.axis else AXES[:: -1 if across else 1]
    return [Frame(axis, given.origin or ZERO, given.length_scale, across) for axis in axes]


def _origin(given: Sequence[float] | str | None) -> Origin | None:
    if given is None:
        return None
    try:
        parts = given.strip("() ").replace(",", " ").split() if isinstance(given, str) else given
        numbers = [float(part) for part in parts]
    except (TypeError, ValueError):
        numbers = []
    if len(numbers) not in (2, 3) or not all(map(math.isfinite, numbers)):
        raise InputError(f"--origin must be X,Y,Z in the unit of the files, as in 0.05,0.02,0; not {given}")
    return numbers[0], numbers[1], [*numbers, 0.0][2]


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
