"""The guard against a case that any solver would pass."""

from collections.abc import Sequence

from verify.judge.series import RefinementSeries
from verify.result import Study

_ROUND_OFF = 1e-12  # of the datum; a rise that is smaller is only the error of the exact solution
_REASON = "The exact rise is zero at every time studied, so any solver would pass and there is nothing to verify."


def unless_trivial(series: Sequence[RefinementSeries], studies: Sequence[Study]) -> list[Study]:
    """The studies of one case, with no pass among them if every exact field is zero."""
    rises = [(one.measurements[-1].sizes["max"], one.problem.solution.datum(one.name)) for one in series]
    if any(rise > _ROUND_OFF * abs(datum) for rise, datum in rises):
        return list(studies)
    # Of a rise that has only died away, an inconclusive study already says something more helpful.
    replaced = ("pass",) if any(rise for rise, _ in rises) else ("pass", "inconclusive")
    nothing = {"verdict": "inconclusive", "reason": _REASON}
    return [study.model_copy(update=nothing) if study.verdict in replaced else study for study in studies]
