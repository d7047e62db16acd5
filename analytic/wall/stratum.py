"""The Laplace transform within one layer of a wall. With p² = sρc/k and x the depth from its inner face:

    r⁻ᵐ (rᵐ U′)′ − (p² + n²/r²) U = −Q(r)/k

Each solution is a pair [U, F], with F = k rᵐ U′. Two waves and a particular solution serve, but across a thin or slow
layer the waves are nearly proportional, and there power series from the inner face take their place.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyder, polyval
from scipy.special import factorial

from analytic.numerics import Array, Complex
from analytic.numerics.bessel import BesselLayer

_THIN = 0.25  # of the inner radius, which is the radius of convergence
_SLOW = 1.5  # of |p| times a length
_TERMS = 34
_EXPREL = 1 / factorial(np.arange(1, 20))  # (eᶻ − 1)/z


@dataclass(frozen=True)
class Stratum:
    """A layer of constant properties. In a slab, whose r has no other meaning, r counts from its own inner face."""

    m: int
    inner: float
    thickness: float
    conductivity: float
    capacity: float
    source: tuple[float, ...] = ()
    start: float = 0.0  # its temperature at t = 0
    contact: float = 0.0  # the resistance of a unit area, between it and the layer before

    def area(self, x: Array | float) -> Array:
        return np.asarray((self.inner + x) ** self.m)

    def resistance(self, x: Array | float) -> Array:
        """∫ r⁻ᵐ dr from the inner face."""
        if self.m == 0:
            return np.asarray(x)
        return np.asarray(np.log1p(x / self.inner) if self.m == 1 else x / (self.inner * (self.inner + x)))


class Basis:
    """Two homogeneous solutions and a particular one, for harmonic n, at rows of s that may be a lone zero."""

    def __init__(self, stratum: Stratum, n: int, s: Complex) -> None:
        self.stratum, self.n = stratum, n
        self.p = np.sqrt(s * stratum.capacity / stratum.conductivity + 0j)
        self.curvature = stratum.thickness / stratum.inner if stratum.m else 0.0
        self.slow = (np.abs(self.p) * stratum.thickness + n * self.curvature < _SLOW) & (self.curvature <= _THIN)
        self.source = np.array(stratum.source if n == 0 else ())

    def at(self, x: Array | float) -> Complex:
        """[solution, U or F, point, s], at a column of depths or on a face."""
        if self.slow.all():
            return self._from_series(x)
        waves = self._from_waves(x)
        return np.where(self.slow, self._from_series(x), waves) if self.slow.any() else waves

    @cached_property
    def faces(self) -> tuple[Complex, Complex]:
        return self.at(0.0), self.at(self.stratum.thickness)

    @cached_property
    def gross(self) -> Array:
        """The size [U or F, 1, s] of the particular solution's terms, which bounds its round-off."""
        layer, outer = self.stratum, self.stratum.inner + self.stratum.thickness
        if not self.source.size:
            return np.zeros((2, *self.p.shape))
        near = np.abs(self._taylor[:, 2]) if self.slow.any() else np.zeros((1, 1, 1))
        far = np.abs(self._powers[0]) if not self.slow.all() else np.zeros((1, 1, 1))
        series = (near, layer.thickness), (far, outer)
        sizes = (self._paired(_sum(c, 1.0), length, layer.thickness) for c, length in series)
        return np.where(self.slow, *sizes)

    def _paired(self, pair: Complex, length: float, x: Array | float) -> Complex:
        """The pair [U, F], from a value and its slope in units of `length`."""
        return np.stack([pair[0], pair[1] * (self.stratum.conductivity * self.stratum.area(x) / length)], axis=-3)

    @cached_property
    def _taylor(self) -> Complex:
        """Coefficients in x/thickness, of the solutions that start as 1, as x/thickness and as nothing."""
        layer, bend, m = self.stratum, self.curvature, self.stratum.m
        square, count = np.where(self.slow, self.p * layer.thickness, 0) ** 2, _TERMS + self.source.size
        drive = np.zeros(count)
        if self.source.size:
            local = Polynomial(self.source)(Polynomial([layer.inner, layer.thickness])) * Polynomial([1, bend]) ** 2
            drive[: local.coef.size] = np.asarray(local.coef, float) * layer.thickness**2 / layer.conductivity
        c = np.zeros((count + 4, 3, *square.shape), complex)
        c[2, 0] = c[3, 1] = 1
        for j in range(count):
            total = square * (c[j + 2] + 2 * bend * c[j + 1] + bend**2 * c[j])
            total -= bend * (2 * j + m) * (j + 1) * c[j + 3] + bend**2 * (j * (j + m - 1) - self.n**2) * c[j + 2]
            total[2] -= drive[j]
            c[j + 4] = total / ((j + 1) * (j + 2))
        return c[2:]

    def _from_series(self, x: Array | float) -> Complex:
        return self._paired(_sum(self._taylor, x / self.stratum.thickness), self.stratum.thickness, x)

    def _from_waves(self, x: Array | float) -> Complex:
        layer, p, n = self.stratum, self.p, self.n
        r, outer = layer.inner + x + 0 * p.real, layer.inner + layer.thickness
        if layer.m == 0:
            falling, rising = np.exp(-p * x), np.exp(p * (x - layer.thickness))
            pairs = [[falling, -p * falling], [rising, p * rising]]
        elif p.any():
            pairs = [[value, turn / r] for value, turn in self._bessel.waves(x)[::-1]]
        elif n:
            falling, rising = (layer.inner / r) ** n, (r / outer) ** n
            pairs = [[falling, -n * falling / r], [rising, n * rising / r]]
        else:
            beyond = np.log(outer / r) if layer.m == 1 else 1 / r - 1 / outer
            pairs = [[beyond, -(r**-layer.m)], [1 + 0 * r, 0 * r]]
        particular = self._particular(x) / [[[1]], [[outer]]] if self.source.size else [0 * r, 0 * r]
        return self._paired(np.array([*pairs, particular]).swapaxes(0, 1), 1.0, x)

    @cached_property
    def _bessel(self) -> BesselLayer:
        layer, nu = self.stratum, (1 - self.stratum.m) / 2
        return BesselLayer(self.n - nu, self.p, layer.inner, 0.0, layer.thickness, nu)

    @cached_property
    def _powers(self) -> tuple[Complex, Complex]:
        """A particular solution as coefficients in r/b, and that of b/r.

        Each power of the source starts a series that descends in r and ends, or while p·b is small one that ascends.
        """
        layer, m = self.stratum, self.stratum.m
        outer = layer.inner + layer.thickness
        square, c = (self.p * outer) ** 2, np.zeros((self.source.size + 2 * _TERMS + 1, *self.p.shape), complex)
        for j in np.flatnonzero(self.source):
            size = self.source[j] * outer ** (j + 2) / layer.conductivity
            small = np.abs(square) < (_SLOW + j / 2.5) ** 2
            term = -size * small
            for power in range(j + 2, j + 2 * _TERMS, 2):
                c[power] += (term := term / (power * (power + m - 1)))
                term = term * square
            term = size * ~small
            for power in range(j, -2, -2):
                c[power] += (term := term / np.where(small, 1, square))
                term = term * power * (power + m - 1)
        return c[:-1], c[-1]

    def _particular(self, x: Array | float) -> Complex:
        """Its value, and its slope in r/b."""
        outer, (powers, reciprocal) = self.stratum.inner + self.stratum.thickness, self._powers
        pair = _sum(powers, (self.stratum.inner + x) / outer)
        if not reciprocal.any():
            return pair
        # With a falling wave taken off, the 1/r of a sphere becomes (1 − e⁻ᶻ)/z, which is finite at the centre.
        z, gain = self.p * (self.stratum.inner + x), self.p * outer
        near, value = np.where(np.abs(z) < 1, -z, 0), -np.expm1(-z) / z
        slope = np.where(np.abs(z) < 1, -polyval(near, polyder(_EXPREL)), (np.exp(-z) - value) / z)
        return np.asarray(pair + reciprocal * gain * np.array([value, gain * slope]))


def _sum(c: Complex, xi: Array | float) -> Complex:
    """A polynomial [power, …, row, s] and its slope, at a column of points."""
    exponents, column = np.arange(len(c)), np.reshape(xi, (-1, 1))
    powers = np.array([column**exponents, exponents * column ** np.maximum(exponents - 1, 0)])
    if c.shape[-2] == 1:
        return np.moveaxis(np.tensordot(powers, c[..., 0, :], 1), 1, -2)
    return np.asarray(np.einsum("dpj,j...ps->d...ps", powers, c))
