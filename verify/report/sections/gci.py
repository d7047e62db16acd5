"""The chapter on discretisation uncertainty."""

from collections.abc import Sequence

import numpy as np

from meshes.cells import Array
from verify.exhibits import Chapter, Curve, Plot, Section, panel, rounded, section, table
from verify.report.findings import GridFindings
from verify.result import Quantity

_METHOD = (
    "The order p, the extrapolated value and the fine-grid convergence index (GCI) come from the three finest grids, "
    "after Celik et al. The band is the figure to quote. It is the GCI if p is within a tenth of the formal order. "
    "Otherwise its safety factor is 3 and not 1.25, and no order above the formal one is credited, in the GCI either; "
    "for oscillating values it is their range. The asymptotic ratio is GCI₃₂/(r₂₁ᵖ GCI₂₁). It is near 1 whenever the "
    "values are close, so the order on the next three grids, where there are four, is the stricter test. From four "
    "grids on, the least-squares fit of Eça and Hoekstra gives a second uncertainty."
)
_EQUATIONS = (
    r"\dfrac{f_3 - f_2}{f_2 - f_1} = r_{21}^p\, \dfrac{r_{32}^p - 1}{r_{21}^p - 1},\qquad "
    r"f_\mathrm{ext} = f_1 + \dfrac{f_1 - f_2}{r_{21}^p - 1},\qquad "
    r"\mathrm{GCI} = \dfrac{1.25}{r_{21}^p - 1} \left|\dfrac{f_1 - f_2}{f_1}\right|",
)


def gci_chapter(found: GridFindings, quantities: Sequence[Quantity]) -> Chapter:
    rows = np.column_stack([found.h, *found.columns]).tolist()
    grids = table("Grids", ["h", *((q.name, ".10g") for q in quantities)], rows)
    method = section("Method", _METHOD, f"The formal order is taken as {found.order:g}.", grids, equations=_EQUATIONS)
    sections = (_section(q, found.h, values, found.target) for q, values in zip(quantities, found.columns, strict=True))
    return Chapter(title="Grid convergence", sections=(method, *sections))


def _section(quantity: Quantity, h: Array, values: Array, target: float) -> Section:
    curves = [Curve(label="computed", x=rounded(h), y=rounded(values, 12), style="marked")]
    if quantity.extrapolated is not None:
        curves.append(Curve(label="extrapolated", x=(0, h[-1]), y=(quantity.extrapolated,) * 2, style="guide"))
    if band := quantity.uncertainty:
        curves.append(Curve(label="band", x=(h[0], h[0]), y=(values[0] - band, values[0] + band), colour=1))
    fit = quantity.least_squares
    figures = {
        "Value on the finest grid": quantity.value,
        "Observed order": quantity.order,
        "Extrapolated value": quantity.extrapolated,
        "Fine-grid GCI, in per cent": quantity.gci_fine and 100 * quantity.gci_fine,
        "Band, ±": quantity.uncertainty,
        "Asymptotic ratio": quantity.asymptotic_ratio,
        "Order on the next three grids": quantity.coarser_order,
        f"h for a GCI of {100 * target:g} %": quantity.target_h,
        "Least squares: order": fit.order if fit else None,
        "Least squares: extrapolated value": fit.extrapolated if fit else None,
        "Least squares: uncertainty on the finest grid": fit.uncertainty if fit else None,
    }
    plot = Plot(title="", x_label="h", y_label=quantity.name, curves=tuple(curves))
    rows = [row for row in figures.items() if row[1] is not None]
    estimates = table(f"Estimates: {quantity.name}", ["Figure", ("Value", ".8g")], rows)
    return section(quantity.name, quantity.reason, panel(f"{quantity.name} against the grid size.", plot), estimates)
