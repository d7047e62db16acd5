"""Bessel functions in forms that neither overflow nor lose their phase."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from analytic.numerics import Array, Complex

_HUGE_ARGUMENT = 1e7  # SciPy's complex Bessel functions begin to give up here
_PERRON_DEPTH = 150  # enough for every |z| with |arg z| < 69°, which the contour keeps to


@dataclass(frozen=True)
class Modified:
    """I_ν(z) and K_ν(z) for Re z > 0, held as ratios.

    K_ν(z) exp(z) = `k_base` · ∏ (the ratios K_{j+1}/K_j on the way up to ν), and the Wronskian then gives I_ν.
    """

    order: float
    z: Complex
    k_base: Complex
    k_steps: list[Complex]
    k_next: Complex  # K_{ν+1}/K_ν
    i_next: Complex  # I_{ν+1}/I_ν

    @classmethod
    def at(cls, order: float, z: Complex) -> "Modified":
        whole = int(order)
        base = order - whole
        k_base = _scaled_k(base, z)
        ratio = _scaled_k(base + 1, z) / k_base
        steps, inverse = [], 2 / z
        for j in range(1, whole + 1):
            steps.append(ratio)
            ratio = 1 / ratio + (base + j) * inverse
        return cls(order, z, k_base, steps, ratio, _i_ratio(order, z))

    @property
    def k_previous(self) -> Complex:
        """K_{ν−1}/K_ν."""
        if self.order == 0:
            return self.k_next
        return 1 / self.k_steps[-1] if self.k_steps else _scaled_k(1 - self.order, self.z) / self.k_base

    @property
    def i_slope(self) -> Complex:
        """z I'(z)/I(z)."""
        return np.asarray(self.order + self.z * self.i_next)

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
    far, square = z[huge], 4 * order**2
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
    tail, twice = np.zeros_like(z), 2 * z
    for k in range(_PERRON_DEPTH, 0, -1):
        tail = (2 * order + 2 * k + 1) * z / (2 * order + 2 + k + twice - tail)
    return z / (2 * order + 2 + z - tail)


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
