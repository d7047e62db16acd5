import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, linalg

from analytic import AccuracyError, Tube
from tests.reference.case import Case
from tests.reference.tube import temperature as precise_temperature
from tests.support import reference, reference_names


def unit_tube(ratio=1.5, biot=3.0, **keys):
    """a = κ = 1, and k = b so that temperatures are in units of qb/k."""
    constants = {"inner_radius": 1, "outer_radius": ratio, "conductivity": ratio, "density": ratio, "specific_heat": 1}
    return Tube(**constants | {"film_coefficient": biot * ratio, "fluid_temperature": 0, "flux_cos": [1]} | keys)


def harmonic(n):
    return [0] * n + [1]


def random_tube(seed):
    rng = np.random.default_rng(seed)
    return Tube(
        inner_radius=(a := rng.uniform(0.01, 2)),
        outer_radius=a * (1 + 10 ** rng.uniform(-1.5, 1)),
        conductivity=(k := rng.uniform(1, 100)),
        density=rng.uniform(1e3, 1e4),
        specific_heat=rng.uniform(300, 900),
        film_coefficient=k / a * 10 ** rng.uniform(-2, 2),
        fluid_temperature=rng.uniform(-5, 5),
        flux_cos=rng.uniform(0.5, 1, 4) * 1e3 * k / a,
        flux_sin=[0, *rng.uniform(-1, 1, 2) * 1e3 * k / a],
    ), rng


@pytest.mark.parametrize(
    "name", [name for name in reference_names("tube") if not {"youngs_modulus", "flux_profile"} & {*reference(name)[0]}]
)
def test_reference_temperatures(name):
    keys, table = reference(name)
    tube = Tube(**keys)
    for t in np.unique(table["t"]):
        rows = table[table["t"] == t]
        value = tube.temperature(np.hypot(rows["x"], rows["y"]), np.arctan2(rows["y"], rows["x"]), t)
        assert np.abs(value - rows["temperature"]).max() <= 1e-11 * np.abs(rows["temperature"] - tube.datum).max()


def test_reference_stresses():
    keys, table = reference("tube-stress")
    stresses = Tube(**keys).stresses(np.hypot(table["x"], table["y"]), table["t"])
    for name, (value, error) in stresses._asdict().items():
        expected = table[f"{name}_stress"]
        assert np.all(np.abs(value - expected) <= error)
        assert np.abs(value - expected).max() <= 1e-11 * np.abs(expected).max()


@pytest.mark.parametrize(
    ("ratio", "biot", "n", "fourier"),
    [
        (1.001, 0, 0, 1e3),
        (1.001, np.inf, 3, 1e-7),
        (1.001, 1e-6, 0, 50.0),
        (50, 1e-9, 0, 1e5),
        (50, 2, 1, 1e-8),
        (50, np.inf, 200, 0.05),
        (1.3, 3, 7, 0.01),
    ],
)
def test_extremes_are_within_the_estimate(ratio, biot, n, fourier):
    r = np.array([ratio, ratio - min(ratio - 1, np.sqrt(fourier)) / 2])
    tube = unit_tube(ratio, biot, flux_cos=harmonic(n))
    expected = np.array([precise_temperature(Case(tube.model_dump()), x, 0, fourier) for x in r], float)
    value, error = tube.estimate(r, 0, fourier)
    assert np.all(np.abs(value - expected) <= error)
    assert error.max() <= 1e-11 * expected[0]


@pytest.mark.parametrize("seed", range(40))
def test_the_two_routes_agree_within_their_estimates(seed):
    rng = np.random.default_rng(seed)
    ratio, n = 1 + 10 ** rng.uniform(-3, 1.69), int(rng.choice([0, 1, 2, 17, 200]))
    fourier = (ratio - 1) ** 2 * 10 ** rng.uniform(-3, 1)
    history = [[0, rng.uniform(0, 1)], [fourier * 10 ** rng.uniform(-1, 0.5), 1]]
    tube = unit_tube(ratio, rng.choice([np.inf, 10 ** rng.uniform(-3, 4)]), flux_cos=harmonic(n), flux_history=history)
    r = np.linspace(1, ratio, 7)
    series, laplace, auto = (tube.estimate(r, 0, fourier, method=method) for method in ("series", "laplace", "auto"))
    assert np.all(np.abs(series.value - laplace.value) <= series.error + laplace.error)
    assert np.abs(series.value - laplace.value).max() <= 1e-7 * laplace.value.max()  # however wide its estimate
    assert np.abs(auto.value - laplace.value).max() <= auto.error.max() <= 1e-11 * laplace.value.max()


