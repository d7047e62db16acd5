"""A verdict with what follows from it: the cause of a failure, or the resolving power of a pass."""

from collections.abc import Sequence

from verify.diagnose.causes import describe, order_loss, wide_cells
from verify.diagnose.constants import fitting_mistakes
from verify.diagnose.evidence import Evidence
from verify.diagnose.resolving_power import resolving_power
from verify.judge.rule import SHORTFALL
from verify.judge.series import RefinementSeries
from verify.result import Cause, Study

_MOST_TIMES = 3
_SLOWEST = 0.4  # a steady order below this may be a stall
_SLOWEST_HIDDEN = 0.55  # the same for one that is found by extrapolation, and so less surely


def explained(series: Sequence[RefinementSeries], studies: Sequence[Study]) -> list[Study]:
    """The series are those of one solver on one family of meshes."""
    pairs, mistakes = list(zip(series, studies, strict=True)), {}
    for name in {one.name for one, study in pairs if _diagnosable(one, study)}:
        # Times together tell apart causes that look alike at any one.
        failed = [one for one, study in pairs if one.name == name and _diagnosable(one, study)]
        mistakes[name] = _mistakes(failed[:: -(-len(failed) // _MOST_TIMES)])
    return [_explained(one, study, mistakes.get(one.name, [])) for one, study in pairs]


def _diagnosable(series: RefinementSeries, study: Study) -> bool:
    return study.verdict == "fail" and study.observed_order is not None and series.refinement != "time"


def _mistakes(series: Sequence[RefinementSeries]) -> list[Cause]:
    fits = fitting_mistakes(series, Evidence(series))
    return [describe(fit, [other.knob.cause for other in fits if other is not fit], len(series) == 1) for fit in fits]


def _slow_order(series: RefinementSeries, study: Study) -> float | None:
    """The order at which the results do reach the right answer, if they do."""
    before, order = (getattr(level.orders, study.norm) or 0.0 for level in study.levels[-2:])
    if min(before, order) >= _SLOWEST and -0.1 < order - before < 0.3:
        return order
    # The expected term may still hide the slower one, or cancel it. Orders that are falling past it do neither.
    slow = Evidence([series]).slow_order if _diagnosable(series, study) else 0.0
    passed = order < min(before, slow - SHORTFALL)
    if not _SLOWEST_HIDDEN <= slow <= series.expected - SHORTFALL or passed:
        return None
    return float(round(slow)) if abs(slow - round(slow)) < 0.3 else slow


def _explained(series: RefinementSeries, study: Study, mistakes: list[Cause]) -> Study:
    finest = study.levels[-1]
    if study.verdict == "pass":
        hidden = series.judge().hidden
        known = hidden is not None and series.refinement != "time"
        return study.model_copy(update={"resolving_power": resolving_power(series, hidden or 0) if known else None})
    if study.verdict == "fail":
        causes = (wide_cells(series) or mistakes) if _diagnosable(series, study) else []
        if all(cause.cause == "time_step" for cause in causes) and (order := _slow_order(series, study)):
            causes = [order_loss(series, order), *causes]
        return study.model_copy(update={"diagnosis": tuple(causes)})
    if 0 < (getattr(finest.errors, study.norm) or 0) <= finest.floor:
        explanation = (
            f"An error below {finest.floor:.2g} is within {series.floor_name}, and says nothing about the order."
        )
        return study.model_copy(update={"diagnosis": (Cause(cause="precision_floor", explanation=explanation),)})
    return study
