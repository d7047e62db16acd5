"""Meshes, maps and profiles, thinned to what a page can show."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from meshes import Mesh
from meshes.cells import Array, Indices
from verify.exhibits import Cell, Curve, Drawing, FieldMap, Panel, Plot, Section, rounded, table
from verify.judge.norms import cell_size
from verify.judge.series import RefinementSeries
from verify.problems.base import Problem
from verify.problems.domains import Domain, Round
from verify.result import when

_MOST_POINTS = 5000
_MOST_MARKERS = 24


@dataclass(frozen=True)
class Family:
    """What the report shows of a family of meshes."""

    element: str
    drawing: Drawing | None
    rows: list[list[Cell]]

    @classmethod
    def of(cls, element: str, meshes: Sequence[Mesh], domain: Domain) -> "Family":
        drawing = draw_mesh(meshes[0], f"{element}, level 0", domain) if len(meshes[0].points) < 12_000 else None
        return cls(
            element, drawing, [[element, k, m.cell_count, len(m.points), cell_size(m)] for k, m in enumerate(meshes)]
        )


def mesh_section(families: Sequence[Family]) -> Section:
    # One picture for triangles and one for quadrilaterals.
    drawings = tuple({family.element[0]: family.drawing for family in families if family.drawing}.values())
    rows = [row for family in families for row in family.rows]
    return Section(
        title="Meshes",
        panels=(Panel(caption="The coarsest level.", figures=drawings),) if drawings else (),
        tables=(table("Levels", ["Element", "Level", "Cells", "Nodes", ("h", ".4g")], rows),),
    )


def draw_mesh(mesh: Mesh, title: str, domain: Domain) -> Drawing:
    edges = mesh.edges[np.unique(mesh.edge_keys(mesh.edges), return_index=True)[1]]
    lines = edges[:, [0, *range(2, mesh.order + 1), 1]]
    layout = _layout(domain, mesh.points)
    if not layout["to_scale"]:
        lines = lines[np.ptp(np.array(layout["x"])[lines], axis=1) < 180]
    return Drawing(title=title, lines=lines.tolist(), **layout)


def _layout(domain: Domain, points: Array) -> dict[str, Any]:
    """Axes for a picture. A thin wall or a narrow sector is unrolled, since to scale it would be a line."""
    x, y = points.T
    if isinstance(domain, Round):
        phi = np.degrees(np.arctan2(y, x))
        if domain.thickness < 0.1 * domain.outer or (np.ptp(phi) < 20 and domain.inner):
            return {
                "x": rounded(phi),
                "y": rounded(np.hypot(x, y), 9),
                "x_label": "φ (degrees)",
                "y_label": "r",
                "to_scale": False,
            }
    x_label, y_label = domain.axes
    return {"x": rounded(x), "y": rounded(y), "x_label": x_label, "y_label": y_label, "to_scale": True}


def field_section(series: Sequence[RefinementSeries], solver: str) -> Section:
    """Maps at the last time and profiles at all times, of one field."""
    name = series[0].name.replace("_", " ")
    panels = [_maps(max(series, key=lambda one: one.time), solver)]
    if isinstance(domain := series[0].problem.domain, Round):
        panels.append(_profiles(series, domain, solver))
    return Section(title=name.capitalize(), panels=tuple(panels))


def _maps(series: RefinementSeries, solver: str) -> Panel:
    level = max(sum(len(field.values) <= _MOST_POINTS for field in series.fields) - 1, 0)
    field, problem, name = series.fields[level], series.problem, series.name.replace("_", " ")
    chosen = np.sort(np.random.default_rng(0).permutation(len(field.values))[:_MOST_POINTS])
    points, values = field.points[chosen], field.values[chosen]
    error = values - series.exact(points).value
    layout = _layout(problem.domain, points)
    if layout["to_scale"] and isinstance(problem.domain, Round):
        layout["hole"] = problem.domain.inner
    maps = (
        FieldMap(title=name.capitalize(), values=rounded(values + problem.datum(series.name), 9), **layout),
        FieldMap(title="Computed − exact", values=rounded(error, 3), signed=True, **layout),
    )
    caption = f"The {name} and its error: {solver}, {when(series.time)}, level {level}, {len(field.values):,} points."
    return Panel(caption=caption, figures=maps if np.isfinite(values).all() else ())


def _profiles(series: Sequence[RefinementSeries], domain: Round, solver: str) -> Panel:
    problem, last = series[0].problem, max(series, key=lambda one: one.time)
    r, phi = np.hypot(*last.fields[-1].points.T), np.arctan2(*last.fields[-1].points.T[::-1])
    rim = np.flatnonzero(r >= r.max() * (1 - 1e-5))
    extremes = [rim[pick(last.fields[-1].values[rim])] for pick in (np.argmax, np.argmin)]
    plots, widest = [], 0.0
    # Only a field that is the same all round has a line of symmetry at one radian.
    for angle in phi[extremes] if not problem.is_mirror(1.0) else phi[rim[[np.abs(phi[rim]).argmin()]]]:
        near, width = _near_ray(r, phi, angle)
        widest = max(widest, width)
        curves = [curve for k, one in enumerate(series) for curve in _along_ray(one, problem, domain, angle, near, k)]
        title = f"φ = {round(np.degrees(angle), 2) % 360:.4g}°"
        plots.append(Plot(title=title, x_label="r", y_label=last.name.replace("_", " "), curves=tuple(curves)))
    where = f"within {np.degrees(widest):.2g}° of the ray" if widest > 1e-4 else "on the ray"
    caption = f"Along a radius: exact (lines), and {solver} on the finest level at its points {where} (circles)."
    return Panel(caption=caption, figures=tuple(plots))


def _near_ray(r: Array, phi: Array, angle: float) -> tuple[Indices, float]:
    off = np.abs(np.angle(np.exp(1j * (phi - angle))))
    near = np.flatnonzero(off < 1e-4)
    if near.size < 4:
        near = np.argsort(off)[: min(max(r.size // 100, 4), _MOST_MARKERS)]
    near = near[np.argsort(r[near])]
    near = near[np.unique(np.linspace(0, near.size - 1, _MOST_MARKERS).round().astype(int))]
    return near, float(off[near].max())


def _along_ray(
    series: RefinementSeries, problem: Problem[Any], domain: Round, angle: float, near: Indices, colour: int
) -> list[Curve]:
    field, datum = series.fields[-1], problem.datum(series.name)
    r = domain.inner + domain.thickness * np.sin(np.linspace(0, np.pi / 2, 100)) ** 2
    exact = problem.exact(series.name, r * np.cos(angle), r * np.sin(angle), series.time).value
    radii = np.hypot(*field.points[near].T)
    return [
        Curve(label=when(series.time), x=rounded(r, 9), y=rounded(exact + datum, 9), colour=colour),
        Curve(x=rounded(radii, 9), y=rounded(field.values[near] + datum, 9), style="points", colour=colour),
    ]
