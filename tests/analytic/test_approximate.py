import numpy as np
import pytest
from scipy import integrate

from analytic import approximate
from verify.literature.examples import RATIO, sedelnikov_rod, taler_tube, vanko_disc

R = np.linspace(1, RATIO, 9)


def test_the_first_phase_follows_the_papers_equations():
    tube, d = taler_tube(), 0.15
    expected = d / 2 * np.maximum(1 - (1 - R / RATIO) / d, 0) ** 2
    found = approximate.heat_balance_temperature(tube, R, RATIO**2 * (d**2 / 6 - d**3 / 24))
    np.testing.assert_allclose(found, expected, atol=1e-15)
    assert not approximate.heat_balance_temperature(tube, R, 0).any()


@pytest.mark.parametrize("biot", [0, 3, np.inf])
@pytest.mark.parametrize("t", [0.004, 0.05])
def test_the_profile_keeps_the_heat_balance(biot, t):
    def temperature(r, time=t):
        return approximate.heat_balance_temperature(taler_tube(biot=biot), r, time)

    def heat(time):
        r = np.linspace(1, RATIO, 20001)
        return integrate.simpson(temperature(r, time) * r, x=r)

    lost = (4 * temperature(1 + 1e-4) - 3 * temperature(1) - temperature(1 + 2e-4)) / 2e-4
    assert (heat(t + 1e-6) - heat(t - 1e-6)) / 2e-6 == pytest.approx(1 - lost, rel=1e-5)


@pytest.mark.parametrize("t", [0.004, 0.3])
def test_its_stresses_are_in_equilibrium(t):
    r = np.linspace(1, RATIO, 4001)
    radial, hoop, axial = approximate.heat_balance_stresses(taler_tube(), r, t)
    np.testing.assert_allclose(radial[[0, -1]], 0, atol=1e-15)
    np.testing.assert_allclose(np.gradient(r * radial, r, edge_order=2), hoop, atol=1e-7)
    assert integrate.simpson(axial * r, x=r) == pytest.approx(0, abs=1e-11)


def test_each_formula_is_exact_in_its_own_limit():
    uneven, disc = taler_tube(flux_cos=[1, 0.5]), vanko_disc(-2)
    np.testing.assert_allclose(approximate.one_term_tube(uneven, R, 1, 0.2), uneven.temperature(R, 1, 0.2), rtol=1e-11)
    np.testing.assert_allclose(approximate.one_term_disc(disc, [0, 1], 2), disc.temperature([0, 1], 0, 2), rtol=1e-9)
    assert approximate.semi_infinite(uneven, RATIO - 1e-5, 1, 1e-10) == pytest.approx(
        uneven.temperature(RATIO - 1e-5, 1, 1e-10), 1e-4
    )
    thin, times = taler_tube(1.0001, 5e3), np.array([1e-11, 1e-9, 1e-8, np.inf])
    np.testing.assert_allclose(
        approximate.flat_wall(thin, 1.0001, 0, times), thin.temperature(1.0001, 0, times), rtol=2e-4
    )
    slow = taler_tube(biot=1e-4)
    assert approximate.lumped_capacity(slow, 3e3) == pytest.approx(slow.temperature(1.1, 0, 3e3), rel=1e-4)
    ramp = taler_tube(flux_cos=[1, 0.5, 0.2], flux_history=[[0, 1], [9, 5]])
    np.testing.assert_allclose(
        approximate.quasi_steady_ramp(ramp, R, 1, 5),
        ramp.temperature(
            R,
            1,
            5,
        ),
        rtol=1e-11,
    )
    rod = sedelnikov_rod().model_copy(update={"film_swing": 1e-3})
    np.testing.assert_allclose(approximate.one_harmonic(rod, 1, R), rod.temperature(1, R), rtol=1e-8)
    assert approximate.even_film(rod, [0, 1]).tolist() == pytest.approx([200, 125])
