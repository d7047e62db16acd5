"""Figures of colours: a field on triangles, and values on a grid."""

import io
from base64 import b64encode
from dataclasses import replace

import numpy as np
import scipy
from contourpy import contour_generator
from PIL import Image, ImageDraw

from meshes.cells import Array, Indices
from verify.exhibits import ContourMap, FieldMap
from verify.report.figures.frame import Frame, widest
from verify.report.figures.scale import Scale
from verify.report.figures.svg import Canvas

# Van der Walt and Smith's "inferno", and Brewer's "RdBu" and "YlOrBr".
_HEAT = "000004 160b39 420a68 6a176e 932667 bc3754 dd513a f37819 fca50a f6d746 fcffa4"
_SIGNED = "053061 2065ab 4393c3 90c4dd d1e5f0 f7f6f6 fddbc7 f3a481 d6604d b1182b 67001f"
_WARNING = "ffffe5 fff7bc fee390 fec34f fe9829 eb6f14 cb4b02 983404 662506"
_BANDS = 49  # odd, so that zero is in the middle of one
_PIXELS = 2.5  # to a point
_GAP, _BAR = 7.0, 7.0


def field_map(canvas: Canvas, figure: FieldMap) -> None:
    values, colours = np.array(figure.values), _SIGNED if figure.signed else _HEAT
    shades = Scale.around([values, -values] if figure.signed else values)
    x, y = Scale.around(figure.x), Scale.around(figure.y)
    frame = Frame.fitted(canvas, figure, x, y, to_scale=figure.to_scale, right=_room_for(shades))
    size = np.ceil(_PIXELS * np.array([frame.width, frame.height]))
    pixels = np.column_stack([x.share(figure.x), 1 - y.share(figure.y)]) * size
    triangles = np.array(figure.triangles) if figure.triangles else _triangulation(figure, pixels)
    _paint(canvas, frame, _interpolated(pixels, triangles, shades.share(values), *size.astype(int)), colours)
    frame.draw(canvas, figure)
    _colour_bar(canvas, frame, shades, colours)


def _triangulation(figure: FieldMap, pixels: Array) -> Indices:
    try:
        triangles: Indices = scipy.spatial.Delaunay(pixels).simplices
    except (scipy.spatial.QhullError, ValueError):
        # Points on one line have none, so neighbours are joined by flat triangles.
        order = np.lexsort(pixels.T)
        return np.column_stack([order, *[np.append(order[1:], order[-1:])] * 2])
    x, y = np.array(figure.x), np.array(figure.y)
    r = np.hypot(x, y)
    spans_hole = (r[triangles] <= r.min() * (1 + 1e-5)).all(axis=1)
    inside_hole = np.hypot(x[triangles].mean(axis=1), y[triangles].mean(axis=1)) < 0.9 * figure.hole
    return triangles[~(spans_hole | inside_hole)] if figure.hole else triangles


def _interpolated(points: Array, triangles: Indices, values: Array, width: int, height: int) -> Array:
    """[row, column] of pixels, linear within each triangle and NaN outside all."""
    owners = Image.new("I", (width, height), -1)
    pen, corners = ImageDraw.Draw(owners), points[triangles]
    for number, outline in enumerate(corners.reshape(-1, 6).tolist()):
        pen.polygon(outline, number)
    rows, columns = np.nonzero((owner := np.asarray(owners)) >= 0)
    owner = owner[rows, columns]
    dx, dy = corners[owner, :, 0].T - (columns + 0.5), corners[owner, :, 1].T - (rows + 0.5)
    areas = np.array([dx[k - 2] * dy[k - 1] - dx[k - 1] * dy[k - 2] for k in range(3)])
    # The centre of a pixel on an edge may be outside its triangle, and must not take a value beyond the triangle's.
    weights = np.maximum(areas * np.sign(areas.sum(axis=0)), 1e-30)
    out = np.full((height, width), np.nan)
    out[rows, columns] = np.sum(weights * values[triangles[owner]].T, axis=0) / weights.sum(axis=0)
    return out


def contour_map(canvas: Canvas, figure: ContourMap) -> None:
    values, shades = np.array(figure.values), Scale(min(figure.levels) / 10, max(figure.levels) * 10, log=True)
    x, y = Scale.around(figure.x, log=figure.log_x), Scale.around(figure.y, log=figure.log_y)
    frame = Frame.fitted(canvas, figure, x, y, right=_room_for(shades))
    rows, columns = _nearest(1 - y.share(figure.y), frame.height), _nearest(x.share(figure.x), frame.width)
    _paint(canvas, frame, shades.share(values)[np.ix_(rows, columns)], _WARNING)
    frame.draw(canvas, figure)
    _colour_bar(canvas, frame, shades, _WARNING)
    if min(values.shape) < 2:
        return
    contours = contour_generator(figure.x, figure.y, values, line_type="Separate")
    for number, level in enumerate(figure.levels, start=1):
        lines = [frame.place(*np.transpose(line)) for line in contours.lines(level)]  # type: ignore[arg-type]
        canvas.path(lines, stroke="black", stroke_width=0.9)
        if lines:
            # Each level at another part of its line, so that the labels of close ones do not meet.
            longest = max(lines, key=len)
            at = longest[len(longest) * number // (len(figure.levels) + 1)]
            at = np.clip(at, [frame.left + 12, frame.top + 6], [frame.right - 12, frame.bottom - 6])
            canvas.text(f"{level:g} %", *at, stroke="white", stroke_width=2.5, paint_order="stroke")


def _nearest(shares: Array, length: float) -> Indices:
    """The node of a grid that is nearest to each pixel along one side."""
    count = int(_PIXELS * length)
    return np.asarray(np.abs((np.arange(count)[:, None] + 0.5) / count - shares).argmin(axis=1))


def _room_for(shades: Scale) -> float:
    return _GAP + _BAR + 8 + widest(shades.ticks(7))


def _colour_bar(canvas: Canvas, frame: Frame, shades: Scale, colours: str) -> None:
    bar = replace(frame, left=frame.right + _GAP, width=_BAR)
    _paint(canvas, bar, np.linspace(1, 0, 4 * _BANDS)[:, None], colours)
    ticks = bar.upwards(shades)
    canvas.path(np.array([[(bar.right, y), (bar.right + 2, y)] for y in ticks]), stroke="black", stroke_width=0.6)
    for y, label in ticks.items():
        canvas.text(label, bar.right + 4, y, "start")


def _paint(canvas: Canvas, frame: Frame, shares: Array, colours: str) -> None:
    """Fill the frame with pixels whose values from 0 to 1 run through the colours. NaN stays white."""
    stops = np.frombuffer(bytes.fromhex(colours), np.uint8).reshape(-1, 3)
    middles = (np.arange(_BANDS) + 0.5) / _BANDS
    palette = np.transpose([np.interp(middles, np.linspace(0, 1, len(stops)), channel) for channel in stops.T])
    bands = np.nan_to_num(np.clip(shares * _BANDS, 0, _BANDS - 1), nan=_BANDS)
    picture, png = Image.fromarray(bands.astype(np.uint8)), io.BytesIO()
    picture.putpalette(palette.round().astype(np.uint8).tobytes() + b"\xff\xff\xff")
    picture.save(png, "png")
    box = {"x": frame.left, "y": frame.top, "width": frame.width, "height": frame.height}
    link = "data:image/png;base64," + b64encode(png.getvalue()).decode()
    canvas.add("image", **box, preserveAspectRatio="none", **{"xlink:href": link})
