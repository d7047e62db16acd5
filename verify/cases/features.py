"""What a solver must be able to do for a case, read from the problem's statement."""

import math
from collections.abc import Sequence

from verify.cases.case import Case
from verify.errors import InputError, suggestion
from verify.problems.statement import KINDS, PLACES
from verify.result import FEATURES, TEMPERATURE, Study

_ALIASES = {
    "k(t)": "variable-conductivity",
    "c(t)": "variable-capacity",
    "convection": "film",
    "temperature": "fixed",
    "orthotropic": "anisotropy",
}


def feature_named(given: str) -> str:
    name = _ALIASES.get(given.lower(), given.lower())
    if name not in FEATURES:
        raise InputError(f"there is no feature {given}; {suggestion(given, FEATURES)}")
    return name


def features(case: Case) -> set[str]:
    """The features that any study of the case exercises."""
    return {name for t in case.times for name in features_at(case, t, case.problem.solution.fields[-1])}


def features_at(case: Case, t: float, field: str = TEMPERATURE) -> tuple[str, ...]:
    """The features that one study of the case exercises."""
    statement, is_transient = case.problem.statement, t < math.inf
    conductivities = [{*region.conductivities(case.model)} for region in statement.regions]
    in_conductivity = {name for along in conductivities for k in along for name in k.names}
    in_capacity = {name for region in statement.regions if is_transient for name in region.heat_capacity.names}
    in_thickness = {name for region in statement.regions for name in region.thickness.names}
    has = {
        statement.body.shape: True,
        "steady": not is_transient,
        "transient": is_transient,
        "history": is_transient and any(load.varies for load in statement.loads),
        "source": statement.has_source,
        "layers": len(statement.regions) > 1,
        "contact": bool(statement.contacts),
        "variable-conductivity": "T" in in_conductivity,
        "variable-capacity": "T" in in_capacity,
        "graded": bool(PLACES & (in_conductivity | in_capacity | in_thickness)),
        "anisotropy": any(len(along) > 1 for along in conductivities),
        "stress": field != TEMPERATURE,
    } | {KINDS[type(condition)]: True for condition in statement.conditions}
    return tuple(name for name in FEATURES if has.get(name))


def with_features(case: Case, studies: Sequence[Study]) -> list[Study]:
    found = []
    for study in studies:
        t = math.inf if study.time == "steady" else study.time
        found.append(study.model_copy(update={"features": features_at(case, t, study.field)}))
    return found
