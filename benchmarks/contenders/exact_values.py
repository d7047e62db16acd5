"""The exact temperature at a million scattered points, by heatverify or by the plain series.

Usage: python -m benchmarks.contenders.exact_values heatverify|series OUT.npy        Prints the seconds taken.
"""

import sys
import time

import numpy as np
from scipy.special import j0, j1, jvp, y0, y1, yvp

from analytic import Tube
from benchmarks.contenders import boiler
from meshes.cells import Array

_FOURIER = 0.003


def plain_series(r: Array, phi: Array) -> Array:
    """Taler's eq. 2.45 with SciPy's quickest Bessel functions, and only the terms above 1e-11 of the largest rise."""
    tube, rho, omega = Tube.model_validate(boiler.KEYS), r / boiler.INNER, boiler.OUTER / boiler.INNER
    biot, total = tube.biot, np.zeros_like(r)
    for n, (flux, j, y) in enumerate(zip(boiler.FLUX, (j0, j1), (y0, y1), strict=True)):
        if n == 0:
            profile = 1 / biot + np.log(rho)
        else:
            profile = omega * ((biot + 1) * rho - (biot - 1) / rho) / (biot * (omega**2 + 1) + omega**2 - 1)
        for gamma in tube.roots(n, 20):
            first, second = biot * j(gamma) - gamma * jvp(n, gamma), gamma * yvp(n, gamma) - biot * y(gamma)
            wall = gamma * jvp(n, omega * gamma)
            norm = (gamma**2 - n**2 / omega**2) * first / wall + (n**2 - biot**2 - gamma**2) * wall / first
            size = np.pi / omega * np.exp(-(gamma**2) * _FOURIER) / norm
            if abs(size * (second * j(gamma * omega) + first * y(gamma * omega))) < 1e-11 * np.sqrt(_FOURIER):
                break
            argument = gamma * rho
            profile += size * second * j(argument) + size * first * y(argument)
        total += flux * boiler.OUTER / boiler.CONDUCTIVITY * profile * (np.cos(phi) if n else 1)
    return total


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    radii, angles = rng.uniform(boiler.INNER, boiler.OUTER, 10**6), rng.uniform(0, 2 * np.pi, 10**6)
    started = time.perf_counter()
    if sys.argv[1] == "series":
        values = plain_series(radii, angles)
    else:
        values = Tube.model_validate(boiler.KEYS).temperature(radii, angles, boiler.TIMES[0])
    print(time.perf_counter() - started)
    np.save(sys.argv[2], values)
