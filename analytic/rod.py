"""A solid rod with heat sources, in steady state, cooled by a film whose coefficient varies round it.

With x = r/R and m lobes:

    −k ∇²T = Σⱼ sourceⱼ xʲ + Σₙ Σⱼ source_cosₙⱼ xʲ cos mnφ
    −k ∂T/∂r = (h₀ + h₁ cos mφ)(T − T_fluid)   at r = R

The temperature is a part that vanishes on the surface, plus Σ aₙ x^(mn) cos mnφ. With A = h₀R/k and B = h₁R/(2k), the
surface condition is the recurrence (mn + A) aₙ + B (aₙ₋₁ + aₙ₊₁) = the flux of that part, with a₀ doubled for n = 1.

Source: T. Kh. Sedelnikov, "О решении одной задачи теплопроводности" (submitted 1956).
"""

from collections.abc import Iterator
from typing import Self

import numpy as np
from numpy.polynomial.polynomial import polyval
from pydantic import model_validator
from scipy import special

from analytic.body import Body, Rise
from analytic.constants import Count, Finite, Positive
from analytic.numerics import EPS, AccuracyError, Array

_MOST_TERMS = 200_000


class Rod(Body):
    """The cooled rod. It is steady, so `t` changes nothing.

    >>> rod = Rod(radius=1, conductivity=1, film_coefficient=1.2, film_swing=1.2, lobes=6, source=[300],
    ...           fluid_temperature=0)
    >>> rod.temperature([0, 1, 1], [0, np.pi / 6, 0]).round(4)
    array([211.4109, 160.3047, 114.5962])
    """

    radius: Positive
    """R"""
    conductivity: Positive
    """k"""
    film_coefficient: Positive
    """h₀, the mean round the rod"""
    film_swing: Finite
    """h₁, the amplitude of its variation; 0 for an even film"""
    lobes: Count
    """m, the number of its periods round the rod"""
    source: tuple[Finite, ...]
    """heat per volume, as the coefficients of a polynomial in r/R"""
    source_cos: tuple[tuple[Finite, ...], ...] = ()
    """entry n is a like polynomial that multiplies cos mnφ; entry 0 is empty"""
    fluid_temperature: Finite
    """of the coolant"""

    _methods = ("bessel", "fraction")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if abs(self.film_swing) > self.film_coefficient:
            fault = f"film_swing ({self.film_swing:g}) makes the film coefficient negative on part of the surface"
            raise ValueError(f"{fault}; keep its size within film_coefficient ({self.film_coefficient:g})")
        if self.source_cos and any(self.source_cos[0]):
            raise ValueError("source_cos[0] must be empty; the part of the source that is even all round is source")
        return self

    @property
    def radii(self) -> tuple[float, float]:
        return 0.0, self.radius

    @property
    def datum(self) -> float:
        return self.fluid_temperature

    @property
    def biot(self) -> float:
        """h₀R/k."""
        return self.film_coefficient * self.radius / self.conductivity

    @property
    def _half_swing(self) -> float:
        return self.film_swing * self.radius / (2 * self.conductivity)

    def source_terms(self) -> Iterator[tuple[int, int, float]]:
        """(n, j, Q) for each term Q xʲ cos mnφ of the source times R²/k."""
        for n, polynomial in enumerate((self.source, *self.source_cos[1:])):
            yield from ((n, j, q * self.radius**2 / self.conductivity) for j, q in enumerate(polynomial) if q)

    def _surface_flux(self) -> Array:
        """The right-hand sides of the recurrence, as far as its solution stays above 1e-20 of its start."""
        # The slowest decay is that of a film that touches zero: exp(−(2/3)√(2m/A)·n^1.5).
        count = int(18 * abs(self.biot / self.lobes) ** (1 / 3)) + 30 + len(self.source_cos)
        if count > _MOST_TERMS:
            raise AccuracyError("the Biot number is too large for the series of the rod")
        flux = np.zeros(count)
        for n, j, q in self.source_terms():
            flux[n] += q / (j + 2 + self.lobes * n)
        return flux

    def _by_fraction(self, flux: Array, coupling: float) -> Array:
        """The aₙ by the continued fraction for their ratios, from its far end."""
        ratio, forced = np.zeros((2, flux.size + 1))
        for n in reversed(range(flux.size)):
            pivot = self.lobes * n + self.biot + coupling * ratio[n + 1]
            ratio[n], forced[n] = -coupling * (1 + (n == 1)) / pivot, (flux[n] - coupling * forced[n + 1]) / pivot
        for n in range(1, flux.size):
            forced[n] += ratio[n] * forced[n - 1]
        return np.asarray(forced[:-1])

    def _by_bessel(self, flux: Array) -> Array:
        """The aₙ in closed form, as multiples of (−1)ⁿ J_{n+ν}(z) with ν = A/m and z = 2B/m."""
        n, swing = np.arange(flux.size), self._half_swing
        bessel = special.jv(n + self.biot / self.lobes, 2 * abs(swing) / self.lobes) if swing else 1.0 * (n == 0)
        if flux[1:].any() or bessel[0] < 1e-250:
            raise AccuracyError("the Bessel form underflows here, or the source is not radial; use method='auto'")
        terms = (-np.sign(swing)) ** n * bessel / np.where(n == 0, 2, 1)
        return np.asarray(terms * flux[0] / (self.biot * terms[0] + swing * terms[1]))

    def amplitudes(self, method: str = "auto") -> tuple[Array, float]:
        """The aₙ, and a bound on the sum of their errors."""
        flux, swing = self._surface_flux(), self._half_swing
        amplitudes, n = self._by_fraction(flux, swing), np.arange(flux.size)
        # With the coupling made negative, the same solve bounds the effect of rounding in each equation.
        gross = sum(abs(q) / (j + 2) for _, j, q in self.source_terms()) * (flux != 0)
        residual = 6 * EPS * (2 * (self.lobes * n + self.biot) * np.abs(amplitudes) + gross)
        error = float(self._by_fraction(residual, -abs(swing)).sum())
        if method == "bessel":
            closed = self._by_bessel(flux)
            return closed, error + float(np.abs(closed - amplitudes).sum())
        return amplitudes, error

    def _rise(self, r: Array, phi: Array, t: Array, method: str) -> Rise:
        x, m = np.maximum(r / self.radius, 1e-100), self.lobes
        amplitudes, error = self.amplitudes(method)
        amplitudes = amplitudes[: np.flatnonzero(np.abs(amplitudes) >= 1e-19 * np.abs(amplitudes).max())[-1] + 1]
        # The harmonic part is the real part of a polynomial in w = (x e^(iφ))^m.
        w, wavenumbers = x**m * np.exp(1j * m * phi), m * np.arange(amplitudes.size)
        value, turning = polyval(w, amplitudes).real, polyval(w, wavenumbers * amplitudes)
        radial, tangential = turning.real, -turning.imag
        size = np.abs(amplitudes) @ (4 + wavenumbers * (2 + np.abs(phi).max()))
        for n, j, q in self.source_terms():
            # Q (x^N − x^(j+2))/((j + 2)² − N²), which has a logarithm where the two powers meet.
            wavenumber, gap = m * n, abs(j + 2 - m * n)
            low, log = min(wavenumber, j + 2), np.log(x)
            power = q * x**low / (j + 2 + wavenumber)
            shape = power * (-np.expm1(gap * log) / gap if gap else -log)
            value = value + shape * np.cos(wavenumber * phi)
            radial = radial + (low * shape - power * x**gap) * np.cos(wavenumber * phi)
            tangential = tangential - wavenumber * shape * np.sin(wavenumber * phi)
            size += 8 * abs(q) / (j + 2)
        r = x * self.radius
        return Rise(value, np.full_like(value, error + EPS * size), radial / r, tangential / r)
