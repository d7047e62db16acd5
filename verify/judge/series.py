"""From measured fields to a judged study. Our solver and every other one come through here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Literal

import numpy as np

from meshes.cells import Array, Indices
from verify.judge.excuses import corner_in_time, excuse_for
from verify.judge.norms import Field, Measurement, Truth, measure
from verify.judge.reasons import Judgement, Reason
from verify.judge.refinement import Refinement, refinement
from verify.judge.rule import FEWEST_LEVELS, HIDDEN_FLOORS, ErrorSequence, Excuse, judge, order_between
from verify.problems.base import Problem
from verify.problems.domain import ANGLES
from verify.problems.solution import Exact
from verify.result import Level, Norms, Placement, Study, stamp, worst

_SHARP = 1e-4  # relative; agreement to fewer digits than this shows too little
_ALL_BUT_EXACT = 1e-6  # relative; a file with six digits would hide such an error, and more digits must not do harm
_IMPRECISION = 1e-5  # of the values, datum included; tolerances, single precision and penalties usually leave less
_SINGLE_PRECISION = 6e-8  # times the square of the cells across the body: its round-off, which grows on each level
_GROWING = -0.5  # an order below which the error grows as round-off does, and does not level off
_MOST_IMPRECISION = 1e-3  # of the rise, however large the datum is
_JUMP_ORDER = 2  # which a jump in the flux leaves to any method; a corner leaves more
_PEAK_SHORTFALL = 0.5  # correct solvers on rough meshes lose up to this in the largest error
_PEAK_LEAD = 0.2  # a mean that a faulty row already slows down shows less than the method's order
_PEAK_FLOORS = 3  # the largest of many roundings is some times their mean
_PEAK_SHARE = 0.5  # of the expected order; a mean that falls more slowly points to more than one node or row
_MAY_BE_NOISE = "So small an error can also come from a loose iteration tolerance, or from single precision."


@dataclass
class RefinementSeries:
    """One field of one problem at one time, on finer and finer levels."""

    problem: Problem
    name: str
    time: float
    expected: float  # the order of the error in the values; that in the gradient is one less
    refinement: Literal["space", "time", "combined"] = "space"
    floor_name: str = "round-off"
    placement: Placement | None = None
    fields: list[Field] = field(default_factory=list)
    measurements: list[Measurement] = field(default_factory=list)
    nominal: float | None = None
    """The order that was asked for, if a corner in the load limits it to the `expected` one."""
    steps_on_corners: bool = False  # whether another solver is known to have ended a step on each corner of a history

    def __post_init__(self) -> None:
        if self.refinement != "time" and self.expected >= (limit := self.problem.resolution.highest_order):
            self.nominal = self.expected
            self.expected = limit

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
        """The sizes that the levels refine: those of the time steps, or of the cells."""
        return [f.time_step or 0.0 for f in self.fields] if self.refinement == "time" else self.sizes.h

    @property
    def sizes(self) -> Refinement:
        if spacings := [f.spacing for f in self.fields if f.spacing]:
            return refinement(spacings, self.problem.symmetry.varies)
        h = [f.h for f in self.fields]
        return Refinement(h, h, {})

    def errors_in(self, norm: str) -> ErrorSequence:
        errors = [measured.errors[norm] for measured in self.measurements]
        floors = [measured.floors[norm] for measured in self.measurements]
        size = self.measurements[-1].sizes[norm]
        lost = 1 if norm == "H1" else 0
        nominal = self.nominal and self.nominal - lost
        found = ErrorSequence(norm, self.expected - lost, self.steps, errors, floors, size, self.floor_name, nominal)
        if self.norm != "rms":
            return found
        values = abs(self.problem.solution.datum(self.name)) + size
        share = _IMPRECISION
        if self.refinement == "space" and (found.order() or 0) < _GROWING:
            share = max(
                share,
                _SINGLE_PRECISION * ((self.problem.domain.outer - self.problem.domain.inner) / self.steps[-1]) ** 2,
            )
        imprecision = min(share * values, _MOST_IMPRECISION * size or math.inf)
        return replace(found, imprecision=imprecision, in_time=self.refinement == "time")

    def judge(self) -> Judgement:
        judgement = self._by_norms(self.steps)
        if judgement.verdict == "pass" or self.refinement == "time" or len(self.fields) < FEWEST_LEVELS:
            return judgement
        sizes = self.sizes
        if not sizes.is_uneven or judgement.verdict == "fail" == self._by_norms(sizes.slowest).verdict:
            return judgement
        return judgement.qualified(Reason.UNEVEN, sizes=sizes)

    def _by_norms(self, steps: list[float]) -> Judgement:
        values = replace(self.errors_in(self.norm), h=steps)
        if exactness := self._exactness(values):
            hidden = HIDDEN_FLOORS * max(*values.errors, values.floors[-1])
            note = "No order was measured; another case must show that."
            return replace(values.judged(exactness, share=_ALL_BUT_EXACT), hidden=hidden, note=note)
        excuse = cache(lambda: self._excuse(values))  # takes time to look for, and a pass needs none

        def judged(errors: ErrorSequence) -> Judgement:
            return found if (found := judge(errors)).verdict == "pass" else judge(errors, excuse())

        main = judged(values)
        if self.norm == "rms":
            too_good = main.verdict == "pass" and values.errors[0] <= values.floors[0]
            return values.judged(Reason.TOO_GOOD) if too_good else main
        # Noise in the values is noise in the gradient too, and the coarse levels alone would show no settled order.
        noisy = values.is_negligible or values.errors[-1] <= values.floors[-1]
        if noisy or self.refinement != "space" or "H1" not in self.measurements[0].errors:
            return main
        slopes = replace(self.errors_in("H1"), h=steps, floors=[0] * len(self.fields))
        other = judged(slopes)
        if main.verdict == other.verdict == "pass" and main.order and other.order:
            both = values.judged(Reason.BOTH_NORMS, main.order, h1=other.order, lower=slopes.expected)
            return replace(both, hidden=main.hidden, note=main.note)
        decisive = main if main.verdict == worst([main.verdict, other.verdict]) else other
        return Judgement(decisive.reasons, decisive.facts, main.order)

    def _exactness(self, values: ErrorSequence) -> Reason | None:
        """The reason for a pass, if the solution is one that a correct solver can meet exactly, and it does."""
        if len(self.fields) < FEWEST_LEVELS or not self.problem.resolution.may_be_met_exactly(self.time):
            return None
        if all(np.less_equal(values.errors, np.minimum(values.floors, _SHARP * values.size))):
            return Reason.EXACT
        is_close = self.norm == "rms" and max(values.errors) <= _ALL_BUT_EXACT * values.size
        return Reason.ALL_BUT_EXACT if is_close and judge(values).verdict != "pass" else None

    def _excuse(self, values: ErrorSequence) -> Excuse | None:
        if self.refinement == "time" or len(self.fields) < FEWEST_LEVELS:
            return None
        found = excuse_for(self.problem, self.name, self.time, self.fields, values)
        if found or self.norm != "rms" or self.steps_on_corners:
            return found
        return corner_in_time(self.problem, self.time, values)

    def study(self, case: str, element: str, notes: Sequence[str] = ()) -> Study:
        judgement = self.judge()
        own_notes = [judgement.note, self._limit() if self.nominal else self._lagging_peak(judgement.order)]
        if judgement.reasons == (Reason.NOT_CONVERGING,) and self._is_small():
            own_notes.append(_MAY_BE_NOISE)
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
            notes=(*notes, *filter(None, own_notes)),
        )

    def _is_small(self) -> bool:
        finest = self.measurements[-1]
        return self.norm == "rms" and finest.errors["rms"] <= _MOST_IMPRECISION * finest.sizes["rms"]

    def _limit(self) -> str:
        fault = "jump" if self.expected == _JUMP_ORDER else "corner"
        return f"A {fault} in the flux limits every method to order {self.expected:g} in the mean."

    def _lagging_peak(self, mean_order: float | None) -> str | None:
        """A mistake in one node or one row hardly moves a mean, and shows in the largest error alone."""
        if len(self.fields) < FEWEST_LEVELS or mean_order is None or self.refinement == "time":
            return None
        peaks = self.errors_in("max")
        order = order_between(peaks.h[-3::2], peaks.errors[-3::2], 1)  # over the last two refinements together
        if order is None or mean_order < _PEAK_SHARE * self.expected:
            return None
        lag = min(self.expected, mean_order + _PEAK_LEAD) - max(order, peaks.order() or 0)
        if lag <= _PEAK_SHORTFALL or peaks.errors[-1] < _PEAK_FLOORS * peaks.floors[-1]:
            return None
        return (
            f"The largest error falls too slowly, at order {order:.2f}. It sits at {self._worst_place()}; "
            "a mistake in a single node or row looks like this, and so can a coarse mesh."
        )

    def _worst_place(self) -> str:
        """Where the finest level has its largest error, in words."""
        domain = self.problem.domain
        finest = self.fields[-1]
        point = finest.points[:, self.measurements[-1].worst]
        places = domain.places(point)
        place = ", ".join(
            f"{ANGLES[d]} (degrees) = {np.degrees(places[d]):.6g}" if d in ANGLES else f"{d} = {places[d]:.6g}"
            for d in finest.model.directions
        )
        wall, depth = min(domain.depths(point).items(), key=lambda item: float(item[1]))
        if depth <= domain.slack:
            return f"{place}, on the {wall} wall"
        if finest.spacing and depth <= finest.spacing.get(domain.walls[wall].direction, 0):
            return f"{place}, next to the {wall} wall"
        return place

    def _level(self, k: int) -> Level:
        computed = self.fields[k]
        measured = self.measurements[k]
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
