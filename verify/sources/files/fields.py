"""From another solver's samples to fields that can be measured like our own."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from statistics import geometric_mean

import numpy as np

from meshes.cells import Array, Indices
from meshes.formats.contents import Samples
from verify.errors import InputError, NotFiniteError, blaming
from verify.judge.norms import Field, Function, rms
from verify.judge.rule import order_between
from verify.judge.spacing import Cloud, Spacing, spacings_by_points
from verify.judge.transfer import transfer
from verify.problems.base import Problem
from verify.problems.domain import Domain
from verify.problems.models import cartesian, cylindrical
from verify.problems.stress import polar_component
from verify.result import TEMPERATURE, Placement
from verify.sources.files import contacts
from verify.sources.files.centres import CONVENTIONS, CORNER_MEAN, centres, conventions
from verify.sources.files.method import function_in, traits
from verify.sources.files.precision import rounding, value_rounding
from verify.sources.placement.fit import PlacedPoints, chords, on_chords
from verify.sources.placement.frame import Frame, PlacementOptions
from verify.sources.placement.infer import Placed, Shape, place, placement_in_words
from verify.sources.placement.rivals import Rival, best_rival

_MOST_POINTS = 10_000_000
_MOST_NODES = 200_000  # beyond this, integrating would take far longer than the check itself
_LARGEST_VALUE = 1e150  # beyond this its square overflows
_MARGIN = 3  # an error this many times the rounding shifts an order by less than 0.1
_SAMPLE = 20_000
_MISFIT_SAMPLE = 1000  # values, which are enough to tell one placement from another
_DIGITS_SAMPLE = 200_000  # coordinates, which are enough to show the digits of a file
_PLAUSIBLE = 2  # the factor within which another place for cell values is a rival to the best
_FLATTERED = 0.5  # the order that the best place may gain on a rival before it is distrusted

Results = list[tuple[str, Samples]]  # each with the name of its source


@dataclass(frozen=True, eq=False)
class _PlacedResult:
    """One file's samples of the field `name` at the time `t`, and where they lie in the body."""

    problem: Problem
    name: str
    t: float
    given: PlacementOptions
    source: str
    samples: Samples
    finer: "tuple[_PlacedResult, ...]"  # the finest first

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
        corners = np.concatenate([grid.points for grid in grids])[used].T
        number = np.cumsum(used) - 1
        return corners, [number[group] for group in groups], grids[0].body[0].dimension

    def steps(self, finer: Sequence["_PlacedResult"] = ()) -> Array:
        """The rounding of each coordinate at `some` points, as a length: of x, y and z, or of r, r·φ and z."""
        unit = self.samples.angle_unit
        # The centre of a cell has the digits of its corners.
        levels = self, *finer
        columns = [one.cells[0] if one.cells and not one.samples.nodal else one.samples.points.T for one in levels]
        columns = [some[:, :: max(some.shape[1] // _DIGITS_SAMPLE, 1)] for some in columns]
        alike = ([x for one in columns for x in (one[k : k + 1] if unit else one)] for k in range(3))
        steps = np.array([[rms(step)] for step in map(rounding, columns[0], alike)])
        return steps if unit is None else steps * [[1], [unit * np.abs(columns[0][0]).max()], [1]]

    def exact(self, points: Array) -> Array:
        return self.problem.solution.exact(self.name, points, self.t).value

    def values(self, frame: Frame, points: Array, rows: Indices | slice = slice(None)) -> Array:
        """The values in the case's unit. Of a tensor they are one component, at these `points` of the body."""
        stored = self.samples.values[rows]
        if stored.shape[1] == 1:
            return self.given.value_scale * stored[:, 0] + self.given.value_offset
        return self.given.value_scale * polar_component(self.name, frame.tensor_in_body(stored), points)

    def misfit(self, frame: Frame) -> float:
        """How far a few of the values are from the exact ones, in this frame."""
        rows = self.some[:: self.some.size // _MISFIT_SAMPLE + 1]
        points = frame.in_body(self.points[:, rows])
        return rms(self.values(frame, points, rows) - self.problem.solution.datum(self.name) - self.exact(points))

    @cached_property
    def shape(self) -> Shape:
        _require_numbers(self.samples)
        blur = float(np.linalg.norm(self.steps()))
        misfit = self.misfit if self.name == TEMPERATURE else None
        if self.cells and not self.samples.nodal:
            return Shape(self.cells[0], True, blur, misfit=misfit)  # only the corners of the cells reach the walls
        return Shape(self.points, self.samples.nodal, blur, self.samples.angle_unit is not None, misfit)

    @cached_property
    def placed(self) -> Placed:
        def outcome(frame: Frame) -> Array:
            exact = self.exact(points := frame.in_body(self.points[:, self.some]))
            is_tensor = self.samples.values.shape[1] > 1
            return np.array([exact, self.values(frame, points, self.some)]) if is_tensor else exact

        with blaming(self.source):
            # The finest mesh shows the body best, so its placement is tried first on the others.
            hint = self.finer[0].placed.fit.frame if self.finer else None
            return place(self.problem, self.shape, self.given, outcome, hint)


def rival_placement(problem: Problem, name: str, t: float, results: Results, given: PlacementOptions) -> Rival | None:
    """Another placement of the finest result that suits its values better than the one that is inferred."""
    source, samples = max(results, key=lambda result: len(result[1].points))
    finest = _PlacedResult(problem, name, t, given, source, samples, finer=())
    with blaming(source):
        return None if given.orientation else best_rival(problem, finest.shape, given, finest.placed, finest.misfit)


def external_fields(
    problem: Problem, name: str, t: float, results: Results, given: PlacementOptions, degree: int | None = None
) -> tuple[list[Field], Placement, dict[str, bool]]:
    """A field for each named result, in the same order; the placement of the finest; and what was inferred.

    Each of those notes comes with whether it is routine. `degree` is that of the solver's elements.
    """
    by_number: dict[int, _PlacedResult] = {}
    for k in sorted(range(len(results)), key=lambda k: -len(results[k][1].points)):
        by_number[k] = _PlacedResult(problem, name, t, given, *results[k], finer=tuple(by_number.values()))
    levels = [by_number[k] for k in range(len(results))]
    finest, *_ = by_size = list(by_number.values())
    _refuse_polygons(finest.source, [level.placed.fit for level in by_size])
    spacings = dict(zip(levels, _spacings(problem.domain, levels), strict=True))

    def field(level: _PlacedResult, convention: str) -> Field:
        found = contacts.with_sides(_field(level, convention), problem.domain, level.placed.fit.tolerance, level.exact)
        return replace(found, spacing=spacings[level], h=geometric_mean(spacings[level].values()))

    convention = CORNER_MEAN
    notes = {placement_in_words(level.placed.record): True for level in levels}
    if problem.domain.contacts and not finest.samples.cells:
        notes[contacts.NOTE] = False
    if any(level.samples.cells for level in levels):
        convention = _convention(problem.domain, finest.exact, lambda way: [field(one, way) for one in by_size[:2]])
        why = "" if convention == CORNER_MEAN else ", which fits their errors best"
        notes[f"The values are taken to be at {convention}{why}."] = True
    fields = {level: field(level, convention) for level in levels}
    if degree and len(finest.samples.points) <= _MOST_NODES:
        functions = {level: _function(level, degree) for level in by_size}
        if all(functions.values()):
            fields = {level: replace(one, function=functions[level]) for level, one in fields.items()}
    corners, cells, _ = finest.cells or (None, [], 0)
    fields[finest] = replace(fields[finest], traits=traits(finest.samples, finest.placed.fit, corners, cells))
    return list(fields.values()), finest.placed.record, notes


def _function(level: _PlacedResult, degree: int) -> Function | None:
    if not level.samples.nodal:
        return None
    fit = level.placed.fit
    rise = level.values(fit.frame, fit.points) - level.problem.solution.datum(level.name)
    return function_in(level.samples, rise, fit, degree)


def _convention(domain: Domain, exact: Callable[[Array], Array], finest: Callable[[str], list[Field]]) -> str:
    """A wrong place adds an error that falls with h, while a wrong constant adds one that does not."""
    fields = finest(CORNER_MEAN)
    if len(fields) < 2:
        return CORNER_MEAN
    link = transfer(domain, fields[1], fields[0])
    changes, orders = {}, {}
    for way in conventions(domain):
        pairs = zip(fields if way == CORNER_MEAN else finest(way), (link.fine, link.coarse), strict=True)
        fine, coarse = (one.values[k] - exact(one.points[:, k]) for one, k in pairs)
        changes[way] = CONVENTIONS[way] * rms((fine := link.matrix @ fine) - coarse)
        orders[way] = order_between([fields[1].h, fields[0].h], [rms(coarse), rms(fine)], 1) or 0.0
    best = min(changes, key=changes.__getitem__)
    # No place changes the order of a correct solver, but a wrong one can cancel the error of a faulty solver.
    rival = min((way for way in changes if changes[way] <= _PLAUSIBLE * changes[best]), key=orders.__getitem__)
    return rival if orders[rival] < orders[best] - _FLATTERED else best


def by_mesh(fields: Sequence[Field]) -> list[Field]:
    """The fields from coarse to fine. Two on one mesh are refused."""

    def radii(one: Field) -> Array:
        return np.quantile(cylindrical(one.points)[0], np.linspace(0, 1, 50))

    ordered = sorted(fields, key=lambda one: -one.h)
    for coarse, fine in pairwise(ordered):
        if abs(coarse.h / fine.h - 1) < 1e-4 and np.allclose(radii(coarse), radii(fine), 1e-4, 1e-6 * fine.h):
            mend = "give one file for each mesh, or --time-steps if they differ in the time step"
            raise InputError(f"{fine.source}: it is on the same mesh as {coarse.source}; {mend}")
    return ordered


def _require_numbers(samples: Samples) -> None:
    if not 2 <= len(samples.points) <= _MOST_POINTS:
        raise ValueError(f"it has {len(samples.points):,} values; from 2 to {_MOST_POINTS:,} can be checked")
    if bad := int((~np.isfinite(samples.points)).any(axis=1).sum()):
        raise ValueError(f"{bad:,} of its {len(samples.points):,} coordinates are NaN or infinite")
    require_finite(samples.values)


def require_finite(values: Array) -> None:
    if bad := int((~np.isfinite(values)).any(axis=1).sum()):
        raise NotFiniteError(f"{bad:,} of its {len(values):,} values are NaN or infinite, as when a solver is unstable")
    if np.abs(values).max(initial=0) > _LARGEST_VALUE:
        raise NotFiniteError("its values are beyond 1e150; the solver has blown up, so it is unstable")


def _refuse_polygons(source: str, fits: Sequence[PlacedPoints]) -> None:
    """The middles of straight sides lie on chords too, but on new ones at each level. The finest fit comes first."""
    found = [chords(fit.domain, fit.points, fit.tolerance) for fit in fits[:2]]
    if len(found) == 2 and found[0][0] == found[1][0] and found[0][1] > found[1][1]:
        raise InputError(f"{source}: {on_chords(found[0][0])}")


def _field(level: _PlacedResult, convention: str) -> Field:
    fit = level.placed.fit
    points = fit.frame.in_body(level.points)
    values = level.values(fit.frame, points)
    kept = _distinct(points, values)
    if level.samples.cells and convention != CORNER_MEAN:
        points = centres(level.samples.cells, fit, convention)
    # No solver is free of round-off of its own, which grows with the condition number and so with the points.
    round_off = (1e-12 + 1e-15 * kept.size) * rms(values)
    rounded = level.given.value_scale * rms(value_rounding(level.samples.values[level.some].ravel()))
    # Rounding is spread evenly over a spacing, so its root mean square is that over √12.
    spacings = math.hypot(rounded, _blur(level, points[:, level.some])), abs(rounded)
    noise, value_noise = (_MARGIN * spacing / math.sqrt(12) + round_off for spacing in spacings)
    rise = values[kept] - level.problem.solution.datum(level.name)
    corners = fit.points if level.cells and not level.samples.nodal else None
    found = Field(points[:, kept], rise, 0.0, noise, source=level.source, model=level.placed.model)
    return replace(found, value_noise=value_noise, corners=corners)


def _blur(level: _PlacedResult, points: Array) -> float:
    """How far the exact values at `some` of the `points` move over one step in the last digit of a coordinate."""
    domain = level.problem.domain
    frame = level.placed.fit.frame
    with blaming(level.source):
        exact = level.problem.solution.exact(level.name, points, level.t)
    slopes = np.ptp(exact.value) / domain.thickness if exact.gradient is None else exact.gradient
    if level.samples.angle_unit is not None and domain.is_round and exact.gradient is not None:
        radial = np.sum(exact.gradient * cartesian(1.0, cylindrical(points)[1]), axis=0)
        tangential = np.sqrt(np.maximum(np.sum(exact.gradient[:2] ** 2, axis=0) - radial**2, 0))
        slopes = np.array([radial, tangential, exact.gradient[2]])
    shifts = slopes * frame.scale * level.steps(level.finer)[frame.order]
    # The centre of a cell is the mean of two roundings at least.
    return math.sqrt(1.5 if level.samples.cells else 3) * rms(shifts)


def _distinct(points: Array, values: Array) -> Indices:
    """Which points to keep so that each occurs once for each value that it has. Cells often repeat their corners."""
    low, size = points.min(axis=1, keepdims=True), np.ptp(points, axis=1).max()
    x, y, z = np.floor((points - low) / (1e-7 * size) + 0.382).astype(np.int64)
    order = np.lexsort((values, z, key := x * 2**26 + y))
    moved = (np.diff(key[order], prepend=-1) != 0) | (np.diff(z[order], prepend=-1) != 0)
    return np.sort(order[moved | (np.diff(values[order], prepend=0) > 1e-11 * np.abs(values).max())])


def _spacings(domain: Domain, levels: Sequence[_PlacedResult]) -> list[Spacing]:
    """The spacings come from the cells if every level has them, so that all are measured alike."""
    fits = [level.placed.fit for level in levels]
    cells = [level.cells for level in levels if level.cells]
    if len(cells) == len(levels):
        return [
            Cloud(domain, fit.frame.in_body(corners), fit.tolerance).by_cells(numbers, dimension)
            for fit, (corners, numbers, dimension) in zip(fits, cells, strict=True)
        ]
    in_body = (fit.frame.in_body(level.points) for level, fit in zip(levels, fits, strict=True))
    places = (points[:, _distinct(points, 0 * points[0])] for points in in_body)
    return spacings_by_points([Cloud(domain, p, fit.tolerance) for p, fit in zip(places, fits, strict=True)])
