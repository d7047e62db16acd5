"""A box or a short cylinder that starts at one temperature and meets one fluid on every face.

    ρc ∂T/∂t = Σᵢ ∂/∂xᵢ (kᵢ ∂T/∂xᵢ),      kᵢ ∂T/∂n = h (T_fluid − T)   on each face, with its own h

The share (T − T_fluid)/(T_initial − T_fluid) that is left is the product of those of one wall for each axis.
"""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Discriminator, Field, Tag, model_validator

from analytic.body import Estimate, checked_times
from analytic.constants import Film, Finite, NonNegative, Positive, StrictModel, form, require_capacity
from analytic.numerics import EPS, Array
from analytic.wall import Wall

PerAxis = Annotated[
    Annotated[Positive, Tag("<number>")] | Annotated[tuple[Positive, ...], Tag("<list>")], Discriminator(form)
]


class Block(StrictModel):
    """The cooling block. Points are x, y and z, and a cylinder's axis is z. All arguments broadcast.

    >>> block = Block(shape="box", lengths=[1, 1], conductivity=1, density=1, specific_heat=1,
    ...               film_coefficients=[[0, 1], [0, 1]], fluid_temperature=0, initial_temperature=1000)
    >>> print(block.temperature(0, 0, t=0.4).round(4))
    690.4785
    """

    shape: Literal["box", "cylinder"]
    """box or cylinder"""
    lengths: Annotated[tuple[Positive, ...], Field(min_length=2, max_length=3)]
    """a box's two or three sides from the origin, or a cylinder's radial thickness and its height"""
    inner_radius: NonNegative = 0.0
    """of a hollow cylinder"""
    conductivity: PerAxis
    """k, a number or one for each axis"""
    density: Positive | None = None
    """mass per volume"""
    specific_heat: Positive | None = None
    """heat capacity per mass"""
    film_coefficients: tuple[tuple[Film, Film], ...]
    """for each axis, h on the low side and on the high, from 0 to inf"""
    fluid_temperature: Finite
    """on every face"""
    initial_temperature: Finite
    """of the block at t = 0"""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.shape == "cylinder" and len(self.lengths) != 2:
            raise ValueError("lengths must hold two for a cylinder: its radial thickness and its height")
        for key, entries in (("conductivity", self.conductivities), ("film_coefficients", self.film_coefficients)):
            if len(entries) != len(self.lengths):
                raise ValueError(f"{key} needs one entry for each of the {len(self.lengths)} axes, not {len(entries)}")
        if self.shape == "box" and self.inner_radius:
            raise ValueError("inner_radius is for a cylinder only; a box starts at the origin")
        if self.shape == "cylinder" and not self.inner_radius and self.film_coefficients[0][0]:
            raise ValueError("film_coefficients[0][0] is on the axis of a solid cylinder; make it 0")
        return self

    @property
    def conductivities(self) -> tuple[float, ...]:
        return self.conductivity if isinstance(self.conductivity, tuple) else (self.conductivity,) * len(self.lengths)

    @property
    def datum(self) -> float:
        return self.initial_temperature

    @property
    def steady_only(self) -> bool:
        """Whether it lacks what a transient needs."""
        return self.density is None or self.specific_heat is None

    def require_times(self, t: ArrayLike) -> None:
        """Raise ValueError unless there is a solution at each."""
        if np.isfinite(t).any():
            require_capacity(self.density, self.specific_heat)
        if np.isinf(t).any() and not np.any(self.film_coefficients):
            raise ValueError("with every face insulated the block has no steady state; give finite times only")

    def temperature(self, x: ArrayLike, y: ArrayLike, z: ArrayLike = 0.0, t: ArrayLike = np.inf) -> Array:
        """The temperature at x, y, z and time t."""
        return self.estimate(x, y, z, t).value

    def estimate(self, x: ArrayLike, y: ArrayLike, z: ArrayLike = 0.0, t: ArrayLike = np.inf) -> Estimate:
        """The temperature with its error."""
        places = self._places(x, y, z)
        rise, error, slopes = self.continued(inside := self.inside(places), t)
        for slope, place, on_face in zip(slopes, places, inside, strict=True):
            error = error + np.abs(slope) * (2 * np.abs(place - on_face) + EPS * np.abs(place))
        return Estimate(self.datum + rise, error + EPS * np.abs(self.datum + rise))

    def gradient(self, x: ArrayLike, y: ArrayLike, z: ArrayLike = 0.0, t: ArrayLike = np.inf) -> tuple[Array, ...]:
        """The slope along each axis: x, y and perhaps z, or r and z."""
        return tuple(self.continued(self.inside(self._places(x, y, z)), t)[2])

    def continued(self, places: list[Array], t: ArrayLike) -> tuple[Array, Array, list[Array]]:
        """The rise, its error and its slopes, from a coordinate for each axis, which may be just beyond a face."""
        self.require_times(times := checked_times(t))
        axes = zip(self._walls(), places, self.film_coefficients, strict=True)
        rises = [wall.continued(place, 0.0, times if any(films) else 0.0) for wall, place, films in axes]
        difference, gone = self.fluid_temperature - self.initial_temperature, np.zeros(())
        for rise in rises:
            gone = gone + (1 - gone) * rise.value  # one less the product, with the digits of a small change
        slopes = [
            difference * rise.radial * np.prod([1 - other.value + 0 * gone for other in rises if other is not rise], 0)
            for rise in rises
        ]
        return difference * gone, abs(difference) * (sum(rise.error for rise in rises) + 4 * EPS * np.abs(gone)), slopes

    def _places(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> list[Array]:
        points = np.broadcast_arrays(*(np.asarray(one, float) for one in (x, y, z)))
        return [np.hypot(*points[:2]), points[2]] if self.shape == "cylinder" else [*points[: len(self.lengths)]]

    def inside(self, places: list[Array]) -> list[Array]:
        """A coordinate for each axis, put on a face that it misses by rounding."""
        names = "rz" if self.shape == "cylinder" else "xyz"
        return [wall.inside(place, name) for wall, place, name in zip(self._walls(), places, names, strict=False)]

    def _walls(self) -> list[Wall]:
        """Each goes from 0 towards a fluid at 1."""
        walls, heat = [], {"density": self.density or 1.0, "specific_heat": self.specific_heat or 1.0}
        for axis, (length, k) in enumerate(zip(self.lengths, self.conductivities, strict=True)):
            films = self.film_coefficients[axis]
            inner, outer = ({"film_coefficient": film, "fluid_temperature": 1.0} for film in films)
            keys = {"shape": "slab", "inner": inner, "outer": outer, "initial_temperature": 0.0}
            if axis == 0 and self.shape == "cylinder":
                keys |= {"shape": "cylinder", "inner_radius": self.inner_radius}
                if not self.inner_radius:
                    del keys["inner"]
            walls.append(Wall.model_validate(keys | {"layers": [{"thickness": length, "conductivity": k, **heat}]}))
        return walls
