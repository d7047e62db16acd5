"""Why a study fails: the single mistake for which the results are a correct, converging solution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from meshes.cells import Array
from verify.diagnose.ends import other_ends
from verify.diagnose.evidence import Evidence
from verify.diagnose.knobs import Knob, knobs, slips
from verify.judge.norms import rms
from verify.judge.series import RefinementSeries

# The search for a setting.
_PROBE = 1e-5  # of a large setting: linear, yet far above round-off
_STRONG = 1e-5  # of the field: a knob whose large setting moves it by more is always tried
_WEAK = 0.1  # of the error: and a weaker one, if it is strong enough to cause what is seen
_NOISE = 1e-8  # of the field: the slope that its round-off can fake in a probe
_SAME_MISFIT = 1e-6  # relative; starts that a symmetry makes equal differ by round-off alone
_MOST_GROWTH = 2  # of the error, at a start or in a step; more shows that the search has gone astray
_LEFT_BY_SIGN = 0.5  # of the error; a wrong sign is far from the case, so it must explain much at once
_MOST_ITERATIONS = 20  # enough for the longest steps to reach the widest factor, and settle there
_LONGEST_STEP = 1.5  # in the logarithm of a factor
_RETREAT = 3  # a step that went astray is tried again, so many times shorter
_LEAST_GAIN = 0.01  # of the error that is left; a step that would move it by less is not worth a solution
_SHORTEST_STEP = 1e-12  # of a large setting: round-off
_INDEPENDENT = 1e-3  # of the strongest blend of the knobs' effects; a weaker one is the error of their probes
# Whether it explains the error.
_UNEXPLAINED = 0.01  # of the error that does not fall, besides what the extrapolation itself may leave
_BIAS = 0.6  # of the mesh error: the smooth part that it may leave on coarse meshes
_SCATTER = 1.5  # and what it may leave from point to point on rough ones
_MOST_UNEXPLAINED = 0.4  # of the error that does not fall, in any case
# Whether it is possible, and whether it looks like a slip.
STEADY = 0.45  # the size of a constant changes at less than this order; that of a first-order error at about 1
_WIDEST_FACTOR = 1e7  # beyond any slip of units
_UNITS = (*(10.0**k for k in range(1, 13)), 6894.757, 6894757.0, 1.8)  # decades; psi, ksi; degrees Rankine
_ROUGHLY = 0.05  # relative; a factor that is further from a unit, or from −1, is neither a unit nor a sign
_CLOSELY = 0.02  # a factor this near to −1 or 0 is hardly there by chance
_ZERO_CELSIUS, _NEAR_CELSIUS = 273.15, 2e-3  # in kelvin; and a share of that which lets 273 count too
_WALL_PLAY = 0.25  # of the distance to the nearest point; a wall that had moved further would have shown
# Which fits tie.
_TIE = 1.5  # misfits within this factor, and the doubt of the better one, are a tie
_DOUBT = 0.15  # of the smooth part of the mesh error, which the extrapolation takes out only roughly
_FLOOR_DOUBT = 1 / 3  # of the floor, which is three times the effect of rounding
_SETTING_DOUBT = 1e-4  # of a setting's own effect, since the search stops short of the very best
_FARTHEST_SETTING = 1e3  # large settings; that doubt grows no further, or a huge setting would tie with anything
_SAME_FIT, _SAME_DOUBT = 1.05, 0.1  # as the factor and the doubt of a tie, for causes with the very same effect
_ALL_BUT_ZERO = 2e-4  # a factor on a load that shrinks the values as a far smaller unit does


@dataclass(frozen=True)
class Mistake:
    """A knob at the setting that fits the results best."""

    knob: Knob
    setting: float
    misfit: float  # what is left of the smooth part of the error at h = 0
    doubt: float  # how far that can be trusted
    decay: float  # the order at which the setting falls with h

    def allows(self, other: "Mistake") -> bool:
        """Whether the other fits about as well, or better."""
        return other.misfit <= _TIE * self.misfit + self.doubt

    def is_reversed(self) -> bool:
        factor = self.knob.factor(self.setting)
        return factor is not None and abs(factor + 1) < _CLOSELY

    def is_left_out(self) -> bool:
        return self.knob.kind == "linear" and abs(1 + self.setting) < _CLOSELY

    def is_kelvin(self) -> bool:
        is_offset = self.knob.cause == "temperature_offset"
        return is_offset and math.isclose(abs(self.setting), _ZERO_CELSIUS, rel_tol=_NEAR_CELSIUS)


class _Guess(NamedTuple):
    """A setting, the errors that are left with it, and the slope of the solution there."""

    setting: float
    residual: Array
    slope: Array


def fitting_mistakes(series: Sequence[RefinementSeries], evidence: Evidence) -> list[Mistake]:
    """The best fit to the same field at all these times, and any that tie with it; none if none fits."""
    problem, field = series[0].problem, series[0].name
    times = [one.time for one in series]
    size = max(one.measurements[-1].sizes["rms"] for one in series) or 1.0
    tried = knobs(problem, field, times, size) + slips(problem, field, times, size) + other_ends(problem, field, size)
    starts = {knob: start for knob in tried if (start := _start(evidence, knob, size))}
    if not starts:
        return []
    smooth = _smooth_basis([evidence.limit @ start.slope for start in starts.values()])
    fits = [_fit(evidence, knob, _search(evidence, knob, start), smooth) for knob, start in starts.items()]
    return _best(_credible([fit for fit in fits if fit], series[0]))


def _smooth_basis(effects: Sequence[Array]) -> Array:
    """Rows that give the root mean square of the part of an error that some blend of these effects could cause.

    Noise from point to point says nothing about a cause, so misfits count only in that part.
    """
    basis, strengths, _ = np.linalg.svd(np.column_stack([one / rms(one) for one in effects]), full_matrices=False)
    return np.asarray(basis[:, strengths > _INDEPENDENT * strengths[0]].T / math.sqrt(len(basis)))


def _start(evidence: Evidence, knob: Knob, size: float) -> _Guess | None:
    """A setting to search from; None if the knob has no say. `size` is that of the exact field."""
    setting, residual = 0.0, evidence.errors
    if knob.starts:
        misfits = np.array([rms(evidence.limit @ evidence.residual(knob, start)) for start in knob.starts])
        setting = knob.starts[np.argmax(misfits <= misfits.min() * (1 + _SAME_MISFIT))]
    if setting or knob.kind == "reversed" or knob.switch:
        residual = evidence.residual(knob, setting)
    error = rms(evidence.errors)
    if not (knob.switch or rms(residual) <= error * (_LEFT_BY_SIGN if knob.kind == "reversed" else _MOST_GROWTH)):
        return None
    least = min(_STRONG * size, max(_WEAK * error, _NOISE * size))
    # A constant may sit on the edge of its range, and then can be moved one way only.
    for probe in (_PROBE * knob.unit, -_PROBE * knob.unit):
        slope = (residual - evidence.residual(knob, setting + probe)) / probe
        if np.isfinite(slope).all():
            return _Guess(setting, residual, slope) if rms(slope) * knob.unit > least else None
    return None


def _search(evidence: Evidence, knob: Knob, guess: _Guess) -> _Guess:
    """The setting that leaves the least error at h = 0, by the method of Gauss and Newton with secant slopes."""
    longest = _LONGEST_STEP * knob.unit if knob.kind in ("ratio", "reversed") else np.inf
    for _ in range(_MOST_ITERATIONS):
        left, effect = evidence.limit @ guess.residual, evidence.limit @ guess.slope
        step = float(np.clip(effect @ left / (effect @ effect or 1), -longest, longest))
        if abs(step) * rms(effect) <= _LEAST_GAIN * rms(left) or abs(step) < _SHORTEST_STEP * knob.unit:
            break
        residual = evidence.residual(knob, guess.setting + step)
        if rms(evidence.limit @ residual) <= _MOST_GROWTH * rms(left):
            guess = _Guess(guess.setting + step, residual, (guess.residual - residual) / step)
        else:
            longest = abs(step) / _RETREAT
    return guess


def _fit(evidence: Evidence, knob: Knob, guess: _Guess, smooth: Array) -> Mistake | None:
    """The mistake, if the knob at this setting explains the error that is left at h = 0."""
    whole = rms(evidence.limit @ evidence.errors)
    left = evidence.limit @ guess.residual
    mesh_error = evidence.correction @ guess.residual
    misfit = float(np.linalg.norm(smooth @ left))
    spare = _UNEXPLAINED * whole + evidence.floor
    most_left = min(spare + _SCATTER * rms(mesh_error), _MOST_UNEXPLAINED * whole)
    if not (misfit <= spare + _BIAS * rms(mesh_error) and rms(left) <= most_left):
        return None
    # How much of this mistake the earlier extrapolation shows, against the whole of it in the later.
    explained = evidence.earlier @ (evidence.errors - guess.residual)
    decay = evidence.decay(float(explained @ (evidence.earlier @ evidence.errors)), float(explained @ explained))
    doubt = (
        _DOUBT * float(np.linalg.norm(smooth @ mesh_error))
        + _FLOOR_DOUBT * evidence.floor
        + _SETTING_DOUBT * rms(evidence.limit @ guess.slope) * min(abs(guess.setting), _FARTHEST_SETTING * knob.unit)
    )
    return Mistake(knob, guess.setting, misfit, doubt, decay)


def _credible(fits: Sequence[Mistake], series: RefinementSeries) -> list[Mistake]:
    """The fits that stay as the mesh is refined and are possible, and those of a time step that falls too slowly."""
    # A load or a film that is put half a cell off acts as a constant whose error falls with h, as a time step's does.
    vanishing = [fit for fit in fits if fit.decay > STEADY and fit.knob.cause != "time_step"]

    def is_credible(fit: Mistake) -> bool:
        if fit.knob.cause != "time_step":
            return abs(fit.decay) <= STEADY and _is_possible(fit, series)
        is_rivalled = fit.decay > STEADY and not all(other.allows(fit) for other in vanishing)
        return -STEADY < fit.decay < series.expected - STEADY and not is_rivalled

    return [fit for fit in fits if is_credible(fit)]


def _is_possible(fit: Mistake, series: RefinementSeries) -> bool:
    knob, factor = fit.knob, fit.knob.factor(fit.setting)
    if knob.switch and knob.given is None:
        return abs(fit.setting) < _UNEXPLAINED
    if factor is None:
        return True
    if knob.cause == "value_scale":
        return factor != 0 and any(abs(abs(math.log(abs(factor))) - math.log(unit)) < _ROUGHLY for unit in _UNITS)
    if knob.kind == "reversed":
        return abs(factor + 1) < _ROUGHLY
    if knob.wall:
        # The points themselves show where a wall is, to within the distance of the nearest.
        domain, finest = series.problem.domain, series.fields[-1]
        gap = 0.0 if finest.traits.has_cells else float(np.abs(domain.depths(finest.points)[knob.wall]).min())
        return abs(factor - 1) * domain.walls[knob.wall].place <= _WALL_PLAY * gap + domain.slack
    return knob.kind == "linear" or 1 / _WIDEST_FACTOR < factor < _WIDEST_FACTOR


def _best(fits: Sequence[Mistake]) -> list[Mistake]:
    """The fits that tie with the best, one for each cause, the likeliest first."""
    if not fits:
        return []
    best = min(fits, key=lambda fit: fit.misfit)

    def rank(fit: Mistake) -> tuple[bool, bool, float]:
        # A unit comes first. Then another model, a sign, an omission or kelvin, which a slip gives and chance does not.
        is_slip = fit.knob.switch or fit.is_reversed() or fit.is_left_out() or fit.is_kelvin()
        # Causes with the very same effect keep their order of likelihood.
        misfit = max(fit.misfit, _SAME_FIT * best.misfit + _SAME_DOUBT * best.doubt)
        return fit.knob.cause != "value_scale", not is_slip, misfit

    first, *others = sorted(filter(best.allows, fits), key=rank)
    if first.knob.cause == "value_scale":
        # Beside a factor of a unit, a load or a modulus that is all but zero says nothing more.
        others = [fit for fit in others if abs(fit.knob.factor(fit.setting) or 1) > _ALL_BUT_ZERO]
    by_cause: dict[str, Mistake] = {}
    for fit in (first, *others):
        by_cause.setdefault(fit.knob.cause, fit)
    return list(by_cause.values())
