"""The rod with an uneven film."""

from functools import cached_property

import numpy as np

from analytic import Rod
from verify.problems.resolution import LengthScale
from verify.problems.round import RoundProblem, RoundResolution
from verify.problems.statement import PHI, ZERO, FilmWall, Load, R, Region, Statement
from verify.problems.symmetry import Symmetry
from verify.text.terms import Term, call, polynomial, total

_STRONG = 0.2  # of the largest harmonic on the surface; the mesh follows those above it


class RodResolution(RoundResolution[Rod]):
    def layers(self, t: float) -> dict[str, float]:
        return {"outer": self.body.radius / max(self.symmetry.waves, 1)}

    def length_scales(self, t: float) -> list[LengthScale]:
        power = max((j for _, j, _ in self.body.source_terms()), default=0)
        source = LengthScale("the source", self.body.radius / max(power / 2, 1), self.domain.walls["outer"])
        return [*super().length_scales(t), source]

    def _centre_grading(self, order: int) -> float:
        """A term rʲ cos Nφ that is no polynomial in x and y limits the order to j + 2, unless the centre is graded."""
        lobes = self.body.lobes
        rough = [j for n, j, _ in self.body.source_terms() if j < n * lobes or (j - n * lobes) % 2]
        return max([1.0, *((order + 1.5) / (j + 2) for j in rough)])


class RodProblem(RoundProblem[Rod]):
    keys = Rod
    resolution_type = RodResolution
    description = (
        "A solid rod with heat sources is cooled by a film whose coefficient varies round it. The exact solution is "
        "the Fourier series of T. Kh. Sedelnikov (1956), with its coefficients from a continued fraction."
    )
    heat_flow_sign = 1

    @cached_property
    def statement(self) -> Statement:
        rod = self.constants
        source = total(
            polynomial(coefficients, R / rod.radius) * call("cos", PHI * (n * rod.lobes))
            for n, coefficients in enumerate((rod.source, *rod.source_cos[1:]))
        )
        film = call("cos", PHI * rod.lobes) * rod.film_swing + rod.film_coefficient
        region = Region(Term(rod.conductivity), ZERO, Term(rod.fluid_temperature), Load(source))
        return Statement(self.domain, (region,), {"outer": (FilmWall(film, Load.of(rod.fluid_temperature)),)})

    @cached_property
    def symmetry(self) -> Symmetry:
        rod = self.constants
        # A film that nearly vanishes somewhere leaves a narrow hot spot there, which takes many harmonics.
        amplitudes = np.abs(rod.amplitudes()[0][1:])
        strong = np.flatnonzero(amplitudes > _STRONG * amplitudes.max())
        waves = rod.lobes * int(max(strong.max(initial=-1) + 1, len(rod.source_cos) - 1))
        return Symmetry(self.domain, [(rod.lobes, 1.0, 0.0)] if waves else [], waves)

    def groups(self) -> dict[str, float]:
        return {"Bi": self.constants.biot, "swing_ratio": self.constants.film_swing / self.constants.film_coefficient}
