"""The shell by inversion of its Laplace transform, which sums the residues of all modes at once.

Growing, constant-rate, repeated and complex modes then need no cases of their own. Lengths are in units of b, and
x = r − 1 ≤ 0. Each wall obeys (1 − c) θ = θ̄ − a. The transform is W + Σ θ_wall φ_wall, where W carries the start with
both walls at zero and each φ is 1 at its wall and 0 at the other. Taking the mean of that gives θ̄.
"""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
import scipy
from numpy.polynomial import Polynomial

from analytic.numerics import EPS, AccuracyError, Array, Complex
from analytic.numerics.laplace import Transfer, invert, step_response
from analytic.numerics.profile import graded_breaks, pick
from analytic.shell.parts import ShellFunctions, parts


@dataclass(frozen=True)
class ShellTransform:
    """The rise above the initial mean, as a function of x and of the time in the user's unit."""

    wall: float  # 1 − a/b
    start: tuple[float, ...]
    limits: tuple[float, ...]  # a, at the inner and the outer wall
    slopes: tuple[float, ...]  # c
    fourier_rate: float

    @property
    def gains(self) -> Array:
        return np.asarray(1 / (1 - np.array(self.slopes)))

    @property
    def settles(self) -> bool:
        return _characteristic(self, 0.0) > 0

    @property
    def growth(self) -> float:
        return _growth(self)

    def breaks(self, t: float) -> Array:
        half = graded_breaks(-self.wall / 2, 0.0, 2 * np.sqrt(self.fourier_rate * t))
        return np.union1d(-self.wall - half, half)

    def profile(self, x: Array, t: Array) -> Array:
        start, size = Polynomial(self.start), 4 * EPS * np.abs(self.start) @ np.arange(1, len(self.start) + 1)
        out = np.array(np.broadcast_arrays(start(1 + x), start.deriv()(1 + x), size, size * len(self.start)))
        moving, settled = (np.broadcast_to(mask, x.shape) for mask in ((t > 0) & np.isfinite(t), np.isinf(t)))
        if moving.any():
            fourier, transfer = self.fourier_rate * pick(t, moving), partial(self._times_s, x[moving, None])
            out[:, moving] = step_response(transfer, fourier, 0 * fourier, self.growth, self._spread())
        if settled.any():
            if not self.settles:
                raise ValueError("with these stress limits the temperature never settles; give finite times only")
            out[:, settled] = invert(np.ones(1), *self._times_s(x[settled, None], np.zeros((1, 1), complex)))
        return out

    def _spread(self) -> float:
        """Very unequal walls pair rates off the real axis, towards the zeros of cosh(√s·wall) − √(b/a)."""
        spread = 2.4 * np.arctan(np.arccosh((1 - self.wall) ** -0.5) / (2 * np.pi))
        if spread > 1.45:
            raise AccuracyError("the shell is too thick for its solution to be trusted; keep a/b above 0.001")
        return float(spread)

    def balance(self, s: Complex, found: ShellFunctions) -> tuple[Complex, Array]:
        """1 − Σ gain·(mean of φ), whose zeros are the rates; and the size of its terms."""
        walls = zip(self.gains, self.slopes, found.means, strict=False)
        terms = [s * found.storage, *(-g * c * mean for g, c, mean in walls)]
        return np.sum(terms, axis=0), np.sum(np.abs(terms), axis=0)

    def _times_s(self, x: Array, s: Complex) -> Transfer:
        """s times the transform and its slope, and the size of their round-off."""
        found = parts(self.wall, self.start, x, s)
        balance, gross = self.balance(s, found)
        pushes = [-g * a * mean for g, a, mean in zip(self.gains, self.limits, found.means, strict=False)]
        mean = (found.means[2] + pushes[0] + pushes[1]) / balance
        mean_size = (found.start_mean_size + np.abs(pushes).sum(axis=0) + np.abs(mean) * gross) / np.abs(balance)
        walls = [g * (mean - a) for g, a in zip(self.gains, self.limits, strict=True)]
        value, slope = (part[2] + walls[0] * part[0] + walls[1] * part[1] for part in (found.values, found.slopes))
        size = 40 * (self.gains.max() * (mean_size + np.abs(self.limits).max()) + found.start_size)
        steepness = np.abs(found.slopes[:2]).sum(axis=0) + 1 / self.wall
        slope_size = size * steepness * (1 + np.abs(s) ** 0.5 * self.wall / 20)
        return value, slope, size + 2 * self.wall * np.abs(slope), slope_size


def _characteristic(transform: ShellTransform, rate: float) -> float:
    s = np.full((1, 1), rate, complex)
    with np.errstate(all="ignore"):
        return float(transform.balance(s, parts(transform.wall, (0.0,), np.zeros((1, 1)), s))[0].real[0, 0])


@lru_cache(maxsize=256)
def _growth(transform: ShellTransform) -> float:
    """The characteristic function rises along the positive axis, so it has one root there or none."""
    if _characteristic(transform, 0.0) >= 0:
        return 0.0
    highest = 1 / transform.wall**2
    while _characteristic(transform, highest) < 0:
        highest *= 4
    return float(scipy.optimize.brentq(partial(_characteristic, transform), 0, highest, xtol=1e-300, rtol=1e-14))
