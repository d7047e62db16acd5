"""Seeded sweeps over the whole stated range of every problem, in which nothing may be refused."""

import numpy as np
import pytest

from analytic import Block, Disc, Rod, Shell, Tube, Wall
from tests.analytic.test_wall import diffusion_time, random_wall
from tests.reference.block import temperature as precise_temperature
from tests.reference.case import Case

UNIT = {"conductivity": 1, "density": 1, "specific_heat": 1}
ELASTIC = {"youngs_modulus": 0.7, "poisson_ratio": 0.3, "thermal_expansion": 1}


def film(rng):
    return float(rng.choice([np.inf, *10 ** rng.uniform(-8, 8, 5)]))


def tube(rng):
    keys = {"inner_radius": 1, "outer_radius": 1 + 10 ** rng.uniform(-3, 1.69), "fluid_temperature": 0}
    flux = [1.0, *[0] * int(10 ** rng.uniform(0, 2.3)), 1.0][:: rng.choice([1, -1])]
    history = [[0, rng.random()], [10 ** rng.uniform(-8, 0), 1]][: rng.integers(1, 3)]
    return Tube(**keys | UNIT | ELASTIC, film_coefficient=film(rng), flux_cos=flux, flux_history=history), 1


def disc(rng):
    radii = np.sort(10 ** rng.uniform(-2, 0, rng.integers(1, 6)))
    rings = [{"outer_radius": r, "exponent": rng.uniform(-4, 3), "step": 10 ** rng.uniform(-2, 2)} for r in radii[1:]]
    keys = {"hub_radius": radii[0], "hub_thickness": 1, "fluid_temperature": 1, "initial_temperature": 0}
    return Disc(**keys | UNIT, rings=rings, film_coefficient=film(rng)), radii[-1] ** 2


def rod(rng):
    biot, lobes = 10 ** rng.uniform(-6, 6), int(10 ** rng.uniform(0, 2))
    keys = {"film_coefficient": biot, "film_swing": biot * rng.choice([1, -1, rng.uniform(-1, 1)]), "lobes": lobes}
    return Rod(radius=1, conductivity=1, source=rng.random(4).tolist(), fluid_temperature=0, **keys), 1


def shell(rng):
    keys = {
        "inner_radius": rng.choice([10 ** rng.uniform(-2.9, 0), 1 - 10 ** rng.uniform(-3, -0.3)]),
        "outer_radius": 1,
    }
    keys |= {f"{side}_stress": [-rng.random(), rng.uniform(0, 3) * rng.integers(2)] for side in ("inner", "outer")}
    keys |= {"inner_film_coefficient": 1, "outer_film_coefficient": 1, "initial_temperature": rng.random(3).tolist()}
    return Shell(**keys | UNIT | ELASTIC), 1


def wall(rng):
    keys = random_wall(int(rng.integers(10**6)), count=rng.choice([None] * 9 + [50]))
    if keys["shape"] == "cylinder" and "temperature" not in keys["outer"]:
        keys["outer"]["flux_cos"] = [*[0] * int(10 ** rng.uniform(0, 2.3)), 1.0]
    return Wall(**keys), diffusion_time(keys)


@pytest.mark.parametrize("make", [tube, disc, rod, shell, wall])
@pytest.mark.parametrize(
    "seeds", [range(12), pytest.param(range(12, 200), marks=pytest.mark.long)], ids=["some", "more"]
)
def test_nothing_in_the_range_is_refused(make, seeds):
    for seed in seeds:
        body, scale = make(rng := np.random.default_rng(seed))
        t, (inner, outer) = scale * 10 ** rng.uniform(-8, 1), body.radii
        # So many points take the route through a table.
        r = outer - (outer - inner) * np.linspace(0, 1, 500 if seed % 4 == 0 else 9) ** 3
        value, error = body.estimate(r, 0.1, t)
        assert error.max() <= 1e-6 * np.abs(value - body.datum).max() + 1e-14, seed
        if hasattr(body, "stress_tensor"):
            assert np.isfinite(body.stress_tensor(r, 0.1, t)).all(), seed


@pytest.mark.parametrize("seed", range(20))
def test_a_block_stays_between_its_start_and_its_fluid_and_within_its_estimate(seed):
    rng = np.random.default_rng(seed)
    lengths, films = 10 ** rng.uniform(-2, 2, 3), [[film(rng), film(rng)] for _ in range(3)]
    block = Block(
        shape="box", lengths=lengths, film_coefficients=films, fluid_temperature=1, initial_temperature=0, **UNIT
    )
    points, t = lengths * rng.random((50, 3)) ** 9, lengths.min() ** 2 * 10 ** rng.uniform(-8, 1)
    value, error = block.estimate(*points.T, t)
    assert (np.abs(value - 0.5) <= 0.5 + error).all()
    assert error.max() <= 1e-6  # as above: in so thin a layer it allows for the rounding of the place
    k = np.abs(value - 0.5).argmin()  # most points are still at the start, or already at the fluid
    assert abs(value[k] - precise_temperature(Case(block.model_dump()), *points[k], t)) <= min(error[k], 1e-11)


def measured(count, seed=0):
    rng = np.random.default_rng(seed)
    return np.transpose([np.append(0, np.sort(rng.uniform(0, 3, count - 1))), rng.uniform(0.5, 1.5, count)]).tolist()


def test_a_long_history_is_the_sum_of_its_pieces():
    """The series takes each piece by itself. The times include corners, and the instants just after them."""
    history, keys = measured(60), UNIT | {"inner_radius": 1, "outer_radius": 1.4, "fluid_temperature": 0}
    body = Tube(**keys, film_coefficient=3, flux_cos=[1, 1], flux_history=history)
    corners = np.array(history)[1::6, 0]
    where = np.array([[1.4], [1.1]]), 0.2, np.array([*corners, *(corners + 1e-5), 0.5, 1, 2, 4, 64])
    quick, slow = body.estimate(*where), body.estimate(*where, method="series")
    assert (np.abs(quick.value - slow.value) <= quick.error + slow.error).all()
    assert quick.error.max() <= 1e-11 * quick.value.max()
    assert np.abs(quick.value - slow.value).max() <= 1e-7 * quick.value.max()  # however wide the series' estimate


def test_sizes_beyond_the_limits_are_refused_at_once():
    keys = UNIT | {"inner_radius": 1, "outer_radius": 2, "fluid_temperature": 0, "film_coefficient": 1}
    with pytest.raises(ValueError, match="5,001 harmonics, and the limit is 5,000"):
        Tube(**keys, flux_cos=[1] * 5001)
    with pytest.raises(ValueError, match="the limit is 200,000"):
        Tube(**keys, flux_cos=[1], flux_history=[[0, 1]] * 200_001)
