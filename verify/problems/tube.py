"""The heated tube."""

import math
from collections.abc import Sequence

import numpy as np

import fem
from analytic import Estimate, Tube
from fem.model import convection
from meshes import Mesh
from meshes.cells import Array
from verify.problems import harmonics, stress
from verify.problems.base import TEMPERATURE, DerivedField, Exact
from verify.problems.domain import Triple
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

    def estimate(self, field: str, place: Triple, t: Array) -> Estimate:
        if field in stress.STRESSES:
            return stress.estimate_stress(self.constants, field, place[0], t)
        return super().estimate(field, place, t)

    def derived(self, model: Model, mesh: Mesh, temperatures: list[Array]) -> dict[str, list[DerivedField]]:
        return stress.computed_stresses(self.constants, model, mesh, temperatures)

    def warnings(self) -> list[str]:
        if self.constants.youngs_modulus and self.waves:
            return ["Stresses are not studied, because exact ones are known for a uniform flux only."]
        return []

    def conduction(self, model: Model) -> fem.Conduction:
        tube = self.constants
        flux = fem.Flux(harmonics.flux(tube.harmonics, model), tube.flux_history)
        return fem.Conduction(
            conductivity=tube.conductivity,
            heat_capacity=tube.density and tube.specific_heat and tube.density * tube.specific_heat,
            boundaries={"inner": convection(tube.film_coefficient), "outer": flux},
            weight=model.weight,
        )

    @property
    def waves(self) -> int:
        return max((n for n, _, _ in self.constants.harmonics), default=0)

    def layers(self, t: float) -> dict[str, float]:
        tube = self.constants
        # A corner of the history that differs from t by rounding alone has started no layer.
        age = min((t - corner for corner, _ in tube.flux_history if corner < t * (1 - 1e-9)), default=np.inf)
        return {
            "outer": min(
                math.sqrt(tube.diffusivity * age) if age < math.inf else age, tube.outer_radius / max(self.waves, 1)
            )
        }

    @property
    def film_wall(self) -> str | None:
        return "inner" if 0 < self.constants.film_coefficient < math.inf else None

    def film_flux(self, phi: Array, rise: Array) -> Array:
        return self.constants.film_coefficient * rise

    def is_mirror(self, angle: float) -> bool:
        return harmonics.is_mirror(self.constants.harmonics, angle)

    def sector(self) -> tuple[float, float] | None:
        return harmonics.sector(self.constants.harmonics)

    @property
    def steady_only(self) -> bool:
        return self.constants.steady_only

    def check_times(self, times: Sequence[float]) -> None:
        if self.constants.film_coefficient == 0 and np.isinf(times).any():
            raise ValueError("times holds inf, but with film_coefficient = 0 there is no steady state; remove inf")
        self.constants.require_times(times)

    def groups(self) -> dict[str, float]:
        tube = self.constants
        return {"Bi": tube.biot, "radius_ratio": tube.outer_radius / tube.inner_radius}

    def fourier(self, t: float) -> float | None:
        return None if self.steady_only else self.constants.diffusivity * t / self.constants.inner_radius**2
