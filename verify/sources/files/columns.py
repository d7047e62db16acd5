"""Results that are tables of coordinates and values."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from meshes.cells import Array
from meshes.formats.contents import Contents, Samples, StoredField
from meshes.formats.parsing import lookup
from verify.errors import InputError, blaming
from verify.text.blocks import STATED_TIME, read_blocks
from verify.text.table import TextTable, coordinate_columns, coordinates

_LABEL = re.compile(
    r"(node|point|element|cell|elem)?[ _]?(id|number|no\.?|label|index|#)?|vtk.*|section point|unnamed.*|n|i"
)
_NUMBER = r"([-+]?[\d.]+(?:e[-+]?\d+)?|inf|steady)"
# As in T @ t=2.25, T(t = 2.25 s), t=2.25, T_2.25s or 2.25.
_STAMPS = [
    re.compile(rf"(?i)[\s_,]*(?:[@(\[]|\bat\b)?\s*(?<![a-z])t(?:ime)?\s*=\s*{_NUMBER}.*"),
    re.compile(rf"(?i)(?:^|[\s_]*[@(_]\s*(?=.*(\.|s\)?$))){_NUMBER}\s*s?\)?$"),
]
_COORDINATES = {"x", "y", "z", "r", "radius", "phi", "φ", "angle"}


def table_contents(path: Path) -> Contents:
    tables = read_blocks(path)
    if len(tables) == 1 and not tables[0].titles:
        return _without_header(tables[0])
    parts = [_records(table) for table in _joined(tables)]
    notes = list(dict.fromkeys(note for _, notes in parts for note in notes))
    return Contents(records=[record for records, _ in parts for record in records], notes=notes)


def _joined(tables: list[TextTable]) -> Iterator[TextTable]:
    """A block of values with no coordinates takes those of another: by node number, or else row by row."""
    if not tables[0].titles and len(tables[0].columns) <= 3:
        tables = [replace(tables[0], titles=[*"xyz"][: len(tables[0].columns)]), *tables[1:]]
    places = [table for table in tables if coordinate_columns(table)]
    if not places or len(places) == len(tables):
        yield from tables
        return
    nodes = places[0]
    yield from (t for t in places if len(t.columns) > len(coordinate_columns(t)) + len(_labels(t)))
    for table in tables:
        if any(table is place for place in places) or not table.titles or len(table.columns) > 1 > len(_labels(table)):
            continue
        if _labels(table) and _labels(nodes):
            with blaming(table.source.name):
                known, wanted = (t.numbers(_labels(t)[0]).astype(np.int64) for t in (nodes, table))
                rows = lookup(known, wanted, "node").tolist()
        elif len(table.lines) == len(nodes.lines):
            rows = list(range(len(nodes.lines)))
        else:
            block = f"the block from line {table.lines[0]}"
            raise InputError(f"{table.source.name}: {block} has no coordinates and no node numbers")
        used = list(coordinate_columns(nodes).values())
        titles = [nodes.titles[k] for k in used] + [re.sub(r"^Data \((.*)\)$", r"\1", title) for title in table.titles]
        columns = [tuple(map(nodes.columns[k].__getitem__, rows)) for k in used] + table.columns
        note = f"It has values at {len(rows)} of the {len(nodes.lines)} nodes that it lists."
        fewer = [note] if len(rows) < len(nodes.lines) else []
        yield replace(table, titles=titles, columns=columns, notes=(*table.notes, *fewer))


def _labels(table: TextTable) -> list[int]:
    return [k for k, name in enumerate(table.names) if name and _LABEL.fullmatch(name) and table.holds_numbers(k)]


def _records(table: TextTable) -> tuple[list[StoredField], tuple[str, ...]]:
    numeric = [k for k, name in enumerate(table.names) if not _LABEL.fullmatch(name) and table.holds_numbers(k)]
    # A capital T is always a temperature. Beside another column of values, a small t is the time and theta the angle.
    clocks = [k for k in numeric if table.names[k] == "time" or (table.names[k] == "t" and table.titles[k][0] == "t")]
    named = [k for k in numeric if table.names[k] not in _COORDINATES]
    thetas = [k for k in named if table.names[k] in ("theta", "θ") and not _stamp(table.titles[k])[1]]
    unit_of_angle = any(table.unit(k).lower() in ("deg", "rad", "°", "º") for k in thetas)
    where = coordinates(table, theta_is_angle=bool(thetas) and (unit_of_angle or bool({*named} - {*thetas, *clocks})))
    others = [k for k in named if k not in where.columns.values()]
    clock = clocks[0] if clocks and len(others) > 1 else None
    times = None if clock is None else table.numbers(clock, times=True)
    for cells in (cells for cells in table.columns if times is None and STATED_TIME.search(cells[0])):
        stated = {cell: float([*STATED_TIME.findall(cell), "nan"][0]) for cell in set(cells)}
        times = np.array([stated[cell] for cell in cells])

    def load(column: int, time: float | None) -> Samples:
        rows = slice(None) if times is None else times == time
        return Samples(where.points[rows], table.numbers(column)[rows, None], None, angle_unit=where.angle_unit)

    records = []
    for column in (k for k in others if k != clock):
        name, stamp = _stamp(table.titles[column])
        for time in [table.time if stamp is None else stamp] if times is None else np.unique(times).tolist():
            records.append(StoredField(name, time, 1, partial(load, column, time)))
    return records, (*table.notes, *where.notes)


def _stamp(title: str) -> tuple[str, float | None]:
    """The name of a column, and the time in its title."""
    for found in filter(None, (pattern.search(title) for pattern in _STAMPS)):
        with suppress(ValueError):
            return title[: found.start()] or "value", float(found.groups()[-1].lower().replace("steady", "inf"))
    return title, None


def _without_header(table: TextTable) -> Contents:
    """Coordinates and a value; or, as GetDP writes an element on a line, its corners' x y z and then their values."""
    data: Array = np.transpose([table.numbers(k) for k in range(len(table.columns))])
    count, corners = data.shape[1], data.shape[1] // 4
    if count <= 4:
        samples = Samples(np.pad(data[:, :-1], ((0, 0), (0, 4 - count))), data[:, -1:], nodal=None)
    elif count % 4 == 0 and np.unique(data[:, 2 : 3 * corners : 3]).size <= 3:
        samples = Samples(data[:, : 3 * corners].reshape(-1, 3), data[:, 3 * corners :].reshape(-1, 1), nodal=None)
    else:
        raise InputError(f"{table.source.name}: its {count} columns have no names; add a header such as x y T")
    return Contents(records=[StoredField("value", None, 1, lambda: samples)])
