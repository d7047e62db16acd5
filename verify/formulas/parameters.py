"""The numbers of a case that a formula may name or sweep."""

from collections.abc import Iterator, Mapping
from functools import reduce
from operator import getitem
from typing import Any

from verify.problems.base import Problem

Path = tuple[str | int, ...]

_GROUPS = ("radius_ratio", "Bi", "Bi_lumped", "swing_ratio")  # each may depend on those before it
_FILMS: dict[str, Path] = {"wall": ("outer", "film_coefficient"), "block": ("film_coefficients", 0, 1)}


def _numbers(value: Any, path: Path = ()) -> Iterator[tuple[Path, float]]:
    if isinstance(value, int | float):
        yield path, float(value)
    elif isinstance(value, dict) or (isinstance(value, tuple) and not str(path[-1]).endswith(("history", "profile"))):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(part, (*path, key))


def _paths(problem: Problem) -> dict[str, tuple[Path, float]]:
    """A nested number is named as in flux_cos_0, layers_1_thickness and outer_flux."""
    given = problem.constants.model_dump(exclude={"target_temperature"})
    return {"_".join(map(str, path)): (path, value) for path, value in _numbers(given)}


def parameters(problem: Problem) -> dict[str, float]:
    found = {name: value for name, (_, value) in _paths(problem).items()}
    return found | ({} if problem.steady_only else {"diffusivity": _diffusivity(problem)}) | problem.groups()


def _diffusivity(problem: Problem) -> float:
    """Where there are several, that which Fo is formed with."""
    length = problem.domain.outer - problem.domain.inner
    return float(getattr(problem.constants, "diffusivity", None) or (problem.fourier(1.0) or 0) * length**2)


def settable(problem: Problem) -> list[str]:
    return [name for name in parameters(problem) if name not in ("diffusivity", "c1", "c2")]


def with_parameters(problem: Problem, values: Mapping[str, float]) -> Problem:
    """The keys are set first, and then the groups."""
    paths = _paths(problem)
    problem = _with(problem, {paths[name][0]: value for name, value in values.items() if name in paths})
    for group in (group for group in _GROUPS if group in values):
        problem = _with(problem, _keys_for(problem, group, values[group]))
    return problem


def _with(problem: Problem, changes: Mapping[Path, float]) -> Problem:
    keys = _mutable(problem.constants.model_dump())
    for (*way, last), value in changes.items():
        reduce(getitem, way, keys)[last] = value
    return problem.changed(**keys) if changes else problem


def _mutable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _mutable(part) for key, part in value.items()}
    return list(map(_mutable, value)) if isinstance(value, tuple) else value


def _keys_for(problem: Problem, group: str, value: float) -> dict[Path, float]:
    """The constants that give a group this value."""
    body, inner, outer = problem.constants, problem.domain.inner, problem.domain.outer
    if group.startswith("Bi") and problem.kind in _FILMS:
        return {_FILMS[problem.kind]: value / _with(problem, {_FILMS[problem.kind]: 1.0}).groups()[group]}
    if group == "Bi":
        film = value * body.conductivity / (inner or outer)
        if problem.kind == "rod":
            return {("film_coefficient",): film, ("film_swing",): film * problem.groups()["swing_ratio"]}
        return {("film_coefficient",): film}
    if group == "swing_ratio":
        return {("film_swing",): value * body.film_coefficient}
    if problem.kind == "tube":
        return {("outer_radius",): value * inner}
    if problem.kind == "wall":
        return {("inner_radius",): (outer - inner) / (value - 1)}
    return {("inner_radius" if inner else "hub_radius",): outer / value}


def clocks(problem: Problem) -> dict[str, float]:
    """How fast each measure of time runs. Fo_wall is the Fourier number of the body's thickness."""
    if problem.steady_only:
        return {"t": 1.0}
    return {"t": 1.0, "Fo": problem.fourier(1.0) or 0.0, "Fo_wall": _diffusivity(problem) / problem.domain.thickness**2}


def places(problem: Problem) -> dict[str, str]:
    """The names that a formula has for the coordinates, each with the body's own. A slab's x is its r as well."""
    if len(problem.domain.bounds) > 1:
        return {name: name for name in problem.domain.bounds}
    return {"r": "r", "phi": "phi"} if problem.domain.is_round else {"x": "x", "r": "x"}
