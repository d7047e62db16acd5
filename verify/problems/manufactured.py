"""A temperature of the user's choosing, made the exact solution by the source and the wall data that it implies.

With w = 1 in the plane and w = r for a body of revolution:

    Q = ρc ∂T/∂t − (1/w) ∇·(w k ∇T),      q = k ∂T/∂n,      T_fluid = T + (k/h) ∂T/∂n
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
import sympy
from pydantic import Field, model_validator

import fem
from analytic.body import Estimate
from analytic.constants import Finite, Positive, StrictModel, require_wall
from fem.model import Varying
from meshes import CellType, Mesh, families
from meshes.cells import Array
from verify.problems.base import TEMPERATURE, Exact, Problem
from verify.problems.domains import AXIS, Rectangle, Round
from verify.problems.symbolic import code, numeric, symbolic
from verify.text.expression import parse

Term = Callable[[Array, Array, float], Array]


class Manufactured(StrictModel):
    geometry: Literal["plane", "axisymmetric"]
    """plane, for a ring or a disc in x and y; or axisymmetric, for a cylinder in r and z"""
    inner_radius: Annotated[Finite, Field(ge=0)]
    """0 for a solid body"""
    outer_radius: Positive
    """b"""
    height: Positive | None = None
    """of the cylinder, from z = 0"""
    temperature: str
    """T, as an expression"""
    conductivity: str | Positive
    """k, a number or an expression in the coordinates"""
    density: Positive | None = None
    """mass per volume"""
    specific_heat: Positive | None = None
    """heat capacity per mass"""
    film_coefficient: Positive | None = None
    """h on each wall with a film"""
    walls: dict[str, Literal["fixed", "flux", "film"]] = Field(default_factory=dict)
    """the kind of condition on each wall; fixed where none is named"""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_wall(self.inner_radius, self.outer_radius)
        if (self.height is None) != (self.geometry == "plane"):
            raise ValueError("height is needed for an axisymmetric geometry, and has no meaning for a plane one")
        if "film" in self.walls.values() and self.film_coefficient is None:
            raise ValueError("film_coefficient is missing; a wall with a film needs it")
        return self


class ManufacturedProblem(Problem[Manufactured]):
    keys = Manufactured

    def __init__(self, constants: Manufactured) -> None:
        super().__init__(constants)
        first, second, time = self.variables = tuple(map(sympy.Symbol, [*self.domain.axes, "t"]))
        meanings = dict(zip(self.domain.axes, (first, second), strict=True))
        if constants.geometry == "plane":
            meanings |= {"r": sympy.sqrt(first**2 + second**2), "phi": sympy.atan2(second, first)}
        self._given = parse(constants.temperature, [*meanings, "t"], "temperature")
        self._temperature = symbolic(self._given, meanings | {"t": time}, "temperature")
        self._conductivity = symbolic(
            parse(str(constants.conductivity), meanings, "conductivity"), meanings, "conductivity"
        )
        self.transient = bool(self._temperature.has(time))
        self.steady_only = not self.transient and self._capacity is None
        if self.transient and self._capacity is None:
            raise ValueError("density and specific_heat are needed, since the temperature depends on t")
        if unknown := constants.walls.keys() - self._normals().keys():
            raise ValueError(
                f"walls.{unknown.pop()} is not a wall of this body; choose from {', '.join(self._normals())}"
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.constants,)  # compiled terms cannot be pickled

    @property
    def domain(self) -> Round | Rectangle:
        keys = self.constants
        return (
            Rectangle(keys.inner_radius, keys.outer_radius, keys.height)
            if keys.height
            else Round(keys.inner_radius, keys.outer_radius)
        )

    @property
    def _capacity(self) -> float | None:
        keys = self.constants
        return keys.density * keys.specific_heat if keys.density and keys.specific_heat else None

    def _normals(self) -> dict[str, tuple[Any, Any]]:
        x, y, _ = self.variables
        radial = (1, 0) if self.constants.height else (x / sympy.sqrt(x**2 + y**2), y / sympy.sqrt(x**2 + y**2))
        normals = {"inner": (-radial[0], -radial[1]), "outer": radial, "bottom": (0, -1), "top": (0, 1)}
        return {wall: normals[wall] for wall in self.domain.depths(np.zeros(1), np.zeros(1)) if wall != AXIS}

    @cached_property
    def terms(self) -> dict[str, Any]:
        (x, y, t), temperature, conductivity = self.variables, self._temperature, self._conductivity
        flows = conductivity * temperature.diff(x), conductivity * temperature.diff(y)
        divergence = flows[0].diff(x) + flows[1].diff(y) + (flows[0] / x if self.constants.height else 0)
        terms = {"temperature": temperature, "conductivity": conductivity}
        terms["source"] = sympy.Float(self._capacity or 0) * temperature.diff(t) - divergence
        for wall, normal in self._normals().items():
            flux, kind = flows[0] * normal[0] + flows[1] * normal[1], self.constants.walls.get(wall)
            if kind == "flux":
                terms[f"{wall}_flux"] = flux
            elif kind == "film":
                terms[f"{wall}_fluid_temperature"] = temperature + flux / self.constants.film_coefficient
        return terms

    @cached_property
    def _compiled(self) -> dict[str, Term]:
        slopes = {f"slope_{k}": self._temperature.diff(self.variables[k]) for k in (0, 1)}
        return {name: numeric(term, self.variables) for name, term in (self.terms | slopes).items()}

    @cached_property
    def _datum(self) -> float:
        x, y, weights = self.domain.quadrature(self.domain.thickness, 8)
        return float(self._compiled["temperature"](x, y, 0.0) @ weights)

    def code(self, language: str) -> str:
        return code(self.terms, self.variables, language)

    def datum(self, field: str = TEMPERATURE) -> float:
        """The mean temperature at t = 0."""
        return self._datum

    def exact(self, field: str, x: Array, y: Array, t: float) -> Exact:
        self._require_temperature(field)
        value = self._compiled["temperature"](x, y, t)
        # A term such as r²·cos 2φ has no value at the very centre, though it has a limit there.
        near = np.where((x == 0) & (y == 0), 1e-20 * self.domain.reach, x)
        gradient = np.array([self._compiled[f"slope_{k}"](near, y, t) for k in (0, 1)])
        if not np.isfinite(value).all():
            raise ValueError("temperature is not finite everywhere in the body")
        return Exact(value - self._datum, 1e-14 * np.abs(value), gradient)

    def estimate(self, field: str, r: Array, phi: Array, t: Array) -> Estimate:
        self._require_temperature(field)
        x, y = r * np.cos(phi), r * np.sin(phi)
        values = {"r": r, "phi": np.arctan2(y, x), "t": t} | dict(zip(self.domain.axes, (x, y), strict=True))
        value, rng = self._given(values) + 0 * r, np.random.default_rng(0)
        if not np.isfinite(value).all():
            raise ValueError("temperature is not finite at one of the points")
        # The user's expression may cancel in any way, so its round-off is found by disturbing every step of it.
        shaken = [
            self._given(values | {a: values[a] + 4e-16 * r * rng.normal(size=r.shape) for a in self.domain.axes}, rng)
            for _ in range(12)
        ]
        return Estimate(
            value,
            4 * np.nanmax(np.abs(np.array(np.broadcast_arrays(value, *shaken)) - value), axis=0)
            + 4e-16 * np.abs(value),
        )

    def model(self) -> fem.Conduction:
        def data(name: str, datum: float = 0.0) -> Callable[[Array, Array], Array] | Varying:
            term = self._compiled[name]
            return (
                Varying(lambda x, y, t: term(x, y, t) - datum)
                if self.transient
                else lambda x, y: term(x, y, 0.0) - datum
            )

        def condition(wall: str) -> fem.Flux | fem.Robin | fem.Fixed:
            if (kind := self.constants.walls.get(wall, "fixed")) == "film":
                return fem.Robin(self.constants.film_coefficient or 0.0, data(f"{wall}_fluid_temperature", self._datum))
            return fem.Flux(data(f"{wall}_flux")) if kind == "flux" else fem.Fixed(data("temperature", self._datum))

        return fem.Conduction(
            conductivity=lambda x, y: self._compiled["conductivity"](x, y, 0.0),
            heat_capacity=self._capacity,
            initial_temperature=lambda x, y: self._compiled["temperature"](x, y, 0.0) - self._datum,
            source=data("source"),
            boundaries={wall: condition(wall) for wall in self._normals()},
            weight=(lambda r, _: r) if self.constants.height else 1.0,
        )

    def mesh(self, cell: CellType, times: Sequence[float], level: int, *, whole: bool = False) -> Mesh:
        domain, across = self.domain, 4 if cell.order == 1 else 2
        if isinstance(domain, Rectangle):
            return families.rectangle(cell, (domain.inner, domain.outer), domain.height, 2 * across, level)

        def size(r: Array) -> Array:
            return np.minimum(domain.thickness, r) / across

        if domain.inner:
            return families.annulus(cell, (domain.inner, domain.outer), size, 12 * across, level)
        return families.disc(cell, (domain.outer,), size, 8 * across, level)

    def check_times(self, times: Sequence[float]) -> None:
        super().check_times(times)
        if np.isinf(times).any() and self.transient:
            raise ValueError("times holds inf, but the temperature depends on t; remove inf")
        x, y, _ = self.domain.quadrature(self.domain.thickness / 100, 32)
        for t in {0.0, *times[:20]}:
            for name, term in self._compiled.items():
                if not np.isfinite(term(x, y, t)).all():
                    raise ValueError(f"the {name.partition('_')[0]} is not finite everywhere in the body at t = {t:g}")
            if self.constants.height and not self.constants.inner_radius:
                slope = self._compiled["slope_0"]
                if (
                    not np.abs(slope(0 * x + 1e-12 * self.domain.reach, y, t)).max()
                    <= 1e-8 * np.abs(slope(x, y, t)).max()
                ):
                    raise ValueError("temperature must have no slope on the axis r = 0; write it in r^2")
        if self._compiled["conductivity"](x, y, 0.0).min() <= 0:
            raise ValueError("conductivity must be positive everywhere in the body")

    def adjustable(self) -> dict[str, Any]:
        return {}
