"""The numbers of a case that a formula may name or sweep."""

from collections.abc import Mapping
from typing import Any

from verify.problems.round import RoundProblem


def parameters(problem: RoundProblem[Any]) -> dict[str, float]:
    """The entries of a list are key_0, key_1 and so on."""
    found = {}
    for key, value in problem.adjustable().items():
        if isinstance(value, int | float):
            found[key] = float(value)
        elif all(isinstance(entry, float) for entry in value):
            found |= {f"{key}_{k}": entry for k, entry in enumerate(value)}
    return found | ({} if problem.steady_only else {"diffusivity": problem.constants.diffusivity}) | problem.groups()


def settable(problem: RoundProblem[Any]) -> list[str]:
    return [name for name in parameters(problem) if name not in ("diffusivity", "c1", "c2")]


def with_parameters(problem: RoundProblem[Any], values: Mapping[str, float]) -> RoundProblem[Any]:
    """The keys are set first, and then the groups."""
    changes: dict[str, Any] = {}
    for name, value in values.items():
        key, _, entry = name.rpartition("_")
        if entry.isdigit():
            changes.setdefault(key, list(getattr(problem.constants, key)))[int(entry)] = value
        elif name not in problem.groups():
            changes[name] = value
    problem = problem.changed(**changes) if changes else problem
    for group in ("radius_ratio", "Bi", "swing_ratio"):
        if group in values:
            problem = problem.changed(**_keys_for(problem, group, values[group]))
    return problem


def _keys_for(problem: RoundProblem[Any], group: str, value: float) -> dict[str, float]:
    """The constants that give a group this value."""
    body, (inner, outer) = problem.constants, problem.constants.radii
    if group == "Bi":
        film = value * body.conductivity / (inner or outer)
        swing = {"film_swing": film * problem.groups()["swing_ratio"]} if problem.kind == "rod" else {}
        return {"film_coefficient": film} | swing
    if group == "swing_ratio":
        return {"film_swing": value * body.film_coefficient}
    if problem.kind == "tube":
        return {"outer_radius": value * inner}
    return {"inner_radius" if inner else "hub_radius": outer / value}


def clocks(problem: RoundProblem[Any]) -> dict[str, float]:
    """How fast each measure of time runs. Fo_wall is the Fourier number of the body's thickness."""
    if problem.steady_only:
        return {"t": 1.0}
    wall = problem.constants.diffusivity / problem.domain.thickness**2
    return {"t": 1.0, "Fo": problem.fourier(1.0) or 0.0, "Fo_wall": wall}
