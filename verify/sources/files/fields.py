"""From another solver's samples to fields that can be measured like our own."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from statistics import geometric_mean
from typing import Any

import numpy as np

from meshes.cells import Array, Indices
from meshes.formats.contents import Samples
from verify.errors import InputError, blaming
from verify.judge.norms import Field, Function, rms
from verify.judge.rule import order_between
from verify.judge.spacing import Cloud, Spacing, spacings_by_points
from verify.judge.transfer import transfer
from verify.problems.base import TEMPERATURE, Problem
from verify.problems.models import cartesian, cylindrical
from verify.problems.stress import polar_component
from verify.result import Placement
from verify.sources.files import contacts
from verify.sources.files.centres import CONVENTIONS, CORNER_MEAN, centres, conventions
from verify.sources.files.elements import MOST_NODES, function_in
from verify.sources.files.precision import rounding, value_rounding
from verify.sources.files.traits import traits
from verify.sources.placement.chords import chords, on_chords
from verify.sources.placement.frame import Frame, PlacementOptions
from verify.sources.placement.infer import Placed, Shape, place, placement_in_words

MOST_POINTS = 10_000_000
_MARGIN = 3  # an error this many times the rounding shifts an order by less than 0.1
_SAMPLE = 20_000
_PLAUSIBLE = 2  # the factor within which another place for cell values is a rival to the best
_FLATTERED = 0.5  # the order that the best place may gain on a rival before it is distrusted


@dataclass(frozen=True, eq=False)
class _PlacedResult:
    source: str
    samples: Samples

    @cached_property
    def some(self) -> Indices:
        count = len(self.samples.points)
        return np.arange(count) if count <= _SAMPLE else np.random.default_rng(0).integers(count, size=_SAMPLE)

    @cached_property
    def points(self) -> Array:
        r, angle, z = columns = self.samples.points.T
        return columns if self.samples.angle_unit is None else cartesian(r, self.samples.angle_unit * angle, z)

    @cached_property
    def cells(self) -> tuple[Array, list[Indices], int] | None:
        """The corners [xyz, corner] of the cells, their numbers in each cell, and the cells' dimension."""
        grids = self.samples.grids
        if not grids:
            return None
        starts = np.cumsum([0, *(len(grid.points) for grid in grids)])
        pieces = zip(grids, starts, strict=False)
        groups = [group.corners + start for grid, start in pieces for group in grid.body if group.nodes.size]
        used = np.zeros(starts[-1], bool)
        for group in groups:
            used[group] = True
        corners, number = np.concatenate([grid.points for grid in grids])[used].T, np.cumsum(used) - 1
        return corners, [number[group] for group in groups], grids[0].body[0].dimension

    def steps(self, finer: Sequence["_PlacedResult"] = ()) -> Array:
        """The rounding of each coordinate at `some` points, as a length: of x, y and z, or of r, r·φ and z."""
        unit = self.samples.angle_unit
        # The centre of a cell has the digits of its corners.
        levels = self, *finer
        columns = [one.cells[0] if one.cells and not one.samples.nodal else one.samples.points.T for one in levels]
        columns = [some[:, :: max(some.shape[1] // 200_000, 1)] for some in columns]
        alike = ([x for one in columns for x in (one[k : k + 1] if unit else one)] for k in range(3))
        found = map(rounding, columns[0], alike)
        steps = np.array([[rms(step)] for step in found])
        return steps if unit is None else steps * [[1], [unit * np.abs(columns[0][0]).max()], [1]]

    @cached_property
    def shape(self) -> Shape:
        """The body is tested on the corners, where the values are in the cells."""
        blur, own = float(np.linalg.norm(self.steps())), self.samples.angle_unit is not None
        if self.cells and not self.samples.nodal:
            return Shape(self.cells[0], True, blur)
        return Shape(self.points, self.samples.nodal, blur, own)


def external_fields(
    problem: Problem[Any],
    name: str,
    t: float,
    results: Sequence[tuple[str, Samples]],
    given: PlacementOptions,
    degree: int | None = None,
) -> tuple[list[Field], Placement, dict[str, bool]]:
    """A field for each named result, in the same order; the placement of the finest; and what was inferred.

    Each of those notes comes with whether it is routine. `degree` is that of the solver's elements.
    """
    levels, placed = [_PlacedResult(source, samples) for source, samples in results], {}
    by_size, hint = sorted(levels, key=lambda level: -len(level.samples.points)), None
    # The finest mesh shows the body best, so its placement is tried first on the others.
    for level in by_size:
        with blaming(level.source):
            _require_numbers(level.samples)
            placed[level] = _place(problem, name, t, level, given, hint)
            hint = hint or placed[level].fit.frame
    _refuse_polygons(by_size[:2], placed)
    spacings = dict(zip(levels, _spacings(problem, levels, placed), strict=True))

    def exact(points: Array) -> Array:
        return problem.solution.exact(name, points, t).value

    def field(level: _PlacedResult, convention: str) -> Field:
        found = _field(problem, name, t, level, placed[level], given, by_size[: by_size.index(level)], convention)
        found = contacts.with_sides(found, problem.domain, placed[level].fit.tolerance, exact)
        return replace(found, spacing=spacings[level], h=geometric_mean(spacings[level].values()))

    convention = CORNER_MEAN
    notes = {placement_in_words(placed[level].record): True for level in levels}
    if problem.domain.contacts and not by_size[0].samples.cells:
        notes[contacts.NOTE] = False
    if any(level.samples.cells for level in levels):
        convention = _convention(problem, name, t, lambda way: [field(level, way) for level in by_size[:2]])
        why = "" if convention == CORNER_MEAN else ", which fits their errors best"
        notes[f"The values are taken to be at {convention}{why}."] = True
    fields, finest = {level: field(level, convention) for level in levels}, by_size[0]
    functions = {}
    if degree and len(finest.samples.points) <= MOST_NODES:
        functions = {level: _function(problem, name, level, placed[level], given, degree) for level in by_size}
    if functions and all(functions.values()):
        fields = {level: replace(one, function=functions[level]) for level, one in fields.items()}
    corners, cells, _ = finest.cells or (None, [], 0)
    fields[finest] = replace(fields[finest], traits=traits(finest.samples, placed[finest].fit, corners, cells))
    return list(fields.values()), placed[finest].record, notes


def _function(
    problem: Problem[Any], name: str, level: _PlacedResult, placed: Placed, given: PlacementOptions, degree: int
) -> Function | None:
    if not level.samples.nodal:
        return None
    values = given.value_scale * _scalar(name, level.samples.values, placed.fit.frame, placed.fit.points)
    return function_in(level.samples, values - problem.solution.datum(name), placed.fit, degree)


def _convention(problem: Problem[Any], name: str, t: float, finest: Callable[[str], list[Field]]) -> str:
    """A wrong place adds an error that falls with h, while a wrong constant adds one that does not."""
    fields = finest(CORNER_MEAN)
    if len(fields) < 2:
        return CORNER_MEAN
    link, changes, orders = transfer(problem.domain, fields[1], fields[0]), {}, {}
    for way in conventions(problem.domain):
        pairs = zip(fields if way == CORNER_MEAN else finest(way), (link.fine, link.coarse), strict=True)
        fine, coarse = (one.values[k] - problem.solution.exact(name, one.points[:, k], t).value for one, k in pairs)
        changes[way] = CONVENTIONS[way] * rms((fine := link.matrix @ fine) - coarse)
        orders[way] = order_between([fields[1].h, fields[0].h], [rms(coarse), rms(fine)], 1) or 0.0
    best = min(changes, key=changes.__getitem__)
    # No place changes the order of a correct solver, but a wrong one can cancel the error of a faulty solver.
    rival = min((way for way in changes if changes[way] <= _PLAUSIBLE * changes[best]), key=orders.__getitem__)
    return rival if orders[rival] < orders[best] - _FLATTERED else best


def by_mesh(fields: Sequence[Field]) -> list[Field]:
    """From coarse to fine."""

    def radii(one: Field) -> Array:
        return np.quantile(cylindrical(one.points)[0], np.linspace(0, 1, 50))

    ordered = sorted(fields, key=lambda one: -one.h)
    for coarse, fine in pairwise(ordered):
        if abs(coarse.h / fine.h - 1) < 1e-4 and np.allclose(radii(coarse), radii(fine), 1e-4, 1e-6 * fine.h):
            raise InputError(
                f"{fine.source}: it is on the same mesh as {coarse.source}; give one file for each mesh, "
                "or --time-steps if they differ in the time step"
            )
    return ordered


def _require_numbers(samples: Samples) -> None:
    if not 2 <= len(samples.points) <= MOST_POINTS:
        raise ValueError(f"it has {len(samples.points):,} values; from 2 to {MOST_POINTS:,} can be checked")
    for what, array in (("coordinates", samples.points), ("values", samples.values)):
        if bad := int((~np.isfinite(array)).any(axis=1).sum()):
            raise ValueError(f"{bad:,} of its {len(array):,} {what} are NaN or infinite")
    if np.abs(samples.values).max() > 1e150:
        raise ValueError("its values are beyond 1e150; the solver has blown up")


def _place(
    problem: Problem[Any], name: str, t: float, level: _PlacedResult, given: PlacementOptions, hint: Frame | None
) -> Placed:
    def outcome(frame: Frame) -> Array:
        points, values = frame.in_body(level.points[:, level.some]), level.samples.values[level.some]
        exact = problem.solution.exact(name, points, t).value
        if values.shape[1] == 1:
            return exact
        return np.array([exact, given.value_scale * _scalar(name, values, frame, points)])

    def misfit(frame: Frame) -> float:
        values = given.value_scale * level.samples.values[level.some, 0] - problem.solution.datum(name)
        return rms(values - outcome(frame))

    return place(problem, replace(level.shape, misfit=misfit if name == TEMPERATURE else None), given, outcome, hint)


def _scalar(name: str, values: Array, frame: Frame, points: Array) -> Array:
    return values[:, 0] if values.shape[1] == 1 else polar_component(name, frame.tensor_in_body(values), points)


def _refuse_polygons(finest: Sequence[_PlacedResult], placed: Mapping[_PlacedResult, Placed]) -> None:
    """The middles of straight sides lie on chords too, but on new ones at each level."""
    found = [chords(fit.domain, fit.points, fit.tolerance) for fit in (placed[level].fit for level in finest)]
    if len(found) == 2 and found[0][0] == found[1][0] and found[0][1] > found[1][1]:
        raise InputError(f"{finest[0].source}: {on_chords(found[0][0])}")


def _field(
    problem: Problem[Any],
    name: str,
    t: float,
    level: _PlacedResult,
    placed: Placed,
    given: PlacementOptions,
    finer: Sequence[_PlacedResult],
    convention: str,
) -> Field:
    frame, some = placed.fit.frame, level.some
    points = frame.in_body(level.points)
    values = given.value_scale * _scalar(name, level.samples.values, frame, points)
    kept = _distinct(points, values)
    if level.samples.cells and convention != CORNER_MEAN:
        points = centres(level.samples.cells, placed.fit, convention)
    with blaming(level.source):
        exact = problem.solution.exact(name, points[:, some], t)
    slopes = np.ptp(exact.value) / problem.domain.thickness if exact.gradient is None else exact.gradient
    if level.shape.own and problem.domain.is_round and exact.gradient is not None:
        radial = np.sum(exact.gradient * cartesian(1.0, cylindrical(points[:, some])[1]), axis=0)
        tangential = np.sqrt(np.maximum(np.sum(exact.gradient[:2] ** 2, axis=0) - radial**2, 0))
        slopes = np.array([radial, tangential, exact.gradient[2]])
    # The centre of a cell is the mean of two roundings at least.
    moved = np.sqrt(1.5 if level.samples.cells else 3) * rms(slopes * frame.scale * level.steps(finer)[frame.order])
    # Rounding is spread evenly over a spacing, so its root mean square is that over √12.
    noise = np.hypot(given.value_scale * rms(value_rounding(level.samples.values[some].ravel())), moved) / np.sqrt(12)
    # No solver is free of round-off of its own, which grows with the condition number and so with the points.
    floor = _MARGIN * noise + (1e-12 + 1e-15 * kept.size) * rms(values)
    rise = values[kept] - problem.solution.datum(name)
    return Field(points[:, kept], rise, 0.0, float(floor), source=level.source, model=placed.model)


def _distinct(points: Array, values: Array) -> Indices:
    """Which points to keep so that each occurs once for each value that it has. Cells often repeat their corners."""
    low, size = points.min(axis=1, keepdims=True), np.ptp(points, axis=1).max()
    x, y, z = np.floor((points - low) / (1e-7 * size) + 0.382).astype(np.int64)
    order = np.lexsort((values, z, key := x * 2**26 + y))
    moved = (np.diff(key[order], prepend=-1) != 0) | (np.diff(z[order], prepend=-1) != 0)
    return np.sort(order[moved | (np.diff(values[order], prepend=0) > 1e-11 * np.abs(values).max())])


def _spacings(
    problem: Problem[Any], levels: Sequence[_PlacedResult], placed: Mapping[_PlacedResult, Placed]
) -> list[Spacing]:
    """From the cells if every level has them, so that all are measured alike."""
    fits, cells = [placed[level].fit for level in levels], [level.cells for level in levels if level.cells]
    if len(cells) == len(levels):
        return [
            Cloud(problem.domain, fit.frame.in_body(corners), fit.tolerance).by_cells(numbers, dimension)
            for fit, (corners, numbers, dimension) in zip(fits, cells, strict=True)
        ]
    in_body = (fit.frame.in_body(level.points) for level, fit in zip(levels, fits, strict=True))
    places = (points[:, _distinct(points, 0 * points[0])] for points in in_body)
    return spacings_by_points([Cloud(problem.domain, p, fit.tolerance) for p, fit in zip(places, fits, strict=True)])
