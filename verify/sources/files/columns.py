"""Results that are tables of coordinates and values."""

import re
from functools import partial
from pathlib import Path

import numpy as np

from meshes.cells import Array
from meshes.formats.contents import Contents, Record, Samples
from verify.errors import InputError
from verify.text.table import TextTable, read_table

_LABEL = re.compile(r"(node|point|element|cell|elem)?[ _]?(id|number|no\.?|label|index|#)?|vtk.*|unnamed.*|n|i")
_STAMP = re.compile(r"\s*@\s*t(?:ime)?\s*=\s*([-+.\deE]+).*", re.IGNORECASE)


def table_contents(path: Path) -> Contents:
    table = read_table(path)
    if not table.titles:
        return _without_header(table)
    x, y, z = (table.find(*_axis_names(axis, k)) for k, axis in enumerate("xyz"))
    r, phi = table.find("r", "radius"), table.find("phi", "φ")
    if x is not None and y is not None:
        plane = table.numbers(x), table.numbers(y)
    elif r is not None and phi is not None:
        plane = table.numbers(r) * np.cos(table.angles(phi)), table.numbers(r) * np.sin(table.angles(phi))
    elif r is not None and z is not None:
        plane = table.numbers(r), table.numbers(z)
    else:
        raise InputError(f"{path}: the columns x, y or r, phi are needed, but it has {', '.join(table.titles)}")
    points = np.column_stack([*plane, np.zeros(len(table.lines))])
    others = [
        k for k in range(len(table.titles)) if k not in (x, y, z, r, phi) and not _LABEL.fullmatch(table.names[k])
    ]
    others = [k for k in others if table.holds_numbers(k)]
    # Beside another column of values, a small t is the time. A capital T is always a temperature.
    clocks = [k for k in others if table.names[k] == "time" or (table.names[k] == "t" and table.titles[k][0] == "t")]
    clock = clocks[0] if clocks and len(others) > 1 else None
    times = None if clock is None else table.numbers(clock, times=True)

    def load(column: int, time: float | None) -> Samples:
        rows = slice(None) if times is None else times == time
        return Samples(points[rows], table.numbers(column)[rows, None], nodal=None)

    records = []
    for column in (k for k in others if k != clock):
        stamp = _STAMP.search(table.titles[column])
        for time in [float(stamp[1]) if stamp else None] if times is None else np.unique(times).tolist():
            records.append(Record(_STAMP.sub("", table.titles[column]), time, 1, partial(load, column, time)))
    return Contents(records=records)


def _axis_names(axis: str, number: int) -> list[str]:
    spellings = "@,points:#,points_#,@ location,@-coordinate,@_coordinate,@ coordinate,coord@,coord_@,@coord,@_coord"
    return spellings.replace("@", axis).replace("#", str(number)).split(",")


def _without_header(table: TextTable) -> Contents:
    """x y value; x y z value; or, as GetDP writes an element on each line, its corners' x y z and then their values."""
    data: Array = np.transpose([table.numbers(k) for k in range(len(table.columns))])
    corners = data.shape[1] // 4
    if data.shape[1] == 3:
        samples = Samples(np.pad(data[:, :2], ((0, 0), (0, 1))), data[:, 2:], nodal=None)
    elif data.shape[1] % 4 == 0 and np.unique(data[:, 2 : 3 * corners : 3]).size <= 3:
        samples = Samples(data[:, : 3 * corners].reshape(-1, 3), data[:, 3 * corners :].reshape(-1, 1), nodal=None)
    else:
        raise InputError(f"{table.source.name}: its {data.shape[1]} columns have no names; add a header such as x y T")
    return Contents(records=[Record("value", None, 1, lambda: samples)])
