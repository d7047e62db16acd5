"""The rule that turns a sequence of errors into a verdict. docs/verdict.md states it in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from verify.judge.reasons import Confirmation, Judgement, Reason

FEWEST_LEVELS = 3  # give two orders, and so show whether the order has settled
SHORTFALL = 0.15  # by which a settled order may miss its target; one that is still closing in may miss by twice that
CLEAR_SHORTFALL = 0.45  # by which it must miss to fail: defects cost half an order or more, rough meshes less
EXCESS = 0.5  # beyond which an order needs an explanation
FLAT = 0.2  # an order this near zero is none
NEAR_FLOOR = 3  # floors; an error that is smaller may owe its order to noise
SMALLEST_RATIO = 1.1  # levels that are closer turn any scatter of the errors into an order
LARGEST_ERROR = 0.1  # relative; a finest level that is further off verifies nothing, whatever its order
NEGLIGIBLE = 1e-8  # a relative error so small that round-off or an iterative solve may be all of it
HIDDEN_FLOORS = 2  # a constant error and a rounding of one floor against it can still end within the floor
_LEAST_DRIFT = 0.5  # between the last two orders, which the next term of a correct method's error can cause
_DRIFT_SHARE = 1 / 7  # of the expected order, since that term grows with it
_STEEPEST_RISE = 0.25  # towards a higher whole number; errors that cancel rise faster
_LOWEST_RISING = 0.25  # of the expected order; a rise below this is only the scatter of an error that stays
_FURTHER_RISES = 2  # a rising order is excused if so many more levels, which is all that people can afford, would do
_UNFORMED = 0.5  # a relative error above which the field has not taken shape, so that even a slow rise may go on
_ROUGH = 0.01  # a relative error above which several terms of the error still count
_LOWEST_SHARE = 0.5  # of the expected order; even on rough meshes a correct method's error falls this fast
_LARGEST_DIP = 1  # from the expected order, which an uneven refinement can cause on one pair of levels
_STEADY_ORDER = 0.1  # orders that differ by less come from the method, since noise is more erratic
_BLOWN_UP = 10  # times the solution, and times the error of a coarser level; a wrong unit is as large on every level


class Excuse(NamedTuple):
    """Why a correct solver might not show its order on these meshes."""

    advice: str
    covers_a_stall: bool = False  # whether it explains even an error that does not fall at all


@dataclass(frozen=True)
class ErrorSequence:
    """The errors in one norm, from coarse to fine."""

    norm: str
    expected: float
    h: Sequence[float]
    errors: Sequence[float]
    floors: Sequence[float]
    size: float  # the same norm of the exact field
    floor_name: str = "round-off"
    nominal: float | None = None
    """The method's own order, if the solution is too rough for it. The `expected` one is then that of the solution."""
    imprecision: float = 0.0  # the error that another solver's tolerances and arithmetic may leave
    in_time: bool = False  # whether `h` holds time steps

    def levels(self, start: int, stop: int) -> "ErrorSequence":
        return replace(self, h=self.h[start:stop], errors=self.errors[start:stop], floors=self.floors[start:stop])

    def order(self, fine: int = -1) -> float | None:
        return order_between(self.h, self.errors, fine % len(self.h))

    def order_from(self, coarse: int) -> float:
        """The order from this level to the finest, or zero if there is none."""
        return order_between([self.h[coarse], self.h[-1]], [self.errors[coarse], self.errors[-1]], 1) or 0.0

    @property
    def is_negligible(self) -> bool:
        return self.errors[-1] <= NEGLIGIBLE * self.size

    @property
    def drift(self) -> float:
        """How far the order on the pair of levels before the last may be off."""
        return max(_LEAST_DRIFT, _DRIFT_SHARE * self.expected)

    def may_be_imprecise(self, before: float, order: float) -> bool:
        """Whether a solver's own noise could cause these orders. That may grow with refinement, so the best counts."""
        if order > FLAT and abs(order - before) < _STEADY_ORDER:
            # Of such noise only a penalty falls steadily. It is small throughout, and the same for every time step.
            return self.errors[-3] <= self.imprecision and not self.in_time
        return min(self.errors) <= self.imprecision

    def judged(self, reason: Reason, order: float | None = None, **facts: object) -> Judgement:
        known = {"norm": self.norm, "expected": self.expected, "floor": self.floor_name, "order": order}
        return Judgement((reason,), known | facts, order)


