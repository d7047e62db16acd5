"""What a solver must be able to do for a case, read from the model that it would be given."""

import math

import fem
from fem.model import depends_on_temperature
from verify.cases.case import Case
from verify.errors import InputError, suggestion

FEATURES = {
    "slab": "a flat wall",
    "cylinder": "a body that is round about an axis",
    "sphere": "a hollow or solid sphere",
    "box": "a rectangle or a brick",
    "steady": "the steady state",
    "transient": "a finite time",
    "fixed": "a wall at a given temperature",
    "flux": "a wall with a given flux",
    "film": "a wall with a film coefficient",
    "radiation": "a wall that radiates",
    "history": "a load that varies in time",
    "source": "heat made in the body",
    "layers": "several regions",
    "contact": "a contact conductance",
    "variable-conductivity": "a conductivity that depends on the temperature",
    "anisotropy": "a conductivity for each axis",
    "stress": "thermal stresses",
}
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
    problem, model = case.problem, case.problem.conduction(case.model)
    conditions = [condition for _, condition in model.conditions]
    histories = [model.source_history, *(getattr(condition, "history", ()) for condition in conditions)]
    varying = [model.source, *(value for condition in conditions for value in vars(condition).values())]
    has = {
        problem.domain.shape: True,
        "steady": math.inf in case.times,
        "transient": min(case.times) < math.inf,
        "history": any(isinstance(one, fem.Sine) or len(one) > 1 for one in histories)
        or any(isinstance(one, fem.Varying) for one in varying),
        "source": model.source != 0,
        "layers": bool(problem.domain.interfaces),
        "variable-conductivity": depends_on_temperature(model.conductivity),
        "anisotropy": isinstance(model.conductivity, fem.Orthotropic),
        "stress": len(problem.fields) > 1,
    } | {_CONDITIONS[type(condition)]: True for condition in conditions}
    return [name for name in FEATURES if has.get(name)]
