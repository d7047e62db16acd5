"""`gci`: discretisation uncertainty from a table of results."""

import logging
import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from meshes.cells import Array
from verify.errors import InputError, blaming
from verify.judge.richardson import estimate
from verify.provenance import provenance
from verify.report.publish import check_folder, publish
from verify.report.sections.gci import gci_chapter
from verify.result import Input, Result, tally, worst
from verify.text.files import PathLike, printable
from verify.text.keys import positive
from verify.text.table import read_table

_LABELS = re.compile(r"grid|mesh|level|name|case|id|nodes|elements|dofs|no\.?|#|")


def gci(
    data: PathLike | Mapping[str, ArrayLike],
    *,
    dim: int | None = None,
    order: float = 2.0,
    target: float = 0.001,
    out: PathLike | None = None,
) -> Result:
    """`data` is a table, or its columns by name: `h` or `cells`, and one for each quantity.

    `order` is the formal order of the method, and `target` the relative uncertainty to find the mesh size for.
    """
    positive(order=order, target=target)
    if dim not in (None, 1, 2, 3):
        raise InputError(f"--dim must be 1, 2 or 3, not {dim}")
    check_folder(out)
    columns, inputs = (
        ({name: np.asarray(v, float) for name, v in data.items()}, []) if isinstance(data, Mapping) else _read(data)
    )
    with blaming(inputs[0].name if inputs else "the table"):
        h, columns = _grids(columns, dim)
        quantities = [estimate(printable(name), h, values, order, target) for name, values in columns.items()]
    result = Result(
        verdict=worst(quantity.verdict for quantity in quantities),
        title="Discretisation uncertainty",
        summary=tally((quantity.verdict for quantity in quantities), "quantity", "quantities"),
        quantities=tuple(quantities),
        provenance=provenance(inputs),
        chapters=(gci_chapter(quantities, h, list(columns.values()), order, target),),
    )
    publish(result, out)
    return result


def _read(path: PathLike) -> tuple[dict[str, Array], list[Input]]:
    found = read_table(path)
    if found.find("h", "cells") is None:
        seen = ", ".join(found.titles) or "no header that fits its rows"
        raise InputError(f"{path}: a column named h or cells is needed; it has {seen}")
    if len(set(found.titles)) < len(found.titles):
        raise InputError(f"{path}: two columns have the same name; rename one")
    columns = {}
    for k, (name, title) in enumerate(zip(found.names, found.titles, strict=True)):
        if name in ("h", "cells"):
            columns[name] = found.numbers(k)
        elif _LABELS.fullmatch(name) or not found.holds_numbers(k):
            logging.getLogger("verify").warning("%s: the column %s is taken for labels", path, printable(title))
        else:
            columns[title] = found.numbers(k)
    return columns, [found.source]


def _grids(columns: dict[str, Array], dim: int | None) -> tuple[Array, dict[str, Array]]:
    """The sizes from fine to coarse, and the quantities in that order."""
    key = "h" if "h" in columns else "cells"
    quantities = {name: values for name, values in columns.items() if name not in ("h", "cells")}
    if key not in columns or not quantities:
        raise ValueError("it needs a column h or cells, and a column of numbers for each quantity")
    sizes = columns[key]
    if any(values.shape != sizes.shape or not np.isfinite(values).all() for values in columns.values()):
        raise ValueError("its columns must be finite numbers, and of one length")
    if sizes.size < 2:
        raise ValueError(f"it has {sizes.size} grid, and an estimate needs at least 2")
    if (sizes <= 0).any() or np.unique(sizes).size < sizes.size:
        raise ValueError(f"the values of {key} must be positive, and no two the same")
    if key == "cells" and (sizes % 1).any():
        raise ValueError("cells must be whole numbers, with no thousands separator")
    if key == "cells" and dim is None:
        raise ValueError("cell counts give a size only with the number of dimensions; add --dim 1, 2 or 3")
    h = sizes if key == "h" else sizes ** (-1 / (dim or 1))
    return np.sort(h), {name: values[np.argsort(h)] for name, values in quantities.items()}
