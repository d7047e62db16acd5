"""Seeded series of results as users bring them: coarse, not nested, rounded, and perhaps with one planted mistake."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

from benchmarks.cases import decades
from benchmarks.others.schemes import Array, Physics, Wall, on_grid, on_triangles, solve
from meshes.formats.contents import CellGroup, Contents, Samples

_MOST_ACROSS = {1: 160, 2: 40, 3: 14}


@dataclass(frozen=True)
class Mistake:
    name: str = "none"
    causes: tuple[str, ...] = ()
    """The diagnoses that are right."""
    size: float | None = None
    """As the resolving power counts it, if a constant is wrong."""


@dataclass(frozen=True)
class Setup:
    keys: dict[str, Any]
    scheme: str
    counts: list[int]
    around: int
    layers: bool
    stretch: float
    second_order: bool
    form: str
    digits: int
    axis: int

    @property
    def time(self) -> float:
        return float(self.keys["times"][0])

    @property
    def orientation(self) -> str:
        return ",".join("xyz"[(k + self.axis * (self.form != "polar")) % 3] for k in range(3))

    def __str__(self) -> str:
        shape = f"{self.counts} × {self.around}{' × z' * self.layers}"
        return f"{self.keys['problem']}, t = {self.time:.3g}, {self.scheme} {shape}, {self.form}, {self.digits} digits"


def random_setup(rng: np.random.Generator) -> Setup:
    keys = (_tube, _tube, _tube, _tube, _rod, _disc)[rng.integers(6)](rng)
    uneven = len(keys.get("flux_cos", ())) > 1 or bool(keys.get("film_swing"))
    is_tube, layers = keys["problem"] == "tube", bool(rng.random() < 0.25)
    around = int(rng.integers(4, 9)) if uneven or (is_tube and rng.random() < 0.3) else 0
    # Nodes on the axis would need a treatment of their own in the angle.
    schemes = ["volumes"] if around and not is_tube else ["volumes", "differences", "elements"]
    scheme = str(rng.choice(schemes + ["triangles"] * (is_tube and around > 0 and not layers)))
    dimension, levels = 1 + bool(around) + layers, int(rng.integers(3, 6))
    while True:
        ratio, first = rng.uniform(1.3, 2), int(rng.integers(3, 11 if dimension == 1 else 7))
        counts = [round(first * ratio**level) for level in range(levels)]
        if counts[-1] <= _MOST_ACROSS[dimension]:
            break
    form = str(rng.choice(["xyz", "mesh"] if scheme == "triangles" else ["xyz", "polar", "mesh"]))
    stretch = float(rng.choice([0, rng.uniform(-1, 1)]))
    return Setup(
        keys,
        scheme,
        counts,
        around,
        layers,
        stretch,
        rng.random() < 0.6,
        form,
        int(rng.choice([5, 6])),
        int(rng.integers(3)),
    )


def _material(rng: np.random.Generator) -> dict[str, Any]:
    return {"conductivity": decades(rng, 0, 2), "density": 8000.0, "specific_heat": 500.0}


def _time(rng: np.random.Generator, keys: dict[str, Any], length: float) -> float:
    return float(f"{length**2 * 4e6 / keys['conductivity'] * decades(rng, -1.7, 0):.4g}")


def _tube(rng: np.random.Generator) -> dict[str, Any]:
    inner, keys = float(f"{decades(rng, -2.3, -0.5):.2g}"), _material(rng)
    wall = float(f"{inner * (decades(rng, -1, 0.5) if rng.random() < 0.9 else rng.uniform(3, 49)):.2g}")
    flux, waves = 100 * keys["conductivity"] / wall, int(rng.choice([0, 0, 1, 2, 3]))
    return keys | {
        "problem": "tube",
        "inner_radius": inner,
        "outer_radius": inner + wall,
        "film_coefficient": decades(rng, -0.5, 1.5) * keys["conductivity"] / wall,
        "fluid_temperature": float(rng.choice([0, 20])),
        "flux_cos": [flux, *(flux * rng.uniform(0.2, 1, waves) * rng.choice([-1, 1], waves)).tolist()],
        "flux_sin": [0.0, *[flux * rng.uniform(0.2, 1)] * (waves > 1)],
        "times": [_time(rng, keys, wall) if rng.random() < 0.6 else np.inf],
    }


def _rod(rng: np.random.Generator) -> dict[str, Any]:
    radius, film = float(f"{decades(rng, -2.3, -0.5):.2g}"), decades(rng, -0.3, 1.3)
    return {
        "problem": "rod",
        "radius": radius,
        "conductivity": 3.0,
        "film_coefficient": film * 3 / radius,
        "film_swing": film * 3 / radius * rng.uniform(0.3, 0.8),
        "lobes": int(rng.integers(1, 4)),
        "source": [1200 / radius**2, 0.0, rng.uniform(300, 1200) / radius**2],
        "fluid_temperature": 20.0,
        "times": [np.inf],
    }


def _disc(rng: np.random.Generator) -> dict[str, Any]:
    hub, keys = float(f"{rng.uniform(0.05, 0.15):.2g}"), _material(rng)
    return keys | {
        "problem": "disc",
        "hub_radius": hub,
        "hub_thickness": 0.02,
        "rings": [{"outer_radius": 0.3, "exponent": rng.uniform(-2, -0.3), "step": decades(rng, -0.5, 0.5)}],
        "film_coefficient": decades(rng, -0.3, 1.3) * keys["conductivity"] / 0.3,
        "fluid_temperature": 650.0,
        "initial_temperature": 20.0,
        "times": [_time(rng, keys, 0.22)],
    }


def _physics(keys: dict[str, Any]) -> Physics:
    k, fluid = keys["conductivity"], keys["fluid_temperature"]
    capacity, initial = keys.get("density", 1) * keys.get("specific_heat", 1), keys.get("initial_temperature", fluid)

    def film(phi: Array) -> Array:
        return np.asarray(keys["film_coefficient"] + keys.get("film_swing", 0) * np.cos(keys.get("lobes", 0) * phi))

    def flux(phi: Array) -> Array:
        waves = (
            q * wave(n * phi)
            for key, wave in (("flux_cos", np.cos), ("flux_sin", np.sin))
            for n, q in enumerate(keys[key])
        )
        return np.asarray(sum(waves))

    def thickness(r: Array) -> Array:
        (ring,), beyond = keys["rings"], np.maximum(r / keys["hub_radius"], 1)
        return np.where(beyond > 1, ring["step"] * beyond ** ring["exponent"], 1)

    cooled = Wall(film=film, fluid=fluid)
    if keys["problem"] == "tube":
        return Physics(k, capacity, initial, cooled, Wall(flux))
    if keys["problem"] == "rod":
        return Physics(
            k, capacity, initial, Wall(), cooled, lambda r: np.asarray(polyval(r / keys["radius"], keys["source"]))
        )
    return Physics(k, capacity, initial, Wall(), cooled, thickness=thickness)


def random_mistake(rng: np.random.Generator, setup: Setup) -> tuple[Mistake, dict[str, Any]]:
    """The mistake, and the keys as the solver has them."""
    keys, transient = setup.keys, np.isfinite(setup.time)
    error = float(rng.choice([-1, 1]) * decades(rng, -2, -0.6))
    choices: list[tuple[Mistake, dict[str, Any]]] = []

    def wrong(cause: str, name: str = "", size: float = abs(error), /, **changes: Any) -> None:
        choices.append((Mistake(name or f"{cause} {100 * error:+.2g} %", (cause,), size), changes))

    def flawed(name: str, *causes: str) -> None:
        choices.append((Mistake(name, causes), {}))

    for key in (
        "conductivity",
        "film_coefficient",
        *["density"] * bool(transient),
        *["film_swing"] * ("film_swing" in keys),
    ):
        wrong(key, **{key: keys[key] * (1 + error)})
    if keys["problem"] == "tube":
        wrong("flux_scale", **{key: [q * (1 + error) for q in keys[key]] for key in ("flux_cos", "flux_sin")})
        for key in (key for key in ("flux_cos", "flux_sin") if len(keys[key]) > 1):
            wrong(key, "a harmonic missing", 1, **{key: [*keys[key][:-1], 0.0]})
        if not transient:
            wrong("film_coefficient", "the film's sign", 2, film_coefficient=-keys["film_coefficient"])
    if keys["problem"] == "rod":
        wrong("source", source=[q * (1 + error) for q in keys["source"]])
        wrong("film_swing", "the swing's sign", 2, film_swing=-keys["film_swing"])
    if keys["problem"] == "disc":
        wrong("rings[0].step", rings=[keys["rings"][0] | {"step": keys["rings"][0]["step"] * (1 + error)}])
    if rng.random() < 0.3:
        wrong("value_scale", "values in thousands", 0.999)
    if transient:
        start = keys.get("initial_temperature", keys["fluid_temperature"])
        wrong(
            "initial_temperature",
            f"a start {100 * error:+.2g} off",
            abs(100 * error),
            initial_temperature=start + 100 * error,
        )
        flawed("step not refined", "time_step")
        flawed("Euler's step refined with the mesh", "time_step", "order_loss")
    if setup.scheme != "triangles":
        flawed("area half a cell off", "order_loss")
    if setup.scheme == "volumes":
        flawed("no half-cell resistance", "order_loss")
    mistake, changes = choices[rng.integers(len(choices))]
    return mistake, keys | changes


def results(setup: Setup, keys: dict[str, Any], mistake: Mistake, rng: np.random.Generator) -> Iterator[Samples]:
    physics = _physics(keys)
    edges = [keys.get("inner_radius", 0.0), *(keys[k] for k in ("hub_radius", "outer_radius", "radius") if k in keys)]
    edges += [ring["outer_radius"] for ring in keys.get("rings", ())]
    for n in setup.counts:
        u = np.linspace(0, 1, n + 1)
        u = np.expm1(setup.stretch * u) / np.expm1(setup.stretch) if setup.stretch else u
        radii = np.interp(np.unique(np.add.outer(np.arange(len(edges) - 1), u)), np.arange(len(edges)), edges)
        around, layers = setup.around * n, n * setup.layers
        if setup.scheme == "triangles":
            system, triangles = on_triangles(physics, radii, around, rng)
        else:
            system = on_grid(physics, setup.scheme, radii, around, layers, mistake.name)
        planted = {"step not refined": 10, "Euler's step refined with the mesh": 2 * n}.get(mistake.name)
        steps = planted or (8 * n if setup.second_order else n * n)
        values = solve(system, physics.initial, setup.time, steps, setup.second_order and not planted)
        values = rounded(values[:, None] / (1000 if "thousands" in mistake.name else 1), setup.digits)
        if setup.form == "polar":
            yield Samples(rounded(system.places.T, setup.digits), values, None, angle_unit=1.0)
        elif setup.form == "xyz":
            yield Samples(_in_file(setup, system.places), values, None)
        elif setup.scheme == "triangles":
            yield Contents(_in_file(setup, system.places), [CellGroup("triangle", triangles)]).at_nodes(values)
        else:
            grid = _grid(setup, radii, around, layers)
            yield grid.at_centres(values) if setup.scheme == "volumes" else grid.at_nodes(values)


def _grid(setup: Setup, radii: Array, around: int, layers: int) -> Contents:
    """Lines, quadrilaterals or hexahedra, in the order of the unknowns."""
    angles, heights = (
        np.arange(around or 1) * 2 * np.pi / (around or 1),
        np.linspace(0, np.ptp(radii) * 0.7, layers + 1),
    )
    places = np.array(np.meshgrid(radii, angles, heights, indexing="ij"))
    number = np.arange(places[0].size).reshape(places[0].shape)
    corners, axes = [number], [0, *[1] * bool(around), *[2] * bool(layers)]
    for count, axis in enumerate(axes):
        corners += [np.roll(corner, -1, axis) for corner in (corners[::-1] if count == 1 else corners)]
    nodes = np.stack(corners, axis=-1)[:-1, :, : layers or 1].reshape(-1, len(corners))
    return Contents(
        _in_file(setup, places.reshape(3, -1)), [CellGroup(("line", "quad", "hexahedron")[len(axes) - 1], nodes)]
    )


def _in_file(setup: Setup, places: Array) -> Array:
    r, phi, z = places
    return rounded(np.roll([r * np.cos(phi), r * np.sin(phi), z], setup.axis, axis=0).T, setup.digits)


def rounded(numbers: Array, digits: int) -> Array:
    return np.char.mod(f"%.{digits - 1}e", numbers).astype(float)


def random_series(seed: int, planted: bool) -> tuple[Setup, Mistake, list[Samples]]:
    rng = np.random.default_rng([seed, planted])
    setup = random_setup(rng)
    mistake, keys = random_mistake(rng, setup) if planted else (Mistake(), setup.keys)
    return setup, mistake, list(results(setup, keys, mistake, rng))
