"""A driven solver's order in time: the coarsest mesh, with steps that are halved."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from verify.cases.case import Case
from verify.cases.features import features_at
from verify.commands.drive.solves import Solves, is_affordable
from verify.commands.external import Measured
from verify.errors import is_not_finite
from verify.judge.reasons import Reason
from verify.judge.rule import FEWEST_LEVELS, SHORTFALL
from verify.judge.time_steps import MAY_COST_ORDER
from verify.problems.statement import Load
from verify.result import TEMPERATURE
from verify.sources.driven.folders import SolveError
from verify.sources.driven.inputs import Solve
from verify.sources.driven.reuse import Reuse, Solved
from verify.sources.driven.solver_file import SolverKeys
from verify.sources.driven.steps import stepping

_FEWEST_SOLVES = FEWEST_LEVELS + 1  # each level is the difference of two
_MOST_JUDGED = 7  # solves; the longest steps say nothing once there are so many
_ENOUGH_STEPS = 256  # with fewer, the error of a higher order can still hide a small one of first order
_STALLED = 0.5  # an order; no method is slower, but an error that falls faster may be on its way to first order
_MOST_HALVINGS = 10
_MOST_STUDIED_EACH = 3  # cases; a longer run has a study in time only where a case brings something new
_USUAL_STEPS = 64  # a time that needs more from the start counts for so much less
_FOR_ANOTHER_TIME = 0.02  # and so does one that the case does not list
_CORNERS_TRIED = 3  # as such times, from the first on
_SHARES_TRIED = 1e-1, 1e-2, 1e-3  # of the case's first time, likewise
_OWN_STEPS = "If the solver picks its own steps, say so with own_steps = true in its file."


def chosen_times(keys: SolverKeys, cases: Sequence[Case]) -> dict[tuple[str, str], float]:
    """The time of each study in time, by the names of its case and its element."""
    judged = (case for case in cases if not keys.own_steps and (case.options.levels or FEWEST_LEVELS) >= FEWEST_LEVELS)
    times = {case.name: t for case in judged if (t := _best_time(keys, case))}
    chosen: dict[tuple[str, str], float] = {}
    tried: set[tuple[str, str]] = set()
    for case in sorted((case for case in cases if case.name in times), key=lambda case: case.model.dimension):
        for element in case.options.elements:
            risks = {(element, risk) for risk in _risks(case, times[case.name])}
            if len(cases) <= _MOST_STUDIED_EACH or risks - tried:
                chosen[case.name, element] = times[case.name]
                tried |= risks
    return chosen


def _risks(case: Case, t: float) -> set[str]:
    """What could cost the order. Each kind of load counts, since each is put into a step by code of its own."""
    statement = case.problem.statement
    data = [pair for condition in statement.conditions for pair in vars(condition).items()]
    data += [("source", region.source) for region in statement.regions if region.source.shape != 0]
    varying = {name for name, load in data if isinstance(load, Load) and load.varies}
    return {*features_at(case, t)} & {*MAY_COST_ORDER} | varying


def _best_time(keys: SolverKeys, case: Case) -> float | None:
    """The time at which the temperature changes most, among those that steps can reach with one on each corner.

    It is one of the case's, unless an earlier one shows far more, as when the body has settled by then.
    """
    statement = case.problem.statement
    own = [t for t in case.times if 0 < t < math.inf]
    if not own:
        return None
    corners = [corner for corner in statement.corners if 0 < corner < max(own)]
    earlier = [*corners[:_CORNERS_TRIED], *(min(own) * share for share in _SHARES_TRIED)]
    merits = {}
    for t in (*own, *earlier):
        if (steps := stepping(statement, t, keys.step_order)) and steps.is_clean:
            cost = max(steps.fewest / _USUAL_STEPS, 1)
            merits[t] = _change(case, t) / cost * (1 if t in own else _FOR_ANOTHER_TIME)
    return max(merits, key=merits.__getitem__, default=None)


def _change(case: Case, t: float) -> float:
    problem = case.problem
    points, weights = problem.domain.quadrature(problem.domain.thickness / 10, problem.symmetry.waves)
    earlier, now = (problem.solution.exact(TEMPERATURE, points, share * t).value for share in (0.9, 1))
    return math.sqrt(weights @ (now - earlier) ** 2)


def usual_solves(solves: Solves) -> list[Solve]:
    """Those that a study takes if it passes at once."""
    found = [*_halved(solves)]
    return [one for k, one in enumerate(found) if k < _FEWEST_SOLVES or found[k - 1].steps < _ENOUGH_STEPS]


def _halved(solves: Solves) -> Iterator[Solve]:
    usual = solves.level(0)
    return (solves.with_steps(usual, usual.steps << k) for k in range(_MOST_HALVINGS + 1))


def study_in_time(solves: Solves, reuse: Reuse) -> Measured | None:
    """None if the results do not depend on the steps, or if too few came from elsewhere. Raises SolveError."""
    stable: list[tuple[Solve, Solved]] = []
    found: Measured | None = None
    passed: Measured | None = None
    for solve in _halved(solves):
        is_missing = solves.ran_elsewhere and not solves.folder(solve).ran_elsewhere
        if is_missing or (found and not is_affordable(found.study.levels[-1].dofs, solve.steps)):
            break
        try:
            stable.append((solve, solves.solved(solve, reuse)))
        except SolveError as error:
            if not is_not_finite(error):
                raise
            stable.clear()
        if len(stable) == 2 and np.array_equal(stable[0][1].rows, stable[1][1].rows):
            return None
        if len(stable) >= _FEWEST_SOLVES:
            asked, results = zip(*stable[-_MOST_JUDGED:], strict=True)
            found = solves.measured(asked, results, in_time=True)
            if all((level.errors.rms or 0) <= level.floor for level in found.study.levels):
                return None
            passed = found if found.study.verdict == "pass" else passed
            if found.reason is Reason.IMPRECISE and (found.study.observed_order or 0) < _STALLED:
                return passed or found  # the solver's own noise has been reached
            if _is_final(found, solve.steps):
                return found
    if found and found.study.verdict == "fail":
        return found.qualified(Reason.OUR_STEPS).noted(_OWN_STEPS)
    return found


def _is_final(found: Measured, steps: int) -> bool:
    """A failure needs an order that has settled, since long steps may ring or be unstable at first."""
    errors = found.judged.errors_in("rms")
    if errors.errors[-1] <= errors.floors[-1]:
        return True
    if found.study.verdict == "pass":
        return steps >= _ENOUGH_STEPS
    before, order = errors.order(-2) or 0.0, errors.order(-1) or 0.0
    has_settled = order > _STALLED and abs(order - before) <= SHORTFALL
    return found.study.verdict == "fail" and steps >= _ENOUGH_STEPS and has_settled
