"""The size of a mesh's cells in each of the body's directions, r, phi and z: from the cells, or from points alone."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from meshes.cells import Array, Indices, Mask
from verify.problems.domain import Domain, angular_span, directions_spanned
from verify.problems.models import cylindrical

Spacing = dict[str, float]

_MOST_CELLS = 100_000  # a sample of this size gives the mean shape of a cell to a fraction of a per cent
_EMPTIEST_GRID = 2.2  # places of a lattice for each point; bricks of 20 nodes and centres of triangles fill half


def box_share(dimension: int, corners: int) -> float:
    """How much of a square or cube a cell with so many corners is."""
    return {(2, 3): 1 / 2, (3, 4): 1 / 6, (3, 5): 1 / 3, (3, 6): 1 / 2}.get((dimension, corners), 1.0)


class Cloud:
    """Distinct points in the body, each of which may be off by up to half the `tolerance`."""

    def __init__(self, domain: Domain, points: Array, tolerance: float) -> None:
        self.domain, self.points, self.tolerance = domain, points, tolerance
        (r, phi, z), (start, width) = cylindrical(points), angular_span(points)
        self.whole, self.radius = width == 2 * np.pi, (domain.inner + domain.outer) / 2
        self.central = r <= 10 * tolerance
        # The angle becomes a length, cut where no point lies.
        angles = np.sort(phi[~self.central])
        gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
        seam = angles[gaps.argmax()] + gaps.max() / 2 if self.whole else start + width / 2 - np.pi
        arc = self.radius * ((np.where(self.central, start, phi) - seam) % (2 * np.pi))
        self.places = {"r": r, "phi": arc, "z": z}
        self.tolerances = {"r": tolerance, "phi": tolerance * self.radius / r[~self.central].min(), "z": tolerance}
        self.ends = {name: (float(x.min()), float(x.max())) for name, x in self.places.items()}
        self.ends |= {"r": (domain.inner, domain.outer)} | ({"z": (0.0, domain.height)} if domain.height else {})
        # A slanted line or plane runs through more directions than it has dimensions.
        radial, *others = directions_spanned(points, least := max(tolerance, domain.slack))
        offsets = points - points.mean(axis=1, keepdims=True)
        rank = int(np.sum(np.ptp(np.linalg.eigh(offsets @ offsets.T)[1].T @ offsets, axis=1) > least))
        self.directions = (radial, *sorted(sorted(others, key=self.extent, reverse=True)[: max(rank - 1, 0)]))

    def extent(self, direction: str) -> float:
        return 2 * np.pi * self.radius if direction == "phi" and self.whole else float(np.ptp(self.ends[direction]))

    def by_cells(self, corners: Sequence[Indices], dimension: int) -> Spacing:
        """The points are the nodes, and `corners` holds their numbers [cell, corner] for each type of cell."""
        boxes, widths = 0.0, np.zeros(3)
        for cells in corners:
            sample = cells[np.random.default_rng(0).permutation(len(cells))[:_MOST_CELLS]]
            (r, phi, z), share = cylindrical(self.points[:, sample]), len(cells) * box_share(dimension, cells.shape[1])
            middle = cylindrical(self.points[:, sample].mean(axis=2, keepdims=True))[1]
            turn = np.where(self.central[sample], 0, (phi - middle + np.pi) % (2 * np.pi) - np.pi)
            widths += share * np.mean(
                [np.ptp(r, axis=1), np.ptp(turn, axis=1) * r.mean(axis=1), np.ptp(z, axis=1)], axis=1
            )
            boxes += share
        spacing = {
            name: width / boxes for name, width in zip(self.places, widths, strict=True) if name in self.directions
        }
        if len(spacing) > dimension:  # the skin of a solid, whose cells say little of the directions
            return dict.fromkeys(spacing, self.extent("r") / boxes ** (1 / dimension))
        # The shapes of cells scatter, but their number does not. So the shapes set only the proportions.
        fill = boxes * math.prod(size / self.extent(name) for name, size in spacing.items())
        return {name: float(size / fill ** (1 / len(spacing))) for name, size in spacing.items()}

    @cached_property
    def _rows(self) -> dict[str, Indices]:
        """For each direction, the number of each point's value among the distinct ones."""
        rows = {}
        for name in self.directions:
            order = np.argsort(self.places[name])
            rows[name] = np.empty_like(order)
            rows[name][order] = (
                np.cumsum(np.diff(self.places[name][order], prepend=-np.inf) > self.tolerances[name]) - 1
            )
        return rows

    def _row_places(self, direction: str) -> Array:
        rows = self._rows[direction]
        return np.asarray(np.bincount(rows, self.places[direction]) / np.bincount(rows))

    def is_layered(self, direction: str) -> bool:
        """Whether the points are one pattern, repeated at a few values of this coordinate."""
        rows, key = self._rows[direction], np.zeros(self.central.size, np.int64)
        for other in (self._rows[name] for name in self.directions if name != direction):
            key = key * (other.max() + 1) + other
        sharp = np.abs(self._row_places(direction)[rows] - self.places[direction]).max() <= self.tolerances[direction]
        return bool(sharp and (rows.max() + 1) * np.unique(key).size <= _EMPTIEST_GRID * rows.size)

    def by_points(self, layered: Sequence[str]) -> Spacing:
        counts = {name: self._layers(name) for name in layered}
        rest, chosen = [name for name in self.directions if name not in layered], np.ones(self.central.size, bool)
        for name in layered:
            chosen &= self._rows[name] == np.bincount(self._rows[name][chosen]).argmax()
        # A node on the boundary counts half. By Euler's formula the sum is then the number of cells, even if few.
        on_wall = chosen & self._at_end("r", 1)
        if "r" in rest and len(rest) > 1 and on_wall.sum() > 2:
            total, rest = self._count(chosen, rest), rest[1:]
            chosen, counts["r"] = on_wall, total / self._count(on_wall, rest)
        size = (math.prod(map(self.extent, rest)) / self._count(chosen, rest)) ** (1 / max(len(rest), 1))
        return {name: self.extent(name) / counts[name] if name in counts else size for name in self.directions}

    def _at_end(self, direction: str, end: int) -> Mask:
        seamless = (direction == "phi" and self.whole) or (
            direction == "r" and "phi" in self.directions and not self.ends["r"][end]
        )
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
                count -= 1 if gaps.size == 3 and np.allclose(gaps / gaps[1], [0.5, 1, 1], atol=0.02) else 0.5
        return count


def spacings_by_points(clouds: Sequence[Cloud]) -> list[Spacing]:
    """A direction counts as layered only if it is on every level, so that all are measured alike."""
    mixed = {name for cloud in clouds for name in cloud.directions if not cloud.is_layered(name)}
    return [cloud.by_points([name for name in cloud.directions if name not in mixed]) for cloud in clouds]
