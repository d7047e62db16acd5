"""From measured fields to a judged study. Our solver and every other one come through here."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Literal

import numpy as np

from meshes.cells import Array, Indices
from verify.judge.coarseness import stretched, unresolved
from verify.judge.norms import Field, Measurement, Truth, measure
from verify.judge.refinement import Refinement, refinement
from verify.judge.rule import FEWEST_LEVELS, NEGLIGIBLE, ErrorSequence, Judgement, judge, order_between
from verify.problems.base import Exact, Problem
from verify.problems.domain import ANGLES
from verify.result import Level, Norms, Placement, Study, stamp, worst

_PEAK_SHORTFALL = 0.5  # correct solvers on rough meshes lose up to this in the largest error
_SHARP = 1e-4  # relative; agreement to fewer digits than this shows too little
_PEAK_FLOORS = 3  # the largest of many roundings is some times their mean


@dataclass
class RefinementSeries:
    """One field of one problem at one time, on finer and finer levels."""

    problem: Problem[Any]
    name: str
    time: float
    expected: float
    """The order of the error in the values; that in the gradient is one less."""
    refinement: Literal["space", "time", "combined"] = "space"
    floor_name: str = "round-off"
    placement: Placement | None = None
    fields: list[Field] = field(default_factory=list)
    measurements: list[Measurement] = field(default_factory=list)

    nominal: float | None = None
    """The order that was asked for, if a corner in the load limits it to the `expected` one."""

    def __post_init__(self) -> None:
        if self.refinement != "time" and self.expected >= (limit := self.problem.resolution.highest_order):
            self.nominal, self.expected = self.expected, limit

    def add(self, computed: Field, truth: Truth | None = None) -> None:
        self.fields.append(computed)
        self.measurements.append(measure(computed, truth or self.exact))

    def exact(self, points: Array, regions: Indices | None = None) -> Exact:
        if regions is None:
            return self.problem.solution.exact(self.name, points, self.time)
        return self.problem.solution.exact_in_cells(self.name, points, self.time, regions)

    @property
    def norm(self) -> Literal["L2", "rms"]:
        return "rms" if self.fields[0].mesh is None else "L2"

    @property
    def steps(self) -> list[float]:
        """What the levels refine."""
        return [f.time_step or 0.0 for f in self.fields] if self.refinement == "time" else self.sizes.h

    @property
    def sizes(self) -> Refinement:
        spacings = [f.spacing for f in self.fields if f.spacing]
        return (
            refinement(spacings, self.problem.symmetry.varies)
            if spacings
            else Refinement(h := [f.h for f in self.fields], h, {})
        )

    def errors_in(self, norm: str) -> ErrorSequence:
        errors = [measured.errors[norm] for measured in self.measurements]
        floors = [measured.floors[norm] for measured in self.measurements]
        expected, size = self.expected - (norm == "H1"), self.measurements[-1].sizes[norm]
        return ErrorSequence(
            norm,
            expected,
            self.steps,
            errors,
            floors,
            size,
            self.floor_name,
            self.nominal and self.nominal - (norm == "H1"),
        )

    def judge(self) -> Judgement:
        judgement, sizes = self._by_norms(self.steps), self.sizes
        if judgement.verdict == "pass" or self.refinement == "time" or not sizes.is_uneven or len(self.fields) < 3:
            return judgement
        if judgement.verdict == "fail" == self._by_norms(sizes.slowest).verdict:
            return judgement
        finding = re.split(r"[;:]|\.$", judgement.reason)[0]
        reason = f"{finding}, but the levels are refined by {sizes}; refine alike in all directions."
        return Judgement("inconclusive", reason, judgement.order)

    def _by_norms(self, steps: list[float]) -> Judgement:
        values = replace(self.errors_in(self.norm), h=steps)
        if self._is_exact(values):
            reason = f"The {self.norm} error is within {self.floor_name} on every level: the method is exact here."
            return Judgement(
                "pass",
                reason,
                None,
                2 * max(*values.errors, values.floors[-1]),
                "No order was measured; another case must show that.",
            )
        excuse = cache(lambda: self._excuse(values))  # takes time to look for, and a pass needs none

        def judged(errors: ErrorSequence) -> Judgement:
            return found if (found := judge(errors)).verdict == "pass" else judge(errors, excuse())

        main = judged(values)
        if self.norm == "rms" and main.verdict == "pass" and values.errors[0] <= values.floors[0]:
            reason = f"Even the coarsest error is within {self.floor_name}; is this the solver's own field?"
            return Judgement("inconclusive", reason)
        # Noise in the values is noise in the gradient too, and the coarse levels alone would show no settled order.
        noisy = values.errors[-1] <= max(values.floors[-1], NEGLIGIBLE * values.size)
        if noisy or self.refinement != "space" or self.norm == "rms" or "H1" not in self.measurements[0].errors:
            return main
        slopes = replace(self.errors_in("H1"), h=steps, floors=[0] * len(self.fields))
        other = judged(slopes)
        if main.verdict == other.verdict == "pass" and main.order and other.order:
            reason = (
                f"The L2 and H1 orders are {main.order:.2f} and {other.order:.2f}, "
                f"against {values.expected:g} and {slopes.expected:g}."
            )
            return Judgement("pass", reason, main.order, main.hidden, main.note)
        decisive = main if main.verdict == worst([main.verdict, other.verdict]) else other
        return Judgement(decisive.verdict, decisive.reason, main.order)

    def _is_exact(self, values: ErrorSequence) -> bool:
        at_floor = all(np.less_equal(values.errors, np.minimum(values.floors, _SHARP * values.size)))
        return (
            at_floor and len(values.errors) >= FEWEST_LEVELS and self.problem.resolution.may_be_met_exactly(self.time)
        )

    def _excuse(self, values: ErrorSequence) -> str | None:
        """Why a correct solver might not show its order on these meshes."""
        if self.refinement == "time" or len(self.fields) < 2:
            return None
        coarser = self.fields[-2]
        advice = unresolved(self.problem, coarser, self.time)
        # Long cells can cost triangles of higher order a whole order, and any cells that are also skewed a part of one.
        triangles = coarser.mesh is None or "P" in coarser.mesh.element
        excusable = 1.25 if triangles and self.expected >= 3 else 0.85
        if not advice and (order_between(values.h, values.errors, len(values.h) - 1) or 0) > self.expected - excusable:
            return stretched(self.problem, coarser.points, self.time)
        return advice

    def study(self, case: str, element: str, notes: Sequence[str] = ()) -> Study:
        judgement = self.judge()
        notes = [
            *notes,
            *filter(None, [judgement.note, self._limit() if self.nominal else self._lagging_peak(judgement)]),
        ]
        return Study(
            case=case,
            field=self.name,
            element=element,
            time=stamp(self.time),
            refinement=self.refinement,
            verdict=judgement.verdict,
            reason=judgement.reason,
            norm=self.norm,
            expected_order=self.expected,
            observed_order=judgement.order,
            levels=tuple(map(self._level, range(len(self.fields)))),
            placement=self.placement,
            notes=tuple(notes),
        )

    def _limit(self) -> str:
        fault = "jump" if self.expected == 2 else "corner"
        return f"A {fault} in the flux limits every method to order {self.expected:g} in the mean."

    def _lagging_peak(self, judgement: Judgement) -> str | None:
        """A mistake in one node or one row hardly moves a mean, and shows in the largest error alone."""
        if len(self.fields) < 3 or judgement.order is None or self.refinement == "time":
            return None
        peaks, finest = self.errors_in("max"), self.fields[-1]
        order = order_between(peaks.h[-3::2], peaks.errors[-3::2], 1)
        slow = (
            order is not None
            and max(order, peaks.order() or 0) < min(self.expected, judgement.order + 0.2) - _PEAK_SHORTFALL
        )
        if not slow or judgement.order < self.expected / 2 or peaks.errors[-1] < _PEAK_FLOORS * peaks.floors[-1]:
            return None
        point = finest.points[:, [self.measurements[-1].worst]]
        place = ", ".join(f"{name} = {value:.6g}" for name, value in self._coordinates(point).items())
        depths = {wall: float(depth[0]) for wall, depth in self.problem.domain.depths(point).items()}
        wall = min(depths, key=depths.__getitem__)
        beside = (
            "on"
            if depths[wall] <= self.problem.domain.slack
            else "next to"
            if depths[wall] <= (finest.spacing or {}).get(self.problem.domain.walls[wall].direction, 0)
            else ""
        )
        return (
            f"The largest error falls too slowly, at order {order:.2f}. It sits at {place}"
            f"{f', {beside} the {wall} wall' * bool(beside)}; a mistake in a single node or row looks like this, "
            "and so can a coarse mesh."
        )

    def _coordinates(self, point: Array) -> dict[str, float]:
        places = self.problem.domain.places(point)
        named = {d: (f"{ANGLES[d]} (degrees)", np.degrees(x)) if d in ANGLES else (d, x) for d, x in places.items()}
        return {name: float(x[0]) for name, x in map(named.__getitem__, self.fields[-1].model.directions)}

    def _level(self, k: int) -> Level:
        computed, measured = self.fields[k], self.measurements[k]
        errors = {norm: error for norm, error in measured.errors.items() if math.isfinite(error)}
        relative = {norm: error / measured.sizes[norm] for norm, error in errors.items() if measured.sizes[norm]}
        orders = {norm: order_between(self.steps, self.errors_in(norm).errors, k) for norm in errors}
        floor = measured.floors[self.norm]
        return Level(
            h=self.sizes.h[k],
            dofs=len(computed.values),
            errors=Norms(**errors),
            relative_errors=Norms(**{norm: ratio for norm, ratio in relative.items() if math.isfinite(ratio)}),
            orders=Norms(**orders) if measured.errors[self.norm] > floor else Norms(),
            floor=floor if math.isfinite(floor) else 0.0,
            time_step=computed.time_step,
            source=computed.source,
            spacing=None if computed.spacing is None else dict(computed.spacing),
        )
