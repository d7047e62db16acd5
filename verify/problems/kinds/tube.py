"""The heated tube."""

import math
from collections.abc import Sequence

import numpy as np

import fem
from analytic import Estimate, Tube
from fem.elasticity import Loading
from fem.model import convection
from meshes import Mesh
from meshes.cells import Array
from verify.problems import harmonics, stress
from verify.problems.base import TEMPERATURE, DerivedField, Exact
from verify.problems.domain import Triple
from verify.problems.models import Model
from verify.problems.round import RoundProblem, since_last_corner

_STRONG = 0.1  # of a profile's largest harmonic; the weaker ones belong to its corners


class TubeProblem(RoundProblem[Tube]):
    keys = Tube

    @property
    def fields(self) -> tuple[str, ...]:
        """Under a uniform flux there is no shear, and the three normal stresses say all."""
        return (
            (TEMPERATURE, *stress.STRESSES[: None if self.waves else 3])
            if self.constants.youngs_modulus
            else (TEMPERATURE,)
        )

    def exact(self, field: str, points: Array, t: float) -> Exact:
        if field in stress.STRESSES:
            return stress.exact_stress(self.constants, field, points, t)
        return super().exact(field, points, t)

    def estimate(self, field: str, place: Triple, t: Array) -> Estimate:
        if field in stress.STRESSES:
            return stress.estimate_stress(self.constants, field, *place[:2], t)
        return super().estimate(field, place, t)

    def derived(
        self, model: Model, mesh: Mesh, temperatures: list[Array], names: tuple[str, ...]
    ) -> dict[str, list[DerivedField]]:
        tube, (a, b) = self.constants, self.constants.radii
        loading = Loading(tube.ends, tube.inner_pressure, tube.inner_pressure * a**2 / (b**2 - a**2))
        warmer = self.datum() - (tube.stress_free_temperature or 0) if tube.ends == "fixed" else 0.0
        return stress.computed_stresses(tube, model, mesh, [one + warmer for one in temperatures], names, loading)

    def warnings(self) -> list[str]:
        tube = self.constants
        before, after, front = tube.flux([np.pi, -np.pi, 0])
        if isinstance(tube.flux_profile, str) and abs(before - after) > 1e-9 * max(abs(before), abs(front)):
            return ["In flux_profile, phi runs from −π to π, and the flux jumps where those two meet."]
        return []

    def conduction(self, model: Model) -> fem.Conduction:
        tube = self.constants

        def flux(points: Array) -> Array:
            return tube.flux(model.cylindrical(points)[1])

        return fem.Conduction(
            conductivity=tube.conductivity,
            heat_capacity=tube.density and tube.specific_heat and tube.density * tube.specific_heat,
            boundaries={"inner": convection(tube.film_coefficient), "outer": fem.Flux(flux, tube.flux_history)},
            weight=model.weight,
        )

    @property
    def waves(self) -> int:
        sizes = {n: math.hypot(cos, sin) for n, cos, sin in self.constants.harmonics if n}
        least = _STRONG * max(sizes.values(), default=0) if self.constants.spectrum else 0
        return max((n for n, size in sizes.items() if size >= least), default=0)

    @property
    def corners(self) -> tuple[float, ...]:
        return self.constants.spectrum.corners if self.constants.spectrum else ()

    @property
    def highest_order(self) -> float:
        """Harmonics of the flux that fall as n^(−σ) leave the temperature with σ + 1 derivatives in L2."""
        return self.constants.spectrum.smoothness + 1 if self.constants.spectrum else math.inf

    def layers(self, t: float) -> dict[str, float]:
        tube = self.constants
        age = since_last_corner(tube.flux_history, t)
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
