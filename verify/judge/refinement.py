"""The ratios by which a series of meshes was really refined."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, geometric_mean

import numpy as np

# A direction whose ratio is within this power of the largest counts as refined alike. Meshes that are made anew for
# each level scatter as much while they have only a few cells across a wall.
_ALIKE = 0.75
_UNREFINED = 1.01  # a ratio below this is only the scatter of the measured spacing
_ROUND_OFF = 1e-9  # relative; sizes that are this close came from the same ratios


@dataclass(frozen=True)
class Refinement:
    h: list[float]  # sizes that shrink by the largest ratios; a pass must hold with these
    slowest: list[float]
    """Sizes that shrink by the smallest ratios where the solution varies. A failure must hold with these."""
    ratios: dict[str, float]  # the mean ratio of the last two refinements in each direction

    @property
    def is_uneven(self) -> bool:
        return not np.allclose(self.h[-3:], self.slowest[-3:], rtol=_ROUND_OFF, atol=0)

    @property
    def unrefined(self) -> list[str]:
        return [direction for direction, ratio in self.ratios.items() if ratio < _UNREFINED]

    def __str__(self) -> str:
        return " and ".join(
            f"{ratio:.3g} in {name} (never refined)" if name in self.unrefined else f"{ratio:.3g} in {name}"
            for name, ratio in self.ratios.items()
        )


def refinement(spacings: Sequence[Mapping[str, float]], varies: Collection[str]) -> Refinement:
    """The spacings run from coarse to fine."""
    directions = [name for name in spacings[-1] if all(name in spacing for spacing in spacings)]
    leading = directions
    largest, smallest = [], []
    for coarse, fine in pairwise(spacings):
        logs = {name: math.log(coarse[name] / fine[name]) for name in directions}
        most = max(logs.values())
        leading = [name for name in directions if logs[name] >= min(_ALIKE * most, most)]
        largest.append(fmean(logs[name] for name in leading))
        smallest.append(min(largest[-1] if name in leading else logs[name] for name in directions if name in varies))
    finest = geometric_mean(spacings[-1][name] for name in leading)
    h, slowest = ([finest * math.exp(sum(logs[k:])) for k in range(len(spacings))] for logs in (largest, smallest))
    last = spacings[-3:]
    ratios = {name: (last[0][name] / last[-1][name]) ** (1 / max(len(last) - 1, 1)) for name in directions}
    return Refinement(h, slowest, ratios)
