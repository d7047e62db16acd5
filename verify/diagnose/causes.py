"""Causes in words."""

import math
from collections.abc import Sequence

from verify.diagnose.constants import STEADY, Mistake
from verify.diagnose.knobs import Knob
from verify.judge.series import RefinementSeries
from verify.problems.domain import ANGLES
from verify.result import TEMPERATURE, Cause
from verify.text.keys import key_at

_OF_TIME = {"time_step", "time_offset", "initial_temperature"}
_IN_PER_CENT = 0.5  # a factor that is nearer to 1 reads better as so many per cent higher or lower
_ROUNDS_UP = 0.002  # in the logarithm; with two digits, 0.996 is written as 1.0 and needs no second decimal
_FIRST_ORDER_STEPS = 1.4  # an order below this is nearer to that of Euler's steps than to that of better ones
_FIRST_ORDER_CELLS = 1.45  # and one below this is nearer to 1 than the 1.5 that a flaw in a single row of cells gives
_NEAR_WALL = 3  # cells, within which the modes that ring have their largest values
_SPIKE = 3  # times the mean error; a smooth error has a lower peak
_NEAR_SECOND_ORDER = 0.3  # how far an observed order may be from the 2 of a flaw in the geometry or the quadrature


def describe(fit: Mistake, others: Sequence[str], at_one_time: bool) -> Cause:
    """The mistake as users read it. `others` are the causes that fit about as well."""
    knob = fit.knob
    factor, offset = knob.factor(fit.setting), None
    if knob.cause == "time_step":
        explanation = _time_step(fit.decay)
    elif knob.switch:
        fixed_at = "" if knob.given is None else f", free of stress at T = {knob.given + fit.setting:.4g}"
        explanation = f"These results converge to the solution for {knob.switch}{fixed_at}."
    elif factor is None:
        offset = fit.setting
        factor = 1 + offset / knob.given if knob.given else None
        explanation = f"These results converge to {_shifted(fit)}."
    else:
        explanation = f"These results converge to {_scaled(fit, factor, 'value_scale' in others)}."
    if others:
        explanation += f" These data cannot tell that apart from an error in {' or '.join(others)}."
        if at_one_time and {knob.cause, *others} & _OF_TIME:
            explanation += " Results at several times may, with --time all."
    return Cause(
        cause=knob.cause, explanation=explanation, factor=factor, offset=offset, indistinguishable_from=tuple(others)
    )


def _time_step(decay: float) -> str:
    if decay <= STEADY:
        return "The error is that of a time step that is not refined with the mesh."
    return (
        f"The error falls at order {decay:.1f}, and looks like that of a time step that is refined too slowly. "
        "An error in space can look the same, and would stay with shorter steps."
    )


def _shifted(fit: Mistake) -> str:
    cause, amount, is_up = fit.knob.cause, abs(fit.setting), fit.setting > 0
    if cause == "temperature_offset":
        shifted = f"the exact temperature {'plus' if is_up else 'minus'} {amount:.5g}"
        return f"{shifted}, so kelvin and Celsius are mixed" if fit.is_kelvin() else shifted
    if cause == "time_offset":
        return f"the solution at a time {amount:.3g} {'later' if is_up else 'earlier'}"
    if cause == "rotation":
        return f"the solution turned by {math.degrees(fit.setting):.4g}° counter-clockwise"
    return f"the solution for {_with_article(fit.knob)} {amount:.4g} {'higher' if is_up else 'lower'}"


def _scaled(fit: Mistake, factor: float, may_be_unit: bool) -> str:
    if fit.knob.cause == "value_scale":
        return f"the exact values times {factor:.3g}, so their unit differs; try --value-scale {1 / factor:.2g}"
    if fit.is_reversed() and not may_be_unit:
        return f"the solution for a reversed {_name(fit.knob)}"
    if fit.is_left_out() and not may_be_unit:
        return f"the solution with {_name(fit.knob)} left out"
    if abs(factor - 1) >= _IN_PER_CENT:
        return f"the solution for {_with_article(fit.knob)} {factor:.4g} times as large"
    percent = 100 * abs(factor - 1)
    decimals = max(1, 1 - math.floor(math.log10(percent) + _ROUNDS_UP))
    return f"the solution for {_with_article(fit.knob)} {percent:.{decimals}f} % {'higher' if factor > 1 else 'lower'}"


