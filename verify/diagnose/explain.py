"""A verdict with what follows from it: the cause of a failure, or the resolving power of a pass."""

from collections.abc import Sequence

from verify.diagnose.causes import order_loss
from verify.diagnose.constants import wrong_constants
from verify.diagnose.resolving_power import resolving_power
from verify.judge.series import RefinementSeries
from verify.result import Cause, Study

_MOST_TIMES = 3


def explained(series: Sequence[RefinementSeries], studies: Sequence[Study]) -> list[Study]:
    """The series are those of one solver on one family of meshes."""
    pairs = list(zip(series, studies, strict=True))
    constants: dict[str, list[Cause]] = {}
    for name in {one.name for one, study in pairs if _diagnosable(one, study)}:
        # Times together tell apart causes that look alike at any one.
        failed = [one for one, study in pairs if one.name == name and _diagnosable(one, study)]
        constants[name] = wrong_constants(failed[:: -(-len(failed) // _MOST_TIMES)])
    return [_explained(one, study, constants.get(one.name, [])) for one, study in pairs]


def _diagnosable(series: RefinementSeries, study: Study) -> bool:
    """Whether the error stalls, as it does for a wrong constant."""
    failed = study.verdict == "fail" and study.observed_order is not None
    return failed and series.refinement != "time" and not _order_loss(series, study)


def _order_loss(series: RefinementSeries, study: Study) -> list[Cause]:
    return order_loss(series, [getattr(level.orders, study.norm) or 0.0 for level in study.levels[-2:]])


def _explained(series: RefinementSeries, study: Study, constants: list[Cause]) -> Study:
    finest = study.levels[-1]
    if study.verdict == "pass":
        hidden = series.judge().hidden
        known = hidden is not None and series.refinement != "time"
        return study.model_copy(update={"resolving_power": resolving_power(series, hidden or 0) if known else None})
    if study.verdict == "fail":
        causes = constants if _diagnosable(series, study) else _order_loss(series, study)
        return study.model_copy(update={"diagnosis": tuple(causes)})
    if 0 < (getattr(finest.errors, study.norm) or 0) <= finest.floor:
        explanation = (
            f"An error below {finest.floor:.2g} is within {series.floor_name}, and says nothing about the order."
        )
        return study.model_copy(update={"diagnosis": (Cause(cause="precision_floor", explanation=explanation),)})
    return study
