"""`gci`: discretisation uncertainty from a table of results."""

import logging
import re
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from meshes.cells import Array
from verify.errors import InputError, blaming
from verify.exhibits import Chapter, Curve, Panel, Plot, Section, rounded, table
from verify.inputs.files import PathLike, printable
from verify.inputs.keys import positive
from verify.inputs.table import read_table
from verify.provenance import provenance
from verify.report.publish import check_folder, publish
from verify.result import Input, Quantity, Result, tally, worst
from verify.study.richardson import estimate

_LABELS = re.compile(r"grid|mesh|level|name|case|id|nodes|elements|dofs|no\.?|#|")
_METHOD = (
    "The order p, the extrapolated value and the fine-grid convergence index (GCI, with a safety factor of 1.25) come "
    "from the three finest grids, after Celik et al. The asymptotic ratio is GCI₃₂/(r₂₁ᵖ GCI₂₁). It is near 1 whenever "
    "the values are close, so the order on the next three grids, where there are four, is the stricter test. From four "
    "grids on, the least-squares fit of Eça and Hoekstra gives a second uncertainty."
)
_EQUATIONS = (
    r"\dfrac{f_3 - f_2}{f_2 - f_1} = r_{21}^p\, \dfrac{r_{32}^p - 1}{r_{21}^p - 1},\qquad"
    r"f_\mathrm{ext} = f_1 + \dfrac{f_1 - f_2}{r_{21}^p - 1},\qquad"
    r"\mathrm{GCI} = \dfrac{1.25}{r_{21}^p - 1} \left|\dfrac{f_1 - f_2}{f_1}\right|",
)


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
    verdict = worst(quantity.verdict for quantity in quantities)
    grids = table(
        "Grids", ["h", *((q.name, ".10g") for q in quantities)], np.column_stack([h, *columns.values()]).tolist()
    )
    sections = [
        Section(
            title="Method",
            paragraphs=(_METHOD, f"The formal order is taken as {order:g}."),
            equations=_EQUATIONS,
            tables=(grids,),
        ),
        *(_section(q, h, values, target) for q, values in zip(quantities, columns.values(), strict=True)),
    ]
    result = Result(
        verdict=verdict,
        title="Discretisation uncertainty",
        summary=tally((quantity.verdict for quantity in quantities), "quantity", "quantities"),
        quantities=tuple(quantities),
        provenance=provenance(inputs),
        chapters=(Chapter(title="Grid convergence", sections=tuple(sections)),),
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
    if sizes.size < 3:
        raise ValueError(f"it has {sizes.size} grids, and an order needs at least 3")
    if (sizes <= 0).any() or np.unique(sizes).size < sizes.size:
        raise ValueError(f"the values of {key} must be positive, and no two the same")
    if key == "cells" and (sizes % 1).any():
        raise ValueError("cells must be whole numbers, with no thousands separator")
    if key == "cells" and dim is None:
        raise ValueError("cell counts give a size only with the number of dimensions; add --dim 1, 2 or 3")
    h = sizes if key == "h" else sizes ** (-1 / (dim or 1))
    return np.sort(h), {name: values[np.argsort(h)] for name, values in quantities.items()}


def _section(quantity: Quantity, h: Array, values: Array, target: float) -> Section:
    curves = [Curve(label="computed", x=rounded(h), y=rounded(values, 12), style="marked")]
    if quantity.extrapolated is not None:
        curves.append(Curve(label="extrapolated", x=(0, h[-1]), y=(quantity.extrapolated,) * 2, style="guide"))
    if band := quantity.uncertainty:
        curves.append(Curve(label="GCI band", x=(h[0], h[0]), y=(values[0] - band, values[0] + band), colour=1))
    fit = quantity.least_squares
    figures = {
        "Value on the finest grid": quantity.value,
        "Observed order": quantity.order,
        "Extrapolated value": quantity.extrapolated,
        "Fine-grid GCI, in per cent": quantity.gci_fine and 100 * quantity.gci_fine,
        "Asymptotic ratio": quantity.asymptotic_ratio,
        "Order on the next three grids": quantity.coarser_order,
        f"h for a GCI of {100 * target:g} %": quantity.target_h,
        "Least squares: order": fit.order if fit else None,
        "Least squares: extrapolated value": fit.extrapolated if fit else None,
        "Least squares: uncertainty on the finest grid": fit.uncertainty if fit else None,
    }
    plot = Plot(title="", x_label="h", y_label=quantity.name, curves=tuple(curves))
    return Section(
        title=quantity.name,
        paragraphs=(quantity.reason,),
        panels=(Panel(caption=f"{quantity.name} against the grid size.", figures=(plot,)),),
        tables=(
            table(
                f"Estimates: {quantity.name}",
                ["Figure", ("Value", ".8g")],
                [row for row in figures.items() if row[1] is not None],
            ),
        ),
    )
