"""The error of a formula at one point of a sweep."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from analytic import AccuracyError, Tube
from meshes.cells import Array
from verify.formulas.definition import TIME_NAMES, Formula
from verify.formulas.parameters import clocks, parameters, with_parameters
from verify.problems.base import TEMPERATURE
from verify.problems.round import RoundProblem
from verify.problems.stress import STRESSES

NEAR_ZERO = 0.1  # of the largest value in the body: no error is taken relative to less than this
_RADII = 21
_ENOUGH = 1e-7


@dataclass(frozen=True)
class Comparison:
    """At the place and time where the formula is worst. `error` is infinite where it has no value."""

    error: float
    exact: float
    approximate: float
    scale: float
    r: float | None = None
    phi: float | None = None
    t: float | None = None


def problem_at(formula: Formula, setting: Mapping[str, float]) -> RoundProblem[Any]:
    base = parameters(formula.problem)
    fixed = {key: float(values[0](base)) for key, values in formula.at.items() if key in base}
    return with_parameters(formula.problem, fixed | {key: value for key, value in setting.items() if key in base})


def compare(formula: Formula, setting: Mapping[str, float]) -> Comparison:
    problem = problem_at(formula, setting)
    known: dict[str, Any] = parameters(problem) | dict.fromkeys(["body", problem.kind], problem.constants)
    if formula.keys.quantity == "first_root":
        root, guess = first_root(problem), float(formula.approximation(known))
        return Comparison(abs(guess - root) / (root or 1) if math.isfinite(guess) else math.inf, root, guess, root or 1)

    def chosen(name: str, usual: Array) -> Array:
        if name in setting or name in formula.at:
            return np.array([setting[name]] if name in setting else [value(known) for value in formula.at[name]], float)
        return usual

    domain, clock = problem.domain, next((n for n in TIME_NAMES if n in setting or n in formula.at), "t")
    rates = clocks(problem)
    t = chosen(clock, np.array(formula.case.times))[:, None, None] / rates[clock]
    through, around = np.linspace(domain.inner, domain.outer, _RADII), _angles(problem)
    r, phi = chosen("r", through), chosen("phi", around)
    exact = _exact(problem, formula.keys.quantity, r[:, None], phi, t)
    everywhere = (
        exact if r is through and phi is around else _exact(problem, formula.keys.quantity, through[:, None], around, t)
    )
    place = {"r": r[:, None], "phi": phi} | {name: rate * t for name, rate in rates.items()}
    guess = np.broadcast_to(formula.approximation(known | place), exact.shape) - problem.datum(formula.keys.quantity)
    scale = np.maximum(np.abs(exact).max(axis=(1, 2)), NEAR_ZERO * np.abs(everywhere).max(axis=(1, 2)))
    if not scale.all():
        raise ValueError(f"the exact {formula.keys.quantity} is zero everywhere at t = {t.flat[scale.argmin()]:g}")
    errors = np.nan_to_num(np.abs(guess - exact) / scale[:, None, None], nan=np.inf, posinf=np.inf)
    when, radius, angle = worst = np.unravel_index(errors.argmax(), errors.shape)
    true, approximate = (float(part[worst]) + problem.datum(formula.keys.quantity) for part in (exact, guess))
    where = float(r[radius]), float(phi[angle]), float(t.flat[when])
    return Comparison(float(errors[worst]), true, approximate, float(scale[when]), *where)


def first_root(problem: RoundProblem[Any]) -> float:
    body = problem.constants
    return float((body.roots(0, 1) if isinstance(body, Tube) else body.roots(1))[0])


def _angles(problem: RoundProblem[Any]) -> Array:
    if not problem.waves:
        return np.zeros(1)
    start, stop = problem.sector() or (0, 2 * np.pi)
    return np.linspace(start, stop, 1 + 12 * math.ceil(problem.waves * (stop - start) / np.pi - 1e-9))


def _exact(problem: RoundProblem[Any], quantity: str, r: Array, phi: Array, t: Array) -> Array:
    """The rise or the stress [time, radius, angle]."""
    body = problem.constants
    problem.check_times(t.ravel().tolist())
    if quantity != TEMPERATURE:
        if not hasattr(body, "stresses"):
            raise ValueError("stresses are known for a tube or a shell only")
        return np.asarray(body.stresses(r, t)[STRESSES.index(quantity)].value + 0 * phi)
    # A sweep needs seven digits, not eleven, and for those the tube's plain series is the quickest route.
    if isinstance(body, Tube) and body.diffusivity * t.min() > 1e-4 * problem.domain.thickness**2:
        with suppress(AccuracyError):
            rise = body.continued(body.inside(r), phi, t, "series")
            if (rise.error.max(axis=(1, 2)) <= _ENOUGH * np.abs(rise.value).max(axis=(1, 2))).all():
                return np.asarray(rise.value)
    return np.asarray(body.continued(body.inside(r), phi, t).value)
