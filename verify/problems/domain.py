"""The shape of a body."""

from dataclasses import dataclass

import numpy as np

from analytic.body import rounding_slack
from meshes.cells import Array
from verify.problems.models import cartesian, cylindrical


@dataclass(frozen=True)
class Domain:
    """A cylinder, solid if `inner` is zero, and endless unless it has a `height` from z = 0."""

    inner: float
    outer: float
    interfaces: tuple[float, ...] = ()
    """The radii that mesh lines must follow."""
    height: float | None = None

    def __str__(self) -> str:
        return f"{self.inner:g} ≤ r ≤ {self.outer:g}" + (f", 0 ≤ z ≤ {self.height:g}" if self.height else "")

    @property
    def thickness(self) -> float:
        """The smallest extent of the body."""
        return min(self.outer - self.inner, self.height or np.inf)

    @property
    def reach(self) -> float:
        """The greatest distance from the origin that matters."""
        return float(np.hypot(self.outer, self.height or 0))

    @property
    def slack(self) -> float:
        return rounding_slack(self.reach, self.thickness)

    @property
    def walls(self) -> dict[str, tuple[str, float]]:
        """For each, the coordinate that is constant on it, and its value."""
        ends = {"bottom": ("z", 0.0), "top": ("z", self.height)} if self.height else {}
        return ({"inner": ("r", self.inner)} if self.inner else {}) | {"outer": ("r", self.outer)} | ends

    def depths(self, points: Array) -> dict[str, Array]:
        """How far points lie inside each wall; negative beyond it."""
        places = {"r": np.hypot(points[0], points[1]), "z": points[2]}
        return {
            name: places[direction] - value if name in ("inner", "bottom") else value - places[direction]
            for name, (direction, value) in self.walls.items()
        }

    def describe(self, points: Array) -> str:
        """Where points lie, in the coordinates that bound the body."""
        r, _, z = cylindrical(points)
        return _span(r, "r") + (f" and {_span(z, 'z')}" if self.height else "")

    def sample_points(self) -> dict[str, Array]:
        """A few points across the body, as the columns of a table of points."""
        if self.height:
            r, z = np.meshgrid(np.linspace(self.inner, self.outer, 5), np.linspace(0, self.height, 5))
            return {"r": r.ravel(), "z": z.ravel()}
        return {"r": np.tile(np.linspace(self.inner, self.outer, 11), 2), "phi": np.repeat([0, np.pi], 11)}

    def quadrature(self, layer: float, waves: int, *, revolved: bool = False) -> tuple[Array, Array]:
        """Points, and weights that sum to 1, for fields with a boundary layer and an angular wavenumber as given.

        The weights are those of an area in the cross-section, or if `revolved` in the (r, z) section.
        """
        depths = layer * 3.0 ** np.arange(max(np.log(self.thickness / (2 * layer)) / np.log(3), 0))
        breaks = np.unique([self.inner, *self.interfaces, self.outer, *(self.inner + depths), *(self.outer - depths)])
        if self.height:
            r, weights = _gauss_rule(np.linspace(self.inner, self.outer, 9))
            z, along = _gauss_rule(np.linspace(0, self.height, 9))
            points = cartesian(r[:, None], 0.0, z)
        else:
            (r, weights), along = _gauss_rule(breaks), np.ones(2 * waves + 4)
            points = cartesian(r[:, None], (np.arange(along.size) + 0.37) * np.pi / (waves + 2))
        weights = np.outer(weights if revolved else weights * r, along).ravel()
        return points.reshape(3, -1), weights / weights.sum()


def angular_span(points: Array) -> tuple[float, float]:
    """The first angle of a sector and its width, or a full turn."""
    r, phi, _ = cylindrical(points)
    phi = np.sort(phi[r > 1e-3 * r.max()])
    gaps = np.diff(phi, append=phi[0] + 2 * np.pi)
    widest, usual = int(gaps.argmax()), np.sort(np.append(gaps, 0))[-2]
    if gaps[widest] < max(2.5 * usual, 0.2):
        return 0.0, 2 * np.pi
    return float(phi[(widest + 1) % phi.size]), float(2 * np.pi - gaps[widest])


def directions_spanned(points: Array, tolerance: float) -> tuple[str, ...]:
    """Those in which the points differ. A line right through the axis does not span the angle."""
    across = points[:2]
    farthest = across[:, np.hypot(*across).argmax()]
    off_line = np.abs(farthest[0] * across[1] - farthest[1] * across[0]).max() > tolerance * np.hypot(*farthest)
    return ("r", *["phi"] * bool(off_line), *["z"] * bool(np.ptp(points[2]) > tolerance))


def _gauss_rule(breaks: Array, count: int = 5) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    half = np.diff(breaks)[:, None] / 2
    return (breaks[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def _span(values: Array, name: str) -> str:
    return f"{name} = {values[0]:.9g}" if values.size == 1 else f"{values.min():.6g} ≤ {name} ≤ {values.max():.6g}"
