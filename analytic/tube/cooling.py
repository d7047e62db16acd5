"""A tube that starts one degree above its fluid, with no flux: what a wrong initial temperature adds to the field."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from analytic.numerics import Array, Complex
from analytic.numerics.bessel import BesselLayer
from analytic.numerics.laplace import Transfer, step_response
from analytic.numerics.profile import VALUE, graded_breaks, pick
from analytic.tube.series import Harmonic


@dataclass(frozen=True)
class FluidStep:
    """The response to a unit step in the fluid's temperature, as a function of x = (r − b)/a and the user's time."""

    harmonic: Harmonic
    fourier_rate: float

    def breaks(self, t: float) -> Array:
        wall = self.harmonic.wall
        return np.sort(-wall - graded_breaks(-wall, 0.0, 2 * np.sqrt(self.fourier_rate * t)))

    def profile(self, x: Array, t: Array) -> Array:
        out = np.zeros((4, x.size))
        out[VALUE] = np.isinf(t)
        if (moving := np.broadcast_to((t > 0) & np.isfinite(t), x.shape)).any():
            fourier = self.fourier_rate * pick(t, moving)
            out[:, moving] = step_response(partial(self._transfer, x[moving, None]), fourier, 0 * fourier)
        return out

    def _transfer(self, x: Array, s: Complex) -> Transfer:
        layer, (u, du) = BesselLayer(0, np.sqrt(s), 1.0, -self.harmonic.wall, 0.0), self.harmonic.robin
        rising, falling = layer.waves(0.0)

        def insulated_outside(at: Array | float) -> Complex:
            i, k = layer.waves(at)
            return np.asarray(k - i * falling[1] / rising[1])

        (value, flow), (at_wall, flow_at_wall) = insulated_outside(x), insulated_outside(-self.harmonic.wall)
        gain, size = du / (du * at_wall - u * flow_at_wall), np.full(s.shape, 100 * (1 + 1 / self.harmonic.wall))
        return gain * value, gain * flow / layer.radius(x), size, size * (1 + np.abs(gain * flow_at_wall))
