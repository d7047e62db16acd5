"""Judging another solver's results, whether a user brought them or we had them made."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from verify.cases.case import Case
from verify.cases.features import with_features
from verify.diagnose.explain import explained
from verify.errors import InputError, blaming
from verify.judge.norms import Field
from verify.judge.series import RefinementSeries
from verify.judge.time_steps import judge_time_steps
from verify.progress import log
from verify.result import TEMPERATURE, Study
from verify.sources.files.fields import Results, by_mesh, external_fields
from verify.sources.files.result_file import ResultFile
from verify.sources.placement.frame import PlacementOptions
from verify.text.files import printable

_SMALL_PART = 0.1  # of the error; a change between frames below this hardly moves an order

Steps = Sequence[float]  # the length of the time steps in each file, for a study in time
Notes = dict[str, bool]  # each with whether it only says how the files were read


@dataclass(frozen=True)
class Measured:
    shown: RefinementSeries  # the solver's own fields
    judged: RefinementSeries  # the same, unless it is the differences between time steps
    study: Study


def from_files(
    case: Case, files: Sequence[ResultFile], t: float, order: float, given: PlacementOptions, steps: Steps = ()
) -> Measured:
    series = RefinementSeries(case.problem, files[0].field, t, order, floor_name="the precision of the files")
    require_exact(case, series, given)
    results = []
    changes = {}
    notes: Notes = {}
    for file in files:
        log.info("reading %s", file.path)
        if file.field != series.name:
            raise InputError(f"{file.path}: it holds the {file.field}, but {files[0].path} holds the {series.name}")
        samples, note = file.load(t)
        results.append((printable(str(file.path)), samples))
        notes |= {printable(note): True} | dict.fromkeys(map(printable, file.contents.notes), False)
        if math.isinf(t):
            changes[results[-1][0]] = abs(given.value_scale) * file.last_change(samples)
    found = _measure(case, series, results, given, notes, steps)
    noted = (*found.study.notes, *_still_changing(found.study, changes))
    return replace(found, study=found.study.model_copy(update={"notes": noted}))


def concluded(case: Case, measured: Sequence[Measured]) -> list[Study]:
    """The studies, with their causes or resolving powers, and their features."""
    return with_features(case, explained([one.judged for one in measured], [one.study for one in measured]))


def study_of(case: Case, series: RefinementSeries, results: Results, given: PlacementOptions) -> Study:
    """Place the results, judge them, and explain the verdict."""
    return concluded(case, [_measure(case, series, results, given, {}, ())])[0]


def require_exact(case: Case, series: RefinementSeries, given: PlacementOptions) -> None:
    """Try the exact solution first, so that a fault of the case is not blamed on a result file."""
    with blaming(case.source.name):
        case.problem.check_times([series.time])
        case.problem.symmetry.model(given.model or "solid")
        series.exact(case.problem.domain.quadrature(case.problem.domain.thickness, 0)[0])


def _measure(
    case: Case, series: RefinementSeries, results: Results, given: PlacementOptions, notes: Notes, steps: Steps
) -> Measured:
    # An order of p + 1 is that of elements of degree p, whose stresses have one less.
    degree = None if steps else round(series.nominal or series.expected) - (series.name == TEMPERATURE)
    fields, series.placement, inferred = external_fields(case.problem, series.name, series.time, results, given, degree)
    notes = notes | inferred | dict.fromkeys(case.problem.caveats(fields[0].model), False)
    if steps:
        judged, study = judge_time_steps(series, _by_step(fields, steps, series.time), case.name, list(notes))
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


def _by_step(fields: list[Field], steps: Steps, t: float) -> list[Field]:
    if math.isinf(t) or not all(0 < step <= t for step in steps) or len(set(steps)) < len(steps):
        limits = f"between 0 and the finite time checked ({t:g})"
        raise InputError(f"--time-steps must be distinct lengths of a step, {limits}")
    by_step = dict(zip(steps, fields, strict=True))
    return [replace(by_step[step], time_step=step) for step in sorted(steps, reverse=True)]
