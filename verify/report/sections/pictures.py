"""The sections that show meshes and fields."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from verify.exhibits import Curve, Drawing, FieldMap, Panel, Plot, Section, panel, rounded, section, table
from verify.report.views import ON_THE_RAY, Family, FieldView, FilesView, Projection, Ray
from verify.result import field_name, when


def mesh_section(families: Sequence[Family]) -> Section:
    # One picture for simplices and one for boxes.
    drawings = {}
    for family in families:
        if family.projection and family.lines is not None:
            title = f"{family.element}, level 0"
            drawings[family.element[0]] = Drawing(title=title, lines=family.lines.tolist(), **_axes(family.projection))
    rows = [(family.element, k, *level) for family in families for k, level in enumerate(family.levels)]
    coarsest = panel("The coarsest level; of a solid, one end or the equator.", *drawings.values())
    return section("Meshes", coarsest, table("Levels", ["Element", "Level", "Cells", "Nodes", ("h", ".4g")], rows))


def picture_section(shown: FilesView | FieldView) -> Section:
    if isinstance(shown, FilesView):
        sizes = ((f"Spacing in {direction}", ".4g") for direction in shown.directions)
        files = table("Result files", ["Level", "File", "Points", *sizes, ("Precision floor", ".1e")], shown.rows)
        return section("Results under test", *shown.notes, files)
    name = field_name(shown.field)
    profiles = _profiles(name, shown.solver, shown.rays) if shown.rays else None
    return section(name[0].upper() + name[1:], _maps(name, shown), profiles)


def _axes(projection: Projection) -> dict[str, Any]:
    x, y = (rounded(() if values is None else values, 9) for values in (projection.x, projection.y))
    x_label, y_label = projection.labels
    return {"x": x, "y": y, "x_label": x_label, "y_label": y_label, "to_scale": projection.to_scale}


def _maps(name: str, view: FieldView) -> Panel:
    on = view.projection

    def figure(title: str, values: np.ndarray, digits: int, *, signed: bool = False) -> Plot | FieldMap:
        if on.y is not None:
            return FieldMap(title=title, values=rounded(values, digits), signed=signed, hole=view.hole, **_axes(on))
        order = np.argsort(on.x)
        curve = Curve(x=rounded(on.x[order], 9), y=rounded(values[order], digits))
        return Plot(title=title, x_label=on.labels[0], curves=(curve,))

    caption = f"The {name} and its error: {view.solver}, {when(view.time)}, level {view.level}, {view.points:,} points."
    if not np.isfinite(view.values).all():
        return Panel(caption=caption, figures=())
    values = figure(name[0].upper() + name[1:], view.values, 9)
    return Panel(caption=caption, figures=(values, figure("Computed − exact", view.errors, 3, signed=True)))


def _profiles(name: str, solver: str, rays: Sequence[Ray]) -> Panel:
    plots = []
    for ray in rays:
        curves = []
        for colour, (t, (exact, computed)) in enumerate(ray.curves.items()):
            curves.append(Curve(label=when(t), x=rounded(exact[0], 9), y=rounded(exact[1], 9), colour=colour))
            curves.append(Curve(x=rounded(computed[0], 9), y=rounded(computed[1], 9), style="points", colour=colour))
        title = "" if ray.angle is None else f"φ = {round(np.degrees(ray.angle), 2) % 360:.4g}°"
        plots.append(Plot(title=title, x_label=ray.direction, y_label=name, curves=tuple(curves)))
    widest = max(ray.width for ray in rays)
    where = f"within {np.degrees(widest):.2g}° of the ray" if widest > ON_THE_RAY else "on the ray"
    along, where = ("Through the body", "") if rays[0].angle is None else ("Along a radius", f" {where}")
    caption = f"{along}: exact (lines), and {solver} on the finest level at its points{where} (circles)."
    return Panel(caption=caption, figures=tuple(plots))
