"""The peak and the heat flow of a study, on fields that are made from the exact one."""

from dataclasses import replace

import numpy as np
import pytest

import verify
from tests.judge.bodies import SLAB, STEADY, TUBE, WAVY_TUBE, grid, tube, turn
from verify.judge.norms import Field
from verify.judge.quantities import engineering_quantities
from verify.judge.series import RefinementSeries

FLOW = 8 * 2 * np.pi * 2.5  # all that enters the tubes must leave through the film
PEAK = 8 * 2.5 * (1 / (4 * 2) + np.log(2.5 / 2))
LOBED = tube("flux_cos = [8.0, 0.0, 0.0, 2.0]\nflux_sin = [0.0, 0.0, 0.0, 1.0]")
ONE_WAVE = tube("flux_cos = [8.0, 4.0]")
UNEQUAL_PEAKS = tube("flux_cos = [8.0, 0.2, 0.0, 0.0, 0.0, 2.0]")
ROD = verify.load_case("rod-fuel").problem
HELD = tube("flux_cos = [8.0]", film="inf")


def series(errors=(0.16, 0.04, 0.01), problem=TUBE, first=(2, 2.2, 2.5), second=(0.3,), noise=0.0):
    found = RefinementSeries(problem, "temperature", STEADY, 2)
    points = grid(problem.domain, first, second)
    exact = found.exact(points).value
    for k, error in enumerate(errors):
        found.add(Field(points, exact + error, 0.1 / 2**k, noise))
    return found


def quantities(found):
    return engineering_quantities(found, found.study("tube", "Q1"))


def test_the_band_covers_an_error_that_falls_at_its_order():
    peak, flow = quantities(series())
    assert (peak.name, flow.name) == ("peak temperature rise", "wall heat flow")
    assert (peak.case, peak.element, peak.time) == ("tube", "Q1", "steady")
    assert (peak.value, peak.exact, peak.uncertainty) == pytest.approx((PEAK + 0.01, PEAK, 0.0125))
    assert (flow.value, flow.exact, flow.order) == pytest.approx((FLOW + 4 * 0.01 * 2 * np.pi * 2, FLOW, 2))
    assert peak.target_h == pytest.approx(0.025 * np.sqrt(0.001 * peak.value / 0.0125))
    assert peak.covered is flow.covered is True


@pytest.mark.parametrize(("offset", "noise", "covered"), [(0.0024, 0, True), (0.0026, 0, False), (0.0026, 1e-4, True)])
def test_an_error_that_stays_is_not_covered_beyond_the_band_and_the_noise(offset, noise, covered):
    assert quantities(series(offset + np.array([0.16, 0.04, 0.01]), noise=noise))[0].covered is covered


def test_values_that_agree_have_their_noise_as_band_and_those_that_diverge_have_none():
    peak = quantities(series([2e-5, 0, 1e-5], first=[2.5], noise=1e-4))[0]
    assert (peak.convergence, peak.uncertainty, peak.covered) == ("converged", pytest.approx(1e-4, rel=1e-4), True)
    assert quantities(series([0.01, 0.02, 0.08]))[0].covered is None


def test_studies_that_have_no_quantities():
    same_mesh = series()
    same_mesh.fields[1] = replace(same_mesh.fields[1], h=0.1)
    assert quantities(same_mesh) == quantities(series([0.04, 0.01])) == quantities(replace(series(), name="hoop")) == []
    assert quantities(series(problem=SLAB, first=[0.0])) == []
    assert len(quantities(series(problem=SLAB, first=[0.1]))) == len(quantities(series(problem=HELD))) == 1


@pytest.mark.parametrize(("nearest", "exact"), [(1.6, 10), (1.0, 7.5)])
def test_the_exact_peak_is_sought_about_a_quarter_of_the_body_away(nearest, exact):
    assert exact <= quantities(series(problem=SLAB, first=[0.2, nearest]))[0].exact + 1e-9 < exact + 0.6


