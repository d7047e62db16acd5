"""The disc by inversion of its Laplace transform.

Lengths are in units of the rim's radius, and x = r − 1 ≤ 0. In a ring of exponent e the transform is
r^ν (A·I + B·K)(r√s), of order |ν| with ν = −e/2. Only the admittance Y = r U'/U is carried from ring to ring.
"""

from dataclasses import dataclass

import numpy as np

from analytic._bessel import Modified
from analytic._body import Array, Complex
from analytic._laplace import contour, invert
from analytic._profile import VALUE, graded_breaks, pick


@dataclass(frozen=True)
class Zone:
    """A ring from x = `start` to `stop`."""

    start: float
    stop: float
    nu: float
    step: float


@dataclass(frozen=True)
class Heating:
    """(T − T_initial)/(T_fluid − T_initial), as a function of x and of the time in the user's unit."""

    zones: tuple[Zone, ...]
    biot: float
    fourier_rate: float

    @property
    def edges(self) -> Array:
        return np.array([*(zone.start for zone in self.zones), 0.0])

    def zone_of(self, x: Array) -> np.ndarray:
        """0 in the hub, and k in ring k. An edge belongs to the ring outside it."""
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
            s, weights = contour(self.fourier_rate * pick(t, moving))
            out[:, moving] = invert(weights / s, *self._transfer(x[moving], np.sqrt(s)))
        return out

    def _transfer(self, x: Array, p: Complex) -> tuple[Complex, Complex, Array, Array]:
        where, r = self.zone_of(x), np.maximum(1 + x[:, None], 1e-100)
        value, admittance = np.zeros((2, x.size, p.shape[1]), complex)
        # The hub. Throughout, `value` is relative to that at the outermost edge reached so far.
        here, hub = where == 0, self.edges[0]
        edge, inside = Modified.at(0, p * (1 + hub)), Modified.at(0, _rows(p, here) * r[here])
        gap = _rows(p, here) * (x[here, None] - hub)
        value[here], admittance[here] = inside.i_over(Modified.at(0, _rows(p, here) * (1 + hub)), gap), inside.i_slope
        at_edge, rounding = edge.i_slope, np.full(p.shape, 16.0)
        for number, zone in enumerate(self.zones, start=1):
            here, entering = where == number, at_edge / zone.step
            (at_start, _, _), (at_stop, at_edge, cancellation) = (
                _in_ring(zone, p, entering, end) for end in (zone.start, zone.stop)
            )
            inner, admittance[here], _ = _in_ring(zone, _rows(p, here), _rows(entering, here), x[here, None])
            value *= at_start / at_stop
            value[here] = inner / _rows(at_stop, here)
            rounding += (12 + 4 * abs(zone.nu)) * cancellation
        rim = 1 / (1 + at_edge / self.biot)
        value *= rim
        slope = value * admittance / r
        size = rounding * (np.abs(rim) + np.abs(value))
        return value, slope, size + np.abs(slope * x[:, None]), size * (np.abs(at_edge) + np.abs(admittance / r))


def _rows(values: Complex, where: np.ndarray) -> Complex:
    return values if len(values) == 1 else values[where]


def _in_ring(zone: Zone, p: Complex, entering: Complex, x: Array | float) -> tuple[Complex, Complex, Array]:
    """The transform up to a factor, its admittance, and the cancellation in the two."""
    nu = zone.nu
    first, here, last = (Modified.at(abs(nu), p * (1 + at)) for at in (zone.start, x, zone.stop))

    def admittances(at: Modified) -> tuple[Complex, Complex]:
        """Those of r^ν I and r^ν K, in forms that keep their digits when they are small."""
        return nu + abs(nu) + at.z * at.i_next, nu - abs(nu) - at.z * at.k_previous

    (rising, falling), (rising_here, falling_here) = admittances(first), admittances(here)
    reflection = first.i_over(last, p * (zone.start - zone.stop)) * here.k_over(first, p * (x - zone.start))
    direct, echo = (entering - falling) * here.i_over(last, p * (x - zone.stop)), (rising - entering) * reflection
    total, flows = direct + echo, (direct * rising_here, echo * falling_here)
    cancellation = (np.abs(direct) + np.abs(echo)) / np.abs(total) + (np.abs(flows[0]) + np.abs(flows[1])) / np.abs(
        flows[0] + flows[1]
    )
    return ((1 + x) / (1 + zone.stop)) ** nu * total, (flows[0] + flows[1]) / total, cancellation / 2
