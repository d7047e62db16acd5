import numpy as np
import pytest

from analytic import Shell
from tests.reference.case import Case
from tests.reference.shell import temperature as precise_temperature
from tests.support import reference, reference_names


def unit_shell(k, limits, slopes, start=0):
    ones = ["outer_radius", "conductivity", "density", "specific_heat", "youngs_modulus", "thermal_expansion"]
    return Shell(
        **dict.fromkeys(ones, 1),
        inner_radius=k,
        poisson_ratio=0,
        initial_temperature=start,
        inner_stress=[limits[0], -slopes[0]],
        outer_stress=[limits[1], -slopes[1]],
        inner_film_coefficient=2,
        outer_film_coefficient=5,
    )


@pytest.mark.parametrize("name", reference_names("shell"))
def test_references(name):
    keys, table = reference(name)
    value, error = Shell(**keys).estimate(np.hypot(table["x"], table["y"]), 0, table["t"])
    assert np.all(np.abs(value - table["temperature"]) <= error)
    assert error.max() <= 1e-11 * value.max()


def test_the_published_growth_rate():
    assert unit_shell(0.5, (-1, -1), (0.1, 0.1)).growth_rate == pytest.approx(5.4129, abs=5e-5)
    assert unit_shell(0.5, (-1, -1), (-0.1, -0.1)).growth_rate == 0


@pytest.mark.parametrize(
    ("k", "slopes", "start", "fourier"),
    [
        (0.999, (1e-9, 0), [0], 1e-3),
        (0.02, (0.9, -3), [0], 0.02),
        pytest.param(0.4, (-0.3, -0.3), [1, -2, 0.5, 3], 0.01, marks=pytest.mark.long),
        (0.3, (0, 0), [0, 1, 0, 0, 0, -2], 5.0),
    ],
    ids=["thin and nearly neutral", "thick and very unequal", "equal slopes", "constant rate"],
)
def test_extremes_are_within_the_estimate(k, slopes, start, fourier):
    shell, r = unit_shell(k, (-1, -2), slopes, start), k + 0.1 * (1 - k)
    value, error = shell.estimate(r, 0, fourier)
    assert abs(value - precise_temperature(Case(shell.model_dump()), r, fourier)) <= error
    assert error <= 1e-11 * np.abs(shell.temperature([k, 1], 0, fourier)).max()


@pytest.mark.parametrize("seed", range(6))
def test_equation_limits_and_films(seed):
    rng = np.random.default_rng(seed)
    k, limits, slopes, start = (
        rng.uniform(0.2, 0.9),
        rng.uniform(-2, -1, 2),
        rng.uniform(-1, 0.3, 2),
        rng.uniform(-1, 1, 4),
    )
    shell, t = unit_shell(k, limits, slopes, start), (1 - k) ** 2 * 10 ** rng.uniform(-2, 0)
    x, weights = np.polynomial.legendre.leggauss(60)
    r = k + (1 - k) * (x + 1) / 2
    mean, walls = shell.temperature(r, 0, t) @ (r * weights) / (1 + k), shell.temperature([k, 1], 0, t)
    np.testing.assert_allclose(mean - walls, limits - slopes * walls, rtol=1e-11)
    np.testing.assert_allclose(shell.stresses([k, 1], t).hoop.value, limits - slopes * walls, rtol=1e-11)
    assert shell.mean_temperature(t) == pytest.approx(mean, rel=1e-11)
    d = 1e-4 * (1 - k)
    before, slope, after = shell.gradient(r[9] + np.array([-d, 0, d]), 0, t)[0]
    rate = np.diff(shell.temperature(r[9], 0, [0.9999 * t, 1.0001 * t]))[0] / (2e-4 * t)
    assert rate == pytest.approx((after - before) / (2 * d) + slope / r[9], rel=1e-5)
    assert shell.temperature(r[30], 0, 1e-9 * t) == pytest.approx(np.polyval(start[::-1], r[30]), abs=1e-7)
    # Heat flows from each fluid into its wall.
    inner, outer = shell.gradient([k, 1], 0, t)[0]
    assert 2 * (shell.inner_fluid_temperature(t).value - walls[0]) == pytest.approx(-inner)
    assert 5 * (shell.outer_fluid_temperature(t).value - walls[1]) == pytest.approx(outer)


def test_time_to_reach_a_mean_temperature():
    shell = unit_shell(0.5, (-1, -1), (-0.5, -0.5))
    assert shell.temperature(0.7) == pytest.approx(2, rel=1e-13)  # uniform and free of stress, where the limit is 0
    assert shell.mean_temperature(shell.time_to_reach(1.5)) == pytest.approx(1.5, rel=1e-11)
    assert shell.time_to_reach(2.1) == np.inf


def test_refusals():
    with pytest.raises(ValueError, match="less than 1"):
        unit_shell(0.5, (-1, -1), (1, 0))
    with pytest.raises(ValueError, match="never settles"):
        unit_shell(0.5, (-1, -1), (0, 0)).temperature(0.7)
    with pytest.raises(ValueError, match="unbounded"):
        unit_shell(0.5, (-1, -1), (0, 0)).inner_fluid_temperature(0)
