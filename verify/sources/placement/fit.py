"""How well points, in one placement, are the body."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meshes.cells import Array
from verify.problems.domain import Domain, angular_span, directions_spanned
from verify.problems.models import AXISYMMETRIC, MODELS, SOLID, Model, cylindrical
from verify.sources.placement.frame import Frame

_THIN_WEDGE = math.radians(12)
_DEEPEST_CENTRE = 0.55  # of the thickness: one cell across the wall
_SLICE = 0.15  # of an extent: enough to hold points of a coarse mesh, and little enough for a wrong axis to show


@dataclass(frozen=True, eq=False)
class Fit:
    domain: Domain
    frame: Frame
    points: Array
    """In the body's frame."""
    nodal: bool | None
    tolerance: float
    """How far apart rounding may have put two points that coincide."""

    @cached_property
    def directions(self) -> tuple[str, ...]:
        return directions_spanned(self.points, max(self.tolerance, self.domain.slack))

    @cached_property
    def width(self) -> float:
        return angular_span(self.points)[1] if "phi" in self.directions else 0.0

    def natural_model(self, varies: set[str]) -> Model:
        model = next(model for model in MODELS.values() if model.directions == self.directions)
        return AXISYMMETRIC if model is SOLID and self.width < _THIN_WEDGE and "phi" not in varies else model

    def can_be(self, model: Model) -> bool:
        """A model may be one cell thick in a direction that it lacks, and cell centres lose such a direction."""
        layers = np.count_nonzero(np.diff(np.sort(self.points[2])) > self.tolerance) + 1
        thick = {"phi"} if self.width >= _THIN_WEDGE else set()
        thick |= {"z"} if layers > 3 else set()
        return thick <= {*model.directions} and (not self.nodal or {*model.directions} <= {*self.directions})

    @cached_property
    def misses(self) -> dict[str, float]:
        """For each wall that the points overshoot or do not reach, how far short of it they end."""
        domain, found = self.domain, {}
        slack = max(domain.slack, self.tolerance / 2)
        for wall, depth in domain.depths(self.points).items():
            # The middle of a straight side lies in the hole of a ring, and a wedge may be flat across its walls.
            bulge = min(0.08 * domain.outer, domain.thickness) if wall == "inner" and depth.min() < -slack else 0.0
            nearest = float(depth.min())
            if abs(nearest) <= slack:
                continue
            if nearest < -max(bulge, 0.006 * domain.outer) - slack:
                found[wall] = nearest
                continue
            flat = domain.outer * (1 / math.cos(self.width / 2) - 1) if self.width < _THIN_WEDGE else 0.0
            short = slack + flat if self.nodal else max(self._cell_size, slack)
            if nearest < -slack - flat - bulge * bool(self.width) or np.abs(depth).min() > short:
                found[wall] = nearest
        nearest = float(np.hypot(*self.points[:2]).min())
        if not domain.inner and nearest > min(0.45 * domain.outer, 2 * self._cell_size):
            found["inner"] = nearest
        return found

    @property
    def reaches_walls(self) -> bool:
        """Whether it needs no allowance for cell centres."""
        slack = max(self.domain.slack, self.tolerance / 2)
        on_axis = self.domain.inner or np.hypot(*self.points[:2]).min() <= slack
        return bool(on_axis) and all(abs(depth.min()) <= slack for depth in self.domain.depths(self.points).values())

    @cached_property
    def _cell_size(self) -> float:
        """A generous one, since cell centres stop short of a wall and cells may be graded."""
        (r, _, z), domain = cylindrical(self.points), self.domain
        extents = {"r": domain.outer - domain.inner, "phi": self.width * r.mean(), "z": np.ptp(z)}
        mean = (math.prod(extents[name] for name in self.directions) / r.size) ** (1 / len(self.directions))
        gaps = [np.diff(np.sort(x)).max(initial=0) for x in ([r, z] if domain.height else [r])]
        return float(min(_DEEPEST_CENTRE * domain.thickness, max(*gaps, 3 * mean * (len(self.directions) > 1))))

    @cached_property
    def raggedness(self) -> float:
        """How much nearer to a wall the points come in some places than in others. About the right axis, not at all."""
        (r, phi, z), slices = cylindrical(self.points), []
        if self.width == 2 * np.pi:
            slices += [np.cos(phi - quarter * np.pi / 2) > 0.7 for quarter in range(4)]
        along = {"z": z} | (
            {"phi": (phi - angular_span(self.points)[0] + 1e-3) % (2 * np.pi)} if 0 < self.width < 2 * np.pi else {}
        )
        for x in (x for name, x in along.items() if name in self.directions):
            slices += [x <= x.min() + _SLICE * np.ptp(x), x >= x.max() - _SLICE * np.ptp(x)]
        walls = [self.domain.outer - r, *([np.abs(r - self.domain.inner)] if self.domain.inner else [])]
        return max(
            (np.abs(d[some]).min() - np.abs(d).min() for d in walls for some in slices if some.any()), default=0.0
        )

    def differences(self) -> str:
        words = []
        for wall, short in self.misses.items():
            direction, wanted = self.domain.walls.get(wall, ("r", 0.0))
            found = wanted + short if wall in ("inner", "bottom") else wanted - short
            words.append(f"the {wall}{' radius' * (direction == 'r')} is at {found:.6g}, not {wanted:g}")
        return " and ".join(words)
