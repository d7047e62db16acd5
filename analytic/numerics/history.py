"""Duhamel's integral for a load that is linear between the (t, f) of a history, or is a sine.

The past of a history becomes weights on a few Laplace contours, which all times share. The time axis is cut into blocks
of every width w = 2ᵏ. What lies behind a time t is one or two blocks of each width, each between w and 4w old, so that
one contour serves each width. A block enters only through its moments ∫ exp(s·(its end − τ)) df(τ), which are found
once. The idea is that of Lubich and Schädle, "Fast convolution for nonreflecting boundary conditions".
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analytic.numerics import EPS, Array, Complex
from analytic.numerics.laplace import Transfer, contour, invert
from analytic.numerics.profile import pick

Table = tuple[tuple[float, float], ...]
TransferAt = Callable[[Array, Complex], Transfer]  # from a column of points, and rows of s: one, or one for each point

STEP: Table = ((0.0, 1.0),)
_ENCLOSED = 0.1  # of ωt: up to here the poles ±iω are so near zero that the contour goes round them
_OLDEST = 4  # widths
_PIECES = 8192  # at a time
_FEW = 2  # blocks


def rises(history: Table, t: Array) -> Iterator[tuple[Array, Array, Array]]:
    """The load at t as rises (change, elapsed, span), each spread evenly over a `span` that ended `elapsed` ago."""
    never = np.zeros_like(t)
    yield never + history[0][1], t, never
    for (start, before), (stop, after) in pairwise(history):
        rate = (after - before) / (stop - start)
        span = np.clip(t - start, 0, stop - start)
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
    places, of_place = np.unique(x, return_inverse=True)
    times, of_time = np.unique(t, return_inverse=True)
    of_time = np.broadcast_to(of_time, x.shape)
    for s, some, weights, gross in _past(history, times.tobytes()):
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
    out = np.zeros((4, x.size))
    omega = 2 * np.pi / period
    if (moving := np.broadcast_to(t > 0, x.shape)).any():
        column, t = x[moving, None], pick(t, moving)
        s, weights = contour(t)
        pole = np.array([[1j * omega]])
        # Of the pole's share, what the contour finds is replaced by the true residue.
        found = np.sum(weights / (s - pole) + np.conj(weights / (s + pole)), axis=1) / 2j
        residue = np.where(omega * t > _ENCLOSED, -1j * np.exp(pole[0] * np.fmod(t, period)) - found, 0)
        out[:, moving] = invert(weights * omega / (s**2 + omega**2), *transfer(column, s))
        out[:, moving] += invert(residue[:, None], *transfer(column, pole))
    return out


class _AgeBand(NamedTuple):
    s: Complex
    times: NDArray[np.int64]  # the numbers of those that the band serves
    weights: Complex  # [time, s]: the response is Re Σ weights · (the transfer function at s)
    gross: Array  # the size of their terms


class _Ramps:
    """A history as arrays. Equal histories share one, so that the cache of moments need not hash a long table."""

    def __init__(self, history: Table) -> None:
        self.corners, self.values = np.transpose(history)
        self.rates = np.append(np.diff(self.values) / np.diff(self.corners), 0)


@lru_cache(maxsize=8)
def _past(history: Table, packed_times: bytes) -> list[_AgeBand]:
    """The bands behind increasing times, given as their bytes so that every harmonic and layer can share the result."""
    load = _ramps(history)
    times = np.frombuffer(packed_times)
    some = np.flatnonzero((times > 0) & np.isfinite(times))
    width = 2.0 ** np.floor(np.log2(times[some].max(initial=1e-300)))
    bands = []
    while some.size:
        t = times[some]
        piece = np.searchsorted(load.corners, t) - 1
        # Wider blocks have reached as far as `first`, and these go on to `last`.
        first, last = np.maximum(np.ceil(t / (2 * width)) - 2, 0) * 2, np.maximum(np.ceil(t / width) - 2, 0)
        (s,), (weights,) = contour(np.array([_OLDEST * width]), span=_OLDEST)
        total, gross = np.zeros((2, t.size, s.size), complex)
        # With no corner in what is left, that is one ramp; or one step and a ramp, from t = 0.
        done = (load.corners[piece] <= last * width) & (t > width)
        for block, wanted in ((first, first < last), (first + 1, first + 1 < last)):
            blocks, which = np.unique(block[wanted], return_inverse=True)
            moments, sizes = (_kept if blocks.size <= _FEW else _moments)(load, (*blocks * width,), width)
            aged = np.exp(s * (t[wanted, None] - (block[wanted, None] + 1 + _OLDEST) * width))
            total[wanted] += moments[which] * aged
            gross[wanted] += sizes[which] * np.abs(aged)
        aged = np.exp(s * (t[done, None] - (last[done, None] + _OLDEST) * width))
        rest = (load.rates[piece[done], None] / s + load.values[0] * (last[done, None] == 0)) * aged
        total[done] += rest
        gross[done] += np.abs(rest)
        if (acts := gross.real.any(axis=1)).any():
            sizes = gross.real[acts] * np.abs(weights / s)
            bands.append(_AgeBand(s[None], some[acts], total[acts] * weights / s, sizes))
        some = some[~done]
        width /= 2
    return bands


def _moments(load: _Ramps, beginnings: tuple[float, ...], width: float) -> tuple[Complex, Array]:
    """The moments of the blocks with these `beginnings`, and their terms' size. The first has the step at t = 0."""
    corners, rates = load.corners, load.rates
    starts = np.array(beginnings)
    (s,), _ = contour(np.array([_OLDEST * width]), span=_OLDEST)
    first = np.searchsorted(corners, starts, "right") - 1
    counts = np.searchsorted(corners, starts + width) - first
    block = np.repeat(np.arange(starts.size), counts)
    piece = np.arange(block.size) + (first - np.cumsum(counts) + counts)[block]
    block, piece = block[rates[piece] != 0], piece[rates[piece] != 0]
    moments = np.outer(load.values[0] * (starts == 0), np.exp(s * width))
    sizes = np.abs(moments)
    for part in (slice(k, k + _PIECES) for k in range(0, block.size, _PIECES)):
        start = starts[block[part]]
        owners, offsets = np.unique(block[part], return_index=True)
        begin, end = np.maximum(corners[piece[part]], start), np.minimum(corners[piece[part] + 1], start + width)
        aged = np.exp(np.outer(start + width - end, s))
        terms = rates[piece[part], None] * aged * np.expm1(np.outer(end - begin, s)) / s
        moments[owners] += np.add.reduceat(terms, offsets)
        sizes[owners] += np.add.reduceat(np.abs(terms), offsets)
    return moments, sizes


_ramps = lru_cache(maxsize=8)(_Ramps)
# Many times come in batches, and the few wide blocks of one, which hold most of the history, serve the next too.
_kept = lru_cache(maxsize=1024)(_moments)
