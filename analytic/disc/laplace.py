"""The disc by inversion of its Laplace transform.

Lengths are in units of the rim's radius, and x = r − 1 ≤ 0. In a ring of exponent e the transform is
r^ν (A·I + B·K)(r√s), of order |ν| with ν = −e/2. Only the admittance Y = r U'/U is carried from ring to ring.
"""

from dataclasses import dataclass

import numpy as np

from analytic.numerics import Array, Complex
from analytic.numerics.bessel import BesselLayer, Modified
from analytic.numerics.laplace import Transfer, step_response
from analytic.numerics.profile import VALUE, graded_breaks, pick


@dataclass(frozen=True)
class Zone:
    """A ring from x = `start` to `stop`."""

    start: float
    stop: float
    nu: float
    step: float

    def layer(self, p: Complex) -> BesselLayer:
        return BesselLayer(abs(self.nu), p, 1 + self.start, self.start, self.stop, self.nu)


@dataclass(frozen=True)
class DiscTransform:
    """(T − T_initial)/(T_fluid − T_initial), as a function of x and of the time in the user's unit."""

    zones: tuple[Zone, ...]
    biot: float
    fourier_rate: float

    @property
    def edges(self) -> Array:
        return np.array([*(zone.start for zone in self.zones), 0.0])

    def zone_of(self, x: Array) -> np.ndarray:
        """The zone is 0 in the hub, and k in ring k. An edge belongs to the ring outside it."""
        return np.searchsorted(self.edges[:-1], x, "right")

    def breaks(self, t: float) -> Array:
        graded = graded_breaks(-1.0, 0.0, 2 * np.sqrt(self.fourier_rate * t))
        apart = np.abs(graded[:, None] - self.edges).min(axis=1) > 1e-6 * np.abs(graded)
        return np.union1d(graded[apart], [-1.0, *self.edges])

    def profile(self, x: Array, t: Array) -> Array:
        out = np.zeros((4, x.size))
        out[VALUE] = np.isinf(t)
        moving = np.broadcast_to((t > 0) & np.isfinite(t) & (self.biot > 0), x.shape)
        if moving.any():
            fourier = self.fourier_rate * pick(t, moving)
            out[:, moving] = step_response(lambda s: self._transfer(x[moving], np.sqrt(s)), fourier, 0 * fourier)
        return out

    def _transfer(self, x: Array, p: Complex) -> Transfer:
        where = self.zone_of(x)
        r = np.maximum(1 + x[:, None], 1e-100)
        value, turn = np.zeros((2, x.size, p.shape[1]), complex)
        # The hub. Throughout, `value` and `turn`, which is r times its slope, are relative
        # to the value at the outermost edge reached so far.
        here = where == 0
        hub = self.edges[0]
        inside, edge = Modified(0, pick(p, here) * r[here]), Modified(0, pick(p, here) * (1 + hub))
        value[here] = inside.i_over(edge, pick(p, here) * (x[here, None] - hub))
        turn[here] = value[here] * inside.slopes(0)[0]
        at_edge = Modified(0, p * (1 + hub)).slopes(0)[0]
        rounding = np.full(p.shape, 16.0)
        for number, zone in enumerate(self.zones, start=1):
            here = where == number
            entering = at_edge / zone.step
            ring = zone.layer(p)
            (start, _), (stop, stop_size) = (ring.carry(1.0, entering, end) for end in (zone.start, zone.stop))
            (inner, flow), _ = zone.layer(pick(p, here)).carry(1.0, pick(entering, here), x[here, None])
            value, turn = value * (start[0] / stop[0]), turn * (start[0] / stop[0])
            value[here], turn[here] = inner / pick(stop[0], here), flow / pick(stop[0], here)
            at_edge = stop[1] / stop[0]
            rounding += (12 + 4 * abs(zone.nu)) * (stop_size / np.abs(stop)).mean(axis=0)
        rim = 1 / (1 + at_edge / self.biot)
        value, slope = value * rim, turn * rim / r
        size = rounding * (np.abs(rim) + np.abs(value))
        return value, slope, size + np.abs(slope * x[:, None]), size * np.abs(at_edge) + 2 * rounding * np.abs(slope)