def _name(knob: Knob) -> str:
    """A nested key is given as it is typed, and a plain one as words."""
    return key_at(knob.path) if len(knob.path) > 1 else knob.cause.removesuffix("_scale").replace("_", " ")


def _with_article(knob: Knob) -> str:
    name = _name(knob)
    if knob.is_harmonic:
        return f"the harmonic {name}"
    if "layers" in knob.path:
        return name
    return f"an {name}" if name[0] in "aeiou" else f"a {name}"


def order_loss(series: RefinementSeries, order: float) -> Cause:
    """The loss of order in words, with the usual reasons for it."""
    if series.refinement == "space":
        usual = "; ".join(_reasons_in_space(series, order)) or "a singular source or mesh"
    else:
        usual = "a first-order or undamped start, or loads taken at the wrong time within a step"
        if series.problem.statement.is_nonlinear:
            usual = f"k(T), c(T) or radiation taken from the time step before; {usual}"
    # Differences between steps show how fast the results converge, but not to what.
    converge = "converge in time" if series.refinement == "time" else "converge to the right answer"
    return Cause(
        cause="order_loss",
        explanation=f"These results {converge}, but at about order {order:.1f}. Usual reasons: {usual}.",
    )


def _reasons_in_space(series: RefinementSeries, order: float) -> list[str]:
    """The usual reasons for this order, as far as they fit what the files show."""
    traits, is_transient = series.fields[-1].traits, math.isfinite(series.time)
    is_first = order < _FIRST_ORDER_CELLS
    is_second = abs(order - 2) < _NEAR_SECOND_ORDER and series.name == TEMPERATURE
    unrefined = [name for name in series.sizes.unrefined if name in ANGLES or name in series.problem.symmetry.varies]
    fitting = {
        "the hanging nodes in the mesh are not constrained rightly": traits.hanging_nodes,
        "the cells on the round walls have straight sides, in the solver or only in its output": (
            traits.straight_sides and series.expected > 2
        ),
        "the error of first-order time steps dominating": is_transient and order < _FIRST_ORDER_STEPS,
        "quadratic cells with straight sides on a curved wall": is_second and traits.straight_sides is None,
        "lumped loads or too low a quadrature": is_second,
        "a boundary condition or load applied half a cell off": is_first,
        "non-orthogonal cells with no correction": (
            is_first and not traits.nodal and series.fields[-1].model.dimension > 1
        ),
        "Crank–Nicolson ringing after a sudden start, if it is not damped": is_transient and _is_worst_at_wall(series),
        "a node between layers that start at different temperatures taking the value of one side": (
            is_transient and is_first and series.problem.statement.starts_with_a_jump
        ),
        "the error of time steps dominating": is_transient and order >= _FIRST_ORDER_STEPS,
    }
    reasons = [f"the direction {name} was never refined" for name in unrefined]
    return reasons + [reason for reason, fits in fitting.items() if fits]


def _is_worst_at_wall(series: RefinementSeries) -> bool:
    """Whether the error is a narrow spike at a wall, where a load sets in."""
    finest, measured = series.fields[-1], series.measurements[-1]
    depth = min(map(float, series.problem.domain.depths(finest.points[:, measured.worst]).values()))
    return depth <= _NEAR_WALL * finest.h and measured.errors["max"] > _SPIKE * measured.errors["rms"]


def wide_cells(series: RefinementSeries) -> list[Cause]:
    """Straight cells that were never refined round the body, if they alone could cause an error of this size."""
    finest, domain, measured = series.fields[-1], series.problem.domain, series.measurements[-1]
    may_be_straight = finest.traits.has_cells and finest.traits.straight_sides is not False
    if not (finest.spacing and may_be_straight and "phi" in series.sizes.unrefined):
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
