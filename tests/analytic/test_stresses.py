import numpy as np
import pytest

from analytic import Tube
from tests.reference import tube_stress
from tests.reference.case import Case
from tests.support import reference

UNIT = {"inner_radius": 1, "density": 1, "specific_heat": 1, "conductivity": 1, "fluid_temperature": 0}
UNIT |= {"youngs_modulus": 0.7, "poisson_ratio": 0.3, "thermal_expansion": 1}


@pytest.mark.parametrize("name", ["tube-bowing", "tube-held-straight", "tube-fixed-ends", "tube-holms"])
def test_reference_values_are_met_within_the_estimate(name):
    keys, table = reference(name)
    found = Tube(**keys).stress_tensor(np.hypot(table["x"], table["y"]), np.arctan2(table["y"], table["x"]), table["t"])
    largest = np.abs(table["axial_stress"]).max()
    radial, hoop, axial, shear = (table[f"{part}_stress"] for part in found._fields[:4])
    von_mises = np.sqrt(((radial - hoop) ** 2 + (hoop - axial) ** 2 + (axial - radial) ** 2) / 2 + 3 * shear**2)
    for (value, error), expected in zip(found, (radial, hoop, axial, shear, von_mises), strict=True):
        assert (np.abs(value - expected) <= np.minimum(error, 1e-13 * largest)).all()
    assert max(error.max() for _, error in found[:4]) <= 1e-11 * largest


def against_multiple_precision(seed):
    rng = np.random.default_rng(seed)
    n, wall = int(rng.choice([0, 1, 1, 2, 3, 7, 40, 200])), 10 ** rng.uniform(-3, 1.69)
    biot, ends = rng.choice([0, np.inf, *10 ** rng.uniform(-3, 4, 3)]), str(rng.choice(["free", "straight"]))
    t, r = wall**2 * 10 ** rng.uniform(-8, 2), 1 + wall * rng.choice([0, 1, rng.random(), 1 - 10 ** rng.uniform(-5, 0)])
    tube = Tube(**UNIT, outer_radius=1 + wall, film_coefficient=biot, flux_cos=[0] * n + [1 / (1 + wall)], ends=ends)
    phi = np.pi / (4 * n) if n else 0
    expected = np.array([*tube_stress.stresses(Case(tube.model_dump()), r, phi, t).values()], float)
    value, error = np.transpose(tube.stress_tensor(r, phi, t)[:4])
    largest = np.abs([part.value for part in tube.stress_tensor(np.linspace(*tube.radii, 20), 0, t)[:4]]).max()
    return np.abs(value - expected), error, largest


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(2, 12))])
def test_random_tubes_against_multiple_precision(seed):
    miss, error, largest = against_multiple_precision(seed)
    assert (miss <= error).all()
    assert miss.max() <= 1e-11 * largest


@pytest.mark.parametrize("ends", ["free", "straight", "fixed"])
def test_the_ends_carry_the_force_and_the_moment_that_they_are_said_to(ends):
    keys = {
        "flux_cos": [1, 2, 3],
        "flux_sin": [0, 1],
        "flux_history": [[0, 0], [0.1, 2], [0.3, 1]],
        "inner_pressure": 5,
    }
    tube = Tube(**UNIT, outer_radius=2, film_coefficient=3, ends=ends, stress_free_temperature=-4, **keys)
    (nodes, weights), phi = np.polynomial.legendre.leggauss(40), np.arange(16) * np.pi / 8
    r = 1.5 + nodes[:, None] / 2
    radial, hoop, axial, _, _ = (part.value for part in tube.stress_tensor(r, phi, 0.2))
    force, *moments = (
        np.pi * weights @ (axial * arm * r).mean(axis=1) for arm in (1, r * np.cos(phi), r * np.sin(phi))
    )
    assert tube.stress_tensor([1, 2], 0.4, 0.2).radial.value == pytest.approx([-5, 0], abs=1e-12)
    assert (force == pytest.approx(5 * np.pi)) == (ends != "fixed")
    assert (np.abs(moments).max() < 1e-11) == (ends == "free")
    strain = (axial - 0.3 * (radial + hoop)) / 0.7 + tube.temperature(r, phi, 0.2) + 4
    assert (np.ptp(strain) < 1e-11, np.abs(strain).max() < 1e-11) == (ends != "free", ends == "fixed")


def test_the_half_cosine_is_met_at_its_corner():
    keys, table = reference("tube-half-cosine")
    value, error = Tube(**keys).estimate(
        np.hypot(table["x"], table["y"]), np.arctan2(table["y"], table["x"]), table["t"]
    )
    assert (np.abs(value - table["temperature"]) <= error).all()
    assert error.max() <= 1e-7 * (table["temperature"].max() - keys["fluid_temperature"])


@pytest.mark.parametrize("t", [*(pytest.param(t, marks=pytest.mark.long) for t in (1e-5, 0.01)), np.inf])
def test_a_smooth_profile_is_its_own_fourier_series(t):
    """Poisson's kernel, whose harmonics fall as 0.9ⁿ."""
    keys = UNIT | {"outer_radius": 1.3, "film_coefficient": 2, "ends": "straight", "flux_history": [[0, 1], [0.005, 2]]}
    listed = Tube(**keys, flux_cos=[1, *2 * 0.9 ** np.arange(1, 330)])
    profile = Tube(**keys, flux_profile="0.19/(1.81 - 1.8*cos(phi))")
    where = np.array([[1.3], [1.299], [1.1]]), np.array([0, 0.05, -2]), t
    for ours, theirs in (
        (profile.estimate(*where), listed.estimate(*where)),
        (profile.stress_tensor(*where).hoop, listed.stress_tensor(*where).hoop),
    ):
        assert (np.abs(ours.value - theirs.value) <= ours.error + theirs.error).all()
        assert np.abs(ours.value - theirs.value).max() <= 1e-7 * np.abs(theirs.value).max()
    assert profile.estimate(*where).error.max() <= 1e-7 * listed.temperature(*where).max()
    assert np.abs(np.subtract(profile.gradient(*where), listed.gradient(*where))).max() < 1e-6


@pytest.mark.parametrize(
    ("profile", "power", "within"),
    [
        ([[-90, 0], [0, 1], [90, 0]], 2, 1e-7),
        ("abs(phi) < 1", 1, 2e-5),
        ([[0, 0], [0, 1], [180, 1], [180, 0]], 1, 2e-5),
    ],
)
def test_corners_and_jumps_against_millions_of_harmonics_worked_by_hand(profile, power, within):
    tube, n = Tube(**UNIT, outer_radius=2, film_coefficient=np.inf, flux_profile=profile), np.arange(1.0, 4e6)
    if power == 2:
        mean, waves, corner = 1 / 4, 4 * (1 - np.cos(n * np.pi / 2)) / (np.pi * n) ** 2, np.pi / 2
    elif isinstance(profile, str):
        mean, waves, corner = 1 / np.pi, 2 * np.sin(n) / (np.pi * n), 1.0
    else:
        mean, waves, corner = 1 / 2, 1j * ((-1) ** n - 1) / (np.pi * n), np.pi
    assert tube.spectrum.smoothness == power
    assert np.abs(np.array(tube.spectrum.corners) - corner).min() < 1e-9
    for phi in (corner, corner + 1e-4, 0.3):
        expected = 2 * (mean * np.log(2) + np.sum((waves * np.exp(1j * n * phi)).real * np.tanh(n * np.log(2)) / n))
        value, error = tube.estimate(2, phi)
        assert abs(value - expected) <= error <= within * tube.temperature(2, 0.3)
