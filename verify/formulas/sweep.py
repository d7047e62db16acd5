"""Sweeping a formula, and the result."""

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from meshes.cells import Array
from verify.errors import InputError, blaming
from verify.executor import Executor, Task
from verify.exhibits import Cell, Chapter, ContourMap, Curve, Panel, Plot, Section, rounded, table
from verify.formulas.claims import LEVELS, claims
from verify.formulas.compare import Comparison, compare, problem_at
from verify.formulas.definition import TIME_NAMES, Formula, from_callable, load_formula
from verify.inputs.case import CaseLike
from verify.inputs.files import PathLike, printable
from verify.inputs.keys import positive
from verify.provenance import provenance
from verify.report.publish import check_writable, publish
from verify.result import Check, Finding, FormulaResult, Result, stamp, when, worst
from verify.study.chapter import problem_section
from verify.study.probe import computed_root, computed_value

log = logging.getLogger("verify")
Index = tuple[int, ...]

_POINTS_PER_TASK = 250
_CONFIRMED = 1e-4
_METHOD = (
    "At each point of the sweep the error is the largest difference from the exact value over the places compared, "
    "divided by the largest exact value there at the same time, and then the worst over the times. Temperatures count "
    "from the case's datum. The divisor is never less than a tenth of the largest value in the body, so the error "
    "stays meaningful where the exact value passes through zero. The statements hold on a grid finer than the sweep: "
    "its nodes, the centres of its cells, and the midpoints along the border of each stated range."
)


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
    """
    if callable(source):
        defined = from_callable(source, case, {"sweep": sweep or {}, "quantity": quantity, "at": at or {}})
    elif case or sweep or at:
        raise InputError(f"{source}: a formula file has its own case, sweep and at")
    else:
        defined = load_formula(source)
    if tolerance is not None:
        positive(tolerance=tolerance)
    check_writable(out)
    axes, tolerance = defined.keys.sweep, tolerance or defined.keys.tolerance
    errors = np.full([2 * axis.points - 1 for axis in axes.values()], np.nan)
    found = _sweep(
        defined, [k for k in np.ndindex(errors.shape) if len({i % 2 for i in k}) == 1], Executor(jobs, scheduler)
    )
    for index, comparison in found.items():
        errors[index] = comparison.error

    def error_at(index: Index) -> float:
        found[index] = _compare_all(defined, [index])[0]
        return found[index].error

    stated, index = claims(axes, errors, error_at), max(found, key=lambda index: found[index].error)
    nodes = errors[(slice(None, None, 2),) * len(axes)]
    summary = _summary(defined, found[index], _setting(defined, index), float(np.median(nodes)), tolerance)
    summary = summary.model_copy(update={"claims": tuple(stated)})
    checks = _checks(defined, summary, found[index])
    result = Result(
        verdict=worst(check.verdict for check in checks),
        title="Confirmation of an approximate formula",
        summary=("" if tolerance else "No tolerance was set, so only the exact value is judged. ")
        + _worst_in_words(summary),
        checks=tuple(checks),
        findings=tuple(
            Finding(case=defined.name, name="within", text=claim.text, value=claim.level) for claim in stated
        ),
        formula=summary,
        provenance=provenance(defined.inputs),
        chapters=(Chapter(title=defined.name, sections=_sections(defined, summary, nodes, found)),),
    )
    publish(result, out)
    return result


def _sweep(defined: Formula, indices: list[Index], executor: Executor) -> dict[Index, Comparison]:
    count = -(-len(indices) // _POINTS_PER_TASK)
    parts = [indices[k::count] for k in range(count)]
    log.info("%s: comparing at %s points", defined.name, f"{len(indices):,}")
    results = executor.map(
        [Task(f"{defined.name}, part {k + 1}", partial(_compare_all, defined, p)) for k, p in enumerate(parts)]
    )
    if None in results:
        raise InputError(f"{defined.name}: a worker died, on a retry too; use fewer points or --jobs 1")
    return {
        index: one
        for part, found in zip(parts, results, strict=True)
        for index, one in zip(part, found or (), strict=True)
    }


def _setting(defined: Formula, index: Index) -> dict[str, float]:
    return {name: float(axis.values(2)[k]) for (name, axis), k in zip(defined.keys.sweep.items(), index, strict=True)}


def _in_words(setting: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.4g}" for name, value in setting.items())


def _compare_all(defined: Formula, indices: Sequence[Index]) -> list[Comparison]:
    found = []
    for setting in (_setting(defined, index) for index in indices):
        with blaming(f"{defined.inputs[0].name}, at {_in_words(setting)}"):
            found.append(compare(defined, setting))
    return found


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _summary(
    defined: Formula, found: Comparison, setting: dict[str, float], typical: float, tolerance: float | None
) -> FormulaResult:
    log.info("%s: confirming the worst point by finite elements", defined.name)
    with blaming(f"{defined.inputs[0].name}, at {_in_words(setting)}"):
        problem, quantity = problem_at(defined, setting), defined.keys.quantity
        if found.r is None or found.phi is None or found.t is None:
            computed, place = computed_root(problem), {}
        else:
            computed, place = (
                computed_value(problem, quantity, found.r, found.phi, found.t),
                {"r": found.r, "phi": found.phi},
            )
    return FormulaResult(
        name=defined.name,
        quantity=quantity,
        tolerance=tolerance,
        worst_error=_finite(found.error),
        typical_error=_finite(typical),
        worst_at=setting | place,
        worst_time=None if found.t is None else stamp(found.t),
        approximate=_finite(found.approximate),
        exact=found.exact,
        finite_element=computed,
    )


def _worst_in_words(summary: FormulaResult) -> str:
    where = _in_words(summary.worst_at) + ("" if summary.worst_time is None else f", {when(summary.worst_time, 4)}")
    if summary.worst_error is None:
        return f"The formula has no finite value at {where}."
    largest, median = 100 * summary.worst_error, 100 * (summary.typical_error or 0)
    return f"The worst error is {largest:.3g} %, at {where}; the median is {median:.3g} %."


def _checks(defined: Formula, summary: FormulaResult, found: Comparison) -> list[Check]:
    gap = abs(summary.finite_element - summary.exact) / found.scale
    reason = (
        f"At the worst point finite elements give {summary.finite_element:.8g}, against the exact {summary.exact:.8g}."
    )
    checks = [
        Check(
            case=defined.name,
            name="exact value",
            verdict="pass" if gap <= _CONFIRMED else "inconclusive",
            reason=reason,
        )
    ]
    if summary.worst_error is None:
        checks.append(Check(case=defined.name, name="finite value", verdict="fail", reason=_worst_in_words(summary)))
    elif summary.tolerance:
        within = summary.worst_error <= summary.tolerance
        side = f"{'within' if within else 'above'} the tolerance of {100 * summary.tolerance:g} %"
        reason = f"The worst error, {100 * summary.worst_error:.4g} %, is {side}."
        checks.append(Check(case=defined.name, name="tolerance", verdict="pass" if within else "fail", reason=reason))
    return checks


def _sections(
    defined: Formula, summary: FormulaResult, nodes: Array, found: dict[Index, Comparison]
) -> tuple[Section, ...]:
    keys = defined.keys
    rows = [[name, f"from {a.start:g} to {a.stop:g}, {a.points} points, {a.scale}"] for name, a in keys.sweep.items()]
    rows += [[name, "; ".join(printable(value.text) for value in values)] for name, values in defined.at.items()]
    if keys.quantity != "first_root":
        usual = {"r": "21 points through the body", "phi": "all round the body"}
        rows += [[name, text] for name, text in usual.items() if name not in (*keys.sweep, *keys.at)]
    described = Section(
        title="Formula",
        paragraphs=(
            *filter(None, [printable(" ".join(keys.description.split()))]),
            f"It gives the {keys.quantity.replace('_', ' ')} as:",
        ),
        listings=("\n".join(map(printable, defined.written.splitlines())),),
        tables=(table("Where it is compared; all else is as in the case below", ["Parameter", "Values"], rows),),
    )
    values: list[list[Cell]] = [
        ["Formula", summary.approximate],
        ["Exact", summary.exact],
        ["Finite elements (Q4)", summary.finite_element],
    ]
    outcome = Section(
        title="Error",
        paragraphs=(_worst_in_words(summary), " ".join(claim.text for claim in summary.claims), _METHOD),
        panels=(_panel(defined, nodes, found),),
        tables=(table("At the worst point", ["Source", ("Value", ".8g")], values),),
    )
    timed = keys.quantity == "first_root" or bool({*keys.sweep, *keys.at} & set(TIME_NAMES))
    return (
        described,
        outcome,
        problem_section(replace(defined.case, times=() if timed else defined.case.times)).model_copy(
            update={"title": "Base case"}
        ),
    )


def _panel(defined: Formula, nodes: Array, found: dict[Index, Comparison]) -> Panel:
    (name, axis), *others = defined.keys.sweep.items()
    x, percent, log_x = rounded(axis.values()), np.clip(100 * nodes, 1e-6, 1e6), axis.scale == "log"
    if others:
        ((other, second),) = others
        contours = ContourMap(
            title="Error, %",
            x_label=name,
            y_label=other,
            x=x,
            y=rounded(second.values()),
            values=tuple(rounded(row, 4) for row in percent.T),
            levels=tuple(100 * level for level in LEVELS),
            log_x=log_x,
            log_y=second.scale == "log",
        )
        return Panel(
            caption="The error over the sweep, with the 1 %, 5 % and 10 % contours where it has them.",
            figures=(contours,),
        )
    guides = [
        Curve(label=f"{100 * level:g} %", x=(x[0], x[-1]), y=(100 * level,) * 2, style="dashed", colour=k + 1)
        for k, level in enumerate(LEVELS)
    ]
    errors = Plot(
        title="Error, %",
        x_label=name,
        y_label="",
        curves=(Curve(x=x, y=rounded(percent)), *guides),
        log_x=log_x,
        log_y=True,
    )
    shown = [(x[k], found[2 * k,]) for k in range(axis.points) if math.isfinite(found[2 * k,].approximate)]
    curves = (
        Curve(label="exact", x=x, y=rounded(found[2 * k,].exact for k in range(axis.points))),
        Curve(
            label="formula",
            x=tuple(at for at, _ in shown),
            y=rounded(one.approximate for _, one in shown),
            style="points",
            colour=1,
        ),
    )
    values = Plot(
        title=defined.keys.quantity.replace("_", " ").capitalize(), x_label=name, y_label="", curves=curves, log_x=log_x
    )
    return Panel(
        caption="The error, and both values at the place and time where it is worst.", figures=(errors, values)
    )
