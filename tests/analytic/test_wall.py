import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval

from analytic import Block, Tube, Wall
from tests.reference.case import Case
from tests.reference.wall import temperature as precise_temperature
from tests.support import reference, reference_names

SHAPES = ("slab", "cylinder", "sphere")


def random_wall(seed, count=None, contrast=1e4, shape=None):
    """A linear wall under constant loads, about 1 thick."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def face():
        film = {"film_coefficient": spread(1e-6, 1e8), "fluid_temperature": rng.normal()}
        return [{"temperature": rng.normal()}, {"flux": rng.normal()}, film, film | {"flux": rng.normal()}][
            rng.integers(4)
        ]

    shape, layers = shape or SHAPES[seed % 3], []
    for k in range(count or rng.integers(1, 5)):
        layer = {"thickness": spread(1 / contrast, 1), "conductivity": spread(1, contrast)}
        layer |= {"density": spread(0.1, 10), "specific_heat": 1.0}
        if rng.random() < 0.4:
            layer["source"] = (rng.normal(size=4) * [1, shape != "cylinder", 1, shape != "cylinder"]).tolist()
        if rng.random() < 0.3:
            layer["initial_temperature"] = rng.normal()
        if k and rng.random() < 0.4:
            layer["contact_conductance"] = spread(1e-8, 1e6)
        layers.append(layer)
    keys = {"shape": shape, "inner_radius": spread(1e-3, 1e2), "layers": layers, "inner": face(), "outer": face()}
    if shape != "slab" and rng.random() < 0.35:
        keys["inner_radius"] = 0.0
        del keys["inner"]
    return keys | {"initial_temperature": 0.0}


def diffusion_time(keys):
    return sum(x["thickness"] * np.sqrt(x["density"] / x["conductivity"]) for x in keys["layers"]) ** 2


def across(wall, count=30):
    """Gauss's points in every layer, and their weights."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    half = np.diff(wall.edges)[:, None] / 2
    return np.array(wall.edges)[:-1, None] + half * (nodes + 1), half * weights


def largest_rise(wall, t):
    r = np.append(across(wall, 5)[0], wall.edges)
    return max(np.abs(wall.temperature(r, 0, at) - wall.datum).max() for at in (0, t / 100, t))


@pytest.mark.parametrize("name", reference_names("wall") + reference_names("block"))
def test_reference_values_are_met_within_the_estimate(name):
    keys, table = reference(name)
    x, y, z, t = (table[column] for column in "xyzt")
    if name.startswith("wall"):
        body, r = Wall(**keys), {"slab": x, "cylinder": np.hypot(x, y), "sphere": np.sqrt(x**2 + y**2 + z**2)}
        value, error = body.estimate(r[body.shape], np.arctan2(y, x), t)
    else:
        value, error = (body := Block(**keys)).estimate(x, y, z, t)
    assert (np.abs(value - table["temperature"]) <= error + np.spacing(value)).all()
    assert error.max() <= 1e-11 * np.abs(table["temperature"] - body.datum).max()


def against_multiple_precision(seed, count=None, shape=None):
    keys, rng = random_wall(seed, count, shape=shape), np.random.default_rng(seed + 1)
    wall, t = Wall(**keys), diffusion_time(keys) * 10 ** rng.uniform(-8, 3)
    layer = rng.choice([0, len(wall.layers) - 1, rng.integers(len(wall.layers))])
    depth = wall.layers[layer].thickness * 10 ** rng.uniform(-5, 0)
    r = wall.edges[layer] + depth if rng.random() < 0.5 else wall.edges[layer + 1] - depth
    value, error = wall.estimate(r, 0, t)
    return abs(float(value - precise_temperature(Case(keys), r, 0, t))), float(error), largest_rise(wall, t)


@pytest.mark.parametrize(
    ("seed", "count", "shape"),
    [
        *((seed, None, SHAPES[seed % 2 * 2]) for seed in range(24)),
        *((seed, 50, SHAPES[seed % 2 * 2]) for seed in range(4)),
        *(pytest.param(seed, 2, "cylinder", marks=pytest.mark.long) for seed in range(4)),
    ],
)
def test_random_walls_against_multiple_precision(seed, count, shape):
    miss, error, rise = against_multiple_precision(seed, count, shape)
    assert miss <= error
    assert miss <= 1e-11 * rise + 1e-15  # and the last digit of a temperature near 1


@pytest.mark.parametrize("seed", range(12))
def test_the_heat_stored_is_the_heat_taken_in(seed):
    keys = random_wall(seed, contrast=5)
    keys |= {name: {"flux": flux} for name, flux in (("inner", 0.7), ("outer", -0.4)) if name in keys}
    wall, t, m = Wall(**keys), 0.3 * diffusion_time(keys), SHAPES.index(keys["shape"])
    r, weights = across(wall, 60)
    stored = taken = 0
    for layer, start, radii, volumes in zip(wall.layers, wall.starts, r, weights * r**m, strict=True):
        stored += layer.density * volumes @ (wall.temperature(radii, 0, t) - start)
        taken += t * volumes @ polyval(radii, layer.source or [0])
    through = t * np.array([0.7 * ("inner" in keys) * wall.edges[0] ** m, -0.4 * wall.edges[-1] ** m])
    assert stored == pytest.approx(taken + through.sum(), abs=1e-10 * np.sum(weights * r**m) * largest_rise(wall, t))


