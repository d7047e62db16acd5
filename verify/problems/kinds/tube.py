"""The heated tube."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from analytic import Tube
from analytic.expression import parse
from fem.model import Mechanics
from verify.problems.round import RoundProblem, RoundResolution
from verify.problems.statement import PHI, FluxWall, Load, Region, Statement, cooled_by, heat_capacity
from verify.problems.stress import STRESSES, StressedSolution
from verify.problems.symmetry import Symmetry, fourier_series
from verify.result import TEMPERATURE
from verify.text.terms import Term, tabulated

_STRONG = 0.1  # of a profile's largest harmonic; the weaker ones belong to its corners
_SAME_FLUX = 1e-9  # relative; a smaller jump in a profile is round-off


class TubeResolution(RoundResolution[Tube]):
    @property
    def corners(self) -> tuple[float, ...]:
        return self.body.spectrum.corners if self.body.spectrum else ()

    @property
    def highest_order(self) -> float:
        """Harmonics of the flux that fall as n^(−σ) leave the temperature with σ + 1 derivatives in L2."""
        return self.body.spectrum.smoothness + 1 if self.body.spectrum else math.inf

    def layers(self, t: float) -> dict[str, float]:
        return {"outer": min(self.statement.depth(t), self.domain.outer / max(self.symmetry.waves, 1))}


class TubeProblem(RoundProblem[Tube]):
    keys = Tube
    resolution_type = TubeResolution
    description = (
        "An infinite tube starts at the temperature of the fluid inside it and takes a heat flux on its outer wall. "
        "The exact solution is the eigenfunction series of J. Taler (1978, 1979), or the inverse of its Laplace "
        "transform where the series is slow or cancels."
    )
    heat_flow_sign = 1

    @cached_property
    def statement(self) -> Statement:
        tube = self.constants
        capacity = heat_capacity(tube.density, tube.specific_heat)
        region = Region(Term(tube.conductivity), capacity, Term(tube.fluid_temperature))
        inner = cooled_by(tube.film_coefficient, Load.of(tube.fluid_temperature))
        outer = FluxWall(Load(_flux(tube), tube.flux_history))
        return Statement(self.domain, (region,), {"inner": inner, "outer": (outer,)}, mechanics=_mechanics(tube))

    @cached_property
    def solution(self) -> StressedSolution[Tube]:
        if not self.constants.youngs_modulus:
            return StressedSolution(self.constants, self.domain)
        # Under a uniform flux there is no shear, and the three normal stresses say all.
        stresses = STRESSES if self.symmetry.waves else STRESSES[:3]
        return StressedSolution(self.constants, self.domain, (TEMPERATURE, *stresses))

    @cached_property
    def symmetry(self) -> Symmetry:
        harmonics = self.constants.harmonics
        sizes = {n: math.hypot(cos, sin) for n, cos, sin in harmonics if n}
        least = _STRONG * max(sizes.values(), default=0) if self.constants.spectrum else 0
        return Symmetry(self.domain, harmonics, max((n for n, size in sizes.items() if size >= least), default=0))

    def warnings(self) -> list[str]:
        before, after, front = self.constants.flux([np.pi, -np.pi, 0])
        jumps = abs(before - after) > _SAME_FLUX * max(abs(before), abs(front))
        if jumps and isinstance(self.constants.flux_profile, str):
            return ["In flux_profile, phi runs from −π to π, and the flux jumps where those two meet."]
        return []

    def check_times(self, times: Sequence[float]) -> None:
        if self.constants.film_coefficient == 0 and math.inf in times:
            raise ValueError("times holds inf, but with film_coefficient = 0 there is no steady state; remove inf")
        self.constants.require_times(times)

    def groups(self) -> dict[str, float]:
        return {"Bi": self.constants.biot, "radius_ratio": self.domain.outer / self.domain.inner}

    def fourier(self, t: float) -> float | None:
        return None if self.steady_only else self.statement.diffusivity() * t / self.domain.inner**2


def _flux(tube: Tube) -> Term:
    """The flux into the outer wall, for φ from −π to π."""
    profile = tube.flux_profile
    if profile is None:
        return fourier_series(tube.harmonics)
    if isinstance(profile, str):
        return Term(parse(profile, ["phi"], "flux_profile").tree)
    # The table repeats, and may begin at any angle.
    first_turn = profile[0][0] // 360
    points = [(math.radians(at) + 2 * math.pi * (turn - first_turn), q) for turn in range(-2, 2) for at, q in profile]
    angles = [angle for angle, _ in points]
    return tabulated(points[np.searchsorted(angles, -math.pi) - 1 : np.searchsorted(angles, math.pi, "right") + 1], PHI)


def _mechanics(tube: Tube) -> Mechanics | None:
    if tube.youngs_modulus is None or tube.poisson_ratio is None or tube.thermal_expansion is None:
        return None
    elastic = tube.youngs_modulus, tube.poisson_ratio, tube.thermal_expansion
    pull = tube.inner_pressure * tube.inner_radius**2 / (tube.outer_radius**2 - tube.inner_radius**2)  # on closed ends
    return Mechanics(*elastic, tube.ends, tube.stress_free_temperature or 0.0, tube.inner_pressure, pull)
