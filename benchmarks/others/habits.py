"""Seeded series of correct walls and blocks, with the habits of in-house solvers.

Those are graded grids, layers that keep their cells, grids that ignore the interfaces, explicit steps, iteration
tolerances, penalty walls, and axes in any order and direction.
"""

from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from benchmarks.cases import decades
from benchmarks.others.layers import Chain, Keys, Method, edges_of
from benchmarks.others.schemes import Array, Axis, Function
from benchmarks.others.series import rounded
from meshes.formats.contents import Samples

_SCHEMES = ("volumes", "differences", "elements")
_STEPPERS = ("bdf2", "crank-nicolson", "euler", "explicit")
_MOST_ACROSS = {1: 130, 2: 60, 3: 20}
_MOST_STEPS = 3000  # of first order; a solver that would need more takes BDF2


class Series(NamedTuple):
    label: str
    keys: Keys
    levels: list[Samples]
    orientation: str  # as the user would state it


def habitual_series(seed: int) -> Series:
    rng = np.random.default_rng([seed, 2])
    label, keys, fields = (_block if rng.random() < 0.3 else _wall)(rng)
    dimension, digits = len(fields[0][0]), int(rng.choice([6, 7, 9, 17]))
    is_round = keys["shape"] in ("cylinder", "sphere")
    # A round body has its radius first, and the axis of a cylinder is the case's z.
    own_axes = [0, 2][:dimension] if is_round else list(range(dimension))
    order = rng.permutation(3) if rng.random() < 0.5 else np.array([0, 2, 1] if own_axes == [0, 2] else [0, 1, 2])
    signs, shifts = np.ones((3, 1)), np.zeros((3, 1))
    lengths = keys.get("lengths") or [np.ptp(edges_of(keys))]
    for axis, length in list(zip(own_axes, lengths, strict=True))[is_round:]:
        signs[axis] = rng.choice([1, -1], p=[0.7, 0.3])
        shifts[axis] = -signs[axis] * length * rng.choice([0, 0.5, 1], p=[0.6, 0.1, 0.3])
    levels = []
    for places, values in fields:
        in_body = np.zeros((3, values.size))
        in_body[own_axes] = places
        points = (signs * in_body + shifts + 0.0)[np.argsort(order)]
        levels.append(Samples(rounded(points.T, digits), rounded(values[:, None], digits), None))
    orientation = ",".join("-" * int(sign < 0) + "xyz"[axis] for sign, axis in zip(signs.flat, order, strict=True))
    return Series(f"{label}, {digits} digits, {orientation}", keys, levels, orientation)


Fields = list[tuple[Array, Array]]  # for each level: the places [direction, point], and the values


def _counts(rng: np.random.Generator, dimension: int) -> list[int]:
    while True:
        ratio, first = rng.uniform(1.3, 2), int(rng.integers(3, 11 if dimension == 1 else 7))
        counts = [round(first * ratio**level) for level in range(rng.integers(3, 6))]
        if counts[-1] <= _MOST_ACROSS[dimension]:
            return counts


def _faces(start: float, stop: float, cells: int, stretch: float) -> Array:
    """The last cell is about exp(`stretch`) times as long as the first."""
    shares = np.linspace(0, 1, cells + 1)
    faces = start + (stop - start) * (np.expm1(stretch * shares) / np.expm1(stretch) if stretch else shares)
    return np.append(faces[:-1], stop)


def _short(value: float) -> float:
    return float(f"{value:.3g}")


