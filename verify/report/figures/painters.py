"""Each kind of figure, painted on a Matplotlib `Axes`."""

import math
import textwrap
from collections.abc import Iterable
from itertools import pairwise
from typing import Any
from unicodedata import east_asian_width

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator
from matplotlib.transforms import ScaledTranslation, blended_transform_factory
from matplotlib.tri import Triangulation
from numpy.typing import ArrayLike

from meshes.cells import Array, Indices
from verify.exhibits import ContourMap, Curve, Drawing, FieldMap, Figure, Plot, Sketch
from verify.report.figures.axis import RoomyTicks, WholeValues, bounded, letters, limits
from verify.text.files import printable

# Okabe and Ito's colours, with a marker each so that curves differ in grey print too.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#7A5195")
_MARKERS = "os^Dv<>p"
_SHADES = ("#dde6ee", "#b9c9d8", "#f0e6d2", "#cfdcc8")
_INK = "#33475b"
_BANDS = 51  # of colour; odd, so that zero is in the middle of one
_HAIR = 1e-3  # of the range of colours, to spare so that the extremes lie within the first and the last band
_MARGIN = 0.05  # of the range of an axis
_ON_BORE = 1 + 1e-5  # times the least radius, which allows for coordinates of six digits
_IN_HOLE = 0.9  # times its radius, since the straight triangles of a coarse mesh cut a little into the hole
_FEWEST_LETTERS, _MOST_LINES = 10, 4  # of wrapped text
_SAMPLE = 3  # the letters that a line in a legend takes
_SKETCH_REACH = np.array([2.3, 1.65])  # from its centre, labels included
_PLATE = {"facecolor": "white", "linewidth": 0, "pad": 1}
_ARROW = {"arrowstyle": "->", "color": _INK, "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0}


def paint(axes: Axes, figure: Figure) -> None:
    across = letters(axes.bbox.width, axes)
    axes.set_title(_wrapped(figure.title, across), parse_math=False)
    axes.set_xlabel(_wrapped(figure.x_label, across), parse_math=False)
    axes.set_ylabel(_wrapped(figure.y_label, letters(axes.bbox.height, axes)), parse_math=False)
    try:
        match figure:
            case Plot():
                _plot(axes, figure)
            case Drawing():
                _drawing(axes, figure)
            case FieldMap():
                _field_map(axes, figure)
            case ContourMap():
                _contour_map(axes, figure)
            case Sketch():
                _sketch(axes, figure)
    except IndexError as error:  # a stored result may have been edited
        raise ValueError(f"the figure {figure.title!r} refers to a point or a value that it lacks") from error


def _wrapped(text: str, room: float) -> str:
    if any(east_asian_width(letter) in "WF" for letter in text):  # Chinese letters, for example, are twice as wide
        room /= 2
    return textwrap.fill(printable(text), max(int(room), _FEWEST_LETTERS), max_lines=_MOST_LINES, placeholder="…")


def _frame(axes: Axes, x: ArrayLike, y: ArrayLike, log_x: bool = False, log_y: bool = False, margin: float = 0) -> None:
    if log_x:
        axes.set_xscale("log", nonpositive="mask")
    if log_y:
        axes.set_yscale("log", nonpositive="mask")
    axes.set_xlim(limits(x, log=log_x, margin=margin))
    axes.set_ylim(limits(y, log=log_y, margin=margin))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set(major_locator=RoomyTicks(), major_formatter=WholeValues(), minor_locator=NullLocator())


def _plot(axes: Axes, plot: Plot) -> None:
    x = [value for curve in plot.curves for value in curve.x]
    y = [value for curve in plot.curves for value in curve.y]
    _frame(axes, x, y, plot.log_x, plot.log_y, _MARGIN)
    axes.grid(color="#e3e6ea", linewidth=0.6)
    lines = [axes.plot(bounded(curve.x), bounded(curve.y), **_style(curve))[0] for curve in plot.curves]
    if named := {line: curve.label for line, curve in zip(lines, plot.curves, strict=True) if curve.label}:
        _legend(axes, named)


def _style(curve: Curve) -> dict[str, Any]:
    styles: dict[str, dict[str, Any]] = {
        "line": {},
        "dashed": {"linestyle": "--"},
        "points": {"linestyle": "", "marker": "o", "markerfacecolor": "none", "markeredgewidth": 0.7},
        "marked": {"marker": _MARKERS[curve.colour % len(_MARKERS)]},
        "guide": {"linestyle": "--", "color": "#777777"},
    }
    return {"color": _COLOURS[curve.colour % len(_COLOURS)], "linewidth": 1.1, "markersize": 3.2} | styles[curve.style]


def _legend(axes: Axes, named: dict[Line2D, str]) -> None:
    """Put the legend below the label of the x axis, where it covers no curve."""
    room = letters(axes.bbox.width, axes) + _SAMPLE  # it may be a little wider than the axes
    labels = [_wrapped(label, room - _SAMPLE) for label in named.values()]
    rows = math.ceil(len(labels) / max(room // (max(map(len, labels)) + _SAMPLE), 1))
    gap = 3.7 + 1.2 * axes.get_xlabel().count("\n")  # in font sizes
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": gap}
    for text in axes.legend(named, labels, ncols=math.ceil(len(labels) / rows), frameon=False, **place).get_texts():
        text.set_parse_math(False)


def _drawing(axes: Axes, drawing: Drawing) -> None:
    _frame(axes, drawing.x, drawing.y, margin=_MARGIN)
    axes.set_aspect("equal" if drawing.to_scale else "auto")
    points = bounded(np.column_stack([drawing.x, drawing.y]))
    _strokes(axes, [points[list(line)] for line in drawing.lines], 0.3)


def _strokes(axes: Axes, lines: Iterable[ArrayLike], width: float) -> None:
    """Draw many lines as one with gaps, which is much quicker than a collection of them."""
    gap = np.full((1, 2), np.nan)
    axes.plot(*np.vstack([gap, *(part for line in lines for part in (line, gap))]).T, color=_INK, linewidth=width)


def _sketch(axes: Axes, sketch: Sketch) -> None:
    low, high = -_SKETCH_REACH, _SKETCH_REACH
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    axes.set_axis_off()
    for outline in sketch.outlines:
        points = np.column_stack([outline.x, outline.y]).clip(low, high).round(6)
        if outline.fill is None:
            axes.plot(*points.T, color=_COLOURS[1], linewidth=2, zorder=3)
        else:
            axes.fill(*points.T, facecolor=_SHADES[outline.fill % len(_SHADES)])
            # A ring is cut open along a side that it has twice.
            sides = list(pairwise([*points.tolist(), points[0].tolist()]))
            _strokes(axes, [side for side in sides if side[::-1] not in sides], 0.5)
    for label in sketch.labels:
        at, tip = np.clip([label.at, label.points_to or label.at], low, high)
        room = letters(axes.bbox.width, axes) * (1 - abs(at[0]) / high[0])
        text = "\n".join(_wrapped(row, room) for row in label.text.split("\n"))
        # A note with no arrow hangs from its place, clear of the labels above it.
        arrow, anchor = (_ARROW, "center") if label.points_to else (None, "top")
        axes.annotate(text, tip, at, arrowprops=arrow, ha="center", va=anchor, parse_math=False)


def _field_map(axes: Axes, field: FieldMap) -> None:
    _frame(axes, field.x, field.y)
    axes.set_aspect("equal" if field.to_scale else "auto")
    x, y = bounded(field.x), bounded(field.y)
    values = bounded(field.values)[np.arange(x.size)]
    low, high = limits([values, -values] if field.signed else values, margin=_HAIR)
    colours = _colour_bar(axes, Normalize(low, high), "RdBu_r" if field.signed else "inferno")
    triangles = np.arange(x.size)[np.array(field.triangles)] if field.triangles else _triangles(field, x, y)
    if not len(triangles):
        axes.scatter(x, y, c=values, s=6, **colours)
        return
    # Each triangle gets corners of its own, since Matplotlib can go round flat or folded neighbours for ever.
    corners = triangles.ravel()
    apart = Triangulation(x[corners], y[corners], np.arange(corners.size).reshape(-1, 3))
    axes.tricontourf(apart, values[corners], np.linspace(low, high, _BANDS + 1), **colours)


def _triangles(field: FieldMap, x: Array, y: Array) -> Indices:
    """Delaunay's triangles as they appear on the page, less those in the hole."""
    width, height = np.ptp(limits(x)), np.ptp(limits(x if field.to_scale else y))
    try:
        triangles = Triangulation((x - x.min()) / width, (y - y.min()) / height).triangles
    except (ValueError, RuntimeError):  # the points are on one line
        return np.zeros((0, 3), np.int64)
    r = np.hypot(x, y)
    spans_hole = (r[triangles] <= r.min() * _ON_BORE).all(axis=1)
    inside_hole = np.hypot(x[triangles].mean(axis=1), y[triangles].mean(axis=1)) < _IN_HOLE * field.hole
    return np.asarray(triangles[~(spans_hole | inside_hole)] if field.hole else triangles)


def _contour_map(axes: Axes, grid: ContourMap) -> None:
    if not grid.x or np.shape(grid.values) != (len(grid.y), len(grid.x)):
        raise IndexError("the values do not fill the grid")
    _frame(axes, grid.x, grid.y, grid.log_x, grid.log_y)
    x, columns = np.unique(bounded(grid.x), return_index=True)
    y, rows = np.unique(bounded(grid.y), return_index=True)
    values = bounded(grid.values)[np.ix_(rows, columns)]
    shades = LogNorm(*limits([min(grid.levels) / 10, max(grid.levels) * 10], log=True))
    colours = _colour_bar(axes, shades, "YlOrBr")
    axes.pcolormesh(_edges(x, axes.xaxis), _edges(y, axes.yaxis), values, **colours)
    crossed = sorted({level for level in grid.levels if values.min() < level < values.max()})
    if not crossed or min(values.shape) < 2:
        return
    contours = axes.contour(x, y, values, crossed, colors="black", linewidths=0.9)
    # `clabel` passes over short lines, and lets the frame cut a label.
    for number, (level, lines) in enumerate(zip(crossed, contours.allsegs, strict=True), start=1):
        longest = max(lines, key=len)
        point = longest[len(longest) * number // (len(crossed) + 1)]  # staggered, so that close labels do not meet
        place = np.clip((axes.transScale + axes.transLimits).transform(point), _MARGIN, 1 - _MARGIN)
        axes.annotate(f"{level:g} %", place, xycoords="axes fraction", ha="center", va="center", bbox=_PLATE)


def _edges(nodes: Array, axis: Axis) -> Array:
    """The edges of the cells round some nodes: halfway between them on the page."""
    middles = np.sqrt(nodes[:-1]) * np.sqrt(nodes[1:]) if axis.get_scale() == "log" else (nodes[:-1] + nodes[1:]) / 2
    return np.insert(axis.get_view_interval(), 1, middles)


def _colour_bar(axes: Axes, norm: Normalize, name: str) -> dict[str, Any]:
    """Add a bar, and return the options that paint in its colours, as one image behind the lines."""
    colours = matplotlib.colormaps[name].resampled(_BANDS)
    inches = axes.figure.dpi_scale_trans + ScaledTranslation(1, 0.5, axes.transAxes)  # type: ignore[arg-type]
    if axes.get_position().height * axes.figure.bbox.height < axes.figure.dpi:  # a flat map still gets an inch of bar
        beside = axes.inset_axes((0.1, -0.5, 0.1, 1), transform=inches)
    else:
        beside = axes.inset_axes((0.1, 0, 0.1, 1), transform=blended_transform_factory(inches, axes.transAxes))
    bar = axes.figure.colorbar(ScalarMappable(norm, colours), beside, ticks=RoomyTicks(), format=WholeValues())
    bar.minorticks_off()
    axes.set_rasterization_zorder(0)
    return {"norm": norm, "cmap": colours, "zorder": -1}
