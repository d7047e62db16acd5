"""Which studies a solver can do, and why it cannot do the others."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from meshes.cells import elements
from verify.cases.case import Case
from verify.cases.features import features_at
from verify.errors import InputError
from verify.problems.statement import statement
from verify.result import FEATURES, SHAPES, Gap, when
from verify.sources.driven.solver_file import Solver
from verify.text.terms import UnwritableError


def plan(solver: Solver, case: Case, wanted: Sequence[str], model: str | None) -> tuple[Case | None, list[Gap]]:
    """The case with the model, the elements and the times that the solver can do; and what that leaves out."""
    keys = solver.keys
    if unknown := [name for name in wanted if name not in keys.elements]:
        raise InputError(f"--element {unknown[0]}: {keys.name} has only {', '.join(keys.elements)}")
    if model and model not in keys.models:
        raise InputError(f"--model {model}: {keys.name} has only {', '.join(keys.models)}")
    for name in (name for name in ([model] if model else keys.models) if name in case.problem.symmetry.models):
        if usable := [e for e in wanted or keys.elements if e in elements(case.problem.symmetry.model(name).dimension)]:
            case = replace(case, options=case.options.model_copy(update={"model": name, "elements": tuple(usable)}))
            break
    else:
        return None, [Gap(case=case.name, reason=f"Needs one of the models {', '.join(case.problem.symmetry.models)}.")]
    try:
        statement(case.problem, case.model)
    except UnwritableError as error:
        return None, [Gap(case=case.name, reason=f"Cannot be stated to a solver: {error}.")]
    lacks = {t: reason for t in case.times for reason in [*_lacks(solver, case, t)][:1]}
    gaps = [
        Gap(
            case=case.name
            if len({*lacks.values()}) == 1 and len(lacks) == len(case.times)
            else f"{case.name} ({when(t, 4)})",
            reason=reason,
        )
        for t, reason in lacks.items()
    ]
    if len(case.problem.solution.fields) > 1 and len(lacks) < len(case.times):
        gaps.append(
            Gap(case=case.name, reason="A driven solver is asked for the temperature only, and not for the stresses.")
        )
    times = tuple(t for t in case.times if t not in lacks)
    return replace(case, times=times) if times else None, list(dict.fromkeys(gaps))


def _lacks(solver: Solver, case: Case, t: float) -> Iterator[str]:
    keys = solver.keys
    if t == 0:
        yield "At t = 0 there is nothing to solve."
    if t < math.inf and not keys.time_order:
        yield "Transient, and the solver file has no time_order."
    # The shape is the mesh's business, and so is no feature that a solver must claim.
    for name in features_at(case, t):
        if keys.features is not None and name not in (*keys.features, *SHAPES):
            yield f"Needs the feature {name}: {FEATURES[name]}."
