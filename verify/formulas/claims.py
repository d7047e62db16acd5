"""Sentences such as "within 1 % for Bi ≥ 2", from a grid of errors."""

import math
from collections.abc import Callable, Mapping
from itertools import product

import numpy as np

from meshes.cells import Array, Mask
from verify.formulas.definition import Axis
from verify.result import Claim

LEVELS = (0.01, 0.05, 0.1)
_MARGIN = 0.99  # for what may lie between the points even of the finer grid

Box = tuple[tuple[int, int], ...]


def claims(axes: Mapping[str, Axis], errors: Array, error_at: Callable[[tuple[int, ...]], float]) -> list[Claim]:
    """`errors` is on the grid of half the sweep's spacing, NaN where `error_at` has yet to be asked."""
    found = []
    for level in LEVELS:
        while box := _largest_box(~(errors > _MARGIN * level)):
            rim = [index for index in _rim(box) if np.isnan(errors[index])]
            for index in rim:
                errors[index] = error_at(index)
            if all(errors[index] <= _MARGIN * level for index in rim):
                break
        found.append(_claim(level, axes, box))
    return found


def _largest_box(good: Mask) -> Box:
    """First and last index on each axis, of the largest box of whole cells in which every point is good."""
    if good.ndim == 1:
        return _largest_box(np.tile(good, (3, 1)))[1:]
    cells = np.asarray(np.lib.stride_tricks.sliding_window_view(good, (3, 3))[::2, ::2].all(axis=(2, 3)))
    best: Box = ()
    most, heights = 0, np.zeros(cells.shape[1], int)
    for bottom, row in enumerate(cells):
        heights = (heights + 1) * row
        for left in np.flatnonzero(np.diff(heights, prepend=0) > 0).tolist():
            lowest = np.minimum.accumulate(heights[left:])
            areas = lowest * np.arange(1, lowest.size + 1)
            if areas.max() > most:
                most, width = areas.max(), int(areas.argmax())
                best = ((2 * (bottom + 1 - int(lowest[width])), 2 * bottom + 2), (2 * left, 2 * (left + width + 1)))
    return best


def _rim(box: Box) -> list[tuple[int, ...]]:
    inside = product(*(range(first, last + 1) for first, last in box))
    return [index for index in inside if any(k in ends for k, ends in zip(index, box, strict=True))]


def _claim(level: float, axes: Mapping[str, Axis], box: Box) -> Claim:
    opening = f"within {100 * level:g} %"
    if not box:
        return Claim(level=level, ranges=None, text=f"In no part of the swept range is it {opening}.")
    ranges, conditions = {}, []
    for (name, axis), (first, last) in zip(axes.items(), box, strict=True):
        values = axis.values(2)
        low, high = _rounded_inwards(float(values[first]), float(values[last]))
        open_below, open_above = first == 0, last == len(values) - 1
        ranges[name] = (axis.start if open_below else low, axis.stop if open_above else high)
        if open_below != open_above:
            conditions.append(f"{name} ≤ {high:.10g}" if open_below else f"{name} ≥ {low:.10g}")
        elif not open_below:
            conditions.append(f"{low:.10g} ≤ {name} ≤ {high:.10g}")
    where = f"for {' and '.join(conditions)}, among" if conditions else "for all"
    return Claim(level=level, ranges=ranges, text=f"It is {opening} {where} the values compared.")


def _rounded_inwards(low: float, high: float) -> tuple[float, float]:
    def step(value: float) -> float:
        return float(10.0 ** math.floor(math.log10(min(abs(value) / 100 or math.inf, (high - low) / 4))))

    low, high = math.ceil(low / step(low) - 1e-9) * step(low), math.floor(high / step(high) + 1e-9) * step(high)
    return float(f"{low:.10g}"), float(f"{high:.10g}")
