"""Layers of a slab, a cylinder or a sphere, for which m is 0, 1 or 2:

    ρc ∂T/∂t = r⁻ᵐ ∂/∂r (rᵐ k ∂T/∂r) [+ (k/r²) ∂²T/∂φ² in a cylinder] + g(t) Σⱼ sourceⱼ rʲ

A face is held at a temperature, or takes in q + h (T_fluid − T) + εσ (T_surroundings⁴ − T⁴). At a contact the flux is
its conductance times the jump in T. Three classes have an exact solution:

- constant properties and no radiation, at any time, by the Laplace transform;
- the steady state with any k(T) and radiation, by Kirchhoff's U = ∫ k dT and one scalar root;
- one layer with ρc ∝ k(T) between constant temperatures or fluxes, where U obeys the linear problem.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, model_validator

from analytic.body import Body, Rise
from analytic.constants import Finite, Load, Sine, levels, require_capacity
from analytic.numerics import EPS, Array
from analytic.numerics.profile import ERROR, SLOPE, VALUE, pick
from analytic.wall.keys import Face, Layer, coefficients
from analytic.wall.routes import NEAR_CENTRE, WallConstants

SHAPES = ("slab", "cylinder", "sphere")
_MOST_LAYERS = 200


class Wall(Body):
    """The layered wall. In a slab, r is x. A point on a contact belongs to the layer outside it.

    >>> wall = Wall(shape="slab", layers=[{"thickness": 0.1, "conductivity": 55.6}], inner={"temperature": 1000},
    ...             outer={"radiation_coefficient": 5.5566e-8, "surroundings_temperature": 300})
    >>> print(wall.temperature(0.1).round(4))
    927.0076
    """

    shape: Literal["slab", "cylinder", "sphere"]
    """slab, cylinder or sphere"""
    inner_radius: Finite | None = None
    """where the first face is; 0 makes a cylinder or a sphere solid"""
    layers: Annotated[tuple[Layer, ...], Field(min_length=1, max_length=_MOST_LAYERS)]
    """from the inside out, each {thickness, conductivity, …}"""
    inner: Face | None = None
    """the first face, as in {temperature = 100.0}"""
    outer: Face
    """the last face, as in {film_coefficient = 10.0, fluid_temperature = 20.0}"""
    initial_temperature: Finite | None = None
    """of the layers at t = 0"""
    source_history: Load = 1.0
    """g, a factor on the sources"""
    absolute_zero: Annotated[Finite, Field(le=0)] = 0.0
    """from which the fourth powers of radiation count: −273.15 for °C"""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.shape != "slab" and (self.inner_radius is None or self.inner_radius < 0):
            fault = "is missing" if self.inner_radius is None else "is negative"
            raise ValueError(f"inner_radius {fault}; give the radius of the first face, or 0 for a solid {self.shape}")
        if self.is_solid and self.inner is not None:
            raise ValueError(f"inner is given, but a solid {self.shape} has no inner face; remove it")
        if not self.is_solid and self.inner is None:
            raise ValueError("inner is missing; add the first face, as in inner = {flux = 0.0} for an insulated one")
        if self.layers[0].contact_conductance is not None:
            raise ValueError("layers[0].contact_conductance has no layer before it; give it to the outer of the two")
        for name, face in self.faces.items():
            if (face.flux_cos or face.flux_sin) and self.shape != "cylinder":
                raise ValueError(f"{name}.flux_cos and flux_sin are for a cylinder only; give a {self.shape} a flux")
        if self.radiates:
            self._require_absolute()
        return self

    def _require_absolute(self) -> None:
        keys = "temperature", "fluid_temperature", "surroundings_temperature"
        given = {"initial_temperature": self.initial_temperature}
        given |= {f"{name}.{key}": getattr(face, key) for name, face in self.faces.items() for key in keys}
        for key, load in given.items():
            if (lowest := min(levels(load), default=0)) >= self.absolute_zero:
                continue
            if self.absolute_zero:
                raise ValueError(f"{key} is {lowest:g}, which is below absolute zero, {self.absolute_zero:g}")
            mend = 'give them in kelvin, or state their unit as in units = { temperature = "°C" }'
            raise ValueError(f"{key} is {lowest:g}, but radiation needs absolute temperatures; {mend}")

    @property
    def _round(self) -> bool:
        return self.shape != "slab"

    @property
    def is_solid(self) -> bool:
        return self._round and not self.inner_radius

    @property
    def faces(self) -> dict[str, Face]:
        return ({} if self.inner is None else {"inner": self.inner}) | {"outer": self.outer}

    @property
    def edges(self) -> tuple[float, ...]:
        """The radii of the faces and of the interfaces between them."""
        lengths = [self.inner_radius or 0.0, *(layer.thickness for layer in self.layers)]
        return tuple(math.fsum(lengths[: k + 1]) for k in range(len(lengths)))

    @property
    def radii(self) -> tuple[float, float]:
        return (edges := self.edges)[0], edges[-1]

    @property
    def starts(self) -> list[float | None]:
        """The initial temperature of each layer."""
        own = (layer.initial_temperature for layer in self.layers)
        return [self.initial_temperature if start is None else start for start in own]

    @property
    def datum(self) -> float:
        """The last layer's initial temperature, or else that to which a face is drawn."""
        ambient = (level for face in reversed(self.faces.values()) for level in levels(face.ambient)[-1:])
        return next((value for value in (self.starts[-1], *ambient) if value is not None), 0.0)

    @property
    def radiates(self) -> bool:
        return any(face.radiates for face in self.faces.values())

    @property
    def steady_only(self) -> bool:
        """Whether it lacks what a transient needs."""
        return None in self.starts or any(None in (layer.density, layer.specific_heat) for layer in self.layers)

    @property
    def loads(self) -> dict[str, Load]:
        """Everything that acts and may vary in time, by its key."""
        found = {f"{name}.{key}": load for name, face in self.faces.items() for key, load in face.loads.items()}
        return found | ({"source_history": self.source_history} if any(x.source for x in self.layers) else {})

    def _varying(self, key: str) -> list[str]:
        return [f"layers[{k}].{key}" for k, x in enumerate(self.layers) if len(coefficients(getattr(x, key))) > 1]

    def require_times(self, t: ArrayLike) -> None:
        """Raise ValueError unless there is a solution at each, and it is one that is known exactly."""
        times = np.asarray(t, float)
        if np.isfinite(times).any():
            _require_transient(self, float(times[np.isfinite(times)].max()))
        if np.isinf(times).any():
            _require_steady(self)

    def _value(self, r: Array, phi: Array, t: Array) -> Array:
        value = np.zeros(r.size)
        for index, here, x, beyond in self._by_layer(r, t):
            for _, angle, profile in self._profiles(index, x, phi[here], pick(t, here), value_only=not beyond.any()):
                value[here] += np.cos(angle) * (profile[VALUE] + (beyond * profile[SLOPE] if beyond.any() else 0))
        return value

    def _rise(self, r: Array, phi: Array, t: Array, method: str) -> Rise:
        out, edges = np.empty((4, r.size)), _parts(self).edges
        for index, here, x, beyond in self._by_layer(r, t):
            value, error, radial, tangential = rows = np.zeros((4, x.size))
            for n, angle, profile in self._profiles(index, x, phi[here], pick(t, here)):
                value += (cos := np.cos(angle)) * (profile[VALUE] + beyond * profile[SLOPE])
                radial += cos * profile[SLOPE]
                error += profile[ERROR] + _blur(edges)[index + 1] * np.abs(profile[SLOPE])
                if n:
                    tangential -= n * np.sin(angle) * profile[VALUE] / (edges[index] + x)
                    error += EPS * (4 + 2 * np.abs(angle)) * np.abs(profile[VALUE])
            out[:, here] = rows
        return Rise(*out)

    def _by_layer(self, r: Array, t: Array) -> Iterator[tuple[int, NDArray[np.intp], Array, Array]]:
        """Each that has points: their numbers, their depths in it, and how far beyond a face they are."""
        self.require_times(t)
        edges = _parts(self).edges
        which = np.searchsorted((edges - _blur(edges))[1:-1], r, "right").astype(np.int16)  # which sorts in linear time
        for index, here in enumerate(np.split(np.argsort(which, kind="stable"), np.cumsum(np.bincount(which))[:-1])):
            if here.size:
                (start, stop), radii, thickness = edges[index : index + 2], r[here], self.layers[index].thickness
                lost = math.fsum([-start, edges[0], *(layer.thickness for layer in self.layers[:index])])
                depth = np.where(radii == stop, thickness, np.where(radii == start, 0, (radii - start) - lost))
                x = np.clip(depth, NEAR_CENTRE * thickness * (start == 0), thickness)
                yield index, here, x, depth - x

    def _profiles(
        self, index: int, x: Array, phi: Array, t: Array, *, value_only: bool = False
    ) -> Iterator[tuple[int, Array | float, Array]]:
        """Each harmonic n, with the angle whose cosine multiplies it."""
        if not (parts := _parts(self)).is_linear:
            yield 0, 0.0, parts.nonlinear_profile(index, x, t)
            return
        for n, odd in parts.ladders:
            angle = n * phi - odd * np.pi / 2 if n else 0.0
            yield n, angle, parts.linear_profile(index, x, t, (n, odd), value_only=value_only)


