"""`check`: the same studies, on another solver's results."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from meshes.formats.contents import Samples
from verify.cases.case import Case, CaseLike, load_case
from verify.cases.record import load_record
from verify.commands.external import TimeSteps, concluded, from_files, require_exact, study_of
from verify.commands.outcome import case_findings, outcome_of, result_of
from verify.errors import InputError, blaming
from verify.judge.series import RefinementSeries
from verify.judge.time_steps import unverified_in_time
from verify.progress import log
from verify.provenance import provenance
from verify.report.publish import chapters_wanted, check_folder, publish
from verify.result import TEMPERATURE, Code, Gap, Result, Study, tally, when
from verify.sources.files.result_file import ResultFile, Wanted, choose_time, own_values
from verify.sources.placement.frame import PlacementOptions
from verify.text.files import PathLike, printable
from verify.text.keys import positive

_NO_STUDY_IN_TIME = "The error of the mesh can hide it; --time-steps judges results that differ in the step alone."


def check(
    case: CaseLike,
    files: Iterable[PathLike],
    *,
    order: float,
    time: float | str | Sequence[float | str] | None = None,
    frame: int | None = None,
    field: str | None = None,
    model: str | None = None,
    axis: str | None = None,
    orientation: str | None = None,
    origin: Sequence[float] | str | None = None,
    length_scale: float = 1.0,
    value_scale: float = 1.0,
    time_steps: Iterable[float] = (),
    solver_name: str | None = None,
    record: PathLike | None = None,
    out: PathLike | None = None,
) -> Result:
    """Judge results, one file for each mesh, against the `order` at which their error should fall.

    `time` is one, several, or "all" of the case's that the files have. `model`, `origin`, and `axis` or an
    `orientation` such as "-x,y,z" place the body, and are inferred unless given. With `time_steps`, one for each file,
    the files are on one mesh and the order is in time.

    The order between two levels is ln(e₁/e₂)/ln(h₁/h₂), where e is the root mean square of the error. Here the error
    is made to be of second order:

    >>> from analytic import Tube
    >>> tube = Tube(inner_radius=0.015, outer_radius=0.019, conductivity=40, film_coefficient=8000,
    ...             fluid_temperature=0, flux_cos=[400000])
    >>> radii = [np.linspace(0.015, 0.019, cells + 1) for cells in (10, 20, 40)]
    >>> levels = [(r, tube.temperature(r) + 1 / (r.size - 1) ** 2) for r in radii]
    >>> for k, level in enumerate(levels):
    ...     np.savetxt(f"{k}.csv", np.transpose(level), header="r T")
    >>> check("tube-stress", ["0.csv", "1.csv", "2.csv"], order=2, time="steady").verdict
    'pass'
    """
    loaded = load_case(case)
    paths = list(files)
    steps = [float(step) for step in time_steps]
    given = PlacementOptions.parse(model, axis, origin, length_scale, value_scale, orientation)
    signed, record_file = load_record(record)
    positive(order=order)
    if not paths:
        raise InputError("no result files were given")
    if steps and len(steps) != len(paths):
        raise InputError(f"--time-steps lists {len(steps)} steps for {len(paths)} files; give one for each, in order")
    check_folder(out)
    opened = own_values([_opened(path, field) for path in paths])
    opened = opened if frame is None else [file.with_frame(frame) for file in opened]
    times = _times(time, opened, loaded)
    measured = [from_files(loaded, opened, t, order, given, TimeSteps(steps)) for t in times]
    studies = concluded(loaded, measured)
    checked = replace(loaded, times=tuple(times))
    solver = "the solver" if chapters_wanted.get() else None
    found = outcome_of(checked, [one.shown for one in measured], studies, solver)
    read = [source for t in times for file in opened for source in file.inputs(t)]
    code = Code(name=solver_name and printable(solver_name))
    result = result_of(found, code, signed, provenance([*loaded.inputs, *record_file, *read]))
    gaps = (Gap(case=f"{loaded.name} ({when(t, 4)})", reason="Not checked.") for t in loaded.times if t not in times)
    summary = studies[0].reason if len(studies) == 1 else tally((one.verdict for one in studies), "study", "studies")
    caveats = unverified_in_time(studies, _NO_STUDY_IN_TIME)
    result = result.model_copy(update={"summary": summary, "not_covered": tuple(gaps), "caveats": caveats})
    return publish(result, out, [case_findings(checked, found)])


def _opened(path: PathLike, field: str | None) -> ResultFile:
    log.info("reading %s", path)
    return ResultFile.open(path, Wanted.parse(field))


def _times(time: float | str | Sequence[float | str] | None, files: Sequence[ResultFile], case: Case) -> list[float]:
    asked = [time] if isinstance(time, str | int | float | np.number) else [] if time is None else list(time)
    if not asked:
        return [choose_time(files, case.times)]
    if "all" in (str(one).lower() for one in asked):
        asked = [one for one in asked if str(one).lower() != "all"]
        present = [t for t in case.times if all(file.frame(t, asked=False) for file in files)]
        asked += present or [choose_time(files, case.times)]
    times = sorted({_time(one) for one in asked})
    for file in files:
        frames = [id(frame) for t in times if (frame := file.frame(t, asked=True))]
        if len({*frames}) < len(frames):
            fault = f"one frame would stand for two of the times; its frames are: {file.stamps}"
            raise InputError(f"{file.path}: {fault}. Give each time a call of its own")
    return times


def assert_order(
    case: CaseLike,
    levels: Iterable[tuple[ArrayLike, ArrayLike]],
    *,
    order: float,
    time: float | str | None = None,
    field: str = TEMPERATURE,
    model: str | None = None,
    axis: str | None = None,
    orientation: str | None = None,
    origin: Sequence[float] | None = None,
    length_scale: float = 1.0,
    value_scale: float = 1.0,
) -> Study:
    """For a test suite: raise AssertionError unless the (points, values) of three meshes or more pass.

    Points have a row each, of one, two or three coordinates, and are placed as for `check`. `time` may be left out if
    the case has only one.

    >>> from analytic import Tube
    >>> tube = Tube(inner_radius=0.015, outer_radius=0.019, conductivity=40, film_coefficient=8000,
    ...             fluid_temperature=0, flux_cos=[400000])
    >>> radii = [np.linspace(0.015, 0.019, cells + 1) for cells in (10, 20, 40)]
    >>> levels = [(r, tube.temperature(r) + 1 / (r.size - 1) ** 2) for r in radii]
    >>> round(assert_order("tube-stress", levels, order=2, time="steady").observed_order, 2)
    2.0
    """
    __tracebackhide__ = True
    loaded = load_case(case)
    given = PlacementOptions.parse(model, axis, origin, length_scale, value_scale, orientation)
    positive(order=order)
    if time is None and len(loaded.times) > 1:
        raise InputError(f"{loaded.source.name}: the case has several times; choose one with time=")
    series = RefinementSeries(loaded.problem, field, loaded.times[0] if time is None else _time(time), order)
    require_exact(loaded, series, given)
    results = [(f"level {k}", _samples(k, *level, field != TEMPERATURE)) for k, level in enumerate(levels)]
    if not results:
        raise InputError("no levels were given")
    study = study_of(loaded, series, results, given)
    if study.verdict != "pass":
        rows = (f"h = {level.h:.4g}: rms error {level.errors.rms:.4g}" for level in study.levels)
        causes = (cause.explanation for cause in study.diagnosis)
        raise AssertionError("\n".join([f"{study.verdict}: {study.reason}", *causes, *study.notes, *rows]))
    return study


def _samples(number: int, points: ArrayLike, values: ArrayLike, tensors: bool) -> Samples:
    with blaming(f"level {number}"):
        where = np.asarray(points, float)
        what = np.asarray(values, float)
        where = where[:, None] if where.ndim == 1 else where
        is_tensor = tensors and what.size in (6 * len(where), 9 * len(where))
        what = what.reshape(len(where), -1) if is_tensor else what.reshape(-1, 1)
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
