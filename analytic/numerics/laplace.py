"""Inversion of a Laplace transform by the trapezoidal rule on a hyperbola.

The contour is s = (μ/t)(1 + sin(iu − α)), from Weideman and Trefethen, "Parabolic and hyperbolic contours for
computing the Bromwich integral". Their parameters minimise the number of nodes. Ours spend more nodes to keep
|exp(st)| below 4, so that round-off is hardly amplified, and serve all times from t/2 to t. The rule's own error is
below 1e-16 of the function's size, with a pole of up to third order at 0.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from analytic.numerics import EPS, Array, Complex

Transfer = tuple[Complex, Complex, Array, Array]  # s times a transform, its slope, and the size of their round-off


@lru_cache(maxsize=64)
def _rule(spread: float, span: float) -> tuple[Complex, Complex]:
    alpha = (np.pi / 2 - spread) / 2
    mu, step = 1.3 / (1 - np.sin(alpha)), 2 * np.pi * alpha / 52
    angles = 1j * np.arange(step / 2, np.arccosh((1 + 40 * span / mu) / np.sin(alpha)), step) - alpha
    points = mu * (1 + np.sin(angles))
    return points, step / np.pi * mu * np.cos(angles) * np.exp(points)


def contour(t: Array, shift: float = 0.0, spread: float = 0.0, span: float = 2) -> tuple[Complex, Complex]:
    """Nodes s and weights w, a row for each time, such that f(t) = Re Σ w F(s).

    Seen from `shift`, every pole must lie within the angle `spread` of the negative real axis. The nodes also
    serve earlier times, down to t/`span`.
    """
    (points, weights), times = _rule(spread, span), t[:, None]
    return shift + points / times, weights * np.exp(shift * times) / times


def invert(weights: Complex, value: Complex, slope: Complex, value_size: Array, slope_size: Array) -> Array:
    """A profile from its transform. Each size, times the machine precision, bounds the round-off in the transform."""
    size = np.abs(weights)
    rows = (weights * value).real, (weights * slope).real, EPS * size * value_size, EPS * size * slope_size
    return np.array(np.broadcast_arrays(*(row.sum(axis=-1) for row in rows)))


def step_response(
    transfer: Callable[[Complex], Transfer], elapsed: Array, span: Array, shift: float = 0.0, spread: float = 0.0
) -> Array:
    """The response to a unit step, averaged over `elapsed` ≤ t ≤ `elapsed` + `span`.

    Either `elapsed` is zero, which makes it the response to a ramp, or it is at least `span`.
    """
    s, weights = contour(elapsed + span, shift, spread)
    width = s * span[:, None]
    window = np.where(elapsed[:, None] > 0, -np.expm1(-width), 1) / np.where(span[:, None] > 0, width, 1)
    return invert(weights * np.where(span[:, None] > 0, window, 1) / s, *transfer(s))
