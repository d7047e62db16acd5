"""`check`: the same studies, on another solver's results."""

import logging
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from meshes.formats.contents import Samples
from verify.cases.case import Case, CaseLike, load_case
from verify.diagnose.explain import explained
from verify.errors import InputError, blaming
from verify.exhibits import Chapter
from verify.judge.norms import Field
from verify.judge.quantities import engineering_quantities
from verify.judge.series import RefinementSeries
from verify.judge.time_steps import judge_time_steps
from verify.judge.views import field_view, ray_views
from verify.literature.benchmarks import benchmark_of
from verify.problems.base import TEMPERATURE
from verify.provenance import provenance
from verify.report.publish import check_folder, publish
from verify.report.sections.benchmark import benchmark_section
from verify.report.sections.convergence import case_sections, files_section
from verify.report.sections.pictures import field_section
from verify.report.sections.problem import problem_section
from verify.result import Result, Study
from verify.sources.files.fields import by_mesh, external_fields
from verify.sources.files.result_file import ResultFile, Wanted, choose_time, own_values
from verify.sources.placement.frame import Given
from verify.text.files import PathLike, printable
from verify.text.keys import positive

log = logging.getLogger("verify")

_SMALL_PART = 0.1


def check(
    case: CaseLike,
    files: Iterable[PathLike],
    *,
    order: float,
    time: float | str | None = None,
    frame: int | None = None,
    field: str | None = None,
    model: str | None = None,
    axis: str | None = None,
    origin: Sequence[float] | str | None = None,
    length_scale: float = 1.0,
    value_scale: float = 1.0,
    time_steps: Iterable[float] = (),
    out: PathLike | None = None,
) -> Result:
    """Judge results, one file for each mesh, against the `order` at which their error should fall.

    `model`, `axis` and `origin` place the body, and are inferred unless given. With `time_steps`, one for each file,
    the files are on one mesh and the order is that in time.
    """
    loaded, paths, steps = load_case(case), list(files), [float(step) for step in time_steps]
    given = Given.parse(model, axis, origin, length_scale, value_scale)
    positive(order=order)
    if not paths:
        raise InputError("no result files were given")
    if steps and len(steps) != len(paths):
        raise InputError(f"--time-steps lists {len(steps)} steps for {len(paths)} files; give one for each, in order")
    check_folder(out)
    opened = own_values([ResultFile.open(path, Wanted.parse(field)) for path in paths])
    opened = opened if frame is None else [file.with_frame(frame) for file in opened]
    t = choose_time(opened, loaded.times) if time is None else _time(time)
    series = RefinementSeries(loaded.problem, opened[0].field, t, order, floor_name="the precision of the files")
    _require_exact(loaded, series, given)
    results, notes = [], list[str]()
    for file in opened:
        log.info("reading %s", file.path)
        if file.field != series.name:
            raise InputError(f"{file.path}: it holds the {file.field}, but {opened[0].path} holds the {series.name}")
        samples, note = file.load(t)
        results.append((printable(str(file.path)), samples))
        notes += map(printable, [note, *file.contents.notes])
    study = study_of(loaded, series, results, given, notes, steps)
    if math.isinf(t):
        changes = {
            name: abs(given.value_scale) * file.last_change(samples)
            for file, (name, samples) in zip(opened, results, strict=True)
        }
        study = study.model_copy(update={"notes": (*study.notes, *_still_changing(study, changes))})
    quantities = [] if steps else engineering_quantities(series, study)
    known = benchmark_of(loaded)
    targets = tuple(known.targets(loaded.name, study.element, [series])) if known else ()
    sections = [
        problem_section(replace(loaded, times=(t,))),
        *([benchmark_section(known.source, targets)] if known else []),
        files_section(series.fields, study.notes),
        field_section(series.name, "the solver", field_view(series), ray_views([series])),
        *case_sections([study], quantities),
    ]
    result = Result(
        verdict=study.verdict,
        title="Code verification report",
        summary=study.reason,
        studies=(study,),
        quantities=tuple(quantities),
        targets=targets,
        provenance=provenance([*loaded.inputs, *(source for file in opened for source in file.inputs(t))]),
        chapters=(Chapter(title=loaded.name, sections=tuple(sections)),),
    )
    publish(result, out)
    return result


