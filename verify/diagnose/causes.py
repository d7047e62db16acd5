"""Causes in words."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from verify.diagnose.knobs import Knob
from verify.judge.series import RefinementSeries
from verify.problems.base import TEMPERATURE, Problem
from verify.result import Cause


def is_kelvin(offset: float) -> bool:
    return math.isclose(abs(offset), 273.15, rel_tol=2e-3)


def describe(problem: Problem[Any], knob: Knob, setting: float, others: list[str]) -> Cause:
    name, factor = knob.cause, knob.factor(setting) if knob.factor else None
    words = name.removesuffix("_scale").replace("_", " ")
    subject = f"the solution for {'an' if words[0] in 'aeiou' else 'a'} {words}"
    if factor is not None and math.isclose(factor, -1, rel_tol=5e-3):
        what = f"the solution for a reversed {words}"
    elif factor is not None and 0.5 < factor < 1.5:
        percent = 100 * abs(factor - 1)
        decimals = max(1, 1 - math.floor(math.log10(percent) + 0.002))
        what = f"{subject} {percent:.{decimals}f} % {'higher' if factor > 1 else 'lower'}"
    elif factor is not None:
        what = f"{subject} {factor:.4g} times as large"
    elif name == "temperature_offset":
        what = f"the exact temperature {'plus' if setting > 0 else 'minus'} {abs(setting):.5g}"
        what += ", so kelvin and Celsius are mixed" if is_kelvin(setting) else ""
    elif name == "time_offset":
        what = f"the solution at a time {abs(setting):.3g} {'later' if setting > 0 else 'earlier'}"
    elif name == "rotation":
        what = f"the solution turned by {math.degrees(setting):.4g}° counter-clockwise"
    else:
        given = np.ravel(getattr(problem.constants, name))[0]
        factor = float(1 + setting / given) if given else None
        what = f"{subject} {abs(setting):.4g} {'higher' if setting > 0 else 'lower'}"
    alike = f" These data cannot tell that apart from an error in {' or '.join(others)}." if others else ""
    return Cause(
        cause=name,
        factor=factor,
        offset=None if knob.factor else setting,
        indistinguishable_from=tuple(others),
        explanation=f"These results converge to {what}.{alike}",
    )


def order_loss(series: RefinementSeries, orders: Sequence[float]) -> list[Cause]:
    """If the last two orders are steady and too low, the usual reasons for that order."""
    before, order = orders
    if min(orders) < 0.4 or not -0.1 < order - before < 0.3 or order > series.expected - 0.25:
        return []
    reasons = []
    if series.refinement != "space":
        reasons.append("a first-order or undamped start, or loads taken at the wrong time within a step")
    else:
        if abs(order - 2) < 0.3 and series.name == TEMPERATURE:
            reasons += ["quadratic cells with straight sides on a curved wall", "lumped loads or too low a quadrature"]
        if abs(order - 1) < 0.3:
            reasons += [
                "a boundary condition or load applied half a cell off",
                "non-orthogonal cells with no correction",
            ]
        if math.isfinite(series.time):
            scheme = "first-order time steps" if order < 1.4 else "time steps"
            reasons.insert(0 if order < 1.4 else len(reasons), f"the error of {scheme} dominating")
    usual = "; ".join(reasons) or "a singular source or mesh, or levels that are not refined alike in all directions"
    explanation = f"These results converge to the right answer, but at order {order:.1f}. Usual reasons: {usual}."
    return [Cause(cause="order_loss", explanation=explanation)]
