"""The single mistakes whose effect on the exact solution is known: each is a knob that can be turned."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import BaseModel

from analytic import Tube
from meshes.cells import Array
from verify.problems.base import Problem
from verify.problems.models import cylindrical
from verify.result import TEMPERATURE
from verify.text.keys import key_at

Path = tuple[str | int, ...]
Scaling = Literal["ratio", "linear", "reversed"]

_SCALED_TOGETHER = {
    "flux_scale": ("flux_cos", "flux_sin"),
    "source": ("source", "source_cos"),
    "inner_stress": ("inner_stress",),
    "outer_stress": ("outer_stress",),
}
_HARMONICS = ("flux_cos", "flux_sin")
_LINEAR = (*_HARMONICS, "source", "source_cos")  # the rise is a sum over their entries
_LOADS = (*_LINEAR, "flux", "amplitude", "inner_pressure", "inner_stress", "outer_stress")
# Constants whose usual slips are a sign or an omission.
_SIGNED = (*_LOADS, "radiation_coefficient", "film_swing", "exponent", "thermal_expansion")
_POLYNOMIALS = ("conductivity", "specific_heat", "source")  # in a layer; wrong as a whole, or in one coefficient
_UNLOADED = {"inner_pressure": 0.0, "fluid_temperature": 0.0, "stress_free_temperature": 0.0}
_MOST_ENTRIES = 12  # of one list of numbers: the largest, since each costs a search
_STARTS_PER_WAVE, _MOST_WAVES = 8, 12  # so one start lies in the right trough; shorter waves are mostly weak
_LARGEST_VALUE = 1e100  # a solution beyond this has diverged, and sums of its squares could overflow
_LARGE_DELAY, _LARGE_STEP = 0.5, 0.1  # of the earliest time
_TIME_SPACING = 0.02  # of the time; a third difference over less would magnify round-off too much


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
    """One mistake of any size, which is its setting."""

    cause: str
    turned: Callable[[float, Where], Array]  # the solution, above the original datum, with the knob at a setting
    kind: Scaling | Literal["offset"] = "offset"
    """How a setting gives a factor on the constant: exp(s), 1 + s, or −exp(s). At 0 all but the third are the case."""
    unit: float = 1.0  # a setting that counts as large
    path: Path = ()  # the place of its constant in the case, if it turns a single one
    is_harmonic: bool = False  # whether it turns one entry of a list of harmonics, all of which share the cause
    is_radius: bool = False
    wall: str | None = None  # the wall that its constant puts in place, if any
    starts: tuple[float, ...] = ()  # the settings to search from, the likeliest first, if the misfit has several minima
    switch: str | None = None
    """If it stands for another model altogether, which the setting can only adjust: that model in words."""
    given: float | None = None  # the temperature that an offset is added to

    def factor(self, setting: float) -> float | None:
        return None if self.kind == "offset" else _FACTORS[self.kind](setting)

    def values(self, setting: float, where: Where) -> Array:
        """The solution at this setting, or NaN where the setting makes the case impossible."""
        try:
            with np.errstate(all="ignore"):
                values = self.turned(setting, where)
        except (ValueError, ArithmeticError):
            return np.full(where.exact.shape, np.nan)
        return np.where(np.abs(values) < _LARGEST_VALUE, values, np.nan)


_FACTORS: dict[Scaling, Callable[[float], float]] = {
    "ratio": math.exp,
    "linear": lambda s: 1 + s,
    "reversed": lambda s: -math.exp(s),
}


def knobs(problem: Problem, field: str, times: list[float], size: float) -> list[Knob]:
    """The constants of the case, and offsets. `size` is that of the exact field. Likelier mistakes come first."""
    given = problem.adjustable()
    degrees = size if field == TEMPERATURE else 1.0
    single = [_knob(problem, constant, degrees) for constant in _constants(given)]
    found = [knob for knob in single if len(knob.path) == 1]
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
            found.append(Knob("initial_temperature", partial(_warmer, tube, fluid=False), unit=size, given=tube.datum))
        found.append(Knob("temperature_offset", lambda by, where: where.exact + by, unit=size))
    if finite:
        delay = _LARGE_DELAY * min(finite)
        found.append(Knob("time_offset", lambda by, where: _at(problem, where, where.t + by), unit=delay))
    if waves := problem.symmetry.waves:
        angles = np.linspace(-np.pi, np.pi, _STARTS_PER_WAVE * min(waves, _MOST_WAVES) + 1)
        starts = tuple(sorted(angles.tolist(), key=abs))
        found.append(Knob("rotation", partial(_rotated, problem), unit=1 / waves, starts=starts))
    return sorted(found, key=lambda knob: knob.is_radius)


def slips(problem: Problem, field: str, times: list[float], size: float) -> list[Knob]:
    """Further mistakes, which are no small change of a constant and so have no resolving power."""
    datum = problem.solution.datum(field)
    found = [Knob("value_scale", lambda by, where: (1 + by) * (where.exact + datum) - datum, "linear")]
    for path, numbers, _ in _constants(problem.adjustable()):
        if path[-1] == "film_coefficient" or path == ("conductivity",):
            found.append(Knob(key_at(path), partial(_scaled, problem, numbers, "reversed"), "reversed", path=path))
    if finite := [t for t in times if 0 < t < math.inf]:
        found += [
            Knob("time_step", partial(method, problem), unit=_LARGE_STEP * min(finite))
            for method in (_first_order_steps, _second_order_steps)
        ]
        if isinstance(tube := problem.constants, Tube) and field == TEMPERATURE:
            found.append(Knob("fluid_temperature", partial(_warmer, tube, fluid=True), unit=size, given=tube.datum))
    return found


def _constants(value: Any, path: Path = ()) -> list[_Constant]:
    """The constants that can be wrong by themselves, however deeply they are nested in this part of a case."""
    key = str(path[-1]) if path else ""
    if value is None or key.endswith(("history", "profile")):
        return []
    if isinstance(value, dict):
        return _constants_of_keys(value, path)
    if isinstance(value, tuple):
        return _constants_of_list(value, path)
    # No factor changes a zero, but a temperature is wrong by an amount.
    can_be_wrong = _is_temperature(key) or (isinstance(value, float) and 0 < abs(value) < math.inf)
    return [_Constant(path, [path], value)] if can_be_wrong else []


def _constants_of_keys(keys: dict[str, Any], path: Path) -> list[_Constant]:
    if "period" in keys:
        # The mean of a sine goes by the name of the load itself.
        mean = [one._replace(numbers=[(*path, "mean")]) for one in _constants(keys["mean"], path)]
        return mean + [one for name in ("amplitude", "period") for one in _constants(keys[name], (*path, name))]
    entries = [entry for name, part in keys.items() for entry in _constants(part, (*path, name))]
    # The only entry of a load is the load itself, which has a knob as a whole.
    loads = [entry for entry in entries if entry.name[0] in _LINEAR]
    return [entry for entry in entries if loads != [entry]]


def _constants_of_list(values: tuple[Any, ...], path: Path) -> list[_Constant]:
    key = str(path[-1])
    is_table = any(isinstance(row, tuple) for row in values)
    if is_table and (_is_temperature(key) or key == "flux"):
        # Its rows are times and values, and all the values go wrong together.
        return [_Constant(path, [(*path, row, 1) for row in range(len(values))], values[-1][1])]
    if _is_temperature(key):
        return [_Constant(path, [(*path, 0)], values[0])]  # a polynomial, which its first coefficient shifts
    entries = [entry for k, part in enumerate(values) for entry in _constants(part, (*path, k))]
    whole = [_Constant(path, [path], entries[0].value)] if key in _POLYNOMIALS and len(path) > 1 and entries else []
    if whole and len(entries) == 1:
        return whole
    if any(name in _LINEAR for name in path):
        entries = sorted(entries, key=lambda entry: -abs(entry.value))[:_MOST_ENTRIES]
    return whole + entries


def _is_temperature(key: str) -> bool:
    return key.endswith("temperature")


def _knob(problem: Problem, constant: _Constant, degrees: float) -> Knob:
    """The knob of one constant, whose key says what it measures."""
    path, numbers, value = constant
    key = next(part for part in reversed(path) if isinstance(part, str))
    if _is_temperature(key):
        return Knob(key_at(path), partial(_shifted, problem, numbers), unit=degrees, path=path, given=value)
    if path[0] in _HARMONICS:
        alone = problem.changed(**{"flux_cos": [0.0], "flux_sin": [], key: [0.0] * int(path[1]) + [value]} | _UNLOADED)
        return Knob(key, lambda by, at: at.exact + by * _at(alone, at, at.t), "linear", path=path, is_harmonic=True)
    is_slope = key in _POLYNOMIALS and len(path) > 2 and path[-1] not in (key, 0)
    kind: Scaling = "linear" if key in _SIGNED or is_slope else "ratio"
    knob = Knob(key_at(path), partial(_scaled, problem, numbers, kind), kind, path=path)
    if key.endswith("radius"):
        domain = problem.domain
        walls = {side.place: name for name, side in domain.walls.items() if key != "hub_radius"}
        return replace(knob, unit=domain.thickness / domain.reach, is_radius=True, wall=walls.get(value))
    if key == "film_swing":
        return replace(knob, starts=(0.0, -2.0))  # the misfit has a minimum for each sign
    return knob


def _shifted(problem: Problem, paths: list[Path], by: float, where: Where) -> Array:
    return _with(problem, paths, lambda old: old + by, where)


def _scaled(problem: Problem, paths: list[Path], kind: Scaling, setting: float, where: Where) -> Array:
    return _with(problem, paths, lambda old: old * _FACTORS[kind](setting), where, checked=kind != "reversed")


def _with(
    problem: Problem, paths: list[Path], change: Callable[[float], float], where: Where, *, checked: bool = True
) -> Array:
    """The solution with the numbers at these paths changed, and all those below them."""
    chosen = set(paths)
    on_the_way = {path[:k] for path in paths for k in range(len(path))}

    def changed(value: Any, path: Path) -> Any:
        if path not in on_the_way and not any(path[:k] in chosen for k in range(len(path) + 1)):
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


def _at(problem: Problem, where: Where, t: float) -> Array:
    return problem.solution.exact(where.field, where.points, t).value


def _rotated(problem: Problem, angle: float, where: Where) -> Array:
    cos, sin = math.cos(angle), math.sin(angle)
    back = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    return problem.solution.exact(where.field, back @ where.points, where.t).value


def _warmer(tube: Tube, by: float, where: Where, *, fluid: bool) -> Array:
    """The solution with only the fluid warmer, or else only the start."""
    left = tube.remainder_of_start(cylindrical(where.points)[0], where.t)
    return where.exact + by * (1 - left if fluid else left)


def _first_order_steps(problem: Problem, step: float, where: Where) -> Array:
    """Backward Euler gives the mean of the solution over times that have a gamma distribution, of variance t·step.

    Gauss's rule of three points takes that mean. A negative step stands for forward Euler.
    """
    if math.isinf(where.t) or not step:
        return where.exact
    shape = where.t / abs(step)
    couplings = np.sqrt([shape, 2 * (shape + 1)])
    nodes, vectors = np.linalg.eigh(np.diag(shape + np.array([0, 2, 4])) + np.diag(couplings, -1))
    values = [_at(problem, where, abs(step) * node) for node in nodes]
    mean = np.tensordot(vectors[0] ** 2, values, 1)
    return np.asarray(where.exact + math.copysign(1, step) * (mean - where.exact))


def _second_order_steps(problem: Problem, setting: float, where: Where) -> Array:
    """The error of steps of second order goes as t·step²·∂³T/∂t³. The setting stands for step²/t."""
    if math.isinf(where.t):
        return where.exact
    values = [_at(problem, where, where.t * (1 + _TIME_SPACING * k)) for k in (-2, -1, 1, 2)]
    third_difference = np.tensordot([-0.5, 1, -1, 0.5], values, 1) / _TIME_SPACING**3
    return np.asarray(where.exact + setting / where.t * third_difference)
