"""Studies of the error in time, alone or together with that in space."""

import math
from collections.abc import Sequence
from dataclasses import replace

import fem
from fem.assembly import assemble
from fem.solution import round_off
from fem.stepping import METHODS, longest_step, march
from meshes import Mesh
from meshes.cells import Array
from verify.cases.case import Case
from verify.diagnose.explain import explained
from verify.judge.norms import Field, cell_size, measure, rms
from verify.judge.series import RefinementSeries
from verify.judge.time_steps import against_zero
from verify.progress import log
from verify.result import TEMPERATURE, Placement, Study
from verify.sources.solver.model import conduction

_FIRST_STEPS = 16
_USUAL_LEVELS, _MOST_LEVELS = 4, 8


def transient_times(case: Case) -> list[float]:
    times = [t for t in case.times if 0 < t < math.inf]
    if not times:
        raise ValueError("a time-stepping method needs a finite time above 0 among times")
    return times


def refine_time(case: Case, method: str, mesh: Mesh, element: str, placement: Placement) -> list[Study]:
    """Halve the step on one mesh, against the solution that is exact in time on the same mesh."""
    model = conduction(case.problem, case.model)
    times = transient_times(case)
    scheme = METHODS[method]
    system = assemble(model, mesh)
    found = []
    for t, limit in zip(times, fem.solve(model, mesh, times), strict=True):
        log.info("%s %s: %s to t = %g", case.name, element, scheme.title, t)
        series = RefinementSeries(case.problem, TEMPERATURE, t, scheme.order, "time", placement=placement)
        while _wants_another_level(series, case.options.levels):
            steps = _FIRST_STEPS << len(series.fields)
            error = march(system, scheme, t, steps) - limit.temperature
            noise = limit.round_off * rms(limit.temperature)
            series.add(_field(case, mesh, error, noise, longest_step(system, t, steps)), against_zero(series))
        found.append(series)
    note = "The error is measured against the solution that is exact in time on the same mesh."
    studies = [series.study(case.name, element, [note]).model_copy(update={"method": method}) for series in found]
    return explained(found, studies)


def _field(case: Case, mesh: Mesh, values: Array, noise: float, step: float) -> Field:
    return Field(case.nodes(mesh), values, cell_size(mesh), noise, mesh, model=case.model, time_step=step)


def _wants_another_level(series: RefinementSeries, levels: int | None) -> bool:
    count = len(series.fields)
    if levels or count < _USUAL_LEVELS:
        return count < (levels or _USUAL_LEVELS)
    above_floor = series.measurements[-1].errors["L2"] > series.measurements[-1].floors["L2"]
    return count < _MOST_LEVELS and above_floor and series.judge().verdict != "pass"


def refine_together(case: Case, method: str, meshes: Sequence[Mesh], element: str, placement: Placement) -> list[Study]:
    """Refine the step with the mesh, against the exact solution, and say which of the two errors is the larger."""
    model = conduction(case.problem, case.model)
    times = transient_times(case)
    scheme = METHODS[method]
    order = min(scheme.order, meshes[0].order + 1)
    found = [RefinementSeries(case.problem, TEMPERATURE, t, order, "combined", placement=placement) for t in times]
    for mesh in meshes:
        log.info("%s %s: %s on %s unknowns", case.name, element, scheme.title, f"{len(mesh.points):,}")
        system = assemble(model, mesh)
        steps = round(_FIRST_STEPS * cell_size(meshes[0]) / cell_size(mesh))
        for series in found:
            state = march(system, scheme, series.time, steps)
            noise = round_off(system, state, series.time) * rms(state)
            series.add(_field(case, mesh, state, noise, longest_step(system, series.time, steps)))
    studies = []
    for series, limit in zip(found, fem.solve(model, meshes[-1], times), strict=True):
        finest = series.fields[-1]
        in_space = measure(replace(finest, values=limit.temperature), series.exact).errors["L2"]
        in_time = measure(replace(finest, values=finest.values - limit.temperature), against_zero(series)).errors["L2"]
        larger = "time" if in_time > in_space else "space"
        note = f"The error in {larger} dominates at the end: {in_time:.2e} in time, {in_space:.2e} in space."
        study = series.study(case.name, element, [note])
        studies.append(study.model_copy(update={"method": method, "dominant_error": larger}))
    return explained(found, studies)
