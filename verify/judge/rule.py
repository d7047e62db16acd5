"""The rule that turns a sequence of errors into a verdict. docs/verdict.md states it in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from verify.result import Verdict

FEWEST_LEVELS = 3
SHORTFALL = 0.15  # by which a settled order may miss its target; one that is still closing in may miss by twice that
CLEAR_SHORTFALL = 0.45  # by which it must miss to fail: defects cost half an order or more, rough meshes less
EXCESS = 0.5  # beyond which an order needs an explanation
FLAT = 0.2  # an order this near zero is none
NEAR_FLOOR = 3  # floors; an error that is smaller may owe its order to noise
SMALLEST_RATIO = 1.1
LARGEST_ERROR = 0.1  # relative, on the finest level
NEGLIGIBLE = 1e-8  # a relative error so small that round-off or an iterative solve may be all of it


@dataclass(frozen=True)
class ErrorSequence:
    """The errors in one norm, from coarse to fine."""

    norm: str
    expected: float
    h: Sequence[float]
    errors: Sequence[float]
    floors: Sequence[float]
    size: float
    """The same norm of the exact field."""
    floor_name: str = "round-off"
    nominal: float | None = None
    """The method's own order, if the solution is too rough for it. The `expected` one is then that of the solution."""

    def levels(self, start: int, stop: int) -> "ErrorSequence":
        return replace(self, h=self.h[start:stop], errors=self.errors[start:stop], floors=self.floors[start:stop])

    def order(self, fine: int = -1) -> float | None:
        return order_between(self.h, self.errors, fine % len(self.h))

    @property
    def is_negligible(self) -> bool:
        return self.errors[-1] <= NEGLIGIBLE * self.size

    @property
    def drift(self) -> float:
        """How far the order on the pair of levels before the last may be off. Pre-asymptotic terms grow with it."""
        return max(0.5, self.expected / 7)


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    reason: str
    order: float | None = None
    hidden: float | None = None
    """For a pass: the largest error that does not fall with h and could be hiding in these."""
    note: str | None = None


def order_between(h: Sequence[float], errors: Sequence[float], fine: int) -> float | None:
    coarse = fine - 1
    if coarse < 0 or not all(0 < errors[k] < math.inf for k in (coarse, fine)) or not h[coarse] > h[fine]:
        return None
    return (math.log(errors[coarse]) - math.log(errors[fine])) / math.log(h[coarse] / h[fine])


def highest_credible(expected: float) -> float:
    """Nodal values can converge at twice the usual order, and symmetry can cancel a leading term."""
    return max(2 * expected, expected + 2) + EXCESS


def judge(data: ErrorSequence, unresolved: str | None = None) -> Judgement:
    """`unresolved` is advice, given if the meshes are too coarse for the exact solution itself."""
    count = len(data.errors)
    if not all(map(math.isfinite, data.errors)):
        return Judgement("fail", f"The {data.norm} error is not a finite number.")
    clear = [k for k in range(count) if data.errors[k] > data.floors[k]]
    stop = max(clear, default=-1) + 1
    start = max((k + 1 for k in range(stop) if k not in clear), default=0)
    order = data.order(stop - 1) if stop - start > 1 else None
    if count < FEWEST_LEVELS:
        reason = f"An order can be confirmed only with {FEWEST_LEVELS} levels or more, and this study has {count}."
        return Judgement("inconclusive", reason, order)
    # Noise can spoil an order but not fake one. So fine levels in or near it may be left out, or the first one kept.
    for end in range(min(stop + 1, count), start + FEWEST_LEVELS - 1, -1):
        if (found := _by_orders(data.levels(start, end), unresolved)).verdict == "pass":
            limited = f"{found.reason[:-1]}, until the error nears {data.floor_name}."
            return found if end == count == stop else replace(found, reason=limited)
        if data.errors[end - 1] > NEAR_FLOOR * data.floors[end - 1]:
            break
    if stop == count and stop - start >= FEWEST_LEVELS:
        return _by_orders(data, unresolved)
    # Round-off grows with refinement, so the best level within the floor is the evidence.
    # The fall into the floor can only understate the order.
    if (
        stop < count
        and min(data.errors[stop:]) <= NEGLIGIBLE * data.size
        and (order is None or max(order, data.order(stop) or 0) >= data.expected - data.drift)
    ):
        rate = "so no order can be measured" if order is None else f"after falling at order {order:.2f}"
        return Judgement(
            "pass", f"The {data.norm} error is at {data.floor_name}, {rate}.", order, 2 * max(data.floors[stop:])
        )
    if data.size <= data.floors[-1]:
        return Judgement("inconclusive", f"The exact field itself is within {data.floor_name}; choose another time.")
    reason = f"The {data.norm} error reaches {data.floor_name} before an order is confirmed"
    return Judgement("inconclusive", f"{reason}; use coarser levels or more digits.", order)


