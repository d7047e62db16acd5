"""The error of a formula at one point of a sweep."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from analytic import AccuracyError, Tube
from analytic.body import Body
from meshes.cells import Array
from verify.formulas.definition import TIME_NAMES, Formula
from verify.formulas.parameters import clocks, parameters, places, with_parameters
from verify.problems.base import Problem
from verify.problems.stress import STRESSES
from verify.result import TEMPERATURE

NEAR_ZERO = 0.1  # of the largest value in the body: no error is taken relative to less than this
_RADII = 21
_ENOUGH = 1e-7  # relative, for the error of an exact value
_EARLIEST = 1e-4  # Fourier number of the wall; before it the series needs too many terms


class Comparison(NamedTuple):
    """The values at the place and time where the formula is worst. The `error` is infinite where it has no value."""

    error: float
    exact: float
    approximate: float
    scale: float
    place: dict[str, float] | None = None
    t: float | None = None


def problem_at(formula: Formula, setting: Mapping[str, float]) -> Problem:
    base = parameters(formula.problem)
    fixed = {key: float(values[0](base)) for key, values in formula.at.items() if key in base}
    return with_parameters(formula.problem, fixed | {key: value for key, value in setting.items() if key in base})


def compare(formula: Formula, setting: Mapping[str, float]) -> Comparison:
    problem = problem_at(formula, setting)
    known: dict[str, Any] = parameters(problem) | dict.fromkeys(["body", problem.kind], problem.constants)
    if formula.keys.quantity == "first_root":
        root, guess = first_root(problem), float(formula.approximation(known))
        return Comparison(abs(guess - root) / (root or 1) if math.isfinite(guess) else math.inf, root, guess, root or 1)

    def chosen(names: Iterable[str], usual: Array) -> Array:
        for name in (name for name in names if name in setting or name in formula.at):
            return np.array([setting[name]] if name in setting else [value(known) for value in formula.at[name]], float)
        return usual

    quantity, names, usual, rates = formula.keys.quantity, places(problem), _usual_places(problem), clocks(problem)
    clock = next((name for name in TIME_NAMES if name in setting or name in formula.at), "t")
    times = chosen([clock], np.array(formula.case.times)) / rates[clock]
    lines = {own: chosen((name for name in names if names[name] == own), line) for own, line in usual.items()}
    exact = everywhere = _exact(problem, quantity, times, lines)
    if any(lines[own] is not usual[own] for own in usual):
        everywhere = _exact(problem, quantity, times, usual)
    t, *grid = np.ix_(times, *lines.values())
    place = {name: grid[list(lines).index(own)][0] for name, own in names.items()}
    guess = formula.approximation(known | place | {name: rate * t for name, rate in rates.items()})
    guess = np.broadcast_to(guess, exact.shape) - problem.solution.datum(quantity)
    largest, anywhere = (np.abs(part).reshape(times.size, -1).max(axis=1) for part in (exact, everywhere))
    usual_scale = np.maximum(largest, NEAR_ZERO * anywhere)
    scale = usual_scale if formula.scale is None else abs(formula.scale(known)) + 0 * largest
    if not (usable := (scale > 0) & np.isfinite(scale)).all():
        what = f"the exact {quantity} is zero everywhere" if formula.scale is None else "scale is zero or not finite"
        raise ValueError(f"{what} at t = {times[usable.argmin()]:g}")
    errors = np.nan_to_num(np.abs(guess - exact) / scale.reshape(t.shape), nan=np.inf, posinf=np.inf)
    when, *where = worst = np.unravel_index(errors.argmax(), errors.shape)
    true, approximate = (float(part[worst]) + problem.solution.datum(quantity) for part in (exact, guess))
    at = {own: float(line[k]) for (own, line), k in zip(lines.items(), where, strict=True)}
    return Comparison(float(errors[worst]), true, approximate, float(scale[when]), at, float(times[when]))


def first_root(problem: Problem) -> float:
    body = problem.constants
    return float((body.roots(0, 1) if isinstance(body, Tube) else body.roots(1))[0])


def _usual_places(problem: Problem) -> dict[str, Array]:
    domain = problem.domain
    if len(domain.bounds) > 1:
        return {name: np.linspace(*ends, _RADII // 2 + 1) for name, ends in domain.bounds.items()}
    if problem.kind == "wall":
        found = {domain.across: domain.through(max(_RADII // len(domain.edges[1:]), 3))}
    else:
        found = {domain.across: np.linspace(domain.inner, domain.outer, _RADII)}
    if not problem.symmetry.waves:
        return found | ({"phi": np.zeros(1)} if domain.is_round else {})
    start, stop = problem.symmetry.sector() or (0, 2 * np.pi)
    half_waves = math.ceil(problem.symmetry.waves * (stop - start) / np.pi - 1e-9)
    return found | {"phi": np.linspace(start, stop, 1 + 12 * half_waves)}


def _exact(problem: Problem, quantity: str, times: Array, lines: Mapping[str, Array]) -> Array:
    """The rise or the stress, with an axis for the time and one for each coordinate."""
    body, (t, r, *others) = problem.constants, np.ix_(times, *lines.values())
    problem.check_times(times.tolist())
    phi = others[0] if "phi" in lines else np.zeros(())
    if quantity != TEMPERATURE:
        if not hasattr(body, "stresses"):
            raise ValueError("stresses are known for a tube or a shell only")
        return np.asarray(body.stress_tensor(r, phi, t)[STRESSES.index(quantity)].value)
    if not isinstance(body, Body):
        given = dict(zip(lines, (r, *others), strict=True))
        first, second, third = (given.get(direction, 0 * r) for direction in problem.domain.directions)
        return problem.solution.estimate(quantity, (first, second, third), t).value - problem.solution.datum()
    # A sweep needs seven digits, not eleven, and for those the tube's plain series is the quickest route.
    has_series = isinstance(body, Tube) and not (body.steady_only or body.spectrum)
    if has_series and problem.statement.diffusivity() * t.min() > _EARLIEST * problem.domain.thickness**2:
        with suppress(AccuracyError):
            rise = body.continued(body.inside(r), phi, t, "series")
            if (rise.error.max(axis=(1, 2)) <= _ENOUGH * np.abs(rise.value).max(axis=(1, 2))).all():
                return np.asarray(rise.value)
    return np.asarray(body.continued(body.inside(r), phi, t).value)
