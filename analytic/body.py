"""What every exact solution shares: one call signature, checked arguments and an error estimate."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from itertools import zip_longest
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytic.constants import StrictModel
from analytic.numerics import EPS, Array, require_finite

_CHUNK = 2**15  # points at a time, so that the working arrays stay in cache


class Estimate(NamedTuple):
    """A value, and a bound that its true error does not exceed."""

    value: Array
    error: Array


class Rise(NamedTuple):
    """The temperature above the body's datum, kept apart from it so that a small rise keeps its digits."""

    value: Array
    error: Array
    radial: Array  # ∂T/∂r
    tangential: Array  # (1/r) ∂T/∂φ


class Body(StrictModel):
    """A round body with an exact temperature field. All arguments broadcast; `t = inf` is the steady state."""

    _methods: ClassVar[tuple[str, ...]] = ()

    @property
    @abstractmethod
    def radii(self) -> tuple[float, float]:
        """The least and the greatest radius in the body."""

    @property
    @abstractmethod
    def datum(self) -> float:
        """The temperature from which the rise is counted."""

    @property
    def _round(self) -> bool:
        """Whether r is a distance, and so never negative."""
        return True

    @abstractmethod
    def _rise(self, r: Array, phi: Array, t: Array, method: str) -> Rise:
        """The field at flat arrays of points, at one time or at one time per point."""

    def _value(self, r: Array, phi: Array, t: Array) -> Array:
        """The rise without its error and its gradient, for a body that can save time so."""
        return self._rise(r, phi, t, "auto").value

    def temperature(self, r: ArrayLike, phi: ArrayLike = 0.0, t: ArrayLike = np.inf) -> Array:
        """The temperature at radius r, angle phi and time t."""
        rise: Array = _in_chunks(lambda *at: [self._value(*at)], 1, self.inside(r), phi, t)[0]
        return self.datum + rise

    def estimate(self, r: ArrayLike, phi: ArrayLike = 0.0, t: ArrayLike = np.inf, *, method: str = "auto") -> Estimate:
        """The temperature with its error. `method` forces one route where there are two."""
        inside = self.inside(r)
        rise = self.continued(inside, phi, t, method)
        value = self.datum + rise.value
        moved = 2 * np.abs(rise.radial * (inside - np.asarray(r)))
        return Estimate(value, rise.error + moved + EPS * np.abs(value))

    def gradient(self, r: ArrayLike, phi: ArrayLike = 0.0, t: ArrayLike = np.inf) -> tuple[Array, Array]:
        """∂T/∂r and (1/r) ∂T/∂φ. The heat flux is −conductivity times these."""
        rise = self.continued(self.inside(r), phi, t)
        return rise.radial, rise.tangential

    def continued(self, r: ArrayLike, phi: ArrayLike, t: ArrayLike, method: str = "auto") -> Rise:
        """The field, continued analytically to points just beyond a wall, where straight-sided cells put them."""
        if method not in ("auto", *self._methods):
            raise ValueError(f"method must be one of {', '.join(['auto', *self._methods])}; not {method!r}")
        return Rise(*_in_chunks(partial(self._rise, method=method), 4, r, phi, t))

    def inside(self, r: ArrayLike, name: str = "r") -> Array:
        """Radii in the body; one that is off a wall by rounding is put on it."""
        radii = np.asarray(r, float)
        inner, outer = self.radii
        slack = rounding_slack(max(outer, -inner), outer - inner)
        outside = ~((radii >= (max(inner - slack, 0) if self._round else inner - slack)) & (radii <= outer + slack))
        if outside.any():
            body = f"{inner:g} ≤ {name} ≤ {outer:g}"
            raise ValueError(f"{name} = {radii[outside].flat[0]:.9g} is outside the body, {body}")
        return np.asarray(np.clip(radii, inner, outer))


def _in_chunks(
    field: Callable[[Array, Array, Array], Sequence[Array]], rows: int, r: ArrayLike, phi: ArrayLike, t: ArrayLike
) -> Array:
    """The values [row, …] of a field that takes flat arrays, for arguments that broadcast."""
    radii, angles, times = np.asarray(r, float), np.asarray(phi, float), checked_times(t)
    if not np.isfinite(angles).all():
        raise ValueError("phi must be finite")
    shape = np.broadcast_shapes(radii.shape, angles.shape, times.shape)
    if 0 in shape:
        return np.zeros((rows, *shape))
    times = times.ravel() if times.size == 1 else np.broadcast_to(times, shape).ravel()
    radii, angles = np.broadcast_to(radii, shape).ravel(), np.broadcast_to(angles, shape).ravel()
    out = np.empty((rows, radii.size))
    for some in _chunks(radii.size, times):
        with np.errstate(all="ignore"):
            found = field(radii[some], angles[some], times if times.size == 1 else times[some])
        for row, values in zip(out, found, strict=True):
            row[some] = values
    require_finite(out)
    return out.reshape(rows, *shape)


def _chunks(count: int, times: Array) -> Sequence[slice | NDArray[np.intp]]:
    """With several times, chunks are smaller and in the order of time, so that harmonics can share a load's past."""
    if times.size == 1:
        return [slice(start, start + _CHUNK) for start in range(0, count, _CHUNK)]
    return np.array_split(np.argsort(times, kind="stable"), 4 * count // _CHUNK + 1)


def rounding_slack(reach: float, thickness: float) -> float:
    """How far a point may miss a wall and count as on it: as far as five printed digits do, but little of the wall."""
    return min(5e-5 * reach, 0.01 * thickness)


def checked_times(t: ArrayLike) -> Array:
    times = np.asarray(t, float)
    if not (times >= 0).all():
        raise ValueError(f"t must be zero or positive, not {times[~(times >= 0)].flat[0]:g}")
    return times


def flux_harmonics(flux_cos: Sequence[float], flux_sin: Sequence[float]) -> list[tuple[int, float, float]]:
    """(n, qₙ, sₙ) for each harmonic that is not zero."""
    if flux_sin and flux_sin[0] != 0:
        raise ValueError("flux_sin[0] multiplies sin 0φ and must be zero; the amplitude of sin φ is entry 1")
    pairs = zip_longest(flux_cos, flux_sin, fillvalue=0.0)
    return [(n, cos, sin) for n, (cos, sin) in enumerate(pairs) if cos or sin]
