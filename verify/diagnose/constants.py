"""Why a study fails: the single mistake for which the results are a correct, converging solution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from meshes.cells import Array
from verify.diagnose.causes import describe, is_kelvin
from verify.diagnose.knobs import Knob, knobs
from verify.judge.norms import rms
from verify.judge.series import RefinementSeries
from verify.result import Cause

_POINTS_PER_LEVEL = 2500
_LEVELS = 3
_MOST_ITERATIONS = 14


@dataclass(frozen=True)
class _Fit:
    knob: Knob
    setting: float
    misfit: float
    """What is left of the smooth part of the error, with the mesh error extrapolated out."""
    doubt: float
    """How far that extrapolation can be trusted."""


class _Evidence:
    """The errors on the three finest levels at some times, as one vector in units of each time's field."""

    def __init__(self, series: Sequence[RefinementSeries]) -> None:
        self.series, rng = series, np.random.default_rng(0)
        self.points, values, levels, scales, floors = [], [], [], [], []
        for one in series:
            fields = one.fields[-_LEVELS:]
            chosen = [rng.permutation(len(field.values))[:_POINTS_PER_LEVEL] for field in fields]
            self.points.append(np.hstack([field.points[:, k] for field, k in zip(fields, chosen, strict=True)]))
            values += [field.values[k] for field, k in zip(fields, chosen, strict=True)]
            levels += [np.full(k.size, level) for level, k in enumerate(chosen)]
            # Each time counts by how clearly it shows the mistake, which is against its coarser error.
            scales.append(np.full(self.points[-1].shape[1], one.measurements[-2].errors["rms"] or 1.0))
            floors.append(one.measurements[-1].floors["rms"] / scales[-1][0])
        self.values, self.scale, self.floor = np.concatenate(values), np.concatenate(scales), max(floors)
        self.levels = [np.flatnonzero(np.concatenate(levels) == level) for level in range(_LEVELS)]
        self.h, self.order = np.array(series[0].steps[-_LEVELS:]), series[0].expected
        exact = [one.exact(points).value for one, points in zip(series, self.points, strict=True)]
        self.errors = (self.values - np.concatenate(exact)) / self.scale

    def residual(self, knob: Knob, setting: float) -> Array:
        pairs = zip(self.series, self.points, strict=True)
        return np.asarray(
            (self.values - np.concatenate([knob.values(setting, s.name, p, s.time) for s, p in pairs])) / self.scale
        )

    def limits(self, per_level: Sequence[Array]) -> tuple[Array, Array]:
        """Richardson's limit from the two finest levels, and from the two before."""
        gains = (self.h[:-1] / self.h[1:]) ** self.order - 1
        earlier, limit = (per_level[k + 1] + (per_level[k + 1] - per_level[k]) / gains[k] for k in (0, 1))
        return limit, earlier

    def projected(self, values: Array, basis: Array) -> list[Array]:
        return [np.asarray(np.linalg.lstsq(basis[k], values[k])[0], float) for k in self.levels]

    def believe_order(self, basis: Array) -> None:
        """Lower the order of extrapolation to that at which the levels approach each other, if they do so slower."""
        changes = np.linalg.norm(np.diff(self.projected(self.errors, basis), axis=0), axis=1)
        if changes[1] > self.floor:
            observed = 2 * np.log(changes[0] / changes[1]) / np.log(self.h[0] / self.h[2])
            self.order = float(np.clip(observed, 0.8, self.order)) if observed < self.order - 0.5 else self.order


