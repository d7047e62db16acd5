"""The body and the cells as `model.json` states them, for a solver that makes a grid of its own."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from verify.problems.domain import ANGLES, Domain
from verify.problems.meshing import MeshPlan
from verify.problems.models import Model

_MOST_EVEN_CELLS = {1: 4000, 2: 100, 3: 20}  # in a region on level 0, by the number of directions that have walls
_ROUND_UP = 1e-6  # a count that is above a whole number by less is that number


def body_and_grid(domain: Domain, model: Model, plan: MeshPlan, level: int, one_layer: bool) -> dict[str, Any]:
    names = _names(model)
    extent, grid = {}, {}
    for direction, name in names.items():
        lines = plan.lines(domain, direction, level, one_layer=one_layer)
        extent[name] = [float(lines[0]), float(lines[-1])]
        counts = _even_counts(domain, plan, direction, level) if direction in domain.bounds else [lines.size - 1]
        grid[name] = {"cells": sum(counts), "cells_by_region": counts, "graded_lines": lines.tolist()}
    walls = {wall: {"direction": names[side.direction], "at": side.place} for wall, side in domain.walls.items()}
    layers = {"direction": names[domain.across], "at": list(domain.interfaces)}
    return {"body": {"shape": domain.shape, "extent": extent, "interfaces": layers, "walls": walls}, "grid": grid}


def _names(model: Model) -> dict[str, str]:
    """A straight direction is called as in the expressions. Beside an angle, the radius is r."""
    if ANGLES.keys() & model.directions:
        return {direction: direction for direction in model.directions}
    axes = {direction: model.axes.index("xyz".index(direction.replace("r", "x"))) for direction in model.directions}
    return {direction: "xyz"[axes[direction]] for direction in sorted(axes, key=axes.__getitem__)}


def _even_counts(domain: Domain, plan: MeshPlan, direction: str, level: int) -> list[int]:
    """For each region, as many equal cells as make them no deeper than the least of the graded ones."""
    lines, counts = plan.lines(domain, direction, 0), []
    for low, high in pairwise(domain.edges if direction == domain.across else domain.bounds[direction]):
        least = np.diff(lines[(lines >= low) & (lines <= high)]).min()
        counts.append(min(math.ceil((high - low) / least - _ROUND_UP), _MOST_EVEN_CELLS[len(domain.bounds)]) << level)
    return counts
