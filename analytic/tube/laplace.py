"""One harmonic of the tube by inversion of its Laplace transform. It shares no formula with the series."""

import numpy as np

from analytic.numerics import Array, Complex
from analytic.numerics.bessel import BesselLayer
from analytic.numerics.laplace import Transfer
from analytic.tube.series import Harmonic

_THIN = 0.2
_TAYLOR_TERMS = 34


def transfer(harmonic: Harmonic, x: Array, s: Complex) -> Transfer:
    """G with ∇²G = sG, G' = Bi·G at ρ = 1 and G' = 1/ω at ρ = ω; its slope; and the size of their round-off."""
    bessel = _from_bessel(harmonic, x, s)
    if harmonic.wall > _THIN:
        return bessel
    slow = (np.sqrt(np.abs(s)) + harmonic.n) * harmonic.wall < 1.5
    pairs = zip(_from_taylor(harmonic, x, s), bessel, strict=True)
    value, slope, value_size, slope_size = (np.where(slow, near, far) for near, far in pairs)
    return value, slope, value_size, slope_size


def _from_bessel(harmonic: Harmonic, x: Array, s: Complex) -> Transfer:
    layer = BesselLayer(harmonic.n, np.sqrt(s), 1.0, -harmonic.wall, 0.0)
    (value, flow), (value_size, flow_size) = layer.carry(*harmonic.robin, x)
    (_, flux), (wall_size, flux_size) = layer.carry(*harmonic.robin, 0.0)
    rho, rounding = layer.radius(x), (12 + 3 * np.sqrt(harmonic.n)) * (flux_size / np.abs(flux)) / np.abs(flux)
    sizes = wall_size + value_size, np.abs(flux) / harmonic.ratio + flow_size / rho
    return value / flux, flow / (flux * rho), rounding * sizes[0], rounding * sizes[1]


def _from_taylor(harmonic: Harmonic, x: Array, s: Complex) -> Transfer:
    """The power series in ρ − 1, for a wall so thin that Iₙ and Kₙ are nearly proportional across it."""
    zero = np.zeros_like(s)
    c = [zero, zero, zero + harmonic.robin[0], zero + harmonic.robin[1]]
    for j in range(_TAYLOR_TERMS):
        drive = (harmonic.n**2 - j**2 + s) * c[-2] + s * (2 * c[-3] + c[-4]) - (j + 1) * (2 * j + 1) * c[-1]
        c.append(drive / ((j + 1) * (j + 2)))

    def horner(offset: Array | float) -> tuple[Complex, Complex]:
        value, slope = zero, zero
        for coefficient in c[:1:-1]:
            value, slope = value * offset + coefficient, slope * offset + value
        return value, slope

    (value, slope), (at_wall, wall_slope) = horner(harmonic.wall + x), horner(harmonic.wall)
    flux = harmonic.ratio * wall_slope
    return value / flux, slope / flux, 24 * np.abs(at_wall / flux), np.full(s.shape, 24.0)
