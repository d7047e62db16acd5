"""The rule that turns a sequence of errors into a verdict. docs/verdict.md states it in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from verify.result import Verdict

FEWEST_LEVELS = 3
SHORTFALL = 0.15  # by which an order may miss the expected one and pass
CLEAR_SHORTFALL = 0.3  # by which it must miss to fail
SUPERCONVERGENT = 0.5
SMALLEST_RATIO = 1.1
LARGEST_ERROR = 0.1  # relative, on the finest level
NEGLIGIBLE = 1e-8  # a relative floor below which reaching it verifies the solution


@dataclass(frozen=True)
class Sequences:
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


def judge(data: Sequences, unresolved: str | None = None) -> Judgement:
    """`unresolved` is advice, given if the meshes are too coarse for the exact solution itself."""
    errors, count = data.errors, len(data.errors)
    if not all(map(math.isfinite, errors)):
        return Judgement("fail", f"The {data.norm} error is not a finite number.")
    clear = next((k for k in range(count) if errors[k] <= data.floors[k]), count)
    if count < FEWEST_LEVELS:
        reason = f"An order can be confirmed only with {FEWEST_LEVELS} levels or more, and this study has {count}."
        return Judgement("inconclusive", reason, order_between(data.h, errors, clear - 1))
    return _at_floor(data, clear) if clear < count else _by_orders(data, count, unresolved)


def _by_orders(data: Sequences, count: int, unresolved: str | None) -> Judgement:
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
        if errors[count - 1] > LARGEST_ERROR * data.size:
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
    if order < 0.25:
        return Judgement("fail", f"{short}: the results do not converge to the exact solution.", order)
    return Judgement("fail", f"{short}.", order)


def _at_floor(data: Sequences, clear: int) -> Judgement:
    """Only the first `clear` levels show the method's error."""
    order = order_between(data.h, data.errors, clear - 1)
    stays = all(error <= floor for error, floor in zip(data.errors[clear:], data.floors[clear:], strict=True))
    if stays and clear >= FEWEST_LEVELS and (earlier := _by_orders(data, clear, None)).verdict == "pass":
        return Judgement(
            "pass", f"{earlier.reason[:-1]}, until the error reaches {data.floor_name}.", order, earlier.hidden
        )
    floor = data.floors[clear]
    if stays and floor <= NEGLIGIBLE * data.size and (order is None or order >= data.expected - data.drift):
        rate = "so no order can be measured" if order is None else f"after falling at order {order:.2f}"
        return Judgement("pass", f"The {data.norm} error is at {data.floor_name}, {rate}.", order, 2 * floor)
    reason = f"The {data.norm} error reaches {data.floor_name} before an order is confirmed"
    return Judgement("inconclusive", f"{reason}; use coarser levels or more digits.", order)