def _wall_keys(rng: np.random.Generator) -> Keys:
    shape, is_steady = str(rng.choice(["slab", "slab", "cylinder", "sphere"])), rng.random() < 0.45
    layers = []
    for number in range(rng.integers(1, 4)):
        thickness, k = _short(decades(rng, -2.5, -1.3)), _short(decades(rng, -0.5, 1.7))
        layer: Keys = {"thickness": thickness, "conductivity": k, "density": _short(decades(rng, 3, 3.9))}
        layer["specific_heat"] = 600.0
        if rng.random() < 0.3:
            layer["source"] = _short(k * rng.uniform(20, 200) / thickness**2)
        if number and rng.random() < 0.25:
            layer["contact_conductance"] = _short(k / thickness * decades(rng, -0.5, 1.5))
        if number and not is_steady and rng.random() < 0.2:
            layer["initial_temperature"] = 550.0
        if is_steady and rng.random() < 0.3:
            layer["conductivity"] = [k, k * _short(rng.uniform(2e-4, 2e-3))]
        layers.append(layer)
    width = sum(layer["thickness"] for layer in layers)
    slowness = sum(x["thickness"] * (600 * x["density"] / np.ravel(x["conductivity"])[0]) ** 0.5 for x in layers)
    t = np.inf if is_steady else _short(slowness**2 * decades(rng, -1.7, 0))
    conductance = 1 / sum(x["thickness"] / np.ravel(x["conductivity"])[0] for x in layers)

    def face(level: float, kinds: list[str]) -> Keys:
        sine = {"mean": level, "amplitude": 100.0, "period": _short(t * rng.uniform(0.7, 3))}
        table = [[0.0, 400.0], [_short(t * rng.uniform(0.2, 0.8)), level]]
        load = level if is_steady or rng.random() < 0.6 else sine if rng.random() < 0.5 else table
        kinds_of_face: dict[str, Keys] = {
            "held": {"temperature": load},
            "film": {"film_coefficient": _short(conductance * decades(rng, -0.5, 1.3)), "fluid_temperature": load},
            "flux": {"flux": _short(conductance * rng.uniform(0, 200)) * bool(rng.integers(2))},
            "radiation": {"radiation_coefficient": 4.5e-8, "surroundings_temperature": level},
        }
        return kinds_of_face[str(rng.choice(kinds))]

    inner = 0.0 if shape == "slab" or rng.random() < 0.4 else _short(width * decades(rng, -0.5, 1))
    keys: Keys = {"problem": "wall", "shape": shape, "inner_radius": inner, "layers": layers, "times": [t]}
    keys |= {"outer": face(300.0, ["held", "film", *["radiation"] * is_steady]), "initial_temperature": 400.0}
    if shape == "slab" or inner:
        keys["inner"] = face(900.0, ["held", "film", "flux"])
    if is_steady and not keys.get("inner", {"flux": 0}).get("flux", True):
        layers[0].setdefault("source", _short(100 * conductance / width))  # or else nothing would heat it
    return keys


def _wall_grids(keys: Keys, habit: str, cells: int, grading: float) -> list[Array]:
    edges, layers = edges_of(keys), keys["layers"]
    if habit == "across interfaces":
        return [_faces(edges[0], edges[-1], 2 * cells, 0)]
    grids: list[Array] = []
    for layer, (start, stop) in zip(layers, pairwise(edges), strict=True):
        is_kept = habit == "thinnest layer kept" and layer is min(layers, key=lambda x: x["thickness"])
        count = max(round(3 * cells * (stop - start) / np.ptp(edges)), 1) if habit == "one size" else cells
        stretch = {"stretched": 2 * grading, "fixed growth": 0.1 * grading * cells}.get(habit, 0.0)
        faces = _faces(start, stop, 2 if is_kept else count, stretch)
        grids.append(np.append(grids.pop(), faces[1:]) if grids and "contact_conductance" not in layer else faces)
    return grids


def _wall(rng: np.random.Generator) -> tuple[str, Keys, Fields]:
    keys, counts, scheme = _wall_keys(rng), _counts(rng, 1), str(rng.choice(_SCHEMES))
    (t,), layers, grading = keys["times"], keys["layers"], rng.uniform(-1, 1)
    habits = ["even", "even", "stretched", "stretched", "fixed growth"]
    if len(layers) > 1:
        may_cross = scheme != "elements" and not any("contact_conductance" in layer for layer in layers)
        habits += ["thinnest layer kept", "one size", *["across interfaces"] * may_cross]
    habit = str(rng.choice(habits))
    grids = [_wall_grids(keys, habit, cells, grading) for cells in counts]
    if np.isinf(t):
        loose: list[Keys] = [{"tolerance": decades(rng, -6, -2.5)}, {"penalty": decades(rng, 6, 10)}, {}]
        method = Method(scheme, **loose[rng.integers(len(loose))])
        chains = [Chain(keys, method, grid) for grid in grids]
        states = [chain.steady() for chain in chains]
    else:
        stepper, per_cell = str(rng.choice(_STEPPERS[: 3 if scheme == "elements" else 4])), int(rng.integers(1, 9))
        steps = [cells**2 if stepper == "euler" else per_cell * cells for cells in counts]
        if stepper == "explicit":
            # A layer that keeps its cells may set the limit, and the steps must shrink all the same.
            limits = (Chain(keys, Method(scheme), grid).explicit_steps(t) for grid in grids)
            per_square = max(limit / cells**2 for limit, cells in zip(limits, counts, strict=True))
            steps = [int(per_square * cells**2) + 1 for cells in counts]
        if steps[-1] > _MOST_STEPS:
            stepper, steps = "bdf2", [per_cell * cells for cells in counts]
        method = Method(scheme, stepper)
        chains = [Chain(keys, method, grid) for grid in grids]
        states = [chain.transient(t, count) for chain, count in zip(chains, steps, strict=True)]
    fields = [(one.places[None, one.is_shown], state[one.is_shown]) for one, state in zip(chains, states, strict=True)]
    return f"{keys['shape']} of {len(layers)}, t = {t:g}, {method}, {habit} {counts}", keys, fields


