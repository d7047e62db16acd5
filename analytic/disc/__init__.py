"""A solid disc of stepped hyperbolic profile with insulated faces, heated through its rim.

With H(r) the thickness, flat in the hub and a power of r in each ring:

    ∂T/∂t = κ (1/(rH)) ∂/∂r (rH ∂T/∂r),      T and H ∂T/∂r continuous
    k ∂T/∂r = h (T_fluid − T)   at r = R,     T = T_initial   at t = 0

Source: V. I. Vanko, "Нестационарные температурные поля в дисках составного гиперболического профиля при отсутствии
теплообмена на торцовых поверхностях" (submitted 1961), which has one ring, no step, and the exponents −1 and −2.
"""

from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from analytic.body import Body, Rise
from analytic.constants import Film, Finite, Positive, StrictModel
from analytic.disc import series
from analytic.disc.laplace import DiscTransform, Zone
from analytic.numerics import Array
from analytic.numerics.profile import ERROR, SLOPE, VALUE, sample, scaled


class Ring(StrictModel):
    outer_radius: Positive
    """where the ring ends"""
    exponent: Finite
    """e, with the thickness proportional to r to the power e"""
    step: Positive = 1.0
    """its thickness at its inner edge, divided by its inner neighbour's there"""


class Disc(Body):
    """The heated disc.

    >>> disc = Disc(hub_radius=0.3, hub_thickness=0.06, rings=[{"outer_radius": 1, "exponent": -1}], conductivity=1,
    ...             density=1, specific_heat=1, film_coefficient=2, fluid_temperature=1, initial_temperature=0)
    >>> print(disc.roots(1).round(8), disc.temperature(0, 0, 0.2).round(8))
    [1.20770689] 0.12480957
    """

    hub_radius: Positive
    """where the flat hub ends"""
    hub_thickness: Positive
    """H in the hub"""
    rings: tuple[Ring, ...]
    """from the hub outwards, each {outer_radius, exponent, step}; [] gives a flat disc"""
    conductivity: Positive
    """k"""
    density: Positive
    """mass per volume"""
    specific_heat: Positive
    """heat capacity per mass"""
    film_coefficient: Film
    """h at the rim; inf holds it at the fluid temperature"""
    fluid_temperature: Finite
    """of the gas at the rim"""
    initial_temperature: Finite
    """of the disc at t = 0"""

    _methods = ("series", "laplace")

    @model_validator(mode="after")
    def _rings_in_order(self) -> Self:
        for k, (inner, outer) in enumerate(pairwise(self.edges)):
            if outer <= inner:
                fault = f"rings[{k}].outer_radius ({outer:g}) must be greater than the radius before it ({inner:g})"
                raise ValueError(f"{fault}; list the rings from the hub outwards")
        return self

    @property
    def edges(self) -> tuple[float, ...]:
        """The outer radius of the hub and of each ring."""
        return (self.hub_radius, *(ring.outer_radius for ring in self.rings))

    @property
    def radii(self) -> tuple[float, float]:
        return 0.0, self.edges[-1]

    @property
    def datum(self) -> float:
        return self.initial_temperature

    @property
    def diffusivity(self) -> float:
        return self.conductivity / (self.density * self.specific_heat)

    @property
    def biot(self) -> float:
        """hR/k."""
        return self.film_coefficient * self.edges[-1] / self.conductivity

    def roots(self, count: int) -> Array:
        """The first `count` roots μ, whose modes decay as exp(−μ²κt/R²)."""
        if count < 1:
            raise ValueError("count must be at least 1")
        return series.roots(self._transform(), count)

    def _transform(self) -> DiscTransform:
        rim = self.edges[-1]
        spans = zip(pairwise((edge - rim) / rim for edge in self.edges), self.rings, strict=True)
        zones = tuple(Zone(*span, -ring.exponent / 2, ring.step) for span, ring in spans)
        return DiscTransform(zones, self.biot, self.diffusivity / rim**2)

    def _partial_sum(self, r: ArrayLike, t: ArrayLike, terms: int) -> Array:
        rim, difference = self.edges[-1], self.fluid_temperature - self.initial_temperature
        x, times = np.broadcast_arrays((np.asarray(r) - rim) / rim, np.asarray(t, float))
        shares = series.total(self._transform(), x.ravel(), times.ravel(), terms)
        return self.datum + difference * shares.reshape(x.shape)

    def _rise(self, r: Array, phi: Array, t: Array, method: str) -> Rise:
        if self.film_coefficient == 0 and np.isinf(t).any():
            raise ValueError("with film_coefficient = 0 the disc has no steady state; give finite times only")
        rim, transform = self.edges[-1], self._transform()
        profile = sample(transform, (r - rim) / rim, t)
        if method == "series":
            # Close roots make the round-off of the series hard to bound, so it is measured against the other route.
            summed = series.total(transform, (r - rim) / rim, t, series.terms_needed(transform, t))
            profile[ERROR] += np.abs(summed - profile[VALUE])
            profile[VALUE] = summed
        profile = scaled(profile, self.fluid_temperature - self.initial_temperature)
        return Rise(profile[VALUE], profile[ERROR], profile[SLOPE] / rim, np.zeros_like(r))
