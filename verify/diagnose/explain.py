"""A verdict with what follows from it: the cause of a failure, or the resolving power of a pass."""

import math
from collections.abc import Sequence

from verify.diagnose.causes import describe, order_loss, wide_cells
from verify.diagnose.constants import fitting_mistakes
from verify.diagnose.evidence import Evidence
from verify.diagnose.resolving_power import resolving_power
from verify.judge.rule import SHORTFALL
from verify.judge.series import RefinementSeries
from verify.judge.trivial import unless_trivial
from verify.result import Cause, Study

_MOST_TIMES = 3  # an early, a middle and a late one; each further time costs as much, and tells little more
_SLOWEST = 0.4  # a steady order below this may be a stall
_SLOWEST_HIDDEN = 0.55  # the same for one that is found by extrapolation, and so less surely
_MOST_FALL, _MOST_RISE = 0.1, 0.3  # of an order that counts as steady; one that falls may be on its way to a stall
_NEAR_WHOLE = 0.3  # methods have whole orders, and the extrapolation can miss one by this much


def explained(series: Sequence[RefinementSeries], studies: Sequence[Study]) -> list[Study]:
    """Each study with its diagnosis or resolving power. The series are those of one solver on one family of meshes."""
    pairs = list(zip(series, unless_trivial(series, studies), strict=True))
    failed = [one for one, study in pairs if _diagnosable(one, study)]
    names = {one.name for one in failed}
    mistakes = {name: _mistakes([one for one in failed if one.name == name]) for name in names}
    return [_explained(one, study, mistakes.get(one.name, [])) for one, study in pairs]


def _diagnosable(series: RefinementSeries, study: Study) -> bool:
    return study.verdict == "fail" and study.observed_order is not None and series.refinement != "time"


def _mistakes(failed: Sequence[RefinementSeries]) -> list[Cause]:
    """The causes that fit one field at several times, which together tell apart those that look alike at any one."""
    series = failed[:: math.ceil(len(failed) / _MOST_TIMES)]
    fits = fitting_mistakes(series, Evidence(series))
    return [describe(fit, [other.knob.cause for other in fits if other is not fit], len(series) == 1) for fit in fits]


def _slow_order(series: RefinementSeries, study: Study) -> float | None:
    """The order at which the results do reach the right answer, if they do."""
    before, order = (getattr(level.orders, study.norm) or 0.0 for level in study.levels[-2:])
    if min(before, order) >= _SLOWEST and -_MOST_FALL < order - before < _MOST_RISE:
        return order
    if not _diagnosable(series, study):
        return None
    # The expected term may still hide the slower one, or cancel it. Orders that are falling past it do neither.
    slow = Evidence([series]).slow_order
    falls_past = order < min(before, slow - SHORTFALL)
    if falls_past or not _SLOWEST_HIDDEN <= slow <= series.expected - SHORTFALL:
        return None
    return float(round(slow)) if abs(slow - round(slow)) < _NEAR_WHOLE else slow


def _explained(series: RefinementSeries, study: Study, mistakes: list[Cause]) -> Study:
    if study.verdict == "pass":
        hidden = series.judge().hidden
        if hidden is None or series.refinement == "time":
            return study
        return study.model_copy(update={"resolving_power": resolving_power(series, hidden)})
    if study.verdict == "fail":
        causes = (wide_cells(series) or mistakes) if _diagnosable(series, study) else []
        if all(cause.cause == "time_step" for cause in causes) and (order := _slow_order(series, study)):
            causes = [order_loss(series, order), *causes]
        return study.model_copy(update={"diagnosis": tuple(causes)})
    finest = study.levels[-1]
    if (error := getattr(finest.errors, study.norm)) and error <= finest.floor:
        small = f"An error below {finest.floor:.2g}"
        explanation = f"{small} is within {series.floor_name}, and says nothing about the order."
        return study.model_copy(update={"diagnosis": (Cause(cause="precision_floor", explanation=explanation),)})
    return study
