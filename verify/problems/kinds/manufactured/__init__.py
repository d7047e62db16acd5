"""A temperature of the user's choosing, made the exact solution by the source and the wall data that it implies.

With w = rᵐ, where m counts the angles that the coordinates leave out:

    Q = ρc ∂T/∂t − (1/w) ∇·(w k ∇T),      q = k ∂T/∂n,      T_fluid = T + q/h,      T_surroundings⁴ = T⁴ + q/(εσ)
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import sympy

import fem
from analytic.body import Estimate
from analytic.expression import Node, parse
from fem.model import Condition, Property
from meshes import CellType
from meshes.cells import Array
from verify.problems.base import TEMPERATURE, Exact, LengthScale, Problem
from verify.problems.domain import LAYERED, Cylinder, Domain, Triple, box
from verify.problems.kinds.manufactured.keys import Manufactured
from verify.problems.kinds.manufactured.symbolic import code, numeric, symbolic, tree
from verify.problems.meshing import MeshPlan
from verify.problems.models import Model, cylindrical

Term = Callable[[Array, float], Array]
_WALL_DATA = {"flux": "flux", "film": "fluid_temperature", "radiation": "surroundings_temperature"}


class ManufacturedProblem(Problem[Manufactured]):
    keys = Manufactured

    def __init__(self, constants: Manufactured) -> None:
        super().__init__(constants)
        *self._places, self._time = self.variables = tuple(map(sympy.Symbol, [*constants.axes, "t"]))
        meanings, self._own = dict(zip(constants.axes, self._places, strict=True)), sympy.Symbol("T")
        if self._is_cartesian_cylinder:
            x, y = self._places[:2]
            meanings |= {"r": sympy.sqrt(x**2 + y**2), "phi": sympy.atan2(y, x)}
        self._given = parse(constants.temperature, [*meanings, "t"], "temperature")
        self._temperature = symbolic(self._given, meanings | {"t": self._time}, "temperature")
        k = constants.conductivity
        texts = (
            {f"conductivity_{a}": one for a, one in zip(constants.axes, k, strict=True)}
            if isinstance(k, tuple)
            else {"conductivity": k}
        )
        texts |= {"specific_heat": constants.specific_heat} if constants.specific_heat else {}
        parsed = {key: parse(str(text), [*meanings, "T"], key) for key, text in texts.items()}
        self._properties = {key: symbolic(one, meanings | {"T": self._own}, key) for key, one in parsed.items()}
        self._named = self._given.names.union(*(one.names for one in parsed.values()), "xy" * isinstance(k, tuple))
        self.transient = bool(self._temperature.has(self._time))
        if self.transient and not (constants.density and constants.specific_heat):
            raise ValueError("density and specific_heat are needed, since the temperature depends on t")
        if unknown := constants.walls.keys() - (walls := self.domain.walls).keys():
            raise ValueError(f"walls.{unknown.pop()} is not a wall of this body; choose from {', '.join(walls)}")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.constants,)  # compiled terms cannot be pickled

    @property
    def steady_only(self) -> bool:
        return not (self.constants.density and self.constants.specific_heat)

    @property
    def domain(self) -> Domain:
        keys = self.constants
        if keys.lengths:
            return box(keys.lengths)
        return LAYERED.get(keys.geometry, Cylinder)(
            keys.inner_radius or 0.0, keys.outer_radius or 0.0, height=keys.height
        )

    @property
    def _is_cartesian_cylinder(self) -> bool:
        return self.constants.geometry in ("plane", "solid")

    @property
    def varies(self) -> set[str]:
        return super().varies | ({"phi"} if self._is_cartesian_cylinder and self._named & {"x", "y", "phi"} else set())

    @property
    def is_graded(self) -> bool:
        return any(given.has(*self._places) for given in self._properties.values())

    def is_mirror(self, angle: float) -> bool:
        return "phi" not in self.varies

    def _along(self, axis: str) -> str:
        """The name of the conductivity along a coordinate."""
        return "conductivity" if "conductivity" in self._properties else f"conductivity_{axis}"

    def conductivities(self, model: Model) -> list[str]:
        """The name of that along each axis of the model's meshes. One that is no coordinate lies across the radius."""
        axes = self.constants.axes
        return [self._along(name if (name := "xyz"[axis]) in axes else axes[0]) for axis in model.axes]

    def _normal(self, wall: str) -> list[Any]:
        side = self.domain.walls[wall]
        if side.direction in self.constants.axes:
            return [-side.inwards * (axis == side.direction) for axis in self.constants.axes]
        x, y = self._places[:2]
        return [-side.inwards * part / sympy.sqrt(x**2 + y**2) for part in (x, y, 0)]

    @cached_property
    def terms(self) -> dict[str, Any]:
        keys, temperature = self.constants, self._temperature
        met = {name: given.subs(self._own, temperature) for name, given in self._properties.items()}
        flows = [met[self._along(str(x))] * temperature.diff(x) for x in self._places]
        turns = (keys.axes[0] == "r") * (1 + (keys.geometry == "sphere"))
        divergence = (
            sum(f.diff(x) for f, x in zip(flows, self._places, strict=True)) + turns * flows[0] / self._places[0]
        )
        terms = {"temperature": temperature} | {
            name: given for name, given in self._properties.items() if name != "specific_heat" or given.free_symbols
        }
        terms["source"] = (
            sympy.Float(keys.density or 0) * met.get("specific_heat", 0) * temperature.diff(self._time) - divergence
        )
        for wall in (wall for wall in self.domain.walls if keys.walls.get(wall) in _WALL_DATA):
            flux = sum(flow * part for flow, part in zip(flows, self._normal(wall), strict=False))
            terms[f"{wall}_{_WALL_DATA[keys.walls[wall]]}"] = {
                "flux": flux,
                "film": temperature + flux / (keys.film_coefficient or 1),
                "radiation": sympy.sqrt(sympy.sqrt(temperature**4 + flux / (keys.radiation_coefficient or 1))),
            }[keys.walls[wall]]
        return terms

    def _arguments(self, points: Array) -> list[Array]:
        places = dict(zip("xyz", points, strict=True)) | self.domain.places(points)
        return [places[axis] for axis in self.constants.axes]

    @cached_property
    def _compiled(self) -> dict[str, Term]:
        def in_body(term: Callable[..., Array]) -> Term:
            return lambda points, t: term(*self._arguments(points), t)

        slopes = {f"slope_{x}": self._temperature.diff(x) for x in self._places}
        terms = {name: term.subs(self._own, self._temperature) for name, term in (self.terms | slopes).items()}
        return {name: in_body(numeric(term, self.variables)) for name, term in terms.items()}

    @cached_property
    def _datum(self) -> float:
        points, weights = self.domain.quadrature(self.domain.thickness, 8, self.usual_model)
        return float(self._compiled["temperature"](points, 0.0) @ weights)

    def code(self, language: str) -> str:
        return code(self.terms, self.variables, language)

    def trees(self) -> dict[str, Node]:
        return {name: tree(term) for name, term in (self._properties | self.terms).items()}

    def datum(self, field: str = TEMPERATURE) -> float:
        """The mean temperature at t = 0."""
        return self._datum

    def exact(self, field: str, points: Array, t: float) -> Exact:
        self._require_temperature(field)
        value, domain = self._compiled["temperature"](points, t), self.domain
        # A term such as r²·cos 2φ has no value at the very centre, though it has a limit there.
        near = points + domain.points(1e-20 * domain.reach * (domain.coordinates(points)[0] == 0))
        gradient = np.zeros_like(near)
        for axis in self.constants.axes:
            slope = self._compiled[f"slope_{axis}"](near, t)
            gradient += (
                slope * domain.outwards(near) if axis == "r" else np.multiply.outer(np.eye(3)["xyz".index(axis)], slope)
            )
        if not np.isfinite(value).all():
            raise ValueError("temperature is not finite everywhere in the body")
        return Exact(value - self._datum, 1e-14 * np.abs(value), gradient)

    def estimate(self, field: str, place: Triple, t: Array) -> Estimate:
        self._require_temperature(field)
        points, rng = self.domain.points(*place), np.random.default_rng(0)
        values = dict(zip("xyz", points, strict=True)) | {"r": place[0], "phi": cylindrical(points)[1], "t": t}
        value, blur = self._given(values) + 0 * points[0], 4e-16 * np.linalg.norm(points, axis=0)
        if not np.isfinite(value).all():
            raise ValueError("temperature is not finite at one of the points")
        # The user's expression may cancel in any way, so its round-off is found by disturbing every step of it.
        shaken = [
            self._given(values | {a: values[a] + blur * rng.normal(size=blur.shape) for a in self.constants.axes}, rng)
            for _ in range(12)
        ]
        spread = np.nanmax(np.abs(np.array(np.broadcast_arrays(value, *shaken)) - value), axis=0)
        return Estimate(value, 4 * spread + 4e-16 * np.abs(value))

    def conduction(self, model: Model) -> fem.Conduction:
        keys, datum = self.constants, self._datum

        def at_start(name: str, datum: float = 0.0) -> Callable[[Array], Array]:
            return lambda points: self._compiled[name](model.in_body(points), 0.0) - datum

        def data(name: str, datum: float = 0.0) -> Callable[[Array], Array] | fem.Varying:
            varying = fem.Varying(lambda points, t: self._compiled[name](model.in_body(points), t) - datum)
            return varying if self.transient else at_start(name, datum)

        def material(name: str, factor: float = 1.0) -> Property:
            function = numeric(factor * (given := self._properties[name]), (*self._places, self._own))

            def at(points: Array, rise: Array | float) -> Array:
                return function(*self._arguments(model.in_body(points)), datum + rise)

            return fem.OfTemperature(at) if given.has(self._own) else lambda points: at(points, 0.0)

        def condition(wall: str) -> Condition:
            if (kind := keys.walls.get(wall, "fixed")) == "fixed":
                return fem.Fixed(data("temperature", datum))
            given = data(f"{wall}_{_WALL_DATA[kind]}", datum * (kind != "flux"))
            if kind == "radiation":
                return fem.Radiation(keys.radiation_coefficient or 0.0, given, -datum)
            return fem.Flux(given) if kind == "flux" else fem.Robin(keys.film_coefficient or 0.0, given)

        names = self.conductivities(model)
        return fem.Conduction(
            conductivity=fem.Orthotropic(tuple(map(material, names))) if len({*names}) > 1 else material(names[0]),
            heat_capacity=None if self.steady_only else material("specific_heat", keys.density or 0),
            initial_temperature=at_start("temperature", datum) if not self.steady_only else 0.0,
            source=data("source"),
            boundaries={wall: condition(wall) for wall in self.domain.walls},
            weight=model.weight,
        )

    def mesh_plan(self, cell: CellType, times: Sequence[float], whole: bool) -> MeshPlan:
        domain, across = self.domain, 4 if cell.order == 1 else 2
        if len(domain.bounds) == 1 and domain.is_round:
            around = (12 if domain.inner else 8) * across
            if whole or cell.dimension < 3 or domain.shape == "cylinder":
                return MeshPlan(lambda r: np.minimum(domain.thickness, r) / across, around)
            return MeshPlan(lambda r: np.minimum(domain.thickness, r) / across, around // 4, (0, np.pi / 2))
        cells = across if cell.dimension == 3 else 2 * across
        return MeshPlan(lambda r: (domain.outer - domain.inner) / cells + 0 * r, 8 * across, layers=cells)

    def length_scales(self, t: float) -> list[LengthScale]:
        """The length over which the gradient changes by its own size."""
        points, step = self._everywhere(), 1e-6 * self.domain.thickness
        slopes = [
            np.asarray(self.exact(TEMPERATURE, points + step * shift[:, None], t).gradient) for shift in np.eye(4, 3)
        ]
        bend = float(np.linalg.norm(slopes[:3] - slopes[3], axis=(0, 1)).max()) / step
        length = float(np.linalg.norm(slopes[3], axis=0).max()) / (bend or 1)
        return super().length_scales(t) + [
            LengthScale("the temperature's finest feature", length, everywhere=True)
        ] * bool(bend)

    def _everywhere(self) -> Array:
        waves = 32 // len(self.domain.bounds) ** 2 if "phi" in self.varies else 0
        return self.domain.quadrature(self.domain.thickness / (100 if len(self.domain.bounds) == 1 else 20), waves)[0]

    def check_times(self, times: Sequence[float]) -> None:
        super().check_times(times)
        if np.isinf(times).any() and self.transient:
            raise ValueError("times holds inf, but the temperature depends on t; remove inf")
        domain, points = self.domain, self._everywhere()
        places = domain.places(points)
        for t in {0.0, *times[:20]}:
            for name, term in self._compiled.items():
                side = domain.walls.get(wall := name.partition("_")[0])
                there = domain.points(*(places | {side.direction: side.place}).values()) if side else points
                self._require_sound(name, wall, term(there, t), self._compiled["temperature"](there, t), t)
            if domain.is_solid and self.constants.axes[0] == "r":
                slope, on_axis = (
                    self._compiled["slope_r"],
                    domain.points(1e-12 * domain.reach, *list(places.values())[1:]),
                )
                if not np.abs(slope(on_axis, t)).max() <= 1e-8 * np.abs(slope(points, t)).max():
                    raise ValueError("temperature must have no slope on the axis r = 0; write it in r^2")

    def _require_sound(self, name: str, wall: str, values: Array, temperature: Array, t: float) -> None:
        if name.endswith("surroundings_temperature") and not ((temperature > 0).all() and np.isfinite(values).all()):
            raise ValueError(
                f"the {wall} wall cannot radiate so much at t = {t:g}: it or its surroundings would be below absolute "
                "zero; raise the temperature or radiation_coefficient"
            )
        if not np.isfinite(values).all():
            raise ValueError(f"the {wall} is not finite everywhere in the body at t = {t:g}")
        if name in self._properties and values.min() <= 0:
            raise ValueError(f"{name} must be positive everywhere in the body")

    def adjustable(self) -> dict[str, Any]:
        return {}
