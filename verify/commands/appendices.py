"""The parts of `run` that only one kind of problem has."""

import math
from collections.abc import Callable
from typing import Any

import fem
from verify.cases.case import Case
from verify.problems.peak_stress import peaks, stress_map
from verify.report.sections import appendices
from verify.report.sections.appendices import Appendix
from verify.sources.solver.disc_section import model_error
from verify.sources.solver.shell_loop import closed_loop, schedule


def _disc(case: Case, problem: Any) -> Appendix:
    try:
        if times := [t for t in case.times if 0 < t < math.inf]:
            yield from appendices.thin_disc_appendix(
                case.name, list(model_error(problem, times)), problem.solution.datum()
            )
    except fem.SolverError as error:
        yield from appendices.unsolved_disc_appendix(error)


def _shell(case: Case, problem: Any) -> Appendix:
    shell = problem.constants
    times = [t for t in case.times if 0 < t < math.inf] or [problem.domain.thickness**2 / shell.diffusivity]
    first, last = min(min(times), max(times) / 10), max(times)
    reached = math.inf if shell.target_temperature is None else shell.time_to_reach(shell.target_temperature)
    lines = schedule(problem, first, reached if last < reached < math.inf else last)
    yield from appendices.schedule_appendix(case.name, problem, lines, reached)
    yield from appendices.loop_appendix(case.name, closed_loop(problem, first, last))


def _tube(case: Case, problem: Any) -> Appendix:
    found, highest = peaks(problem, case.times)
    return appendices.peak_appendix(
        case.name, found, highest, stress_map(problem, highest.t), bool(problem.symmetry.waves)
    )


def _manufactured(case: Case, problem: Any) -> Appendix:
    return appendices.terms_appendix([problem.code(language) for language in ("python", "c", "fortran")])


APPENDICES: dict[str, Callable[[Case, Any], Appendix]] = {
    "tube": _tube,
    "disc": _disc,
    "shell": _shell,
    "manufactured": _manufactured,
}


def has_appendix(case: Case) -> bool:
    return case.problem.kind in APPENDICES and (case.problem.kind != "tube" or len(case.problem.solution.fields) > 1)
