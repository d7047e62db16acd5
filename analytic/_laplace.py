"""Inversion of a Laplace transform by the trapezoidal rule on a hyperbola.

The contour is s = (μ/t)(1 + sin(iu − α)), from Weideman and Trefethen, "Parabolic and hyperbolic contours for
computing the Bromwich integral". Their parameters minimise the number of nodes. Ours spend more nodes to keep
|exp(st)| below 4, so that round-off is hardly amplified, and serve all times from t/2 to t. The rule's own error is
below 1e-16 of the function's size for poles on the negative real axis and a pole of up to third order at 0.
"""

import numpy as np

from analytic._body import EPS, Array, Complex

_MU, _ALPHA, _STEP, _COUNT = 4.5, 0.8, 0.095, 43
_ANGLES = 1j * _STEP * (np.arange(_COUNT) + 0.5) - _ALPHA
_POINTS = _MU * (1 + np.sin(_ANGLES))
_WEIGHTS = _STEP / np.pi * _MU * np.cos(_ANGLES) * np.exp(_POINTS)


def contour(t: Array, shift: float = 0.0) -> tuple[Complex, Complex]:
    """Nodes s and weights w, a row for each time, such that f(t) = Re Σ w F(s). No pole may be right of `shift`."""
    times = t[:, None]
    return shift + _POINTS / times, _WEIGHTS * np.exp(shift * times) / times


def invert(weights: Complex, value: Complex, slope: Complex, value_size: Array, slope_size: Array) -> Array:
    """A profile from its transform. Each size, times the machine precision, bounds the round-off in the transform."""
    size = np.abs(weights)
    rows = (weights * value).real, (weights * slope).real, EPS * size * value_size, EPS * size * slope_size
    return np.array(np.broadcast_arrays(*(row.sum(axis=-1) for row in rows)))
