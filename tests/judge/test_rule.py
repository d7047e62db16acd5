import math
from dataclasses import replace

import pytest

from verify.judge.rule import ErrorSequence, judge


def sequence(*orders, expected=2, floor=0.0, first=1e-2):
    errors = [first * 2.0 ** -sum(orders[:k]) for k in range(len(orders) + 1)]
    return ErrorSequence("L2", expected, [2.0**-k for k in range(len(errors))], errors, [floor] * len(errors), 1.0)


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


def test_an_unresolved_layer_excuses_a_low_order():
    judgement = judge(sequence(0.5, 0.5), unresolved="refine the layer")
    assert judgement.verdict == "inconclusive"
    assert "refine the layer" in judgement.reason


def test_a_large_error_does_not_pass_at_any_order():
    assert judge(sequence(2, 2, first=10)).verdict == "inconclusive"


def test_round_off_is_recognised():
    judgement = judge(sequence(0.1, -0.3, first=1e-14, floor=1e-12))
    assert (judgement.verdict, judgement.order) == ("pass", None)
    assert "round-off" in judgement.reason
    assert judge(sequence(2, 2, 0.4, floor=5e-4)).verdict == "pass"
    assert judge(sequence(0.1, first=1e-14, floor=1e-12)).verdict == "inconclusive"


def test_a_high_floor_is_neither_pass_nor_failure():
    assert judge(sequence(0.1, 0.1, first=1e-5, floor=1e-4)).verdict == "inconclusive"


def test_nothing_excuses_two_flat_orders():
    assert judge(sequence(0.05, -0.02), unresolved="refine the layer").verdict == "fail"


def test_a_coarse_level_at_its_floor_hides_nothing():
    assert judge(replace(sequence(0, 0, 0), floors=[1, 0, 0, 0])).verdict == "fail"
    assert judge(replace(sequence(0, 2, 2), floors=[1, 0, 0, 0])).verdict == "pass"


@pytest.mark.parametrize(
    ("errors", "floors", "verdict"),
    [
        ([2e-11, 1e-11, 1e-9, 1e-7], [1e-9, 1e-8, 1e-7, 1e-6], "pass"),
        ([2e-8, 2e-8, 3e-8, 1e-7], [1e-6] * 4, "inconclusive"),
        # A level counts only if it and every finer one are within the floor.
        ([2e-11, 1e-11, 1e-9, 2e-6], [1e-9, 1e-8, 1e-7, 1e-6], "inconclusive"),
        ([2e-11, 1e-11, 2e-7, 1e-7], [1e-9, 1e-8, 1e-7, 1e-6], "inconclusive"),
    ],
)
def test_the_best_level_within_the_floor_is_the_evidence(errors, floors, verdict):
    assert judge(replace(sequence(0, 0, 0), errors=errors, floors=floors)).verdict == verdict
