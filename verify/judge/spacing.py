"""The size of a mesh's cells in each of the body's directions: from the cells, or from points alone."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from meshes.cells import Array, Indices, Mask
from verify.problems.domain import ANGLES, Domain, angular_span
from verify.problems.models import cylindrical

Spacing = dict[str, float]

_MOST_CELLS = 100_000  # a sample of this size gives the mean shape of a cell to a fraction of a per cent
_EMPTIEST_GRID = 2.2  # places of a lattice for each point; bricks of 20 nodes and centres of triangles fill half
_ON_AXIS = 10  # tolerances, within which rounding leaves a point no angle worth having
_POLE = 1.5  # radians; a latitude beyond this is the pole at π/2, or a row of centres beside it
_EVEN_GAPS = 0.02  # of a gap, by which rounding may move evenly spaced rows


def box_share(dimension: int, corners: int) -> float:
    """How much of a square or cube a cell with so many corners is."""
    return {(2, 3): 1 / 2, (3, 4): 1 / 6, (3, 5): 1 / 3, (3, 6): 1 / 2}.get((dimension, corners), 1.0)


class Cloud:
    """Distinct points in the body, each of which may be off by up to half the `tolerance`."""

    def __init__(self, domain: Domain, points: Array, tolerance: float) -> None:
        self.domain = domain
        self.points = points
        self.places = domain.places(points)
        self.tolerances = dict.fromkeys(domain.directions, tolerance)
        self.radius = (domain.inner + domain.outer) / 2
        off_axis = np.hypot(points[0], points[1])
        self.central = off_axis <= _ON_AXIS * tolerance
        self.whole = False
        if domain.is_round and not self.central.all():
            # The angle becomes a length, cut where no point lies.
            phi = self.places["phi"]
            start, width = angular_span(points)
            self.whole = width == 2 * np.pi
            angles = np.sort(phi[~self.central])
            gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
            seam = angles[gaps.argmax()] + gaps.max() / 2 if self.whole else start + width / 2 - np.pi
            self.places["phi"] = self.radius * ((np.where(self.central, start, phi) - seam) % (2 * np.pi))
            self.tolerances["phi"] *= self.radius / off_axis[~self.central].min()
        if "theta" in self.places:
            r = self.places["r"]
            self.places["theta"] = self.radius * self.places["theta"]
            self.tolerances["theta"] *= self.radius / r[r > _ON_AXIS * tolerance].min()
        self.ends = {name: (float(x.min()), float(x.max())) for name, x in self.places.items()} | domain.bounds
        # A slanted line or plane runs through more directions than it has dimensions.
        radial, *others = domain.spanned(points, least := max(tolerance, domain.slack))
        offsets = points - points.mean(axis=1, keepdims=True)
        rank = int(np.sum(np.ptp(np.linalg.eigh(offsets @ offsets.T)[1].T @ offsets, axis=1) > least))
        self.directions = (radial, *sorted(sorted(others, key=self.extent, reverse=True)[: max(rank - 1, 0)]))

    def extent(self, direction: str) -> float:
        return 2 * np.pi * self.radius if direction == "phi" and self.whole else float(np.ptp(self.ends[direction]))

    def by_cells(self, corners: Sequence[Indices], dimension: int) -> Spacing:
        """The points are the nodes, and `corners` holds their numbers [cell, corner] for each type of cell."""
        boxes = 0.0
        widths = np.zeros(3)
        for cells in corners:
            sample = cells[np.random.default_rng(0).permutation(len(cells))[:_MOST_CELLS]]
            corner = self.points[:, sample]
            places = self.domain.places(corner)
            share = len(cells) * box_share(dimension, cells.shape[1])
            if self.domain.is_round:
                middle = cylindrical(corner.mean(axis=2, keepdims=True))[1]
                turn = np.where(self.central[sample], 0, (places["phi"] - middle + np.pi) % (2 * np.pi) - np.pi)
                places["phi"] = turn * np.hypot(corner[0], corner[1]).mean(axis=1, keepdims=True)
            if "theta" in places:
                places["theta"] *= places["r"].mean(axis=1, keepdims=True)
            widths += share * np.ptp(list(places.values()), axis=2).mean(axis=1)
            boxes += share
        means = dict(zip(self.places, widths / boxes, strict=True))
        spacing = {name: width for name, width in means.items() if name in self.directions}
        if len(spacing) > dimension:  # the skin of a solid, whose cells say little of the directions
            return dict.fromkeys(spacing, self.extent(self.domain.across) / boxes ** (1 / dimension))
        # The shapes of cells scatter, but their number does not. So the shapes set only the proportions.
        fill = boxes * math.prod(size / self.extent(name) for name, size in spacing.items())
        return {name: float(size / fill ** (1 / len(spacing))) for name, size in spacing.items()}

    @cached_property
    def _rows(self) -> dict[str, Indices]:
        """For each direction, the number of each point's value among the distinct ones."""
        rows = {}
        for name in self.directions:
            order = np.argsort(self.places[name])
            is_new = np.diff(self.places[name][order], prepend=-np.inf) > self.tolerances[name]
            rows[name] = np.empty_like(order)
            rows[name][order] = np.cumsum(is_new) - 1
        return rows

    def _row_places(self, direction: str) -> Array:
        rows = self._rows[direction]
        return np.asarray(np.bincount(rows, self.places[direction]) / np.bincount(rows))

    def is_layered(self, direction: str) -> bool:
        """Whether the points are one pattern, repeated at a few values of this coordinate."""
        rows = self._rows[direction]
        key = np.zeros_like(rows)
        for other in (self._rows[name] for name in self.directions if name != direction):
            key = key * (other.max() + 1) + other
        sharp = np.abs(self._row_places(direction)[rows] - self.places[direction]).max() <= self.tolerances[direction]
        return bool(sharp and (rows.max() + 1) * np.unique(key).size <= _EMPTIEST_GRID * rows.size)

    def by_points(self, layered: Sequence[str]) -> Spacing:
        counts = {name: self._layers(name) for name in layered}
        rest = [name for name in self.directions if name not in layered]
        chosen = np.ones_like(self.central)
        for name in layered:
            chosen &= self._rows[name] == np.bincount(self._rows[name][chosen]).argmax()
        # A node on the boundary counts half. By Euler's formula the sum is then the number of cells, even if few.
        on_wall = chosen & self._at_end(across := self.domain.across, 1)
        if across in rest and len(rest) > 1 and on_wall.sum() > 2:
            counts[across] = self._count(chosen, rest) / self._count(on_wall, rest[1:])
            chosen, rest = on_wall, rest[1:]
        size = (math.prod(map(self.extent, rest)) / self._count(chosen, rest)) ** (1 / max(len(rest), 1))
        return {name: self.extent(name) / counts[name] if name in counts else size for name in self.directions}

    def _at_end(self, direction: str, end: int) -> Mask:
        centre = direction == "r" and not self.ends["r"][end] and bool(ANGLES.keys() & self.directions)
        pole = direction == "theta" and "phi" in self.directions and abs(self.ends["theta"][end]) > _POLE * self.radius
        seamless = (direction == "phi" and self.whole) or centre or pole
        near = np.abs(self.places[direction] - self.ends[direction][end]) <= self.tolerances[direction]
        return np.asarray(near & (not seamless))

    def _count(self, chosen: Mask, directions: Sequence[str]) -> float:
        sides = sum((self._at_end(name, end) for name in directions for end in (0, 1)), np.zeros(chosen.size))
        return float(np.sum(0.5 ** sides[chosen]))

    def _layers(self, direction: str) -> float:
        """A row on an end counts half, and not at all if it is only the wall's value beside even cell centres."""
        places = self._row_places(direction)
        count = float(places.size)
        if direction == "phi" and self.whole:
            return count
        for end, inwards in zip(self.ends[direction], (places, places[::-1]), strict=True):
            if abs(inwards[0] - end) <= max(self.tolerances[direction], self.domain.slack):
                gaps = np.abs(np.diff(inwards[:4]))
                count -= 1 if gaps.size == 3 and np.allclose(gaps / gaps[1], [0.5, 1, 1], atol=_EVEN_GAPS) else 0.5
        return count


def spacings_by_points(clouds: Sequence[Cloud]) -> list[Spacing]:
    """A direction counts as layered only if it is on every level, so that all are measured alike."""
    mixed = {name for cloud in clouds for name in cloud.directions if not cloud.is_layered(name)}
    return [cloud.by_points([name for name in cloud.directions if name not in mixed]) for cloud in clouds]
