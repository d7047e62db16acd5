"""Functions of the radius alone, evaluated directly at a few points and from a table at many.

A profile is an array of four rows: value, slope, and a bound on the error of each.
"""

from functools import lru_cache
from typing import Protocol

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, chebyshev
from numpy.typing import NDArray

from analytic.numerics import EPS, AccuracyError, Array, Complex, Mask, require_finite

VALUE, SLOPE, ERROR, SLOPE_ERROR = range(4)

TERMS = 16
NODES = chebyshev.chebpts1(TERMS)
TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(NODES, TERMS - 1))
TO_POWERS: Array = np.column_stack(
    [np.pad(Chebyshev.basis(k, [0, 1]).convert(kind=Polynomial).coef, (0, TERMS - 1 - k)) for k in range(TERMS)]
)

_PIECES = 16  # to a panel
_TO_PIECES = TO_CHEBYSHEV @ chebyshev.chebvander((2 * np.arange(_PIECES)[:, None] + 1 + NODES) / _PIECES - 1, TERMS - 1)
_FEW = 12  # breaks
_OVERHANG = 1e-9  # of a panel at an end; so little beyond it, a polynomial is as good as within
_LEBESGUE = 3.0  # how much interpolation at 16 Chebyshev points can amplify the errors of its data
_MOST_PANELS = 4000
_WORTH_A_TABLE = 400  # points
_CHUNK = 2000


class Radial(Protocol):
    """An immutable, hashable function of a radial coordinate x and the time."""

    def __hash__(self) -> int: ...

    def profile(self, x: Array, t: Array) -> Array:
        """The profile at points x, at one time or at one time per point."""

    def breaks(self, t: float) -> Array:
        """Increasing points that span the body, between which the profile is smooth and has no hidden layer."""


class Piecewise:
    """Polynomials in the form that is quickest at many points: short pieces of low degree."""

    def __init__(self, breaks: Array, series: Array, errors: Array) -> None:
        """`series` are Chebyshev's [function, panel, term]. The terms that a piece can do without join the errors."""
        # The constant goes round the transformation, which would spread its round-off over all terms.
        varying = series * (np.arange(TERMS) > 0)
        pieces = (varying @ _TO_PIECES.reshape(-1, TERMS).T).reshape(len(series), -1, TERMS)
        pieces[..., 0] += np.repeat(series[..., 0], _PIECES, axis=1)
        tails = np.cumsum(np.abs(np.pad(pieces, ((0, 0), (0, 0), (0, 1))))[..., ::-1], axis=2)[..., ::-1].max(axis=1)
        kept = max(int((tails <= np.maximum(errors[:, None] / 4, EPS * tails[:, :1])).all(axis=0).argmax()), 1)
        powers = pieces[..., :kept] @ TO_POWERS[:kept, :kept].T
        self.breaks = breaks  # of the panels
        # [function, power, piece], the highest power first, in a coordinate that runs from 0 to 1 in each piece.
        self.powers: Array = np.ascontiguousarray(powers.transpose(0, 2, 1)[:, ::-1])
        self.errors: Array = errors + tails[:, kept]  # the largest of each function

    def covers(self, x: Array) -> Mask:
        first, second, last_but_one, last = self.breaks[[0, 1, -2, -1]]
        return np.asarray((x >= first - _OVERHANG * (second - first)) & (x <= last + _OVERHANG * (last - last_but_one)))

    def __call__(self, x: Array, functions: int = 2) -> Array:
        """The values [function, …] of the first few functions."""
        inner = self.breaks[1:-1]
        # Among a few breaks, counting is several times quicker than a search whose branches cannot be predicted.
        panel = np.less_equal.outer(inner, x).sum(axis=0) if inner.size <= _FEW else np.searchsorted(inner, x, "right")
        place = (x - self.breaks[panel]) * (_PIECES / np.diff(self.breaks))[panel]
        piece = np.clip(place, 0, _PIECES - 1).astype(np.intp)
        place -= piece
        piece += _PIECES * panel
        out = self.powers[:functions, 0].take(piece, axis=1)
        for total, powers in zip(out, self.powers, strict=False):
            for power in powers[1:]:
                total *= place
                total += power.take(piece)
        return out


