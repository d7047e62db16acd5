"""What the report says and shows of a sweep."""

from typing import Any

import numpy as np

from verify.exhibits import Chapter, ContourMap, Curve, Panel, Plot, panel, rounded, section, table
from verify.report.findings import Sweep
from verify.report.sections.problem import problem_section
from verify.report.summary import worst_in_words
from verify.result import field_name
from verify.text.files import printable

_RELATIVE = (
    "At each point of the sweep the error is the largest difference from the exact value over the places compared, "
    "divided by the largest exact value there at the same time, and then the worst over the times. Temperatures count "
    "from the case's datum. The divisor is never less than a tenth of the largest value in the body, so the error "
    "stays meaningful where the exact value passes through zero."
)
_SCALED = (
    "At each point of the sweep the error is the largest difference from the exact value over the places and times "
    "compared, divided by the size of {}."
)
_STATEMENTS = (
    "The statements hold on a grid finer than the sweep: "
    "its nodes, the centres of its cells, and the midpoints along the border of each stated range."
)


def formula_chapter(sweep: Sweep) -> Chapter:
    summary = sweep.summary
    problem = sweep.base.problem
    rows = [[name, f"from {x[0]:g} to {x[-1]:g}, {x.size} points, {scale}"] for name, (x, scale) in sweep.axes.items()]
    rows += [[name, printable("; ".join(texts))] for name, texts in sweep.fixed.items()]
    if summary.quantity != "first_root":
        usual = dict.fromkeys(problem.domain.bounds, "points through the body")
        usual |= {"phi": "all round the body"} if problem.symmetry.waves else {}
        rows += [[name, text] for name, text in usual.items() if name not in (*sweep.axes, *sweep.fixed)]
    description = printable(" ".join(sweep.description.split()))
    quantity = field_name(summary.quantity)
    places = table("Where it is compared; all else is as in the case below", ["Parameter", "Values"], rows)
    code = [] if sweep.equations else ["\n".join(map(printable, sweep.written.splitlines()))]
    opening = description, f"It gives the {quantity} as:"
    described = section("Formula", *opening, places, equations=sweep.equations, listings=code)
    values = {"Formula": summary.approximate, "Exact": summary.exact, "Finite elements": summary.finite_element}
    method = f"{_RELATIVE if sweep.scale is None else _SCALED.format(printable(sweep.scale))} {_STATEMENTS}"
    figures = _panel(sweep, quantity, [claim.level for claim in summary.claims])
    worst = table("At the worst point", ["Source", ("Value", ".8g")], values.items())
    claims = " ".join(claim.text for claim in summary.claims)
    outcome = section("Error", worst_in_words(summary), claims, method, figures, worst)
    base_case = problem_section(sweep.base).model_copy(update={"title": "Base case"})
    return Chapter(title=summary.name, sections=(described, outcome, base_case))


def _panel(sweep: Sweep, quantity: str, levels: list[float]) -> Panel | None:
    (name, (swept, scale)), *others = sweep.axes.items()
    x = rounded(swept)
    percent = np.clip(100 * sweep.errors, 1e-6, 1e6)
    axis: dict[str, Any] = {"x_label": name, "log_x": scale == "log"}
    for other, (y, y_scale) in others:
        grid: dict[str, Any] = {"x": x, "y": rounded(y), "values": tuple(rounded(row, 4) for row in percent.T)}
        lines = tuple(100 * level for level in levels)
        contours = ContourMap(title="Error, %", y_label=other, levels=lines, log_y=y_scale == "log", **grid, **axis)
        return panel("The error over the sweep, with the 1 %, 5 % and 10 % contours where it has them.", contours)
    guides = [
        Curve(label=f"{100 * level:g} %", x=(x[0], x[-1]), y=(100 * level,) * 2, style="dashed", colour=k + 1)
        for k, level in enumerate(levels)
    ]
    errors = Plot(title="Error, %", curves=(Curve(x=x, y=rounded(percent)), *guides), log_y=True, **axis)
    exact, guess = np.transpose(sweep.pairs)
    finite = np.isfinite(guess)
    formula = Curve(label="formula", x=rounded(swept[finite]), y=rounded(guess[finite]), style="points", colour=1)
    curves = (Curve(label="exact", x=x, y=rounded(exact)), formula)
    values = Plot(title=quantity.capitalize(), curves=curves, **axis)
    return panel("The error, and both values at the place and time where it is worst.", errors, values)
