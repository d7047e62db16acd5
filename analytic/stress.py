"""Thermal stresses in a long cylinder with free ends (Taler 1979, eqs. 2.1 to 2.5). With S = Eα/(1 − ν):

σ_r = S [(1 − a²/r²) T̄/2 − (1/r²) ∫ₐʳ T r dr],      σ_z = S (T̄ − T),      σ_φ = σ_z − σ_r
"""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import PPoly

from analytic.body import Estimate
from analytic.numerics import EPS, Array, require_finite
from analytic.numerics.profile import SLOPE, Radial, tabulate

_REACH = 14.0  # in diffusion lengths; erfc(7) is 4e-23


class Stresses(NamedTuple):
    radial: Estimate
    hoop: Estimate
    axial: Estimate


def stresses(field: Radial, outer: float, x: Array, t: Array, unit: float, diffusivity: float = np.inf) -> Stresses:
    """From a temperature in x = r − `outer`, times `unit`. If heat enters only from outside, give its diffusivity."""
    x, t = np.broadcast_arrays(x, t)
    out = np.zeros((4, *x.shape))
    with np.errstate(all="ignore"):
        for time in np.unique(t):
            reach = _REACH * np.sqrt(diffusivity * time) if time else np.inf
            out[:, t == time] = _at(field, outer, x[t == time], float(time), reach)
    require_finite(out)
    radial, axial, radial_error, axial_error = out
    return Stresses(
        Estimate(unit * radial, abs(unit) * radial_error),
        Estimate(unit * (axial - radial), abs(unit) * (axial_error + radial_error)),
        Estimate(unit * axial, abs(unit) * axial_error),
    )


def _at(field: Radial, outer: float, x: Array, t: float, reach: float) -> Array:
    # Only differences of temperature strain the wall. Integrating the slope, not the temperature itself, keeps their
    # digits in a wall that is hot but nearly uniform.
    table = tabulate(field, t)
    breaks = table.polynomials.x
    wall, first = -breaks[0], max(int(np.searchsorted(breaks, -reach, "right")) - 1, 0)
    slope = PPoly(table.polynomials.c[:, first:, SLOPE], breaks[first:])
    excess, once, twice = (slope.antiderivative(order) for order in (1, 2, 3))
    r, warm = outer + x, np.maximum(x, breaks[first]) if first else x
    mean = 2 * (outer * once(0) - twice(0)) / (wall * (2 * outer - wall))
    radial = ((wall + x) * (r + outer - wall) * mean / 2 - (r * once(warm) - twice(warm))) / r**2
    depth = -breaks[first]
    error = depth * table.errors[SLOPE] + 32 * EPS * np.abs(excess(breaks[first:])).max()
    return np.array(np.broadcast_arrays(radial, mean - excess(warm), error * min(2 * depth / outer, 1), 2 * error))
