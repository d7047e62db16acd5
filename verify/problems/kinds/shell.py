"""The shell, heated as fast as its stress limits allow."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.polynomial.polynomial import polyval

import fem
from analytic import Estimate, Shell
from fem.elasticity import Loading
from meshes import Mesh
from meshes.cells import Array
from verify.problems.base import DerivedField, Exact
from verify.problems.domain import Triple
from verify.problems.models import Model
from verify.problems.round import RoundProblem
from verify.problems.stress import STRESSES, computed_stresses, estimate_stress, exact_stress


class ShellProblem(RoundProblem[Shell]):
    keys = Shell

    def conduction(self, model: Model) -> fem.Conduction:
        shell, datum = self.constants, self.datum()
        modulus = shell.youngs_modulus * shell.thermal_expansion / (1 - shell.poisson_ratio)

        def on_limit(limit: float, slope: float) -> fem.Fixed:
            return fem.Fixed(-(limit + slope * datum) / (modulus + slope), mean_gain=modulus / (modulus + slope))

        def start(points: Array) -> Array:
            return np.asarray(
                polyval(model.cylindrical(points)[0] / shell.outer_radius, shell.initial_temperature) - datum
            )

        return fem.Conduction(
            conductivity=shell.conductivity,
            heat_capacity=shell.density * shell.specific_heat,
            boundaries={"inner": on_limit(*shell.inner_stress), "outer": on_limit(*shell.outer_stress)},
            initial_temperature=start,
            weight=model.weight,
        )

    def exact(self, field: str, points: Array, t: float) -> Exact:
        return exact_stress(self.constants, field, points, t) if field in STRESSES else super().exact(field, points, t)

    def estimate(self, field: str, place: Triple, t: Array) -> Estimate:
        if field in ("inner_fluid_temperature", "outer_fluid_temperature"):
            fluid: Estimate = getattr(self.constants, field)(t)
            return fluid
        return (
            estimate_stress(self.constants, field, *place[:2], t)
            if field in STRESSES
            else super().estimate(field, place, t)
        )

    def layers(self, t: float) -> dict[str, float]:
        shell = self.constants
        age = min(t or math.inf, 1 / shell.growth_rate if shell.growth_rate else math.inf)
        return dict.fromkeys(("inner", "outer"), min(math.sqrt(shell.diffusivity * age), shell.outer_radius))

    def check_times(self, times: Sequence[float]) -> None:
        if np.isinf(times).any() and not self.constants.settles:
            raise ValueError("times holds inf, but with these stress limits the temperature never settles; remove inf")
        if self.constants.growth_rate * max((t for t in times if t < math.inf), default=0) > 300:
            raise ValueError(
                f"the temperature grows as exp({self.constants.growth_rate:.3g} t) and overflows; choose earlier times"
            )

    def groups(self) -> dict[str, float]:
        shell = self.constants
        slopes = {
            f"c{k}": -s[1] / shell.thermal_modulus + 0.0 for k, s in ((1, shell.inner_stress), (2, shell.outer_stress))
        }
        return {"radius_ratio": shell.outer_radius / shell.inner_radius} | slopes

    def derived(
        self, model: Model, mesh: Mesh, temperatures: list[Array], names: tuple[str, ...]
    ) -> dict[str, list[DerivedField]]:
        return computed_stresses(self.constants, model, mesh, temperatures, names, Loading())

    def fourier(self, t: float) -> float:
        return self.constants.diffusivity * t / self.constants.outer_radius**2

    def warnings(self) -> list[str]:
        if self.constants.starts_on_limits:
            return []
        return [
            "The start does not meet the stress limits, so the wall temperatures jump at t = 0⁺ and the fluid "
            "temperatures are unbounded as t → 0."
        ]
