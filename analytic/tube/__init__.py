"""An infinite tube, heated unevenly from outside and cooled inside.

With θ = T − T_fluid, on a ≤ r ≤ b:

    ∂θ/∂t = κ ∇²θ,      θ = 0 at t = 0
    k ∂θ/∂r = h θ                                   at r = a
    k ∂θ/∂r = f(t) Σₙ (qₙ cos nφ + sₙ sin nφ)       at r = b

Source: J. Taler, "Nieustalone, kołowo-niesymetryczne pole temperatury w wydrążonym walcu ogrzewanym na zewnętrznej
pobocznicy" (submitted 1978), and "Unsteady temperature and thermal stresses in a hollow cylinder heated on the outer
and cooled on the inner surface" (1979).
"""

from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from analytic.body import Body, Rise, checked_times, flux_harmonics
from analytic.constants import Film, Finite, Harmonics, History, Poisson, Positive, require_capacity, require_wall
from analytic.numerics import DECAYED, EPS, Array, Mask
from analytic.numerics.history import STEP
from analytic.numerics.profile import ERROR, SLOPE, VALUE, pick, sample
from analytic.stress import Stresses, StressTensor
from analytic.tube import series
from analytic.tube.response import HarmonicResponse
from analytic.tube.spectrum import AngularMode, FluxProfile, Spectrum, harmonic_terms, spectrum

_ELASTIC_KEYS = ("youngs_modulus", "poisson_ratio", "thermal_expansion")
_FREED = {"free": (0, 1), "straight": (0,), "fixed": ()}  # the harmonics whose fit the tube can follow along its axis


