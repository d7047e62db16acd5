"""The ratios of refinement, as docs/placement.md states them under "Spacing"."""

import math

import pytest

from verify.judge.refinement import refinement


def refined(radial, around, levels=3, varies=("r", "phi")):
    return refinement([{"r": 3 / radial**k, "phi": 12 / around**k} for k in range(levels)], varies)


def test_ratios_count_as_one_down_to_the_power_three_quarters():
    alike = refined(4, 4**0.76)
    assert not alike.is_uneven
    assert alike.h == alike.slowest == pytest.approx([6 / 4 ** (0.88 * k) for k in range(3)])
    unlike = refined(4, 4**0.74)
    assert unlike.is_uneven
    assert unlike.h == pytest.approx([3, 3 / 4, 3 / 16])
    assert unlike.slowest == pytest.approx([3 / 16 * 4 ** (0.74 * k) for k in (2, 1, 0)])


def test_a_direction_in_which_nothing_varies_need_not_be_refined():
    wedge = refined(2, 1, varies=["r"])
    assert not wedge.is_uneven
    assert wedge.h == pytest.approx([3, 1.5, 0.75])


@pytest.mark.parametrize(("around", "is_uneven"), [([1, 1, 0.5, 0.25], False), ([1, 0.5, 0.5, 0.25], True)])
def test_only_the_last_two_refinements_must_be_alike(around, is_uneven):
    found = refinement([{"r": 1e-12 / 2**k, "phi": 1e-12 * size} for k, size in enumerate(around)], ["r", "phi"])
    assert found.is_uneven == is_uneven
    assert found.ratios == pytest.approx({"r": 2, "phi": math.sqrt(around[1] / around[3])})


def test_a_small_difference_between_the_ratios_is_uneven_too():
    assert refined(1 + 1e-6, 1).is_uneven


def test_the_words_name_a_direction_that_is_never_refined():
    assert str(refined(2, 1.009)) == "2 in r and 1.01 in phi (never refined)"
    assert str(refined(2, 1.011)) == "2 in r and 1.01 in phi"


def test_one_or_two_levels_and_a_direction_that_one_lacks():
    assert (refined(2, 2, levels=1).h, refined(2, 2, levels=1).ratios) == ([pytest.approx(6)], {"r": 1, "phi": 1})
    assert refinement([{"r": 6}, {"r": 2, "z": 1}], ["r"]).ratios == {"r": 3}


def test_a_level_that_is_coarser_in_every_direction_still_has_a_size():
    assert refined(0.5, 0.25, levels=2).h == pytest.approx([3, 6])
