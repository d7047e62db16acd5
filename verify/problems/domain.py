"""The shapes of bodies. Each has three coordinates of its own, and is layered in the first."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass
from functools import reduce
from itertools import compress, pairwise
from typing import Any, ClassVar, NamedTuple

import numpy as np

from analytic.body import rounding_slack
from meshes.cells import Array, Indices
from verify.problems.models import OF_BOX, OF_CYLINDER, OF_SLAB, OF_SPHERE, Model, cartesian, cylindrical

ANGLES = {"phi": "φ", "theta": "θ"}
_WITHIN = 1e-14  # of the reach: how far inside its layer a point must lie, for rounding not to move it to the next

Triple = tuple[Array, Array, Array]


class Side(NamedTuple):
    """Where one coordinate has a value, and the sign of the way from there into the body."""

    direction: str
    place: float
    inwards: int


@dataclass(frozen=True)
class Domain(ABC):
    """The first coordinate runs from `inner` to `outer`, and z from 0 to the `height` if there is one."""

    inner: float
    outer: float
    interfaces: tuple[float, ...] = ()  # where one region ends and the next begins; mesh lines must follow them
    height: float | None = None
    contacts: tuple[int, ...] = ()  # the regions at whose inner edge the field jumps

    shape: ClassVar[str]
    directions: ClassVar[tuple[str, str, str]]
    models: ClassVar[tuple[Model, ...]]

    @abstractmethod
    def coordinates(self, points: Array) -> Triple: ...

    @abstractmethod
    def points(self, first: Array | float, second: Array | float = 0.0, third: Array | float = 0.0) -> Array: ...

    @abstractmethod
    def spanned(self, points: Array, tolerance: float) -> tuple[str, ...]:
        """The directions in which the points differ, and the first in any case."""

    def __str__(self) -> str:
        return ", ".join(f"{low:g} ≤ {name} ≤ {high:g}" for name, (low, high) in self.bounds.items())

    @property
    def is_round(self) -> bool:
        return self.across == "r"

    @property
    def is_solid(self) -> bool:
        """Whether it is round and holds its own centre."""
        return self.is_round and not self.inner

    @property
    def across(self) -> str:
        return self.directions[0]

    @property
    def edges(self) -> tuple[float, ...]:
        return self.inner, *self.interfaces, self.outer

    @property
    def bounds(self) -> dict[str, tuple[float, float]]:
        """The ends in each direction that has some. In any other the body is closed on itself, or endless."""
        return {self.across: (self.inner, self.outer)} | ({"z": (0.0, self.height)} if self.height else {})

    @property
    def thickness(self) -> float:
        """The smallest extent of the body."""
        return min(high - low for low, high in self.bounds.values())

    @property
    def reach(self) -> float:
        """The greatest distance from the origin that matters."""
        return float(np.linalg.norm([max(high, -low) for low, high in self.bounds.values()]))

    @property
    def slack(self) -> float:
        return rounding_slack(self.reach, self.thickness)

    @property
    def walls(self) -> dict[str, Side]:
        return {
            name: Side(direction, place, inwards)
            for direction, ends in self.bounds.items()
            for name, place, inwards in zip(self._wall_names(direction), ends, (1, -1), strict=True)
            if name != "inner" or not self.is_solid
        }

    def _wall_names(self, direction: str) -> tuple[str, str]:
        return ("inner", "outer") if direction == self.across else ("bottom", "top")

    def places(self, points: Array) -> dict[str, Array]:
        return dict(zip(self.directions, self.coordinates(points), strict=True))

    def named_places(self, points: Array, names: set[str]) -> dict[str, Any]:
        """The x, y and z of points, and their own coordinates too if one of those is among the `names`."""
        places = dict(zip("xyz", points, strict=True))
        return places | self.places(points) if names & {"r", "phi"} else places

    def region_at(self, side: Side) -> int:
        """The number of the region that lies just within a wall, or on one side of an interface."""
        if side.direction != self.across:
            return 0
        return self.edges.index(side.place) - (side.inwards < 0)

    def depths(self, points: Array) -> dict[str, Array]:
        """How far points lie inside each wall; negative beyond it."""
        places = self.places(points)
        return {name: side.inwards * (places[side.direction] - side.place) for name, side in self.walls.items()}

    def outwards(self, points: Array) -> Array:
        """The unit vector of the first coordinate."""
        _, second, third = self.coordinates(points)
        return self.points(1.0, second, third) - self.points(0.0, second, third)

    def into_regions(self, points: Array, regions: Indices) -> tuple[Array, Array]:
        """The points, each moved across an interface if it lies beyond its region; and how far beyond that was."""
        first, second, third = self.coordinates(points)
        edges, margin = np.array([-np.inf, *self.interfaces, np.inf]), _WITHIN * self.reach
        within = np.clip(first, edges[regions] + margin, edges[regions + 1] - margin)
        return np.where(within == first, points, self.points(within, second, third)), first - within

    def model_for(self, directions: Collection[str]) -> Model:
        """The model of points that span these."""
        return max(self.models, key=lambda m: ({*m.directions} == {*directions}, m.dimension == len(directions)))

    def describe(self, points: Array, digits: int = 9) -> str:
        """Where points lie, in the coordinates that bound the body. A single point gets so many `digits`."""
        places = self.places(points)
        return " and ".join(_span(places[name], name, digits) for name in self.bounds)

    def sample_points(self) -> dict[str, Array]:
        """A few points across the body, as the columns of a table of points."""
        if len(self.bounds) > 1:
            grid = np.meshgrid(*(np.linspace(*ends, 5) for ends in self.bounds.values()))
            return {name: values.ravel() for name, values in zip(self.bounds, grid, strict=True)}
        through = self.through(max(10 // len(self.edges[1:]), 2) + 1)
        if self.shape != "cylinder":
            return {self.across: through}
        return {"r": np.tile(through, 2), "phi": np.repeat([0, np.pi], through.size)}

    def through(self, count: int) -> Array:
        """Values of the first coordinate, so many in each layer, with one on each side of a contact."""
        margin = _WITHIN * self.reach
        ends = (
            (start + margin * (k in self.contacts), stop - margin * (k + 1 in self.contacts))
            for k, (start, stop) in enumerate(pairwise(self.edges))
        )
        return np.unique([np.linspace(*pair, count) for pair in ends])

    def quadrature(self, layer: float, waves: int, model: Model | None = None) -> tuple[Array, Array]:
        """Points, and weights that sum to 1, for fields with boundary layers and an angular wavenumber as given.

        The weights are those of the size of the model's cells, or of the body's volume.
        """
        rules = []
        count = 5 if len(self.bounds) < 3 else 3  # Gauss points in a panel; a solid has the cube of them
        for name in self.directions:
            if name in self.bounds:
                edges = self.edges if name == self.across else self.bounds[name]
                rules.append(_gauss_rule(_graded(edges, layer, 1 if len(self.bounds) == 1 else 4), count))
            elif name == "phi" and self.shape == "cylinder":
                rules.append(((np.arange(2 * waves + 4) + 0.37) * np.pi / (waves + 2), np.ones(2 * waves + 4)))
            else:
                rules.append((np.zeros(1), np.ones(1)))
        first, second, third = np.meshgrid(*(places for places, _ in rules), indexing="ij")
        turns = sum(name in ANGLES for name in (model or self).directions)
        weights = np.ravel(reduce(np.multiply.outer, (weights for _, weights in rules)) * first**turns)
        return self.points(first, second, third).reshape(3, -1), weights / weights.sum()


class Cylinder(Domain):
    """A cylinder about z, which is solid if `inner` is zero."""

    shape, directions, models = "cylinder", ("r", "phi", "z"), OF_CYLINDER

    def coordinates(self, points: Array) -> Triple:
        return cylindrical(points)

    def points(self, first: Array | float, second: Array | float = 0.0, third: Array | float = 0.0) -> Array:
        return cartesian(first, second, third)

    def outwards(self, points: Array) -> Array:
        r = np.sqrt(points[0] ** 2 + points[1] ** 2)
        return np.asarray(np.array([np.where(r > 0, points[0], 1), points[1], 0 * r]) / np.where(r > 0, r, 1))

    def spanned(self, points: Array, tolerance: float) -> tuple[str, ...]:
        spans = True, _off_line(points[:2], tolerance), np.ptp(points[2]) > tolerance
        return tuple(compress(self.directions, spans))


class Sphere(Domain):
    """A sphere about the origin, with the latitude θ counted from the plane z = 0."""

    shape, directions, models = "sphere", ("r", "theta", "phi"), OF_SPHERE

    def coordinates(self, points: Array) -> Triple:
        off_axis, phi, z = cylindrical(points)
        return np.hypot(off_axis, z), np.arctan2(z, off_axis), phi

    def points(self, first: Array | float, second: Array | float = 0.0, third: Array | float = 0.0) -> Array:
        return cartesian(first * np.cos(second), third, first * np.sin(second))

    def spanned(self, points: Array, tolerance: float) -> tuple[str, ...]:
        meridian = np.array([np.hypot(points[0], points[1]), np.abs(points[2])])
        spans = True, _off_line(meridian, tolerance), _off_line(points[:2], tolerance)
        return tuple(compress(self.directions, spans))


class Slab(Domain):
    """A slab whose thickness runs along x."""

    shape, directions = "slab", ("x", "y", "z")
    models: ClassVar[tuple[Model, ...]] = OF_SLAB

    def coordinates(self, points: Array) -> Triple:
        return points[0], points[1], points[2]

    def points(self, first: Array | float, second: Array | float = 0.0, third: Array | float = 0.0) -> Array:
        return np.array(np.broadcast_arrays(first, second, third), float)

    def spanned(self, points: Array, tolerance: float) -> tuple[str, ...]:
        return ("x", *(name for name, x in zip("yz", points[1:], strict=True) if np.ptp(x) > tolerance))


@dataclass(frozen=True)
class Box(Slab):
    """A slab that also ends along y, at 0 and at the `width`."""

    width: float = 0.0

    shape, models = "box", OF_BOX

    @property
    def bounds(self) -> dict[str, tuple[float, float]]:
        return dict(sorted((super().bounds | {"y": (0.0, self.width)}).items()))

    def _wall_names(self, direction: str) -> tuple[str, str]:
        return f"{direction}min", f"{direction}max"


def box(lengths: tuple[float, ...]) -> Box:
    """A box that starts at the origin, and has two or three sides."""
    return Box(0.0, lengths[0], width=lengths[1], height=lengths[2] if len(lengths) > 2 else None)


LAYERED: dict[str, type[Cylinder | Sphere | Slab]] = {"slab": Slab, "cylinder": Cylinder, "sphere": Sphere}


def angular_span(points: Array) -> tuple[float, float]:
    """The first angle of a sector and its width, or a full turn."""
    r, phi, _ = cylindrical(points)
    phi = np.sort(phi[r > 1e-3 * r.max()])
    gaps = np.diff(phi, append=phi[0] + 2 * np.pi)
    widest, usual = int(gaps.argmax()), np.sort(np.append(gaps, 0))[-2]
    if gaps[widest] < max(2.5 * usual, 0.2):
        return 0.0, 2 * np.pi
    return float(phi[(widest + 1) % phi.size]), float(2 * np.pi - gaps[widest])


def _off_line(points: Array, tolerance: float) -> bool:
    """Whether points of a plane span an angle. A line right through the origin does not."""
    farthest = points[:, np.hypot(*points).argmax()]
    off = np.abs(farthest[0] * points[1] - farthest[1] * points[0]).max()
    return bool(off > tolerance * max(np.hypot(*farthest), tolerance))


def _graded(edges: tuple[float, ...], layer: float, fewest: int) -> Array:
    breaks = []
    for start, stop in pairwise(edges):
        depths = layer * 3.0 ** np.arange(max(np.log((stop - start) / (2 * layer)) / np.log(3), 0))
        breaks += [*np.linspace(start, stop, fewest + 1), *(start + depths), *(stop - depths)]
    return np.unique(breaks)


def _gauss_rule(breaks: Array, count: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    half = np.diff(breaks)[:, None] / 2
    return (breaks[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def _span(values: Array, name: str, digits: int) -> str:
    if values.size == 1:
        return f"{name} = {values[0]:.{digits}g}"
    return f"{values.min():.6g} ≤ {name} ≤ {values.max():.6g}"
