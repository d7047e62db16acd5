"""The rule of docs/verdict.md. Neighbouring rows of a table lie on the two sides of one threshold."""

import math
from dataclasses import replace

import pytest

from verify.judge.reasons import Reason
from verify.judge.rule import ErrorSequence, Excuse, judge, order_between

SIZE = 50.0


def relative(errors, floors=0.0, expected=2, ratios=None, **others):
    """Errors and floors are given as shares of the exact field."""
    h = [0.3]
    for ratio in ratios or [2] * (len(errors) - 1):
        h.append(h[-1] / ratio)
    floors = floors if isinstance(floors, list) else [floors] * len(errors)
    errors, floors = ([SIZE * share for share in shares] for shares in (errors, floors))
    return replace(ErrorSequence("L2", expected, h, errors, floors, SIZE), **others)


def sequence(*orders, last=1e-4, ratios=None, **others):
    """Errors that fall at these orders, to the relative error `last`."""
    ratios = ratios or [2] * len(orders)
    falls = [ratio**order for ratio, order in zip(ratios, orders, strict=True)]
    return relative([last * math.prod(falls[k:]) for k in range(len(orders) + 1)], ratios=ratios, **others)


@pytest.mark.parametrize(
    ("orders", "verdict"),
    [
        ((1.9, 1.97, 1.99), "pass"),
        ((2.9, 3.0), "pass"),
        ((2.0,), "inconclusive"),
        ((), "inconclusive"),
        ((9.0, 9.0), "inconclusive"),
        ((2.0, 3.2), "inconclusive"),
        ((0.7, 2.0), "inconclusive"),
        ((1.0, 1.4, 1.65), "inconclusive"),
        ((2.0, 2.0, 1.5), "inconclusive"),
        ((1.8, 1.8), "inconclusive"),
        ((1.55, 1.78), "pass"),
        ((1.9, 1.78), "inconclusive"),
        ((2.4, 2.8), "inconclusive"),
        ((3.5, 3.3), "inconclusive"),
        ((3.1, 3.55), "inconclusive"),
        ((1.5, 1.5, 1.5), "fail"),
        ((0.86, 0.92, 0.96), "fail"),
        ((1.9, 0.4), "fail"),
        ((-1.0, -1.0), "fail"),
        ((2.0, math.nan), "fail"),
    ],
)
def test_orders(orders, verdict):
    assert judge(sequence(*orders)).verdict == verdict


