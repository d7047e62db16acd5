"""The single mistakes whose effect on the exact solution is known: each is a knob that can be turned."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from analytic import Tube
from meshes.cells import Array
from verify.problems.base import TEMPERATURE, Problem
from verify.problems.models import cylindrical

Path = tuple[str | int, ...]

_SCALED_TOGETHER = {
    "flux_scale": ("flux_cos", "flux_sin"),
    "source": ("source", "source_cos"),
    "inner_stress": ("inner_stress",),
    "outer_stress": ("outer_stress",),
}
_LINEAR = ("flux_cos", "flux_sin", "source", "source_cos")  # the rise is a sum over their entries
_SIGNED = (*_LINEAR, "inner_stress", "outer_stress", "film_swing", "exponent", "thermal_expansion")
_MOST_ENTRIES = 12  # of one list; the largest


@dataclass(frozen=True, eq=False)
class Where:
    """Points of one field at one time, and its exact values there above the datum."""

    field: str
    points: Array
    t: float
    exact: Array


@dataclass(frozen=True, eq=False)
class Knob:
    cause: str
    turned: Callable[[float, Where], Array]
    """The solution, above the original datum, with the knob at a setting."""
    kind: Literal["ratio", "linear", "reversed", "offset"] = "offset"
    """How a setting gives a factor on the constant: exp(s), 1 + s, or −exp(s). At 0 all but the third are the case."""
    unit: float = 1.0
    """A setting that counts as large."""
    entry: int | None = None
    """Of a list of harmonics."""

    def factor(self, setting: float) -> float | None:
        return None if self.kind == "offset" else _FACTORS[self.kind](setting)

    def values(self, setting: float, where: Where) -> Array:
        """NaN where the setting makes the case impossible."""
        try:
            with np.errstate(all="ignore"):
                values = self.turned(setting, where)
        except (ValueError, ArithmeticError):
            return np.full(where.exact.shape, np.nan)
        return np.where(np.abs(values) < 1e100, values, np.nan)


_FACTORS: dict[str, Callable[[float], float]] = {
    "ratio": math.exp,
    "linear": lambda s: 1 + s,
    "reversed": lambda s: -math.exp(s),
}


def knobs(problem: Problem[Any], field: str, times: list[float], size: float) -> list[Knob]:
    """The constants of the case, and offsets. `size` is that of the exact field. Likelier mistakes come first."""
    given, degrees = (
        problem.constants.model_dump(include={*problem.adjustable()}),
        size if field == TEMPERATURE else 1.0,
    )
    single = [_constant(problem, path, value, degrees) for path, value in _numbers(given)]
    found = [knob for knob in single if knob.cause in given and knob.entry is None]
    found += [
        Knob(cause, partial(_scaled, problem, [(key,) for key in keys], "linear"), "linear")
        for cause, keys in _SCALED_TOGETHER.items()
        if keys[0] in given
    ]
    found += [knob for knob in single if knob not in found]
    finite = [t for t in times if 0 < t < math.inf]
    if field == TEMPERATURE:
        if isinstance(tube := problem.constants, Tube) and finite:
            # A tube's case has one temperature for its start and its fluid, but a solver has two.
            found.append(Knob("initial_temperature", partial(_start, tube, False), unit=size))
        found.append(Knob("temperature_offset", lambda by, where: where.exact + by, unit=size))
    if finite:
        found.append(Knob("time_offset", lambda by, where: _at(problem, where, where.t + by), unit=min(finite) / 2))
    if problem.waves:
        found.append(Knob("rotation", partial(_rotated, problem), unit=1 / problem.waves))
    return sorted(found, key=lambda knob: knob.cause.endswith("radius"))


def slips(problem: Problem[Any], field: str, times: list[float], size: float) -> list[Knob]:
    """Further mistakes, which are no small change of a constant and so have no resolving power."""
    found = [
        Knob(
            "value_scale",
            lambda by, where: (1 + by) * (where.exact + problem.datum(field)) - problem.datum(field),
            "linear",
        )
    ]
    for key in ("film_coefficient", "conductivity"):
        if 0 < problem.adjustable().get(key, 0) < math.inf:
            found.append(Knob(key, partial(_scaled, problem, [(key,)], "reversed"), "reversed"))
    if finite := [t for t in times if 0 < t < math.inf]:
        found += [
            Knob("time_step", partial(method, problem), unit=min(finite) / 10)
            for method in (_first_order_steps, _second_order_steps)
        ]
        if isinstance(tube := problem.constants, Tube) and field == TEMPERATURE:
            found.append(Knob("fluid_temperature", partial(_start, tube, True), unit=size))
    return found


def _numbers(value: Any, path: Path = ()) -> Iterator[tuple[Path, float]]:
    """The constants that can be wrong by themselves, however deeply they are nested."""
    if path and str(path[-1]).endswith("_temperature"):
        yield (*path, *[0] * isinstance(value, tuple)), 0.0
    elif isinstance(value, float) and 0 < abs(value) < math.inf:
        yield path, value
    elif isinstance(value, dict):
        entries = [entry for key in value.keys() - {"flux_history"} for entry in _numbers(value[key], (*path, key))]
        # The only entry of a load is the load itself.
        loads = [entry for entry in entries if entry[0][0] in _LINEAR]
        yield from sorted(
            (e for e in entries if len(loads) > 1 or e not in loads), key=lambda e: list(value).index(e[0][len(path)])
        )
    elif isinstance(value, tuple):
        entries = [entry for k, part in enumerate(value) for entry in _numbers(part, (*path, k))]
        yield from sorted(entries, key=lambda entry: -abs(entry[1]) * (path[0] in _LINEAR))[:_MOST_ENTRIES]


def _constant(problem: Problem[Any], path: Path, value: float, degrees: float) -> Knob:
    key = next(part for part in reversed(path) if isinstance(part, str))
    if key.endswith("_temperature"):
        return Knob(key, lambda by, where: _with(problem, [path], lambda old: old + by, where), unit=degrees)
    name = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path)[1:]
    if key in ("flux_cos", "flux_sin"):
        alone = problem.changed(**{"flux_cos": [0.0], "flux_sin": [], key: [0.0] * int(path[1]) + [value]})
        return Knob(key, lambda by, where: where.exact + by * _at(alone, where, where.t), "linear", entry=int(path[1]))
    kind: Literal["linear", "ratio"] = "linear" if key in _SIGNED else "ratio"
    unit = problem.domain.thickness / problem.domain.reach if key.endswith("radius") else 1.0
    return Knob(name, partial(_scaled, problem, [path], kind), kind, unit)


def _scaled(problem: Problem[Any], paths: list[Path], kind: str, setting: float, where: Where) -> Array:
    return _with(problem, paths, lambda old: old * _FACTORS[kind](setting), where, checked=kind != "reversed")


def _with(
    problem: Problem[Any], paths: list[Path], change: Callable[[float], float], where: Where, *, checked: bool = True
) -> Array:
    def changed(value: Any, path: Path) -> Any:
        if isinstance(value, dict):
            return {key: changed(part, (*path, key)) for key, part in value.items()}
        if isinstance(value, tuple):
            return tuple(changed(part, (*path, k)) for k, part in enumerate(value))
        return change(value) if any(path[: len(wanted)] == wanted for wanted in paths) else value

    keys = changed(problem.constants.model_dump(include={str(path[0]) for path in paths}), ())
    # No case may have a negative film, but a solver may, and the exact solution holds for it too.
    other = problem.changed(**keys) if checked else type(problem)(problem.constants.model_copy(update=keys))
    return _at(other, where, where.t) + (other.datum(where.field) - problem.datum(where.field))


def _at(problem: Problem[Any], where: Where, t: float) -> Array:
    return problem.exact(where.field, where.points, t).value


def _rotated(problem: Problem[Any], angle: float, where: Where) -> Array:
    cos, sin = math.cos(angle), math.sin(angle)
    return problem.exact(
        where.field, np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) @ where.points, where.t
    ).value


def _start(tube: Tube, of_fluid: bool, by: float, where: Where) -> Array:
    left = tube.remainder_of_start(cylindrical(where.points)[0], where.t)
    return where.exact + by * (1 - left if of_fluid else left)


def _first_order_steps(problem: Problem[Any], step: float, where: Where) -> Array:
    """Backward Euler gives the mean of the solution over times that have a gamma distribution, of variance t·step.

    Gauss's rule of three points takes that mean. A negative step stands for forward Euler.
    """
    if math.isinf(where.t) or not step:
        return where.exact
    shape = where.t / abs(step)
    couplings = np.sqrt([shape, 2 * (shape + 1)])
    nodes, vectors = np.linalg.eigh(np.diag(shape + np.array([0, 2, 4])) + np.diag(couplings, -1))
    mean = sum(
        weight * _at(problem, where, abs(step) * node) for node, weight in zip(nodes, vectors[0] ** 2, strict=True)
    )
    return np.asarray(where.exact + math.copysign(1, step) * (mean - where.exact))


def _second_order_steps(problem: Problem[Any], setting: float, where: Where) -> Array:
    """Their error goes as t·step²·∂³T/∂t³."""
    if math.isinf(where.t):
        return where.exact
    values = [_at(problem, where, where.t * (1 + 0.02 * k)) for k in (-2, -1, 1, 2)]
    return np.asarray(where.exact + setting / where.t * np.tensordot([-0.5, 1, -1, 0.5], values, 1) / 0.02**3)
