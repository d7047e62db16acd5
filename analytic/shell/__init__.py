"""A cylindrical shell, heated from both sides as fast as its stress limits allow.

With S = Eα/(1 − ν) and T̄ the mean over the wall:

    ∂T/∂t = κ (1/r) ∂/∂r (r ∂T/∂r),      S (T̄ − T) = σ₀ + slope·T   at r = a and at r = b

Source: B. Mokrski, "Najszybsze nagrzewanie powłoki walcowej" (The fastest heating of the cylindrical shell).
"""

from functools import partial
from typing import Annotated, Self

import numpy as np
import scipy
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, model_validator

from analytic.body import Body, Estimate, Rise, checked_times
from analytic.constants import Finite, Poisson, Positive, PositiveFilm, require_wall
from analytic.numerics import EPS, Array, require_finite
from analytic.numerics.profile import ERROR, SLOPE, SLOPE_ERROR, VALUE, sample
from analytic.shell.laplace import ShellTransform
from analytic.stress import Stresses, StressTensor, thermal_stresses


def _polynomial(value: object) -> object:
    return [value] if np.isscalar(value) else value


class Shell(Body):
    """The shell on its stress limits.

    >>> shell = Shell(inner_radius=0.4, outer_radius=0.5, conductivity=40, density=8000, specific_heat=500,
    ...               youngs_modulus=2e11, poisson_ratio=0.3, thermal_expansion=1.2e-5, initial_temperature=20,
    ...               inner_stress=[-2e8, 2e5], outer_stress=[-1.5e8, 1.5e5],
    ...               inner_film_coefficient=3000, outer_film_coefficient=1500)
    >>> print(shell.inner_fluid_temperature(100).value.round(4))
    171.7905
    """

    inner_radius: Positive
    """a"""
    outer_radius: Positive
    """b"""
    conductivity: Positive
    """k"""
    density: Positive
    """mass per volume"""
    specific_heat: Positive
    """heat capacity per mass"""
    youngs_modulus: Positive
    """E"""
    poisson_ratio: Poisson
    """ν"""
    thermal_expansion: Positive
    """α"""
    initial_temperature: Annotated[tuple[Finite, ...], BeforeValidator(_polynomial), Field(min_length=1)]
    """a number, or the coefficients of a polynomial in r/b"""
    inner_stress: tuple[Finite, Finite]
    """[σ₀, slope] of the limit σ₀ + slope·T at the inner wall; compression is negative"""
    outer_stress: tuple[Finite, Finite]
    """[σ₀, slope] at the outer wall"""
    inner_film_coefficient: PositiveFilm
    """h at the inner wall"""
    outer_film_coefficient: PositiveFilm
    """h at the outer wall"""
    target_temperature: Finite | None = None
    """a mean temperature, for the time that it takes to reach"""

    _methods = ("laplace",)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_wall(self.inner_radius, self.outer_radius)
        for key, (_, slope) in (("inner_stress", self.inner_stress), ("outer_stress", self.outer_stress)):
            if -slope >= self.thermal_modulus:
                fault = f"{key} has c = −slope/S = {-slope / self.thermal_modulus:g}, and c must be less than 1"
                raise ValueError(f"{fault}; keep its slope above −Eα/(1 − ν) = {-self.thermal_modulus:g}")
        return self

    @property
    def radii(self) -> tuple[float, float]:
        return self.inner_radius, self.outer_radius

    @property
    def datum(self) -> float:
        """The mean of the initial temperature."""
        k = self.inner_radius / self.outer_radius
        powers = range(1, len(self.initial_temperature))
        means = (np.sum(k ** np.arange(j + 2)) * 2 / ((j + 2) * (1 + k)) for j in powers)
        return float(self.initial_temperature[0] + np.dot(self.initial_temperature[1:], list(means)))

    @property
    def diffusivity(self) -> float:
        return self.conductivity / (self.density * self.specific_heat)

    @property
    def thermal_modulus(self) -> float:
        """S = Eα/(1 − ν)."""
        return self.youngs_modulus * self.thermal_expansion / (1 - self.poisson_ratio)

    @property
    def growth_rate(self) -> float:
        """The rate, per unit of time, of the one mode that can grow exponentially; zero if there is none."""
        transform = self._transform()
        return transform.growth * transform.fourier_rate

    @property
    def settles(self) -> bool:
        """Whether every mode decays, so that there is a steady state."""
        return self._transform().settles

    @property
    def starts_on_limits(self) -> bool:
        """If the start is off the limits, the walls jump in T at t = 0⁺, and the fluid temperatures are unbounded."""
        transform = self._transform()
        walls = Polynomial(self.initial_temperature)(np.array(self.radii) / self.outer_radius) - self.datum
        misfit = (1 - np.array(transform.slopes)) * walls + transform.limits
        return bool(np.abs(misfit).max() <= 1e-9 * np.abs(transform.limits).max())

    def inner_fluid_temperature(self, t: ArrayLike) -> Estimate:
        """T(a) − (k/h) ∂T/∂r, which keeps the inner wall on its limit."""
        return self._fluid(self.inner_radius, -self.conductivity / self.inner_film_coefficient, t)

    def outer_fluid_temperature(self, t: ArrayLike) -> Estimate:
        """T(b) + (k/h) ∂T/∂r, which keeps the outer wall on its limit."""
        return self._fluid(self.outer_radius, self.conductivity / self.outer_film_coefficient, t)

    def mean_temperature(self, t: ArrayLike) -> Array:
        """T̄, the mean temperature over the wall."""
        limit, slope = self.outer_stress
        wall = self.temperature(self.outer_radius, 0, t)
        return np.where(np.asarray(t) > 0, wall + (limit + slope * wall) / self.thermal_modulus, self.datum)

    def time_to_reach(self, mean_temperature: float) -> float:
        """The first time at which the mean temperature has this value; `inf` if it never does."""
        if mean_temperature == self.datum:
            return 0.0
        scale = (self.outer_radius - self.inner_radius) ** 2 / self.diffusivity
        latest = min(1e9 * scale, 100 / self.growth_rate if self.growth_rate else np.inf)
        times = np.append(0, np.geomspace(1e-12 * latest if latest < scale else 1e-8 * scale, latest, 200))
        passed = (self.mean_temperature(times) - mean_temperature) * (mean_temperature - self.datum) > 0
        if not passed.any():
            return np.inf
        bracket = times[passed.argmax() - 1], times[passed.argmax()]
        solve = partial(scipy.optimize.brentq, xtol=1e-300, rtol=1e-13)
        return float(solve(lambda t: self.mean_temperature(t) - mean_temperature, *bracket))

    def stresses(self, r: ArrayLike, t: ArrayLike = np.inf) -> Stresses:
        """Radial, hoop and axial thermal stress with free ends. Tension is positive."""
        return Stresses(*self.stress_tensor(r, 0.0, t)[:3])

    def stress_tensor(self, r: ArrayLike, phi: ArrayLike = 0.0, t: ArrayLike = np.inf) -> StressTensor:
        """The thermal stresses with the shear stress, which is zero, and that of von Mises."""
        return self.continued_tensor(self.inside(r), phi, t)

    def continued_stresses(self, r: ArrayLike, t: ArrayLike) -> Stresses:
        return Stresses(*self.continued_tensor(r, 0.0, t)[:3])

    def continued_tensor(self, r: ArrayLike, phi: ArrayLike, t: ArrayLike) -> StressTensor:
        radii, _, times = np.broadcast_arrays(r, phi, checked_times(t))
        with np.errstate(all="ignore"):
            x = (radii.ravel() - self.outer_radius) / self.outer_radius
            found = thermal_stresses(self._transform(), 0, 1.0, x, times.ravel(), held=0)
            return StressTensor.of(*(self.thermal_modulus * part.reshape(4, *radii.shape) for part in found))

    def _transform(self) -> ShellTransform:
        a, b = self.radii
        modulus = self.thermal_modulus
        datum = self.datum
        walls = self.inner_stress, self.outer_stress
        start = self.initial_temperature[0] - datum, *self.initial_temperature[1:]
        limits = tuple((limit + slope * datum) / modulus for limit, slope in walls)
        slopes = tuple(-slope / modulus for _, slope in walls)
        return ShellTransform((b - a) / b, start, limits, slopes, fourier_rate=self.diffusivity / b**2)

    def _fluid(self, radius: float, depth: float, t: ArrayLike) -> Estimate:
        times = checked_times(t)
        b = self.outer_radius
        if (times == 0).any() and not self.starts_on_limits:
            fault = "the start does not meet the stress limits"
            raise ValueError(f"{fault}, so the fluid temperatures are unbounded at t = 0")
        with np.errstate(all="ignore"):
            profile = sample(self._transform(), np.full(times.size, (radius - b) / b), times.ravel())
        require_finite(profile)
        value = self.datum + profile[VALUE] + depth / b * profile[SLOPE]
        error = profile[ERROR] + abs(depth / b) * profile[SLOPE_ERROR] + 4 * EPS * (np.abs(value) + abs(self.datum))
        return Estimate(value.reshape(times.shape), error.reshape(times.shape))

    def _rise(self, r: Array, phi: Array, t: Array, method: str) -> Rise:
        b = self.outer_radius
        profile = sample(self._transform(), (r - b) / b, t)
        return Rise(profile[VALUE], profile[ERROR], profile[SLOPE] / b, np.zeros_like(r))