def assert_order(
    case: CaseLike,
    levels: Iterable[tuple[ArrayLike, ArrayLike]],
    *,
    order: float,
    time: float | str | None = None,
    field: str = TEMPERATURE,
    model: str | None = None,
    axis: str | None = None,
    origin: Sequence[float] | None = None,
    length_scale: float = 1.0,
    value_scale: float = 1.0,
) -> Study:
    """For a test suite: raise AssertionError unless the (points, values) of three meshes or more pass.

    Points have a row each, of one, two or three coordinates, and are placed as for `check`. `time` may be left out if
    the case has only one.
    """
    __tracebackhide__ = True
    loaded, given = load_case(case), Given.parse(model, axis, origin, length_scale, value_scale)
    positive(order=order)
    if time is None and len(loaded.times) > 1:
        raise InputError(f"{loaded.source.name}: the case has several times; choose one with time=")
    series = RefinementSeries(loaded.problem, field, loaded.times[0] if time is None else _time(time), order)
    _require_exact(loaded, series, given)
    results = [
        (f"level {number}", _samples(number, *level, field != TEMPERATURE)) for number, level in enumerate(levels)
    ]
    if not results:
        raise InputError("no levels were given")
    study = study_of(loaded, series, results, given, [], [])
    if study.verdict != "pass":
        rows = (f"h = {level.h:.4g}: rms error {level.errors.rms:.4g}" for level in study.levels)
        causes = (cause.explanation for cause in study.diagnosis)
        raise AssertionError("\n".join([f"{study.verdict}: {study.reason}", *causes, *study.notes, *rows]))
    return study


def study_of(
    case: Case,
    series: RefinementSeries,
    results: list[tuple[str, Samples]],
    given: Given,
    notes: list[str],
    steps: list[float],
) -> Study:
    """Place the results, judge them, and explain the verdict."""
    fields, series.placement, inferred = external_fields(case.problem, series.name, series.time, results, given)
    caveats = case.problem.caveats(fields[0].model)
    notes = list(dict.fromkeys([*notes, *inferred, *caveats]))
    if steps:
        series, study = judge_time_steps(series, _by_step(fields, steps, series.time), case.name, notes)
        return explained([series], [study])[0]
    for one in by_mesh(fields):
        with blaming(one.source or case.name):
            series.add(one)
    return explained([series], [series.study(case.name, "external", notes)])[0]


def _still_changing(study: Study, changes: dict[str, float]) -> Iterator[str]:
    for level in study.levels:
        change, error = changes.get(level.source or "", 0.0), level.errors.rms or 0.0
        if change > max(_SMALL_PART * error, level.floor):
            yield (
                f"The last two frames of {level.source} still differ by {change:.2g}, against an error of {error:.2g}, "
                "so it may not be steady yet."
            )


def _samples(number: int, points: ArrayLike, values: ArrayLike, tensors: bool) -> Samples:
    with blaming(f"level {number}"):
        where, what = np.asarray(points, float), np.asarray(values, float)
        where = where[:, None] if where.ndim == 1 else where
        what = (
            what.reshape(len(where), -1)
            if tensors and what.size in (6 * len(where), 9 * len(where))
            else what.reshape(-1, 1)
        )
        if where.shape not in [(len(what), dimension) for dimension in (1, 2, 3)]:
            raise ValueError(f"{len(what)} values need points of shape ({len(what)}, 1, 2 or 3), not {where.shape}")
    return Samples(np.pad(where, ((0, 0), (0, 3 - where.shape[1]))), what, nodal=None)


def _time(time: float | str) -> float:
    try:
        t = math.inf if str(time).lower() == "steady" else float(time)
    except ValueError:
        t = math.nan
    if not t >= 0:
        raise InputError(f"--time {time}: give a time from 0 on, or steady")
    return t


def _require_exact(case: Case, series: RefinementSeries, given: Given) -> None:
    """So that a fault of the case is not blamed on a result file."""
    with blaming(case.source.name):
        case.problem.check_times([series.time])
        case.problem.model(given.model or "solid")
        series.exact(case.problem.domain.quadrature(case.problem.domain.thickness, 0)[0])


def _by_step(fields: list[Field], steps: Sequence[float], t: float) -> list[Field]:
    if math.isinf(t) or not all(0 < step <= t for step in steps) or len(set(steps)) < len(steps):
        raise InputError(
            f"--time-steps must be distinct lengths of a step, between 0 and the finite time checked ({t:g})"
        )
    return sorted(
        (replace(one, time_step=step) for one, step in zip(fields, steps, strict=True)),
        key=lambda f: -(f.time_step or 0),
    )