@pytest.mark.parametrize("seed", range(12))
def test_a_split_layer_changes_nothing(seed):
    keys = random_wall(100 + seed) | {"source_history": [[0, 0], [0.01, 2], [1, 1]]}
    keys["outer"] = {"film_coefficient": 3.0, "fluid_temperature": {"mean": 1, "amplitude": 2, "period": 0.05}}
    *others, last = keys["layers"]
    second = {key: value for key, value in last.items() if key != "contact_conductance"}
    parts = [last | {"thickness": last["thickness"] / 4}, second | {"thickness": 3 * last["thickness"] / 4}]
    whole, split = Wall(**keys), Wall(**keys | {"layers": [*others, *parts]})
    r, t = across(whole, 4)[0], diffusion_time(keys) * np.array([1e-5, 0.1, 30])[:, None, None]
    first, second = whole.estimate(r, 0, t), split.estimate(r, 0, t)
    assert (np.abs(first.value - second.value) <= first.error + second.error).all()
    assert np.abs(first.value - second.value).max() <= 1e-11 * np.abs(first.value).max()


@pytest.mark.parametrize("name", ["tube-boiler", "tube-history", "tube-fixed-wall", "tube-harmonic-120", "tube-early"])
def test_one_layer_reproduces_the_tube(name):
    keys, table = reference(name)
    tube, material = Tube(**keys), {key: keys[key] for key in ("conductivity", "density", "specific_heat")}
    wall = Wall(
        shape="cylinder",
        inner_radius=tube.inner_radius,
        layers=[{"thickness": tube.outer_radius - tube.inner_radius, **material}],
        inner={"film_coefficient": tube.film_coefficient, "fluid_temperature": tube.fluid_temperature},
        outer={key: value for key, value in keys.items() if key.startswith("flux")},
        initial_temperature=tube.fluid_temperature,
    )
    r, phi, t = np.linspace(*tube.radii, 500)[:, None], 0.3, np.unique(table["t"])
    rise = np.abs(tube.temperature(r, phi, t) - tube.datum).max()
    assert np.abs(wall.temperature(r, phi, t) - tube.temperature(r, phi, t)).max() <= 1e-11 * rise
    for ours, theirs in zip(wall.gradient(r, phi, t), tube.gradient(r, phi, t), strict=True):
        assert np.abs(ours - theirs).max() <= 1e-9 * np.abs(tube.gradient(r, phi, t)).max()


