"""Duhamel's integral for a load that is linear between the (t, f) of a history."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from analytic.numerics import Array


def rises(history: tuple[tuple[float, float], ...], t: Array) -> Iterator[tuple[Array, Array, Array]]:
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
