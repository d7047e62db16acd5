"""Why a study fails: the single mistake for which the results are a correct, converging solution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from meshes.cells import Array
from verify.diagnose.ends import other_ends
from verify.diagnose.evidence import Evidence
from verify.diagnose.knobs import Knob, knobs, slips
from verify.judge.norms import rms
from verify.judge.series import RefinementSeries

_PROBE = 1e-5  # of a large setting: linear, yet far above round-off
_NOISE = 1e-8  # of the field: the slope that its round-off can fake in such a probe
_MOST_ITERATIONS = 20
_LONGEST_STEP = 1.5  # in the logarithm of a factor
STEADY = 0.45  # the size of a constant changes at less than this order; that of a first-order error at about 1
_UNEXPLAINED = 0.01  # of the error that does not fall, besides what the extrapolation itself may leave
_BIAS = 0.6  # of the mesh error: the smooth part that it may leave on coarse meshes
_SCATTER = 1.5  # and what it may leave from point to point on rough ones
_MOST_UNEXPLAINED = 0.4  # of the error that does not fall, in any case
_DOUBT = 0.15  # of the smooth part of the mesh error: misfits that differ by less are a tie
_WIDEST_FACTOR = 1e7  # beyond any slip of units
_UNITS = (*(10.0**k for k in range(1, 13)), 6894.757, 6894757.0, 1.8)  # decades; psi, ksi; degrees Rankine


@dataclass(frozen=True)
class Mistake:
    knob: Knob
    setting: float
    misfit: float
    """What is left of the smooth part of the error at h = 0."""
    doubt: float
    """How far that can be trusted."""
    decay: float
    """The order at which the setting falls with h."""

    def allows(self, other: "Mistake") -> bool:
        """Whether the other fits about as well, or better."""
        return other.misfit <= 1.5 * self.misfit + self.doubt

    @property
    def is_telling(self) -> bool:
        """Whether its size is one that a slip gives, and chance does not: a sign, an omission, a unit."""
        factor = self.knob.factor(self.setting)
        if self.knob.switch:
            return True
        if factor is None:
            return self.knob.cause == "temperature_offset" and math.isclose(abs(self.setting), 273.15, rel_tol=2e-3)
        return (
            self.knob.cause == "value_scale"
            or abs(factor + 1) < 0.02
            or (abs(factor) < 0.02 and self.knob.kind == "linear")
        )


def fitting_mistakes(series: Sequence[RefinementSeries], evidence: Evidence) -> list[Mistake]:
    """The best fit to the same field at all these times, and any that tie with it; none if none fits."""
    first, size = series[0], max(one.measurements[-1].sizes["rms"] for one in series) or 1.0
    arguments, starts = (first.problem, first.name, [one.time for one in series], size), {}
    for knob in (*knobs(*arguments), *slips(*arguments), *other_ends(first.problem, first.name, size)):
        if (start := _start(evidence, knob, size)) is not None:
            starts[knob] = start
    if not starts:
        return []
    # Noise from point to point says nothing about a cause, so misfits count only where some cause could have acted.
    effects = np.column_stack([(effect := evidence.limit @ slope) / rms(effect) for _, _, slope in starts.values()])
    basis, strengths, _ = np.linalg.svd(effects, full_matrices=False)
    smooth = basis[:, strengths > 1e-3 * strengths[0]].T / math.sqrt(len(basis))
    found = [fit for knob, start in starts.items() if (fit := _fit(evidence, knob, *start, smooth))]
    # A load or a film that is put half a cell off acts as a constant whose error falls with h, as a time step's does.
    vanishing = [fit for fit in found if fit.decay > STEADY and fit.knob.cause != "time_step"]
    fits = [
        fit
        for fit in found
        if _is_possible(fit, first) and (fit.decay <= STEADY or all(other.allows(fit) for other in vanishing))
    ]
    if not fits:
        return []
    best = min(fits, key=lambda fit: fit.misfit)
    tied = [fit for fit in fits if best.allows(fit)]
    # Causes with the very same effect keep their order of likelihood.
    tied.sort(
        key=lambda fit: (
            not fit.is_telling,
            fit.knob.cause != "value_scale",
            max(fit.misfit, 1.05 * best.misfit + best.doubt / 10),
        )
    )
    if tied[0].knob.cause == "value_scale":
        # Beside a factor of a unit, a load or a modulus that is all but zero says nothing more.
        tied = [fit for fit in tied if fit is tied[0] or abs(fit.knob.factor(fit.setting) or 1) > 2e-4]
    return [fit for fit in tied if fit is next(other for other in tied if other.knob.cause == fit.knob.cause)]


def _start(evidence: Evidence, knob: Knob, size: float) -> tuple[float, Array, Array] | None:
    """A setting to search from, with the residual and its slope there; None if the knob has no say."""
    setting, residual = 0.0, evidence.errors
    if knob.cause in ("rotation", "film_swing"):
        # The misfit has a minimum in every period of every harmonic, and one for each sign of a swing.
        angles = np.linspace(-np.pi, np.pi, 8 * min(round(1 / knob.unit), 12) + 1)
        tried = sorted(angles, key=abs) if knob.cause == "rotation" else [0.0, -2.0]
        misfits = np.array([rms(evidence.limit @ evidence.residual(knob, trial)) for trial in tried])
        setting = float(tried[int((misfits <= misfits.min() * (1 + 1e-6)).argmax())])
    if setting or knob.kind == "reversed" or knob.switch:
        residual = evidence.residual(knob, setting)
    if not (knob.switch or rms(residual) <= rms(evidence.errors) * (0.5 if knob.kind == "reversed" else 2)):
        return None
    # A constant may sit on the edge of its range, and then can be moved one way only.
    for probe in (_PROBE * knob.unit, -_PROBE * knob.unit):
        if np.isfinite(slope := (residual - evidence.residual(knob, setting + probe)) / probe).all():
            # A weak constant counts if it is strong enough to cause the error that is seen.
            least = min(_PROBE * size, max(rms(evidence.errors) / 10, _NOISE * size))
            return (setting, residual, slope) if rms(slope) * knob.unit > least else None
    return None


def _fit(
    evidence: Evidence, knob: Knob, setting: float, residual: Array, slope: Array, smooth: Array
) -> Mistake | None:
    """Gauss–Newton with secant slopes, on the limit. `smooth` holds an orthonormal basis of all knobs' effects."""
    longest = _LONGEST_STEP * knob.unit if knob.kind in ("ratio", "reversed") else np.inf
    for _ in range(_MOST_ITERATIONS):
        left, effect = evidence.limit @ residual, evidence.limit @ slope
        step = float(np.clip(effect @ left / (effect @ effect or 1), -longest, longest))
        if abs(step) * rms(effect) <= 0.01 * rms(left) or abs(step) < 1e-12 * knob.unit:
            break
        if rms(evidence.limit @ (trial := evidence.residual(knob, setting + step))) <= 2 * rms(left):
            setting, slope, residual = setting + step, (residual - trial) / step, trial
        else:
            longest = abs(step) / 3
    left, whole, mesh_error = (
        evidence.limit @ residual,
        rms(evidence.limit @ evidence.errors),
        evidence.correction @ residual,
    )
    misfit, spare = float(np.linalg.norm(smooth @ left)), _UNEXPLAINED * whole + evidence.floor
    if not (
        misfit <= spare + _BIAS * rms(mesh_error)
        and rms(left) <= min(spare + _SCATTER * rms(mesh_error), _MOST_UNEXPLAINED * whole)
    ):
        return None
    explained = evidence.earlier @ (evidence.errors - residual)
    decay = evidence.decay(float(explained @ (evidence.earlier @ evidence.errors)), float(explained @ explained))
    doubt = (
        _DOUBT * float(np.linalg.norm(smooth @ mesh_error))
        + evidence.floor / 3
        + 1e-4 * rms(evidence.limit @ slope) * min(abs(setting), 1e3 * knob.unit)
    )
    return Mistake(knob, setting, misfit, doubt, decay)


