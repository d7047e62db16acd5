"""How well points, in one placement, are the body, and whether they are only a polygon that stands for it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meshes.cells import Array
from verify.problems.domain import ANGLES, Domain, angular_span
from verify.problems.models import Model, cylindrical
from verify.sources.placement.frame import Frame

_THIN_WEDGE = math.radians(12)
_DEEPEST_CENTRE = 0.55  # of the thickness: one cell across the wall
_SLICE = 0.15  # of an extent: enough to hold points of a coarse mesh, and little enough for a wrong axis to show


@dataclass(frozen=True, eq=False)
class PlacedPoints:
    domain: Domain
    frame: Frame
    points: Array  # in the body's frame
    nodal: bool | None
    tolerance: float  # how far apart rounding may have put two points that coincide

    @cached_property
    def directions(self) -> tuple[str, ...]:
        return self.domain.spanned(self.points, max(self.tolerance, self.domain.slack))

    @cached_property
    def width(self) -> float:
        """The angle that the points span round the axis."""
        return angular_span(self.points)[1] if "phi" in self.directions else 0.0

    def natural_model(self, varies: set[str]) -> Model:
        is_wedge = len(self.directions) == 3 and "phi" in {*self.directions} - varies and self.width < _THIN_WEDGE
        return self.domain.model_for([name for name in self.directions if name != "phi" or not is_wedge])

    def can_be(self, model: Model) -> bool:
        """A model may be one cell thick in a direction that it lacks, and cell centres lose such a direction."""
        domain, places = self.domain, self.domain.places(self.points)

        def is_thick(name: str) -> bool:
            if name in ANGLES:
                return bool((self.width if name == "phi" else np.ptp(places[name])) >= _THIN_WEDGE)
            return name == domain.across or int(np.sum(np.diff(np.sort(places[name])) > self.tolerance)) > 2

        thick, whole = domain.model_for([*filter(is_thick, self.directions)]), domain.model_for(self.directions)
        return model.holds(thick) and (not self.nodal or whole.holds(model))

    @cached_property
    def misses(self) -> dict[str, float]:
        """For each wall that the points overshoot or do not reach, how far short of it they end."""
        domain, found = self.domain, {}
        slack = max(domain.slack, self.tolerance / 2)
        for wall, depth in domain.depths(self.points).items():
            # The middle of a straight side lies in the hole of a ring, and a wedge may be flat across its walls.
            curved = domain.is_round and bool(ANGLES.keys() & self.directions)
            bulge = min(0.08 * domain.outer, domain.thickness) if wall == "inner" and curved else 0.0
            nearest = float(depth.min())
            if abs(nearest) <= slack:
                continue
            if nearest < -max(bulge, 0.006 * abs(domain.outer)) - slack:
                found[wall] = nearest
                continue
            flat = domain.outer * (1 / math.cos(self.width / 2) - 1) if self.width < _THIN_WEDGE else 0.0
            short = slack + flat if self.nodal else max(self._cell_size, self._widest_gap(wall), slack)
            if nearest < -slack - flat - bulge or np.abs(depth).min() > short:
                found[wall] = nearest
        nearest = float(domain.coordinates(self.points)[0].min())
        if domain.is_solid and nearest > min(0.45 * domain.outer, 2 * self._cell_size):
            found["inner"] = nearest
        return found

    @property
    def reaches_walls(self) -> bool:
        """Whether it needs no allowance for cell centres."""
        slack = max(self.domain.slack, self.tolerance / 2)
        on_axis = not self.domain.is_solid or self.domain.coordinates(self.points)[0].min() <= slack
        return bool(on_axis) and all(abs(depth.min()) <= slack for depth in self.domain.depths(self.points).values())

    def _widest_gap(self, wall: str) -> float:
        """Between the rows of points that run along a wall, since cells may be far longer one way than another."""
        direction = self.domain.walls[wall].direction
        gaps = np.diff(np.sort(self.domain.places(self.points)[direction]))
        return float(min(gaps.max(initial=0), _DEEPEST_CENTRE * np.ptp(self.domain.bounds[direction])))

    @cached_property
    def _cell_size(self) -> float:
        """A generous one, since cell centres stop short of a wall and cells may be graded."""
        domain, places = self.domain, self.domain.places(self.points)
        radius = places[domain.across].mean()
        extents = {name: np.ptp(x) * (radius if name in ANGLES else 1) for name, x in places.items()}
        extents |= {domain.across: domain.outer - domain.inner, "phi": self.width * radius}
        volume = math.prod(extents[name] for name in self.directions)
        mean = (volume / self.points.shape[1]) ** (1 / len(self.directions))
        gaps = [np.diff(np.sort(places[name])).max(initial=0) for name in domain.bounds]
        return float(min(_DEEPEST_CENTRE * domain.thickness, max(*gaps, 3 * mean * (len(self.directions) > 1))))

    @cached_property
    def raggedness(self) -> float:
        """How much nearer to a wall the points come in some places than in others. About the right axis, not at all."""
        if self.domain.shape != "cylinder":
            return 0.0
        (r, phi, z), slices = cylindrical(self.points), []
        if self.width == 2 * np.pi:
            slices += [np.cos(phi - quarter * np.pi / 2) > 0.7 for quarter in range(4)]
        along = {"z": z}
        if 0 < self.width < 2 * np.pi:
            along["phi"] = (phi - angular_span(self.points)[0] + 1e-3) % (2 * np.pi)
        for x in (x for name, x in along.items() if name in self.directions):
            slices += [x <= x.min() + _SLICE * np.ptp(x), x >= x.max() - _SLICE * np.ptp(x)]
        walls = [self.domain.outer - r, *([np.abs(r - self.domain.inner)] if self.domain.inner else [])]
        spreads = (np.abs(d[some]).min() - np.abs(d).min() for d in walls for some in slices if some.any())
        return max(spreads, default=0.0)

    def differences(self) -> str:
        words = []
        for wall, short in self.misses.items():
            direction, wanted, inwards = self.domain.walls.get(wall, ("r", 0.0, 1))
            found = wanted + inwards * short
            noun = " radius" if direction == "r" else "" if self.domain.is_round else " face"
            words.append(f"the {wall}{noun} is at {found:.6g}, not {wanted:g}")
        return " and ".join(words)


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
    fault = f"its wall nodes lie on the {sides} chords of a coarser polygon, so it is a mesh of that polygon"
    return f"{fault} and not of the round body; move the new nodes onto the circles when you refine"


def _distinct(angles: Array, tolerance: float) -> Array:
    angles = np.sort(angles)
    return np.asarray(angles[np.diff(angles, append=angles[:1] + 2 * np.pi) > 4 * tolerance])