@pytest.mark.parametrize("seed", range(8))
def test_equation_conditions_and_energy(seed):
    tube, rng = random_tube(seed)
    (a, b), k = tube.radii, tube.conductivity
    t, phi = (b - a) ** 2 / tube.diffusivity * 10 ** rng.uniform(-2, 0), np.linspace(0, 2 * np.pi, 16, endpoint=False)
    flux = sum(cos * np.cos(n * phi) + sin * np.sin(n * phi) for n, cos, sin in tube.harmonics)
    np.testing.assert_allclose(k * tube.gradient(b, phi, t)[0], flux, atol=1e-10 * flux.max())
    film = tube.film_coefficient * (tube.temperature(a, phi, t) - tube.datum)
    np.testing.assert_allclose(k * tube.gradient(a, phi, t)[0], film, atol=1e-9 * flux.max())
    assert np.all(tube.temperature(b, phi, 0) == tube.datum)
    assert np.abs(tube.temperature((a + b) / 2, phi, 1e-5 * t) - tube.datum).max() < 1e-12

    def derivative(function, at, step):
        return (8 * (function(at + step) - function(at - step)) - function(at + 2 * step) + function(at - 2 * step)) / (
            12 * step
        )

    r, dr = b - 0.1 * (b - a), 1e-3 * (b - a)
    rate = derivative(lambda time: tube.temperature(r, phi, time), t, 1e-2 * t)
    radial = derivative(lambda x: x * derivative(lambda y: tube.temperature(y, phi, t), x, dr), r, dr) / r
    around = derivative(lambda angle: tube.gradient(r, angle, t)[1], phi, 1e-3) / r
    np.testing.assert_allclose(rate / tube.diffusivity, radial + around, atol=1e-6 * np.abs(radial).max())

    x, weights = np.polynomial.legendre.leggauss(80)
    r = a + (b - a) * (x + 1) / 2
    stored = (tube.temperature(r[:, None], phi, t).mean(axis=1) - tube.datum) @ (r * weights) * (b - a) / 2
    root = np.sqrt(t) * (x + 1) / 2
    lost = (tube.temperature(a, phi, root[:, None] ** 2).mean(axis=1) - tube.datum) @ (root * weights) * np.sqrt(t)
    supplied = b * tube.flux_cos[0] * t
    assert tube.density * tube.specific_heat * stored + a * tube.film_coefficient * lost == pytest.approx(
        supplied, 1e-10
    )


@pytest.mark.parametrize(
    ("ratio", "biot", "n"), [(1.001, 0, 0), (1.2667, 3, 1), (5, 1e-4, 0), (50, np.inf, 200), (3, 0, 40)]
)
def test_no_root_is_missed(ratio, biot, n):
    """Against the spectrum of a finite-volume operator, in which a skipped root would shift all that follow."""
    faces = np.linspace(1, ratio, 20001)
    rho, step = (faces[1:] + faces[:-1]) / 2, faces[1] - faces[0]
    conductance = faces / step
    conductance[0], conductance[-1] = (1 / (step / 2 + 1 / biot) if biot else 0), 0
    mass = rho * step
    diagonal = (conductance[1:] + conductance[:-1]) / mass + (n / rho) ** 2
    coupling = -conductance[1:-1] / np.sqrt(mass[1:] * mass[:-1])
    squares = linalg.eigvalsh_tridiagonal(diagonal, coupling, select="i", select_range=(0, 24))
    np.testing.assert_allclose(unit_tube(ratio, biot).roots(n, 25) ** 2, squares, rtol=1e-5, atol=1e-9 * squares[-1])