def _block(rng: np.random.Generator) -> tuple[str, Keys, Fields]:
    shape, scheme = str(rng.choice(["box", "box", "cylinder"])), str(rng.choice(_SCHEMES))
    dimension = 2 if shape == "cylinder" else int(rng.integers(2, 4))
    lengths = [float(rng.choice([0.1, _short(rng.uniform(0.05, 0.2))])) for _ in range(dimension)]
    kinds = [
        [rng.choice([0, np.inf, _short(decades(rng, 2, 3.7))], p=[0.3, 0.15, 0.55]) for _ in "ab"] for _ in lengths
    ]
    kinds[0] = [0.0 if shape == "cylinder" else kinds[0][0], kinds[0][1] or 500.0]
    t = _short(min(lengths) ** 2 / 5e-6 * decades(rng, -1.5, -0.3))
    keys: Keys = {"problem": "block", "shape": shape, "lengths": lengths, "film_coefficients": kinds, "times": [t]}
    keys |= {"conductivity": 20.0, "density": 8000.0, "specific_heat": 500.0}
    keys |= {"fluid_temperature": 800.0, "initial_temperature": 300.0}
    counts, stretches = _counts(rng, dimension), rng.uniform(-1.5, 1.5, dimension) * rng.integers(2)
    stepper, fields = str(rng.choice(_STEPPERS)), []
    for cells in counts:
        axes = [Axis(scheme, _faces(0, length, cells, s)) for length, s in zip(lengths, stretches, strict=True)]
        rates, shapes = zip(
            *(_modes(x, kinds[k], shape == "cylinder" and not k) for k, x in enumerate(axes)), strict=True
        )
        left = _decay(t * 5e-6 * reduce(np.add.outer, rates), stepper, cells)
        for one in shapes:
            left = np.tensordot(left, one, (0, 1))
        places = np.array(np.meshgrid(*(axis.places for axis in axes), indexing="ij"))
        fields.append((places.reshape(dimension, -1), 800 - 500 * left.ravel()))
    return f"{shape} {lengths}, t = {t:g}, {scheme}, {stepper}, {counts}", keys, fields


def _modes(axis: Axis, films: list[float], is_radius: bool) -> tuple[Array, Array]:
    """The rates of decay along one axis for a diffusivity of 1, and the modes [point, mode] that sum to the start."""
    weight: Function = (lambda r: r) if is_radius else np.ones_like
    stiffness, mass = axis.stiffness(weight).toarray(), axis.mass(weight).toarray()
    free = np.ones(len(mass), bool)
    for end, film in zip((0, -1), films, strict=True):
        resistance = abs(axis.places[end] - axis.faces[end]) + (20.0 / film if film else np.inf)
        free[end] = resistance > 0
        stiffness[end, end] += weight(axis.faces)[end] / (resistance or 1)
    rates, modes = eigh(stiffness[free][:, free], mass[free][:, free])
    shapes = np.zeros((free.size, rates.size))
    shapes[free] = modes * (modes.T @ mass[free].sum(axis=1))
    return rates, shapes


def _decay(exponents: Array, stepper: str, cells: int) -> Array:
    """What the steps leave of each mode, which should decay as exp(−exponent)."""
    if stepper == "explicit":
        steps = int(0.6 * exponents.max()) + 1
        return (1 - exponents / steps) ** steps
    steps = cells**2 if stepper == "euler" else 2 * cells
    z = exponents / steps
    if stepper == "euler":
        return (1 + z) ** -steps
    before, left = 1 + 0 * z, (1 + z / 2) ** -2
    for _ in range(steps - 1):
        before, left = left, (2 * left - before / 2) / (1.5 + z) if stepper == "bdf2" else left * (2 - z) / (2 + z)
    return left
