"""The disc of stepped hyperbolic profile."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from analytic import Disc
from meshes.cells import Array
from verify.problems.domain import Cylinder, Domain
from verify.problems.models import Model
from verify.problems.resolution import LengthScale
from verify.problems.round import RoundProblem, RoundResolution
from verify.problems.statement import Load, R, Region, Statement, cooled_by, heat_capacity
from verify.text.terms import Term

_FEWEST_ACROSS = 5  # cells from the centre to the rim


class DiscResolution(RoundResolution[Disc]):
    def layers(self, t: float) -> dict[str, float]:
        return {"outer": min(self.statement.depth(t), self.domain.outer)}

    def length_scales(self, t: float) -> list[LengthScale]:
        rings = zip(self.body.edges, self.body.rings, strict=False)
        tapers = [LengthScale(f"the taper from r = {r:g}", r / (1 + abs(1 + ring.exponent))) for r, ring in rings]
        return super().length_scales(t) + tapers

    def _bulk_size(self, r: Array) -> Array:
        """A ring's thickness changes by its own size over r/|exponent|, and no cell is deeper than half its radius."""
        steepness = np.array([0, *(abs(ring.exponent) for ring in self.body.rings)])
        ring = np.searchsorted(self.domain.interfaces, r)
        return np.asarray(np.minimum(self.domain.outer / _FEWEST_ACROSS, r / np.maximum(steepness[ring], 2)))


class DiscProblem(RoundProblem[Disc]):
    keys = Disc
    resolution_type = DiscResolution
    description = (
        "A solid disc with insulated faces, flat in the hub and of thickness H ∝ rᵉ in each ring, is heated through "
        "its rim. The exact solution extends that of V. I. Vanko (1961) to any rings and steps, and is evaluated by "
        "inverting its Laplace transform. The finite-element model is weighted by H."
    )
    heat_flow_sign = -1

    @cached_property
    def domain(self) -> Domain:
        return Cylinder(0.0, self.constants.edges[-1], self.constants.edges[:-1])

    @cached_property
    def statement(self) -> Statement:
        disc = self.constants
        at_edge = disc.hub_thickness
        thicknesses = [Term(at_edge)]
        for start, ring in zip(disc.edges, disc.rings, strict=False):
            at_edge = ring.step * at_edge * (ring.outer_radius / start) ** ring.exponent
            thicknesses.append((R / ring.outer_radius) ** ring.exponent * at_edge)
        capacity = heat_capacity(disc.density, disc.specific_heat)
        flat = Region(Term(disc.conductivity), capacity, Term(disc.initial_temperature))
        regions = (replace(flat, thickness=thickness) for thickness in thicknesses)
        rim = cooled_by(disc.film_coefficient, Load.of(disc.fluid_temperature))
        return Statement(self.domain, tuple(regions), {"outer": rim})

    def caveats(self, model: Model) -> list[str]:
        if "z" not in model.directions or not self.constants.rings:
            return []
        return [
            "The exact solution is that of the thin-disc equation. A model of the real profile converges to another "
            "field; to verify a solver, model an even thickness and weight it by H."
        ]

    def check_times(self, times: Sequence[float]) -> None:
        if self.constants.film_coefficient == 0 and math.inf in times:
            raise ValueError("times holds inf, but with film_coefficient = 0 there is no steady state; remove inf")

    def groups(self) -> dict[str, float]:
        return {"Bi": self.constants.biot, "radius_ratio": self.domain.outer / self.constants.hub_radius}
