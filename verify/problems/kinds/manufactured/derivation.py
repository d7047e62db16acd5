"""The source and the wall data that a chosen temperature implies.

With w = rᵐ, where m counts the angles that the coordinates leave out:

    Q = ρc ∂T/∂t − (1/w) ∇·(w k ∇T),      q = k ∂T/∂n,      T_fluid = T + q/h,      T_surroundings⁴ = T⁴ + q/(εσ)
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from analytic.expression import parse
from meshes.cells import Array
from verify.problems.domain import Domain, Side
from verify.problems.kinds.manufactured.keys import Manufactured
from verify.problems.kinds.manufactured.symbolic import as_term, symbolic
from verify.problems.symmetry import Symmetry
from verify.text.terms import Term

WALL_DATA = {"flux": "flux", "film": "fluid_temperature", "radiation": "surroundings_temperature"}

_X, _Y, _TIME, _TEMPERATURE = sympy.symbols("x y t T")


class Derivation:
    def __init__(self, keys: Manufactured, domain: Domain) -> None:
        self.keys, self._domain = keys, domain
        self._axes = {axis: sympy.Symbol(axis) for axis in keys.axes}
        is_cartesian_cylinder = keys.geometry in ("plane", "solid")
        meanings = dict(self._axes)
        if is_cartesian_cylinder:
            meanings |= {"r": sympy.sqrt(_X**2 + _Y**2), "phi": sympy.atan2(_Y, _X)}
        self.given = parse(keys.temperature, [*meanings, "t"], "temperature")
        self._temperature = symbolic(self.given, meanings | {"t": _TIME}, "temperature")
        parsed = {key: parse(str(text), [*meanings, "T"], key) for key, text in keys.properties.items()}
        self.properties = {key: symbolic(one, meanings | {"T": _TEMPERATURE}, key) for key, one in parsed.items()}
        named = self.given.names.union(*(one.names for one in parsed.values()))
        is_uneven = isinstance(keys.conductivity, tuple) or bool(named & {"x", "y", "phi"})
        self.varies_with_angle = is_cartesian_cylinder and is_uneven
        self.is_transient = bool(self._temperature.has(_TIME))
        if self.is_transient and not (keys.density and keys.specific_heat):
            raise ValueError("density and specific_heat are needed, since the temperature depends on t")
        if unknown := keys.walls.keys() - domain.walls.keys():
            raise ValueError(f"walls.{unknown.pop()} is not a wall of this body; choose from {', '.join(domain.walls)}")

    @cached_property
    def terms(self) -> dict[str, Term]:
        """The temperature, the properties, the source and the data of each wall, by the names that `terms` prints."""
        keys, temperature = self.keys, self._temperature
        met = {name: given.subs(_TEMPERATURE, temperature) for name, given in self.properties.items()}
        k = {axis: met.get(f"conductivity_{axis}", met.get("conductivity")) for axis in keys.axes}
        flows = {axis: k[axis] * temperature.diff(x) for axis, x in self._axes.items()}
        divergence = sum(flows[axis].diff(x) for axis, x in self._axes.items())
        if "r" in flows:
            divergence += (2 if keys.geometry == "sphere" else 1) * flows["r"] / self._axes["r"]
        stored = sympy.Float(keys.density or 0) * met.get("specific_heat", 0) * temperature.diff(_TIME)
        found = {"temperature": temperature, **self.properties, "source": stored - divergence}
        for wall, side in self._domain.walls.items():
            if (kind := keys.walls.get(wall, "fixed")) in WALL_DATA:
                found[f"{wall}_{WALL_DATA[kind]}"] = self._wall_datum(kind, _flux_in(flows, side))
        return {name: as_term(expression) for name, expression in found.items()}

    def _wall_datum(self, kind: str, flux: Any) -> Any:
        if kind == "radiation":
            zero = self.keys.absolute_zero or 0  # SymPy would keep a float zero in the expression
            fourth_power = (self._temperature - zero) ** 4 + flux / self.keys.radiation_coefficient
            return sympy.sqrt(sympy.sqrt(fourth_power)) + zero
        return self._temperature + flux / self.keys.film_coefficient if kind == "film" else flux

    @property
    def start(self) -> Term:
        return as_term(self._temperature.subs(_TIME, 0))

    @cached_property
    def slopes(self) -> dict[str, Term]:
        return {f"slope_{axis}": as_term(self._temperature.diff(x)) for axis, x in self._axes.items()}

    @cached_property
    def datum(self) -> float:
        """The mean temperature at t = 0."""
        model = Symmetry(self._domain, is_irregular=self.varies_with_angle).usual_model
        points, weights = self._domain.quadrature(self._domain.thickness, 8, model)
        mean = float(self.temperature(points, 0.0) @ weights)
        if not math.isfinite(mean):
            raise ValueError("the temperature is not finite everywhere in the body at t = 0")
        return mean

    def temperature(self, points: Array, t: float) -> Array:
        return self.at(self.terms["temperature"], points, t)

    def at(self, term: Term, points: Array, t: float) -> Array:
        """The values of a term at points of the body, where it meets the chosen temperature."""
        values = self._domain.named_places(points, term.names) | {"t": t}
        if "T" in term.names:
            values["T"] = self.temperature(points, t)
        return term(**values) + np.zeros(points.shape[1:])


def _flux_in(flows: dict[str, Any], side: Side) -> Any:
    """k ∂T/∂n on a wall, from k ∂T/∂x along each coordinate."""
    if side.direction in flows:
        return -side.inwards * flows[side.direction]
    return sum(-side.inwards * x / sympy.sqrt(_X**2 + _Y**2) * flows[str(x)] for x in (_X, _Y))
