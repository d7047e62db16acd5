"""The shapes of the bodies."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from meshes.cells import Array, Mask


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

    def on_wall(self, wall: str, slack: float, x: Array, y: Array) -> Mask:
        return np.abs(self.depths(x, y)[wall]) <= slack

    @abstractmethod
    def sample_points(self) -> dict[str, Array]:
        """A few points across the body, as the columns x, y or r, phi."""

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


def gauss_rule(breaks: Array, count: int = 5) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    half = np.diff(breaks)[:, None] / 2
    return (breaks[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()
