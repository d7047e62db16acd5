"""Thermal stresses in a tube with free ends (Taler 1979, eqs. 2.1 to 2.5). With S = Eα/(1 − ν):

σ_r = S [(1 − a²/r²) T̄/2 − (1/r²) ∫ₐʳ T r dr],      σ_z = S (T̄ − T),      σ_φ = σ_z − σ_r
"""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import PPoly

from analytic._body import EPS, Array, Estimate, require_finite
from analytic._profile import SLOPE, tabulate
from analytic._tube_response import Response

_REACH = 14.0  # in diffusion lengths; erfc(7) is 4e-23


class Stresses(NamedTuple):
    radial: Estimate
    hoop: Estimate
    axial: Estimate


def stresses(response: Response, x: Array, t: Array, unit: float) -> Stresses:
    x, t = np.broadcast_arrays(x, t)
    out = np.zeros((4, *x.shape))
    with np.errstate(all="ignore"):
        for time in np.unique(t[t > 0]):
            out[:, t == time] = _at(response, x[t == time], float(time))
    radial, axial, radial_error, axial_error = out
    require_finite(out)
    return Stresses(
        Estimate(unit * radial, abs(unit) * radial_error),
        Estimate(unit * (axial - radial), abs(unit) * (axial_error + radial_error)),
        Estimate(unit * axial, abs(unit) * axial_error),
    )


def _at(response: Response, x: Array, t: float) -> Array:
    # Only differences of temperature strain the wall. Integrating the slope, not the temperature itself, keeps their
    # digits in a wall that is hot but nearly uniform.
    wall, omega = response.harmonic.wall, response.harmonic.ratio
    table = tabulate(response, t)
    breaks = table.polynomials.x
    first = max(int(np.searchsorted(breaks, -_REACH * np.sqrt(response.fourier_rate * t), "right")) - 1, 0)
    slope = PPoly(table.polynomials.c[:, first:, SLOPE], breaks[first:])
    excess, once, twice = (slope.antiderivative(order) for order in (1, 2, 3))
    rho, warm = 1 + (wall + x), np.maximum(x, breaks[first]) if first else x
    mean = 2 * (omega * once(0) - twice(0)) / (wall * (omega + 1))
    radial = ((wall + x) * (rho + 1) * mean / 2 - (rho * once(warm) - twice(warm))) / rho**2
    depth = -breaks[first]
    error = depth * table.errors[SLOPE] + 32 * EPS * np.abs(excess(breaks[first:])).max()
    return np.array(np.broadcast_arrays(radial, mean - excess(warm), error * min(2 * depth / omega, 1), 2 * error))
