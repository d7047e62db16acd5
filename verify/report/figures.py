"""Figures and equations as SVG."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from verify.exhibits import ContourMap, Drawing, FieldMap, Panel, Plot, Sketch

# Okabe and Ito's colours, with a marker each so that curves differ in grey print too.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#7A5195")
_SHADES = ("#dde6ee", "#b9c9d8", "#f0e6d2", "#cfdcc8")
_MARKERS = "os^Dv<>p"
_STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.formatter.limits": (-3, 5),
    "legend.fontsize": 7,
    "legend.frameon": False,
    "grid.color": "#e3e6ea",
    "svg.hashsalt": "heatverify",
    "text.parse_math": False,
}
_NO_METADATA = dict.fromkeys(["Date", "Creator", "Format", "Type"])
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@contextmanager
def _house_style(**changes: Any) -> Iterator[None]:
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE | changes)
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def equation_svg(tex: str) -> bytes:
    buffer = io.BytesIO()
    with _house_style(**{"text.parse_math": True, "mathtext.fontset": "cm", "savefig.transparent": True}):
        figure = Figure()
        figure.text(0, 0, f"${tex}$", size=11.5)
        figure.savefig(buffer, format="svg", bbox_inches="tight", pad_inches=0.03, metadata=_NO_METADATA)
    return buffer.getvalue()


def panel_svg(panel: Panel) -> bytes:
    count = max(len(panel.figures), 1)
    columns, buffer = min(count, 3), io.BytesIO()
    rows = -(-count // columns)
    with _house_style():
        figure = Figure(figsize=(7.0 if count > 1 else 5.2, 2.7 * rows), layout="constrained")
        for number, content in enumerate(panel.figures, start=1):
            axes = figure.add_subplot(rows, columns, number)
            axes.set(title=content.title, xlabel=content.x_label, ylabel=content.y_label)
            axes.locator_params(axis="x", nbins=5)
            match content:
                case Plot():
                    _plot(axes, content)
                case Drawing():
                    _drawing(axes, content)
                case ContourMap():
                    _contour_map(axes, content)
                case Sketch():
                    _sketch(axes, content)
                case FieldMap():
                    _field_map(axes, content)
        figure.savefig(buffer, format="svg", dpi=170, metadata=_NO_METADATA)
    return buffer.getvalue()


def _plot(axes: Axes, plot: Plot) -> None:
    for curve in plot.curves:
        colour, marker = _COLOURS[curve.colour % len(_COLOURS)], _MARKERS[curve.colour % len(_MARKERS)]
        styles: dict[str, dict[str, Any]] = {
            "line": {},
            "dashed": {"linestyle": "--"},
            "points": {"linestyle": "", "marker": "o", "markerfacecolor": "none", "markeredgewidth": 0.7},
            "marked": {"marker": marker},
            "guide": {"linestyle": "--", "color": "#777777"},
        }
        style: dict[str, Any] = {"color": colour, "linewidth": 1.1, "markersize": 3.5} | styles[curve.style]
        axes.plot(curve.x, curve.y, label=curve.label, **style)
    _scales(axes, plot.log_x, plot.log_y)
    axes.grid(visible=True)
    if labelled := sum(bool(curve.label) for curve in plot.curves):
        # A long legend would cover the curves, so it goes below them.
        below: dict[str, Any] = {
            "loc": "upper center",
            "bbox_to_anchor": (0.5, -0.22),
            "ncols": 4,
            "columnspacing": 0.8,
        }
        axes.legend(**(below if labelled > 5 else {}), handlelength=1.5)


def _scales(axes: Axes, log_x: bool, log_y: bool) -> None:
    for logarithmic, axis, set_scale in ((log_x, axes.xaxis, axes.set_xscale), (log_y, axes.yaxis, axes.set_yscale)):
        if logarithmic:
            set_scale("log")
            low, high = axis.get_view_interval()
            if high < 100 * low:
                axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)) if high > 6 * low else ticker.MaxNLocator(4))
            axis.set_major_formatter(ticker.FuncFormatter(_power_of_ten))
            axis.set_minor_formatter(ticker.NullFormatter())


def _power_of_ten(value: float, _: int) -> str:
    if 0.001 <= value < 10_000 or value <= 0:
        return f"{value:g}"
    mantissa, exponent = f"{value:.1e}".replace(".0e", "e").split("e")
    return f"{'' if mantissa == '1' else mantissa + '·'}10{str(int(exponent)).translate(_SUPERSCRIPT)}"


def _drawing(axes: Axes, drawing: Drawing) -> None:
    points = np.column_stack([drawing.x, drawing.y])
    axes.add_collection(
        LineCollection([points[list(line)] for line in drawing.lines], colors="#33475b", linewidths=0.3)
    )
    axes.autoscale()
    axes.set_aspect("equal" if drawing.to_scale else "auto")


def _sketch(axes: Axes, sketch: Sketch) -> None:
    for outline in sketch.outlines:
        if outline.fill is None:
            axes.plot(outline.x, outline.y, color=_COLOURS[1], linewidth=2, solid_capstyle="butt")
        else:
            axes.fill(
                outline.x, outline.y, facecolor=_SHADES[outline.fill % len(_SHADES)], edgecolor="#33475b", linewidth=0.5
            )
    for label in sketch.labels:
        arrow = {"arrowstyle": "->", "color": "#33475b", "linewidth": 0.7} if label.points_to else None
        axes.annotate(
            label.text, label.points_to or label.at, label.at, ha="center", va="center", size=7.5, arrowprops=arrow
        )
    axes.set(xlim=(-2.3, 2.3), ylim=(-1.6, 1.6), aspect="equal")
    axes.set_axis_off()


def _contour_map(axes: Axes, grid: ContourMap) -> None:
    values = np.array(grid.values)
    shades = LogNorm(min(grid.levels) / 10, max(grid.levels) * 10, clip=True)
    image = axes.pcolormesh(grid.x, grid.y, values, norm=shades, cmap="YlOrBr", shading="nearest", rasterized=True)
    axes.set(xlim=(grid.x[0], grid.x[-1]), ylim=(grid.y[0], grid.y[-1]))
    _scales(axes, grid.log_x, grid.log_y)
    if crossed := [level for level in grid.levels if values.min() < level < values.max()]:
        lines = axes.contour(grid.x, grid.y, values, levels=crossed, colors="black", linewidths=0.9)
        axes.clabel(lines, fmt="%g %%", fontsize=8)
    axes.figure.colorbar(image, ax=axes, extend="both", format="%g")


def _field_map(axes: Axes, field: FieldMap) -> None:
    x, y, values = np.array(field.x), np.array(field.y), np.array(field.values)
    low, high = (-np.abs(values).max(), np.abs(values).max()) if field.signed else (values.min(), values.max())
    levels = ticker.MaxNLocator(40).tick_values(low, high if high > low else low + 1)
    colours = "RdBu_r" if field.signed else "inferno"
    try:
        grid = Triangulation(x, y, np.array(field.triangles) if field.triangles else _triangles(field))
        image: Any = axes.tricontourf(grid, values, levels=levels, cmap=colours, zorder=-1)
    except (ValueError, RuntimeError):
        # Points on one line have no triangulation.
        image = axes.scatter(x, y, c=values, s=6, cmap=colours, vmin=levels[0], vmax=levels[-1])
    axes.set_rasterization_zorder(0)
    axes.set_aspect("equal" if field.to_scale else "auto")
    axes.figure.colorbar(image, ax=axes, shrink=0.9, ticks=ticker.MaxNLocator(6))


def _triangles(field: FieldMap) -> Any:
    x, y = np.array(field.x), np.array(field.y)
    triangles = Triangulation(x, y if field.to_scale else (y - y.min()) * np.ptp(x) / (np.ptp(y) or 1)).triangles
    r = np.hypot(x, y)
    spans_hole = (r[triangles] <= r.min() * (1 + 1e-5)).all(axis=1)
    inside_hole = np.hypot(x[triangles].mean(axis=1), y[triangles].mean(axis=1)) < 0.9 * field.hole
    return triangles[~(spans_hole | inside_hole)] if field.hole else triangles
