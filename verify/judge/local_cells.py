"""Places at which a series of meshes is not refined as its mean size says, judged from its points alone.

Such a place excuses only an error that its cells could cause. That is taken to be the distance of the exact solution
from a straight line across them, which is four times the error of interpolating in one cell of the two.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from meshes.cells import Array
from verify.judge.norms import Field
from verify.judge.rule import ErrorSequence, Excuse
from verify.problems.domain import Domain

# Rows lag if their own ratio is below a power of the mean one: always below the first, and never above the second.
_LAGGING_ROWS = 0.7, 0.95
_SAME_RATIO = 0.01  # relative; the rounding of coordinates makes ratios differ by less
_OF_ONE_CELL = 0.25  # of that distance from a straight line: the error of interpolating in one of the two cells
_CANCELLED = 0.3  # of the largest error of interpolating in one cell; a flaw that lowers the order leaves more
_NEAR_ENOUGH = 0.75  # of an order; a grading that changes from level to level changes the error's constant too
_LAGGING_POINTS = 0.25  # the power among scattered points, whose local ratio is less sure
_NEIGHBOURS = 24  # enough points to give the size of the cells among them to a tenth
_MOST_ROWS = 4  # of points in one row of cells, which even cells of high degree do not exceed
_MOST_PLACES = 200  # at which scattered points are compared
_MOST_LINES = 16  # along which the exact solution is sampled
_WITHIN = 1e-9  # of a span, so that its ends lie on its own side of a contact
_ON_A_FACE = 0.05  # of a cell; centres are not exactly in the middle of cells that are curved
_CAUSED_OVER_TIME = 8.0  # times that distance, since a transient keeps the errors that were made while it was steeper
_CAUSED_AT_KINK = 2.0  # times it, for a cell across an interface, which may act as if that were half a cell off

ExactValues = Callable[[Array], Array]


class _Spans(NamedTuple):
    """Straight stretches of the body, each about two cells long."""

    starts: Array  # [xyz, span, line]
    stops: Array
    ratios: Array  # by which the cells in each were refined
    names: list[str]


def _bends(starts: Array, stops: Array, exact: ExactValues) -> Array:
    """How far the exact solution is from a straight line within each span, at most over its lines."""
    first, last = (exact(starts + share * (stops - starts)) for share in (_WITHIN, 1 - _WITHIN))
    # A curve that is shaped like an S crosses the line in the middle.
    gaps = [exact(starts + share * (stops - starts)) - first - share * (last - first) for share in (0.25, 0.5, 0.75)]
    return np.asarray(np.abs(gaps).max(axis=(0, 2)))


class LocalCells(NamedTuple):
    domain: Domain
    fields: Sequence[Field]  # from coarse to fine, and three at least
    values: ErrorSequence
    exact: ExactValues

    def unrefined(self, is_transient: bool) -> Excuse | None:
        """The excuse, if some cells shrink otherwise than the rest, and could cause the finest level's error."""
        domain, fields, expected = self.domain, self.fields, self.values.expected
        # With this power of the mean ratio, the order would be near enough to the expected one.
        power = np.clip((self.values.order() or 0) / max(expected - _NEAR_ENOUGH, _NEAR_ENOUGH), *_LAGGING_ROWS)
        scattered = _lagging_points(domain, fields[-3], fields[-1]) if is_scattered(domain, fields[-1]) else ()
        for spans, mean in (*_uneven_rows(domain, fields[-2], fields[-1]), *scattered):
            # Errors of opposite signs may all but cancel, so that a small change in one of them upsets the order.
            change = np.minimum(np.abs((mean / spans.ratios) ** expected - 1), 1) * _OF_ONE_CELL
            shares = np.where(spans.ratios < mean**power, _CAUSED_OVER_TIME if is_transient else 1, change)
            caused = shares * _bends(spans.starts, spans.stops, self.exact)
            if self.values.errors[-1] <= caused.max():
                name, ratio = spans.names[caused.argmax()], spans.ratios[caused.argmax()]
                lag = f"shrink by a factor {ratio:.3g} against a mean of {mean:.3g}"
                lag = "keep their size" if round(ratio, 1) <= 1 else lag
                return Excuse(f"the cells {name} {lag}, so refine them like the others", covers_a_stall=True)
        return None

    def crossed_interface(self) -> Excuse | None:
        """The excuse, if cells of the three finest levels lie across an interface, and could cause the error."""
        domain = self.domain
        levels = [_rows(domain, one, domain.across) for one in self.fields[-3:] if domain.interfaces]
        for place in domain.interfaces:
            if all(_has_face(domain, rows, place) for rows in levels):
                continue
            finest = np.array([domain.inner, *levels[-1], domain.outer])
            above = int(np.searchsorted(finest, place))
            cell = np.diff(finest[max(above - 2, 0) : above + 2]).max()
            ends = np.clip([[place - cell], [place + cell]], domain.inner, domain.outer)
            bends = _bends(*_along(domain, self.fields[-1], domain.across, ends), self.exact)
            if self.values.errors[-1] <= _CAUSED_AT_KINK * bends.max():
                fault = f"cells lie across the interface at {domain.across} = {place:g}, which makes the order erratic"
                return Excuse(f"{fault}, so put a mesh line on it")
        return None

    def cancelling(self) -> Excuse | None:
        """The excuse for a transient, if its error is far smaller than that of its cells alone should be."""
        domain, finest = self.domain, self.fields[-1]
        largest = 0.0
        for direction, bounds in domain.bounds.items():
            rows = _rows(domain, finest, direction)
            for low, high in pairwise(domain.edges if direction == domain.across else bounds):
                if (within := rows[(rows >= low) & (rows <= high)]).size > 1:
                    ends = np.array([within[:-1], within[1:]])
                    largest = max(largest, float(_bends(*_along(domain, finest, direction, ends), self.exact).max()))
        if self.values.errors[-1] > _CANCELLED * largest:
            return None
        return Excuse(
            "the error is so small for these cells that those of space and time may cancel, so add a finer level"
        )