@pytest.mark.parametrize("t", [1e-7, 0.003, 0.5, np.inf])
def test_tables_match_direct_evaluation(t):
    tube = unit_tube(4, flux_cos=[1, 0.5, 0, 0, 0, 0.3], flux_history=[[0, 1], [0.002, 2]])
    r = 4 - 3 * np.random.default_rng(0).random(3000) ** 4
    many, few = tube.estimate(r, 0.3, t), tube.estimate(r[:300], 0.3, t, method="laplace")
    assert np.all(np.abs(many.value[:300] - few.value) <= many.error[:300])
    assert many.error.max() <= 1e-11 * many.value.max()


def test_history_is_duhamels_integral():
    step, ramp = unit_tube(), unit_tube(flux_history=[[0, 0], [0.2, 1], [0.3, -1]])
    rising = integrate.quad(lambda tau: step.temperature(1.4, 0, 0.35 - tau), 0, 0.2, epsabs=1e-14)[0] / 0.2
    falling = integrate.quad(lambda tau: step.temperature(1.4, 0, 0.35 - tau), 0.2, 0.3, epsabs=1e-14)[0] * -20
    assert ramp.temperature(1.4, 0, 0.35) == pytest.approx(rising + falling, abs=1e-12)


def test_a_ramp_of_a_nanosecond_is_a_delayed_step():
    sudden = unit_tube(flux_history=[[0, 0], [1, 0], [1 + 2**-30, 1]])
    assert sudden.temperature(1.5, 0, 1.25) == pytest.approx(unit_tube().temperature(1.5, 0, 0.25 - 2**-31), 1e-12)


def test_an_insulated_tube_stores_a_ramp():
    tube = unit_tube(2, 0, flux_history=[[0, 0], [100, 100]])
    expected = precise_temperature(Case(tube.model_dump()), 1.5, 0, 40)
    assert tube.temperature(1.5, 0, 40) == pytest.approx(float(expected), 1e-12)


def test_stresses_of_a_hot_thin_wall_keep_their_digits():
    """In the steady state they do not depend on the film, however hot it leaves the wall."""
    elastic = {"youngs_modulus": 1, "poisson_ratio": 0, "thermal_expansion": 1}
    with mp.workdps(40):
        omega = mp.mpf(1.001)
        expected = float(mp.log(omega) / (omega**2 - 1) - 0.5)
    assert unit_tube(1.001, 1e-6, **elastic).stresses(1.001).axial.value == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: unit_tube().temperature(1.6, 0, 1), "outside the body"),
        (lambda: unit_tube().temperature(np.nan, 0, 1), "outside the body"),
        (lambda: unit_tube().temperature(1.2, 0, -1), "zero or positive"),
        (lambda: unit_tube(biot=0).temperature(1.2), "no steady state"),
        (lambda: unit_tube(0.5), "less than outer_radius"),
        (lambda: unit_tube(flux_sin=[1]), "entry 1"),
        (lambda: unit_tube(flux_history=[[1, 1]]), "start at t = 0"),
        (lambda: unit_tube().stresses(1.2), "elastic constants"),
        (
            lambda: unit_tube(flux_cos=[1, 1], youngs_modulus=1, poisson_ratio=0, thermal_expansion=1).stresses(1.2),
            "uniform flux",
        ),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_overflow_is_refused_and_never_returned():
    with pytest.raises(AccuracyError):
        unit_tube(biot=0, flux_cos=[1e300]).temperature(1.2, 0, 1e300)


@pytest.mark.parametrize("film", [0.0, 0.5, np.inf])
def test_the_remainder_of_a_warm_start_solves_its_equation(film):
    """By reciprocity, its value at the outer wall is the rate at which a unit flux there raises the mean."""
    keys = {"inner_radius": 1, "outer_radius": 2, "conductivity": 1, "density": 1, "specific_heat": 1}
    tube = Tube(**keys, film_coefficient=film, fluid_temperature=0, flux_cos=[1])
    nodes, weights = np.polynomial.legendre.leggauss(30)
    r = 1.5 + nodes / 2
    stored = [weights / 2 @ (r * tube.temperature(r, 0, t)) for t in (0.4999, 0.5001)]
    assert tube.remainder_of_start(np.array([2.0]), 0.5)[0] == pytest.approx(np.diff(stored)[0] / 2e-4 / 2, rel=1e-7)
