"""Meshes, fields and profiles, thinned to what a page can show."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from meshes import Mesh
from meshes.cells import Array, Indices
from verify.judge.norms import cell_size
from verify.judge.series import RefinementSeries
from verify.problems.domain import Domain, angular_span, directions_spanned
from verify.problems.models import Model, cartesian, cylindrical

_MOST_POINTS = 5000
_MOST_DRAWN_NODES = 12_000
_MOST_MARKERS = 24
_WEDGE = np.radians(20)


@dataclass(frozen=True)
class Sheet:
    """Points as a picture has them. With no `y` they lie along a line."""

    x: Array
    y: Array | None
    labels: tuple[str, str]
    to_scale: bool = True


@dataclass(frozen=True)
class Family:
    element: str
    levels: list[tuple[int, int, float]]
    """The cells, the nodes and h of each."""
    sheet: Sheet | None = None
    lines: Indices | None = None
    """The edges of the coarsest level, or of one end of a solid."""


@dataclass(frozen=True)
class FieldView:
    time: float
    level: int
    count: int
    sheet: Sheet
    hole: float
    values: Array
    errors: Array


@dataclass(frozen=True)
class Ray:
    """For each time, the exact field and the computed one as [r, value]. Its points are within `width` of the ray."""

    angle: float
    width: float
    curves: dict[float, tuple[Array, Array]]


def family_view(element: str, meshes: Sequence[Mesh], model: Model, domain: Domain) -> Family:
    levels, mesh = [(mesh.cell_count, len(mesh.points), cell_size(mesh)) for mesh in meshes], meshes[0]
    if mesh.dimension == 1 or len(mesh.points) >= _MOST_DRAWN_NODES:
        return Family(element, levels)
    edges, points = mesh.facets, model.in_body(mesh.points.T)
    if mesh.dimension == 3:
        edges = mesh.free_facets[:, mesh.facet.facets].reshape(-1, mesh.order + 1)
        edges = edges[(points[2, edges] <= points[2].min() + domain.slack).all(axis=1)]
        points = points * [[1], [1], [0]]
    edges = edges[np.unique(np.sort(edges[:, :2]), axis=0, return_index=True)[1]]
    lines, sheet = edges[:, [0, *range(2, mesh.order + 1), 1]], _sheet(domain, points)
    wrapping = np.ptp(sheet.x[lines], axis=1) >= 180
    return Family(element, levels, sheet, lines if sheet.to_scale else lines[~wrapping])


def _sheet(domain: Domain, points: Array) -> Sheet:
    """A thin wall or a narrow sector is unrolled, since to scale it would be a line."""
    (r, phi, z), directions = cylindrical(points), directions_spanned(points, domain.slack)
    if "z" in directions:
        return Sheet(r, z, ("r", "z"), bool(0.2 < np.ptp(z) / (domain.outer - domain.inner) < 5))
    if "phi" not in directions:
        return Sheet(r, None, ("r", ""))
    if domain.thickness < 0.1 * domain.outer or (np.ptp(phi) < _WEDGE and domain.inner):
        return Sheet(np.degrees(phi), r, ("φ (degrees)", "r"), to_scale=False)
    return Sheet(points[0], points[1], ("x", "y"))


def field_view(series: RefinementSeries) -> FieldView:
    """Of a solid, one end; of a wedge, or of a body that varies along its axis, the (r, z) section."""
    domain, shown = series.problem.domain, []
    for field in series.fields:
        z, count = field.points[2], len(field.values)
        cut = not domain.height and np.ptp(z) > domain.slack and angular_span(field.points)[1] >= _WEDGE
        shown.append(
            (
                np.flatnonzero(z <= np.sort(z)[round(count ** (2 / 3)) // 2] + domain.slack)
                if cut
                else np.arange(count),
                cut,
            )
        )
    level = max(sum(len(numbers) <= _MOST_POINTS for numbers, _ in shown) - 1, 0)
    field, (numbers, cut) = series.fields[level], shown[level]
    chosen = np.sort(np.random.default_rng(0).permutation(numbers)[:_MOST_POINTS])
    points, values = field.points[:, chosen], field.values[chosen]
    sheet, errors = _sheet(domain, points * [[1], [1], [not cut]]), values - series.exact(points).value
    hole = domain.inner if sheet.labels == ("x", "y") else 0.0
    return FieldView(
        series.time, level, len(field.values), sheet, hole, values + series.problem.datum(series.name), errors
    )


def ray_views(series: Sequence[RefinementSeries]) -> list[Ray]:
    """Through the hottest and the coldest point of the rim, or along one radius if all are alike."""
    problem, last = series[0].problem, max(series, key=lambda one: one.time).fields[-1]
    if problem.domain.height:
        return []
    r, phi, _ = cylindrical(last.points)
    rim = np.flatnonzero(r >= r.max() * (1 - 1e-5))
    ends = (
        [np.argmax(last.values[rim]), np.argmin(last.values[rim])]
        if "phi" in problem.varies
        else [np.abs(phi[rim]).argmin()]
    )
    return [_ray(series, r, phi, float(angle)) for angle in phi[rim[ends]]]


def _ray(series: Sequence[RefinementSeries], r: Array, phi: Array, angle: float) -> Ray:
    off = np.abs(np.angle(np.exp(1j * (phi - angle))))
    near = np.flatnonzero(off < 1e-4)
    if np.unique(r[near]).size < 4:
        near = np.argsort(off)[: min(max(r.size // 100, 4), _MOST_MARKERS)]
    near = near[np.argsort(r[near])]
    near = near[np.unique(np.linspace(0, near.size - 1, _MOST_MARKERS).round().astype(int))]
    domain, datum = series[0].problem.domain, series[0].problem.datum(series[0].name)
    radii = domain.inner + domain.thickness * np.sin(np.linspace(0, np.pi / 2, 100)) ** 2
    curves = {
        one.time: (
            np.array([radii, one.exact(cartesian(radii, angle)).value + datum]),
            np.array([r[near], one.fields[-1].values[near] + datum]),
        )
        for one in series
    }
    return Ray(angle, float(off[near].max()), curves)
