"""Seeded random cases of every problem, as an engineer might pose them."""

import hashlib

import numpy as np

from verify.cases.case import Case, parse_case
from verify.result import Input

KINDS = ("tube", "stress", "disc", "rod", "shell")
_STEEL = {"conductivity": 40.0, "density": 8000.0, "specific_heat": 500.0}
_ELASTIC = {"youngs_modulus": 2e11, "poisson_ratio": 0.3, "thermal_expansion": 1.2e-5}
_DIFFUSIVITY = 1e-5
_MODULUS = 2e11 * 1.2e-5 / 0.7


def random_case(kind: str, seed: int) -> Case:
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    keys = {"tube": _tube, "stress": _stress, "disc": _disc, "rod": _rod, "shell": _shell}[kind](rng)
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