def wrong_constants(series: Sequence[RefinementSeries]) -> list[Cause]:
    """Causes that fit the same field at all these times, best first; none if none fits."""
    evidence, first = _Evidence(series), series[0]
    size = max(one.measurements[-1].sizes["rms"] for one in series) or 1.0
    slopes = {}
    for knob in knobs(first.problem, first.name, [one.time for one in series], size):
        for probe in (1e-5 * knob.unit, -1e-5 * knob.unit):
            slope = (evidence.errors - evidence.residual(knob, probe)) / probe
            if np.isfinite(slope).all():
                if rms(slope * evidence.scale) * knob.unit > 1e-5 * size:
                    slopes[knob] = slope
                break
    if not slopes:
        return []
    finest = evidence.levels[-1]
    design = np.column_stack([slope / rms(slope[finest]) for slope in slopes.values()])
    _, strengths, directions = np.linalg.svd(design[finest] / math.sqrt(finest.size), full_matrices=False)
    kept = strengths > 1e-4 * strengths[0]
    smooth = design @ directions[kept].T / strengths[kept]
    evidence.believe_order(smooth)
    fits = [fit for knob, slope in slopes.items() if (fit := _fit(evidence, knob, slope, smooth))]
    if not fits:
        return []
    best = min(fits, key=lambda fit: fit.misfit)
    # Causes with the very same effect keep their order of likelihood.
    tied = sorted(
        (f for f in fits if f.misfit <= 1.5 * best.misfit + best.doubt),
        key=lambda f: max(f.misfit, 1.02 * best.misfit + 1e-4),
    )
    if any(fit.knob.cause == "temperature_offset" and is_kelvin(fit.setting) for fit in tied):
        tied.sort(key=lambda fit: fit.knob.cause != "temperature_offset")
    return [
        describe(first.problem, fit.knob, fit.setting, [other.knob.cause for other in tied if other is not fit])
        for fit in tied
    ]


def _fit(evidence: _Evidence, knob: Knob, slope: Array, smooth: Array) -> _Fit | None:
    """`smooth` is an orthonormal basis for the effects of all knobs, on which levels can be compared."""
    setting, residual, slope = _best_on_finest(evidence, knob, slope)
    if not slope[evidence.levels[0]].any():
        return None
    corrections = [slope[k] @ residual[k] / (slope[k] @ slope[k]) for k in evidence.levels]
    # A mistake is the same on every mesh. One that runs away with refinement, as round-off does, has no limit.
    earlier_change, change = np.abs(np.diff(corrections))
    if change > max(earlier_change, 0.25 * abs(setting)):
        return None
    further, _ = evidence.limits(corrections)
    setting, residual = setting + float(further), residual - further * slope
    limit, earlier = evidence.limits(evidence.projected(residual, smooth))
    misfit = float(np.linalg.norm(limit))
    doubt = (
        float(np.linalg.norm(limit - earlier)) / 3 + evidence.floor + 1e-4 * rms(evidence.errors[evidence.levels[-1]])
    )
    left, before = [rms(residual[k]) for k in evidence.levels], rms(evidence.errors[evidence.levels[-1]])
    explained = rms((evidence.errors - residual)[evidence.levels[-1]])
    slowest = max(evidence.order - 0.5, 0.75 * evidence.order)
    converges = left[-1] <= max(
        left[-2] * (evidence.h[-1] / evidence.h[-2]) ** slowest, 2 * evidence.floor, 1e-4 * before
    )
    matters = explained > 0.4 * before and misfit < 0.3 * explained
    return _Fit(knob, setting, misfit, doubt) if converges and matters else None


def _best_on_finest(evidence: _Evidence, knob: Knob, slope: Array) -> tuple[float, Array, Array]:
    """Gauss–Newton with secant slopes. Returns the setting, and the residual and the slope there."""
    finest, setting, residual = evidence.levels[-1], 0.0, evidence.errors
    if knob.cause == "rotation":
        # The misfit has a minimum in every period of every harmonic.
        angles = sorted(np.linspace(-np.pi, np.pi, 8 * min(round(1 / knob.unit), 12) + 1), key=abs)
        misfits = np.array([rms(evidence.residual(knob, angle)[finest]) for angle in angles])
        if setting := float(angles[int((misfits <= misfits.min() * (1 + 1e-6)).argmax())]):
            residual = evidence.residual(knob, setting)
            slope = (residual - evidence.residual(knob, setting + 1e-5)) / 1e-5
    longest = 1.5 * knob.unit if knob.factor is math.exp else np.inf
    for _ in range(_MOST_ITERATIONS):
        step = float(
            np.clip(slope[finest] @ residual[finest] / (slope[finest] @ slope[finest] or 1), -longest, longest)
        )
        if abs(step) * rms(slope[finest]) <= 0.02 * rms(residual[finest]) or abs(step) < 1e-9 * knob.unit:
            break
        trial = evidence.residual(knob, setting + step)
        if np.isfinite(trial).all():
            setting, slope, residual = setting + step, (residual - trial) / step, trial
        else:
            longest = abs(step) / 3
    return setting, residual, slope
