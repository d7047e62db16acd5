"""The shell, heated as fast as its stress limits allow."""

import math
from collections.abc import Sequence
from functools import cached_property

from analytic import Estimate, Shell
from fem.model import Mechanics
from meshes.cells import Array
from verify.problems.domain import Triple
from verify.problems.round import RoundProblem, RoundResolution
from verify.problems.statement import R, Region, Statement, StressLimitWall, heat_capacity
from verify.problems.stress import StressedSolution
from verify.text.terms import Term, polynomial

_LARGEST_EXPONENT = 300  # of a mode that grows; the squares in a norm overflow a little beyond it


class ShellResolution(RoundResolution[Shell]):
    def layers(self, t: float) -> dict[str, float]:
        """A mode that grows keeps the layers as thin as they are after one of its own times."""
        age = min(self.statement.age(t), 1 / self.body.growth_rate if self.body.growth_rate else math.inf)
        return dict.fromkeys(self.domain.walls, min(self.statement.depth(age), self.domain.outer))


class ShellProblem(RoundProblem[Shell]):
    keys = Shell
    resolution_type = ShellResolution
    description = (
        "A cylindrical shell is heated from both sides so that the stress at each wall, Eα/(1 − ν) times the mean "
        "temperature less the wall's, stays on its limit. The exact solution is that of B. Mokrski's problem, with "
        "every mode's coefficient taken from the Laplace transform."
    )
    evident_keys = frozenset({"target_temperature"})

    @cached_property
    def statement(self) -> Statement:
        shell = self.constants
        modulus = shell.youngs_modulus * shell.thermal_expansion / (1 - shell.poisson_ratio)
        start = polynomial(shell.initial_temperature, R / shell.outer_radius)
        region = Region(Term(shell.conductivity), heat_capacity(shell.density, shell.specific_heat), start)
        inner, outer = (StressLimitWall(modulus, *limit) for limit in (shell.inner_stress, shell.outer_stress))
        mechanics = Mechanics(shell.youngs_modulus, shell.poisson_ratio, shell.thermal_expansion)
        return Statement(self.domain, (region,), {"inner": (inner,), "outer": (outer,)}, mechanics=mechanics)

    @cached_property
    def solution(self) -> "ShellSolution":
        return ShellSolution(self.constants, self.domain)

    def check_times(self, times: Sequence[float]) -> None:
        if math.inf in times and not self.constants.settles:
            raise ValueError("times holds inf, but with these stress limits the temperature never settles; remove inf")
        rate = self.constants.growth_rate
        if any(rate * t > _LARGEST_EXPONENT for t in times if t < math.inf):
            raise ValueError(f"the temperature grows as exp({rate:.3g} t) and overflows; choose earlier times")

    def groups(self) -> dict[str, float]:
        shell = self.constants
        c1, c2 = (0.0 - slope / shell.thermal_modulus for _, slope in (shell.inner_stress, shell.outer_stress))
        return {"radius_ratio": shell.outer_radius / shell.inner_radius, "c1": c1, "c2": c2}

    def fourier(self, t: float) -> float:
        return self.statement.diffusivity() * t / self.domain.outer**2

    def warnings(self) -> list[str]:
        if self.constants.starts_on_limits:
            return []
        return [
            "The start does not meet the stress limits, so the wall temperatures jump at t = 0⁺ and the fluid "
            "temperatures are unbounded as t → 0."
        ]


class ShellSolution(StressedSolution[Shell]):
    def estimate(self, field: str, place: Triple, t: Array) -> Estimate:
        if field == "inner_fluid_temperature":
            return self.body.inner_fluid_temperature(t)
        if field == "outer_fluid_temperature":
            return self.body.outer_fluid_temperature(t)
        return super().estimate(field, place, t)
