"""The range and the ticks of an axis."""

import math

import numpy as np
from matplotlib import rcParams, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from numpy.typing import ArrayLike

from meshes.cells import Array

_LETTER_WIDTH = 0.62  # of a digit, as a share of the font's size
_LINE_SPACING = 3  # the least between labels one above another, in widths of a letter
_LARGEST = 1e300  # so that no difference overflows
_SMALLEST = 1e-280  # Matplotlib takes a range much below this for none
_NARROWEST = 1e-12  # relative; values that differ by less are drawn as equal
_MOST_INTERVALS = 8
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def bounded(values: ArrayLike) -> Array:
    return np.asarray(np.clip(values, -_LARGEST, _LARGEST), float)


def limits(values: ArrayLike, *, log: bool = False, margin: float = 0.0) -> tuple[float, float]:
    """The range of the values, with a share of it to spare at each end. It is never empty, and never overflows."""
    shown = bounded(values)
    if log:
        shown = np.log10(np.maximum(shown[shown > 0], _SMALLEST))
    low, high = (shown.min(), shown.max()) if shown.size else (0.0, 1.0)
    spare = margin * (high - low)
    if high - low <= max(_NARROWEST * max(abs(high), log), _SMALLEST):
        spare = 0.5 if log or abs(high) < _SMALLEST else 0.05 * abs(high)
    if log:
        return 10 ** max(low - spare, -307), 10 ** min(high + spare, 307)
    return low - spare, high + spare


def letters(pixels: float, axes: Axes) -> float:
    """How many letters fit in a length."""
    return float(72 * pixels / axes.figure.dpi / (_LETTER_WIDTH * rcParams["font.size"]))


class RoomyTicks(ticker.Locator):
    """Round values, as many as have room for their labels. Matplotlib's own locators suppose that labels are short."""

    axis: Axis

    def __call__(self) -> list[float]:
        axis = self.axis
        low, high = sorted(axis.get_view_interval())
        across = isinstance(axis, XAxis)
        length = letters(axis.axes.bbox.width if across else axis.axes.bbox.height, axis.axes)
        for intervals in range(_MOST_INTERVALS, 0, -1):
            ticks = _round_values(low, high, intervals, axis.get_scale() == "log")
            if intervals == 1:
                del ticks[1:-1]
            start, *places, stop = axis.get_transform().transform([low, *ticks, high])
            longest = max(map(len, axis.get_major_formatter().format_ticks(ticks)), default=0)
            needed = longest + 1 if across else _LINE_SPACING
            if all(np.diff(places) / (stop - start) * length > needed):
                return ticks
        return ticks[-1:]


def _round_values(low: float, high: float, intervals: int, log: bool) -> list[float]:
    """On a logarithmic axis: powers of ten for two decades or more, and 1, 2 and 5 where two of those are in range."""
    if log and high / 100 >= low:
        powers = range(math.ceil(math.log10(low)), math.floor(math.log10(high)) + 1)
        return [10.0**power for power in powers[:: math.ceil(len(powers) / (intervals + 1))]]
    if log and high / 6 > low:
        locator: ticker.Locator = ticker.LogLocator(subs=(1, 2, 5), numticks=9)
    else:
        locator = ticker.MaxNLocator(intervals, steps=[1, 2, 5, 10])
    slack = _NARROWEST * (high - low)  # a tick at an end may miss it by round-off
    return [tick for tick in locator.tick_values(low, high) if low - slack <= tick <= high + slack]


class WholeValues(ticker.Formatter):
    """Each label is its tick's whole value. Matplotlib's own would put a common offset or factor in a corner."""

    axis: Axis

    def __call__(self, x: float, pos: int | None = None) -> str:
        low, high = sorted(self.axis.get_view_interval())
        log = self.axis.get_scale() == "log"
        # Digits far below the range of the axis are the locator's round-off.
        value = round(float(x), 3 - math.floor(math.log10(min(high - low, x if log else math.inf))))
        if value == 0 or 1e-3 <= (value if log else max(-low, high)) < (1e4 if log else 1e5):
            return np.format_float_positional(value + 0.0, trim="-").replace("-", "−")
        mantissa, power = np.format_float_scientific(value, trim="-").split("e")
        factor = {"1": "", "-1": "-"}.get(mantissa, f"{mantissa}·")
        return f"{factor}10{str(int(power)).translate(_SUPERSCRIPT)}".replace("-", "−")