@pytest.mark.parametrize(
    ("errors", "reason"),
    [
        # Orders that have settled
        (sequence(1.9, 1.86), Reason.AS_EXPECTED),
        (sequence(1.9, 1.84), Reason.NOT_CLEARLY_LOW),
        (sequence(2.4, 2.49), Reason.AS_EXPECTED),
        (sequence(2.4, 2.51), Reason.UNSETTLED),
        (sequence(1.51, 1.86, ratios=[2, 16]), Reason.AS_EXPECTED),
        (sequence(1.49, 1.86, ratios=[2, 16]), Reason.UNSETTLED),
        (sequence(2.49, 2), Reason.AS_EXPECTED),
        (sequence(2.51, 2), Reason.UNSETTLED),
        (sequence(7.99, 7, expected=7), Reason.AS_EXPECTED),
        (sequence(8.01, 7, expected=7), Reason.UNSETTLED),
        (sequence(2.5, 1.86), Reason.UNSETTLED),
        (sequence(2.5, 1.84), Reason.NOT_CLEARLY_LOW),
        # Orders that close in from below. A shortfall of 0.2 must have been 0.2 √R before.
        (sequence(1.4, 1.71), Reason.AS_EXPECTED),
        (sequence(1.4, 1.69), Reason.RISING),
        (sequence(1.71, 1.8), Reason.AS_EXPECTED),
        (sequence(1.72, 1.8), Reason.RISING),
        (sequence(1.59, 1.8, ratios=[2, 4]), Reason.AS_EXPECTED),
        (sequence(1.61, 1.8, ratios=[2, 4]), Reason.RISING),
        # Orders that settle on a higher whole number
        (sequence(2.86, 3.14), Reason.ABOVE_EXPECTED),
        (sequence(2.84, 3.14), Reason.UNSETTLED),
        (sequence(2.86, 3.16), Reason.UNSETTLED),
        (sequence(2.56, 2.8), Reason.ABOVE_EXPECTED),
        (sequence(2.54, 2.8), Reason.UNSETTLED),
        # Orders that come down from above
        (sequence(3.71, 3.7, expected=3), Reason.ABOVE_EXPECTED),
        (sequence(3.69, 3.7, expected=3), Reason.UNSETTLED),
        (sequence(4.6, 4.49, expected=3), Reason.ABOVE_EXPECTED),
        (sequence(4.6, 4.51, expected=3), Reason.UNSETTLED),
        # A negligible error
        (sequence(0, 2, last=0.99e-8), Reason.AS_EXPECTED),
        (sequence(0, 2, last=1.01e-8), Reason.UNSETTLED),
        (sequence(2, 1.76, last=1e-9), Reason.AS_EXPECTED),
        (sequence(2, 1.74, last=1e-9), Reason.NOT_CLEARLY_LOW),
        (sequence(0, 3.49, last=1e-9, expected=1), Reason.ABOVE_EXPECTED),
        (sequence(0, 3.51, last=1e-9, expected=1), Reason.UNSETTLED),
        (sequence(0, 6.49, last=1e-9, expected=3), Reason.ABOVE_EXPECTED),
        (sequence(0, 6.51, last=1e-9, expected=3), Reason.UNSETTLED),
        (sequence(1, 1, last=0.99e-8), Reason.NEGLIGIBLE),
        (sequence(1, 1, last=1.01e-8), Reason.LOW),
        # A jump in the flux limits a method of order 4 to 2
        (sequence(3, 1.71, nominal=4), Reason.AS_EXPECTED),
        (sequence(3, 1.69, nominal=4), Reason.NOT_CLEARLY_LOW),
        (sequence(1.51, 4.49, nominal=4), Reason.ABOVE_EXPECTED),
        (sequence(1.49, 4.49, nominal=4), Reason.UNSETTLED),
        (sequence(1.51, 4.51, nominal=4), Reason.UNSETTLED),
        # A large error
        (sequence(2, 2, last=0.099), Reason.AS_EXPECTED),
        (sequence(2, 2, last=0.101), Reason.LARGE_ERROR),
        (sequence(2, 2, last=0.9, norm="H1"), Reason.AS_EXPECTED),
        # Levels that are close to each other
        (sequence(2, 2, 2, ratios=[1.01, 1.11, 1.11]), Reason.AS_EXPECTED),
        (sequence(2, 2, ratios=[1.09, 2]), Reason.CLOSE_LEVELS),
        (sequence(2, 2, ratios=[2, 1.09]), Reason.CLOSE_LEVELS),
        # An order that is still rising
        (sequence(0.98, 1.18), Reason.RISING),
        (sequence(1.0, 1.18), Reason.LOW),
        (sequence(0.9, 0.91, last=0.51), Reason.RISING),
        (sequence(0.9, 0.91, last=0.49), Reason.LOW),
        (sequence(0.91, 0.9, last=0.51), Reason.LOW),
        (sequence(-1, 0.76, expected=3), Reason.RISING),
        (sequence(-1, 0.74, expected=3), Reason.LOW),
        # An order that is not clearly low
        (sequence(1.56, 1.2), Reason.NOT_CLEARLY_LOW),
        (sequence(1.54, 1.2), Reason.LOW),
        (sequence(3, 2.01, expected=3), Reason.NOT_CLEARLY_LOW),
        (sequence(3, 1.99, expected=3), Reason.LOW),
        (sequence(1, 0.51, expected=1), Reason.NOT_CLEARLY_LOW),
        (sequence(1, 0.49, expected=1), Reason.LOW),
        (sequence(1.5, 0.76, expected=1.5), Reason.NOT_CLEARLY_LOW),
        (sequence(1.5, 0.74, expected=1.5), Reason.LOW),
        # An error that does not fall
        (sequence(1, 0.21), Reason.LOW),
        (sequence(1, 0.19), Reason.NOT_CONVERGING),
    ],
)
def test_both_sides_of_each_threshold(errors, reason):
    assert judge(errors).reasons == (reason,)


@pytest.mark.parametrize(
    ("orders", "reason"),
    [
        ((0.19, -0.19), Reason.NOT_CONVERGING),
        ((-0.21, 0), Reason.COARSE),
        ((0, -0.21), Reason.COARSE),
        ((0.5, 0.5), Reason.COARSE),
        ((2, 2), Reason.AS_EXPECTED),
    ],
)
def test_a_coarse_mesh_excuses_any_low_order_but_two_flat_ones(orders, reason):
    assert judge(sequence(*orders), Excuse("refine the layer")).reasons == (reason,)


UNTIL_FLOOR = Reason.AS_EXPECTED, Reason.UNTIL_FLOOR


