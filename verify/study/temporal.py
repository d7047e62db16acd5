"""Studies of the error in time, alone or together with that in space."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

import fem
from fem.assembly import assemble
from fem.solve import round_off
from fem.stepping import METHODS, longest_step, march
from meshes import Mesh
from meshes.cells import Array
from verify.errors import InputError
from verify.inputs.case import Case
from verify.problems.base import TEMPERATURE, Exact
from verify.result import Study
from verify.study.assess import Series
from verify.study.explain import explained
from verify.study.measure import Field, Truth, cell_size, measure, rms

log = logging.getLogger("verify")

_FIRST_STEPS = 16
_MOST_LEVELS = 8
_LARGEST_REST = 0.05


def transient_times(case: Case) -> list[float]:
    times = [t for t in case.times if 0 < t < math.inf]
    if not times:
        raise ValueError("a time-stepping method needs a finite time above 0 among times")
    return times


def refine_time(case: Case, method: str, mesh: Mesh, element: str) -> list[Study]:
    """Halve the step on one mesh, against the solution that is exact in time on the same mesh."""
    model, times, scheme = case.problem.model(), transient_times(case), METHODS[method]
    system, h, found = assemble(model, mesh), cell_size(mesh), []
    for t, limit in zip(times, fem.solve(model, mesh, times), strict=True):
        log.info("%s %s: %s to t = %g", case.name, element, scheme.title, t)
        series = Series(case.problem, TEMPERATURE, t, scheme.order, "time")
        while _wants_another_level(series, case.options.levels):
            steps = _FIRST_STEPS << len(series.fields)
            error = march(system, scheme, t, steps) - limit.temperature
            noise = limit.round_off * rms(limit.temperature)
            series.add(
                Field(mesh.points, error, h, noise, mesh, time_step=longest_step(system, t, steps)), _nothing(series)
            )
        found.append(series)
    note = "The error is measured against the solution that is exact in time on the same mesh."
    return _named(explained(found, [series.study(case.name, element, [note]) for series in found]), method)


def _wants_another_level(series: Series, levels: int | None) -> bool:
    count = len(series.fields)
    if levels or count < 4:
        return count < (levels or 4)
    above_floor = series.measurements[-1].errors["L2"] > series.measurements[-1].floors["L2"]
    return count < _MOST_LEVELS and above_floor and series.judge().verdict != "pass"


def refine_together(case: Case, method: str, meshes: Sequence[Mesh], element: str) -> list[Study]:
    """Refine the step with the mesh, against the exact solution, and say which of the two errors is the larger."""
    model, times, scheme = case.problem.model(), transient_times(case), METHODS[method]
    found = [Series(case.problem, TEMPERATURE, t, min(scheme.order, meshes[0].order + 1), "combined") for t in times]
    for mesh in meshes:
        log.info("%s %s: %s on %s unknowns", case.name, element, scheme.title, f"{len(mesh.points):,}")
        system, h = assemble(model, mesh), cell_size(mesh)
        steps = round(_FIRST_STEPS * cell_size(meshes[0]) / h)
        for series in found:
            state = march(system, scheme, series.time, steps)
            noise = round_off(system, state, series.time) * rms(state)
            series.add(Field(mesh.points, state, h, noise, mesh, time_step=longest_step(system, series.time, steps)))
    studies = []
    for series, limit in zip(found, fem.solve(model, meshes[-1], times), strict=True):
        finest = series.fields[-1]
        in_space = measure(replace(finest, values=limit.temperature), series.truth).errors["L2"]
        in_time = measure(replace(finest, values=finest.values - limit.temperature), _nothing(series)).errors["L2"]
        larger = "time" if in_time > in_space else "space"
        note = f"The error in {larger} dominates at the end: {in_time:.2e} in time, {in_space:.2e} in space."
        studies.append(series.study(case.name, element, [note]).model_copy(update={"dominant_error": larger}))
    return _named(explained(found, studies), method)


def judge_time_steps(series: Series, fields: Sequence[Field], case: str, notes: list[str]) -> Study:
    """Another solver's results on one mesh, from the longest step to the shortest.

    If the mesh is fine enough, their errors show the order. Otherwise the mesh error hides it, and the differences
    between one step and the next are judged instead, in which the mesh error cancels.
    """
    series.refinement, first = "time", fields[0]
    aligned = []
    for one in fields:
        distance, where = KDTree(one.points).query(first.points)
        if len(one.points) != len(first.points) or distance.max() > 1e-3 * first.h:
            raise InputError(f"{one.source}: with --time-steps it must be on the same mesh as {first.source}")
        aligned.append(replace(one, points=first.points, values=one.values[where]))
        series.add(aligned[-1])
    if len(fields) < 3 or series.judge().verdict == "pass":
        return explained([series], [series.study(case, "external", notes)])[0]
    changes = replace(series, fields=[], measurements=[])
    for longer, shorter in pairwise(aligned):
        share = 1 - ((shorter.time_step or 0) / (longer.time_step or 1)) ** series.expected
        error = (longer.values - shorter.values) / share
        changes.add(replace(longer, values=error, noise=2 * longer.noise / share), _nothing(series))
    rest = rms(aligned[-2].values - error - series.exact(first.points).value) / (
        series.measurements[-1].sizes["rms"] or 1
    )
    notes = [
        *notes,
        "The errors are estimated from the differences between successive steps, so the last file has no level.",
        f"Extrapolated to a step of zero, the results are {100 * rest:.2g} % from the exact solution. That is the mesh "
        "error or a wrong constant, which only a study in space can tell apart.",
    ]
    study = changes.study(case, "external", notes)
    if len(fields) == 3:
        reason = "The errors do not show the order, and to cancel the mesh error four time steps are needed, not three."
        return study.model_copy(update={"reason": reason})
    if study.verdict == "pass" and rest > _LARGEST_REST:
        reason = f"{study.reason[:-1]}, but the results stay {rest:.0%} from the exact solution; refine the mesh."
        return study.model_copy(update={"verdict": "inconclusive", "reason": reason})
    return explained([changes], [study])[0]


def _nothing(series: Series) -> Truth:
    """The truth for a field that is an error already. The exact solution is only its yardstick."""

    def zero(x: Array, y: Array) -> Exact:
        return Exact(np.zeros_like(x), np.zeros_like(x), yardstick=series.truth(x, y).value)

    return zero


def _named(studies: list[Study], method: str) -> list[Study]:
    return [study.model_copy(update={"method": method}) for study in studies]
