"""The parts of `run` that only one kind of problem has."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import fem
from verify.cases.case import Case
from verify.errors import blaming
from verify.problems.peak_stress import peaks, stress_map
from verify.report.findings import HeatedShell, Outcome, PeakStress, ThinDisc
from verify.result import Check, Finding, stamp, when
from verify.sources.solver.disc_section import ModelError, model_error
from verify.sources.solver.shell_loop import TOLERANCE, closed_loop, schedule

if TYPE_CHECKING:
    from verify.problems.kinds.disc import DiscProblem
    from verify.problems.kinds.manufactured import ManufacturedProblem
    from verify.problems.kinds.shell import ShellProblem
    from verify.problems.kinds.tube import TubeProblem


def _disc(case: Case, problem: DiscProblem) -> Outcome:
    times = [t for t in case.times if 0 < t < math.inf]
    if not times:
        return Outcome()
    datum = case.problem.solution.datum()
    try:
        gaps = list(model_error(problem, times))
    except fem.SolverError as error:
        return Outcome(appendices=[ThinDisc([], datum, str(error))])
    return Outcome(findings=[_distance(case, gap) for gap in gaps], appendices=[ThinDisc(gaps, datum)])


def _distance(case: Case, gap: ModelError) -> Finding:
    value, error = gap.levels[-1], gap.mesh_error
    distance = f"{100 * value:.2g}" if gap.is_separated else f"at most {100 * (value + error):.2g}"
    text = f"At {when(gap.time)} the thin-disc equation is {distance} % of the rise away from the real section."
    return Finding(case=case.name, name="model_error", time=gap.time, value=value, uncertainty=error, text=text)


def _shell(case: Case, problem: ShellProblem) -> Outcome:
    shell = problem.constants
    times = [t for t in case.times if 0 < t < math.inf] or [problem.domain.thickness**2 / shell.diffusivity]
    last = max(times)
    first = min(*times, last / 10)
    reached = math.inf
    findings = []
    if (target := shell.target_temperature) is not None:
        reached = shell.time_to_reach(target)
        value = reached if reached < math.inf else None
        found = f"never reaches {target:g}" if value is None else f"reaches {target:g} at t = {value:.8g}"
        findings = [Finding(case=case.name, name="time_to_target", value=value, text=f"The mean temperature {found}.")]
    lines = schedule(problem, first, reached if last < reached < math.inf else last)
    loop = closed_loop(problem, first, last)
    within = f"within {loop.misses[-1][-1]:.1e} of their limits, relatively, against the {TOLERANCE:g} allowed"
    reason = f"Driven by the fluid temperatures, the wall stresses are {within}."
    check = Check(case=case.name, name="closed loop", verdict=loop.verdict, reason=reason)
    return Outcome(checks=[check], findings=findings, appendices=[HeatedShell(shell, lines, findings, loop, check)])


def _tube(case: Case, problem: TubeProblem) -> Outcome:
    by_time, highest = peaks(problem, case.times)
    where = f"r = {highest.r:.6g}"
    if problem.symmetry.waves:
        where += f", φ = {round(math.degrees(highest.phi), 1) + 0.0:g}°"
    text = f"The peak von Mises stress is {highest.value:.6g}, at {where}, {when(highest.t, 4)}."
    last = by_time[-1]
    if highest != last and last.value:
        text += f" That is {highest.value / last.value:.4g} times the last ({when(last.t, 4)})."
    at: dict[str, Any] = {"time": stamp(highest.t), "place": {"r": highest.r, "phi": highest.phi}}
    finding = Finding(case=case.name, name="peak_von_mises_stress", value=highest.value, text=text, **at)
    return Outcome(findings=[finding], appendices=[PeakStress(by_time, highest, stress_map(problem, highest.t), text)])


def _manufactured(case: Case, problem: ManufacturedProblem) -> Outcome:
    return Outcome(solver_terms=[problem.code(language) for language in ("python", "c", "fortran")])


Appendix = Callable[[Case, Any], Outcome]
APPENDICES: dict[str, Appendix] = {"tube": _tube, "disc": _disc, "shell": _shell, "manufactured": _manufactured}


def has_appendix(case: Case, illustrate: bool) -> bool:
    if case.problem.kind == "tube" and len(case.problem.solution.fields) == 1:
        return False
    return case.problem.kind in APPENDICES and (illustrate or case.problem.kind != "manufactured")


def appendix(case: Case) -> Outcome:
    with blaming(case.source.name):
        return APPENDICES[case.problem.kind](case, case.problem)
