"""A conductivity that is a polynomial in the temperature, and Kirchhoff's potential U = ∫ k dT."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import scipy
from numpy.polynomial import Polynomial

from analytic.numerics import EPS, Array
from analytic.numerics.profile import ERROR, SLOPE, SLOPE_ERROR, VALUE


def rising_root(function: Callable[[float], float], guess: float = 1e-12) -> float:
    """The root of a function that rises through zero, to the last digit however small the root is."""
    if not (at_zero := function(0.0)):
        return 0.0
    near, far = 0.0, math.copysign(guess, -at_zero)
    # Signs are compared, since the product of two tiny values underflows to zero.
    while np.sign(function(far)) == np.sign(at_zero):
        if abs(far) > 1e60:
            raise ValueError("there is no steady state: no temperature carries the heat that the loads bring")
        near, far = far, 64 * far
    return float(scipy.optimize.brentq(function, near, far, xtol=1e-300, rtol=4 * EPS, maxiter=1000, disp=False))


def _horner(coefficients: Any, x: Any) -> Any:
    """NumPy's own takes ten times as long for one number."""
    total = 0 * x
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return total


@dataclass(frozen=True)
class Conductivity:
    """Temperatures here are rises above the `datum`. `key` is what the case calls it."""

    coefficients: tuple[float, ...]
    datum: float = 0.0
    key: str = ""

    def __call__(self, rise: Any) -> Any:
        return _horner(self.coefficients, self.datum + rise)

    @cached_property
    def _zeros(self) -> list[float]:
        # A double root comes back as a pair with a small imaginary part.
        roots = Polynomial(self.coefficients).roots()
        return sorted((roots.real[np.abs(roots.imag) <= 1e-7 * np.abs(roots)] - self.datum).tolist())

    @cached_property
    def _rule(self) -> list[tuple[float, float]]:
        nodes, weights = np.polynomial.legendre.leggauss((len(self.coefficients) + 1) // 2)
        return list(zip(((nodes + 1) / 2).tolist(), (weights / 2).tolist(), strict=True))

    def potential(self, start: float, change: Any) -> Any:
        """∫ k dT from `start` on, by a rule that is exact and keeps the digits of a small change."""
        return change * sum(weight * self(start + node * change) for node, weight in self._rule)

    def rounding(self, start: float, change: Any) -> Any:
        """A bound on the round-off of the potential."""
        hottest = np.maximum(abs(self.datum + start), np.abs(self.datum + start + change))
        return (2 + 2 * len(self.coefficients)) * EPS * np.abs(change) * _horner(np.abs(self.coefficients), hottest)

    def change(self, start: float, potential: float) -> float:
        """The change of temperature that has this potential. With |k| in place of k there is one, and only one."""
        if len(self.coefficients) == 1:
            return potential / self.coefficients[0]

        def excess(change: float) -> float:
            between = [zero - start for zero in self._zeros if min(change, 0) < zero - start < max(change, 0)]
            pieces = pairwise(sorted([0.0, *between, change]))
            return math.copysign(sum(abs(self.potential(start + a, b - a)) for a, b in pieces), change) - potential

        return rising_root(excess, abs(potential / (self(start) or 1.0)) / 8 or 1e-300)

    def span(self, start: float, potentials: Array) -> tuple[float, float]:
        """The least and the greatest change that these reach. Raises ValueError unless k > 0 all the way."""
        low, high = (self.change(start, float(end)) for end in (potentials.min(initial=0), potentials.max(initial=0)))
        self.require_positive(start + low, start + high)
        return low, high

    def require_positive(self, *ends: float) -> None:
        crossed = [zero for zero in self._zeros if min(ends) <= zero <= max(ends)]
        for rise in [*crossed, *(end for end in ends if self(end) <= 0)][:1]:
            fault = f"{self.key} is not positive at T = {self.datum + rise:.6g}, which the solution reaches"
            raise ValueError(f"{fault}; correct its coefficients, or the loads")

    def profile(self, start: float, potential: Array) -> Array:
        """The profile of the temperature, from that of the potential above `start`."""
        grid = np.linspace(*self.span(start, potential[VALUE]), 257)
        change = np.interp(potential[VALUE], self.potential(start, grid), grid)
        for _ in range(8):
            change -= (step := (self.potential(start, change) - potential[VALUE]) / self(start + change))
        k = self(start + change)
        error = (potential[ERROR] + self.rounding(start, change)) / k + np.abs(step) + EPS * np.abs(start + change)
        doubt_in_k = np.abs(self(start + change + error) / k - 1) + 8 * EPS
        slope_error = potential[SLOPE_ERROR] + np.abs(potential[SLOPE]) * doubt_in_k
        return np.array([start + change, potential[SLOPE] / k, error, slope_error / k])
