"""What a solver must be able to do for a case, read from the model that it would be given."""

import math
from collections.abc import Sequence

import fem
from fem.model import depends_on_temperature
from verify.cases.case import Case
from verify.errors import InputError, suggestion
from verify.problems.base import TEMPERATURE
from verify.result import FEATURES, Study

_ALIASES = {"k(t)": "variable-conductivity", "convection": "film", "temperature": "fixed", "orthotropic": "anisotropy"}
_CONDITIONS = {
    fem.Fixed: "fixed",
    fem.Flux: "flux",
    fem.Robin: "film",
    fem.Radiation: "radiation",
    fem.Contact: "contact",
}


def feature_named(given: str) -> str:
    if (name := _ALIASES.get(given.lower(), given.lower())) not in FEATURES:
        raise InputError(f"there is no feature {given}; {suggestion(given, FEATURES)}")
    return name


def features(case: Case) -> list[str]:
    return [
        name
        for name in FEATURES
        if any(name in features_at(case, t, case.problem.solution.fields[-1]) for t in case.times)
    ]


def features_at(case: Case, t: float, field: str = TEMPERATURE) -> tuple[str, ...]:
    """Of one study."""
    problem, model = case.problem, case.problem.conduction(case.model)
    conditions = [condition for _, condition in model.conditions]
    histories = [model.source_history, *(getattr(condition, "history", ()) for condition in conditions)]
    loads = [model.source, *(value for condition in conditions for value in vars(condition).values())]
    varying = any(isinstance(one, fem.Sine) or len(one) > 1 for one in histories) or any(
        isinstance(one, fem.Varying) for one in loads
    )
    has = {
        problem.domain.shape: True,
        "steady" if math.isinf(t) else "transient": True,
        "history": varying and t < math.inf,
        "source": model.source != 0,
        "layers": bool(problem.domain.interfaces),
        "variable-conductivity": depends_on_temperature(model.conductivity),
        "graded": problem.is_graded,
        "anisotropy": isinstance(model.conductivity, fem.Orthotropic),
        "stress": field != TEMPERATURE,
    } | {_CONDITIONS[type(condition)]: True for condition in conditions}
    return tuple(name for name in FEATURES if has.get(name))


def with_features(case: Case, studies: Sequence[Study]) -> list[Study]:
    return [
        study.model_copy(
            update={"features": features_at(case, math.inf if study.time == "steady" else study.time, study.field)}
        )
        for study in studies
    ]
