"""A temperature of the user's choosing, made the exact solution by the source and the wall data that it implies."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from analytic.body import Estimate
from meshes.cells import Array, CellType
from verify.problems import statement as stated
from verify.problems.base import Problem
from verify.problems.domain import LAYERED, Cylinder, Domain, Triple, box
from verify.problems.kinds.manufactured.derivation import WALL_DATA, Derivation
from verify.problems.kinds.manufactured.keys import Manufactured
from verify.problems.meshing import MeshPlan
from verify.problems.models import cylindrical
from verify.problems.resolution import LengthScale, Resolution
from verify.problems.solution import Exact, ExactSolution
from verify.problems.statement import ZERO, Load, Region, Statement, heat_capacity
from verify.problems.symmetry import Symmetry
from verify.result import TEMPERATURE
from verify.text.terms import Term, code

_MOST_TIMES_CHECKED = 20
_NO_SLOPE = 1e-8  # of the largest slope in the body
_ROUND_OFF = 1e-14  # relative, of the temperature on a mesh
_LAST_DIGIT = 4e-16  # relative, of a coordinate or a value that is printed
_SHAKES = 12  # evaluations with disturbed round-off; four times their spread bounds the error
_STEP = 1e-6  # of the thickness, for the change in the gradient


class ManufacturedProblem(Problem[Manufactured]):
    keys = Manufactured
    description = "A manufactured solution: the temperature is chosen, and the source and the wall data follow from it."

    def __init__(self, constants: Manufactured) -> None:
        super().__init__(constants)
        self._derived = Derivation(constants, self.domain)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.constants,)  # which is far less to send than all that is derived

    @cached_property
    def domain(self) -> Domain:
        keys = self.constants
        if keys.lengths:
            return box(keys.lengths)
        shape = LAYERED.get(keys.geometry, Cylinder)
        return shape(keys.inner_radius or 0.0, keys.outer_radius or 0.0, height=keys.height)

    @cached_property
    def statement(self) -> Statement:
        keys, terms = self.constants, self._derived.terms
        capacity = heat_capacity(keys.density, terms.get("specific_heat"))
        first_guess = Term(round(self.solution.datum()))  # that of a steady solver must not be the answer
        start = first_guess if capacity == 0 else self._derived.start
        conductivity = terms.get("conductivity") or {axis: terms[f"conductivity_{axis}"] for axis in keys.axes}
        region = Region(conductivity, capacity, start, Load(terms["source"]))
        walls = {wall: (self._condition(wall),) for wall in self.domain.walls}
        return Statement(self.domain, (region,), walls, absolute_zero=keys.absolute_zero)

    def _condition(self, wall: str) -> stated.WallCondition:
        keys, terms = self.constants, self._derived.terms
        kind = keys.walls.get(wall, "fixed")
        if kind == "fixed":
            return stated.HeldWall(Load(terms["temperature"]))
        load = Load(terms[f"{wall}_{WALL_DATA[kind]}"])
        if kind == "radiation":
            return stated.RadiatingWall(Term(keys.radiation_coefficient or 0), load)
        return stated.FluxWall(load) if kind == "flux" else stated.FilmWall(Term(keys.film_coefficient or 0), load)

    @cached_property
    def solution(self) -> "ManufacturedSolution":
        return ManufacturedSolution(self._derived, self.domain)

    @cached_property
    def symmetry(self) -> Symmetry:
        return Symmetry(self.domain, is_irregular=self._derived.varies_with_angle)

    @cached_property
    def resolution(self) -> "ManufacturedResolution":
        return ManufacturedResolution(self.statement, self.symmetry, self.solution)

    def code(self, language: str) -> str:
        terms = dict(self._derived.terms)
        if not terms.get("specific_heat", ZERO).names:
            terms.pop("specific_heat", None)
        return code(terms, self.constants.axes, language)

    def fourier(self, t: float) -> None:
        return None

    def adjustable(self) -> dict[str, Any]:
        return {}

    def check_times(self, times: Sequence[float]) -> None:
        super().check_times(times)
        if math.inf in times and self._derived.is_transient:
            raise ValueError("times holds inf, but the temperature depends on t; remove inf")
        for t in {0.0, *times[:_MOST_TIMES_CHECKED]}:
            self._require_sound(_everywhere(self.symmetry), t)

    def _require_sound(self, points: Array, t: float) -> None:
        domain, derived = self.domain, self._derived
        places = domain.places(points)
        for name, term in (derived.terms | derived.slopes).items():
            subject = name.partition("_")[0]
            side = domain.walls.get(subject)
            there = domain.points(*(places | {side.direction: side.place}).values()) if side else points
            values = derived.at(term, there, t)
            finite = np.isfinite(values).all()
            radiates = name.endswith(WALL_DATA["radiation"])
            if radiates and not (finite and derived.temperature(there, t).min() > self.constants.absolute_zero):
                fault = f"the {subject} wall cannot radiate so much at t = {t:g}"
                mend = "raise the temperature or radiation_coefficient"
                raise ValueError(f"{fault}: it or its surroundings would be below absolute zero; {mend}")
            if not finite:
                raise ValueError(f"the {subject} is not finite everywhere in the body at t = {t:g}")
            if name in derived.properties and values.min() <= 0:
                raise ValueError(f"{name} must be positive everywhere in the body")
        if domain.is_solid and "slope_r" in derived.slopes:
            on_axis = domain.points(*(places | {"r": 1e-12 * domain.reach}).values())
            there, anywhere = (np.abs(derived.at(derived.slopes["slope_r"], x, t)).max() for x in (on_axis, points))
            if not there <= _NO_SLOPE * anywhere:
                raise ValueError("temperature must have no slope on the axis r = 0; write it in r^2")


def _everywhere(symmetry: Symmetry) -> Array:
    """Points all through the body, as many as are cheap in its number of directions."""
    domain, bounded = symmetry.domain, len(symmetry.domain.bounds)
    waves = 32 // bounded**2 if symmetry.is_irregular else 0
    return domain.quadrature(domain.thickness / (100 if bounded == 1 else 20), waves)[0]


class ManufacturedSolution(ExactSolution[Derivation]):
    def _rise(self, points: Array, t: float) -> Exact:
        domain, derived = self.domain, self.body
        value = derived.temperature(points, t)
        if not np.isfinite(value).all():
            raise ValueError("temperature is not finite everywhere in the body")
        # A term such as r²·cos 2φ has no value at the very centre, though it has a limit there.
        near = points + domain.points(1e-20 * domain.reach * (domain.coordinates(points)[0] == 0))
        gradient = np.zeros_like(near)
        for axis in derived.keys.axes:
            slope = derived.at(derived.slopes[f"slope_{axis}"], near, t)
            if axis == "r":
                gradient += slope * domain.outwards(near)
            else:
                gradient["xyz".index(axis)] += slope
        return Exact(value - self.datum(), _ROUND_OFF * np.abs(value), gradient)

    def _temperature(self, place: Triple, t: Array) -> Estimate:
        points, given = self.domain.points(*place), self.body.given
        values = dict(zip("xyz", points, strict=True)) | {"r": place[0], "phi": cylindrical(points)[1], "t": t}
        value = given(values) + 0 * points[0]
        if not np.isfinite(value).all():
            raise ValueError("temperature is not finite at one of the points")
        # The user's expression may cancel in any way, so its round-off is found by disturbing every step of it.
        rng = np.random.default_rng(0)
        blur = _LAST_DIGIT * np.linalg.norm(points, axis=0)
        shaken = []
        for _ in range(_SHAKES):
            moved = {axis: values[axis] + blur * rng.normal(size=blur.shape) for axis in self.body.keys.axes}
            shaken.append(given(values | moved, rng))
        spread = np.nanmax(np.abs(np.array(np.broadcast_arrays(value, *shaken)) - value), axis=0)
        return Estimate(value, 4 * spread + _LAST_DIGIT * np.abs(value))


class ManufacturedResolution(Resolution[ManufacturedSolution]):
    """The meshes are even, since a chosen temperature has no boundary layers."""

    def layers(self, t: float) -> dict[str, float]:
        return {}

    def length_scales(self, t: float) -> list[LengthScale]:
        """The finest feature is as long as the gradient takes to change by its own size."""
        points, step = _everywhere(self.symmetry), _STEP * self.domain.thickness
        shifted = (points + step * way[:, None] for way in np.eye(4, 3))
        *moved, here = (np.asarray(self.body.exact(TEMPERATURE, x, t).gradient) for x in shifted)
        scales = super().length_scales(t)
        if bend := float(np.linalg.norm(moved - here, axis=(0, 1)).max()) / step:
            length = float(np.linalg.norm(here, axis=0).max()) / bend
            scales.append(LengthScale("the temperature's finest feature", length, everywhere=True))
        return scales

    def mesh_plan(self, cell: CellType, times: Sequence[float], whole: bool) -> MeshPlan:
        domain, across = self.domain, 4 if cell.order == 1 else 2
        if len(domain.bounds) > 1 or not domain.is_round:
            cells = across if cell.dimension == 3 else 2 * across
            return MeshPlan(lambda r: (domain.outer - domain.inner) / cells + 0 * r, 8 * across, layers=cells)
        around = (12 if domain.inner else 8) * across
        if whole or cell.dimension < 3 or domain.shape == "cylinder":
            return MeshPlan(lambda r: np.minimum(domain.thickness, r) / across, around)
        return MeshPlan(lambda r: np.minimum(domain.thickness, r) / across, around // 4, (0, np.pi / 2))
