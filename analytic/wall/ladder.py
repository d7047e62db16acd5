"""A wall of constant properties, solved in the Laplace domain.

Each face gives a relation α·U ∓ β·F = γ, which is carried through the layers to the other. A layer then has one
relation on each side. Only admittances are carried, and they add up, so no contrast between layers costs digits.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from analytic.numerics import Array, Complex
from analytic.numerics.history import STEP, Table, age, sine_response, table_response
from analytic.numerics.laplace import Transfer, invert
from analytic.numerics.profile import VALUE, graded_breaks, scaled
from analytic.wall.stratum import Basis, Stratum

_ROUNDING = 16  # machine precisions lost in any one layer, before cancellation

Course = Table | float
"""How a load goes with time: a table, or the period of a sine."""


class LoadSizes(NamedTuple):
    """The size of each kind of load. A face's is γ, and the others are factors on what the layers state."""

    inner: float = 0.0
    outer: float = 0.0
    source: float = 0.0
    start: float = 0.0


@dataclass(frozen=True)
class Ladder:
    """Harmonic n of a wall, whose faces each have α·T + β·(the flux into it) = γ."""

    strata: tuple[Stratum, ...]
    faces: tuple[tuple[float, float], tuple[float, float]]
    n: int
    drives: tuple[tuple[Course, LoadSizes], ...]


class _Relation(NamedTuple):
    """α·U + sign·β·F = γ, where the sign is + if it comes from outside."""

    alpha: Complex
    beta: Complex
    gamma: Complex
    gross: Array  # the size of the terms of γ
    rounding: Array  # relative, in machine precisions

    def of(self, solutions: Complex, sign: int) -> Complex:
        return np.asarray(self.alpha * solutions[..., 0, :, :] + sign * self.beta * solutions[..., 1, :, :])


class _Loaded:
    """A layer under a drive."""

    def __init__(self, basis: Basis, drive: LoadSizes) -> None:
        self.basis, self.drive = basis, drive
        self.level = np.reshape([drive.start * basis.stratum.start, 0], (2, 1, 1))
        self.gross = abs(drive.source) * basis.gross + np.abs(self.level)

    def particular(self, solutions: Complex) -> Complex:
        return np.asarray(self.drive.source * solutions[2] + self.level)

    def solution(self, amplitudes: Complex, solutions: Complex) -> Complex:
        return np.asarray(amplitudes[0] * solutions[0] + amplitudes[1] * solutions[1] + self.particular(solutions))

    def entering(self, relation: _Relation, sign: int) -> tuple[Complex, Complex, Array]:
        """A relation in terms of the two waves' amplitudes: their factors, the right side, and its gross size."""
        face = self.basis.faces[sign > 0]
        # The terms of a flow shrink with the area, as they must near a centre.
        stratum = self.basis.stratum
        shrink = 1.0 if sign > 0 else stratum.area(0.0) / stratum.area(stratum.thickness)
        gross = relation.gross + np.abs(relation.alpha) * self.gross[0] + np.abs(relation.beta) * self.gross[1] * shrink
        return relation.of(face[:2], sign), relation.gamma - relation.of(self.particular(face), sign), gross

    def across(self, relation: _Relation, sign: int) -> _Relation:
        (first, second), rest, gross = self.entering(relation, sign)
        face = self.basis.faces[sign < 0]
        (value, flow), (u, f) = first * face[1] - second * face[0], self.particular(face)
        wronskian = face[0, 0] * face[1, 1] - face[1, 0] * face[0, 1]
        terms = np.abs(first * face[1]) + np.abs(second * face[0])
        cancellation = np.nan_to_num(terms / np.abs([value, flow]), nan=1.0).max(axis=0)
        gross = gross * np.abs(wronskian) + np.abs(flow) * self.gross[0] + np.abs(value) * self.gross[1]
        norm = np.abs(value) + np.abs(flow)
        alpha, beta, gamma = flow, -sign * value, rest * wronskian + flow * u - value * f
        return _Relation(alpha / norm, beta / norm, gamma / norm, gross / norm, relation.rounding + 2 * cancellation)


def _sweep(ladder: Ladder, layers: list[_Loaded], gamma: float, sign: int) -> Iterator[_Relation]:
    """The relation that each layer meets on one side, beginning at that face."""
    (alpha, beta), ordered = ladder.faces[sign > 0], layers[::-sign]
    first = ordered[0].basis.stratum
    area = first.area(first.thickness * (sign > 0))
    relation = _Relation(*map(np.asarray, (alpha * area, beta, gamma * area, abs(gamma) * area, 0.0)))
    yield relation
    for layer, following in pairwise(ordered):
        relation, outer = layer.across(relation, sign), (layer if sign > 0 else following).basis.stratum
        relation = relation._replace(beta=relation.beta + relation.alpha * outer.contact / outer.area(0.0))
        yield relation


