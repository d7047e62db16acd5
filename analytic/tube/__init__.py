"""An infinite tube, heated unevenly from outside and cooled inside.

With θ = T − T_fluid, on a ≤ r ≤ b:

    ∂θ/∂t = κ ∇²θ,      θ = 0 at t = 0
    k ∂θ/∂r = h θ                                   at r = a
    k ∂θ/∂r = f(t) Σₙ (qₙ cos nφ + sₙ sin nφ)       at r = b

Source: J. Taler, "Nieustalone, kołowo-niesymetryczne pole temperatury w wydrążonym walcu ogrzewanym na zewnętrznej
pobocznicy" (submitted 1978), and "Unsteady temperature and thermal stresses in a hollow cylinder heated on the outer
and cooled on the inner surface" (1979).
"""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from analytic.body import Body, Rise, checked_times
from analytic.constants import Film, Finite, History, Poisson, Positive, require_capacity, require_wall
from analytic.numerics import EPS, Array, harmonics
from analytic.numerics.profile import ERROR, SLOPE, VALUE, sample
from analytic.stress import Stresses, stresses
from analytic.tube import series
from analytic.tube.cooling import FluidStep
from analytic.tube.response import Response

_ELASTIC_KEYS = ("youngs_modulus", "poisson_ratio", "thermal_expansion")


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
    flux_cos: tuple[Finite, ...] = ()
    """qₙ, the amplitude of cos nφ in the heat flux into the outer wall, from n = 0"""
    flux_sin: tuple[Finite, ...] = ()
    """sₙ, the amplitude of sin nφ; entry 0 must be zero"""
    flux_history: History = ((0.0, 1.0),)
    """[t, f] pairs from t = 0: a factor on the flux, linear between them and constant after the last"""
    youngs_modulus: Positive | None = None
    """E, for the stresses"""
    poisson_ratio: Poisson | None = None
    """ν, for the stresses"""
    thermal_expansion: Finite | None = None
    """α, for the stresses"""

    _methods = ("series", "laplace")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_wall(self.inner_radius, self.outer_radius)
        if not self.flux_cos and not self.flux_sin:
            raise ValueError("flux_cos is missing; give the heat flux into the outer wall, as in flux_cos = [1000.0]")
        harmonics.present(self.flux_cos, self.flux_sin)
        missing = [key for key in _ELASTIC_KEYS if getattr(self, key) is None]
        if 0 < len(missing) < len(_ELASTIC_KEYS):
            raise ValueError(f"stresses need {' and '.join(missing)} as well; give all three elastic constants or none")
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
        """(n, qₙ, sₙ) for each harmonic that is present in the flux."""
        return harmonics.present(self.flux_cos, self.flux_sin)

    def roots(self, n: int, count: int) -> Array:
        """The first `count` roots γ of harmonic `n`, whose modes decay as exp(−γ²κt/a²)."""
        if n < 0 or count < 1 or n != int(n):
            raise ValueError("n must be a whole number from 0 on, and count at least 1")
        return series.roots(self._response(int(n)).harmonic, count)

    def stresses(self, r: ArrayLike, t: ArrayLike = np.inf) -> Stresses:
        """Radial, hoop and axial thermal stress with free ends, under a uniform flux. Tension is positive."""
        return self.continued_stresses(self.inside(r), t)

    def continued_stresses(self, r: ArrayLike, t: ArrayLike) -> Stresses:
        modulus = self.thermal_modulus
        if any(n > 0 for n, _, _ in self.harmonics):
            raise ValueError("exact stresses are known for a uniform flux only; keep flux_cos[0] alone")
        times = checked_times(t)
        self.require_times(times)
        unit = modulus * sum(self.flux_cos[:1]) * self.outer_radius / self.conductivity
        response, x = self._response(0), (np.asarray(r) - self.outer_radius) / self.inner_radius
        return stresses(response, response.harmonic.ratio, x, times, unit, response.fourier_rate)

    def remainder_of_start(self, r: Array, t: float) -> Array:
        """The share that is left at t, had the tube begun warmer than its fluid."""
        response = self._response(0)
        step = FluidStep(response.harmonic, response.fourier_rate)
        return np.asarray(1 - sample(step, (r - self.outer_radius) / self.inner_radius, np.array([t]))[VALUE])

    def _response(self, n: int, method: str = "auto") -> Response:
        a, b = self.radii
        rate = 1.0 if self.steady_only else self.diffusivity / a**2
        return Response(series.Harmonic(n, (b - a) / a, self.biot), self.flux_history, rate, method)

    def require_times(self, t: ArrayLike) -> None:
        """Raise ValueError unless there is a solution at each."""
        if np.isfinite(t).any():
            require_capacity(self.density, self.specific_heat)
        if self.film_coefficient == 0 and np.isinf(t).any():
            raise ValueError("with film_coefficient = 0 the tube has no steady state; give finite times only")

    def _rise(self, r: Array, phi: Array, t: Array, method: str) -> Rise:
        self.require_times(t)
        a, b = self.radii
        x, unit = (r - b) / a, b / self.conductivity
        value, error, radial, tangential = np.zeros((4, r.size))
        for n, cos, sin in self.harmonics:
            profile = sample(self._response(n, method), x, t)
            amplitude, shape = unit * np.hypot(cos, sin), np.full(1, unit * cos)
            error += amplitude * (profile[ERROR] + EPS * (4 + n * (np.abs(phi) + 4)) * np.abs(profile[VALUE]))
            if n > 0:
                angle = n * phi - np.arctan2(sin, cos)
                shape = amplitude * np.cos(angle)
                tangential -= n * amplitude * np.sin(angle) * profile[VALUE]
            value += shape * profile[VALUE]
            radial += shape * profile[SLOPE]
        return Rise(value, error, radial / a, tangential / r)