class Tube(Body):
    """The heated tube.

    >>> tube = Tube(inner_radius=0.015, outer_radius=0.019, conductivity=40, density=8000, specific_heat=500,
    ...             film_coefficient=8000, fluid_temperature=0, flux_cos=[206000, 194000])
    >>> tube.temperature(0.019, 0, [2.25, np.inf]).round(6)
    array([ 63.082312, 104.10903 ])
    """

    inner_radius: Positive
    """a"""
    outer_radius: Positive
    """b"""
    conductivity: Positive
    """k"""
    density: Positive | None = None
    """mass per volume"""
    specific_heat: Positive | None = None
    """heat capacity per mass"""
    film_coefficient: Film
    """h at the inner wall; 0 insulates it and inf holds it at the fluid temperature"""
    fluid_temperature: Finite
    """of the fluid inside, and of the tube at t = 0"""
    flux_cos: Harmonics = ()
    """qₙ, the amplitude of cos nφ in the heat flux into the outer wall, from n = 0"""
    flux_sin: Harmonics = ()
    """sₙ, the amplitude of sin nφ; entry 0 must be zero"""
    flux_history: History = ((0.0, 1.0),)
    """[t, f] pairs from t = 0: a factor on the flux, linear between them and constant after the last"""
    youngs_modulus: Positive | None = None
    """E, for the stresses"""
    poisson_ratio: Poisson | None = None
    """ν, for the stresses"""
    thermal_expansion: Finite | None = None
    """α, for the stresses"""
    flux_profile: FluxProfile | None = None
    """in place of flux_cos and flux_sin: an expression in phi, or [degrees, q] pairs that repeat round the tube"""
    ends: Literal["free", "straight", "fixed"] = "free"
    """free to stretch and bow; held straight; or fixed, as in plane strain"""
    stress_free_temperature: Finite | None = None
    """at which the ends were fixed"""
    inner_pressure: Finite = 0.0
    """of the fluid, which also pulls on the closed ends unless they are fixed"""

    _methods = ("series", "laplace")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_wall(self.inner_radius, self.outer_radius)
        if self.flux_profile is not None and (self.flux_cos or self.flux_sin):
            raise ValueError("flux_profile replaces flux_cos and flux_sin; give one or the other")
        if not self.flux_cos and not self.flux_sin and not self.spectrum:
            raise ValueError("flux_cos is missing; give the heat flux into the outer wall, as in flux_cos = [1000.0]")
        flux_harmonics(self.flux_cos, self.flux_sin)
        missing = [key for key in _ELASTIC_KEYS if getattr(self, key) is None]
        if 0 < len(missing) < len(_ELASTIC_KEYS):
            raise ValueError(f"stresses need {' and '.join(missing)} as well; give all three elastic constants or none")
        if missing and (self.inner_pressure or self.ends != "free"):
            raise ValueError(f"ends and inner_pressure are for the stresses, which need {', '.join(missing)}; add them")
        if self.ends == "fixed" and self.stress_free_temperature is None:
            mend = 'with ends = "fixed", give that at which they were fixed'
            raise ValueError(f"stress_free_temperature is missing; {mend}")
        return self

    @property
    def radii(self) -> tuple[float, float]:
        return self.inner_radius, self.outer_radius

    @property
    def datum(self) -> float:
        return self.fluid_temperature

    @property
    def diffusivity(self) -> float:
        require_capacity(self.density, self.specific_heat)
        return self.conductivity / ((self.density or 0) * (self.specific_heat or 0))

    @property
    def steady_only(self) -> bool:
        """Whether it lacks what a transient needs."""
        return self.density is None or self.specific_heat is None

    @property
    def biot(self) -> float:
        """ha/k."""
        return self.film_coefficient * self.inner_radius / self.conductivity

    @property
    def thermal_modulus(self) -> float:
        """S = Eα/(1 − ν)."""
        if self.youngs_modulus is None or self.poisson_ratio is None or self.thermal_expansion is None:
            raise ValueError(f"stresses need the elastic constants; add {', '.join(_ELASTIC_KEYS)}")
        return self.youngs_modulus * self.thermal_expansion / (1 - self.poisson_ratio)

    @property
    def harmonics(self) -> list[tuple[int, float, float]]:
        """(n, qₙ, sₙ) for each harmonic that is present in the flux; of a profile, the first 200."""
        if self.spectrum:
            return self.spectrum.harmonics(201, 1e-9)
        return flux_harmonics(self.flux_cos, self.flux_sin)

    @property
    def spectrum(self) -> Spectrum | None:
        """The harmonics of the `flux_profile`, if there is one."""
        return None if self.flux_profile is None else spectrum(self.flux_profile)

    def flux(self, phi: ArrayLike) -> Array:
        """The flux into the outer wall, before the factor of the history. A profile is evaluated as it was given."""
        angles = np.asarray(phi, float)
        if self.spectrum:
            return self.spectrum.flux(angles)
        waves = (q * np.cos(n * angles) + s * np.sin(n * angles) for n, q, s in self.harmonics)
        return np.asarray(sum(waves, 0 * angles))

    def roots(self, n: int, count: int) -> Array:
        """The first `count` roots γ of harmonic `n`, whose modes decay as exp(−γ²κt/a²)."""
        if n < 0 or count < 1 or n != int(n):
            raise ValueError("n must be a whole number from 0 on, and count at least 1")
        return series.roots(self._response(int(n)).harmonic, count)

    def stresses(self, r: ArrayLike, t: ArrayLike = np.inf) -> Stresses:
        """Radial, hoop and axial stress under a uniform flux. Tension is positive."""
        return self.continued_stresses(self.inside(r), t)

    def continued_stresses(self, r: ArrayLike, t: ArrayLike) -> Stresses:
        if any(n > 0 for n, _, _ in self.harmonics):
            raise ValueError("stresses(r, t) is for a uniform flux; under this one use stress_tensor(r, phi, t)")
        return Stresses(*self.continued_tensor(r, 0.0, t)[:3])

    def stress_tensor(self, r: ArrayLike, phi: ArrayLike = 0.0, t: ArrayLike = np.inf) -> StressTensor:
        """Every stress, under any flux. Tension is positive."""
        return self.continued_tensor(self.inside(r), phi, t)

    def continued_tensor(self, r: ArrayLike, phi: ArrayLike, t: ArrayLike) -> StressTensor:
        a, b = self.radii
        unit = self.thermal_modulus * b / self.conductivity
        self.require_times(times := checked_times(t))
        shape = np.broadcast_shapes(np.shape(r), np.shape(phi), times.shape)
        radii, angles = (np.broadcast_to(np.asarray(one, float), shape).ravel() for one in (r, phi))
        times = times.ravel() if times.size == 1 else np.broadcast_to(times, shape).ravel()
        x = (radii - b) / a
        values, errors = np.zeros((2, 4, x.size))
        with np.errstate(all="ignore"):
            for term, response, near, doubt in self._terms(x, angles, times, "auto"):
                held = 0 if term.order in _FREED[self.ends] else 1 - (self.poisson_ratio or 0.0)
                value, error = response.stresses(x[near], pick(times, near), held)
                amplitude = pick(term.amplitude, near)
                value = unit * value * [amplitude.real, amplitude.real, amplitude.real, amplitude.imag]
                error = term.size * (abs(unit) * error)
                values[:, near] += value
                errors[:, near] += error + _rounding(term, angles[near]) * np.abs(value).max(axis=0)
                errors += 3 * abs(unit) * doubt
        errors += 3 * abs(unit) * self._truncation(angles, times)
        loaded = self._stresses_without_flux(radii)
        errors += 8 * EPS * (np.abs(values) + np.abs(loaded).sum(axis=0))
        return StressTensor.of((values + loaded).reshape(4, *shape), errors.reshape(4, *shape))

    def _stresses_without_flux(self, r: Array) -> Array:
        """Lamé's radial, hoop, axial and shear stress, with closed ends or in plane strain."""
        a, b = self.radii
        nu = self.poisson_ratio or 0.0
        mean = self.inner_pressure * a**2 / ((b - a) * (b + a))
        preload = self.thermal_modulus * (self.fluid_temperature - (self.stress_free_temperature or 0.0))
        axial = 2 * nu * mean - (1 - nu) * preload if self.ends == "fixed" else mean
        return np.array([mean * (r - b) * (r + b) / r**2, mean * (1 + (b / r) ** 2), axial + 0 * r, 0 * r])

    def remainder_of_start(self, r: Array, t: float) -> Array:
        """The share that is left at t, had the tube begun warmer than its fluid."""
        from analytic.wall.ladder import Ladder, LayerResponse, LoadSizes  # not needed for the tube's own field
        from analytic.wall.stratum import Stratum

        if np.isinf(t):
            return np.zeros(r.shape)
        # It is what a wall of one layer has yet to gain after a unit step in its fluid. Lengths are in units of a.
        response = self._response(0)
        u, du = response.harmonic.robin
        layer = Stratum(m=1, inner=1.0, thickness=response.harmonic.wall, conductivity=1.0, capacity=1.0)
        wall = Ladder((layer,), faces=((du, u), (0.0, 1.0)), n=0, drives=((STEP, LoadSizes(inner=du)),))
        depth = (r - self.inner_radius) / self.inner_radius
        return np.asarray(1 - sample(LayerResponse(wall, 0), depth, np.array([response.fourier_rate * t]))[VALUE])

    def _response(self, n: float, method: str = "auto") -> HarmonicResponse:
        a, b = self.radii
        rate = 1.0 if self.steady_only else self.diffusivity / a**2
        return HarmonicResponse(series.Harmonic(n, (b - a) / a, self.biot), self.flux_history, rate, method)

    def require_times(self, t: ArrayLike) -> None:
        """Raise ValueError unless there is a solution at each."""
        if np.isfinite(t).any():
            require_capacity(self.density, self.specific_heat)
        if self.film_coefficient == 0 and np.isinf(t).any():
            raise ValueError("with film_coefficient = 0 the tube has no steady state; give finite times only")

    def _count(self, of: Spectrum, t: Array) -> int:
        """How many harmonics of a profile to take. The rise that they are measured against is small at first."""
        a, b = self.radii
        earliest = t[t > 0].min(initial=np.inf)
        return of.reach(min(np.sqrt(self._response(0).fourier_rate * earliest) * a / b, (b - a) / b))

    def _terms(
        self, x: Array, phi: Array, t: Array, method: str
    ) -> Iterator[tuple[AngularMode, HarmonicResponse, Mask, Array]]:
        """Each term of the flux with its response, the points that it reaches, and its doubt in units of b/k."""
        of = self.spectrum
        inwards = -np.log1p(x * self.inner_radius / self.outer_radius)
        for term in of.terms(phi, self._count(of, t)) if of else harmonic_terms(self.harmonics, phi):
            response = self._response(term.order, method)
            doubt = term.doubt * response.ceiling(t) if term.doubt else np.zeros(1)
            yield term, response, term.order * inwards < DECAYED, doubt

    def _truncation(self, phi: Array, t: Array) -> Array:
        """What the harmonics of a profile that are left out can add, in units of b/k. Their responses fall as 1/n."""
        if not (of := self.spectrum):
            return np.zeros(1)
        count = self._count(of, t)
        return np.asarray(of.tail(count, phi) * count * self._response(count).ceiling(np.where(t > 0, np.inf, 0)))

    def _value(self, r: Array, phi: Array, t: Array) -> Array:
        if self.spectrum:
            return super()._value(r, phi, t)
        self.require_times(t)
        a, b = self.radii
        x, inwards = (r - b) / a, -np.log1p((r - b) / b)
        total = np.zeros(r.size)
        for n, cos, sin in self.harmonics:
            near = slice(None) if (reached := n * inwards < DECAYED).all() else reached
            turn = n * phi[near] if n else 0.0
            amplitude = (cos and cos * np.cos(turn)) + (sin and sin * np.sin(turn))
            total[near] += amplitude * self._response(n).sampled(x[near], pick(t, near), value_only=True)[VALUE]
        return b / self.conductivity * total

    def _rise(self, r: Array, phi: Array, t: Array, method: str) -> Rise:
        self.require_times(t)
        a, b = self.radii
        x = (r - b) / a
        value, error, radial, tangential = np.zeros((4, r.size))
        for term, response, reached, doubt in self._terms(x, phi, t, method):
            near = slice(None) if reached.all() else reached
            profile = response.sampled(x[near], pick(t, near))
            amplitude = pick(term.amplitude, near)
            error[near] += term.size * (profile[ERROR] + _rounding(term, phi[near]) * np.abs(profile[VALUE]))
            error += doubt + (0 if reached.all() else EPS * term.size * response.ceiling(t))
            value[near] += amplitude.real * profile[VALUE]
            radial[near] += amplitude.real * profile[SLOPE]
            tangential[near] -= term.order * amplitude.imag * profile[VALUE]
        unit = b / self.conductivity
        return Rise(unit * value, unit * (error + self._truncation(phi, t)), unit * radial / a, unit * tangential / r)


def _rounding(term: AngularMode, phi: Array) -> Array:
    return np.asarray(EPS * (6 + term.order * (np.abs(phi) + 4)))
