"""What the exact solutions share: Bessel ratios, roots, Laplace inversion, tables, and the response to a history."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Complex = NDArray[Any]  # NumPy's stubs lose track of complex results
Mask = NDArray[np.bool_]

EPS = float(np.finfo(float).eps)

DECAYED = 42.0  # a mode whose rate times the time is above this is below 1e-18 of its start


class AccuracyError(ValueError):
    """The solution cannot be computed reliably for these values, so no number is given."""


def require_finite(*arrays: Array) -> None:
    if not all(np.isfinite(array).all() for array in arrays):
        raise AccuracyError("the exact solution overflows double precision for these constants and times")
