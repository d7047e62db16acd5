"""The directions in which a solution varies, and the models and sectors that can therefore stand for the body."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from verify.problems.domain import Domain
from verify.problems.models import DIRECTIONS, Model
from verify.text.terms import Term, call, total

Harmonics = Sequence[tuple[int, float, float]]  # (n, qₙ, sₙ) of a load Σ (qₙ cos nφ + sₙ sin nφ)

_SAME_ANGLE = 2e-5  # radians; as far as five printed digits may put the side of a user's sector
_ROUND_OFF = 1e-12  # of the largest harmonic


def fourier_series(harmonics: Harmonics) -> Term:
    phi = Term("phi")
    return total(call("cos", phi * n) * cos + call("sin", phi * n) * sin for n, cos, sin in harmonics)


@dataclass(frozen=True)
class Symmetry:
    domain: Domain
    harmonics: Harmonics = ()
    waves: int = 0  # the highest angular wavenumber that matters
    is_irregular: bool = False  # whether the solution varies with the angle in a way that no harmonics describe

    @property
    def varies(self) -> set[str]:
        """The directions in which the solution varies."""
        return {*self.domain.bounds, "phi"} if self.waves or self.is_irregular else {*self.domain.bounds}

    @property
    def models(self) -> dict[str, Model]:
        """The models that extend in all of those directions."""
        return {model.name: model for model in self.domain.models if self.varies <= {*model.directions}}

    @property
    def usual_model(self) -> Model:
        return next(model for model in self.models.values() if model.dimension > 1)

    def model(self, name: str) -> Model:
        if name in self.models:
            return self.models[name]
        lacking = [min(self.varies - {*model.directions}) for model in self.domain.models if model.name == name]
        reason = f"the solution varies {DIRECTIONS[lacking[0]]}" if lacking else f"the body is a {self.domain.shape}"
        raise ValueError(f"{reason}, so the model cannot be {name}; use {' or '.join(self.models)}")

    def is_mirror(self, angle: float) -> bool:
        """Whether the line through the centre at this angle is a line of symmetry."""
        odd = (_odd_part(n, cos, sin, angle) / (n * math.hypot(cos, sin)) for n, cos, sin in self.harmonics if n)
        return not self.is_irregular and max(odd, default=0) < _SAME_ANGLE

    def sector(self) -> tuple[float, float] | None:
        """Two neighbouring lines of symmetry of a solution with waves, if there are any."""
        uneven = [harmonic for harmonic in self.harmonics if harmonic[0]]
        largest = max(math.hypot(cos, sin) for _, cos, sin in uneven)
        width = math.pi / math.gcd(*(n for n, _, _ in uneven))
        n, cos, sin = uneven[0]
        for crest in (math.atan2(sin, cos) + math.pi * np.arange(n)) / n:
            if all(_odd_part(*harmonic, crest) < _ROUND_OFF * largest for harmonic in uneven):
                return crest, crest + width
        return None


def _odd_part(n: int, cos: float, sin: float, angle: float) -> float:
    """The amplitude of the part of a harmonic that is odd about this angle."""
    return abs(sin * math.cos(n * angle) - cos * math.sin(n * angle))
