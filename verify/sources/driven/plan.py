"""Which studies a solver can do, and why it cannot do the others."""

import math
from collections.abc import Sequence
from dataclasses import replace

from verify.cases.case import Case
from verify.cases.features import features_at
from verify.errors import InputError
from verify.result import FEATURES, Gap, when
from verify.sources.driven.model_file import physics
from verify.sources.driven.solver_file import Solver, SolverKeys
from verify.sources.driven.steps import MOST_STEPS, stepping
from verify.text.printing import UnwritableError

_NO_STRESSES = "A driven solver is asked for the temperature only, and not for the stresses."


def plan(solver: Solver, case: Case, wanted: Sequence[str], model: str | None) -> tuple[Case | None, list[Gap]]:
    """The case with the model, the elements and the times that the solver can do; and what that leaves out."""
    keys, fitting = solver.keys, case.problem.symmetry.models
    if unknown := [name for name in wanted if name not in keys.elements]:
        raise InputError(f"--element {unknown[0]}: {keys.name} has only {', '.join(keys.elements)}")
    if model and model not in keys.models:
        raise InputError(f"--model {model}: {keys.name} has only {', '.join(keys.models)}")
    for name in (name for name in ([model] if model else keys.models) if name in fitting):
        offered = keys.elements_of(fitting[name].dimension)
        if usable := [element for element in wanted or offered if element in offered]:
            case = replace(case, options=case.options.model_copy(update={"model": name, "elements": tuple(usable)}))
            break
    else:
        return None, [Gap(case=case.name, reason=f"Needs one of the models {', '.join(fitting)}.")]
    try:
        physics(case.problem.statement, case.model)
    except UnwritableError as error:
        return None, [Gap(case=case.name, reason=f"Cannot be stated to a solver: {error}.")]
    obstacles = {t: reason for t in case.times if (reason := _obstacle(keys, case, t))}
    times = tuple(t for t in case.times if t not in obstacles)
    if not times and len({*obstacles.values()}) == 1:
        return None, [Gap(case=case.name, reason=obstacles[case.times[0]])]
    gaps = [Gap(case=f"{case.name} ({when(t, 4)})", reason=reason) for t, reason in obstacles.items()]
    if times and len(case.problem.solution.fields) > 1:
        gaps.append(Gap(case=case.name, reason=_NO_STRESSES))
    return replace(case, times=times) if times else None, list(dict.fromkeys(gaps))


def _obstacle(keys: SolverKeys, case: Case, t: float) -> str | None:
    """Why the solver cannot be asked for this time, if it cannot."""
    if t == 0:
        return "At t = 0 there is nothing to solve."
    if t < math.inf and not keys.solves_transients:
        return "Transient, and the solver file has no time_order."
    lacking = (name for name in features_at(case, t) if not keys.offers(name))
    if name := next(lacking, None):
        return f"Needs the feature {name}: {FEATURES[name]}."
    if t < math.inf and not keys.own_steps and not stepping(case.problem.statement, t, keys.step_order):
        return f"Its loads change too briefly for {MOST_STEPS:,} equal steps to follow them; choose an earlier time."
    return None