@pytest.mark.parametrize(
    ("errors", "floors", "reasons"),
    [
        # The finest levels may be left out while they have less than three floors.
        ([64e-5, 16e-5, 4e-5, 4e-5], 4e-5 / 2.9, UNTIL_FLOOR),
        ([64e-5, 16e-5, 4e-5, 4e-5], 4e-5 / 3.1, (Reason.NOT_CONVERGING,)),
        ([64e-5, 16e-5, 4e-5, 4e-5, 4e-5], 2e-5, UNTIL_FLOOR),
        ([64e-5, 16e-5, 4e-5, 4e-5, 4e-5], [0, 0, 0, 0, 2e-5], (Reason.NOT_CONVERGING,)),
        ([64e-5, 16e-5, 4e-5, 2e-5], 1e-5, UNTIL_FLOOR),
        # The first level that has reached the floor may be the finest, and no later one.
        ([64e-5, 16e-5, 4e-5], 5e-5, UNTIL_FLOOR),
        ([64e-5, 16e-5, 4e-5, 1e-5], 2e-4, (Reason.EARLY_FLOOR,)),
        ([64e-5, 16e-5, 4e-5, 1e-4], [0, 0, 0, 2e-4], UNTIL_FLOOR),
        # Coarse levels at their floor are left out.
        ([1e-4] * 4, [1, 0, 0, 0], (Reason.NOT_CONVERGING,)),
        ([1e-4] * 4, [0, 1, 0, 0], (Reason.EARLY_FLOOR,)),
        ([1e-4, 16e-5, 4e-5, 1e-5], [1, 0, 0, 0], (Reason.AS_EXPECTED,)),
        ([16e-5, 4e-5, 1e-5], [1, 0, 0], (Reason.EARLY_FLOOR,)),
        # An error at the floor never fails, and passes only if it is negligible.
        ([0.99e-8] * 3, 1e-6, (Reason.AT_FLOOR,)),
        ([1.01e-8] * 3, 1e-6, (Reason.EARLY_FLOOR,)),
        ([0, 0, 0], 0, (Reason.AT_FLOOR,)),
        ([1e-3, 1e-9, 1e-9], 1e-6, (Reason.AT_FLOOR,)),
        ([1e-3, 1e-3, 1e-9], [1, 0, 1e-6], (Reason.AT_FLOOR,)),
        ([1e-14] * 2, 1e-12, (Reason.FEW_LEVELS,)),
        ([0.1] * 3, [9, 9, 0.99], (Reason.EARLY_FLOOR,)),
        ([0.1] * 3, [0.5, 0.5, 1], (Reason.NO_FIELD,)),
        # Round-off grows with refinement, so the best of the levels that stay within the floor is the evidence.
        ([2e-11, 1e-11, 1e-9, 1e-7], [1e-9, 1e-8, 1e-7, 1e-6], (Reason.AT_FLOOR,)),
        ([1e-9, 1e-7, 1e-7], 1e-6, (Reason.AT_FLOOR,)),
        ([2e-11, 1e-11, 1e-9, 2e-6], [1e-9, 1e-8, 1e-7, 1e-6], (Reason.EARLY_FLOOR,)),
        ([2e-11, 1e-11, 2e-7, 1e-7], [1e-9, 1e-8, 1e-7, 1e-6], (Reason.EARLY_FLOOR,)),
    ],
)
def test_the_floor(errors, floors, reasons):
    assert judge(relative(errors, floors)).reasons == reasons


@pytest.mark.parametrize(
    ("above", "into", "verdict"),
    [(1.51, 0.1, "pass"), (1.49, 0.1, "inconclusive"), (0.1, 1.51, "pass"), (0.1, 1.49, "inconclusive")],
)
def test_a_pass_at_the_floor_needs_an_error_that_fell_fast_enough(above, into, verdict):
    found = judge(sequence(above, into, -1, last=1e-9, floors=[0, 0, 1e-7, 1e-7]))
    assert (found.verdict, found.order) == (verdict, pytest.approx(above))


def test_an_error_of_zero_shows_no_order_into_the_floor():
    assert judge(relative([1e-3, 1e-3, 0], expected=1)).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("errors", "fall"),
    [
        (sequence(2.2, 2.2, 2.2, ratios=[2, 2, 3]), 3**1.85),
        (sequence(1.9, 1.9), 2**1.75),
        (sequence(0.4, 0.55, expected=0.82), 2**0.41),
    ],
)
def test_the_largest_constant_error_that_a_pass_can_hide(errors, fall):
    assert judge(errors).hidden == pytest.approx((errors.errors[-2] + fall * errors.errors[-1]) / (fall - 1))


def test_a_pass_at_the_floor_can_hide_twice_the_floor():
    found = judge(relative([1e-3, 1e-9, 1e-9], [1e-4, 3e-6, 1e-6]))
    assert (found.hidden, found.order) == (pytest.approx(6e-6 * SIZE), None)


