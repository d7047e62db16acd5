"""One harmonic of the tube by inversion of its Laplace transform. It shares no formula with the series."""

import numpy as np

from analytic._bessel import Modified
from analytic._body import Array, Complex
from analytic._laplace import contour, invert
from analytic._tube_series import Harmonic

_THIN = 0.2
_TAYLOR_TERMS = 34

Transfer = tuple[Complex, Complex, Array, Array]


def mean_response(harmonic: Harmonic, x: Array, elapsed: Array, span: Array) -> Array:
    """The response to a unit step, averaged over `elapsed` ≤ Fo ≤ `elapsed` + `span`.

    Either `elapsed` is zero, which makes it the response to a ramp, or it is at least `span`.
    """
    s, weights = contour(elapsed + span)
    spread = s * span[:, None]
    window = np.where(elapsed[:, None] > 0, -np.expm1(-spread), 1) / spread
    return invert(weights * np.where(span[:, None] > 0, window, 1) / s, *_transfer(harmonic, x[:, None], s))


def _transfer(harmonic: Harmonic, x: Array, s: Complex) -> Transfer:
    """G with ∇²G = sG, G' = Bi·G at ρ = 1 and G' = 1/ω at ρ = ω; its slope; and the size of their round-off."""
    bessel = _from_bessel(harmonic, x, s)
    if harmonic.wall > _THIN:
        return bessel
    slow = (np.sqrt(np.abs(s)) + harmonic.n) * harmonic.wall < 1.5
    value, slope, value_size, slope_size = (
        np.where(slow, near, far) for near, far in zip(_from_taylor(harmonic, x, s), bessel, strict=True)
    )
    return value, slope, value_size, slope_size


def _from_bessel(harmonic: Harmonic, x: Array, s: Complex) -> Transfer:
    n, (u, du) = harmonic.n, harmonic.robin
    p: Complex = np.sqrt(s)
    inward = harmonic.wall + x
    inner, here, outer = (Modified.at(n, p * rho) for rho in (1.0, 1 + inward, harmonic.ratio))
    # The wave that the inner wall reflects, relative to Iₙ at the outer wall.
    reflected = inner.i_over(outer, -p * harmonic.wall) * (u * inner.i_slope - du) / (du - u * inner.k_slope)
    direct, echo = here.i_over(outer, p * x), reflected * here.k_over(inner, p * inward)
    echo_at_wall = reflected * outer.k_over(inner, p * harmonic.wall)
    flux = outer.i_slope + echo_at_wall * outer.k_slope
    cancellation = (np.abs(outer.i_slope) + np.abs(echo_at_wall * outer.k_slope)) / np.abs(flux)
    rounding = (12 + 3 * np.sqrt(n)) * cancellation / np.abs(flux)
    slopes = direct * here.i_slope, echo * here.k_slope
    return (
        (direct + echo) / flux,
        (slopes[0] + slopes[1]) / (flux * (1 + inward)),
        rounding * (1 + np.abs(direct) + np.abs(echo)),
        rounding * (np.abs(flux) / harmonic.ratio + (np.abs(slopes[0]) + np.abs(slopes[1])) / (1 + inward)),
    )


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
