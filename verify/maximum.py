"""The highest value of a function, by zooming in on a grid."""

from collections.abc import Callable, Sequence

import numpy as np

from meshes.cells import Array

Range = tuple[float, float]
ANYWHERE = (-np.inf, np.inf)


def locate_maximum(
    height: Callable[..., Array], lines: Sequence[Array], bounds: Sequence[Range], zooms: int, points: int = 13
) -> list[float]:
    """The place of the maximum. The first grid has evenly spaced `lines`, and `height` takes a flat array for each.

    Each later grid has so many `points` a side, and reaches from the best place to its neighbours on the grid before.
    """
    steps, spacings = np.linspace(-1, 1, points), np.array([np.ptp(line) / max(len(line) - 1, 1) for line in lines])
    for _ in range(zooms + 1):
        within = (np.unique(np.clip(line, *ends)) for line, ends in zip(lines, bounds, strict=True))
        grid = np.reshape(np.meshgrid(*within), (len(lines), -1))
        best: list[float] = grid[:, height(*grid).argmax()].tolist()
        lines = [x + spacing * steps for x, spacing in zip(best, spacings, strict=True)]
        spacings *= steps[1] - steps[0]
    return best
