"""Functions of the radius alone, evaluated directly at a few points and from a table at many.

A profile is an array of four rows: value, slope, and a bound on the error of each.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Protocol

import numpy as np
import scipy
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from analytic.numerics import EPS, AccuracyError, Array, Mask, require_finite
from analytic.numerics.piecewise import NODES, TERMS, TO_CHEBYSHEV, TO_POWERS, Piecewise

VALUE, SLOPE, ERROR, SLOPE_ERROR = range(4)

_INTEGRALS = chebyshev.chebval(np.append(NODES, 1), chebyshev.chebint(TO_CHEBYSHEV, lbnd=-1)).T
_LEBESGUE = 3.0  # how much interpolation at 16 Chebyshev points can amplify the errors of its data
_MOST_PANELS = 4000
_WORTH_A_TABLE = 400
_CHUNK = 2000
_SERIES_TOLERANCE = 1e-12


class Radial(Protocol):
    """An immutable, hashable function of a radial coordinate x and the time."""

    def __hash__(self) -> int: ...

    def profile(self, x: Array, t: Array) -> Array:
        """The profile at points x, at one time or at one time per point."""

    def breaks(self, t: float) -> Array:
        """Increasing points that span the body, between which the profile is smooth and has no hidden layer."""


@lru_cache(maxsize=512)
def tabulate(radial: Radial, t: float) -> Piecewise:
    """The value and the slope. Panels are halved until the Chebyshev coefficients of each have decayed to round-off."""
    breaks = radial.breaks(t)
    left, right = breaks[:-1], breaks[1:]
    starts, found = [], []
    scale, errors = np.zeros((2, 1)), np.zeros(2)
    while left.size:
        width = right - left
        x = left[:, None] + width[:, None] * (NODES + 1) / 2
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
    return Piecewise.of(np.append(start[order], breaks[-1]), series, errors)


def panel_nodes(breaks: Array) -> Array:
    """[panel, node]."""
    return np.asarray(breaks[:-1, None] + np.diff(breaks)[:, None] * (NODES + 1) / 2)


def interpolant(breaks: Array, values: Array) -> "scipy.interpolate.PPoly":
    """From values [column, panel, node] at the `panel_nodes`."""
    powers = values @ TO_CHEBYSHEV.T @ TO_POWERS.T / np.diff(breaks)[:, None] ** np.arange(TERMS)
    return scipy.interpolate.PPoly(np.ascontiguousarray(powers.T[::-1]), breaks)


def running_integrals(breaks: Array, values: Array) -> tuple[Array, Array]:
    """Of values [panel, node]: from the start of each panel to each of its nodes, and to its end."""
    integrals = values @ _INTEGRALS.T * np.diff(breaks)[:, None] / 2
    return integrals[:, :-1], integrals[:, -1]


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


def pick(values: Array, where: slice | Mask | NDArray[np.intp]) -> Array:
    """The chosen entries of an array that holds one value per point, or else its one value for all."""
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


def with_fallback(series: Array, scale: Array, inversion: Callable[[Mask], Array]) -> Array:
    """The series where its errors are small against `scale` (value and slope), and the inversion elsewhere."""
    poor = np.asarray(~(series[2:] <= _SERIES_TOLERANCE * scale).all(axis=0))
    if poor.any():
        series[:, poor] = inversion(poor)
    return series
