"""One harmonic of the tube under a flux history: Duhamel's integral, each piece by the route that suits it."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from analytic.numerics import DECAYED, AccuracyError, Array, Mask
from analytic.numerics.history import Table, age, rises, table_response
from analytic.numerics.laplace import step_response
from analytic.numerics.profile import ERROR, VALUE, graded_breaks, pick, sample, scaled
from analytic.stress import thermal_stresses
from analytic.tube import laplace, series
from analytic.tube.series import Harmonic

_QUICK_TERMS = 64
_QUICK_ORDER = 8  # beyond this, finding the roots takes longer than the inversion
_MOST_TERMS = 2**16
_SERIES_TOLERANCE = 1e-12  # of the response at the wall; where the series is less sure, the inversion takes over


@lru_cache(maxsize=8)
def _largest(history: Table) -> float:
    return max(abs(factor) for _, factor in history)


@dataclass(frozen=True)
class HarmonicResponse:
    """The temperature in units of qb/k, as a function of x = (r − b)/a and of the time in the user's unit."""

    harmonic: Harmonic
    history: Table
    fourier_rate: float  # κ/a²
    method: str = "auto"

    def breaks(self, t: float) -> Array:
        layer = min(np.sqrt(self.fourier_rate * age(self.history, t)), self.harmonic.ratio / (self.harmonic.n + 1))
        return graded_breaks(-self.harmonic.wall, 0.0, 2 * layer)

    def has_settled(self, t: Array) -> Mask:
        """Whether every mode has decayed since the load last changed. No root is below n/ω."""
        slowest = self.fourier_rate * (self.harmonic.n / self.harmonic.ratio) ** 2
        return np.asarray(np.isinf(t) | (slowest * np.minimum(t - self.history[-1][0], 1e300) > DECAYED))

    def ceiling(self, t: Array) -> Array:
        """A bound on the response up to t: the steady one, or that of an insulated wall that gains all the heat."""
        harmonic = self.harmonic
        fourier = self.fourier_rate * t
        steady = series.steady(harmonic, np.zeros(1))[0]
        insulated = 2 * np.sqrt(fourier) / harmonic.ratio + 2 * fourier / (harmonic.wall * (2 + harmonic.wall))
        return np.asarray(np.fmin(steady, insulated) * _largest(self.history))

    def sampled(self, x: Array, t: Array, *, value_only: bool = False) -> Array:
        """The steady state has a closed form, which is quicker than any table."""
        return self._steady(x) if self.has_settled(t).all() else sample(self, x, t, value_only=value_only)

    def stresses(self, x: Array, t: Array, held: float) -> tuple[Array, Array]:
        """The amplitudes and errors of `thermal_stresses`, in units of S·qb/k."""
        if self.harmonic.n > 1 and self.has_settled(t).all():
            # A steady harmonic is its own fit, and leaves the cross-section free of stress.
            axial = np.array([[0], [0], [held], [0]])
            profile = self._steady(x)
            return -axial * profile[VALUE], axial * profile[ERROR]
        return thermal_stresses(self, self.harmonic.n, self.harmonic.ratio, x, t, held)

    def _steady(self, x: Array) -> Array:
        return scaled(series.steady(self.harmonic, x), self.history[-1][1])

    def profile(self, x: Array, t: Array) -> Array:
        out = np.empty((4, x.size))
        settled = np.broadcast_to(self.has_settled(t), x.shape)
        out[:, settled] = self._steady(x[settled])
        if not settled.all():
            out[:, ~settled] = self._moving(x[~settled], pick(t, ~settled))
        return out

    def _moving(self, x: Array, t: Array) -> Array:
        if len(self.history) > 1 and self.method != "series":
            rate = self.fourier_rate
            return table_response(lambda at, s: laplace.transfer(self.harmonic, at, s / rate), self.history, x, t)
        out = np.zeros((4, x.size))
        for change, elapsed, span in rises(self.history, t):
            where = np.broadcast_to((change != 0) & (elapsed + span > 0), x.shape)
            if where.any():
                times = (self.fourier_rate * pick(part, where) for part in (elapsed, span))
                out[:, where] += scaled(self._mean(x[where], *times), pick(change, where))
        return out

    def _mean(self, x: Array, elapsed: Array, span: Array) -> Array:
        """The step response, averaged over `elapsed` ≤ Fo ≤ `elapsed` + `span`."""
        harmonic = self.harmonic
        needed = series.terms_needed(harmonic, np.where(elapsed > 0, elapsed, span))
        if self.method == "series":
            if harmonic.insulated_mean or needed.max() > _MOST_TERMS:
                raise AccuracyError("the series has no steady part or too many terms here; use method='auto'")
            return self._series(x, elapsed, span, int(needed.max()))
        quick = (needed <= _QUICK_TERMS) & (harmonic.n <= _QUICK_ORDER)
        if self.method == "laplace" or harmonic.insulated_mean or not quick.any():
            return self._inverted(x, elapsed, span)
        count = int(needed[quick].max())
        try:
            summed = self._series(x, elapsed, span, count)
            at_wall = self._series(np.zeros(elapsed.size), elapsed, span, count)
        except (AccuracyError, np.linalg.LinAlgError):
            return self._inverted(x, elapsed, span)
        poor = ~(quick & (summed[2:] <= _SERIES_TOLERANCE * np.abs(at_wall[:2])).all(axis=0))
        if poor.any():
            summed[:, poor] = self._inverted(x[poor], pick(elapsed, poor), pick(span, poor))
        return summed

    def _inverted(self, x: Array, elapsed: Array, span: Array) -> Array:
        return step_response(partial(laplace.transfer, self.harmonic, x[:, None]), elapsed, span)

    def _series(self, x: Array, elapsed: Array, span: Array, count: int) -> Array:
        harmonic = self.harmonic
        decaying = series.transient(harmonic, x, elapsed, span, count)
        if (ramp := elapsed == 0).any():
            # Over a span that starts at zero the mean converges only algebraically, so its limit is taken out.
            rest = series.lag(harmonic, x) + series.transient(harmonic, x, span, np.zeros_like(span), count, power=1)
            decaying = np.where(ramp, scaled(rest, -1 / span), decaying)
        return series.steady(harmonic, x) + decaying
