"""The rod with an uneven film."""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval

import fem
from analytic import Rod
from meshes.cells import Array
from verify.problems.base import LengthScale
from verify.problems.models import Model
from verify.problems.round import RoundProblem


class RodProblem(RoundProblem[Rod]):
    keys = Rod

    @property
    def steady_only(self) -> bool:
        return True

    def conduction(self, model: Model) -> fem.Conduction:
        rod = self.constants

        def source(points: Array) -> Array:
            r, phi, _ = model.cylindrical(points)
            scaled, angle = r / rod.radius, rod.lobes * phi
            polynomials = enumerate((rod.source, *rod.source_cos[1:]))
            return np.asarray(sum(polyval(scaled, terms) * np.cos(n * angle) for n, terms in polynomials if terms))

        def film(points: Array) -> Array:
            return np.asarray(rod.film_coefficient + rod.film_swing * np.cos(rod.lobes * model.cylindrical(points)[1]))

        return fem.Conduction(rod.conductivity, {"outer": fem.Robin(film)}, source=source, weight=model.weight)

    @property
    def waves(self) -> int:
        # A film that nearly vanishes somewhere leaves a narrow hot spot there, which takes many harmonics.
        amplitudes = np.abs(self.constants.amplitudes()[0][1:])
        strong = np.flatnonzero(amplitudes > 0.2 * amplitudes.max())
        return self.constants.lobes * int(max(strong.max(initial=-1) + 1, len(self.constants.source_cos) - 1))

    def layers(self, t: float) -> dict[str, float]:
        return {"outer": self.constants.radius / max(self.waves, 1)}

    def length_scales(self, t: float) -> list[LengthScale]:
        power = max(j for _, j, _ in [(0, 0, 0.0), *self.constants.source_terms()])
        return [
            *super().length_scales(t),
            LengthScale("the source", self.constants.radius / max(power / 2, 1), self.domain.walls["outer"]),
        ]

    @property
    def film_wall(self) -> str:
        return "outer"

    def film_flux(self, phi: Array, rise: Array) -> Array:
        rod = self.constants
        return (rod.film_coefficient + rod.film_swing * np.cos(rod.lobes * phi)) * rise

    def is_mirror(self, angle: float) -> bool:
        return not self.waves or abs(math.sin(self.constants.lobes * angle)) < 2e-5 * self.constants.lobes

    def sector(self) -> tuple[float, float]:
        return 0.0, math.pi / self.constants.lobes

    def groups(self) -> dict[str, float]:
        return {"Bi": self.constants.biot, "swing_ratio": self.constants.film_swing / self.constants.film_coefficient}

    def _centre_grading(self, order: int) -> float:
        # A term rʲ cos Nφ that is no polynomial in x and y limits the order to j + 2, unless the centre is graded.
        rod = self.constants
        rough = [j for n, j, _ in rod.source_terms() if j < n * rod.lobes or (j - n * rod.lobes) % 2]
        return max([1.0, *((order + 1.5) / (j + 2) for j in rough)])
