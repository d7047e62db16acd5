"""The parts of a wall: its layers and its faces."""

from typing import Annotated, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from analytic.body import flux_harmonics
from analytic.constants import Film, Finite, Harmonics, Load, NonNegative, Positive, PositiveFilm, StrictModel, form

_MOST_COEFFICIENTS = 21

_Coefficients = Annotated[tuple[Finite, ...], Field(min_length=1, max_length=_MOST_COEFFICIENTS), Tag("<list>")]
Polynomial = Annotated[Annotated[Finite, Tag("<number>")] | _Coefficients, Discriminator(form)]
Property = Annotated[Annotated[Positive, Tag("<number>")] | _Coefficients, Discriminator(form)]


def coefficients(polynomial: float | tuple[float, ...] | None) -> tuple[float, ...]:
    """The coefficients from the constant term on, with no zeros at the end."""
    return tuple(np.trim_zeros(np.atleast_1d(polynomial or 0.0), "b").tolist())


class Layer(StrictModel):
    thickness: Positive
    """of the layer"""
    conductivity: Property
    """k, a number or the coefficients of a polynomial in T"""
    density: Positive | None = None
    """mass per volume"""
    specific_heat: Property | None = None
    """heat capacity per mass, a number or a polynomial in T"""
    source: Polynomial | None = None
    """heat per volume, a number or a polynomial in r"""
    initial_temperature: Finite | None = None
    """in place of the case's"""
    contact_conductance: PositiveFilm | None = None
    """to the layer before it: the flux there divided by the jump in T"""

    @model_validator(mode="after")
    def _positive(self) -> Self:
        for key in ("conductivity", "specific_heat"):
            if isinstance(given := getattr(self, key), tuple) and not any(given[1:]) and given[0] <= 0:
                raise ValueError(f"has a {key} that is not positive at any temperature")
        return self

    @property
    def has_contact(self) -> bool:
        return self.contact_conductance not in (None, np.inf)


class Face(StrictModel):
    """Held at a `temperature`, or taking in the sum of a flux, a film and radiation."""

    temperature: Load | None = None
    """at which the face is held"""
    flux: Load | None = None
    """heat per area into the face; 0 insulates it"""
    film_coefficient: Film | None = None
    """h; inf holds the face at the fluid temperature"""
    fluid_temperature: Load | None = None
    """beyond the film"""
    radiation_coefficient: NonNegative | None = None
    """εσ"""
    surroundings_temperature: Finite | None = None
    """to which the face radiates"""
    flux_cos: Harmonics = ()
    """qₙ, the amplitude of cos nφ in a further flux into a cylinder's face, from n = 0"""
    flux_sin: Harmonics = ()
    """sₙ, the amplitude of sin nφ; entry 0 must be zero"""
    flux_history: Load = 1.0
    """a factor on flux_cos and flux_sin"""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = self.model_dump(exclude_defaults=True).keys()
        if "temperature" in given and len(given) > 1:
            other = next(key for key in given if key != "temperature")
            raise ValueError(f"has both a temperature and {other}; a face that is held takes nothing else")
        for pair in (("film_coefficient", "fluid_temperature"), ("radiation_coefficient", "surroundings_temperature")):
            if (pair[0] in given) != (pair[1] in given):
                has, lacks = pair if pair[0] in given else pair[::-1]
                raise ValueError(f"has {has}, but {lacks} is missing; give both or neither")
        if "flux_history" in given and not (self.flux_cos or self.flux_sin):
            raise ValueError("has a flux_history, which multiplies flux_cos and flux_sin only; give flux as a table")
        flux_harmonics(self.flux_cos, self.flux_sin)
        return self

    @property
    def held_at(self) -> Load | None:
        return self.fluid_temperature if self.film_coefficient == np.inf else self.temperature

    @property
    def radiates(self) -> bool:
        return bool(self.radiation_coefficient) and self.held_at is None

    @property
    def ambient(self) -> Load | None:
        """The temperature that it is drawn to; None if it takes a flux alone."""
        if self.held_at is not None:
            return self.held_at
        if self.film_coefficient:
            return self.fluid_temperature
        return self.surroundings_temperature if self.radiates else None

    @property
    def harmonics(self) -> list[tuple[int, float, float]]:
        return flux_harmonics(self.flux_cos, self.flux_sin) if self.held_at is None else []

    @property
    def loads(self) -> dict[str, Load]:
        """The loads that act on the face, by their keys."""
        if self.held_at is not None:
            return {"fluid_temperature" if self.temperature is None else "temperature": self.held_at}
        acting = {"flux": self.flux, "fluid_temperature": self.fluid_temperature if self.film_coefficient else None}
        acting["flux_history"] = self.flux_history if self.harmonics else None
        return {key: load for key, load in acting.items() if load is not None}
