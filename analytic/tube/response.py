"""One harmonic of the tube under a flux history: Duhamel's integral, each piece by the route that suits it."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from analytic.numerics import AccuracyError, Array
from analytic.numerics.history import rises
from analytic.numerics.laplace import step_response
from analytic.numerics.profile import graded_breaks, pick, scaled, with_fallback
from analytic.tube import laplace, series
from analytic.tube.series import Harmonic

_QUICK_TERMS = 64
_MOST_TERMS = 2**16


@dataclass(frozen=True)
class Response:
    """The temperature in units of qb/k, as a function of x = (r − b)/a and of the time in the user's unit."""

    harmonic: Harmonic
    history: tuple[tuple[float, float], ...]
    fourier_rate: float  # κ/a²
    method: str = "auto"

    def breaks(self, t: float) -> Array:
        youngest = min((t - start for start, _ in self.history if start < t), default=np.inf)
        layer = min(np.sqrt(self.fourier_rate * youngest), self.harmonic.ratio / (self.harmonic.n + 1))
        return graded_breaks(-self.harmonic.wall, 0.0, 2 * layer)

    def profile(self, x: Array, t: Array) -> Array:
        out = np.zeros((4, x.size))
        for change, elapsed, span in rises(self.history, t):
            where = np.broadcast_to((change != 0) & (elapsed + span > 0) & np.isfinite(t), x.shape)
            if where.any():
                times = (self.fourier_rate * pick(part, where) for part in (elapsed, span))
                out[:, where] += scaled(self._mean(x[where], *times), pick(change, where))
        settled = np.broadcast_to(np.isinf(t), x.shape)
        out[:, settled] = scaled(series.steady(self.harmonic, x[settled]), self.history[-1][1])
        return out

    def _mean(self, x: Array, elapsed: Array, span: Array) -> Array:
        """The step response, averaged over `elapsed` ≤ Fo ≤ `elapsed` + `span`."""
        harmonic = self.harmonic
        needed = series.terms_needed(harmonic, np.where(elapsed > 0, elapsed, span))
        if self.method == "series":
            if harmonic.insulated_mean or needed.max() > _MOST_TERMS:
                raise AccuracyError("the series has no steady part or too many terms here; use method='auto'")
            return self._series(x, elapsed, span, int(needed.max()))
        quick = needed <= _QUICK_TERMS
        if self.method == "laplace" or harmonic.insulated_mean or not quick.any():
            return self._inverted(x, elapsed, span)
        count = int(needed[quick].max())
        try:
            summed = self._series(x, elapsed, span, count)
            at_wall = self._series(np.zeros(elapsed.size), elapsed, span, count)
        except (AccuracyError, np.linalg.LinAlgError):
            return self._inverted(x, elapsed, span)
        scale = np.where(quick, np.abs(at_wall[:2]), np.nan)
        return with_fallback(summed, scale, lambda poor: self._inverted(x[poor], pick(elapsed, poor), pick(span, poor)))

    def _inverted(self, x: Array, elapsed: Array, span: Array) -> Array:
        return step_response(partial(laplace.transfer, self.harmonic, x[:, None]), elapsed, span)

    def _series(self, x: Array, elapsed: Array, span: Array, count: int) -> Array:
        harmonic, ramp = self.harmonic, elapsed == 0
        decaying = series.transient(harmonic, x, elapsed, span, count)
        if ramp.any():
            # Over a span that starts at zero the mean converges only algebraically, so its limit is taken out.
            rest = series.lag(harmonic, x) + series.transient(harmonic, x, span, np.zeros_like(span), count, power=1)
            decaying = np.where(ramp, scaled(rest, -1 / span), decaying)
        return series.steady(harmonic, x) + decaying
