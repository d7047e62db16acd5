"""`exact`: exact values at a user's points, as CSV."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from meshes.cells import Array
from verify.cases.case import Case
from verify.errors import InputError, blaming, suggestion
from verify.problems.models import DIRECTIONS, cartesian
from verify.problems.stress import STRESSES
from verify.progress import log, progress_bar, tracked
from verify.result import TEMPERATURE
from verify.sources.placement.frame import PLACING, Frame, PlacementOptions
from verify.sources.placement.infer import is_inside, place_points, placement_in_words
from verify.text.blocks import read_table
from verify.text.files import PathLike, printable
from verify.text.table import TextTable, coordinates

FIELDS = (TEMPERATURE, *STRESSES, "inner_fluid_temperature", "outer_fluid_temperature")
_ROWS = 20_000  # that are computed between two steps of the progress bar


def exact_csv(case: Case, points: PathLike | None, fields: Sequence[str], given: PlacementOptions) -> Iterator[str]:
    """The lines of the table. Everything is computed before the first, so that an error leaves no half of one."""
    for name in fields:
        if name not in FIELDS:
            raise InputError(f"--field {name}: there is no such field; {suggestion(name, FIELDS)}")
    with blaming(case.source.name):
        case.problem.symmetry.model(given.model or "solid")
    domain = case.problem.domain
    if points:
        columns, place = _read(case, read_table(points), given)
    elif given.places_anything:
        raise InputError(f"{PLACING} place the points of --points, and there are none")
    else:
        columns = domain.sample_points()
        place = np.array([columns.get(name, 0 * columns[domain.across]) for name in domain.directions])
    if "t" not in columns:
        columns = {name: np.tile(values, len(case.times)) for name, values in columns.items()}
        columns["t"] = np.repeat(case.times, place.shape[1])
        place = np.tile(place, len(case.times))
    with blaming(case.source.name), progress_bar("exact"):
        for name in dict.fromkeys(fields or [TEMPERATURE]):
            value, error = _estimates(case, name, place, columns["t"])
            if given.value_scale != 1:
                error = error + np.spacing(np.abs(value))
            columns[name], columns[f"{name}_error"] = value / given.value_scale, error / abs(given.value_scale)
    case.warn()
    if np.isin(place[0], [domain.edges[region] for region in domain.contacts]).any():
        log.warning("On a contact the temperature has two values; that of the outer layer is given.")
    yield ",".join(columns)
    for row in zip(*(column.tolist() for column in columns.values()), strict=True):
        yield ",".join(map(repr, row))


def _estimates(case: Case, field: str, place: Array, t: Array) -> Array:
    """Values and errors, a part at a time so that there is progress to show. Points at one time stay together."""
    out = np.empty((2, t.size))
    parts = np.array_split(np.argsort(t, kind="stable"), math.ceil(t.size / _ROWS) or 1)
    for part in tracked(parts, len(parts)):
        first, second, third = place[:, part]
        out[:, part] = np.broadcast_arrays(*case.problem.solution.estimate(field, (first, second, third), t[part]))
    return out


def _read(case: Case, table: TextTable, given: PlacementOptions) -> tuple[dict[str, Array], Array]:
    """The columns to repeat, and the points in the body's own coordinates."""
    problem, domain = case.problem, case.problem.domain
    source = table.source.name
    where = coordinates(table, theta_is_angle=True)
    polar = where.angle_unit is not None
    written = where.points.T * [[1], [where.angle_unit or 1], [1]]
    names = ("r", "phi", "z") if polar else "xyz"
    columns = {name: x for name, x in zip(names, written, strict=True) if name in where.columns}
    if (time := _time_column(table)) is not None:
        t = columns["t"] = table.numbers(time, times=True)
        if (t < 0).any():
            raise InputError(f"{source}: line {table.lines[int((t < 0).argmax())]}: t = {t[t < 0][0]:g} is negative")
    with blaming(source):
        problem.check_times(times := np.unique(columns.get("t", case.times)).tolist())
        own = polar and domain.shape == "cylinder"
        if own and (missing := min(problem.symmetry.varies - columns.keys(), default=None)):
            raise ValueError(f"the solution varies {DIRECTIONS[missing]}, so a column {missing} is needed")
        own &= not given.orientation
        points = cartesian(*written) if polar else written
        frame = Frame(scale=given.length_scale) if own else place_points(problem, points, given, times[-1])
        in_body = frame.in_body(points)
        place = written * [[frame.scale], [1], [frame.scale]] if own else np.array(domain.coordinates(in_body))
        negative = polar & domain.is_round & (written[0] < 0)
        if (outside := ~is_inside(domain, in_body) | negative).any():
            k = outside.argmax()
            at = f"r = {written[0, k]:g}" if negative[k] else domain.describe(in_body[:, [k]])
            mend = "give points in the case's unit of length"
            if not own:
                mend += ", or place them with --axis and --origin"
            raise ValueError(f"line {table.lines[k]}: the point at {at} is outside the body, {problem.domain}; {mend}")
    spanned = domain.model_for({*domain.spanned(in_body, domain.slack), *problem.symmetry.varies})
    model = problem.symmetry.model(given.model) if given.model else spanned
    placement = frame.record(model.name, given.inferred)
    for note in (*where.notes, placement_in_words(placement)):
        log.info("%s", printable(note))
    return columns, place


def _time_column(table: TextTable) -> int | None:
    """A capital T may be a time or a temperature, and only its unit tells which."""
    candidates = [k for k, name in enumerate(table.names) if name == "t"]
    clear = [k for k in candidates if table.titles[k].startswith("t") or table.unit(k).lower() in ("s", "sec", "ms")]
    if len(clear) == 1:
        return clear[0]
    if "time" in table.names or all(table.unit(k).upper().lstrip("°ºDEG") in ("K", "C", "F") for k in candidates):
        return table.find("time")
    raise InputError(f"{table.source.name}: the column T may be a time or a temperature; name it t or temperature")