def _blur(edges: tuple[float, ...]) -> Array:
    """The thicknesses were decimals, so their sum may miss by its last digit the radius that is meant."""
    return np.asarray(EPS * (abs(edges[0]) + np.abs(edges)))


@lru_cache(maxsize=64)
def _parts(wall: Wall) -> WallConstants:
    starts = tuple(wall.datum if start is None else start for start in wall.starts)
    faces = wall.inner or Face(), wall.outer
    turns = SHAPES.index(wall.shape)
    history = wall.source_history
    return WallConstants(turns, wall.edges, wall.layers, faces, starts, history, wall.datum, wall.absolute_zero)


def _inexact(reason: str) -> ValueError:
    return ValueError(f'no exact solution is known for {reason}; verify that with problem = "manufactured"')


def _require_even(wall: Wall, nonlinear: str) -> None:
    if any(n for face in wall.faces.values() for n, _, _ in face.harmonics):
        raise _inexact(f"{nonlinear} under a flux that varies with the angle")


@lru_cache(maxsize=64)
def _require_steady(wall: Wall) -> None:
    for key, load in wall.loads.items():
        if isinstance(load, Sine) and load.amplitude:
            raise ValueError(f"there is no steady state, since {key} is a sine; give finite times only")
    if all(face.ambient is None for face in wall.faces.values()):
        raise ValueError("there is no steady state, since the faces take fluxes alone; give finite times only")
    if nonlinear := [*wall._varying("conductivity"), *["radiation"] * wall.radiates]:
        _require_even(wall, "radiation" if wall.radiates else f"{nonlinear[0]} varying with T")
        if min(_parts(wall).steady.extremes()) < wall.absolute_zero - wall.datum and wall.radiates:
            raise ValueError("there is no steady state: more heat is drawn off than can come in above absolute zero")


