"""Seeded random cases of every problem, as an engineer might pose them."""

import hashlib
from typing import Any

import numpy as np

from verify.cases.case import Case, parse_case
from verify.result import Input

KINDS = ("tube", "stress", "disc", "rod", "shell")
WALLS = ("wall", "furnace", "block")
_STEEL = {"conductivity": 40.0, "density": 8000.0, "specific_heat": 500.0}
_ELASTIC = {"youngs_modulus": 2e11, "poisson_ratio": 0.3, "thermal_expansion": 1.2e-5}
_DIFFUSIVITY = 1e-5
_MODULUS = 2e11 * 1.2e-5 / 0.7


def random_case(kind: str, seed: int) -> Case:
    makers = _tube, _stress, _disc, _rod, _shell, _wall, _furnace, _block, _bent
    number = (*KINDS, *WALLS, "bent").index(kind)
    keys = makers[number](np.random.default_rng([seed, number]))
    return case_from(keys, f"{kind}-{seed}")


def case_from(keys: dict[str, object], name: str) -> Case:
    text = as_toml(keys)
    return parse_case(text, name, Input(name=name, sha256=hashlib.sha256(text.encode()).hexdigest()))


def as_toml(keys: dict[str, object]) -> str:
    return "".join(f"{key} = {_toml(value)}\n" for key, value in keys.items())


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, list | np.ndarray):
        return f"[{', '.join(map(_toml, value))}]"
    return f'"{value}"' if isinstance(value, str) else str(value)


def decades(rng: np.random.Generator, low: float, high: float) -> float:
    return float(10 ** rng.uniform(low, high))


def _times(rng: np.random.Generator, length: float) -> list[float]:
    return [length**2 / _DIFFUSIVITY * decades(rng, *span) for span in ((-3, -1), (-1, 0.3))]


def _tube(rng: np.random.Generator) -> dict[str, object]:
    inner = decades(rng, -2, 0)
    wall = inner * decades(rng, -2, 1)
    biot = float(rng.choice([0, np.inf, decades(rng, -2, 3)], p=[0.1, 0.1, 0.8]))
    times, harmonics = _times(rng, wall), int(rng.integers(0, 7))
    keys: dict[str, object] = {
        "problem": "tube",
        "inner_radius": inner,
        "outer_radius": inner + wall,
        **_STEEL,
        "film_coefficient": biot * 40 / inner,
        "fluid_temperature": rng.uniform(0, 600),
        "flux_cos": [1e5, *rng.uniform(-1e5, 1e5, harmonics)],
        "flux_sin": [0.0, *rng.uniform(-1e5, 1e5, int(rng.integers(0, 3)))],
        "times": times + ([np.inf] if biot else []),
    }
    if rng.random() < 0.3:
        corner = times[1] * rng.uniform(0.2, 0.7)
        keys["flux_history"] = [[0.0, rng.uniform(0, 1)], [corner, 2.0], [2 * corner, 0.5]]
    return keys


def _stress(rng: np.random.Generator) -> dict[str, object]:
    return _tube(rng) | {"flux_cos": [2e5], "flux_sin": []} | _ELASTIC


def _bent(rng: np.random.Generator) -> dict[str, object]:
    """An unevenly heated tube, with b/a anywhere from 1.001 to 50."""
    inner = decades(rng, -2, 0)
    wall = inner * decades(rng, -3, 1.69)
    keys: dict[str, object] = {"problem": "tube", "inner_radius": inner, "outer_radius": inner + wall}
    keys |= {"film_coefficient": decades(rng, -1, 2) * 40 / wall, "fluid_temperature": 300.0, **_STEEL, **_ELASTIC}
    keys["flux_cos"] = [1e5, *rng.uniform(-1e5, 1e5, int(rng.integers(1, 5)))]
    keys["flux_sin"] = [0.0, *rng.uniform(-1e5, 1e5, int(rng.choice([0, 0, 2])))]
    keys["inner_pressure"] = float(rng.choice([0, 1e7 * min(wall / inner, 1)]))
    if (ends := str(rng.choice(["free", "straight", "fixed"]))) == "fixed":
        keys["stress_free_temperature"] = 300.0
    return keys | {"ends": ends, "times": [_times(rng, wall)[1] if rng.random() < 0.4 else np.inf]}


def _disc(rng: np.random.Generator) -> dict[str, object]:
    radii = np.cumsum(rng.uniform(0.03, 0.2, int(rng.integers(2, 5))))
    rings = [{"outer_radius": r, "exponent": rng.uniform(-2.5, 1), "step": decades(rng, -0.7, 0.7)} for r in radii[1:]]
    return {
        "problem": "disc",
        "hub_radius": radii[0],
        "hub_thickness": 0.02,
        "rings": rings,
        **_STEEL,
        "film_coefficient": decades(rng, -1, 2) * 40 / radii[-1],
        "fluid_temperature": 650.0,
        "initial_temperature": 20.0,
        "times": _times(rng, radii[-1] / 1.5),
    }


