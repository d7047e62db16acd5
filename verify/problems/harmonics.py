"""A flux Σ (qₙ cos nφ + sₙ sin nφ), given as its (n, qₙ, sₙ): its values and its symmetry."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from meshes.cells import Array
from verify.problems.models import Model

Harmonics = Sequence[tuple[int, float, float]]


def flux(harmonics: Harmonics, model: Model) -> Callable[[Array], Array]:
    def at(points: Array) -> Array:
        _, phi, _ = model.cylindrical(points)
        return sum((q * np.cos(n * phi) + s * np.sin(n * phi) for n, q, s in harmonics), 0 * phi)

    return at


def is_mirror(harmonics: Harmonics, angle: float) -> bool:
    odd = (
        abs(s * math.cos(n * angle) - q * math.sin(n * angle)) / (n * math.hypot(q, s)) for n, q, s in harmonics if n
    )
    return max(odd, default=0) < 2e-5


def sector(harmonics: Harmonics) -> tuple[float, float] | None:
    """Two neighbouring lines of symmetry, if there are any."""
    uneven = [harmonic for harmonic in harmonics if harmonic[0]]
    (n, q, s), largest = uneven[0], max(math.hypot(q, s) for _, q, s in uneven)
    width = math.pi / math.gcd(*(harmonic[0] for harmonic in uneven))
    for crest in (math.atan2(s, q) + math.pi * np.arange(n)) / n:
        if all(abs(cos * math.sin(m * crest) - sin * math.cos(m * crest)) < 1e-12 * largest for m, cos, sin in uneven):
            return crest, crest + width
    return None
