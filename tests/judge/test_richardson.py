"""The grid-convergence index, as docs/gci.md states it."""

import numpy as np
import pytest

import verify
from verify.judge import richardson

H = np.array([1.0, 2, 4])


def estimate(values, h=H, cells=None, dim=None, order=2, name="f", **others):
    h = np.array(cells, float) ** (-1 / dim) if cells else np.array(h, float)
    fine_first = np.argsort(h)
    return richardson.estimate(name, h[fine_first], np.array(values, float)[fine_first], order, 0.001, **others)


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


@pytest.mark.parametrize("seed", range(4))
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


@pytest.mark.parametrize(
    ("observed", "formal", "factor"), [(1.81, 2, 1.25), (1.79, 2, 3), (2.19, 2, 1.25), (2.21, 2, 3), (2.71, 3, 1.25)]
)
def test_the_smaller_safety_factor_needs_an_order_within_a_tenth(observed, formal, factor):
    h = np.array([0.5, 1.5, 3])
    values = -100 - h**observed
    found = estimate(values, h, order=formal)
    if observed < formal:
        error = 0.5**observed
        assert found.gci_fine == pytest.approx(1.25 * error / (100 + error))
    else:
        # At the formal order, the change before the last is that of the term c h², whose rest is the error.
        error = (values[1] - values[2]) / (3**2 - 1.5**2) * 0.5**2
        assert found.gci_fine == pytest.approx(factor * error / -values[0])
    assert found.uncertainty == pytest.approx(factor * error)
    assert found.target_h == pytest.approx(0.5 * (0.001 / found.gci_fine) ** (1 / min(observed, formal)))
    assert found.asymptotic_ratio == pytest.approx(values[0] / values[1])
    assert (found.name, found.verdict, found.coarser_order) == ("f", "pass", None)


@pytest.mark.parametrize(("coarser", "factor"), [(1.81, 1.25), (1.79, 3), (None, 3)])
def test_the_order_on_the_next_three_grids_must_agree_too(coarser, factor):
    found = estimate([101, 104, 116, 116 + 12 * 2 ** (coarser or -1)], [1, 2, 4, 8])
    assert (found.coarser_order, found.uncertainty) == pytest.approx((coarser, factor))


def test_no_order_on_the_next_three_grids_confirms_no_first_order():
    assert estimate([101, 102, 104, 105], [1, 2, 4, 8], order=1).uncertainty == pytest.approx(3)


def test_only_four_grids_count_for_the_safety_factor():
    found = estimate([101, 104, 116, 125, 0], [1, 2, 4, 5, 9])
    assert (found.coarser_order, found.uncertainty) == pytest.approx((2, 1.25))


@pytest.mark.parametrize(
    ("observed", "formal", "doubt"),
    [
        (0.51, 2, None),
        (0.49, 2, "too low"),
        (0.26, 0.5, None),
        (0.24, 0.5, "too low"),
        (4.49, 2, None),
        (4.51, 2, "too far above"),
        (45, 2, "too far above"),
        (1e-4, 2, "too low"),
    ],
)
def test_the_orders_at_which_a_monotone_series_passes(observed, formal, doubt):
    found = estimate(1000 + H**observed, order=formal)
    assert (found.verdict, found.order) == ("inconclusive" if doubt else "pass", pytest.approx(observed, rel=1e-4))
    assert (doubt or "converge monotonically") in found.reason


def test_extreme_series_do_not_overflow():
    assert estimate([1, 2, 1e12], [1, 1e12, 1e24]).order == pytest.approx(1)
    assert np.isfinite(estimate(1e9 + H**1e-3).target_h)


@pytest.mark.parametrize(("value", "verdict"), [(1.26, "pass"), (1.24, "inconclusive"), (0, "pass")])
def test_a_band_as_large_as_the_value_is_no_pass(value, verdict):
    found = estimate(0.1 * (value - 1 + H**2))
    assert (found.verdict, found.uncertainty) == (verdict, pytest.approx(0.125))
    assert (found.gci_fine is None) == (found.target_h is None) == (found.asymptotic_ratio is None) == (value == 0)


def test_there_is_no_asymptotic_ratio_where_the_middle_value_is_zero():
    assert estimate(H**2 - 4).asymptotic_ratio is None


@pytest.mark.parametrize(("limit", "verdict"), [(0.099, "pass"), (0.101, "inconclusive")])
def test_an_error_may_tend_to_half_its_finest_value(limit, verdict):
    assert estimate(limit + 0.1 * H**2, name="max error").verdict == verdict


def test_values_that_agree_to_round_off_or_to_their_noise():
    ulp = np.finfo(float).eps * 1024
    for values, noise, verdict in (
        ([1024, 1024 + 3 * ulp, 1024], 0, "pass"),
        ([1024, 1024, 1024 + 5 * ulp], 0, "inconclusive"),
        ([1024, 1024, 1024 + 5 * ulp, 1e9], 0, "inconclusive"),
        ([7, 7.09, 7], 0.1, "pass"),
        ([7, 7.09, 7.2], 0.1, "inconclusive"),
        ([0, 0, 0], 0, "pass"),
    ):
        found = estimate(values, 2.0 ** np.arange(len(values)), noise=noise)
        assert (found.convergence, found.verdict, found.extrapolated) == ("converged", verdict, values[0])
    assert estimate([7, 7.11, 7.55], noise=0.1).convergence == "monotone"


