"""The single mistakes whose effect on the exact solution is known: each is a knob that can be turned."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from meshes.cells import Array
from verify.problems.base import TEMPERATURE, Problem

Solution = Callable[[str, Array, float], Array]

_SCALED_TOGETHER = {
    "flux_scale": ("flux_cos", "flux_sin"),
    "source": ("source", "source_cos"),
    "inner_stress": ("inner_stress",),
    "outer_stress": ("outer_stress",),
}


@dataclass(frozen=True)
class Knob:
    cause: str
    turned: Callable[[float], Solution]
    """The exact solution, above the original datum, with the knob at a setting; 0 is the case as given."""
    factor: Callable[[float], float] | None = None
    """From a setting to a factor on the constant. Without one, the setting is an offset."""
    unit: float = 1.0
    """A setting that counts as large."""

    def values(self, setting: float, field: str, points: Array, t: float) -> Array:
        """NaN where the setting makes the case impossible."""
        try:
            with np.errstate(all="ignore"):
                values = self.turned(setting)(field, points, t)
        except (ValueError, ArithmeticError):
            return np.full(points.shape[1], np.nan)
        return np.where(np.abs(values) < 1e100, values, np.nan)


def knobs(problem: Problem[Any], field: str, times: list[float], size: float) -> list[Knob]:
    """`size` is that of the exact field. Likelier mistakes come first."""
    given = problem.adjustable()
    found = []
    for key, value in given.items():
        if key.endswith("_temperature"):
            found.append(Knob(key, partial(_shifted, problem, key), unit=size if field == TEMPERATURE else 1.0))
        elif isinstance(value, float) and 0 < abs(value) < math.inf:
            unit = problem.domain.thickness / problem.domain.reach if key.endswith("radius") else 1.0
            found.append(Knob(key, partial(_scaled, problem, (key,), math.exp), math.exp, unit))
    for cause, keys in _SCALED_TOGETHER.items():
        if keys[0] in given:
            found.append(Knob(cause, partial(_scaled, problem, keys, _plus_one), _plus_one))
    found.sort(key=lambda knob: knob.cause.endswith("radius"))

    def exact(name: str, points: Array, t: float) -> Array:
        return problem.exact(name, points, t).value

    def rotated(angle: float) -> Solution:
        cos, sin = math.cos(angle), math.sin(angle)
        return lambda name, points, t: exact(name, np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) @ points, t)

    if field == TEMPERATURE:
        found.append(Knob("temperature_offset", lambda by: lambda *where: exact(*where) + by, unit=size))
    if finite := [t for t in times if 0 < t < math.inf]:
        found.append(
            Knob("time_offset", lambda by: lambda name, points, t: exact(name, points, t + by), unit=min(finite) / 2)
        )
    if problem.waves:
        found.append(Knob("rotation", rotated, unit=1 / problem.waves))
    return found


def _plus_one(setting: float) -> float:
    return 1 + setting


def _scaled(problem: Problem[Any], keys: tuple[str, ...], factor: Callable[[float], float], setting: float) -> Solution:
    def times(value: Any) -> Any:
        return [times(entry) for entry in value] if isinstance(value, tuple) else value * factor(setting)

    return _with(problem, {key: times(getattr(problem.constants, key)) for key in keys})


def _shifted(problem: Problem[Any], key: str, setting: float) -> Solution:
    value = getattr(problem.constants, key)
    return _with(problem, {key: (value[0] + setting, *value[1:]) if isinstance(value, tuple) else value + setting})


def _with(problem: Problem[Any], changes: dict[str, Any]) -> Solution:
    other = problem.changed(**changes)
    return lambda name, points, t: other.exact(name, points, t).value + (other.datum(name) - problem.datum(name))
