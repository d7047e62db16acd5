"""`exact`: exact values at a user's points, as CSV."""

from collections.abc import Iterator, Sequence

import numpy as np

from meshes.cells import Array
from verify.cases.case import Case
from verify.errors import InputError, blaming, suggestion
from verify.problems.base import TEMPERATURE
from verify.text.files import PathLike
from verify.text.table import TextTable, read_table

FIELDS = (
    TEMPERATURE,
    "radial_stress",
    "hoop_stress",
    "axial_stress",
    "inner_fluid_temperature",
    "outer_fluid_temperature",
)


def exact_csv(case: Case, points: PathLike | None, fields: Sequence[str]) -> Iterator[str]:
    """The lines of the table. Everything is computed before the first, so that an error leaves no half of one."""
    for name in fields:
        if name not in FIELDS:
            raise InputError(f"--field {name}: there is no such field; {suggestion(name, FIELDS)}")
    table = read_table(points) if points else None
    columns = _columns(table, case.problem.domain.axes) if table else case.problem.domain.sample_points()
    lines = np.array(table.lines if table else [])
    if "t" not in columns:
        count = len(next(iter(columns.values())))
        columns = {name: np.tile(values, len(case.times)) for name, values in columns.items()}
        columns["t"], lines = np.repeat(case.times, count), np.tile(lines, len(case.times))
    first, second, _ = columns.values()
    r, phi = (first, second) if "phi" in columns else (np.hypot(first, second), np.arctan2(second, first))
    if table:
        _check_rows(case, r, phi, columns["t"], table.source.name, lines)
    with blaming(case.source.name):
        for name in dict.fromkeys(fields or [TEMPERATURE]):
            columns[name], columns[f"{name}_error"] = case.problem.estimate(name, r, phi, columns["t"])
    case.warn()
    yield ",".join(columns)
    for row in zip(*(column.tolist() for column in columns.values()), strict=True):
        yield ",".join(map(repr, row))


def _columns(table: TextTable, axes: tuple[str, str]) -> dict[str, Array]:
    found = {
        "x": table.find("x"),
        "y": table.find("y"),
        "z": table.find("z"),
        "r": table.find("r", "radius"),
        "phi": table.find("phi", "φ"),
    }
    pairs = [axes, ("r", "phi") if axes[0] == "x" else ("x", "y")]
    pair = next((pair for pair in pairs if all(found[name] is not None for name in pair)), None)
    if pair is None:
        seen = f"it has {', '.join(table.titles)}" if table.titles else "it has no header that names each column"
        raise InputError(
            f"{table.source.name}: the columns {' or '.join(map(', '.join, pairs))} are needed, but {seen}"
        )
    columns = {name: (table.angles if name == "phi" else table.numbers)(found[name] or 0) for name in pair}
    if (time := _time_column(table)) is not None:
        columns["t"] = table.numbers(time, times=True)
    return columns


def _time_column(table: TextTable) -> int | None:
    """A capital T is a time only in a header that is all capitals; among x and y it is a temperature."""
    candidates = [k for k, name in enumerate(table.names) if name == "t"]
    lower = [k for k in candidates if table.titles[k].startswith("t")]
    if len(lower) == 1 or not candidates:
        return lower[0] if lower else table.find("time")
    if "time" in table.names:
        return table.find("time")
    if table.unit(candidates[0]).lstrip("°").upper() in ("K", "C", "F"):
        return None
    if any(title[:1] in ("X", "R") for title in table.titles):
        return table.find("t")
    raise InputError(f"{table.source.name}: the column T may be a time or a temperature; name it t or temperature")


def _check_rows(case: Case, r: Array, phi: Array, t: Array, source: str, lines: Array) -> None:
    domain = case.problem.domain
    x, y = r * np.cos(phi), r * np.sin(phi)
    depth = np.min(list(domain.depths(x, y).values()), axis=0)
    outside = np.flatnonzero((depth < -domain.slack) | (r < 0))
    if outside.size:
        place = f"r = {r[outside[0]]:g}" if r[outside[0]] < 0 else domain.describe(x[outside[:1]], y[outside[:1]])
        raise InputError(
            f"{source}: line {lines[outside[0]]}: the point at {place} is outside the body, {domain}; "
            "give points in the case's unit of length"
        )
    if (t < 0).any():
        raise InputError(f"{source}: line {lines[t < 0][0]}: t = {t[t < 0][0]:g} is negative; time starts at 0")
    with blaming(source):
        case.problem.check_times(np.unique(t).tolist())