def test_only_changes_of_one_sign_suggest_a_singularity():
    assert "singular" in estimate([1.4, 1.2, 1.1]).reason
    assert "singular" not in estimate([1.4, 1.0, 1.1]).reason + estimate([1.1, 1, 1]).reason
    assert "do not shrink" in estimate([1.4, 1.2, 1.1]).reason
    assert estimate([3, 2, 1]).convergence == estimate([1, 2, 1]).convergence == "divergent"
    assert estimate([1.1, 1, 1, 3], [1, 2, 4, 8]).convergence == "divergent"


def test_values_that_oscillate_have_their_range_as_band_and_celiks_index():
    found = estimate([100, 101, 93, 500], [1, 2, 4, 8])
    assert (found.verdict, found.uncertainty, found.order) == ("inconclusive", 8, pytest.approx(3))
    assert found.gci_fine == pytest.approx(1.25 / 3 / 100)


def test_two_grids_are_extrapolated_at_the_formal_order():
    found = estimate([102, 118], [1, 3])
    assert found.convergence == "assumed"
    assert (found.extrapolated, found.uncertainty) == pytest.approx((100, 6))
    assert found.target_h == pytest.approx((0.001 * 102 / 6) ** 0.5)


GRIDS = np.array([0.5, 0.7, 1, 1.5, 2])
SCATTER = np.array([1, -1, 0.5, 1, -1])


def eca_and_hoekstra(h, values, exponents, weighted, parameters, safety):
    """Their limit and uncertainty for a fit of a given form, by the normal equations."""
    weights = 1 / h / np.sum(1 / h) if weighted else np.full(h.size, 1 / h.size)
    terms = h ** np.array([0, *exponents])[:, None]
    coefficients = np.linalg.solve(terms * weights @ terms.T, terms * weights @ values)
    misfit = values - coefficients @ terms
    deviation = np.sqrt(np.sum(h.size * weights * misfit**2) / (h.size - parameters))
    error = abs(coefficients[1:] @ terms[1:, 0])
    spread = np.ptp(values) / (h.size - 1)
    if deviation < spread:
        return coefficients[0], safety * error + deviation + abs(misfit[0]), deviation
    return coefficients[0], 3 * deviation / spread * (error + deviation + abs(misfit[0])), deviation


@pytest.mark.parametrize(
    ("values", "formal", "forms", "safety"),
    [
        (GRIDS**0.49, 2, [[1], [2], [1, 2]], 3),
        (GRIDS**0.74, 3, [[1.5], [3], [1.5, 3]], 3),
        (GRIDS**2.01, 2, [[1], [2]], 1.25),
        (GRIDS**2.09, 2, [[1], [2]], 1.25),
        (GRIDS**2.11, 2, [[1], [2]], 3),
        (GRIDS**3.1, 3, [[1.5], [3]], 1.25),
        (GRIDS**9, 2, [[1], [2]], 3),
        (np.log(GRIDS), 2, [[1], [2], [1, 2]], 3),
        (np.array([0, 2, -1, 3, 1]), 2, [[1], [2], [1, 2]], 3),
        (1 / GRIDS, 2, [[1], [2], [1, 2]], 3),
        (SCATTER, 2, [[1], [2]], 3),
        (np.array([0, 1, -1, 1, 0.2]), 1, [[0.5], [1]], 3),
    ],
)
def test_least_squares_falls_back_on_whole_orders(values, formal, forms, safety):
    values = 5 + values
    fits = {
        (tuple(form), weighted): eca_and_hoekstra(GRIDS, values, form, weighted, len(form) + 1, safety)
        for form in forms
        for weighted in (False, True)
    }
    form, weighted = min(fits, key=lambda key: fits[key][2])
    found = richardson.least_squares(GRIDS, values, formal)
    assert (found.order, found.weighted) == (form[0] if len(form) == 1 else None, weighted)
    assert (found.extrapolated, found.uncertainty) == pytest.approx(fits[form, weighted][:2])


@pytest.mark.parametrize(("order", "formal"), [(0.51, 2), (1.99, 2), (2, 2), (0.76, 3), (5.9, 6), (0.9, 1)])
def test_least_squares_keeps_a_free_order_from_a_quarter_of_the_formal_one_up_to_it(order, formal):
    found = richardson.least_squares(GRIDS[:4], 5 + GRIDS[:4] ** order, formal)
    assert (found.order, found.extrapolated, found.uncertainty) == pytest.approx((order, 5, 1.25 * 0.5**order))


def test_least_squares_takes_the_best_free_fit_with_or_without_weights():
    values = 5 + GRIDS**1.5 + 0.02 * SCATTER
    found = richardson.least_squares(GRIDS, values, 2)
    *best, deviation = eca_and_hoekstra(GRIDS, values, [found.order], found.weighted, 3, 1.25)
    assert [found.extrapolated, found.uncertainty] == pytest.approx(best)
    for order in found.order + np.array([-0.1, -0.01, -1e-4, 1e-4, 0.01, 0.1]):
        assert all(deviation < eca_and_hoekstra(GRIDS, values, [order], way, 3, 1)[2] for way in (False, True))


def test_least_squares_needs_four_values_that_differ():
    assert richardson.least_squares(H, H, 2) is richardson.least_squares(GRIDS, 0 * GRIDS, 2) is None
