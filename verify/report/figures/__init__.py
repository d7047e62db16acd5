"""Panels of figures, drawn by Matplotlib. It is slow to import, so import this package only in order to draw."""

import io
import math
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib.style
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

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
_WIDTH, _WIDTH_ALONE, _BOX_HEIGHT, _LABELS_HEIGHT = 7.0, 5.2, 2.1, 0.7  # inches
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
    """The figures of a panel side by side, on a page that is as high as they and their legends need."""
    count = len(panel.figures)
    rows = math.ceil(count / _MOST_COLUMNS)
    page = Figure((_WIDTH if count > 1 else _WIDTH_ALONE, _BOX_HEIGHT * rows), _DOTS_PER_INCH)
    # The painters fit their text to the axes, so these start at about the size that the layout will give them.
    page.subplots_adjust(left=0.07, right=0.99, bottom=0, top=1, wspace=0.2, hspace=0)
    heights = [0.0] * rows
    for number, figure in enumerate(panel.figures):
        axes = page.add_subplot(rows, min(count, _MOST_COLUMNS), number + 1)
        paint(axes, figure)
        height = axes.get_position().height * page.get_figheight() + _LABELS_HEIGHT
        if legend := axes.get_legend():
            height += legend.get_window_extent().height / page.dpi
        heights[number // _MOST_COLUMNS] = max(heights[number // _MOST_COLUMNS], height)
    page.set_figheight(sum(heights))
    page.set_layout_engine("constrained")
    return page


def panel_svg(panel: Panel) -> bytes:
    svg = io.BytesIO()
    with house_style():
        # `savefig` would draw everything twice.
        FigureCanvasSVG(panel_figure(panel)).print_svg(svg, metadata=_NO_METADATA)  # type: ignore[no-untyped-call]
    return svg.getvalue()
