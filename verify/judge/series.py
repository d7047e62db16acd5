"""From measured fields to a judged study. Our solver and every other one come through here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from meshes.cells import Array
from verify.judge.coarseness import finest_ratio, stretched, unresolved
from verify.judge.norms import Field, Measurement, Truth, measure
from verify.judge.rule import NEGLIGIBLE, SHORTFALL, SUPERCONVERGENT, ErrorSequence, Judgement, judge, order_between
from verify.problems.base import Exact, Problem
from verify.result import Level, Norms, Study, stamp, worst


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
    systematic: bool = False
    """Whether the meshes are known to be refined alike in all directions."""
    fields: list[Field] = field(default_factory=list)
    measurements: list[Measurement] = field(default_factory=list)

    def add(self, computed: Field, truth: Truth | None = None) -> None:
        self.fields.append(computed)
        self.measurements.append(measure(computed, truth or self.truth))

    def truth(self, x: Array, y: Array) -> Exact:
        return self.problem.exact(self.name, x, y, self.time)

    def exact(self, points: Array) -> Exact:
        return self.truth(points[:, 0], points[:, 1])

    @property
    def norm(self) -> Literal["L2", "rms"]:
        return "L2" if "L2" in self.measurements[0].errors else "rms"

    @property
    def steps(self) -> list[float]:
        """What the levels refine."""
        return [f.time_step if self.refinement == "time" and f.time_step else f.h for f in self.fields]

    def errors_in(self, norm: str) -> ErrorSequence:
        errors = [measured.errors[norm] for measured in self.measurements]
        floors = [measured.floors[norm] for measured in self.measurements]
        expected, size = self.expected - (norm == "H1"), self.measurements[-1].sizes[norm]
        return ErrorSequence(norm, expected, self.steps, errors, floors, size, self.floor_name)

    def judge(self) -> Judgement:
        judgement = self._by_norms()
        if judgement.verdict != "pass" or judgement.order is None or self.systematic or self.refinement == "time":
            return judgement
        # h comes from the number of points, so refining in one direction alone would double the apparent order.
        coarse, fine = self.fields[-3], self.fields[-1]
        excess = math.log(finest_ratio(self.problem, coarse.points, fine.points)) / math.log(coarse.h / fine.h)
        if excess > 1.6 and judgement.order / excess < self.expected - SHORTFALL:
            reason = (
                f"The levels are refined mostly in one direction, where the order is {judgement.order / excess:.2f}"
            )
            return Judgement("inconclusive", f"{reason}; refine alike in all directions.", judgement.order)
        return judgement

    def _by_norms(self) -> Judgement:
        values = self.errors_in(self.norm)
        advice = self._excuse(values)
        main = judge(values, advice)
        if self.norm == "rms" and main.verdict == "pass" and values.errors[0] <= values.floors[0]:
            reason = f"Even the coarsest error is within {self.floor_name}; is this the solver's own field?"
            return Judgement("inconclusive", reason)
        # Noise in the values is noise in the gradient too, and the coarse levels alone would show no settled order.
        noisy = values.errors[-1] <= max(values.floors[-1], NEGLIGIBLE * values.size)
        if noisy or self.refinement != "space" or "H1" not in self.measurements[0].errors:
            return main
        slopes = replace(self.errors_in("H1"), floors=[0] * len(self.fields))
        other = judge(slopes, advice)
        if main.verdict == other.verdict == "pass" and main.order and other.order:
            reason = (
                f"The L2 and H1 orders are {main.order:.2f} and {other.order:.2f}, "
                f"against {values.expected:g} and {slopes.expected:g}."
            )
            return Judgement("pass", reason, main.order, main.hidden)
        decisive = main if main.verdict == worst([main.verdict, other.verdict]) else other
        return Judgement(decisive.verdict, decisive.reason, main.order)

    def _excuse(self, values: ErrorSequence) -> str | None:
        """Why a correct solver might not show its order on these meshes."""
        if self.refinement == "time" or len(self.fields) < 2:
            return None
        coarser = self.fields[-2]
        advice = unresolved(self.problem, coarser.points, self.time)
        # Long cells can cost triangles of higher order a whole order, and any cells that are also skewed a part of one.
        triangles = coarser.mesh is None or "P" in coarser.mesh.element
        excusable = 1.25 if triangles and self.expected >= 3 else 0.85
        if not advice and (order_between(values.h, values.errors, len(values.h) - 1) or 0) > self.expected - excusable:
            return stretched(self.problem, coarser.points, self.time)
        return advice

    def study(self, case: str, element: str, notes: Sequence[str] = ()) -> Study:
        judgement = self.judge()
        if judgement.verdict == "pass" and (judgement.order or 0) > self.expected + SUPERCONVERGENT:
            notes = [*notes, "The order beats the expected one: superconvergence, or a faster term that still leads."]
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
            notes=tuple(notes),
        )

    def _level(self, k: int) -> Level:
        computed, measured = self.fields[k], self.measurements[k]
        errors = {norm: error for norm, error in measured.errors.items() if math.isfinite(error)}
        relative = {norm: error / measured.sizes[norm] for norm, error in errors.items() if measured.sizes[norm]}
        orders = {norm: order_between(self.steps, self.errors_in(norm).errors, k) for norm in errors}
        floor = measured.floors[self.norm]
        return Level(
            h=computed.h,
            dofs=len(computed.values),
            errors=Norms(**errors),
            relative_errors=Norms(**{norm: ratio for norm, ratio in relative.items() if math.isfinite(ratio)}),
            orders=Norms(**orders) if measured.errors[self.norm] > floor else Norms(),
            floor=floor if math.isfinite(floor) else 0.0,
            time_step=computed.time_step,
            source=computed.source,
        )
