"""The three functions from which the shell's transform is built: φ_inner, φ_outer and sW.

    ∇²φ = sφ, with φ = 1 at one wall and 0 at the other;      sW − ∇²W = the start, with W = 0 at both

They are Bessel functions. For small s, where those cancel, they are power series in s.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from numpy.polynomial.chebyshev import chebval

from analytic.numerics import Array, Complex
from analytic.numerics.bessel import BesselLayer

_SLOW = 2.0  # of |s|·wall²; the series in s converge up to 5.78 at least
_TERMS = 38
_DEGREE = 64
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(64)


class ShellFunctions(NamedTuple):
    """The first axis of `values`, `slopes` and `means` runs over the three functions."""

    values: Complex
    slopes: Complex
    means: Complex
    storage: Complex  # (1 − the means of the two φ)/s
    start_size: Array
    start_mean_size: Array


def parts(wall: float, start: tuple[float, ...], x: Array, s: Complex) -> ShellFunctions:
    slow = np.abs(s) * wall**2 < _SLOW
    if slow.all() or not slow.any():
        return (_from_powers if slow.all() else _from_bessel)(wall, start, x, s)
    near, far = _from_powers(wall, start, x, s), _from_bessel(wall, start, x, s)
    return ShellFunctions(*(np.where(slow, *pair) for pair in zip(near, far, strict=True)))


def _from_bessel(wall: float, start: tuple[float, ...], x: Array, s: Complex) -> ShellFunctions:
    p: Complex = np.sqrt(s)
    layer = BesselLayer(0, p, 1 - wall, -wall, 0.0)
    i_across, k_across = layer.i_across, layer.waves(0.0)[1][0]
    own_inner, own_outer = _particular(start, np.array(1 - wall), p)[0], _particular(start, np.array(1.0), p)[0]

    def at(x: Array) -> tuple[Complex, Complex]:
        rising, falling = (np.array([value, flow / (1 + x)]) for value, flow in layer.waves(x))
        lifts = np.array([falling - k_across * rising, rising - i_across * falling]) / (1 - i_across * k_across)
        carried = np.array(_particular(start, 1 + x, p)) - own_inner * lifts[0] - own_outer * lifts[1]
        return np.array([*lifts[:, 0], carried[0]]), np.array([*lifts[:, 1], carried[1]])

    # The heat that has crossed the walls gives each mean. That of the start itself is zero.
    inflow = (at(np.array(0.0))[1] - (1 - wall) * at(np.array(-wall))[1]) * 2 / (wall * (2 - wall))
    means, size = inflow / s, np.full(s.shape, np.abs(start).sum())
    return ShellFunctions(*at(x), means, (1 - means[0] - means[1]) / s, size, size * np.abs(means[:2]).sum(axis=0))


def _particular(start: tuple[float, ...], r: Array, p: Complex) -> tuple[Complex, Complex]:
    """s times a solution of sW − ∇²W = Σ startⱼ rʲ, and its slope. Each power takes the series whose terms shrink."""
    s = p * p
    total = np.zeros((2, *np.broadcast_shapes(r.shape, p.shape)), complex)
    total[0] += start[0]
    reciprocal = _struve_part(r, p) if any(start[1::2]) else total
    for j, coefficient in enumerate(start):
        if j == 0 or coefficient == 0:
            continue
        ascending, descending = np.zeros((2, *total.shape), complex)
        small = np.abs(p) < j + 4
        term = -np.where(small, s, 0) * r ** (j + 2) / (j + 2) ** 2
        for power in range(j + 2, 3 * j + 64, 2):
            ascending += term, term * power / r
            term = term * s * (r / (power + 2)) ** 2
        factor = np.ones_like(s)
        for power in range(j, -1, -2):
            descending += factor * r**power, factor * power * r ** (power - 1)
            factor = factor * power**2 / s
        total += coefficient * np.where(small, ascending, descending + factor * reciprocal if j % 2 else descending)
    return total[0], total[1]


def _struve_part(r: Array, p: Complex) -> Complex:
    """The same for 1/r: p (π/2)(I₀ − L₀)(pr) = p ∫ exp(−pr sin ψ) dψ over a quarter turn."""
    z = p * r
    half = np.arcsin(np.minimum(40 / z.real, 1)) / 2
    total = np.zeros((2, *z.shape), complex)
    for node, weight in zip(_GAUSS_NODES, _GAUSS_WEIGHTS, strict=True):
        sine = np.sin(half * (node + 1))
        term = weight * half * p * np.exp(-z * sine)
        total += term, -p * sine * term
    return total


@lru_cache(maxsize=64)
def _power_series(wall: float, start: tuple[float, ...]) -> tuple[Array, Array, Array]:
    """Gᵏf for f = φ_inner and φ_outer at s = 0, the start, and 1, where G inverts −wall²·∇² between cold walls.

    Returns the Chebyshev coefficients in ln r of each and of its derivative [degree, f, k], and its mean [f, k].
    """
    domain = [np.log1p(-wall), 0.0]
    square = Chebyshev.interpolate(lambda u: np.exp(2 * u), _DEGREE // 2, domain)
    outer = Chebyshev([0.5, 0.5], domain)
    initial = Chebyshev.interpolate(lambda u: Polynomial(start)(np.exp(u)), _DEGREE, domain)
    values, slopes = np.zeros((2, _DEGREE + 1, 4, _TERMS))
    means = np.zeros((4, _TERMS))
    for f, function in enumerate([1 - outer, outer, initial, outer**0]):
        for k in range(_TERMS):
            slope = function.deriv().coef
            values[: function.coef.size, f, k], slopes[: slope.size, f, k] = function.coef, slope
            once = (square * function).integ(lbnd=domain[0])
            means[f, k] = once(0.0) * 2 / (wall * (2 - wall))
            twice = once.integ(lbnd=domain[0])
            function = ((twice(0.0) * outer - twice) / wall**2).cutdeg(_DEGREE)
    return values, slopes, means


def _from_powers(wall: float, start: tuple[float, ...], x: Array, s: Complex) -> ShellFunctions:
    values, slopes, means = _power_series(wall, start)
    position = 1 - 2 * np.log1p(x) / np.log1p(-wall)

    def summed(terms: Array) -> Complex:
        """From [f, k, …]: Σ (−s·wall²)ᵏ terms for the two φ, and the like series for sW and for W of 1."""
        total = np.zeros((4, 1, 1), complex)
        for k in reversed(range(_TERMS)):
            following, total = total, terms[:, k] - s * wall**2 * total
        return np.array([total[0], total[1], s * wall**2 * following[2], wall**2 * following[3]])

    mean, size = summed(means[..., None, None]), np.abs(start).sum() * np.abs(s) * wall**2
    found = summed(chebval(position, values))[:3], summed(chebval(position, slopes))[:3] / (1 + x)
    return ShellFunctions(*found, mean[:3], mean[3], size + np.abs(start).sum(), size)