def test_the_exact_peak_lies_between_the_points():
    """The temperature peaks where the flux 2 cos 3φ + sin 3φ does."""
    found = series(problem=LOBED, second=turn(3, start=-0.6))
    assert quantities(found)[0].exact == pytest.approx(
        found.exact(grid(TUBE.domain, [2.5], [np.arctan(0.5) / 3])).value[0]
    )


@pytest.mark.parametrize(
    "angles",
    [turn(12, start=0.1), np.linspace(np.pi / 3, 2 * np.pi / 3, 5), np.linspace(-2 * np.pi / 3, 0, 7)[::-1]],
    ids=["whole", "sector", "backwards"],
)
def test_the_flow_is_that_of_the_whole_wall(angles):
    flow = quantities(series(problem=WAVY_TUBE, second=angles))[1]
    assert (flow.value, flow.exact) == pytest.approx((FLOW + 4 * 0.01 * 2 * np.pi * 2, FLOW))


def test_the_flow_needs_points_on_the_wall_and_round_it():
    assert len(quantities(series(first=[2 + 1e-6, 2.5]))) == 2
    assert len(quantities(series(first=[2 + 1e-4, 2.5]))) == 1
    assert len(quantities(series(problem=WAVY_TUBE, second=[0.3, 0.3 + 0.9e-4]))) == 1
    assert len(quantities(series(problem=WAVY_TUBE, second=[0.3, 0.3 + 1.1e-4]))) == 2


@pytest.mark.parametrize(("error", "count"), [(2.49, 2), (2.51, 1)])
def test_a_flow_that_is_lost_in_the_error_is_left_out(error, count):
    """The film is 2.5 warmer than the fluid."""
    assert len(quantities(series([16 * error, 4 * error, error]))) == count


def with_finest(coarser, finest):
    return replace(
        coarser,
        fields=[*coarser.fields[:-1], finest.fields[-1]],
        measurements=[*coarser.measurements[:-1], finest.measurements[-1]],
    )


def test_the_finest_level_gives_the_noise_and_the_place_of_the_peak():
    errors = [0.2, -0.2, 0.1]
    peak = quantities(with_finest(series(errors, first=[2.5]), series(errors, first=[2.5], noise=0.5)))[0]
    assert peak.uncertainty == pytest.approx(0.5 * (PEAK + 0.1) / PEAK)
    assert quantities(with_finest(series(first=[2.1, 2]), series(first=[2, 2.5])))[0].exact == pytest.approx(PEAK)
    assert quantities(series(first=[2, 2.2]))[0].exact < PEAK - 1


@pytest.mark.parametrize(
    ("problem", "computed", "low", "high"), [(ONE_WAVE, 3.0, -0.1, 0.1), (UNEQUAL_PEAKS, 2.4, 2.4, 2.6)]
)
def test_the_exact_peak_is_sought_within_half_a_wave(problem, computed, low, high):
    found = series(problem=problem, second=[computed])
    nearby = found.exact(grid(problem.domain, [2.5], np.linspace(low, high, 201))).value
    assert quantities(found)[0].exact == pytest.approx(nearby.max())


def test_the_exact_flow_is_taken_over_the_sector_of_the_finest_level():
    found = with_finest(
        series(problem=ONE_WAVE, second=turn(8)), series(problem=ONE_WAVE, second=np.linspace(2.5, 4, 9))
    )
    swing = found.exact(grid(TUBE.domain, [2.0])).value[0] - 2.5
    mean = 2.5 + swing * (np.sin(4) - np.sin(2.5)) / 1.5
    assert quantities(found)[1].exact == pytest.approx(FLOW * mean / 2.5, rel=5e-6)


def test_a_film_that_varies_takes_away_all_that_the_source_makes():
    flow = quantities(series(problem=ROD, first=[0.005], second=turn(16)))[1]
    assert flow.exact == pytest.approx(np.pi * 0.005**2 * (3e8 + 1e8 / 2))


def test_short_waves_add_nothing_to_the_exact_flow():
    assert quantities(series(problem=UNEQUAL_PEAKS, second=turn(12)))[1].exact == pytest.approx(FLOW)
