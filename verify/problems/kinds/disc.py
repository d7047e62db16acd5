"""The disc of stepped hyperbolic profile."""

import math
from collections.abc import Callable, Sequence

import numpy as np

import fem
from analytic import Disc
from fem.model import ByRegion, convection
from meshes.cells import Array
from verify.problems.base import LengthScale
from verify.problems.domain import Cylinder, Domain
from verify.problems.models import Model
from verify.problems.round import RoundProblem


class DiscProblem(RoundProblem[Disc]):
    keys = Disc

    @property
    def domain(self) -> Domain:
        return Cylinder(0.0, self.constants.edges[-1], self.constants.edges[:-1])

    def thickness(self) -> list[Callable[[Array], Array]]:
        """H(r) in the hub and in each ring."""

        def power(at_start: float, start: float, exponent: float) -> Callable[[Array], Array]:
            return lambda r: at_start * (r / start) ** exponent

        disc = self.constants
        pieces = [power(disc.hub_thickness, disc.hub_radius, 0)]
        for start, ring in zip(disc.edges, disc.rings, strict=False):
            pieces.append(power(ring.step * float(pieces[-1](np.array(start))), start, ring.exponent))
        return pieces

    def conduction(self, model: Model) -> fem.Conduction:
        def weight(thickness: Callable[[Array], Array]) -> Callable[[Array], Array]:
            return lambda points: thickness(model.cylindrical(points)[0]) * model.weight(points)

        disc = self.constants
        return fem.Conduction(
            conductivity=disc.conductivity,
            heat_capacity=disc.density * disc.specific_heat,
            boundaries={"outer": convection(disc.film_coefficient, disc.fluid_temperature - disc.initial_temperature)},
            weight=ByRegion(tuple(map(weight, self.thickness()))),
        )

    @property
    def is_graded(self) -> bool:
        return any(ring.exponent for ring in self.constants.rings)

    def caveats(self, model: Model) -> list[str]:
        if "z" not in model.directions or not self.constants.rings:
            return []
        return [
            "The exact solution is that of the thin-disc equation. A model of the real profile converges to another "
            "field; to verify a solver, model an even thickness and weight it by H."
        ]

    def layers(self, t: float) -> dict[str, float]:
        return {"outer": min(math.sqrt(self.constants.diffusivity * t) or math.inf, self.domain.outer)}

    def length_scales(self, t: float) -> list[LengthScale]:
        rings = zip(self.constants.edges, self.constants.rings, strict=False)
        tapers = [LengthScale(f"the taper from r = {r:g}", r / (1 + abs(1 + ring.exponent))) for r, ring in rings]
        return super().length_scales(t) + tapers

    @property
    def film_wall(self) -> str | None:
        return "outer" if 0 < self.constants.film_coefficient < math.inf else None

    def film_flux(self, phi: Array, rise: Array) -> Array:
        disc = self.constants
        return disc.film_coefficient * (disc.fluid_temperature - disc.initial_temperature - rise)

    def check_times(self, times: Sequence[float]) -> None:
        if self.constants.film_coefficient == 0 and np.isinf(times).any():
            raise ValueError("times holds inf, but with film_coefficient = 0 there is no steady state; remove inf")

    def groups(self) -> dict[str, float]:
        return {"Bi": self.constants.biot, "radius_ratio": self.domain.outer / self.constants.hub_radius}

    def fourier(self, t: float) -> float:
        return self.constants.diffusivity * t / self.domain.outer**2

    def _bulk_size(self, r: Array) -> Array:
        disc = self.constants
        steepness = np.array([0, *(abs(ring.exponent) for ring in disc.rings)])
        ring = np.searchsorted(disc.edges[:-1], r)
        return np.asarray(np.minimum(self.domain.outer / 5, r / np.maximum(steepness[ring], 2)))
