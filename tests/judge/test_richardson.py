import numpy as np
import pytest

import verify


def estimate(values, dim=None, order=2, **sizes):
    return verify.gci(sizes | {"f": values}, dim=dim, order=order).quantities[0]


@pytest.mark.parametrize(
    ("cells", "values", "order", "extrapolated", "percent", "kind"),
    [
        ([18000, 8000, 4500], [6.063, 5.972, 5.863], 1.533969, 6.1684956, 2.17499, "monotone"),
        ([18000, 4500, 980], [10.7880, 10.7250, 10.6050], 0.7519005, 10.880104, 1.06720, "monotone"),
        ([18000, 4500, 980], [6.0042, 5.9624, 6.0909], 1.5076917, 6.0268737, 0.47204, "oscillatory"),
    ],
)
def test_celiks_table(cells, values, order, extrapolated, percent, kind):
    found = estimate(values, dim=2, cells=cells)
    assert found.convergence == kind
    assert (found.order, found.extrapolated) == pytest.approx((order, extrapolated), abs=6e-7)
    assert 100 * found.gci_fine == pytest.approx(percent, abs=6e-6)


def test_the_flat_plate():
    values = np.array([2.70562153, 2.70673749, 2.71115173, 2.72834697, 2.79568508]) * 1e-3
    found = estimate(values, dim=2, cells=[208896, 52224, 13056, 3264, 816])
    assert (round(found.order, 2), round(100 * found.gci_fine, 3)) == (1.98, 0.017)
    assert found.least_squares.weighted
    assert found.least_squares.order == pytest.approx(1.96811, abs=6e-6)
    assert found.least_squares.extrapolated == pytest.approx(2.7052339e-3, abs=6e-11)
    assert found.least_squares.uncertainty == pytest.approx(4.920e-7, abs=6e-11)


def test_inputs_that_other_tools_get_wrong():
    linear = estimate([1.1, 1.13, 1.26], h=[1, 1.3, 2.6])
    assert (linear.order, linear.extrapolated) == pytest.approx((1, 1))
    for values in ([1.4, 1.2, 1.1], [1.4, 1.0, 1.1], [1.1, 1, 1]):
        divergent = estimate(values, h=[1, 2, 4])
        assert (divergent.convergence, divergent.gci_fine, divergent.verdict) == ("divergent", None, "fail")
    converged = estimate([2, 2, 2], h=[1, 2, 4])
    assert (converged.convergence, converged.order, converged.verdict) == ("converged", None, "pass")


@pytest.mark.parametrize("seed", range(10))
def test_a_power_law_is_recovered_at_any_ratios(seed):
    rng = np.random.default_rng(seed)
    h, order = np.cumprod(rng.uniform(1.2, 3, 5)), rng.uniform(1.1, 3.9)
    found = estimate(3 + 0.01 * h**order, h=h, order=4)
    assert (found.order, found.extrapolated) == pytest.approx((order, 3))
    assert (found.least_squares.order, found.least_squares.extrapolated) == pytest.approx((order, 3), rel=1e-4)
    assert 1.25 * 0.01 * found.target_h**order / found.value == pytest.approx(0.001)


def test_a_value_that_grows_without_bound_is_no_pass():
    h = 0.25 / 2.0 ** np.arange(4)
    assert "pass" not in [estimate(f, h=h).verdict for f in ([57.5, 68.9, 80.0, 91.1], 1 - np.log(h) + h)]
    assert "singular" in estimate([57.5, 68.8971, 80.0093, 91.0607], h=h).reason
    assert "singular" in estimate([0.01, 1.01, 5.01], h=[1, 2, 4]).reason


def test_bands_where_the_order_is_not_the_formal_one():
    assert estimate([101, 104, 116], h=[1, 2, 4]).uncertainty == pytest.approx(1.25)
    assert estimate([101, 102, 104], h=[1, 2, 4]).uncertainty == pytest.approx(3)
    # 100 + h² − 2.5 h: the two terms nearly cancel in the last change, and the order seems to be 3.8.
    assert estimate([98.5, 99, 106], h=[1, 2, 4]).uncertainty > 1.5
    assert estimate([6.0042, 5.9624, 6.0909], h=[1, 2, 4]).uncertainty == pytest.approx(6.0909 - 5.9624)


def test_two_grids_get_roaches_band():
    found = estimate([655.2, 651.6], dim=3, cells=[96000, 12000])
    assert (found.verdict, found.order, found.gci_fine) == ("inconclusive", None, pytest.approx(3 * 3.6 / 3 / 655.2))


def test_errors_must_tend_to_zero():
    right, stuck = verify.gci({"h": [1, 2, 4], "error": [1, 4, 16], "L2 error": [51, 54, 66]}).quantities
    assert (right.verdict, stuck.verdict) == ("pass", "inconclusive")
    assert "50 and not to zero" in stuck.reason
