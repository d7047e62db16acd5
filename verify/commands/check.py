"""`check`: the same studies, on another solver's results."""

import logging
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from verify.cases.case import Case, CaseLike, load_case
from verify.diagnose.explain import explained
from verify.errors import InputError, blaming
from verify.exhibits import Chapter
from verify.judge.norms import Field
from verify.judge.quantities import engineering_quantities
from verify.judge.series import RefinementSeries
from verify.judge.time_steps import judge_time_steps
from verify.problems.base import TEMPERATURE
from verify.provenance import provenance
from verify.report.publish import check_folder, publish
from verify.report.sections.convergence import case_sections, files_section
from verify.report.sections.pictures import field_section
from verify.report.sections.problem import problem_section
from verify.result import Result, Study
from verify.sources.files.fields import external_field
from verify.sources.files.result_file import ResultFile, Wanted, choose_time
from verify.text.files import PathLike, printable
from verify.text.keys import positive

log = logging.getLogger("verify")


def check(
    case: CaseLike,
    files: Iterable[PathLike],
    *,
    order: float,
    time: float | str | None = None,
    field: str | None = None,
    length_scale: float = 1.0,
    time_steps: Sequence[float] = (),
    out: PathLike | None = None,
) -> Result:
    """Judge results, one file for each mesh, against the `order` at which their error should fall.

    With `time_steps`, one for each file, the files are on one mesh and the order is that in time.
    """
    loaded, paths = load_case(case), list(files)
    positive(order=order, length_scale=length_scale)
    if not paths:
        raise InputError("no result files were given")
    if time_steps and len(time_steps) != len(paths):
        raise InputError(
            f"--time-steps lists {len(time_steps)} steps for {len(paths)} files; give one for each, in order"
        )
    check_folder(out)
    opened = [ResultFile.open(path, Wanted.parse(field)) for path in paths]
    t = choose_time(opened, loaded.times) if time is None else _time(time)
    name, fields, notes = opened[0].field, [], []
    _require_exact(loaded, name, t)
    for file in opened:
        log.info("reading %s", file.path)
        if file.field != name:
            raise InputError(f"{file.path}: it holds the {file.field}, but {opened[0].path} holds the {name}")
        samples, note = file.load(t)
        with blaming(str(file.path)):
            found = external_field(loaded.problem, name, t, samples.points, samples.values, samples.nodal, length_scale)
        fields.append(replace(found, source=printable(str(file.path))))
        notes.append(printable(note))
    series = RefinementSeries(loaded.problem, name, t, order, floor_name="the precision of the files")
    if time_steps:
        judged, study = judge_time_steps(series, _by_step(fields, time_steps, t), loaded.name, [*dict.fromkeys(notes)])
        (study,) = explained([judged], [study])
    else:
        study = _by_mesh(series, fields, loaded.name, list(dict.fromkeys(notes)))
    quantities = [] if time_steps else engineering_quantities(series, study)
    sections = [
        problem_section(replace(loaded, times=(t,))),
        files_section(series.fields, notes),
        field_section([series], "the solver"),
        *case_sections([study], quantities),
    ]
    result = Result(
        verdict=study.verdict,
        title="Code verification report",
        summary=study.reason,
        studies=(study,),
        quantities=tuple(quantities),
        provenance=provenance([loaded.source, *(source for file in opened for source in file.inputs())]),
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
) -> Study:
    """For a test suite: raise AssertionError unless the (points, values) of three meshes or more pass.

    Points have a row each, of x and y. `time` may be left out if the case has only one.
    """
    __tracebackhide__ = True
    loaded = load_case(case)
    positive(order=order)
    if time is None and len(loaded.times) > 1:
        raise InputError(f"{loaded.source.name}: the case has several times; choose one with time=")
    t, fields = loaded.times[0] if time is None else _time(time), []
    _require_exact(loaded, field, t)
    for number, (points, values) in enumerate(levels):
        with blaming(source := f"level {number}"):
            where, what = np.asarray(points, float), np.asarray(values, float).reshape(-1, 1)
            if where.shape not in ((len(what), 2), (len(what), 3)):
                raise ValueError(f"{len(what)} values need points of shape ({len(what)}, 2), not {where.shape}")
            fields.append(replace(external_field(loaded.problem, field, t, where, what, None), source=source))
    if not fields:
        raise InputError("no levels were given")
    study = _by_mesh(RefinementSeries(loaded.problem, field, t, order), fields, loaded.name, [])
    if study.verdict != "pass":
        rows = (f"h = {level.h:.4g}: rms error {level.errors.rms:.4g}" for level in study.levels)
        raise AssertionError(
            "\n".join([f"{study.verdict}: {study.reason}", *(c.explanation for c in study.diagnosis), *rows])
        )
    return study


def _time(time: float | str) -> float:
    try:
        t = math.inf if str(time).lower() == "steady" else float(time)
    except ValueError:
        t = math.nan
    if not t >= 0:
        raise InputError(f"--time {time}: give a time from 0 on, or steady")
    return t


def _require_exact(case: Case, field: str, t: float) -> None:
    """So that a fault of the case is not blamed on a result file."""
    with blaming(case.source.name):
        case.problem.check_times([t])
        x, y, _ = case.problem.domain.quadrature(case.problem.domain.thickness, 0)
        case.problem.exact(field, x, y, t)


def _by_mesh(series: RefinementSeries, fields: list[Field], case: str, notes: list[str]) -> Study:
    fields = sorted(fields, key=lambda one: -one.h)
    for coarse, fine in pairwise(fields):
        if _same_mesh(coarse, fine):
            raise InputError(
                f"{fine.source}: it is on the same mesh as {coarse.source}; give one file for each mesh, "
                "or --time-steps if they differ in the time step"
            )
    for one in fields:
        with blaming(one.source or case):
            series.add(one)
    return explained([series], [series.study(case, "external", notes)])[0]


def _same_mesh(first: Field, second: Field) -> bool:
    def radii(one: Field) -> np.ndarray:
        return np.quantile(np.hypot(*one.points.T), np.linspace(0, 1, 50))

    return math.isclose(first.h, second.h, rel_tol=1e-4) and np.allclose(
        radii(first), radii(second), 1e-4, 1e-6 * first.h
    )


def _by_step(fields: list[Field], steps: Sequence[float], t: float) -> list[Field]:
    if math.isinf(t) or not all(0 < step <= t for step in steps) or len(set(steps)) < len(steps):
        raise InputError(
            f"--time-steps must be distinct lengths of a step, between 0 and the finite time checked ({t:g})"
        )
    return sorted(
        (replace(one, time_step=step) for one, step in zip(fields, steps, strict=True)),
        key=lambda f: -(f.time_step or 0),
    )