class _Solved(NamedTuple):
    layer: _Loaded
    amplitudes: Complex
    gross: Array
    rounding: Array
    largest: Array  # of the transform anywhere in the wall, to which the contour's own error is relative


def _amplitudes(ladder: Ladder, drive: LoadSizes, s: Complex) -> list[_Solved]:
    """The amplitudes of the two waves in each layer."""
    layers, found = [_Loaded(Basis(stratum, ladder.n, s), drive) for stratum in ladder.strata], []
    inside, outside = list(_sweep(ladder, layers, drive.inner, -1)), list(_sweep(ladder, layers, drive.outer, 1))
    for layer, left, right in zip(layers, inside, outside[::-1], strict=True):
        ((a, b), near, near_gross), ((c, d), far, far_gross) = layer.entering(left, -1), layer.entering(right, 1)
        determinant = a * d - b * c
        amplitudes = np.array([near * d - far * b, far * a - near * c]) / determinant
        gross = (near_gross * np.abs([d, c]) + far_gross * np.abs([b, a])) / np.abs(determinant)
        cancellation = (np.abs(a * d) + np.abs(b * c)) / np.abs(determinant)
        rounding = (_ROUNDING + 3 * np.sqrt(ladder.n)) * cancellation + left.rounding + right.rounding
        found.append((layer, amplitudes, gross, rounding))
    largest = np.max([np.abs(layer.solution(a, face)[0]) for layer, a, _, _ in found for face in layer.basis.faces], 0)
    return [_Solved(*one, largest) for one in found]


@lru_cache(maxsize=32)
def _at_one_time(ladder: Ladder, drive: LoadSizes, s: bytes) -> list[_Solved]:
    """Every layer's table needs the same sweeps, which would otherwise cost the square of their number."""
    return _amplitudes(ladder, drive, np.frombuffer(s, complex)[None])


@dataclass(frozen=True)
class LayerResponse:
    """The temperature in one layer, as a function of the depth x and the time."""

    ladder: Ladder
    index: int

    def breaks(self, t: float) -> Array:
        stratum, n = self.ladder.strata[self.index], self.ladder.n
        ages = [min(t, course) if isinstance(course, float) else age(course, t) for course, _ in self.ladder.drives]
        layer = np.sqrt(stratum.conductivity / stratum.capacity * min(ages))
        finest = min(layer, (stratum.inner + stratum.thickness) / n if n else np.inf)
        if 4 * finest > stratum.thickness:
            return np.array([0, stratum.thickness])
        half = graded_breaks(-stratum.thickness / 2, 0.0, 4 * finest)
        return np.unique([*-half, *(stratum.thickness + half)])

    def profile(self, x: Array, t: Array) -> Array:
        out, settled = np.zeros((4, x.size)), np.broadcast_to(np.isinf(t), x.shape)
        for course, drive in self.ladder.drives:
            transfer = partial(self._transfer, drive)
            if isinstance(course, float):
                out += sine_response(transfer, course, x, t)
                continue
            out += table_response(transfer, course, x, t)
            if settled.any():
                steady = self._transfer(drive._replace(start=0.0), x[settled, None], np.zeros((1, 1), complex))
                out[:, settled] += scaled(invert(np.ones(1), *steady), course[-1][1])
            if course == STEP:
                out[VALUE] += (t == 0) * drive.start * self.ladder.strata[self.index].start
        return out

    def _transfer(self, drive: LoadSizes, x: Array, s: Complex) -> Transfer:
        solved = _at_one_time(self.ladder, drive, s.tobytes()) if len(s) == 1 else _amplitudes(self.ladder, drive, s)
        (layer, amplitudes, gross, rounding, largest), stratum = solved[self.index], self.ladder.strata[self.index]
        solutions, conductance = layer.basis.at(x), stratum.conductivity * stratum.area(x)
        value, flow = layer.solution(amplitudes, solutions)
        # A wave has the rounding of its exponent, and x that of the thickness.
        reach = np.abs(layer.basis.p) * stratum.thickness + self.ladder.n
        size = (gross[0] * np.abs(solutions[0]) + gross[1] * np.abs(solutions[1])) * (rounding + reach)
        slope_gross = layer.gross[1] / (stratum.conductivity * stratum.area(stratum.thickness))
        value_size = size[0] + rounding * layer.gross[0] + largest
        slope_size = size[1] / conductance + rounding * slope_gross + largest / stratum.thickness
        return value, flow / conductance, value_size, slope_size
