"""The single mistakes whose effect on the exact solution is known: each is a knob that can be turned."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import BaseModel

from analytic import Tube
from meshes.cells import Array
from verify.problems.base import TEMPERATURE, Problem
from verify.problems.models import cylindrical
from verify.text.keys import key_at

Path = tuple[str | int, ...]

_SCALED_TOGETHER = {
    "flux_scale": ("flux_cos", "flux_sin"),
    "source": ("source", "source_cos"),
    "inner_stress": ("inner_stress",),
    "outer_stress": ("outer_stress",),
}
_LINEAR = ("flux_cos", "flux_sin", "source", "source_cos")  # the rise is a sum over their entries
# Constants whose usual slips are a sign or an omission.
_SIGNED = (
    *_LINEAR,
    "inner_pressure",
    "flux",
    "amplitude",
    "radiation_coefficient",
    "inner_stress",
    "outer_stress",
    "film_swing",
    "exponent",
    "thermal_expansion",
)
_POLYNOMIALS = ("conductivity", "specific_heat", "source")  # in a layer; wrong as a whole, or in one coefficient
_UNLOADED = {"inner_pressure": 0.0, "fluid_temperature": 0.0, "stress_free_temperature": 0.0}
_MOST_ENTRIES = 12  # of one list of numbers; the largest


class _Constant(NamedTuple):
    """What the case calls `name`: one number, or several that go wrong together."""

    name: Path
    numbers: list[Path]
    value: float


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
    switch: str | None = None
    """If it stands for another model altogether, which the setting can only adjust: that model in words."""
    given: float | None = None
    """The temperature that an offset is added to."""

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
    given, degrees = problem.adjustable(), size if field == TEMPERATURE else 1.0
    single = [_knob(problem, constant, degrees) for constant in _constants(given)]
    found = [knob for knob in single if knob.cause in given and knob.entry is None]
    found += [
        Knob(cause, partial(_scaled, problem, [(key,) for key in keys], "linear"), "linear")
        for cause, keys in _SCALED_TOGETHER.items()
        if keys[0] in given and "flux_profile" not in given
    ]
    if "flux_profile" in given:
        factors: list[Path] = [("flux_history", k, 1) for k in range(len(given["flux_history"]))]
        found.append(Knob("flux_scale", partial(_scaled, problem, factors, "linear"), "linear"))
    found += [knob for knob in single if knob not in found]
    finite = [t for t in times if 0 < t < math.inf]
    if field == TEMPERATURE:
        if isinstance(tube := problem.constants, Tube) and finite:
            # A tube's case has one temperature for its start and its fluid, but a solver has two.
            found.append(Knob("initial_temperature", partial(_start, tube, False), unit=size, given=tube.datum))
        found.append(
            Knob("temperature_offset", lambda by, where: where.exact + by, unit=size, given=problem.solution.datum())
        )
    if finite:
        found.append(Knob("time_offset", lambda by, where: _at(problem, where, where.t + by), unit=min(finite) / 2))
    if problem.symmetry.waves:
        found.append(Knob("rotation", partial(_rotated, problem), unit=1 / problem.symmetry.waves))
    return sorted(found, key=lambda knob: knob.cause.endswith("radius"))


def slips(problem: Problem[Any], field: str, times: list[float], size: float) -> list[Knob]:
    """Further mistakes, which are no small change of a constant and so have no resolving power."""
    found = [
        Knob(
            "value_scale",
            lambda by, where: (1 + by) * (where.exact + problem.solution.datum(field)) - problem.solution.datum(field),
            "linear",
        )
    ]
    for name, numbers, _ in _constants(problem.adjustable()):
        if name[-1] == "film_coefficient" or name == ("conductivity",):
            found.append(Knob(key_at(name), partial(_scaled, problem, numbers, "reversed"), "reversed"))
    if finite := [t for t in times if 0 < t < math.inf]:
        found += [
            Knob("time_step", partial(method, problem), unit=min(finite) / 10)
            for method in (_first_order_steps, _second_order_steps)
        ]
        if isinstance(tube := problem.constants, Tube) and field == TEMPERATURE:
            found.append(Knob("fluid_temperature", partial(_start, tube, True), unit=size, given=tube.datum))
    return found


def _constants(value: Any, path: Path = ()) -> Iterator[_Constant]:
    """Those that can be wrong by themselves, however deeply they are nested."""
    key = path[-1] if path else ""
    is_table = isinstance(value, tuple) and any(isinstance(row, tuple) for row in value)
    if value is None or str(key).endswith(("history", "profile")):
        return
    if isinstance(value, dict) and "period" in value:
        yield from (one._replace(numbers=[(*path, "mean")]) for one in _constants(value["mean"], path))
        yield from (one for part in ("amplitude", "period") for one in _constants(value[part], (*path, part)))
    elif is_table and str(key).endswith(("temperature", "flux")):
        yield _Constant(path, [(*path, k, 1) for k in range(len(value))], value[-1][1])
    elif str(key).endswith("temperature"):
        yield _Constant(path, [(*path, *[0] * isinstance(value, tuple))], np.ravel(value)[0])
    elif isinstance(value, float) and 0 < abs(value) < math.inf:
        yield _Constant(path, [path], value)
    elif isinstance(value, dict):
        entries = [entry for name, part in value.items() for entry in _constants(part, (*path, name))]
        # The only entry of a load is the load itself.
        loads = [entry for entry in entries if entry.name[0] in _LINEAR]
        yield from (entry for entry in entries if len(loads) > 1 or entry not in loads)
    elif isinstance(value, tuple):
        entries = [entry for k, part in enumerate(value) for entry in _constants(part, (*path, k))]
        if key in _POLYNOMIALS and len(path) > 1 and entries:
            yield _Constant(path, [path], entries[0].value)
            entries = entries if len(entries) > 1 else []
        if any(name in _LINEAR for name in path):
            entries = sorted(entries, key=lambda entry: -abs(entry.value))[:_MOST_ENTRIES]
        yield from entries


def _knob(problem: Problem[Any], constant: _Constant, degrees: float) -> Knob:
    path, numbers, value = constant
    key = next(part for part in reversed(path) if isinstance(part, str))
    if key.endswith("temperature"):
        return Knob(
            key_at(path),
            lambda by, where: _with(problem, numbers, lambda old: old + by, where),
            unit=degrees,
            given=float(value),
        )
    if path[0] in ("flux_cos", "flux_sin"):
        alone = problem.changed(**{"flux_cos": [0.0], "flux_sin": [], key: [0.0] * int(path[1]) + [value]} | _UNLOADED)
        return Knob(key, lambda by, where: where.exact + by * _at(alone, where, where.t), "linear", entry=int(path[1]))
    is_slope = key in _POLYNOMIALS and len(path) > 2 and path[-1] not in (key, 0)
    kind: Literal["linear", "ratio"] = "linear" if key in _SIGNED or is_slope else "ratio"
    unit = problem.domain.thickness / problem.domain.reach if key.endswith("radius") else 1.0
    return Knob(key_at(path), partial(_scaled, problem, numbers, kind), kind, unit)


def _scaled(problem: Problem[Any], paths: list[Path], kind: str, setting: float, where: Where) -> Array:
    return _with(problem, paths, lambda old: old * _FACTORS[kind](setting), where, checked=kind != "reversed")


def _with(
    problem: Problem[Any], paths: list[Path], change: Callable[[float], float], where: Where, *, checked: bool = True
) -> Array:
    chosen, on_the_way = set(paths), {path[:k] for path in paths for k in range(len(path) + 1)}

    def changed(value: Any, path: Path) -> Any:
        if path not in on_the_way and not any(path[:k] in chosen for k in range(len(path))):
            return value
        if isinstance(value, BaseModel):
            return value.model_copy(update={key: changed(part, (*path, key)) for key, part in value})
        if isinstance(value, tuple):
            return tuple(changed(part, (*path, k)) for k, part in enumerate(value))
        return change(value)

    # No case may have a negative film, but a solver may, and the exact solution holds for it too.
    other = type(problem)(changed(problem.constants, ()))
    other = other.changed() if checked else other
    return _at(other, where, where.t) + (other.solution.datum(where.field) - problem.solution.datum(where.field))


def _at(problem: Problem[Any], where: Where, t: float) -> Array:
    return problem.solution.exact(where.field, where.points, t).value


def _rotated(problem: Problem[Any], angle: float, where: Where) -> Array:
    cos, sin = math.cos(angle), math.sin(angle)
    return problem.solution.exact(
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
