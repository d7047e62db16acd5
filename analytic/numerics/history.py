"""Duhamel's integral for a load that is linear between the (t, f) of a history, or is a sine."""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from analytic.numerics import EPS, Array, Complex
from analytic.numerics.laplace import Transfer, contour, invert
from analytic.numerics.past import Table, past
from analytic.numerics.profile import pick

TransferAt = Callable[[Array, Complex], Transfer]  # from a column of points, and rows of s: one, or one for each point

STEP: Table = ((0.0, 1.0),)
_ENCLOSED = 0.1  # of ωt: up to here the poles ±iω are so near zero that the contour goes round them


def rises(history: Table, t: Array) -> Iterator[tuple[Array, Array, Array]]:
    """The load at t as rises (change, elapsed, span), each spread evenly over a `span` that ended `elapsed` ago."""
    never = np.zeros_like(t)
    yield never + history[0][1], t, never
    for (start, before), (stop, after) in pairwise(history):
        rate, span = (after - before) / (stop - start), np.clip(t - start, 0, stop - start)
        elapsed = np.maximum(t - stop, 0)
        # Long after a piece, two opposite ramps would cancel; soon after it, one contour cannot span both ends.
        recent = elapsed < span
        yield np.where(recent, 0, rate * span), elapsed, span
        yield np.where(recent, rate * (elapsed + span), 0), never, elapsed + span
        yield np.where(recent, -rate * elapsed, 0), never, elapsed


def age(history: Table, t: float) -> float:
    """The time since the last corner before t."""
    before = bisect_left(history, t, key=lambda corner: corner[0])
    return t - history[before - 1][0] if before else np.inf


def table_response(transfer: TransferAt, history: Table, x: Array, t: Array) -> Array:
    """The profile at finite times, and zero at others. Its cost grows as the points of the history plus the times."""
    out = np.zeros((4, x.size))
    (places, of_place), (times, of_time) = np.unique(x, return_inverse=True), np.unique(t, return_inverse=True)
    of_time = np.broadcast_to(of_time, x.shape)
    for s, some, weights, gross in past(history, times.tobytes()):
        row = np.minimum(np.searchsorted(some, of_time), some.size - 1)
        here = some[row] == of_time
        used, column = np.unique(of_place[here], return_inverse=True)
        value, slope, value_size, slope_size = transfer(places[used, None], s)
        dot = partial(_paired_sums, rows=row[here], columns=column)
        out[:2, here] += [dot(weights, value).real, dot(weights, slope).real]
        out[2:, here] += [
            EPS * (dot(np.abs(weights), size + 0 * part.real) + 2 * dot(gross, np.abs(part)))
            for part, size in ((value, value_size), (slope, slope_size))
        ]
    return out


def _paired_sums(first: Complex, second: Complex, rows: Complex, columns: Complex) -> Complex:
    """Σ first[row] · second[column] for each pair; on a grid of points and times, as one product of matrices."""
    if len(first) * len(second) <= 8 * rows.size:
        return np.asarray((first @ second.T)[rows, columns])
    return np.asarray(np.einsum("ps,ps->p", first[rows], second[columns]))


def sine_response(transfer: TransferAt, period: float, x: Array, t: Array) -> Array:
    """The profile under sin ωt from t = 0. Its poles lie beyond the contour, so the periodic part is taken out."""
    out, omega = np.zeros((4, x.size)), 2 * np.pi / period
    if (moving := np.broadcast_to(t > 0, x.shape)).any():
        column, t = x[moving, None], pick(t, moving)
        (s, weights), pole = contour(t), np.array([[1j * omega]])
        # Of the pole's share, what the contour finds is replaced by the true residue.
        found = np.sum(weights / (s - pole) + np.conj(weights / (s + pole)), axis=1) / 2j
        residue = np.where(omega * t > _ENCLOSED, -1j * np.exp(pole[0] * np.fmod(t, period)) - found, 0)
        out[:, moving] = invert(weights * omega / (s**2 + omega**2), *transfer(column, s))
        out[:, moving] += invert(residue[:, None], *transfer(column, pole))
    return out
