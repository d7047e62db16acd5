"""Many bracketed roots at once."""

from collections.abc import Callable

import numpy as np

from analytic.numerics import EPS, AccuracyError, Array

_MOST_STEPS = 700  # enough to bisect from 1 down to 1e-150, and then to full precision


def bracketed_roots(function: Callable[[Array], Array], lowest: Array | float, highest: Array) -> Array:
    """Chandrupatla's mix of bisection and inverse quadratic interpolation, to the last digit.

    SciPy has the same method, but its bookkeeping would take three quarters of the time of a sweep.
    """
    with np.errstate(all="ignore"):
        a, b = lowest + 0 * highest, highest
        fa, fb, share = function(a), function(b), np.full(b.shape, 0.5)
        bracketed = (fa <= 0) & (fb >= 0)
        for _ in range(_MOST_STEPS):
            x = a + share * (b - a)
            fx = function(x)
            if not (bracketed & np.isfinite(fx)).all():
                break
            same_side = np.sign(fx) == np.sign(fa)
            c, fc = np.where(same_side, a, b), np.where(same_side, fa, fb)
            a, fa, b, fb = x, fx, np.where(same_side, b, a), np.where(same_side, fb, fa)
            least = 2 * EPS * np.abs(a) / np.abs(b - a)
            done = ~(least <= 0.5) | (fa == 0)
            if done.all():
                return np.where(np.abs(fa) <= np.abs(fb), a, b)
            position, height = (a - b) / (c - b), (fa - fb) / (fc - fb)
            quadratic = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
            smooth = (height**2 < position) & ((1 - height) ** 2 < 1 - position)
            share = np.where(done, 0, np.clip(np.where(smooth, quadratic, 0.5), least, 1 - least))
    raise AccuracyError("the roots cannot be isolated in double precision for these constants")
