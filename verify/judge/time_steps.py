"""The order in time of results that are all on one mesh."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from scipy.spatial import KDTree

from meshes.cells import Array, Indices
from verify.errors import InputError
from verify.judge.norms import Field, Truth, rms
from verify.judge.reasons import Reason
from verify.judge.rule import FEWEST_LEVELS
from verify.judge.series import RefinementSeries
from verify.judge.transfer import kept_apart
from verify.problems.solution import Exact
from verify.result import Study

MAY_COST_ORDER = ("transient", "history", "variable-conductivity", "variable-capacity", "radiation")

_LARGEST_REST = 0.05  # relative; results that tend to a field so far off may well have a wrong constant
_SAME_POINT = 1e-3  # of a cell; files of one mesh differ by the rounding of their coordinates at most


def judge_time_steps(
    series: RefinementSeries, fields: Sequence[Field], case: str, notes: list[str], by_differences: bool = False
) -> tuple[RefinementSeries, Study]:
    """Judges another solver's results on one mesh, which run from the longest step to the shortest.

    If the mesh is fine enough, their errors show the order. Otherwise the mesh error hides it, and the differences
    between one step and the next are judged instead, in which the mesh error cancels. With `by_differences` they
    always are, and a study in space must show that the results tend to the right field.
    """
    series.refinement = "time"
    series.expected, series.nominal = series.nominal or series.expected, None  # a corner limits the order in space only
    first = fields[0]
    places = kept_apart(series.problem.domain, first.points)
    for one in fields:
        distance, where = KDTree(kept_apart(series.problem.domain, one.points).T).query(places.T)
        if len(one.values) != len(first.values) or distance.max() > _SAME_POINT * first.h:
            raise InputError(f"{one.source}: with --time-steps it must be on the same mesh as {first.source}")
        series.add(replace(one, points=first.points, values=one.values[where]))
    if len(fields) < FEWEST_LEVELS or (not by_differences and series.judge().verdict == "pass"):
        return series, series.study(case, "external", notes)
    changes = replace(series, fields=[], measurements=[])
    for longer, shorter in pairwise(series.fields):
        share = 1 - ((shorter.time_step or 0) / (longer.time_step or 1)) ** series.expected
        error = (longer.values - shorter.values) / share
        noise = longer.value_noise or longer.noise  # the coordinates are rounded alike in both
        changes.add(replace(longer, values=error, noise=2 * noise / share), against_zero(series))
    if by_differences:
        note = "Each error in time is estimated from the difference to the solve with time steps half as long."
        return changes, changes.study(case, "external", [*notes, note])
    limit = series.fields[-2].values - error
    rest = rms(limit - series.exact(first.points).value) / (series.measurements[-1].sizes["rms"] or 1)
    notes = [
        *notes,
        "The errors are estimated from the differences between successive steps, so the last file has no level.",
        f"Extrapolated to a step of zero, the results are {100 * rest:.2g} % from the exact solution. That is the mesh "
        "error or a wrong constant, which only a study in space can tell apart.",
    ]
    study = changes.study(case, "external", notes)
    if len(changes.fields) < FEWEST_LEVELS:
        reason = "The errors do not show the order, and to cancel the mesh error four time steps are needed, not three."
        return changes, study.model_copy(update={"reason": reason})
    if study.verdict == "pass" and rest > _LARGEST_REST:
        far = changes.judge().qualified(Reason.FAR_LIMIT, rest=rest)
        return changes, study.model_copy(update={"verdict": far.verdict, "reason": far.reason})
    return changes, study


def unverified_in_time(studies: Sequence[Study], why: str) -> tuple[str, ...]:
    """What the passes among another solver's studies leave open about its order in time."""
    passed = [study for study in studies if study.verdict == "pass" and study.time != "steady"]
    claimed, shown = (
        {name for study in some for name in study.features if name in MAY_COST_ORDER}
        for some in (passed, [study for study in passed if study.refinement == "time"])
    )
    if claimed <= shown:
        return ()
    features = f" with the features {', '.join(sorted(claimed - shown))}" if shown else ""
    return (f"The order in time was not verified{features}. {why}",)


def against_zero(series: RefinementSeries) -> Truth:
    """The truth for a field that is an error already. The exact solution is only its yardstick."""

    def zero(points: Array, regions: Indices | None = None) -> Exact:
        return Exact(0 * points[0], 0 * points[0], yardstick=series.exact(points, regions).value)

    return zero
