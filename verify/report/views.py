"""Meshes, fields and profiles, thinned to what a page can show."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from meshes import Mesh
from meshes.cells import Array, Indices
from verify.exhibits import Cell
from verify.judge.norms import cell_size
from verify.judge.series import RefinementSeries
from verify.problems.domain import ANGLES, Domain, angular_span
from verify.problems.models import Model

_MOST_POINTS = 5000
_MOST_DRAWN_NODES = 12_000
_MOST_MARKERS = 24
_WEDGE = np.radians(20)
_THIN = 0.1  # of the outer radius; a thinner wall would be drawn as a line
_LONGEST = 5  # the ratio of sides beyond which a picture to scale shows too little
ON_THE_RAY = 1e-4  # radians, which allows for coordinates of six digits


class Projection(NamedTuple):
    """Points as a picture has them. With no `y` they lie along a line."""

    x: Array
    y: Array | None
    labels: tuple[str, str]
    to_scale: bool = True


class Family(NamedTuple):
    element: str
    levels: list[tuple[int, int, float]]  # the cells, the nodes and h of each
    projection: Projection | None = None
    lines: Indices | None = None  # the edges of the coarsest level, or of one end of a solid


class Ray(NamedTuple):
    """The curves are the exact and the computed [r, value] at each time, from points within `width` of the ray."""

    direction: str
    angle: float | None
    width: float
    curves: dict[float, tuple[Array, Array]]


class FieldView(NamedTuple):
    """A field and its error at the last time, and its profiles at all times."""

    field: str
    solver: str
    time: float
    level: int
    points: int
    projection: Projection
    hole: float
    values: Array
    errors: Array
    rays: list[Ray]


class FilesView(NamedTuple):
    """Another solver's files: the level, name, points, spacing in each of the `directions`, and floor of each."""

    directions: list[str]
    rows: list[list[Cell]]
    notes: tuple[str, ...]


def pictures(series: Sequence[RefinementSeries], notes: list[str], solver: str) -> Iterator[FilesView | FieldView]:
    fields = series[-1].fields
    if fields[-1].mesh is None:
        directions = list(fields[-1].spacing or ())
        rows: list[list[Cell]] = [
            [level, one.source, len(one.values), *map((one.spacing or {}).get, directions), one.noise]
            for level, one in enumerate(fields)
        ]
        yield FilesView(directions, rows, tuple(dict.fromkeys(notes)))
    for _, group in groupby(series, key=lambda one: one.name):
        yield _field_view(list(group), solver)


def family_view(element: str, meshes: Sequence[Mesh], model: Model, domain: Domain) -> Family:
    levels = [(mesh.cell_count, len(mesh.points), cell_size(mesh)) for mesh in meshes]
    mesh = meshes[0]
    if mesh.dimension == 1 or len(mesh.points) >= _MOST_DRAWN_NODES:
        return Family(element, levels)
    edges = mesh.facets
    points = model.in_body(mesh.points.T)
    if mesh.dimension == 3:
        edges = mesh.free_facets[:, mesh.facet.facets].reshape(-1, mesh.order + 1)
        height = _height(domain, points)
        edges = edges[(height[edges] <= height.min() + domain.slack).all(axis=1)]
        points = points * [[1], [1], [0]]
    edges = edges[np.unique(np.sort(edges[:, :2]), axis=0, return_index=True)[1]]
    lines = edges[:, [0, *range(2, mesh.order + 1), 1]]
    projection = _project(domain, points)
    wrapping = np.ptp(projection.x[lines], axis=1) >= 180
    return Family(element, levels, projection, lines if projection.to_scale else lines[~wrapping])


def _height(domain: Domain, points: Array) -> Array:
    """The height above the plane in which a solid is shown: its low end, or the equator of a sphere."""
    return np.asarray(np.abs(points[2]) if domain.shape == "sphere" else points[2])


def _project(domain: Domain, points: Array) -> Projection:
    """A thin wall or a narrow sector is unrolled, since to scale it would be a line."""
    places = domain.places(points)
    first, *others = domain.spanned(points, domain.slack)
    if not others:
        return Projection(places[first], None, (first, ""))
    second = places[name := "theta" if "theta" in others else others[-1]]
    if name not in ANGLES:
        aspect = np.ptp(second) / (domain.outer - domain.inner)
        return Projection(places[first], second, (first, name), bool(1 / _LONGEST < aspect < _LONGEST))
    if domain.thickness < _THIN * domain.outer or (np.ptp(second) < _WEDGE and domain.inner):
        return Projection(np.degrees(second), places[first], (f"{ANGLES[name]} (degrees)", "r"), to_scale=False)
    if name == "theta":
        return Projection(np.hypot(points[0], points[1]), points[2], ("distance from the axis", "z"))
    return Projection(points[0], points[1], ("x", "y"))


