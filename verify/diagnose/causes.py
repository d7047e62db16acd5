"""Causes in words."""

import math
import re
from collections.abc import Sequence

from verify.diagnose.constants import STEADY, Mistake
from verify.judge.series import RefinementSeries
from verify.problems.base import TEMPERATURE
from verify.problems.domain import ANGLES
from verify.result import Cause

_OF_TIME = {"time_step", "time_offset", "initial_temperature"}


def describe(fit: Mistake, others: Sequence[str], at_one_time: bool) -> Cause:
    name, setting, factor = fit.knob.cause, fit.setting, fit.knob.factor(fit.setting)
    words = name if re.search(r"[\[.]", name) else name.removesuffix("_scale").replace("_", " ")
    subject = f"the solution for {'' if words.startswith('layers') else 'an ' if words[0] in 'aeiou' else 'a '}{words}"
    if fit.knob.entry is not None:
        words = f"{name}[{fit.knob.entry}]"
        subject = f"the solution for the harmonic {words}"
    alike = f" These data cannot tell that apart from an error in {' or '.join(others)}." if others else ""
    if at_one_time and others and {name, *others} & _OF_TIME:
        alike += " Results at several times may, with --time all."
    if name == "time_step":
        explanation = f"The error is that of a time step that is not refined with the mesh.{alike}"
        if fit.decay > STEADY:
            explanation = (
                f"The error falls at order {fit.decay:.1f}, and looks like that of a time step that is refined too "
                f"slowly. An error in space can look the same, and would stay with shorter steps.{alike}"
            )
        return Cause(cause=name, indistinguishable_from=tuple(others), explanation=explanation)
    if fit.knob.switch:
        fixed_at = "" if fit.knob.given is None else f", free of stress at T = {fit.knob.given + setting:.4g}"
        explanation = f"These results converge to the solution for {fit.knob.switch}{fixed_at}.{alike}"
        return Cause(cause=name, indistinguishable_from=tuple(others), explanation=explanation)
    if factor is not None and name == "value_scale":
        what = f"the exact values times {factor:.3g}, so their unit differs; try --value-scale {1 / factor:.2g}"
    elif factor is not None and fit.is_telling and "value_scale" not in others:
        what = f"the solution for a reversed {words}" if factor < -0.5 else f"the solution with {words} left out"
    elif factor is not None and 0.5 < factor < 1.5:
        percent = 100 * abs(factor - 1)
        decimals = max(1, 1 - math.floor(math.log10(percent) + 0.002))
        what = f"{subject} {percent:.{decimals}f} % {'higher' if factor > 1 else 'lower'}"
    elif factor is not None:
        what = f"{subject} {factor:.4g} times as large"
    elif name == "temperature_offset":
        what = f"the exact temperature {'plus' if setting > 0 else 'minus'} {abs(setting):.5g}"
        what += ", so kelvin and Celsius are mixed" if fit.is_telling else ""
    elif name == "time_offset":
        what = f"the solution at a time {abs(setting):.3g} {'later' if setting > 0 else 'earlier'}"
    elif name == "rotation":
        what = f"the solution turned by {math.degrees(setting):.4g}° counter-clockwise"
    else:
        factor = 1 + setting / fit.knob.given if fit.knob.given else None
        what = f"{subject} {abs(setting):.4g} {'higher' if setting > 0 else 'lower'}"
    return Cause(
        cause=name,
        factor=factor,
        offset=setting if fit.knob.kind == "offset" else None,
        indistinguishable_from=tuple(others),
        explanation=f"These results converge to {what}.{alike}",
    )


def order_loss(series: RefinementSeries, order: float) -> Cause:
    """The usual reasons for that order, as far as they fit what the files show."""
    traits, transient, reasons = series.fields[-1].traits, math.isfinite(series.time), []
    if series.refinement != "space":
        reasons.append("a first-order or undamped start, or loads taken at the wrong time within a step")
    else:
        reasons += [
            f"the direction {name} was never refined"
            for name in _unrefined(series)
            if name in ANGLES or name in series.problem.symmetry.varies
        ]
        reasons += ["the hanging nodes in the mesh are not constrained rightly"] * traits.hanging_nodes
        if traits.straight_sides and series.expected > 2:
            reasons.append("the cells on the round walls have straight sides, in the solver or only in its output")
        reasons += ["the error of first-order time steps dominating"] * (transient and order < 1.4)
        if abs(order - 2) < 0.3 and series.name == TEMPERATURE:
            reasons += ["quadratic cells with straight sides on a curved wall"] * (traits.straight_sides is None)
            reasons.append("lumped loads or too low a quadrature")
        if order < 1.45:
            reasons.append("a boundary condition or load applied half a cell off")
            reasons += ["non-orthogonal cells with no correction"] * (
                not traits.nodal and series.fields[-1].model.dimension > 1
            )
        reasons += ["the error of time steps dominating"] * (transient and order >= 1.4)
    usual = "; ".join(reasons) or "a singular source or mesh"
    explanation = f"These results converge to the right answer, but at about order {order:.1f}. Usual reasons: {usual}."
    return Cause(cause="order_loss", explanation=explanation)


def wide_cells(series: RefinementSeries) -> list[Cause]:
    """Straight cells that were never refined round the body, if they alone could cause an error of this size."""
    finest, domain, measured = series.fields[-1], series.problem.domain, series.measurements[-1]
    if (
        not finest.spacing
        or not finest.traits.has_cells
        or finest.traits.straight_sides is False
        or "phi" not in _unrefined(series)
    ):
        return []
    angle = 2 * finest.spacing["phi"] / (domain.inner + domain.outer)
    # A chord lies angle²/8 of the radius inside its arc, which counts against the thickness.
    if measured.errors["rms"] > angle**2 / 8 * (1 + domain.outer / domain.thickness) * measured.sizes["rms"]:
        return []
    cells = "The wedge is" if finest.model.revolved else "The cells are"
    explanation = (
        f"{cells} {math.degrees(angle):.3g}° wide on every level: the direction phi was never refined. Straight "
        "sides that wide leave an error of about this size, which no other refinement removes; narrow them with each "
        "level."
    )
    return [Cause(cause="order_loss", explanation=explanation)]


def _unrefined(series: RefinementSeries) -> list[str]:
    return [direction for direction, ratio in series.sizes.ratios.items() if ratio < 1.01]
