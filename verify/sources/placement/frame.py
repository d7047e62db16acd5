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
from verify.result import AxisName, ModelName, Placement
from verify.sources.placement.orientation import NAMES, Orientation
from verify.text.keys import positive

AXES: tuple[AxisName, ...] = ("z", "y", "x")  # the likeliest first
PLACING = "--orientation, --axis, --origin and --length-scale"

Origin = tuple[float, float, float]
ZERO: Origin = (0.0, 0.0, 0.0)
_AS_THE_CASE = Orientation()
_FEWEST_ON_CIRCLE = 5  # the four corners of any symmetric trapezium lie on one


@dataclass(frozen=True)
class Frame:
    """The `origin` is in the file's unit of length, which `scale` turns into the case's."""

    orientation: Orientation = _AS_THE_CASE
    origin: Origin = ZERO
    scale: float = 1.0
    own_axis: int = 2  # which of the body's x, y and z is called its axis; that of a slab runs across it

    def __str__(self) -> str:
        return in_words(self.axis, self.orientation, self.origin)

    @property
    def axis(self) -> AxisName:
        return NAMES[self.order[self.own_axis]]

    @property
    def order(self) -> list[int]:
        """The file's axes that are the body's x, y and z."""
        return list(self.orientation.order)

    @property
    def options(self) -> str:
        """The options that state it."""
        origin = f" --origin {','.join(f'{x:.10g}' for x in self.origin)}" if any(self.origin) else ""
        return f"--orientation {self.orientation}{origin}"

    def turned(self, points: Array) -> Array:
        """The points along the body's axes, but still in the file's unit and about its zero."""
        return np.asarray(np.reshape(self.orientation.signs, (3, 1)) * points[self.order])

    def in_body(self, points: Array) -> Array:
        return self.scale * self.turned(points - np.reshape(self.origin, (3, 1)))

    def tensor_in_body(self, components: Array) -> Array:
        """[xyz, xyz, point], from rows of nine components or of xx, yy, zz, xy, yz and zx."""
        places = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]]) if components.shape[1] == 6 else np.arange(9).reshape(3, 3)
        signs = np.outer(self.orientation.signs, self.orientation.signs)[..., None]
        return np.asarray(signs * components.T[places[np.ix_(self.order, self.order)]])

    def record(self, model: ModelName, inferred: tuple[str, ...]) -> Placement:
        orientation = str(self.orientation)
        return Placement(model=model, axis=self.axis, origin=self.origin, orientation=orientation, inferred=inferred)


def in_words(axis: AxisName, orientation: Orientation, origin: Origin) -> str:
    turned = "" if orientation.is_cyclic else f" and the orientation {orientation}"
    return f"the axis {axis} through ({', '.join(f'{x:.10g}' for x in origin)}){turned}"


@dataclass(frozen=True)
class PlacementOptions:
    """What the user has said of the placement. The rest is inferred."""

    model: ModelName | None = None
    axis: AxisName | None = None
    origin: Origin | None = None
    length_scale: float = 1.0
    value_scale: float = 1.0
    orientation: Orientation | None = None
    value_offset: float = 0.0  # added after the scale; a driven solver may be given absolute temperatures

    @classmethod
    def parse(
        cls,
        model: str | None = None,
        axis: str | None = None,
        origin: Sequence[float] | str | None = None,
        length_scale: float = 1.0,
        value_scale: float = 1.0,
        orientation: str | None = None,
    ) -> "PlacementOptions":
        positive(length_scale=length_scale)
        if not 0 < abs(value_scale) < math.inf:
            raise InputError(f"--value-scale must be a finite number other than zero, not {value_scale}")
        known = next((name for name in AXES if name == str(axis).lower()), None)
        if axis is not None and known is None:
            raise InputError(f"--axis must be x, y or z, not {axis}")
        turned = None if orientation is None else Orientation.parse(orientation)
        return cls(model_name(model) if model else None, known, _origin(origin), length_scale, value_scale, turned)

    @property
    def inferred(self) -> tuple[str, ...]:
        stated = {"model": self.model, "axis": self.axis or self.orientation, "origin": self.origin}
        return tuple(name for name, value in stated.items() if value is None)

    @property
    def places_anything(self) -> bool:
        return bool(self.axis or self.orientation or self.origin or self.length_scale != 1)


def frames(domain: Domain, given: PlacementOptions) -> list[Frame]:
    """One for each axis that may be meant, beginning with the case's own."""
    own_axis = 0 if domain.shape == "slab" else 2
    if given.axis and given.orientation and NAMES[given.orientation.order[own_axis]] != given.axis:
        raise InputError(
            f"--orientation {given.orientation} has the body's axis elsewhere than --axis {given.axis}; drop one"
        )
    axes = [given.axis] if given.axis else AXES[:: 1 if own_axis else -1]
    orientations = [given.orientation] if given.orientation else [Orientation.cyclic(axis, own_axis) for axis in axes]
    return [Frame(one, given.origin or ZERO, given.length_scale, own_axis) for one in orientations]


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
    turned = frame.turned(points)
    if domain.shape == "cylinder":
        places = _of_cylinder(domain, turned, frame.scale, tolerance)
    else:
        places = [*_by_extent(domain, turned, frame.scale, tolerance)]
    for place in filter(any, dict.fromkeys(places)):
        x, y, z = (np.multiply(place, frame.orientation.signs)[np.argsort(frame.order)] + 0.0).tolist()
        yield replace(frame, origin=(x, y, z))


def _by_extent(domain: Domain, points: Array, scale: float, tolerance: float) -> Iterator[tuple[float, ...]]:
    """A sphere, or a part of one, reaches its radius along each axis that it has."""
    low, high, near = points.min(axis=1), points.max(axis=1), max(tolerance, domain.slack / scale)
    if domain.is_round:
        radius = domain.outer / scale
        found = [np.where(high - low <= near, low, end) for end in (high - radius, low + radius)]
    else:
        shifts = {name: _shift(points["xyz".index(name)], ends, scale, near) for name, ends in domain.bounds.items()}
        found = [np.array([shifts.get(name, 0.0) for name in "xyz"])]
    digits = -int(np.floor(np.log10(tolerance))) - 1
    return (tuple(np.round(place, digits) + 0.0) for place in found)


def _shift(places: Array, bounds: tuple[float, float], scale: float, near: float) -> float:
    """The origin along a straight side. Nodes show its ends, and the centres of cells only which usual one fits."""
    start, stop = (end / scale for end in bounds)
    low, high = float(places.min()), float(places.max())
    if abs(high - low - (stop - start)) <= near:
        return low - start
    usual = (0.0, -start - stop, -start, -stop, -(start + stop) / 2)
    return next((shift for shift in usual if start - near <= low - shift and high - shift <= stop + near), 0.0)


def _of_cylinder(domain: Domain, points: Array, scale: float, tolerance: float) -> list[tuple[float, ...]]:
    across, centres = points[:2], [np.zeros(2)]
    if (flat := np.ptp(across, axis=1) <= tolerance).any():
        centres.append(np.where(flat, across[:, 0], 0.0))  # a section that was moved out of its plane
    elif (centre := _centre(across, tolerance)) is not None:
        centres.append(centre)
    starts = [0.0]
    if domain.height:
        starts.append(_shift(points[2], domain.bounds["z"], scale, max(tolerance, domain.slack / scale)))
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