def _shown(series: RefinementSeries, points: Array) -> tuple[Indices, bool]:
    """The points to show, and whether they are one end of a solid. A wedge or a short cylinder shows its (r, z)."""
    domain = series.problem.domain
    count = points.shape[1]
    cut = len(domain.spanned(points, domain.slack)) == 3
    if cut and domain.is_round:
        cut = angular_span(points)[1] >= _WEDGE and (not domain.height or "phi" in series.problem.symmetry.varies)
    if not cut:
        return np.arange(count), False
    z = _height(domain, points)
    return np.flatnonzero(z <= np.sort(z)[round(count ** (2 / 3)) // 2] + domain.slack), True


def _field_view(by_time: list[RefinementSeries], solver: str) -> FieldView:
    series = max(by_time, key=lambda one: one.time)
    domain = series.problem.domain
    shown = [_shown(series, field.points) for field in series.fields]
    level = max(sum(len(numbers) <= _MOST_POINTS for numbers, _ in shown) - 1, 0)
    field = series.fields[level]
    numbers, cut = shown[level]
    chosen = np.sort(np.random.default_rng(0).permutation(numbers)[:_MOST_POINTS])
    points = field.points[:, chosen]
    projection = _project(domain, points * [[1], [1], [0]] if cut else points)
    values = field.values[chosen] + series.problem.solution.datum(series.name)
    errors = field.values[chosen] - series.exact(points).value
    hole = domain.inner if domain.is_round and projection.to_scale and projection.labels[0] != "r" else 0.0
    rays = _ray_views(by_time)
    return FieldView(series.name, solver, series.time, level, len(field.values), projection, hole, values, errors, rays)


def _ray_views(series: Sequence[RefinementSeries]) -> list[Ray]:
    """The rays go through the hottest and the coldest point of the rim. If all radii are alike, one is enough."""
    problem = series[0].problem
    last = max(series, key=lambda one: one.time).fields[-1]
    if len(problem.domain.bounds) > 1:
        return []
    r, phi, _ = problem.domain.coordinates(last.points)
    if problem.domain.shape != "cylinder":
        return [_ray(series, None)]
    rim = np.flatnonzero(r >= r.max() * (1 - 1e-5))
    if "phi" in problem.symmetry.varies:
        ends = [np.argmax(last.values[rim]), np.argmin(last.values[rim])]
    else:
        ends = [np.abs(phi[rim]).argmin()]
    return [_ray(series, float(angle)) for angle in phi[rim[ends]]]


def _markers(r: Array, off: Array) -> Indices:
    """Points spread along a ray, from the angle by which each point is off it."""
    near = np.flatnonzero(off < ON_THE_RAY)
    if np.unique(r[near]).size < 4:
        near = np.argsort(off)[: min(max(r.size // 100, 4), _MOST_MARKERS)]
    near = near[np.argsort(r[near])]
    return np.asarray(near[np.unique(np.linspace(0, near.size - 1, _MOST_MARKERS).round().astype(int))])


def _ray(series: Sequence[RefinementSeries], angle: float | None) -> Ray:
    domain = series[0].problem.domain
    datum = series[0].problem.solution.datum(series[0].name)
    radii = np.union1d(domain.through(2), domain.inner + domain.thickness * np.sin(np.linspace(0, np.pi / 2, 100)) ** 2)
    curves = {}
    width = 0.0
    for one in series:
        finest = one.fields[-1]
        r, phi, _ = domain.coordinates(finest.points)
        off = 0 * r if angle is None else np.abs(np.angle(np.exp(1j * (phi - angle))))
        near = _markers(r, off)
        width = max(width, float(off[near].max()))
        exact = np.array([radii, one.exact(domain.points(radii, angle or 0.0)).value + datum])
        curves[one.time] = exact, np.array([r[near], finest.values[near] + datum])
    return Ray(domain.across, angle, width, curves)