def _rod(rng: np.random.Generator) -> dict[str, object]:
    radius = decades(rng, -2.5, 0)
    film = decades(rng, -1, 3) * 3 / radius
    return {
        "problem": "rod",
        "radius": radius,
        "conductivity": 3.0,
        "film_coefficient": film,
        "film_swing": film * float(rng.choice([1, 0, rng.uniform(-1, 1)], p=[0.15, 0.05, 0.8])),
        "lobes": int(rng.integers(1, 9)),
        "source": np.array([1, *rng.uniform(0, 1, int(rng.integers(0, 4)))]) * 3000 / radius**2,
        "fluid_temperature": 300.0,
    }


def _shell(rng: np.random.Generator) -> dict[str, object]:
    inner = rng.uniform(0.1, 0.47)
    slopes = rng.choice([0, 1], p=[0.15, 0.85]) * rng.uniform(-0.05, 0.3, 2) * _MODULUS
    return {
        "problem": "shell",
        "inner_radius": inner,
        "outer_radius": 0.5,
        **_STEEL,
        **_ELASTIC,
        "initial_temperature": [20.0, *rng.uniform(-30, 30, int(rng.integers(0, 4)))],
        "inner_stress": [rng.uniform(-2e8, -1e8), slopes[0]],
        "outer_stress": [rng.uniform(-2e8, -1e8), slopes[1]],
        "inner_film_coefficient": 3000.0,
        "outer_film_coefficient": 1500.0,
        "times": _times(rng, 0.5 - inner),
    }


def _layers(rng: np.random.Generator) -> dict[str, Any]:
    shape, layers = str(rng.choice(["slab", "cylinder", "sphere"])), []
    for k in range(rng.integers(1, 5)):
        layer = {"thickness": decades(rng, -2.5, -1), "conductivity": decades(rng, -0.5, 2)}
        layer |= {"source": decades(rng, 3, 5)} if rng.random() < 0.3 else {}
        layers.append(layer | ({"contact_conductance": decades(rng, 1.5, 4)} if k and rng.random() < 0.4 else {}))
    solid = shape != "slab" and rng.random() < 0.3
    return {"problem": "wall", "shape": shape, "inner_radius": 0.0 if solid else decades(rng, -2, 0), "layers": layers}


def _face(rng: np.random.Generator, temperature: object) -> dict[str, object]:
    film = {"film_coefficient": decades(rng, 1, 4), "fluid_temperature": temperature}
    return {"temperature": temperature} if rng.random() < 0.3 else film


def _wall(rng: np.random.Generator) -> dict[str, object]:
    """Linear, and transient."""
    keys = _layers(rng)
    for layer in keys["layers"]:
        layer |= {"density": decades(rng, 2.5, 4), "specific_heat": 500.0}
        layer |= {"initial_temperature": rng.uniform(300, 500)} if rng.random() < 0.2 else {}
    slowness = sum(x["thickness"] * np.sqrt(500 * x["density"] / x["conductivity"]) for x in keys["layers"])
    early, late = _times(rng, slowness * np.sqrt(_DIFFUSIVITY))
    loads = [900.0, [[0.0, 300.0], [late / 2, 900.0]], {"mean": 600.0, "amplitude": 200.0, "period": late / 1.3}]
    keys["outer"] = _face(rng, load := loads[rng.integers(3)])
    if keys["inner_radius"]:
        keys["inner"] = {"flux": rng.uniform(0, 1e4)} if rng.random() < 0.3 else _face(rng, 350.0)
    return keys | {"initial_temperature": 300.0, "times": [early, late, *[np.inf] * (not isinstance(load, dict))]}


def _furnace(rng: np.random.Generator) -> dict[str, object]:
    """Steady, with k(T) and radiation."""
    keys = _layers(rng)
    keys["layers"][0].setdefault("source", 1e5)
    for layer in keys["layers"]:
        layer["conductivity"] = layer["conductivity"] * np.array([1, rng.uniform(-3e-4, 2e-3), rng.uniform(1e-7, 1e-6)])
    keys["outer"] = {"radiation_coefficient": 5.67e-8 * rng.uniform(0.1, 1), "surroundings_temperature": 290.0}
    return keys | ({"inner": _face(rng, rng.uniform(500, 1400))} if keys["inner_radius"] else {})


def _block(rng: np.random.Generator) -> dict[str, object]:
    shape, lengths = str(rng.choice(["box", "cylinder"])), 10 ** rng.uniform(-1.7, -1, 2)
    films = [[float(rng.choice([0, np.inf, decades(rng, 2, 4)], p=[0.3, 0.2, 0.5])) for _ in "ab"] for _ in "ab"]
    films[0][1], inner = films[0][1] or 500.0, decades(rng, -2, -1) * (shape == "cylinder" and films[0][0] > 0)
    keys: dict[str, object] = {"problem": "block", "shape": shape, "lengths": lengths, "inner_radius": inner, **_STEEL}
    keys |= {"conductivity": 40 * 10 ** rng.uniform(-0.5, 0.5, 2), "film_coefficients": films}
    return keys | {"fluid_temperature": 40.0, "initial_temperature": 850.0, "times": _times(rng, lengths.min())}
