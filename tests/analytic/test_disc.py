import numpy as np
import pytest
from scipy import linalg

from analytic import Disc
from tests.reference.case import Case
from tests.reference.disc import temperature as precise_temperature
from tests.support import reference, reference_names


def unit_disc(hub, rings, biot):
    return Disc(
        hub_radius=hub,
        hub_thickness=1,
        rings=[{"outer_radius": r, "exponent": e, "step": s} for r, e, s in rings],
        conductivity=1,
        density=1,
        specific_heat=1,
        film_coefficient=biot,
        fluid_temperature=1,
        initial_temperature=0,
    )


# At the times of disc-early the series has 16,000 terms, and is no route to take.
@pytest.mark.parametrize(
    ("name", "method"),
    [
        (name, way)
        for name in reference_names("disc")
        for way in ("series", "laplace")
        if "early" not in name or way != "series"
    ],
)
def test_references(name, method):
    keys, table = reference(name)
    value = Disc(**keys).estimate(np.hypot(table["x"], table["y"]), 0, table["t"], method=method).value
    np.testing.assert_allclose(value, table["temperature"], rtol=0, atol=1e-12 * table["temperature"].max())


@pytest.mark.parametrize(
    ("biot", "roots"),
    [
        (0.01, [0.14124476, 3.83431488, 7.01701192]),
        (1, [1.25578371, 4.07947771, 7.15579917]),
        (100, [2.38090166, 5.46520700, 8.56783165]),
    ],
)
def test_published_roots_of_a_flat_disc(biot, roots):
    for disc in (unit_disc(1, [], biot), unit_disc(0.4, [(1, 0, 1)], biot)):
        np.testing.assert_allclose(disc.roots(3), roots, atol=6e-9)


@pytest.mark.parametrize("seed", range(12))
def test_no_root_is_lost_between_large_steps(seed):
    """Against the spectrum of a finite-volume operator whose cells end on the ring edges."""
    rng = np.random.default_rng(seed)
    edges = [*np.sort(rng.choice(np.arange(1, 20), 3, replace=False)) / 20, 1.0]
    rings = [(r, rng.uniform(-4, 4), rng.choice([0.01, 100])) for r in edges[1:]]
    biot, count = 10 ** rng.uniform(-1, 2), 20000
    r = (np.arange(count) + 0.5) / count
    weight = r.copy()
    for start, (stop, exponent, step) in zip(edges, rings, strict=False):
        weight *= np.where(r > start, step * (np.minimum(r, stop) / start) ** exponent, 1)
    inner = 2 * count**2 / (1 / weight[1:] + 1 / weight[:-1])
    rim = weight[-1] * count / (0.5 / count + 1 / biot)
    diagonal = (np.append(0, inner) + np.append(inner, rim)) / weight
    squares = linalg.eigvalsh_tridiagonal(diagonal, -inner / np.sqrt(weight[1:] * weight[:-1]), "i", (0, 29))
    np.testing.assert_allclose(unit_disc(edges[0], rings, biot).roots(30) ** 2, squares, rtol=3e-4, atol=1e-6)


@pytest.mark.parametrize(
    ("rings", "biot", "fourier"),
    [
        ([(0.5, 7.3, 100), (0.52, -11.1, 0.01), (1, 0.4, 100)], 1e-5, 300.0),
        ([(0.999, -0.7, 0.01), (1, 2.6, 30)], np.inf, 1e-6),
    ],
)
def test_extremes_are_within_the_estimate(rings, biot, fourier):
    r = 1 - min(np.sqrt(fourier), 0.49)
    disc = unit_disc(0.1, rings, biot)
    value, error = disc.estimate(r, 0, fourier)
    assert abs(value - precise_temperature(Case(disc.model_dump()), r, fourier)) <= error
    assert error <= 1e-11 * disc.temperature(1, 0, fourier)


def test_equation_and_conditions():
    disc, t, d = unit_disc(0.3, [(0.6, -1.7, 0.2), (1, 0.8, 5)], 3), 0.08, 1e-4
    for r, exponent in ((0.2, 0), (0.5, -1.7), (0.9, 0.8)):
        rate = (disc.temperature(r, 0, t + d / 10) - disc.temperature(r, 0, t - d / 10)) / (d / 5)
        before, slope, after = disc.gradient([r - d, r, r + d], 0, t)[0]
        assert rate == pytest.approx((after - before) / (2 * d) + (1 + exponent) * slope / r, rel=1e-6)
    inside, outside = disc.gradient([0.6 - 1e-12, 0.6 + 1e-12], 0, t)[0]
    assert inside == pytest.approx(5 * outside, rel=1e-9)
    assert disc.gradient(1, 0, t)[0] == pytest.approx(3 * (1 - disc.temperature(1, 0, t)), rel=1e-12)
    assert disc.temperature(0.5, 0, [0, np.inf]).tolist() == [0, 1]


@pytest.mark.parametrize(("rings", "message"), [([(0.2, -1, 1)], "from the hub outwards"), ([(1, -1, 0)], "step")])
def test_impossible_rings(rings, message):
    with pytest.raises(ValueError, match=message):
        unit_disc(0.3, rings, 1)
