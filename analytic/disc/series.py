"""The disc as an eigenfunction series, 1 − Σ c X(r) exp(−μ²Fo), with X = r^ν Z_|ν|(μr) in a ring."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from analytic.disc.laplace import DiscTransform
from analytic.numerics import DECAYED, AccuracyError, Array
from analytic.numerics.bessel import phase
from analytic.numerics.roots import bracketed_roots

_MOST_TERMS = 20_000


class _Piece(NamedTuple):
    """X = (r/`start`)^ν (a J + b Y)(μr) from `start` to `stop`; `thickness` is that at `start`."""

    start: float
    stop: float
    nu: float
    thickness: float
    mu: Array
    a: Array
    b: Array

    def at(self, r: Array | float) -> tuple[Array, Array]:
        """X and rX'."""
        if self.start == 0:
            return special.j0(self.mu * r), -self.mu * r * special.j1(self.mu * r)
        j, y, dj, dy = _solutions(self.nu, self.mu * r)
        growth = (r / self.start) ** self.nu
        return growth * (self.a * j + self.b * y), growth * (self.a * dj + self.b * dy)

    def weight(self, r: float) -> float:
        return self.thickness * (r / self.start) ** (-2 * self.nu) if self.start else self.thickness

    def turned(self) -> Array:
        """The phase by which the Bessel functions advance across the piece."""
        order, arguments = abs(self.nu), (self.mu * self.stop, self.mu * max(self.start, 1e-300))
        stop, start = (phase(order, z, special.jv(order, z), special.yv(order, z)) for z in arguments)
        return np.maximum(stop - start, 0)


def _solutions(nu: float, z: Array) -> tuple[Array, Array, Array, Array]:
    """J and Y of order |ν|, and z^(1 − ν) times the derivatives of z^ν J and z^ν Y."""
    order, sign = abs(nu), 1 if nu > 0 else -1
    j, y = special.jv, special.yv
    return j(order, z), y(order, z), sign * z * j(order - sign, z), sign * z * y(order - sign, z)


def _pieces(transform: DiscTransform, mu: Array) -> Iterator[_Piece]:
    """The solution that is 1 at the centre, from there outwards."""
    piece = _Piece(0.0, 1 + transform.edges[0], 0.0, 1.0, mu, mu, mu)
    yield piece
    for zone in transform.zones:
        start = piece.stop
        (value, flow), (j, y, dj, dy) = piece.at(start), _solutions(zone.nu, mu * start)
        flow = flow / zone.step
        a, b = np.pi / 2 * (value * dy - flow * y), np.pi / 2 * (flow * j - value * dj)
        piece = _Piece(start, 1 + zone.stop, zone.nu, piece.weight(start) * zone.step, mu, a, b)
        yield piece


def _excess_phase(transform: DiscTransform, mu: Array, index: Array) -> Array:
    """Prüfer's angle at the rim, less that of the mode with `index` zeros. It rises with μ, however close the roots."""
    zeros = np.zeros_like(mu)
    for piece in _pieces(transform, mu):
        # Each half turn of the phase holds one zero, and the sign at the end tells whether the rest holds another.
        value, flow = piece.at(piece.stop)
        zeros += np.floor(piece.turned() / np.pi)
        zeros += (value < 0) != (zeros % 2 == 1)
    sign = (-1.0) ** zeros
    return np.asarray(np.pi * (zeros - index) + (np.arctan2(-sign * flow, sign * value) - np.arctan(transform.biot)))


def roots(transform: DiscTransform, count: int) -> Array:
    index = np.arange(int(transform.biot == 0), count, dtype=float)
    # Each piece can shift the phase by less than two half turns, and each ring's order delays it further.
    highest = np.pi * (index + 3 + sum(2 + abs(zone.nu) for zone in transform.zones))
    lowest = np.ones(1)
    with np.errstate(all="ignore"):
        while _excess_phase(transform, lowest, index[:1] if index.size else lowest)[0] > 0 and lowest[0] > 1e-150:
            lowest /= 4
    found = bracketed_roots(lambda mu: _excess_phase(transform, mu, index), lowest, highest)
    return np.concatenate([np.zeros(count - index.size), found])


def terms_needed(transform: DiscTransform, t: Array) -> int:
    earliest = transform.fourier_rate * np.min(t, initial=np.inf, where=t > 0)
    terms = np.sqrt(DECAYED / earliest) / np.pi + 2 * len(transform.zones) + 3
    if terms > _MOST_TERMS:
        raise AccuracyError("the series needs too many terms here; use method='auto'")
    return int(terms)


def total(transform: DiscTransform, x: Array, t: Array, terms: int) -> Array:
    """The sum of the first `terms` modes."""
    if transform.biot == 0:
        return np.zeros_like(x)
    mu = roots(transform, terms)
    where, modes, norm = transform.zone_of(x), np.empty((x.size, terms)), np.zeros(terms)
    for number, piece in enumerate(_pieces(transform, mu)):
        modes[where == number] = piece.at(1 + x[where == number, None])[0]
        for r, sign in ((piece.start, -1), (piece.stop, 1)):
            # Lommel's integral of μ² r H X².
            value, flow = piece.at(r)
            norm += sign * piece.weight(r) * (flow**2 - 2 * piece.nu * value * flow + (mu * r * value) ** 2) / 2
    amplitude = -piece.weight(1.0) * flow / norm
    summed = 1 - (modes * amplitude * np.exp(-(mu**2) * transform.fourier_rate * t[:, None])).sum(axis=1)
    return np.where(t > 0, summed, 0)
