"""`formula`: where an approximate formula holds."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from meshes.cells import Array
from verify.cases.case import CaseLike
from verify.errors import InputError, blaming
from verify.executor import Executor, Task
from verify.formulas.claims import claims
from verify.formulas.compare import Comparison, compare, problem_at
from verify.formulas.definition import TIME_NAMES, Formula, from_callable, load_formula
from verify.progress import log
from verify.provenance import provenance
from verify.report.findings import Sweep
from verify.report.publish import check_folder, publish
from verify.report.summary import in_words, worst_in_words
from verify.result import Check, Finding, FormulaResult, Result, Verdict, stamp, worst
from verify.sources.solver.probe import computed_root, computed_value
from verify.text.files import PathLike
from verify.text.keys import positive

Index = tuple[int, ...]

_POINTS_PER_TASK = 250
_CONFIRMED = 1e-4  # relative; a hundredth of the smallest error for which a range is stated


def formula(
    source: PathLike | Callable[..., Any],
    *,
    case: CaseLike | None = None,
    sweep: Mapping[str, Mapping[str, Any]] | None = None,
    quantity: str = "temperature",
    at: Mapping[str, Any] | None = None,
    tolerance: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    out: PathLike | None = None,
) -> Result:
    """Find where a formula holds. `source` is a built-in name or a formula file; or else a function.

    A function takes `case`, `sweep`, `quantity` and `at` as a file has them. Its arguments are passed by name.

    Its error is relative to the exact value. A film on the wrong wall is off by 1 − a/b:

    >>> def film_only(flux_cos_0, film_coefficient):
    ...     return flux_cos_0 / film_coefficient
    >>> sweep, at = {"radius_ratio": {"from": 1.01, "to": 1.25}}, {"r": "inner_radius", "t": np.inf}
    >>> round(formula(film_only, case="tube-stress", sweep=sweep, at=at).formula.worst_error, 6)
    0.2
    """
    if callable(source):
        defined = from_callable(source, case, {"sweep": sweep or {}, "quantity": quantity, "at": at or {}})
    elif case or sweep or at:
        raise InputError(f"{source}: a formula file has its own case, sweep and at")
    else:
        defined = load_formula(source)
    if tolerance is not None:
        positive(tolerance=tolerance)
    check_folder(out)
    axes = defined.keys.sweep
    tolerance = tolerance or defined.keys.tolerance
    errors = np.full([2 * axis.points - 1 for axis in axes.values()], np.nan)
    nodes_and_centres = [index for index in np.ndindex(errors.shape) if len({k % 2 for k in index}) == 1]
    found = _sweep(defined, nodes_and_centres, Executor(jobs, scheduler))
    for index, comparison in found.items():
        errors[index] = comparison.error

    def error_at(index: Index) -> float:
        found.update(_compare_all(defined, [index]))
        return found[index].error

    stated = claims(axes, errors, error_at)
    index = max(found, key=lambda index: found[index].error)
    nodes = errors[(slice(None, None, 2),) * len(axes)]
    summary = _summary(defined, found[index], _setting(defined, index), float(np.median(nodes)), tolerance)
    summary = summary.model_copy(update={"claims": tuple(stated)})
    checks = _checks(defined, summary, found[index])
    caution = "" if tolerance else "No tolerance was set, so only the exact value is judged. "
    result = Result(
        verdict=worst(check.verdict for check in checks),
        title="Confirmation of an approximate formula",
        summary=caution + worst_in_words(summary),
        checks=tuple(checks),
        findings=tuple(Finding(case=defined.name, name="within", text=one.text, value=one.level) for one in stated),
        formula=summary,
        provenance=provenance(defined.inputs),
    )
    return publish(result, out, [_findings(defined, summary, nodes, found)])


def _sweep(defined: Formula, indices: list[Index], executor: Executor) -> dict[Index, Comparison]:
    count = math.ceil(len(indices) / _POINTS_PER_TASK)
    log.info("%s: comparing at %s points", defined.name, f"{len(indices):,}")
    parts = (partial(_compare_all, defined, indices[k::count]) for k in range(count))
    results = executor.map([Task(f"{defined.name}, part {k}", part) for k, part in enumerate(parts, start=1)])
    if None in results:
        raise InputError(f"{defined.name}: a worker died, on a retry too; use fewer points or --jobs 1")
    return {index: one for found in filter(None, results) for index, one in found.items()}


def _setting(defined: Formula, index: Index) -> dict[str, float]:
    return {name: float(axis.values(2)[k]) for (name, axis), k in zip(defined.keys.sweep.items(), index, strict=True)}


def _compare_all(defined: Formula, indices: Sequence[Index]) -> dict[Index, Comparison]:
    found = {}
    for index in indices:
        setting = _setting(defined, index)
        with blaming(f"{defined.inputs[0].name}, at {in_words(setting)}"):
            found[index] = compare(defined, setting)
    return found


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _summary(
    defined: Formula, found: Comparison, setting: dict[str, float], typical: float, tolerance: float | None
) -> FormulaResult:
    log.info("%s: confirming the worst point by finite elements", defined.name)
    with blaming(f"{defined.inputs[0].name}, at {in_words(setting)}"):
        problem = problem_at(defined, setting)
        if found.place is None or found.t is None:
            computed = computed_root(problem)
        else:
            place = [found.place.get(name, 0.0) for name in problem.domain.directions]
            computed = computed_value(problem, defined.keys.quantity, place, found.t)
    return FormulaResult(
        name=defined.name,
        quantity=defined.keys.quantity,
        tolerance=tolerance,
        worst_error=_finite(found.error),
        typical_error=_finite(typical),
        worst_at=setting | (found.place or {}),
        worst_time=None if found.t is None else stamp(found.t),
        approximate=_finite(found.approximate),
        exact=found.exact,
        finite_element=computed,
    )


def _checks(defined: Formula, summary: FormulaResult, found: Comparison) -> list[Check]:
    computed = summary.finite_element
    gap = abs(computed - found.exact) / found.scale
    reason = f"At the worst point finite elements give {computed:.8g}, against the exact {found.exact:.8g}."
    verdict: Verdict = "pass" if gap <= _CONFIRMED else "inconclusive"
    checks = [Check(case=defined.name, name="exact value", verdict=verdict, reason=reason)]
    if summary.worst_error is None:
        checks.append(Check(case=defined.name, name="finite value", verdict="fail", reason=worst_in_words(summary)))
    elif summary.tolerance:
        within = summary.worst_error <= summary.tolerance
        side = f"{'within' if within else 'above'} the tolerance of {100 * summary.tolerance:g} %"
        reason = f"The worst error, {100 * summary.worst_error:.4g} %, is {side}."
        checks.append(Check(case=defined.name, name="tolerance", verdict="pass" if within else "fail", reason=reason))
    return checks


def _findings(defined: Formula, summary: FormulaResult, nodes: Array, found: dict[Index, Comparison]) -> Sweep:
    keys = defined.keys
    axes = {name: (axis.values(), axis.scale) for name, axis in keys.sweep.items()}
    fixed = {name: [value.text for value in values] for name, values in defined.at.items()}
    pairs = [(found[2 * k,].exact, found[2 * k,].approximate) for k in range(nodes.size)] if nodes.ndim == 1 else []
    timed = keys.quantity == "first_root" or bool({*axes, *fixed} & set(TIME_NAMES))
    base = replace(defined.case, times=()) if timed else defined.case
    stated = keys.description, defined.written, defined.equations
    return Sweep(summary, base, *stated, axes, fixed, nodes, pairs, keys.scale)