def _is_possible(fit: Mistake, series: RefinementSeries) -> bool:
    cause, factor = fit.knob.cause, fit.knob.factor(fit.setting)
    if cause == "time_step":
        return -STEADY < fit.decay < series.expected - STEADY
    if abs(fit.decay) > STEADY:
        return False
    if fit.knob.switch and fit.knob.given is None:
        return abs(fit.setting) < _UNEXPLAINED
    if factor is None:
        return True
    if cause == "value_scale":
        return any(
            abs(math.log(abs(factor) or 1e-300) - way * math.log(unit)) < 0.05 for unit in _UNITS for way in (1, -1)
        )
    if fit.knob.kind == "reversed":
        return abs(factor + 1) < 0.05
    if cause.endswith("radius") and not cause.startswith("hub"):
        return _wall_could_move(series, cause, factor)
    return fit.knob.kind == "linear" or 1 / _WIDEST_FACTOR < factor < _WIDEST_FACTOR


def _wall_could_move(series: RefinementSeries, cause: str, factor: float) -> bool:
    """The points themselves show where a wall is, to within the distance of the nearest."""
    domain, wall = series.problem.domain, "inner" if cause.startswith("inner") else "outer"
    if cause.startswith("rings") and not cause.startswith(f"rings[{len(domain.interfaces) - 1}]"):
        return True
    finest = series.fields[-1]
    gap = 0.0 if finest.traits.has_cells else float(np.abs(domain.depths(finest.points)[wall]).min())
    return abs(factor - 1) * domain.walls[wall].place <= gap / 4 + domain.slack
