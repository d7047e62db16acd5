"""The past of a load as weights on a few Laplace contours, which all times share.

The time axis is cut into blocks of every width w = 2ᵏ. What lies behind a time t is one or two blocks of each width,
each between w and 4w old, so that one contour serves each width. A block enters only through its moments
∫ exp(s·(its end − τ)) df(τ), which are found once. The idea is that of Lubich and Schädle, "Fast convolution for
nonreflecting boundary conditions".
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analytic.numerics import Array, Complex
from analytic.numerics.laplace import contour

Table = tuple[tuple[float, float], ...]

_OLDEST = 4  # widths
_PIECES = 8192  # at a time
_FEW = 2  # blocks


class AgeBand(NamedTuple):
    s: Complex
    times: NDArray[np.int64]
    """The numbers of those that it serves."""
    weights: Complex
    """[time, s]: the response is Re Σ weights · (the transfer function at s)."""
    gross: Array
    """The size of their terms."""


@dataclass(frozen=True, eq=False)
class _Load:
    corners: Array
    values: Array
    rates: Array


@lru_cache(maxsize=8)
def _load(history: Table) -> _Load:
    corners, values = np.transpose(history)
    return _Load(corners, values, np.append(np.diff(values) / np.diff(corners), 0))


@lru_cache(maxsize=8)
def past(history: Table, times: bytes) -> list[AgeBand]:
    """For increasing times, given as their bytes so that every harmonic and layer can share the result."""
    return [level for level in _levels(_load(history), np.frombuffer(times)) if level.times.size]


def _levels(load: _Load, times: Array) -> Iterator[AgeBand]:
    corners, values, rates = load.corners, load.values, load.rates
    some = np.flatnonzero((times > 0) & np.isfinite(times))
    width = 2.0 ** np.floor(np.log2(times[some].max(initial=1e-300)))
    while some.size:
        t, piece = times[some], np.searchsorted(corners, times[some]) - 1
        # Wider blocks have reached as far as `first`, and these go on to `last`.
        first, last = np.maximum(np.ceil(t / (2 * width)) - 2, 0) * 2, np.maximum(np.ceil(t / width) - 2, 0)
        (s,), (weights,) = contour(np.array([_OLDEST * width]), span=_OLDEST)
        total, gross = np.zeros((2, t.size, s.size), complex)
        # With no corner in what is left, that is one ramp; or one step and a ramp, from t = 0.
        done = (corners[piece] <= last * width) & (t > width)
        for block, wanted in ((first, first < last), (first + 1, first + 1 < last)):
            blocks, which = np.unique(block[wanted], return_inverse=True)
            moments, sizes = (_kept if blocks.size <= _FEW else _moments)(load, (*blocks * width,), width)
            aged = np.exp(s * (t[wanted, None] - (block[wanted, None] + 1 + _OLDEST) * width))
            total[wanted] += moments[which] * aged
            gross[wanted] += sizes[which] * np.abs(aged)
        aged = np.exp(s * (t[done, None] - (last[done, None] + _OLDEST) * width))
        rest = (rates[piece[done], None] / s + values[0] * (last[done, None] == 0)) * aged
        total[done] += rest
        gross[done] += np.abs(rest)
        acts = gross.real.any(axis=1)
        yield AgeBand(s[None], some[acts], total[acts] * weights / s, gross.real[acts] * np.abs(weights / s))
        some, width = some[~done], width / 2


def _moments(load: _Load, beginnings: tuple[float, ...], width: float) -> tuple[Complex, Array]:
    """Of the blocks that have these `beginnings`, with the size of their terms. The first has the step at t = 0."""
    corners, values, rates, starts = load.corners, load.values, load.rates, np.array(beginnings)
    (s,), _ = contour(np.array([_OLDEST * width]), span=_OLDEST)
    first = np.searchsorted(corners, starts, "right") - 1
    counts = np.searchsorted(corners, starts + width) - first
    block = np.repeat(np.arange(starts.size), counts)
    piece = np.arange(block.size) + (first - np.cumsum(counts) + counts)[block]
    block, piece = block[rates[piece] != 0], piece[rates[piece] != 0]
    moments = np.outer(values[0] * (starts == 0), np.exp(s * width))
    sizes = np.abs(moments)
    for part in (slice(k, k + _PIECES) for k in range(0, block.size, _PIECES)):
        start, (owners, offsets) = starts[block[part]], np.unique(block[part], return_index=True)
        begin, end = np.maximum(corners[piece[part]], start), np.minimum(corners[piece[part] + 1], start + width)
        aged = np.exp(np.outer(start + width - end, s))
        terms = rates[piece[part], None] * aged * np.expm1(np.outer(end - begin, s)) / s
        moments[owners] += np.add.reduceat(terms, offsets)
        sizes[owners] += np.add.reduceat(np.abs(terms), offsets)
    return moments, sizes


# Many times come in batches, and the few wide blocks of one, which hold most of the history, serve the next too.
_kept = lru_cache(maxsize=1024)(_moments)