def order_between(h: Sequence[float], errors: Sequence[float], fine: int) -> float | None:
    coarse = fine - 1
    if coarse < 0 or not all(0 < errors[k] < math.inf for k in (coarse, fine)) or not h[coarse] > h[fine]:
        return None
    return (math.log(errors[coarse]) - math.log(errors[fine])) / math.log(h[coarse] / h[fine])


def highest_credible(expected: float) -> float:
    """Nodal values can converge at twice the usual order, and symmetry can cancel a leading term."""
    return max(2 * expected, expected + 2) + EXCESS


def judge(data: ErrorSequence, excuse: Excuse | None = None) -> Judgement:
    count = len(data.errors)
    if not all(map(math.isfinite, data.errors)):
        return data.judged(Reason.NOT_FINITE)
    if data.size and data.errors[-1] > _BLOWN_UP * max(data.size, min(data.errors)):
        return data.judged(Reason.UNSTABLE, times=data.errors[-1] / data.size)
    # The last run of levels above their floors is from `start` up to `stop`.
    clear = [k for k in range(count) if data.errors[k] > data.floors[k]]
    stop = max(clear, default=-1) + 1
    start = max((k + 1 for k in range(stop) if k not in clear), default=0)
    order = data.order(stop - 1) if stop - start > 1 else None
    if count < FEWEST_LEVELS:
        return data.judged(Reason.FEW_LEVELS, order, fewest=FEWEST_LEVELS, count=count)
    # Noise can spoil an order but not fake one. So fine levels in or near it may be left out, or the first one kept.
    for end in range(min(stop + 1, count), start + FEWEST_LEVELS - 1, -1):
        if (found := _by_orders(data.levels(start, end))).verdict == "pass":
            return found if end == count == stop else found.qualified(Reason.UNTIL_FLOOR)
        if data.errors[end - 1] > NEAR_FLOOR * data.floors[end - 1]:
            break
    if stop == count and stop - start >= FEWEST_LEVELS:
        return _by_orders(data, excuse)
    # Round-off grows with refinement, so the best level within the floor is the evidence.
    negligible = any(error <= NEGLIGIBLE * data.size for error in data.errors[stop:])
    # The fall into the floor can only understate the order.
    if negligible and (order is None or max(order, data.order(stop) or 0) >= data.expected - data.drift):
        found = data.judged(Reason.AT_FLOOR if order is None else Reason.FELL_TO_FLOOR, order)
        return replace(found, hidden=HIDDEN_FLOORS * max(data.floors[stop:]))
    return data.judged(Reason.NO_FIELD) if data.size <= data.floors[-1] else data.judged(Reason.EARLY_FLOOR, order)


def _by_orders(data: ErrorSequence, excuse: Excuse | None = None) -> Judgement:
    """The verdict on the three finest levels."""
    coarse, middle, fine = data.h[-3:]
    before, order = data.order(-2), data.order(-1)
    if order is None or before is None or min(coarse / middle, middle / fine) < SMALLEST_RATIO:
        return data.judged(Reason.CLOSE_LEVELS, ratio=SMALLEST_RATIO)
    judged = partial(data.judged, order=order, before=before, advice=excuse.advice if excuse else "add a finer level")
    confirmation = _confirmation(data, before, order)
    if confirmation is None:
        return judged(_why_unconfirmed(data, before, order, excuse))
    if data.errors[-1] > LARGEST_ERROR * data.size and data.norm != "H1":
        return judged(Reason.LARGE_ERROR, share=LARGEST_ERROR)
    # If e = d + m, where d is the same on both levels and m falls by `drop` or more, then |d| is at most `hidden`.
    drop = (middle / fine) ** max(min(data.expected, order) - SHORTFALL, _LOWEST_SHARE * data.expected)
    hidden = (data.errors[-2] + drop * data.errors[-1]) / (drop - 1)
    found = judged(Reason.ABOVE_EXPECTED if order > data.expected + EXCESS else Reason.AS_EXPECTED)
    return replace(found, hidden=hidden, note=confirmation.value.format_map(found.facts) or None)


