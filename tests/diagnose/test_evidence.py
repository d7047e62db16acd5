import numpy as np
import pytest

from tests.diagnose.made import made_series, tube
from verify.diagnose.evidence import Evidence
from verify.diagnose.knobs import Knob

# The ratios are 2 and 3, and the coarsest level does not count.
UNEVEN = (2, 4, 8, 24)


def test_the_extrapolations_leave_what_does_not_fall():
    evidence = Evidence([made_series(tube(), lambda x, h: 2 + 192 * h**2, cells=UNEVEN)])
    # The errors are 14, 5 and 2⅓, and count against the 5. There is a value for each point of the coarser level.
    assert evidence.earlier @ evidence.errors == pytest.approx([2 / 5] * 5)
    assert evidence.limit @ evidence.errors == pytest.approx([2 / 5] * 9)
    assert evidence.correction @ evidence.errors == pytest.approx([-1 / 3 / 5] * 9)


def test_the_extrapolation_is_made_point_by_point():
    evidence = Evidence([made_series(tube(), lambda x, h: x + (1 - x) * 512 * h**3, expected=3)])
    assert sorted(evidence.limit @ evidence.errors) == pytest.approx(np.linspace(0, 1, 9), abs=1e-5)


def test_each_time_counts_against_its_own_error():
    early = made_series(tube(), lambda x, h: 1 + 64 * h**2, 1.0, noise=0.01)
    late = made_series(tube(), lambda x, h: -10, 2.0, noise=0.02)
    evidence = Evidence([early, late])
    assert evidence.limit @ evidence.errors == pytest.approx([1 / 2] * 9 + [-1] * 9)
    assert evidence.earlier @ evidence.errors == pytest.approx([1 / 2] * 5 + [-1] * 5)
    assert [(where.field, where.t) for where in evidence.places] == [("temperature", 1.0), ("temperature", 2.0)]


def test_the_floor_is_that_of_the_finest_level_at_the_noisiest_time_as_the_extrapolation_magnifies_it():
    series = [made_series(tube(), lambda x, h: 2, t, cells=UNEVEN, noise=noise) for t, noise in [(1, 0.4), (2, 0.1)]]
    series[0].measurements[-1].floors["rms"] = 0.8
    assert Evidence(series).floor == pytest.approx(0.8 / 2 * 9 / 8)


def test_a_level_without_any_error_gives_its_time_the_weight_one():
    evidence = Evidence([made_series(tube(), lambda x, h: 3 * (h < 0.1))])
    assert evidence.limit @ evidence.errors == pytest.approx([4] * 9)


def test_the_residual_is_the_error_against_the_turned_solution():
    evidence = Evidence([made_series(tube(), lambda x, h: 3)])
    assert evidence.residual(Knob("shift", lambda by, where: where.exact + by), 1.0) == pytest.approx(2)


@pytest.mark.parametrize("order", [0, 0.5, 1, 1.5])
def test_the_slow_order_shows_behind_a_larger_error_of_the_expected_order(order):
    series = made_series(tube(), lambda x, h: h**order + 100 * h**2)
    assert Evidence([series]).slow_order == pytest.approx(order, abs=1e-3)


@pytest.mark.parametrize("expected", [1.25, 2, 3])
def test_first_order_is_found_on_uneven_levels(expected):
    series = made_series(tube(), lambda x, h: h, cells=UNEVEN, expected=expected)
    assert Evidence([series]).slow_order == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("expected", [1, 1.2])
def test_near_first_order_a_decay_is_measured_by_the_mean_ratio(expected):
    evidence = Evidence([made_series(tube(), lambda x, h: h, cells=UNEVEN, expected=expected)])
    assert evidence.decay(6, 1) == pytest.approx(2)


@pytest.mark.parametrize(
    ("earlier", "later", "order"), [(0.4, 0.1, 2), (-1, -2, -1), (1, -1, -np.inf), (1, 0, -np.inf)]
)
def test_only_what_keeps_its_sign_has_an_order(earlier, later, order):
    assert Evidence([made_series(tube(), lambda x, h: h)]).decay(earlier, later) == pytest.approx(order)