def _by_orders(data: ErrorSequence, unresolved: str | None) -> Judgement:
    """The verdict on the three finest levels."""
    (coarse, middle, fine), order, before = data.h[-3:], data.order(-1), data.order(-2)
    if order is None or before is None or min(coarse / middle, middle / fine) < SMALLEST_RATIO:
        return Judgement("inconclusive", f"The finest levels differ in size by less than a factor {SMALLEST_RATIO}.")
    expected, stated = data.expected, f"The {data.norm} order is {order:.2f}"

    def undecided(reason: str) -> Judgement:
        return Judgement("inconclusive", f"{reason}; {unresolved or 'add a finer level'}.", order)

    if (note := _confirmation(data, before, order)) is not None:
        if data.errors[-1] > LARGEST_ERROR * data.size and data.norm != "H1":
            return undecided(f"{stated}, but the error is still above {LARGEST_ERROR:.0%} of the solution")
        # If e = d + m, where d is the same on both levels and m falls by `drop` or more, then |d| is at most this.
        drop = (middle / fine) ** max(min(expected, order) - SHORTFALL, expected / 2)
        hidden = (data.errors[-2] + drop * data.errors[-1]) / (drop - 1)
        comparison = "above" if order > expected + EXCESS else "against"
        return Judgement("pass", f"{stated}, {comparison} the expected {expected:g}.", order, hidden, note or None)
    if order >= expected - SHORTFALL:
        return undecided(f"The {data.norm} order moves from {before:.2f} to {order:.2f} and has not settled")
    short = f"{stated}, below the expected {expected:g}"
    if max(abs(before), abs(order)) > FLAT:
        if unresolved:
            return undecided(short)
        promising = order + 2 * (order - before) >= expected - CLEAR_SHORTFALL or data.errors[-1] > data.size / 2
        if order > max(before, expected / 4) and promising:
            return undecided(f"{short} but still rising")
        if max(order, before) >= expected - CLEAR_SHORTFALL and order >= max(expected - 1, expected / 2):
            return undecided(f"{short} but not clearly so")
    if data.is_negligible:
        return Judgement("inconclusive", f"{short}, but so small an error may be round-off; use coarser levels.", order)
    return Judgement("fail", f"{short}{': the results do not converge to the exact solution' * (order < FLAT)}.", order)


def _confirmation(data: ErrorSequence, before: float, order: float) -> str | None:
    """If the last two orders confirm the expected one: what there is to note about that, which may be nothing."""
    expected, ratio = data.expected, data.h[-2] / data.h[-1]

    def closes_in(target: float) -> bool:
        """The next term of a correct method's error makes the shortfall fall with h. A defect makes it grow."""
        return 0 < target - order <= min(2 * SHORTFALL, (target - before) / math.sqrt(ratio))

    # Near a corner the error has a logarithm, and elsewhere it may still be falling at the method's own order.
    if (
        data.nominal
        and order <= data.nominal + EXCESS
        and order >= expected - 2 * SHORTFALL
        and before >= expected - data.drift
    ):
        return ""
    if order > highest_credible(expected):
        return None
    # High orders run out of digits before they settle, and an error this small verifies the solution by itself.
    if data.is_negligible and order >= expected - data.drift / 2:
        return ""
    if abs(order - before) > data.drift:
        return None
    if closes_in(expected):
        return "" if order >= expected - SHORTFALL else f"The order is still rising, from {before:.2f}, as it should."
    if order <= expected + EXCESS:
        return "" if order >= expected - SHORTFALL and before >= expected - data.drift else None
    # Errors that cancel give high orders too, but ones that climb past every whole number.
    whole = round(order)
    if whole > expected and (
        max(abs(order - whole), abs(before - whole)) <= SHORTFALL or (closes_in(whole) and order - before < 0.25)
    ):
        return f"The order beats the expected one, and settles near {whole}: superconvergence."
    # From second degree on, values at some nodes converge at up to 2(p − 1), and at the others more slowly.
    mixed = order <= min(before, 2 * (expected - 1) + EXCESS)
    return "The order beats the expected one, and is coming down: a faster term still leads." if mixed else None
