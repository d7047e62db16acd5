"""Single values from the finite-element model, for it to confirm or to decide."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

import fem
from fem.cells import cell_at
from fem.solution import slowest_rate
from meshes.cells import ELEMENTS, elements
from verify.problems.base import Problem
from verify.problems.models import PLANE
from verify.result import TEMPERATURE
from verify.sources.solver.model import computed_stresses, conduction

_CELL, _LEVEL = ELEMENTS["Q4"], 1


def computed_value(problem: Problem, field: str, place: Sequence[float], t: float) -> float:
    """The value of a field at a place that is given in the body's own coordinates."""
    if not problem.resolution.corners:
        return _value(problem, field, place, t, 1)
    # On a corner of the flux, the error of any element falls only as its width does, so it is extrapolated away.
    return 2 * _value(problem, field, place, t, 4) - _value(problem, field, place, t, 2)


def _value(problem: Problem, field: str, place: Sequence[float], t: float, narrower: int) -> float:
    model, domain = problem.symmetry.usual_model, problem.domain
    cell, level = (_CELL, _LEVEL) if model.dimension == 2 else (elements(3)["Q2"], _LEVEL + 1)
    plan = problem.resolution.mesh_plan(cell, [t], whole=bool(problem.symmetry.waves))
    mesh = replace(plan, around=plan.around * narrower).build(domain, model, cell, level)
    temperature = fem.solve(conduction(problem, model), mesh, [t])[0].temperature
    coordinates = zip(domain.directions, place, strict=False)
    point = domain.points(*(x if name in problem.symmetry.varies else 0.0 for name, x in coordinates))
    here = cell_at(mesh, point[list(model.axes)])
    if field == TEMPERATURE:
        value = here.value(temperature)
    else:
        value = computed_stresses(problem, model, mesh, [temperature], [field])[0][0].within(here)
    return problem.solution.datum(field) + float(value.item())


def computed_root(problem: Problem) -> float:
    """The square root of the slowest rate of decay, in the problem's own unit of time."""
    rate = slowest_rate(conduction(problem, PLANE), problem.resolution.mesh(_CELL, [np.inf], _LEVEL))
    return float(np.sqrt(max(rate, 0) / (problem.fourier(1.0) or 1)))
