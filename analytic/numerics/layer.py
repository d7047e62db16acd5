"""The Laplace transform within one cylindrical layer: U = r^ν (A·I + B·K)(r√s).

I counts relative to its value at the outer face and K to that at the inner, so that neither can overflow. Places are
offsets x from any one radius, since differences of those keep the digits that a thin layer needs.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from analytic.numerics import Array, Complex
from analytic.numerics.bessel import Modified
from analytic.numerics.debye import LOWEST_ORDER, HighOrder


def _functions(order: float) -> Callable[[float, Complex], Any]:
    return Modified.at if order < LOWEST_ORDER else HighOrder.at


class BesselLayer:
    """From x = `start`, where r = `inner`, to `stop`. `p` is √s."""

    def __init__(self, order: float, p: Complex, inner: float, start: float, stop: float, nu: float = 0.0) -> None:
        self.order, self.p, self.inner, self.start, self.stop, self.nu = order, p, inner, start, stop, nu
        self._at = _functions(order)
        self.first, self.last = (self._at(order, p * self.radius(x)) for x in (start, stop))
        self.i_across = self.first.i_over(self.last, p * (start - stop))

    def radius(self, x: Array | float) -> Array:
        return np.asarray(self.inner + (x - self.start))

    def waves(self, x: Array | float) -> tuple[Complex, Complex]:
        """The wave that rises outwards and the one that falls, each as [U, r U′]."""
        p, r = self.p, self.radius(x)
        faces = {self.start: self.first, self.stop: self.last}
        here = faces[x] if isinstance(x, float) and x in faces else self._at(self.order, p * r)
        power = (r / self.radius(self.stop)) ** self.nu
        i, k = here.i_over(self.last, p * (x - self.stop)), here.k_over(self.first, p * (x - self.start))
        rising, falling = self._admittances(here)
        return power * np.array([i, i * rising]), power * np.array([k, k * falling])

    def carry(self, value: Complex | float, flow: Complex | float, x: Array | float) -> tuple[Complex, Array]:
        """[U, r U′], up to a factor, of the solution whose two are in the ratio `value` : `flow` at the inner face.

        Also returns the size of the terms of each, which bounds its round-off.
        """
        (rising, falling), (i, k) = self._admittances(self.first), self.waves(x)
        direct, echo = (flow - value * falling) * i, (value * rising - flow) * self.i_across * k
        return direct + echo, np.abs(direct) + np.abs(echo)

    def _admittances(self, at: Modified | HighOrder) -> tuple[Complex, Complex]:
        """r U′/U of each wave, in forms that keep their digits when they are small."""
        if isinstance(at, HighOrder):
            return self.nu + at.i_slope, self.nu + at.k_slope
        return self.nu + self.order + at.z * at.i_next, self.nu - self.order - at.z * at.k_previous
