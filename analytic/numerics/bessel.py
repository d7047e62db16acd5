"""Bessel functions in forms that neither overflow nor lose their phase."""

from typing import Any

import numpy as np
from scipy import special

from analytic.numerics import Array, Complex
from analytic.numerics.debye import LOWEST_ORDER, HighOrder

_HUGE_ARGUMENT = 1e7  # SciPy's complex Bessel functions begin to give up here
_PERRON_DEPTH = 150  # enough for every |z| with |arg z| < 69°, which the contour keeps to


class Modified:
    """I_ν(z) and K_ν(z) for Re z > 0, held as ratios.

    K_ν(z) exp(z) = `k_base` · ∏ (the ratios K_{j+1}/K_j on the way up to ν), and the Wronskian then gives I_ν.
    """

    def __init__(self, order: float, z: Complex) -> None:
        self.order, self.z = order, z
        whole, base = divmod(order, 1)
        self.k_base = _scaled_k(base, z)
        self.k_steps: list[Complex] = []
        self.k_next = _scaled_k(base + 1, z) / self.k_base  # K_{ν+1}/K_ν, once the loop has reached ν
        inverse = 2 / z
        for j in range(1, int(whole) + 1):
            self.k_steps.append(self.k_next)
            self.k_next = 1 / self.k_next + (base + j) * inverse
        self.i_next = _i_ratio(order, z)  # I_{ν+1}/I_ν

    def slopes(self, nu: float) -> tuple[Complex, Complex]:
        """z U′/U for U = z^nu I and for U = z^nu K, in forms that keep their digits when they are small."""
        if self.k_steps:
            k_previous = 1 / self.k_steps[-1]  # K_{ν−1}/K_ν
        else:
            k_previous = _scaled_k(1 - self.order, self.z) / self.k_base if self.order else self.k_next
        return nu + self.order + self.z * self.i_next, nu - self.order - self.z * k_previous

    def k_over(self, other: "Modified", gap: Complex) -> Complex:
        """K(z)/K(other z). The caller supplies `gap` = z − other z, which it can form without cancellation."""
        return self._scaled_k_over(other) * np.exp(-gap)

    def i_over(self, other: "Modified", gap: Complex) -> Complex:
        """I(z)/I(other z), with `gap` = z − other z."""
        wronskians = other.z * (other.k_next + other.i_next) / (self.z * (self.k_next + self.i_next))
        return np.asarray(other._scaled_k_over(self) * wronskians * np.exp(gap))

    def _scaled_k_over(self, other: "Modified") -> Complex:
        ratio = self.k_base / other.k_base
        for mine, theirs in zip(self.k_steps, other.k_steps, strict=True):
            ratio = ratio * (mine / theirs)
        return ratio


def _scaled_k(order: float, z: Complex) -> Complex:
    """K(z) exp(z) for an order below 2."""
    huge = np.abs(z) > _HUGE_ARGUMENT
    out: Complex = special.kve(order, np.where(huge, 1, z))
    far = z[huge]
    square = 4 * order**2
    out[huge] = np.sqrt(np.pi / (2 * far)) * (1 + (square - 1) / (8 * far) * (1 + (square - 9) / (16 * far)))
    return out


def _i_ratio(order: float, z: Complex) -> Complex:
    """I_{ν+1}(z)/I_ν(z)."""
    # SciPy's is quicker and as accurate for a low order, but underflows and loses digits at a high one.
    usual = (np.abs(z) > 1e-8) & (np.abs(z) < _HUGE_ARGUMENT) & (order < 2)
    out = np.empty_like(z)
    out[usual] = special.ive(order + 1, z[usual]) / special.ive(order, z[usual])
    if not usual.all():
        out[~usual] = _perron(order, z[~usual])
    return out


def _perron(order: float, z: Complex) -> Complex:
    """Perron's continued fraction for the same ratio, which converges for small and large z alike."""
    tail = np.zeros_like(z)
    twice = 2 * z
    for k in range(_PERRON_DEPTH, 0, -1):
        tail = (2 * order + 2 * k + 1) * z / (2 * order + 2 + k + twice - tail)
    return z / (2 * order + 2 + z - tail)


class BesselLayer:
    """The Laplace transform U = r^ν (A·I + B·K)(pr), with p = √s, from x = `start`, where r = `inner`, to `stop`.

    I counts relative to its value at the outer face and K to that at the inner, so that neither can overflow. Places
    are offsets x from any one radius, since differences of those keep the digits that a thin layer needs.
    """

    def __init__(self, order: float, p: Complex, inner: float, start: float, stop: float, nu: float = 0.0) -> None:
        self.order, self.p, self.inner, self.start, self.stop, self.nu = order, p, inner, start, stop, nu
        self.first, self.last = self._at(start), self._at(stop)
        self.i_across = self.first.i_over(self.last, p * (start - stop))

    def radius(self, x: Array | float) -> Array:
        return np.asarray(self.inner + (x - self.start))

    def _at(self, x: Array | float) -> Any:
        return (Modified if self.order < LOWEST_ORDER else HighOrder)(self.order, self.p * self.radius(x))

    def waves(self, x: Array | float) -> tuple[Complex, Complex]:
        """The wave that rises outwards and the one that falls, each as [U, r U′]."""
        faces = {self.start: self.first, self.stop: self.last}
        here = faces[x] if isinstance(x, float) and x in faces else self._at(x)
        power = (self.radius(x) / self.radius(self.stop)) ** self.nu
        i, k = here.i_over(self.last, self.p * (x - self.stop)), here.k_over(self.first, self.p * (x - self.start))
        rising, falling = here.slopes(self.nu)
        return power * np.array([i, i * rising]), power * np.array([k, k * falling])

    def carry(self, value: Complex | float, flow: Complex | float, x: Array | float) -> tuple[Complex, Array]:
        """[U, r U′], up to a factor, of the solution whose two are in the ratio `value` : `flow` at the inner face.

        Also returns the size of the terms of each, which bounds its round-off.
        """
        rising, falling = self.first.slopes(self.nu)
        i, k = self.waves(x)
        direct, echo = (flow - value * falling) * i, (value * rising - flow) * self.i_across * k
        return direct + echo, np.abs(direct) + np.abs(echo)


def cylinder_pair(order: float, x: Array) -> tuple[Array, Array, Array, Array]:
    """J, Y, xJ' and xY' of an order ≥ 0."""
    if order == 0:
        return special.j0(x), special.y0(x), -x * special.j1(x), -x * special.y1(x)
    if order == 1:
        j, y = special.j1(x), special.y1(x)
        return j, y, x * special.j0(x) - j, x * special.y0(x) - y
    j, y = special.jv(order, x), special.yv(order, x)
    return j, y, order * j - x * special.jv(order + 1, x), order * y - x * special.yv(order + 1, x)


def phase(order: float, x: Array, j: Array, y: Array) -> Array:
    """The argument of J + iY, continuous in x, rising from −π/2 at x = 0."""
    # The WKB phase is always within π/4 of it, which is close enough to count whole turns.
    beyond = np.maximum(x, order)
    rough = np.sqrt(beyond**2 - order**2) - order * np.arccos(order / beyond) - np.pi / 4
    return nearest_turn(np.where(np.isfinite(y), np.arctan2(y, j), -np.pi / 2), rough)


def nearest_turn(angle: Array, rough: Array) -> Array:
    return angle + 2 * np.pi * np.round((rough - angle) / (2 * np.pi))
