"""Single values from the finite-element model, for it to confirm or to decide."""

from typing import Any

import numpy as np

import fem
from fem.cells import cell_at
from fem.spectrum import slowest_rate
from meshes.cells import ELEMENTS
from verify.problems.base import TEMPERATURE
from verify.problems.models import PLANE
from verify.problems.round import RoundProblem

_CELL, _LEVEL = ELEMENTS["Q4"], 1


def computed_value(problem: RoundProblem[Any], field: str, r: float, phi: float, t: float) -> float:
    mesh = problem.mesh(_CELL, [t], _LEVEL, whole=bool(problem.waves))
    temperature = fem.solve(problem.conduction(PLANE), mesh, [t])[0].temperature
    angle = phi if problem.waves else 0.0
    here = cell_at(mesh, r * np.array([np.cos(angle), np.sin(angle)]))
    value = (
        here.value(temperature)
        if field == TEMPERATURE
        else problem.derived(PLANE, mesh, [temperature])[field][0].within(here)
    )
    return problem.datum(field) + float(value.item())


def computed_root(problem: RoundProblem[Any]) -> float:
    """The square root of the slowest rate of decay, in the problem's own unit of time."""
    rate = slowest_rate(problem.conduction(PLANE), problem.mesh(_CELL, [np.inf], _LEVEL))
    return float(np.sqrt(max(rate, 0) / (problem.fourier(1.0) or 1)))
