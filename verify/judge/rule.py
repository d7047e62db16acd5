"""The rule that turns a sequence of errors into a verdict. docs/verdict.md states it in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from verify.result import Verdict

FEWEST_LEVELS = 3
SHORTFALL = 0.15  # by which an order may miss the expected one and pass
CLEAR_SHORTFALL = 0.45  # by which it must miss to fail: defects cost half an order or more, rough meshes less
SUPERCONVERGENT = 0.5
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


def order_between(h: Sequence[float], errors: Sequence[float], fine: int) -> float | None:
    coarse = fine - 1
    if coarse < 0 or not all(0 < errors[k] < math.inf for k in (coarse, fine)) or not h[coarse] > h[fine]:
        return None
    return (math.log(errors[coarse]) - math.log(errors[fine])) / math.log(h[coarse] / h[fine])


def highest_credible(expected: float) -> float:
    """Nodal values can converge at twice the usual order, and symmetry can cancel a leading term."""
    return max(2 * expected, expected + 2) + SUPERCONVERGENT


def judge(data: ErrorSequence, unresolved: str | None = None) -> Judgement:
    """`unresolved` is advice, given if the meshes are too coarse for the exact solution itself."""
    errors, count = data.errors, len(data.errors)
    if not all(map(math.isfinite, errors)):
        return Judgement("fail", f"The {data.norm} error is not a finite number.")
    clear = next((k for k in range(count) if errors[k] <= data.floors[k]), count)
    if count < FEWEST_LEVELS:
        reason = f"An order can be confirmed only with {FEWEST_LEVELS} levels or more, and this study has {count}."
        return Judgement("inconclusive", reason, order_between(data.h, errors, clear - 1))
    if clear < count:
        return _at_floor(data, clear)
    judgement = _by_orders(data, count, unresolved)
    order = judgement.order or 0
    # High orders run out of digits before they settle, and an error this small verifies the solution by itself.
    near = data.expected - data.drift / 2 <= order <= highest_credible(data.expected)
    if judgement.verdict == "inconclusive" and near and errors[-1] <= NEGLIGIBLE * data.size:
        reason = f"The {data.norm} error is below {NEGLIGIBLE:g} of the solution, and falls at order {order:.2f}."
        return Judgement("pass", reason, order, errors[-2] + errors[-1])
    return judgement


def _by_orders(data: ErrorSequence, count: int, unresolved: str | None) -> Judgement:
    """The verdict on the first `count` levels."""
    h, errors, expected, name = data.h, data.errors, data.expected, f"The {data.norm} order"
    order, before = order_between(h, errors, count - 1), order_between(h, errors, count - 2)
    if order is None or before is None or min(h[k - 1] / h[k] for k in (count - 2, count - 1)) < SMALLEST_RATIO:
        return Judgement("inconclusive", f"The finest levels differ in size by less than a factor {SMALLEST_RATIO}.")

    def undecided(reason: str) -> Judgement:
        return Judgement("inconclusive", f"{reason}; {unresolved or 'add a finer level'}.", order)

    if order > highest_credible(expected):
        return undecided(f"{name} is {order:.2f}, too far above the expected {expected:g} to be believed")
    if order >= expected - SHORTFALL:
        if abs(order - before) > data.drift or before < expected - data.drift:
            return undecided(f"{name} moves from {before:.2f} to {order:.2f} and has not settled")
        if errors[count - 1] > LARGEST_ERROR * data.size and data.norm != "H1":
            return undecided(f"{name} is {order:.2f}, but the error is still above {LARGEST_ERROR:.0%} of the solution")
        # If e = d + m, where d is the same on both levels and m falls by `drop` or more, then |d| is at most this.
        drop = (h[count - 2] / h[count - 1]) ** max(expected - SHORTFALL, expected / 2)
        hidden = (errors[count - 2] + drop * errors[count - 1]) / (drop - 1)
        comparison = "above" if order > expected + SUPERCONVERGENT else "against"
        return Judgement("pass", f"{name} is {order:.2f}, {comparison} the expected {expected:g}.", order, hidden)
    short = f"{name} is {order:.2f}, below the expected {expected:g}"
    if unresolved:
        return undecided(short)
    if order > max(before, expected / 4) and order + 2 * (order - before) >= expected - CLEAR_SHORTFALL:
        return undecided(f"{short} but still rising")
    confirmed = max(order, before) < expected - CLEAR_SHORTFALL or order < max(expected - 1, expected / 2)
    if not confirmed:
        return undecided(f"{short} but not clearly so")
    if errors[count - 1] <= NEGLIGIBLE * data.size:
        return Judgement("inconclusive", f"{short}, but so small an error may be round-off; use coarser levels.", order)
    if order < 0.25:
        return Judgement("fail", f"{short}: the results do not converge to the exact solution.", order)
    return Judgement("fail", f"{short}.", order)


def _at_floor(data: ErrorSequence, clear: int) -> Judgement:
    """Only the first `clear` levels show the method's error."""
    order = order_between(data.h, data.errors, clear - 1)
    stays = all(error <= floor for error, floor in zip(data.errors[clear:], data.floors[clear:], strict=True))
    # A floor is a cautious estimate. Noise cannot fake an order, so the first level below it may still count.
    for count in (clear, clear + 1):
        if stays and count >= FEWEST_LEVELS and (earlier := _by_orders(data, count, None)).verdict == "pass":
            return replace(earlier, reason=f"{earlier.reason[:-1]}, until the error reaches {data.floor_name}.")
    rest = max(data.errors[clear:])
    if order is not None and order < data.expected - data.drift:
        # The fall into the floor can only understate the order.
        order = max(order, order_between(data.h, data.errors, clear) or order)
    if stays and rest <= NEGLIGIBLE * data.size and (order is None or order >= data.expected - data.drift):
        rate = "so no order can be measured" if order is None else f"after falling at order {order:.2f}"
        return Judgement(
            "pass", f"The {data.norm} error is at {data.floor_name}, {rate}.", order, 2 * data.floors[clear]
        )
    if data.size <= data.floors[-1]:
        return Judgement("inconclusive", f"The exact field itself is within {data.floor_name}; choose another time.")
    reason = f"The {data.norm} error reaches {data.floor_name} before an order is confirmed"
    return Judgement("inconclusive", f"{reason}; use coarser levels or more digits.", order)
