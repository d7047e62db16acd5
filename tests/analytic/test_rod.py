import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval

from analytic import AccuracyError, Rod
from tests.support import reference, reference_names


def unit_rod(biot, swing, lobes, source=(1,), **keys):
    film = {"film_coefficient": biot, "film_swing": swing * biot, "lobes": lobes}
    return Rod(radius=1, conductivity=1, source=source, fluid_temperature=0, **film, **keys)


@pytest.mark.parametrize("method", ["bessel", "fraction"])
@pytest.mark.parametrize("name", reference_names("rod"))
def test_references(name, method):
    keys, table = reference(name)
    value, error = Rod(**keys).estimate(
        np.hypot(table["x"], table["y"]), np.arctan2(table["y"], table["x"]), method=method
    )
    assert np.all(np.abs(value - table["temperature"]) <= error)
    assert error.max() <= 1e-11 * value.max()


@pytest.mark.parametrize(
    ("biot", "swing", "lobes"), [(1e-4, 1, 1), (3, 0, 2), (50, -0.9, 3), (1e4, 1, 1), (1e4, -1, 12)]
)
def test_the_closed_form_and_the_continued_fraction_agree(biot, swing, lobes):
    rod, phi = unit_rod(biot, swing, lobes), np.linspace(0, np.pi, 50)
    np.testing.assert_allclose(
        rod.estimate(1, phi, method="bessel").value, rod.temperature(1, phi), rtol=0, atol=1e-12 * rod.temperature(0)
    )


def test_the_fraction_survives_where_the_closed_form_underflows():
    rod = unit_rod(1e4, 0.3, 1)
    with pytest.raises(AccuracyError, match="underflows"):
        rod.estimate(1, method="bessel")
    # At so large a Biot number each point of the surface sheds its own share of the heat.
    assert rod.temperature(1, np.pi) == pytest.approx(0.5 / (0.7 * 1e4), rel=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_equation_and_surface_condition(seed):
    rng = np.random.default_rng(seed)
    biot, swing, lobes = 10 ** rng.uniform(-2, 4), rng.uniform(-1, 1), int(rng.integers(1, 5))
    polynomials = rng.uniform(-1, 1, (3, 7))
    rod = unit_rod(biot, swing, lobes, polynomials[0], source_cos=[[], *polynomials[1:]])
    phi = rng.uniform(0, 7, 9)
    film = biot * (1 + swing * np.cos(lobes * phi))
    np.testing.assert_allclose(-rod.gradient(1, phi)[0], film * rod.temperature(1, phi), atol=1e-11)
    z, d = 0.6 * np.exp(1j * phi), 1e-3
    around = z + d * np.array([[1], [-1], [1j], [-1j]])
    values = rod.temperature(np.abs(around), np.angle(around))
    source = sum(polyval(0.6, terms) * np.cos(lobes * n * phi) for n, terms in enumerate(polynomials))
    np.testing.assert_allclose((values.sum(axis=0) - 4 * rod.temperature(0.6, phi)) / d**2, -source, atol=1e-4)
    radial, tangential = rod.gradient(0.6, phi)
    slope = (values[0] - values[1] + 1j * (values[2] - values[3])) / (2 * d)
    np.testing.assert_allclose((radial + 1j * tangential) * np.exp(1j * phi), slope, atol=1e-5)


def test_a_negative_film_is_refused():
    with pytest.raises(ValueError, match="negative on part of the surface"):
        unit_rod(1, -1.01, 2)
