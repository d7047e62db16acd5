import numpy as np
import pytest
from scipy import integrate

from analytic import Wall, approximate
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
    # With S = 1, the axial stress falls by as much as the temperature rises.
    assert np.ptp(axial + approximate.heat_balance_temperature(taler_tube(), r, t)) < 1e-15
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


def quenched(shape, biot):
    layer, outer = (
        dict.fromkeys(["thickness", "conductivity", "density", "specific_heat"], 1.0),
        {"film_coefficient": biot},
    )
    keys = {"shape": shape, "inner_radius": 0, "inner": {"flux": 0} if shape == "slab" else None, "layers": [layer]}
    return Wall(**keys, outer=outer | {"fluid_temperature": 0.0}, initial_temperature=1)


@pytest.mark.parametrize(
    ("shape", "root", "size"),
    [("slab", 0.8603, 1.1191), ("cylinder", 1.2558, 1.2071), ("sphere", np.pi / 2, 4 / np.pi)],
)
def test_the_formulas_for_a_quench_have_the_handbooks_constants_and_the_right_limits(shape, root, size):
    one_term = approximate.one_term_wall(quenched(shape, 1.0), 0, [0, 1])
    assert one_term == pytest.approx(size * np.exp([0, -(root**2)]), rel=3e-4)
    for biot in (0.3, np.inf):
        wall = quenched(shape, biot)
        # Either may be tiny: what is left late, and what is lost early. The curvature counts as √Fo = 1e-4.
        left, lost = wall.temperature(0.4, 0, 2), 1 - wall.temperature(0.9999, 0, 1e-8)
        assert abs(approximate.one_term_wall(wall, 0.4, 2) - left) <= min(1e-9, 1e-5 * left)
        assert abs(1 - approximate.half_space(wall, 0.9999, 1e-8) - lost) <= min(1e-4, 3e-4 * lost)
    wall = quenched(shape, 1e-5)
    assert approximate.lumped_wall(wall, 5e4) == pytest.approx(wall.temperature(0.5, 0, 5e4), rel=1e-5)


def test_the_steady_formulas_for_walls_against_values_worked_by_hand():
    layers = [{"thickness": 1, "conductivity": [1, 0.01]}, {"thickness": 1, "conductivity": 2}]
    wall = Wall(shape="slab", layers=layers, inner={"temperature": 100}, outer={"temperature": 0})
    middle = np.sqrt(110_000 + 10_000) - 300  # (1 + (100 + T)/200)(100 − T) = 2T
    assert approximate.mean_conductivity(wall, 0.5) == pytest.approx((100 + middle) / 2)
    keys = {"layers": layers[1:], "inner": {"temperature": 400}}
    glowing = Wall(shape="slab", **keys, outer={"radiation_coefficient": 5e-8, "surroundings_temperature": 100})
    assert approximate.linearised_radiation(glowing, 1) == pytest.approx((2 * 400 + 0.2 * 100) / 2.2)
    pipe = Wall(shape="cylinder", inner_radius=1, **keys, outer={"temperature": 0})
    assert approximate.flat_layers(pipe, 1.25) == pytest.approx(300)
