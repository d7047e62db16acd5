"""The values of coefficients and loads, which may be a user's functions.

A function is given copies of our arrays and its result is copied too, so it may work in place or reuse a buffer.
"""

import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, Literal

import numpy as np

from fem.model import ByRegion, Coefficient, History, Load, OfTemperature, Orthotropic, Property, Sine, Varying
from meshes.cells import Array, Indices

Arguments = Literal["points", "x", "x, y", "x, y, t"]

_COORDINATE_NAMES = (["x", "y"], ["r", "z"])
_EXPECTED = "a function must take one array of points [direction, …], or x and y, or for a load x, y and t"


def evaluate(given: Property, points: Array, regions: Indices | None = None, temperature: Array | None = None) -> Array:
    """A new array of values at points [direction, cell, …], whose cells lie in the `regions`."""
    if isinstance(given, ByRegion):
        return _by_region(given, points, regions, temperature)
    if isinstance(given, OfTemperature):
        if temperature is None:
            raise ValueError("only the conductivity and the heat capacity may depend on the temperature")
        return _one_for_each(points, given.function(points.copy(), temperature.copy()))
    if not callable(given):
        return _one_for_each(points, given)
    arguments = _arguments(given)
    if arguments == "x, y, t":
        raise ValueError(f"only a load may depend on the time, and not by region: {_EXPECTED}")
    return _call(given, arguments, points) if arguments else _call_both_ways(given, points)


def _by_region(given: ByRegion, points: Array, regions: Indices | None, temperature: Array | None) -> Array:
    if regions is None:
        raise ValueError("temperatures at nodes cannot be given by region")
    last = regions.max()
    if last >= len(given.pieces):
        raise ValueError(f"the mesh has a region {last}, but only {len(given.pieces)} are given")
    if regions.min() == last:
        return evaluate(given.pieces[last], points, None, temperature)
    values = np.empty(points.shape[1:])
    for region in np.flatnonzero(np.bincount(regions)):
        here = regions == region
        own_temperature = None if temperature is None else temperature[here]
        values[here] = evaluate(given.pieces[region], points[:, here], None, own_temperature)
    return values


def along_axes(conductivity: Property | Orthotropic, dimension: int) -> tuple[Property, ...]:
    """The conductivity as one property for all axes, or as one for each."""
    if not isinstance(conductivity, Orthotropic):
        return (conductivity,)
    if len(conductivity.axes) != dimension:
        raise ValueError(f"the conductivity has {len(conductivity.axes)} axes, but the mesh has {dimension}")
    return conductivity.axes


def in_time(load: Any) -> Coefficient | Varying:
    """The load, with a function of x, y and t turned into a `Varying`."""
    if callable(load) and _arguments(load) == "x, y, t":
        return Varying(lambda points, t: load(*_x_and_y(points), t))
    unchanged: Coefficient | Varying = load
    return unchanged


def at_time(load: Load, t: float) -> Coefficient:
    given = in_time(load)
    return (lambda points: given.function(points, t)) if isinstance(given, Varying) else given


def history_factor(history: History, t: float) -> float:
    if isinstance(history, Sine):
        if math.isinf(t):
            raise ValueError("under a sine there is no steady state")
        return history.mean + history.amplitude * math.sin(2 * math.pi * math.fmod(t, history.period) / history.period)
    times, factors = np.transpose(history)
    return float(np.interp(t, times, factors))


def _arguments(function: Callable[..., Any]) -> Arguments | None:
    """What a function takes, by the number of its required parameters. None means that its signature does not tell."""
    if isinstance(function, np.vectorize):
        return _arguments(function.pyfunc)
    inner, bound = (function.func, len(function.args)) if isinstance(function, partial) else (function, 0)
    if isinstance(inner, np.ufunc):
        # It works on each number alone, so it cannot take points. Any further argument would be its output.
        return _by_count(inner.nin - bound, "x")
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # a compiled function
        return None
    positional = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    names = [p.name for p in positional]
    required = sum(p.default is p.empty for p in positional)
    if required == 3 and names[2] == "z":
        raise ValueError(f"a function of ({', '.join(names)}) would be given the time as z: {_EXPECTED}")
    if required < 2 and names[:2] in _COORDINATE_NAMES:
        return "x, y"
    if len(names) < 2 and any(p.kind is p.VAR_POSITIONAL for p in parameters):
        return None
    if required == 0 and names:
        return "points" if len(names) == 1 else None
    return _by_count(required, "points")


def _by_count(count: int, single: Arguments) -> Arguments:
    readings: dict[int, Arguments] = {1: single, 2: "x, y", 3: "x, y, t"}
    if count not in readings:
        raise ValueError(f"{_EXPECTED}, but this one needs {count} arguments")
    return readings[count]


def _call(function: Callable[..., Any], arguments: Arguments, points: Array) -> Array:
    own = points.copy()
    if arguments == "points":
        return _one_for_each(points, function(own))
    return _one_for_each(points, function(own[0]) if arguments == "x" else function(*_x_and_y(own)))


def _call_both_ways(function: Callable[..., Any], points: Array) -> Array:
    """A signature such as `*args` is accepted if only one way of calling works, or if both give the same."""
    advice = f"cannot tell what {function!r} takes, so wrap it in a lambda: {_EXPECTED}"
    of_points = None
    with suppress(Exception):  # a function of x and y may fail in any way
        of_points = _call(function, "points", points)
    try:
        of_x_and_y = _call(function, "x, y", points)
    except Exception as error:
        if of_points is None:
            raise ValueError(f"{advice}; given x and y, it raised {error!r}") from error
        return of_points
    if of_points is not None and not np.array_equal(of_points, of_x_and_y, equal_nan=True):
        raise ValueError(advice)
    return of_x_and_y


def _x_and_y(points: Array) -> tuple[Array, Array]:
    return points[0], (points[1] if len(points) > 1 else np.zeros_like(points[0]))


def _one_for_each(points: Array, result: Any) -> Array:
    numbers = np.asarray(result, float)
    values = np.empty(points.shape[1:])
    try:
        # On a line, a function that treats the points as x returns their axis of length 1 too, which this drops.
        values[...] = numbers
    except ValueError:
        shapes = f"points of the shape {points.shape} need one value each, not the shape {numbers.shape}"
        raise ValueError(f"{shapes}: {_EXPECTED}") from None
    return values