@pytest.mark.parametrize("seed", range(18))
def test_a_nonlinear_steady_state_meets_its_equation_and_every_condition(seed):
    keys, m = random_wall(seed, contrast=5), seed % 3
    for layer in keys["layers"]:
        k, contact = layer["conductivity"], layer.get("contact_conductance")
        layer |= {"conductivity": [k, k / 500, k / 1e6], "source": [300.0, 200 / (1 + keys["inner_radius"])]}
        layer |= {"contact_conductance": contact and max(contact, 1.0)}
    keys["outer"] = {"radiation_coefficient": 5e-8, "surroundings_temperature": 300.0, "flux": 50.0}
    keys |= {"inner": {"film_coefficient": 4.0, "fluid_temperature": 900.0}} if "inner" in keys else {}
    wall = Wall(**keys)
    (r, weights), inside = across(wall), np.array(wall.edges)[:, None] + 1e-13 * wall.edges[-1] * np.array([-1, 1])

    def state(layer, r):
        temperature = wall.temperature(r)
        return temperature, -polyval(temperature, layer.conductivity) * wall.gradient(r)[0]

    ends = [(state(x, inside[k, 1]), state(x, inside[k + 1, 0])) for k, x in enumerate(wall.layers)]
    for k, (layer, ((hot, entering), (cold, leaving))) in enumerate(zip(wall.layers, ends, strict=True)):
        made = weights[k] @ (r[k] ** m * polyval(r[k], layer.source))
        assert leaving * wall.edges[k + 1] ** m == pytest.approx(entering * wall.edges[k] ** m + made, rel=1e-8)
        if wall.edges[k] > layer.thickness / 4:
            assert cold - hot == pytest.approx(weights[k] @ wall.gradient(r[k])[0], rel=1e-8)
        if k:
            before, flux = ends[k - 1][1]
            assert (flux, before - hot) == pytest.approx(
                (entering, flux / (layer.contact_conductance or np.inf)), abs=1e-6
            )
    assert ends[-1][1][1] + 50 == pytest.approx(5e-8 * (ends[-1][1][0] ** 4 - 300**4), rel=1e-8)
    assert ends[0][0][1] == pytest.approx(4 * (900 - ends[0][0][0]) if wall.inner else 0, abs=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_kirchhoffs_route_agrees_with_the_linear_one_within_their_estimates(seed):
    keys = random_wall(200 + seed, count=(None, 30)[seed % 5 == 0])
    keys["outer"] = {"film_coefficient": 10.0 ** (seed % 12 - 5), "fluid_temperature": 1.0}
    barely = [layer | {"conductivity": [layer["conductivity"], 1e-60]} for layer in keys["layers"]]
    linear, other = Wall(**keys), Wall(**keys | {"layers": barely})
    first, second = (wall.estimate(across(linear, 3)[0]) for wall in (linear, other))
    assert (np.abs(first.value - second.value) <= first.error + second.error).all()
    assert np.abs(first.value - second.value).max() <= 1e-11 * np.abs(first.value - linear.datum).max()


@pytest.mark.parametrize("t", [1e-6, 0.015, 0.017, 3.3])
def test_a_sine_is_the_limit_of_tables(t):
    def wall(flux):
        layer = {"thickness": 1, "conductivity": 1, "density": 1, "specific_heat": 1}
        return Wall(shape="sphere", inner_radius=0, layers=[layer], outer={"flux": flux}, initial_temperature=0)

    def tabled(count):
        times = np.linspace(0, t, count + 1)
        return wall(np.transpose([times, np.sin(2 * np.pi * times)]).tolist()).temperature(1, 0, t)

    sine = wall({"mean": 0, "amplitude": 1, "period": 1}).temperature(1, 0, t)
    assert abs(tabled(160) - sine) <= abs(tabled(80) - sine) / 3 + 1e-12 * abs(sine)


SLAB = {"shape": "slab", "inner": {"temperature": 400.0}, "outer": {"temperature": 300.0}, "initial_temperature": 300.0}
STEEL = {"thickness": 1.0, "conductivity": 2.0, "density": 1.0, "specific_heat": 1.0}
ALIKE = STEEL | {"conductivity": [1.0, 0.01], "specific_heat": [2.0, 0.02]}
GLOWING = {"radiation_coefficient": 5e-8, "surroundings_temperature": 300.0}


@pytest.mark.parametrize(
    ("changes", "t", "words"),
    [
        ({"outer": GLOWING}, 1, "transient with radiation.*manufactured"),
        ({"layers": [STEEL | {"conductivity": [1.0, 0.01]}]}, 1, "multiple of conductivity.*manufactured"),
        ({"layers": [ALIKE, ALIKE]}, 1, "more than one layer.*manufactured"),
        ({"layers": [ALIKE], "outer": {"film_coefficient": 1.0, "fluid_temperature": 0.0}}, 1, "film on the outer"),
        ({"layers": [ALIKE], "outer": {"temperature": [[0, 1], [1, 2]]}}, 1, "varies in time"),
        ({"shape": "cylinder", "inner_radius": 1, "outer": GLOWING | {"flux_cos": [0, 1]}}, np.inf, "with the angle"),
        ({"shape": "cylinder", "inner_radius": 1, "layers": [STEEL | {"source": [0, 1]}]}, 1, "odd power"),
        ({"layers": [STEEL | {"conductivity": [7.0, -0.02]}]}, np.inf, "not positive at T = 350"),
        ({"layers": [STEEL | {"conductivity": [9.0, -0.02], "source": 1e4}]}, np.inf, "not positive at T = 450"),
        ({"layers": [ALIKE], "inner": {"flux": [[0, -1e5], [1, -1e5], [1.1, 0]]}}, 50, "not positive at T = -100"),
        ({"outer": GLOWING | {"surroundings_temperature": -20.0}}, np.inf, "absolute temperatures"),
        ({"inner": {"flux": -500.0}, "outer": GLOWING}, np.inf, "no steady state.*absolute zero"),
        ({"inner": {"flux": 1.0}, "outer": {"flux": -1.0}}, np.inf, "no steady state.*fluxes alone"),
        ({"inner": {"flux": {"mean": 0, "amplitude": 1, "period": 1}}}, np.inf, "inner.flux is a sine"),
        ({"layers": [{"thickness": 1, "conductivity": 1}]}, 1, r"layers\[0\].density is missing"),
    ],
)
def test_what_has_no_exact_solution_is_refused_with_the_reason(changes, t, words):
    with pytest.raises(ValueError, match=words):
        Wall(**SLAB | {"layers": [STEEL]} | changes).temperature(1.0, 0, t)


def test_the_gradient_of_a_block_is_the_slope_of_its_temperature():
    block, point, step = Block(**reference("block-brick")[0]), np.array([0.09, 0.01, 0.02]), 1e-6
    slopes = [np.diff(block.temperature(*(point + step * np.outer([-1, 1], axis)).T, 60))[0] for axis in np.eye(3)]
    assert np.array(block.gradient(*point, 60)) == pytest.approx(np.array(slopes) / (2 * step), rel=1e-7)