@lru_cache(maxsize=256)
def _require_transient(wall: Wall, t: float) -> None:
    for index, (layer, start) in enumerate(zip(wall.layers, wall.starts, strict=True)):
        require_capacity(layer.density, layer.specific_heat, f"layers[{index}].")
        if start is None:
            raise ValueError("initial_temperature is missing; add it, since only the steady state can do without")
        if wall.shape == "cylinder" and any(coefficients(layer.source)[1::2]):
            raise _inexact(f"a transient with an odd power of r in a cylinder's layers[{index}].source")
    if wall.radiates:
        raise _inexact("a transient with radiation")
    if not (varying := [*wall._varying("conductivity"), *wall._varying("specific_heat")]):
        return
    subject, layer = f"a transient with {varying[0]} varying with T", wall.layers[0]
    if len(wall.layers) > 1:
        raise _inexact(f"{subject}, in more than one layer")
    k, c = (np.array(coefficients(given)) for given in (layer.conductivity, layer.specific_heat))
    if k.size != c.size or k[-1] * c[-1] < 0 or not np.allclose(k / k[-1], c / c[-1], rtol=1e-13, atol=0):
        raise _inexact(f"{subject}, unless specific_heat is a multiple of conductivity")
    for name, face in wall.faces.items():
        if face.held_at is None and face.film_coefficient:
            raise _inexact(f"{subject}, and a film on the {name} face")
        if len({*levels(face.held_at)}) > 1:
            raise _inexact(f"{subject}, and an {name} temperature that varies in time")
    _require_even(wall, subject)
    _parts(wall).require_positive_until(t)
