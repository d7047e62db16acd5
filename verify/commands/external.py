"""Judging another solver's results, whether a user brought them or we had them made."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from verify.cases.case import Case
from verify.cases.features import with_features
from verify.diagnose.explain import explained
from verify.errors import InputError, blaming
from verify.judge.norms import Field
from verify.judge.reasons import Reason
from verify.judge.series import RefinementSeries
from verify.judge.time_steps import judge_time_steps
from verify.result import TEMPERATURE, Study
from verify.sources.files.fields import Results, by_mesh, external_fields, rival_placement
from verify.sources.files.method import skew_of
from verify.sources.files.result_file import ResultFile
from verify.sources.placement.frame import PlacementOptions
from verify.sources.placement.infer import CLEARLY_BETTER
from verify.sources.placement.rivals import Rival
from verify.text.files import printable

_SMALL_PART = 0.1  # of the error; a change between frames below this hardly moves an order
_BETTER = 1.1  # the least factor by which another placement must fit better, to be judged at all

Notes = dict[str, bool]  # each with whether it only says how the files were read


class TimeSteps(NamedTuple):
    """What is known of the steps that the solver took."""

    lengths: Sequence[float] = ()  # one for each file, for a study in time
    by_differences: bool = False  # whether such a study is to judge only the differences between the files
    on_corners: bool = False  # whether a step ends on each corner of a load


_UNKNOWN = TimeSteps()


@dataclass(frozen=True)
class Measured:
    shown: RefinementSeries  # the solver's own fields
    judged: RefinementSeries  # the same, unless it is the differences between time steps
    study: Study

    @property
    def reason(self) -> Reason:
        return self.judged.judge().reasons[0]

    def amended(self, **changes: object) -> "Measured":
        return replace(self, study=self.study.model_copy(update=changes))

    def noted(self, *notes: str | None) -> "Measured":
        return self.amended(notes=(*self.study.notes, *filter(None, notes)))

    def qualified(self, reason: Reason) -> "Measured":
        judgement = self.judged.judge().qualified(reason)
        return self.amended(verdict=judgement.verdict, reason=judgement.reason)


def from_files(
    case: Case,
    files: Sequence[ResultFile],
    t: float,
    order: float,
    given: PlacementOptions,
    steps: TimeSteps = _UNKNOWN,
) -> Measured:
    series = RefinementSeries(case.problem, files[0].field, t, order, floor_name="the precision of the files")
    series.steps_on_corners = steps.on_corners
    require_exact(case, series, given)
    results = []
    changes = {}
    notes: Notes = {}
    for file in files:
        if file.field != series.name:
            raise InputError(f"{file.path}: it holds the {file.field}, but {files[0].path} holds the {series.name}")
        samples, note = file.load(t)
        results.append((printable(str(file.path)), samples))
        notes |= {printable(note): True} | dict.fromkeys(map(printable, file.contents.notes), False)
        if math.isinf(t):
            changes[results[-1][0]] = abs(given.value_scale) * file.last_change(samples)
    found = _measure(case, series, results, given, notes, steps)
    coarsest = min((samples for _, samples in results), key=lambda samples: len(samples.points))
    skew = None if found.study.verdict == "pass" or steps.lengths else skew_of(coarsest)
    return found.noted(*_still_changing(found.study, changes), skew)


def concluded(case: Case, measured: Sequence[Measured]) -> list[Study]:
    """The studies, with their causes or resolving powers, and their features."""
    return with_features(case, explained([one.judged for one in measured], [one.study for one in measured]))


def study_of(case: Case, series: RefinementSeries, results: Results, given: PlacementOptions) -> Study:
    """Place the results, judge them, and explain the verdict."""
    return concluded(case, [_measure(case, series, results, given, {}, _UNKNOWN)])[0]


def require_exact(case: Case, series: RefinementSeries, given: PlacementOptions) -> None:
    """Try the exact solution first, so that a fault of the case is not blamed on a result file."""
    with blaming(case.source.name):
        case.problem.check_times([series.time])
        case.problem.symmetry.model(given.model or "solid")
        series.exact(case.problem.domain.quadrature(case.problem.domain.thickness, 0)[0])


def _measure(
    case: Case, series: RefinementSeries, results: Results, given: PlacementOptions, notes: Notes, steps: TimeSteps
) -> Measured:
    """Points do not show which face is which. So before a study fails, the other ways to place them are tried."""

    def placed_as(options: PlacementOptions) -> Measured:
        return _as_placed(case, replace(series, fields=[], measurements=[]), results, options, notes, steps)

    found = placed_as(given)
    if found.study.verdict == "pass":
        return found
    rival = rival_placement(case.problem, series.name, series.time, results, given)
    if rival is None or rival.gain < _BETTER:
        return found
    other = placed_as(replace(given, axis=None, orientation=rival.frame.orientation, origin=rival.frame.origin)).study
    is_rescued = found.study.verdict == "fail" and other.verdict != "fail"
    if rival.gain < CLEARLY_BETTER and not is_rescued:
        return found
    doubt = _in_doubt(rival, found.study, other)
    if rival.frame.axis != rival.taken.axis:
        raise InputError(f"{found.study.levels[-1].source}: {doubt}")
    return found.amended(verdict="inconclusive", reason=f"{doubt}.")


def _in_doubt(rival: Rival, taken: Study, other: Study) -> str:
    errors = [f"{study.levels[-1].errors.rms:.2g}" for study in (taken, other)]
    outcome = {"pass": "passes", "fail": "fails too", "inconclusive": "is inconclusive"}[other.verdict]
    return (
        f"The values fit the orientation {rival.frame.orientation} better than the {rival.taken.orientation} that was "
        f"assumed: the error is {errors[1]} and not {errors[0]}, and the study then {outcome}. Either the model lies "
        f"that way, or the solver has swapped faces or a reversed load, which look the same. Settle it with "
        f"{rival.frame.options} if the model lies that way, and otherwise with {rival.taken.options}"
    )


def _as_placed(
    case: Case, series: RefinementSeries, results: Results, given: PlacementOptions, notes: Notes, steps: TimeSteps
) -> Measured:
    # An order of p + 1 is that of elements of degree p, whose stresses have one less.
    degree = None if steps.lengths else round(series.nominal or series.expected) - (series.name == TEMPERATURE)
    fields, series.placement, inferred = external_fields(case.problem, series.name, series.time, results, given, degree)
    notes = notes | inferred | dict.fromkeys(case.problem.caveats(fields[0].model), False)
    if steps.lengths:
        stepped = _by_step(fields, steps.lengths, series.time)
        judged, study = judge_time_steps(series, stepped, case.name, list(notes), steps.by_differences)
    else:
        for one in by_mesh(fields):
            with blaming(one.source or case.name):
                series.add(one)
        judged = series
        study = series.study(case.name, "external", list(notes))
    return Measured(series, judged, study.model_copy(update={"routine_notes": tuple(filter(notes.get, notes))}))


def _still_changing(study: Study, changes: dict[str, float]) -> Iterator[str]:
    for level in study.levels:
        change = changes.get(level.source or "", 0.0)
        error = level.errors.rms or 0.0
        if change > max(_SMALL_PART * error, level.floor):
            differ = f"The last two frames of {level.source} still differ by {change:.2g}"
            yield f"{differ}, against an error of {error:.2g}, so it may not be steady yet."


def _by_step(fields: list[Field], steps: Sequence[float], t: float) -> list[Field]:
    if math.isinf(t) or not all(0 < step <= t for step in steps) or len(set(steps)) < len(steps):
        limits = f"between 0 and the finite time checked ({t:g})"
        raise InputError(f"--time-steps must be distinct lengths of a step, {limits}")
    by_step = dict(zip(steps, fields, strict=True))
    return [replace(by_step[step], time_step=step) for step in sorted(steps, reverse=True)]