@lru_cache(maxsize=512)
def tabulate(radial: Radial, t: float) -> Piecewise:
    """A table of the value and the slope. Panels are halved until their Chebyshev series decay to round-off."""
    breaks = radial.breaks(t)
    left, right = breaks[:-1], breaks[1:]
    starts, found = [], []
    scale = np.zeros((2, 1))
    errors = np.zeros(2)
    while left.size:
        x = left[:, None] + (right - left)[:, None] * (NODES + 1) / 2
        data = _in_chunks(radial, x.ravel(), np.array([t])).reshape(4, *x.shape)
        require_finite(data)
        scale = np.maximum(scale, np.abs(data[:2]).max(axis=(1, 2))[:, None])
        noise = data[2:].max(axis=2) + 4 * EPS * scale
        series = data[:2] @ TO_CHEBYSHEV.T
        tail = np.abs(series[..., -3:]).max(axis=2)
        done = (tail <= noise).all(axis=0)
        if done.any():
            errors = np.maximum(errors, (_LEBESGUE * noise + 2 * tail)[:, done].max(axis=1))
            starts.append(left[done])
            found.append(series[:, done])
        middle = (left + right)[~done] / 2
        left, right = np.concatenate([left[~done], middle]), np.concatenate([middle, right[~done]])
        if left.size + sum(map(len, starts)) > _MOST_PANELS:
            raise AccuracyError("the exact solution varies too sharply to be tabulated")
    start = np.concatenate(starts)
    order = np.argsort(start)
    require_finite(series := np.concatenate(found, axis=1)[:, order])
    return Piecewise(np.append(start[order], breaks[-1]), series, errors)


def sample(radial: Radial, x: Array, t: Array, *, value_only: bool = False) -> Array:
    """The profile, from a table for each time that has enough points to pay for one.

    With `value_only`, its other rows may be missing.
    """
    if t.size == 1:
        return _at_one_time(radial, x, t, value_only)
    if x.size < _WORTH_A_TABLE:
        return radial.profile(x, t)
    times, which, counts = np.unique(t, return_inverse=True, return_counts=True)
    out = np.empty((4, x.size))
    alone = (counts[which] > 8) if times.size < 200 else (counts[which] >= _WORTH_A_TABLE)
    for k in np.unique(which[alone]):
        out[:, which == k] = _at_one_time(radial, x[which == k], times[k : k + 1])
    # In the order of time, so that the points of a chunk share their past.
    rest = np.flatnonzero(~alone)[np.argsort(which[~alone], kind="stable")]
    out[:, rest] = _in_chunks(radial, x[rest], t[rest])
    return out


def _at_one_time(radial: Radial, x: Array, t: Array, value_only: bool = False) -> Array:
    # Points on a few circles, as in a polar grid, need only their distinct radii.
    if x.size <= 20 * _WORTH_A_TABLE and np.unique(x).size < _WORTH_A_TABLE:
        return _at_distinct(radial, x, t)
    pieces = tabulate(radial, float(t[0]))
    errors = np.broadcast_to(pieces.errors[:, None], (2, x.size))
    out = pieces(x, 1) if value_only else np.concatenate([pieces(x), errors])
    if (beyond := np.flatnonzero(~pieces.covers(x))).size:
        out[:, beyond] = _at_distinct(radial, x[beyond], t)[: len(out)]
    return out


def _at_distinct(radial: Radial, x: Array, t: Array) -> Array:
    distinct, which = np.unique(x, return_inverse=True)
    if distinct.size < _WORTH_A_TABLE:
        return _remembered(radial, distinct.tobytes(), float(t[0]))[:, which]
    return _in_chunks(radial, distinct, t)[:, which]


@lru_cache(maxsize=1024)
def _remembered(radial: Radial, x: bytes, t: float) -> Array:
    """The studies of one case ask for the same few radii again and again."""
    return _in_chunks(radial, np.frombuffer(x), np.array([t]))


def _in_chunks(radial: Radial, x: Array, t: Array) -> Array:
    out = np.empty((4, x.size))
    for start in range(0, x.size, _CHUNK):
        part = slice(start, start + _CHUNK)
        out[:, part] = radial.profile(x[part], pick(t, part))
    return out


def pick(values: Complex, where: slice | Mask | NDArray[np.intp]) -> Complex:
    """The chosen rows of an array that holds one row per point, or else its one row for all."""
    return values if len(values) == 1 else values[where]


def scaled(profile: Array, factor: Array | float) -> Array:
    """A multiple of a profile, whose errors stay positive and take in the rounding of the product."""
    out = profile * factor
    out[2:] = np.abs(out[2:]) + 2 * EPS * np.abs(out[:2])
    return out


def graded_breaks(start: float, stop: float, finest: float) -> Array:
    """Points from `start` to `stop` whose spacing halves towards `stop`, down to about `finest`."""
    halvings = int(np.clip(np.ceil(np.log2((stop - start) / (finest or np.inf) + 1e-300)), 1, 60))
    return np.unique(np.concatenate([[start], stop - (stop - start) / 2.0 ** np.arange(1, halvings + 1), [stop]]))
