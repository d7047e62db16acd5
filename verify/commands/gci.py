"""`gci`: discretisation uncertainty from a table of results."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from verify.errors import InputError, blaming
from verify.judge.richardson import estimate
from verify.provenance import provenance
from verify.report.findings import GridFindings
from verify.report.publish import check_folder, publish
from verify.result import Finding, Input, Result, tally, worst
from verify.text.blocks import read_table
from verify.text.files import PathLike, printable
from verify.text.grids import grids
from verify.text.keys import positive
from verify.text.table import TextTable


def gci(
    data: PathLike | Mapping[str, ArrayLike],
    *,
    dim: int | None = None,
    size: str | None = None,
    columns: Sequence[str] = (),
    order: float = 2.0,
    target: float = 0.001,
    out: PathLike | None = None,
) -> Result:
    """The grid convergence index, GCI = 1.25 |(f₁ − f₂)/f₁|/(rᵖ − 1), of results f on grids refined by r.

    `data` is a table, or its columns by name: the `size` of each grid, and the `columns` of results. Both are found by
    their names unless given. `order` is the formal order of the method, and `target` the relative uncertainty to find
    the mesh size for.

    >>> (drag,) = gci({"h": [1, 2, 4], "drag": [1.01, 1.04, 1.16]}).quantities
    >>> round(drag.order, 6), round(drag.extrapolated, 6)
    (2.0, 1.0)
    """
    positive(order=order, target=target)
    if dim not in (None, 1, 2, 3):
        raise InputError(f"--dim must be 1, 2 or 3, not {dim}")
    check_folder(out)
    table = _table(data) if isinstance(data, Mapping) else read_table(data)
    with blaming(table.source.name):
        found = grids(table, dim, size, [columns] if isinstance(columns, str) else columns)
        quantities = [estimate(printable(name), found.h, f, order, target) for name, f in found.quantities.items()]
    result = Result(
        verdict=worst(quantity.verdict for quantity in quantities),
        title="Discretisation uncertainty",
        summary=tally((quantity.verdict for quantity in quantities), "quantity", "quantities"),
        quantities=tuple(quantities),
        provenance=provenance([] if isinstance(data, Mapping) else [table.source]),
        findings=tuple(Finding(case="table", name="reading", text=printable(note), value=None) for note in found.notes),
    )
    return publish(result, out, [GridFindings(found.h, list(found.quantities.values()), order, target)])


def _table(data: Mapping[str, ArrayLike]) -> TextTable:
    """Columns from Python become text, so that they are understood just as those of a file."""
    columns = [tuple(map(str, np.ravel(values).tolist())) for values in data.values()]
    if len(set(map(len, columns))) != 1:
        raise InputError("the table: its columns must be of one length")
    lines = [*range(1, len(columns[0]) + 1)]
    return TextTable(Input(name="the table", sha256=""), list(map(str, data)), columns, lines)