@pytest.mark.parametrize(
    ("errors", "order", "words"),
    [
        (sequence(2, 1.97, norm="rms"), 1.97, "The rms order is 1.97, against the expected 2."),
        (sequence(2, 2, 0, floors=5e-5, floor_name="six digits"), 2, "expected 2, until the error nears six digits."),
        (sequence(1.7), 1.7, "3 levels or more, and this study has 2."),
        (sequence(2, 2, ratios=[2, 1]), None, "a factor 1.1."),
        (sequence(2, 2, ratios=[1, 2]), None, "a factor 1.1."),
        (sequence(2, 2, last=0.2), 2, "above 10% of the solution; add a finer level."),
        (sequence(1, 3), 3, "from 1.00 to 3.00"),
        (sequence(3, 0, last=1e-9, floors=[0, 0, 1e-6]), 3, "at round-off, after falling at order 3.00."),
        (sequence(2, math.inf), None, "not a finite number"),
    ],
)
def test_the_figures_in_a_reason(errors, order, words):
    found = judge(errors)
    assert words in found.reason
    assert found.order == pytest.approx(order)


def test_advice_takes_the_place_of_a_finer_level():
    assert judge(sequence(1, 3), Excuse("refine the layer")).reason.endswith("; refine the layer.")


@pytest.mark.parametrize(
    ("errors", "words"),
    [
        (sequence(1.6, 1.86), None),
        (sequence(1.6, 1.84), "rising, from 1.60"),
        (sequence(2.9, 2.95), "near 3: superconvergence"),
        (sequence(4, 3.7, expected=3), "coming down"),
    ],
)
def test_an_unusual_pass_has_a_note(errors, words):
    note = judge(errors).note
    assert words in note if words else note is None


def test_an_order_needs_two_levels_that_differ_and_two_errors():
    assert order_between([9, 3, 1], [5, 0.9, 0.1], 2) == pytest.approx(2)
    assert order_between([1, 3], [0.9, 0.1], 0) is None
    assert order_between([3, 3], [0.9, 0.1], 1) is None
    assert order_between([3, 1], [0.9, 0], 1) is None
    assert order_between([3, 1], [math.inf, 0.1], 1) is None


def test_no_error_in_a_field_of_zero_is_negligible():
    nothing = relative([0, 0, 0], size=0)
    assert nothing.is_negligible
    assert judge(nothing).verdict == "pass"


def test_some_levels_of_a_sequence():
    whole = ErrorSequence("L2", 2, [8, 4, 2, 1], [9, 7, 5, 3], [1, 2, 3, 4], SIZE)
    assert whole.levels(1, 3) == ErrorSequence("L2", 2, [4, 2], [7, 5], [2, 3], SIZE)


@pytest.mark.parametrize(("covers", "reason"), [(False, Reason.NOT_CONVERGING), (True, Reason.COARSE)])
def test_only_some_excuses_cover_a_stall(covers, reason):
    assert judge(sequence(0, 0), Excuse("refine the layer", covers)).reasons == (reason,)


@pytest.mark.parametrize(
    ("errors", "is_unstable"),
    [([0.1, 0.1, 10.1], True), ([0.1, 0.1, 9.9], False), ([2, 9, 20.1], True), ([2, 9, 19.9], False)],
)
def test_an_error_that_blows_up(errors, is_unstable):
    assert (judge(relative(errors)).reasons == (Reason.UNSTABLE,)) == is_unstable


@pytest.mark.parametrize(
    ("errors", "others", "is_excused"),
    [
        ([0.99e-5, 2e-5, 8e-5], {}, True),
        ([1.01e-5, 2e-5, 8e-5], {}, False),
        ([0.99e-5, 0.5e-5, 0.25e-5], {}, True),
        ([0.99e-5, 0.5e-5, 0.25e-5], {"in_time": True}, False),
        ([2e-5, 1e-5, 1e-5 / 2**0.91], {}, False),
        ([2e-5, 1e-5, 1e-5 / 2**0.89], {}, True),
    ],
)
def test_a_solvers_own_precision(errors, others, is_excused):
    found = judge(relative(errors, imprecision=1e-5 * SIZE, **others))
    assert (found.reasons == (Reason.IMPRECISE,), found.verdict == "fail") == (is_excused, not is_excused)


@pytest.mark.parametrize(
    ("orders", "last", "verdict"),
    [
        ((0.99, 1.06), 0.011, "inconclusive"),
        ((0.99, 1.06), 0.009, "fail"),
        ((0.9, 1.04), 0.011, "fail"),
        ((1.1, 1.14), 0.011, "fail"),
        ((3.0, 1.3, 1.26), 1e-4, "inconclusive"),
        ((3.0, 1.3, 1.24), 1e-4, "fail"),
        ((4.51, 0), 1e-4, "inconclusive"),
        ((4.49, 0), 1e-4, "fail"),
        ((4.51, -0.6), 1e-4, "fail"),
    ],
)
def test_orders_that_are_too_rough_to_fail(orders, last, verdict):
    assert judge(sequence(*orders, last=last)).verdict == verdict
