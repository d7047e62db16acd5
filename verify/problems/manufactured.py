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
from meshes import CellType
from meshes.cells import Array
from verify.problems.base import TEMPERATURE, Exact, Problem, Scale
from verify.problems.domain import Domain
from verify.problems.meshing import MeshPlan
from verify.problems.models import Model, cartesian, cylindrical
from verify.problems.symbolic import code, numeric, symbolic
from verify.text.expression import parse

Term = Callable[[Array, float], Array]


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
        self._axes = ("r", "z") if constants.height else ("x", "y")
        first, second, time = self.variables = tuple(map(sympy.Symbol, [*self._axes, "t"]))
        meanings = dict(zip(self._axes, (first, second), strict=True))
        if constants.geometry == "plane":
            meanings |= {"r": sympy.sqrt(first**2 + second**2), "phi": sympy.atan2(second, first)}
        self._given = parse(constants.temperature, [*meanings, "t"], "temperature")
        self._temperature = symbolic(self._given, meanings | {"t": time}, "temperature")
        conductivity = parse(str(constants.conductivity), meanings, "conductivity")
        self._conductivity = symbolic(conductivity, meanings, "conductivity")
        self._radial = self._given.names | conductivity.names <= {"r", "t"}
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
    def domain(self) -> Domain:
        return Domain(self.constants.inner_radius, self.constants.outer_radius, height=self.constants.height)

    @property
    def varies(self) -> set[str]:
        return {"r", "z"} if self.constants.height else {"r"} if self._radial else {"r", "phi"}

    def is_mirror(self, angle: float) -> bool:
        return "phi" not in self.varies

    @property
    def _capacity(self) -> float | None:
        keys = self.constants
        return keys.density * keys.specific_heat if keys.density and keys.specific_heat else None

    def _normals(self) -> dict[str, tuple[Any, Any]]:
        x, y, _ = self.variables
        radial = (1, 0) if self.constants.height else (x / sympy.sqrt(x**2 + y**2), y / sympy.sqrt(x**2 + y**2))
        normals = {"inner": (-radial[0], -radial[1]), "outer": radial, "bottom": (0, -1), "top": (0, 1)}
        return {wall: normals[wall] for wall in self.domain.walls}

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

        def in_body(term: Callable[[Array, Array, float], Array]) -> Term:
            if self.constants.height:
                return lambda points, t: term(np.hypot(points[0], points[1]), points[2], t)
            return lambda points, t: term(points[0], points[1], t)

        return {name: in_body(numeric(term, self.variables)) for name, term in (self.terms | slopes).items()}

    @cached_property
    def _datum(self) -> float:
        points, weights = self.domain.quadrature(self.domain.thickness, 8, revolved=bool(self.constants.height))
        return float(self._compiled["temperature"](points, 0.0) @ weights)

    def code(self, language: str) -> str:
        return code(self.terms, self.variables, language)

    def datum(self, field: str = TEMPERATURE) -> float:
        """The mean temperature at t = 0."""
        return self._datum

    def exact(self, field: str, points: Array, t: float) -> Exact:
        self._require_temperature(field)
        value, (r, phi, z) = self._compiled["temperature"](points, t), cylindrical(points)
        # A term such as r²·cos 2φ has no value at the very centre, though it has a limit there.
        near = np.where(r == 0, cartesian(1e-20 * self.domain.reach, 0.0, z), points)
        first, second = (self._compiled[f"slope_{k}"](near, t) for k in (0, 1))
        gradient = cartesian(first, phi, second) if self.constants.height else np.array([first, second, 0 * r])
        if not np.isfinite(value).all():
            raise ValueError("temperature is not finite everywhere in the body")
        return Exact(value - self._datum, 1e-14 * np.abs(value), gradient)

    def estimate(self, field: str, r: Array, phi: Array, z: Array, t: Array) -> Estimate:
        self._require_temperature(field)
        x, y, _ = cartesian(r, phi)
        values = {"r": r, "phi": np.arctan2(y, x), "t": t, "x": x, "y": y, "z": z}
        value, rng = self._given(values) + 0 * r, np.random.default_rng(0)
        if not np.isfinite(value).all():
            raise ValueError("temperature is not finite at one of the points")
        # The user's expression may cancel in any way, so its round-off is found by disturbing every step of it.
        shaken = [
            self._given(
                values | {a: values[a] + 4e-16 * np.hypot(r, z) * rng.normal(size=r.shape) for a in self._axes}, rng
            )
            for _ in range(12)
        ]
        return Estimate(
            value,
            4 * np.nanmax(np.abs(np.array(np.broadcast_arrays(value, *shaken)) - value), axis=0)
            + 4e-16 * np.abs(value),
        )

    def conduction(self, model: Model) -> fem.Conduction:
        def at_start(name: str, datum: float = 0.0) -> Callable[[Array], Array]:
            return lambda points: self._compiled[name](model.in_body(points), 0.0) - datum

        def data(name: str, datum: float = 0.0) -> Callable[[Array], Array] | Varying:
            term = self._compiled[name]
            return (
                Varying(lambda points, t: term(model.in_body(points), t) - datum)
                if self.transient
                else at_start(name, datum)
            )

        def condition(wall: str) -> fem.Flux | fem.Robin | fem.Fixed:
            if (kind := self.constants.walls.get(wall, "fixed")) == "film":
                return fem.Robin(self.constants.film_coefficient or 0.0, data(f"{wall}_fluid_temperature", self._datum))
            return fem.Flux(data(f"{wall}_flux")) if kind == "flux" else fem.Fixed(data("temperature", self._datum))

        return fem.Conduction(
            conductivity=at_start("conductivity"),
            heat_capacity=self._capacity,
            initial_temperature=at_start("temperature", self._datum),
            source=data("source"),
            boundaries={wall: condition(wall) for wall in self._normals()},
            weight=model.weight,
        )

    def mesh_plan(self, cell: CellType, times: Sequence[float], whole: bool) -> MeshPlan:
        domain, across = self.domain, 4 if cell.order == 1 else 2
        if not domain.height:
            return MeshPlan(lambda r: np.minimum(domain.thickness, r) / across, (12 if domain.inner else 8) * across)
        cells = across if cell.dimension == 3 else 2 * across
        return MeshPlan(lambda r: (domain.outer - domain.inner) / cells + 0 * r, 8 * across, layers=cells)

    def length_scales(self, t: float) -> list[Scale]:
        """The length over which the gradient changes by its own size."""
        points, step = self.domain.quadrature(self.domain.thickness / 100, 32)[0], 1e-6 * self.domain.thickness
        slopes = [
            np.asarray(self.exact(TEMPERATURE, points + step * shift[:, None], t).gradient) for shift in np.eye(4, 3)
        ]
        bend = float(np.linalg.norm(slopes[:3] - slopes[3], axis=(0, 1)).max()) / step
        own = (
            [Scale("the temperature's finest feature", None, float(np.linalg.norm(slopes[3], axis=0).max()) / bend)]
            if bend
            else []
        )
        return super().length_scales(t) + own

    def check_times(self, times: Sequence[float]) -> None:
        super().check_times(times)
        if np.isinf(times).any() and self.transient:
            raise ValueError("times holds inf, but the temperature depends on t; remove inf")
        points, _ = self.domain.quadrature(self.domain.thickness / 100, 32)
        for t in {0.0, *times[:20]}:
            for name, term in self._compiled.items():
                if not np.isfinite(term(points, t)).all():
                    raise ValueError(f"the {name.partition('_')[0]} is not finite everywhere in the body at t = {t:g}")
            if self.constants.height and not self.constants.inner_radius:
                slope, on_axis = self._compiled["slope_0"], cartesian(1e-12 * self.domain.reach, 0.0, points[2])
                if not np.abs(slope(on_axis, t)).max() <= 1e-8 * np.abs(slope(points, t)).max():
                    raise ValueError("temperature must have no slope on the axis r = 0; write it in r^2")
        if self._compiled["conductivity"](points, 0.0).min() <= 0:
            raise ValueError("conductivity must be positive everywhere in the body")

    def adjustable(self) -> dict[str, Any]:
        return {}
