"""What the report says and shows of a sweep."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from meshes.cells import Array
from verify.exhibits import Cell, ContourMap, Curve, Panel, Plot, Section, rounded, table
from verify.formulas.claims import LEVELS
from verify.formulas.compare import Comparison
from verify.formulas.definition import TIME_NAMES, Formula
from verify.inputs.files import printable
from verify.result import FormulaResult, when
from verify.study.chapter import problem_section

Index = tuple[int, ...]

_METHOD = (
    "At each point of the sweep the error is the largest difference from the exact value over the places compared, "
    "divided by the largest exact value there at the same time, and then the worst over the times. Temperatures count "
    "from the case's datum. The divisor is never less than a tenth of the largest value in the body, so the error "
    "stays meaningful where the exact value passes through zero. The statements hold on a grid finer than the sweep: "
    "its nodes, the centres of its cells, and the midpoints along the border of each stated range."
)


def in_words(setting: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.4g}" for name, value in setting.items())


def worst_in_words(summary: FormulaResult) -> str:
    where = in_words(summary.worst_at) + ("" if summary.worst_time is None else f", {when(summary.worst_time, 4)}")
    if summary.worst_error is None:
        return f"The formula has no finite value at {where}."
    largest, median = 100 * summary.worst_error, 100 * (summary.typical_error or 0)
    return f"The worst error is {largest:.3g} %, at {where}; the median is {median:.3g} %."


def sections(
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
        paragraphs=(worst_in_words(summary), " ".join(claim.text for claim in summary.claims), _METHOD),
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
