"""Panels of figures, drawn by Matplotlib. It is slow to import, so import this package only in order to draw."""

import io
import math
import os
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# Matplotlib does not load if MPLBACKEND names a backend that is missing, as in a command that a notebook has started.
if "matplotlib" not in sys.modules and (_backend := os.environ.pop("MPLBACKEND", None)):
    import matplotlib

    os.environ["MPLBACKEND"] = _backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from verify.exhibits import Panel
from verify.report.figures.painters import paint

_STYLE = {
    "font.size": 7.5,
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],  # text is measured in the first, which is the widest
    "axes.titlesize": 8.5,
    "axes.titley": 1.0,  # saves measuring the axes to find a place for the title
    "axes.linewidth": 0.6,
    "legend.columnspacing": 0.9,
    "legend.handlelength": 1.6,
    "legend.handletextpad": 0.4,
    "svg.fonttype": "none",  # text stays text
    "svg.hashsalt": "heatverify",  # or else the ids are random
}
_MOST_COLUMNS = 3
_WIDTH, _WIDTH_ALONE, _BOX_HEIGHT = 504, 374, 150  # points
_BESIDE_BOX = 48  # points; enough for the labels of most plots, which then need no narrowing
_PAD = 3  # points round each figure
_NO_METADATA = dict.fromkeys(["Date", "Creator", "Format", "Type"])
_DOTS_PER_INCH = 180  # of the image in a map
_ONE_AT_A_TIME = threading.RLock()  # Matplotlib's settings are global


@contextmanager
def house_style() -> Iterator[None]:
    """Our settings in place of the user's, for as long as a figure is painted and saved."""
    with _ONE_AT_A_TIME, matplotlib.style.context(_STYLE, after_reset=True), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the viewer has more fonts than Matplotlib
        yield


def panel_figure(panel: Panel) -> Figure:
    """The figures of a panel in rows, on a page that is as high as they need.

    Matplotlib's layout engines keep the size of the page, and cut off the labels of figures that are drawn to scale.
    """
    page = Figure((1 / 72, 1 / 72), dpi=72)  # one point square, so that positions are in points until the end
    count = len(panel.figures)
    column = _WIDTH / min(count, _MOST_COLUMNS) if count > 1 else _WIDTH_ALONE
    boxes, width, height = {}, column, 0.0
    for first in reversed(range(0, count, _MOST_COLUMNS)):
        extents = {}
        for figure in panel.figures[first : first + _MOST_COLUMNS]:
            beside = 2 * _PAD if figure.kind == "sketch" else _BESIDE_BOX
            axes = page.add_axes((0, 0, column - beside, _BOX_HEIGHT))
            paint(axes, figure)
            extents[axes] = _fit(axes, column)
        row = Bbox.union(list(extents.values()))
        left = 0.0
        for axes, extent in extents.items():
            spare = max(column - extent.width, 0)
            boxes[axes] = axes.get_position(original=True).translated(left + spare / 2 - extent.x0, height - row.y0)
            left += extent.width + spare
        width = max(width, left)
        height += row.height
    page.set_size_inches(width / 72, height / 72)
    for axes, box in boxes.items():
        axes.set_position(Bbox(box.get_points() / (width, height)))
    return page


def _fit(axes: Axes, width: float) -> Bbox:
    """Narrow the axes if they are too wide with their labels, and return the extent of it all."""
    renderer = RendererSVG(0, 0, io.StringIO())  # type: ignore[no-untyped-call]
    extent = (axes.get_tightbbox(renderer) or axes.bbox).padded(_PAD)
    if extent.width <= width:
        return extent
    axes.set_position((0, 0, max(axes.bbox.width - (extent.width - width), width / 3), _BOX_HEIGHT))
    return _fit(axes, math.inf)


def panel_svg(panel: Panel) -> bytes:
    svg = io.BytesIO()
    with house_style():
        panel_figure(panel).savefig(svg, format="svg", dpi=_DOTS_PER_INCH, metadata=_NO_METADATA)
    return svg.getvalue()
