"""The shapes of the bodies."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from analytic.body import rounding_slack
from meshes.cells import Array, Mask

AXIS = "axis"


class Domain(ABC):
    axes = ("x", "y")

    @property
    @abstractmethod
    def area(self) -> float: ...

    @property
    @abstractmethod
    def thickness(self) -> float:
        """The smallest extent of the body."""

    @property
    @abstractmethod
    def reach(self) -> float:
        """The greatest distance from the origin."""

    @abstractmethod
    def depths(self, x: Array, y: Array) -> dict[str, Array]:
        """How far points lie inside each wall; negative beyond it."""

    @property
    def slack(self) -> float:
        return rounding_slack(self.reach, self.thickness)

    def describe(self, x: Array, y: Array) -> str:
        """Where points lie, in the coordinates that bound the body."""
        return _span(np.hypot(x, y), "r")

    def on_wall(self, wall: str, slack: float, x: Array, y: Array) -> Mask:
        return np.abs(self.depths(x, y)[wall]) <= slack

    @abstractmethod
    def sample_points(self) -> dict[str, Array]:
        """A few points across the body, as the columns of a table of points."""

    @abstractmethod
    def quadrature(self, layer: float, waves: int) -> tuple[Array, Array, Array]:
        """x, y and weights that sum to 1, for fields with a boundary layer and an angular wavenumber as given."""


@dataclass(frozen=True)
class Round(Domain):
    """A ring, or a disc if `inner` is zero. Mesh lines must follow the circles `interfaces`."""

    inner: float
    outer: float
    interfaces: tuple[float, ...] = ()

    def __str__(self) -> str:
        return f"{self.inner:g} ≤ r ≤ {self.outer:g}"

    @property
    def area(self) -> float:
        return np.pi * self.thickness * (self.outer + self.inner)

    @property
    def thickness(self) -> float:
        return self.outer - self.inner

    @property
    def reach(self) -> float:
        return self.outer

    @property
    def walls(self) -> dict[str, float]:
        return ({"inner": self.inner} if self.inner else {}) | {"outer": self.outer}

    def depths(self, x: Array, y: Array) -> dict[str, Array]:
        r = np.hypot(x, y)
        return {name: r - radius if name == "inner" else radius - r for name, radius in self.walls.items()}

    def sample_points(self) -> dict[str, Array]:
        return {"r": np.tile(np.linspace(self.inner, self.outer, 11), 2), "phi": np.repeat([0, np.pi], 11)}

    def quadrature(self, layer: float, waves: int) -> tuple[Array, Array, Array]:
        depths = layer * 3.0 ** np.arange(max(np.log(self.thickness / (2 * layer)) / np.log(3), 0))
        breaks = np.unique([self.inner, *self.interfaces, self.outer, *(self.inner + depths), *(self.outer - depths)])
        r, weights = gauss_rule(breaks)
        phi = (np.arange(2 * waves + 4) + 0.37) * np.pi / (waves + 2)
        weights = np.repeat(weights * r, phi.size)
        return np.outer(r, np.cos(phi)).ravel(), np.outer(r, np.sin(phi)).ravel(), weights / weights.sum()


@dataclass(frozen=True)
class Rectangle(Domain):
    """The (r, z) section of a cylinder, whose axis is no wall."""

    inner: float
    outer: float
    height: float
    axes = ("r", "z")

    def __str__(self) -> str:
        return f"{self.inner:g} ≤ r ≤ {self.outer:g}, 0 ≤ z ≤ {self.height:g}"

    @property
    def area(self) -> float:
        return (self.outer - self.inner) * self.height

    @property
    def thickness(self) -> float:
        return min(self.outer - self.inner, self.height)

    @property
    def reach(self) -> float:
        return float(np.hypot(self.outer, self.height))

    def depths(self, x: Array, y: Array) -> dict[str, Array]:
        return {
            "inner" if self.inner else AXIS: x - self.inner,
            "outer": self.outer - x,
            "bottom": y,
            "top": self.height - y,
        }

    def sample_points(self) -> dict[str, Array]:
        return {
            "r": np.tile(np.linspace(self.inner, self.outer, 5), 5),
            "z": np.repeat(np.linspace(0, self.height, 5), 5),
        }

    def describe(self, x: Array, y: Array) -> str:
        return f"{_span(x, 'r')} and {_span(y, 'z')}"

    def quadrature(self, layer: float, waves: int) -> tuple[Array, Array, Array]:
        points, weights = gauss_rule(np.linspace(0, 1, 9))
        r, z = np.meshgrid(self.inner + (self.outer - self.inner) * points, self.height * points)
        return r.ravel(), z.ravel(), np.outer(weights, weights).ravel()


def gauss_rule(breaks: Array, count: int = 5) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    half = np.diff(breaks)[:, None] / 2
    return (breaks[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def _span(values: Array, name: str) -> str:
    return f"{name} = {values[0]:.9g}" if values.size == 1 else f"{values.min():.6g} ≤ {name} ≤ {values.max():.6g}"


def angular_span(points: Array) -> tuple[float, float]:
    """The first angle of a sector and its width, or a full turn."""
    r = np.hypot(*points.T)
    phi = np.sort(np.arctan2(points[:, 1], points[:, 0])[r > 1e-3 * r.max()])
    gaps = np.diff(phi, append=phi[0] + 2 * np.pi)
    widest, usual = int(gaps.argmax()), np.sort(gaps)[-2:][0]
    if gaps[widest] < max(2.5 * usual, 0.2):
        return 0.0, 2 * np.pi
    return float(phi[(widest + 1) % phi.size]), float(2 * np.pi - gaps[widest])
