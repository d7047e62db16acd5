"""The heated tube."""

import math
from collections.abc import Sequence

import numpy as np

import fem
from analytic import Estimate, Tube
from fem.model import convection
from meshes import Mesh
from meshes.cells import Array
from verify.problems import stress
from verify.problems.base import TEMPERATURE, DerivedField, Exact
from verify.problems.models import Model
from verify.problems.round import RoundProblem


class TubeProblem(RoundProblem[Tube]):
    keys = Tube

    @property
    def fields(self) -> tuple[str, ...]:
        return (TEMPERATURE, *stress.STRESSES) if self.constants.youngs_modulus and not self.waves else (TEMPERATURE,)

    def exact(self, field: str, points: Array, t: float) -> Exact:
        if field in stress.STRESSES:
            return stress.exact_stress(self.constants, field, points, t)
        return super().exact(field, points, t)

    def estimate(self, field: str, r: Array, phi: Array, z: Array, t: Array) -> Estimate:
        if field in stress.STRESSES:
            return stress.estimate_stress(self.constants, field, r, t)
        return super().estimate(field, r, phi, z, t)

    def derived(self, model: Model, mesh: Mesh, temperatures: list[Array]) -> dict[str, list[DerivedField]]:
        return stress.computed_stresses(self.constants, model, mesh, temperatures)

    def warnings(self) -> list[str]:
        if self.constants.youngs_modulus and self.waves:
            return ["Stresses are not studied, because exact ones are known for a uniform flux only."]
        return []

    def conduction(self, model: Model) -> fem.Conduction:
        tube = self.constants

        def flux(points: Array) -> Array:
            _, phi, _ = model.cylindrical(points)
            return sum((q * np.cos(n * phi) + s * np.sin(n * phi) for n, q, s in tube.harmonics), 0 * phi)

        return fem.Conduction(
            conductivity=tube.conductivity,
            heat_capacity=tube.density and tube.specific_heat and tube.density * tube.specific_heat,
            boundaries={"inner": convection(tube.film_coefficient), "outer": fem.Flux(flux, tube.flux_history)},
            weight=model.weight,
        )

    @property
    def waves(self) -> int:
        return max((n for n, _, _ in self.constants.harmonics), default=0)

    def layers(self, t: float) -> dict[str, float]:
        tube = self.constants
        # A corner of the history that differs from t by rounding alone has started no layer.
        age = min((t - corner for corner, _ in tube.flux_history if corner < t * (1 - 1e-9)), default=np.inf)
        return {"outer": min(math.sqrt(tube.diffusivity * age), tube.outer_radius / max(self.waves, 1))}

    @property
    def film_wall(self) -> str | None:
        return "inner" if 0 < self.constants.film_coefficient < math.inf else None

    def film_flux(self, phi: Array, rise: Array) -> Array:
        return self.constants.film_coefficient * rise

    def is_mirror(self, angle: float) -> bool:
        odd_parts = (
            abs(s * math.cos(n * angle) - q * math.sin(n * angle)) / (n * math.hypot(q, s))
            for n, q, s in self.constants.harmonics
            if n
        )
        return max(odd_parts, default=0) < 2e-5

    def sector(self) -> tuple[float, float] | None:
        uneven = [harmonic for harmonic in self.constants.harmonics if harmonic[0]]
        n, q, s = uneven[0]
        width = math.pi / math.gcd(*(harmonic[0] for harmonic in uneven))
        for crest in (math.atan2(s, q) + math.pi * np.arange(n)) / n:
            if all(abs(math.sin(m * crest - math.atan2(sin, cos))) < 1e-12 for m, cos, sin in uneven):
                return crest, crest + width
        return None

    def check_times(self, times: Sequence[float]) -> None:
        if self.constants.film_coefficient == 0 and np.isinf(times).any():
            raise ValueError("times holds inf, but with film_coefficient = 0 there is no steady state; remove inf")

    def groups(self) -> dict[str, float]:
        tube = self.constants
        return {"Bi": tube.biot, "radius_ratio": tube.outer_radius / tube.inner_radius}

    def fourier(self, t: float) -> float:
        return self.constants.diffusivity * t / self.constants.inner_radius**2
