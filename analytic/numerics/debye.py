"""I_ν and K_ν of high order, by Debye's uniform expansions (DLMF 10.41), at a cost that does not grow with ν.

With w = √(ν² + z²) and t = ν/w:   K_ν(z) ∝ w^(−½) · exp(−w) · ((ν + w)/z)^ν · Σ uₖ(t)/(−ν)ᵏ
"""

from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import Polynomial
from scipy import special

from analytic.numerics import Array, Complex

LOWEST_ORDER = 100  # from here on the terms below reach round-off, as near to the turning points as the contour comes
_TERMS = 14


@cache
def _polynomials() -> Array:
    """The coefficients of uₖ and of vₖ, the same for the slope: [u or v, k, power]."""
    t, u = Polynomial([0, 1]), Polynomial([1.0])
    found = np.zeros((2, _TERMS, 3 * _TERMS))
    found[:, 0, 0] = 1
    for k in range(1, _TERMS):
        following = t**2 * (1 - t**2) * u.deriv() / 2 + ((1 - 5 * t**2) * u).integ() / 8
        v, u = following + t * (t**2 - 1) * (u / 2 + t * u.deriv()), following
        found[0, k, : u.coef.size], found[1, k, : v.coef.size] = u.coef, v.coef
    return found


@lru_cache(maxsize=1024)
def _in_t_squared(order: float) -> Array:
    """[power, u or v, even or odd part]. uₖ has the parity of k, so I's sum and K's differ in the odd part's sign."""
    whole = np.tensordot(order ** -np.arange(_TERMS, dtype=float), _polynomials(), (0, 1))
    return whole.reshape(2, -1, 2).swapaxes(0, 1)


class HighOrder:
    """I_ν(z) and K_ν(z), with the methods of `Modified`."""

    def __init__(self, order: float, z: Complex) -> None:
        self.order, self.z = order, z
        self.w = np.sqrt(order**2 + z**2)
        t = order / self.w
        (u, u_odd), (v, v_odd) = np.polynomial.polynomial.polyval(t**2, _in_t_squared(order))
        self.i_sum, self.k_sum = u + t * u_odd, u - t * u_odd
        self.i_slope, self.k_slope = self.w * (v + t * v_odd) / self.i_sum, -self.w * (v - t * v_odd) / self.k_sum

    def slopes(self, nu: float) -> tuple[Complex, Complex]:
        return nu + self.i_slope, nu + self.k_slope

    def k_over(self, other: "HighOrder", gap: Complex) -> Complex:
        return np.asarray(np.exp(-self._exponent(other, gap)) * np.sqrt(other.w / self.w) * self.k_sum / other.k_sum)

    def i_over(self, other: "HighOrder", gap: Complex) -> Complex:
        return np.asarray(np.exp(self._exponent(other, gap)) * np.sqrt(other.w / self.w) * self.i_sum / other.i_sum)

    def _exponent(self, other: "HighOrder", gap: Complex) -> Complex:
        """The exponent of the ratio, formed from the `gap` in z so that it keeps its digits if the two are close."""
        change = gap * (self.z + other.z) / (self.w + other.w)
        ratio = (gap / other.z).real
        outwards = np.where(np.abs(ratio) < 0.5, np.log1p(np.clip(ratio, -0.5, 0.5)), np.log(np.abs(self.z / other.z)))
        return np.asarray(change + self.order * (outwards - special.log1p(change / (self.order + other.w))))
