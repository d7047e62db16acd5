"""Figures as SVG. They are written directly, since a plotting library takes longer to start than a check to run."""

from xml.etree.ElementTree import Element, tostring

from verify.exhibits import ContourMap, Drawing, FieldMap, Panel, Plot, Sketch
from verify.report.figures import lines, maps
from verify.report.figures.svg import FONT_SIZE, Canvas

_NAMESPACES = {"xmlns": "http://www.w3.org/2000/svg", "xmlns:xlink": "http://www.w3.org/1999/xlink"}
_MOST_COLUMNS = 3
_WIDTH, _WIDTH_ALONE = 504, 374  # points
_PAINTERS = {
    Plot: lines.plot,
    Drawing: lines.drawing,
    Sketch: lines.sketch,
    FieldMap: maps.field_map,
    ContourMap: maps.contour_map,
}


def panel_svg(panel: Panel) -> bytes:
    count, font = len(panel.figures), {"font-family": "Helvetica, Arial, sans-serif", "font-size": str(FONT_SIZE)}
    width, columns = _WIDTH if count > 1 else _WIDTH_ALONE, min(count, _MOST_COLUMNS)
    page = Canvas(Element("svg", _NAMESPACES | font), width)
    page.add("rect", width="100%", height="100%", fill="white")
    top = 0.0
    for number, figure in enumerate(panel.figures):
        top = top if number % columns else page.height
        place = f"translate({number % columns * width / columns:g} {top:g})"
        cell = Canvas(page.add("g", transform=place), width / columns)
        try:
            _PAINTERS[type(figure)](cell, figure)  # type: ignore[operator]
        except IndexError as error:  # a stored result may have been edited
            raise ValueError(f"the figure {figure.title!r} refers to a point or a value that it lacks") from error
        page.height = max(page.height, top + cell.height)
    page.node.attrib |= {"width": f"{width}pt", "height": f"{page.height:g}pt"}
    page.node.set("viewBox", f"0 0 {width} {page.height:g}")
    return bytes(tostring(page.node, "utf-8"))
