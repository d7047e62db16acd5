"""The peers' time integration: M Ṫ + K T = load from T = 0, by shift-and-invert Lanczos, without `fem`."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from benchmarks.contenders import boiler

Array = NDArray[np.float64]
Operator = Callable[[Array], Array]

SHIFT = 6 / (boiler.TIMES[0] * boiler.TIMES[-1]) ** 0.5
_STEPS = 30


def states(solve: Operator, mass: Operator, load: Array) -> Array:
    """At the boiler's times. `solve` inverts K + SHIFT·M."""
    start = solve(load)
    norm = np.sqrt(start @ mass(start))
    basis, weighted = np.empty((2, _STEPS + 1, load.size))
    projection, vector = np.zeros((_STEPS, _STEPS)), start
    for k in range(_STEPS):
        product = mass(vector)
        basis[k], weighted[k] = np.array([vector, product]) / np.sqrt(vector @ product)
        vector = solve(weighted[k])
        for _ in range(2):
            overlap = weighted[: k + 1] @ vector
            projection[: k + 1, k] += overlap
            vector = vector - overlap @ basis[: k + 1]
    theta, modes = np.linalg.eigh(projection, "U")
    rates = 1 / theta - SHIFT
    gains = -np.expm1(-np.outer(boiler.TIMES, rates)) / (rates * theta)
    return np.asarray(norm * (gains * modes[0]) @ modes.T @ basis[:_STEPS])