def is_scattered(domain: Domain, field: Field) -> bool:
    """Whether the points lie in no rows across the body, as those of an unstructured mesh."""
    cells = (domain.outer - domain.inner) / (field.spacing or {}).get(domain.across, field.h)
    return bool(_rows(domain, field, domain.across).size > _MOST_ROWS * (cells + 1))


def _rows(domain: Domain, field: Field, direction: str) -> Array:
    """The distinct values of one coordinate."""
    places = np.sort(domain.places(field.points if field.corners is None else field.corners)[direction])
    # Values that follow each other closely are one row, but only as far as rounding reaches.
    starts = np.maximum.accumulate(np.where(np.diff(places, prepend=-np.inf) > domain.slack, places, -np.inf))
    rows = starts + (places - starts) // (2 * domain.slack) * 2 * domain.slack
    return np.asarray(np.unique(rows))


def _has_face(domain: Domain, rows: Array, place: float) -> bool:
    """Whether the rows are nodes with one at this place, or the centres of cells with a face there."""
    if np.abs(rows - place).min() <= domain.slack:
        return True
    for wall, inwards in ((domain.inner, 1), (domain.outer, -1)):
        depths = np.sort(inwards * (rows - wall))
        centres = depths[(depths > domain.slack) & (depths < inwards * (place - wall))]
        # Each face is as far beyond its centre as the face before it is short of it.
        face = 2 * np.sum(centres[::-1] * (-1) ** np.arange(centres.size))
        if centres.size and abs(face - abs(place - wall)) <= _ON_A_FACE * 2 * (abs(place - wall) - centres[-1]):
            return True
    return False


def _uneven_rows(domain: Domain, coarse: Field, fine: Field) -> Iterator[tuple[_Spans, float]]:
    """The pairs of rows whose ratio is not the mean one of their direction, with that mean."""
    for direction, bounds in domain.bounds.items():
        sizes = [(one.spacing or {}).get(direction, one.h) for one in (coarse, fine)]
        mean = sizes[0] / sizes[1]
        levels = [_rows(domain, one, direction) for one in (coarse, fine)]
        for low, high in pairwise(domain.edges if direction == domain.across else bounds):
            few, many = ([low, *x[(x > low + domain.slack) & (x < high - domain.slack)], high] for x in levels)
            gaps = min(len(few) - 1, 2)
            ends = np.array([few[:-gaps], few[gaps:]])
            by_count = np.diff(np.interp(ends, many, np.arange(len(many))), axis=0)[0] / gaps
            # Counts alone mislead beside half cells and among scattered points, so the widest gaps must agree.
            ratios = np.median([by_count, _widest(few, ends) / _widest(many, ends), 0 * by_count + mean], axis=0)
            if (differs := np.abs(ratios / mean - 1) > _SAME_RATIO).any():
                names = [f"from {direction} = {start:.4g} to {stop:.4g}" for start, stop in ends.T[differs]]
                yield _Spans(*_along(domain, fine, direction, ends[:, differs]), ratios[differs], names), mean


def _widest(rows: Sequence[float], ends: Array) -> Array:
    """The widest gap between the rows that reaches into each of the spans between these `ends`."""
    gaps, margin = np.diff(rows), _ON_A_FACE * (ends[1] - ends[0])
    first, last = np.searchsorted(rows, [ends[0] + margin, ends[1] - margin]) - 1
    return np.array([gaps[start : stop + 1].max() for start, stop in zip(first, last, strict=True)])


def _along(domain: Domain, field: Field, direction: str, ends: Array) -> tuple[Array, Array]:
    """The points at these `ends` [start stop, span] of one coordinate, on lines through some of the field's."""
    some = domain.places(np.random.default_rng(0).permutation(field.points.T)[:_MOST_LINES].T)
    starts, stops = (domain.points(*(some | {direction: end[:, None]}).values()) for end in ends)
    return starts, stops


def _lagging_points(domain: Domain, coarse: Field, fine: Field) -> Iterator[tuple[_Spans, float]]:
    dimension = len(fine.spacing or ())
    if dimension < 2 or coarse.points.shape[1] <= _NEIGHBOURS:
        return
    places = np.random.default_rng(0).permutation(coarse.points.T)[:_MOST_PLACES]
    (far, _), (near, nearest) = (KDTree(one.points.T).query(places, _NEIGHBOURS) for one in (coarse, fine))
    ratios = far[:, -1] / near[:, -1]
    if (lagging := ratios < (coarse.h / fine.h) ** _LAGGING_POINTS).any():
        neighbours = nearest[lagging, 1 : 1 + 2**dimension]
        starts, stops = fine.points[:, neighbours], fine.points[:, np.roll(neighbours, 1, axis=1)]
        names = [f"near {domain.describe(point[:, None], digits=3)}" for point in places[lagging]]
        # These ratios span two refinements.
        yield _Spans(starts, stops, np.sqrt(ratios[lagging]), names), (coarse.h / fine.h) ** 0.5