def _why_unconfirmed(data: ErrorSequence, before: float, order: float, excuse: Excuse | None) -> Reason:
    expected = data.expected
    # Errors that cancel on the middle level make the last order low, but not that over both refinements together.
    if order >= expected - SHORTFALL or (before > highest_credible(expected) and data.order_from(-3) >= expected):
        return Reason.UNSETTLED
    has_stalled = max(abs(before), abs(order)) <= FLAT
    if excuse and (excuse.covers_a_stall or not has_stalled):
        return Reason.COARSE
    if not has_stalled:
        near = expected - CLEAR_SHORTFALL
        promising = order + _FURTHER_RISES * (order - before) >= near or data.errors[-1] > _UNFORMED * data.size
        # An error of half the order closes in on that order from either side. It does not rise past it.
        has_passed_half = order > max(before, _LOWEST_SHARE * expected) + _STEADY_ORDER / 2
        promising |= has_passed_half and data.errors[-1] > _ROUGH * data.size
        if order > max(before, _LOWEST_RISING * expected) and promising:
            return Reason.RISING
        was_near = max(order, before) >= near or data.order_from(0) >= expected - SHORTFALL
        if was_near and order >= max(expected - _LARGEST_DIP, _LOWEST_SHARE * expected):
            return Reason.NOT_CLEARLY_LOW
    if data.is_negligible:
        return Reason.NEGLIGIBLE
    if data.may_be_imprecise(before, order):
        return Reason.IMPRECISE
    return Reason.NOT_CONVERGING if order < FLAT else Reason.LOW


def _confirmation(data: ErrorSequence, before: float, order: float) -> Confirmation | None:
    """How the last two orders confirm the expected one, if they do."""
    expected = data.expected
    was_near = before >= expected - data.drift

    def closes_in(target: float) -> bool:
        """The next term of a correct method's error makes the shortfall fall with h. A defect makes it grow."""
        return 0 < target - order <= min(2 * SHORTFALL, (target - before) / math.sqrt(data.h[-2] / data.h[-1]))

    # Near a corner the error has a logarithm, and elsewhere it may still be falling at the method's own order.
    if data.nominal and was_near and expected - 2 * SHORTFALL <= order <= data.nominal + EXCESS:
        return Confirmation.PLAIN
    if order > highest_credible(expected):
        return None
    # High orders run out of digits before they settle, and an error this small verifies the solution by itself.
    if data.is_negligible and order >= expected - data.drift / 2:
        return Confirmation.PLAIN
    if abs(order - before) > data.drift:
        return None
    if closes_in(expected):
        return Confirmation.PLAIN if order >= expected - SHORTFALL else Confirmation.CLOSING_IN
    if order <= expected + EXCESS:
        return Confirmation.PLAIN if order >= expected - SHORTFALL and was_near else None
    # Errors that cancel give high orders too, but ones that climb past every whole number.
    whole = round(order)
    has_settled = max(abs(order - whole), abs(before - whole)) <= SHORTFALL
    if has_settled or (closes_in(whole) and order - before < _STEEPEST_RISE):
        return Confirmation.SUPERCONVERGENT
    # From second degree on, values at some nodes converge at up to 2(p − 1), and at the others more slowly.
    return Confirmation.COMING_DOWN if order <= min(before, 2 * (expected - 1) + EXCESS) else None
