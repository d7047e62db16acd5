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


@dataclass(frozen=True)
class Refinement:
    h: list[float]
    """Sizes that shrink by the largest ratios. A pass must hold with these."""
    slowest: list[float]
    """Sizes that shrink by the smallest ratios where the solution varies. A failure must hold with these."""
    ratios: dict[str, float]
    """By direction, over the last two refinements."""

    @property
    def is_uneven(self) -> bool:
        return not np.allclose(self.h[-3:], self.slowest[-3:], rtol=1e-9, atol=0)

    def __str__(self) -> str:
        return " and ".join(
            f"{ratio:.3g} in {direction}" + " (never refined)" * (ratio < 1.01)
            for direction, ratio in self.ratios.items()
        )


def refinement(spacings: Sequence[Mapping[str, float]], varies: Collection[str]) -> Refinement:
    """The spacings run from coarse to fine."""
    directions = [name for name in spacings[-1] if all(name in spacing for spacing in spacings)]
    leading, largest, smallest = directions, [], []
    for coarse, fine in pairwise(spacings):
        logs = {name: math.log(coarse[name] / fine[name]) for name in directions}
        most = max(logs.values())
        leading = [name for name in directions if logs[name] >= min(_ALIKE * most, most)]
        largest.append(fmean(logs[name] for name in leading))
        smallest.append(min(largest[-1] if name in leading else logs[name] for name in directions if name in varies))
    finest, last = geometric_mean(spacings[-1][name] for name in leading), spacings[-3:]
    h, slowest = ([finest * math.exp(sum(logs[k:])) for k in range(len(spacings))] for logs in (largest, smallest))
    ratios = {name: (last[0][name] / last[-1][name]) ** (1 / max(len(last) - 1, 1)) for name in directions}
    return Refinement(h, slowest, ratios)
