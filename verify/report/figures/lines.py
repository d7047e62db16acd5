"""Figures of lines: curves, meshes and sketches."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from meshes.cells import Array
from verify.exhibits import Curve, Drawing, Label, Plot, Sketch
from verify.report.figures.frame import Frame
from verify.report.figures.scale import Scale
from verify.report.figures.svg import FONT_SIZE, INK, Canvas, text_width

# Okabe and Ito's colours, with a marker each so that curves differ in grey print too.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#7A5195")
_MARKERS = ((12, 0), (4, 45), (3, -90), (4, 0), (3, 90), (3, 180), (3, 0), (5, -90))  # corners, and the first's angle
_SHADES = ("#dde6ee", "#b9c9d8", "#f0e6d2", "#cfdcc8")
_MARGIN = 0.05
_SAMPLE, _ROW = 12.0, 11.0  # of a legend
_SKETCH = 2.3 + 1.65j  # its reach from the centre, labels included


def plot(canvas: Canvas, figure: Plot) -> None:
    x = Scale.around([x for curve in figure.curves for x in curve.x], log=figure.log_x, margin=_MARGIN)
    y = Scale.around([y for curve in figure.curves for y in curve.y], log=figure.log_y, margin=_MARGIN)
    frame = Frame.fitted(canvas, figure, x, y)
    frame.draw(canvas, figure, grid=True)
    for curve in figure.curves:
        points = frame.place(curve.x, curve.y)
        points = points[np.isfinite(points).all(axis=1)]
        _curve(canvas, curve, points, points)
    _legend(canvas, [curve for curve in figure.curves if curve.label], frame.left + frame.width / 2)


def _curve(canvas: Canvas, curve: Curve, line: Array, marked: Array) -> None:
    colour = "#777777" if curve.style == "guide" else _COLOURS[curve.colour % len(_COLOURS)]
    if curve.style != "points":
        dashes = "4 2" if curve.style in ("dashed", "guide") else "none"
        canvas.path([line], stroke=colour, stroke_width=1.1, stroke_dasharray=dashes)
    if curve.style in ("points", "marked"):
        corners, first = _MARKERS[curve.colour % len(_MARKERS) if curve.style == "marked" else 0]
        angles = np.radians(first + 360 * np.arange(corners) / corners)
        outline = (1.4 + 3 / corners) * np.column_stack([np.cos(angles), np.sin(angles)])
        fill = colour if curve.style == "marked" else "none"
        canvas.path(marked[:, None] + outline, end="Z", fill=fill, stroke=colour, stroke_width=0.7)


def _legend(canvas: Canvas, curves: Sequence[Curve], middle: float) -> None:
    """Below the axes, where it covers no curve."""
    rows: list[list[tuple[Curve, float]]] = []
    for curve in curves:
        width = min(_SAMPLE + 9 + text_width(curve.label), canvas.width)
        if not rows or sum(taken for _, taken in rows[-1]) + width > canvas.width - 4:
            rows.append([])
        rows[-1].append((curve, width))
    for row in rows:
        total, y = sum(width for _, width in row), canvas.height + _ROW / 2
        x = min(max(middle - total / 2, 0), canvas.width - total)
        for curve, width in row:
            _curve(canvas, curve, np.array([[x, y], [x + _SAMPLE, y]]), np.array([[x + _SAMPLE / 2, y]]))
            canvas.text(curve.label, x + _SAMPLE + 3, y, "start", room=canvas.width - _SAMPLE - 3)
            x += width
        canvas.height += _ROW + 1


def drawing(canvas: Canvas, figure: Drawing) -> None:
    x, y = (Scale.around(values, margin=_MARGIN) for values in (figure.x, figure.y))
    frame = Frame.fitted(canvas, figure, x, y, to_scale=figure.to_scale)
    frame.draw(canvas, figure)
    points = frame.place(figure.x, figure.y)
    canvas.path((points[list(line)] for line in figure.lines), stroke=INK, stroke_width=0.3)


def sketch(canvas: Canvas, figure: Sketch) -> None:
    unit = min(canvas.width / (2 * _SKETCH.real), 50.0)
    centre, canvas.height = complex(canvas.width / 2, 16 + unit * _SKETCH.imag), 16 + 2 * unit * _SKETCH.imag
    canvas.text(figure.title, centre.real, 11, font_size=9)
    for outline in figure.outlines:
        points = np.column_stack([centre.real + unit * np.array(outline.x), centre.imag - unit * np.array(outline.y)])
        if outline.fill is None:
            canvas.path([points], stroke=_COLOURS[1], stroke_width=2)
        else:
            canvas.path([points], fill=_SHADES[outline.fill % len(_SHADES)])
            # A ring is cut open along a side that it has twice.
            sides = [*pairwise(map(tuple, [*points.round(2), points[0].round(2)]))]
            canvas.path(np.array([side for side in sides if side[::-1] not in sides]), stroke=INK, stroke_width=0.5)
    for label in figure.labels:
        _label(canvas, label, centre, unit)


def _label(canvas: Canvas, label: Label, centre: complex, unit: float) -> None:
    at, rows = centre + unit * complex(*label.at).conjugate(), label.text.split("\n")
    room = 2 * min(at.real, canvas.width - at.real)
    for k, row in enumerate(rows):
        canvas.text(row, at.real, at.imag + (FONT_SIZE + 1) * (k - (len(rows) - 1) / 2), room=room)
    if label.points_to and (shaft := centre + unit * complex(*label.points_to).conjugate() - at):
        # The arrow starts at the edge of the text.
        reach = min(max(map(text_width, rows)), room) / 2, (FONT_SIZE + 1) * len(rows) / 2 + 1
        hidden = 1 / max(abs(shaft.real) / (reach[0] or 1), abs(shaft.imag) / reach[1], 1)
        tip, barbs = at + shaft, 3.5 * shaft / abs(shaft) * np.exp([0.45j, -0.45j])
        strokes = np.array([[at + hidden * shaft, tip], *([tip - barb, tip] for barb in barbs)])
        canvas.path(np.stack([strokes.real, strokes.imag], axis=-1), stroke=INK, stroke_width=0.7)
