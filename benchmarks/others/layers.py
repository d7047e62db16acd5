"""A solver for layered walls, as people write one: a chain of temperatures, joined by conductances."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy.linalg import solve_banded

from benchmarks.others.schemes import Array

Keys = dict[str, Any]

_HELD = 1e14  # times the conductance beside it: a film that holds its wall to round-off
_STABLE_SHARE = 0.8  # of the longest explicit step that is stable


@dataclass(frozen=True)
class Method:
    scheme: str  # volumes, differences or elements
    stepper: str = "bdf2"  # or damped Crank–Nicolson, Euler or explicit
    tolerance: float = 1e-10  # in kelvin; the iteration stops at a change below this
    penalty: float = _HELD
    precision: type = np.float64


def edges_of(keys: Keys) -> Array:
    return np.cumsum([keys.get("inner_radius", 0.0), *(layer["thickness"] for layer in keys["layers"])])


def load_at(load: Any, t: float) -> float:
    if isinstance(load, dict):
        return float(load["mean"] + load["amplitude"] * np.sin(2 * np.pi * t / load["period"]))
    return float(np.interp(t, *np.transpose(load)) if isinstance(load, list) else load)


class Chain:
    """Walls and interfaces that are no point of the grid get a temperature that stores no heat."""

    def __init__(self, keys: Keys, method: Method, grids: list[Array]) -> None:
        """There are faces for each stretch between contacts. They need not lie on the other interfaces."""
        self.keys = keys
        self.method = method
        self.edges = edges_of(keys)
        self.turns = ("slab", "cylinder", "sphere").index(keys["shape"])
        rows: list[tuple[float, float, float]] = []  # the place of each temperature, and the ends of its volume
        for faces in grids:
            middles = (faces[1:] + faces[:-1]) / 2
            places, bounds = (
                (middles, faces) if method.scheme == "volumes" else (faces, [faces[0], *middles, faces[-1]])
            )
            within = self.edges[(self.edges >= faces[0]) & (self.edges <= faces[-1])]
            further = [(x, x, x) for x in within if np.abs(places - x).min() > 1e-9 * x + 1e-15]
            rows += sorted([*((x, *ends) for x, ends in zip(places, pairwise(bounds), strict=True)), *further])
        self.places, self.low, self.high = np.transpose(rows)
        self.is_shown = self.high > self.low
        self.middles = (self.places[1:] + self.places[:-1]) / 2
        self.links = np.searchsorted(self.edges[1:-1], self.middles, "right")

    def summed(self, density: Callable[[Keys], float]) -> Array:
        """The integral over each volume of something that is constant in each layer."""
        total = np.zeros(self.places.size)
        for layer, ends in zip(self.keys["layers"], pairwise(self.edges), strict=True):
            low, high = np.clip([self.low, self.high], *ends) ** (self.turns + 1)
            total += density(layer) * (high - low) / (self.turns + 1)
        return total

    def conductances(self, state: Array) -> Array:
        found, lengths = np.zeros(self.links.size), np.diff(self.places)
        for number, layer in enumerate(self.keys["layers"]):
            within, contact = (self.links == number) & (lengths > 0), (self.links == number) & (lengths == 0)
            found[within] = polyval((state[1:] + state[:-1])[within] / 2, layer["conductivity"]) / lengths[within]
            found[contact] = layer.get("contact_conductance", 0.0)
        return np.asarray(found * self.middles**self.turns)

    def balance(self, state: Array, t: float, sources: Array) -> tuple[Array, Array]:
        """The bands of K and the loads f, for which f − K T is the heat that each temperature takes in."""
        conductances = self.conductances(state)
        bands, loads = _bands(conductances), sources.copy()
        for end, name in ((0, "inner"), (-1, "outer")):
            face, area = self.keys.get(name, {}), self.places[end] ** self.turns
            held = self.method.penalty * conductances[end] * ("temperature" in face)
            film = area * face.get("film_coefficient", 0.0)
            far = face.get("surroundings_temperature", 0.0)
            radiation = area * face.get("radiation_coefficient", 0.0)
            bands[1, end] += held + film + 4 * radiation * state[end] ** 3
            loads[end] += held * load_at(face.get("temperature", 0), t) + area * load_at(face.get("flux", 0), t)
            loads[end] += film * load_at(face.get("fluid_temperature", 0), t) + radiation * (
                far**4 + 3 * state[end] ** 4
            )
        return bands, loads

    def steady(self) -> Array:
        sources, state = self.summed(lambda layer: layer.get("source", 0.0)), np.full(self.places.size, 600.0)
        for _ in range(300):
            before, state = state, _solved(*self.balance(state, np.inf, sources), self.method.precision)
            if np.abs(state - before).max() < self.method.tolerance:
                break
        return state

    def explicit_steps(self, t: float) -> int:
        capacities, conductances = self.summed(_capacity), self.balance(self.places, 0.0, 0 * self.places)[0][1]
        free = self.is_shown & ~self._is_held
        return int(t * np.max(conductances[free] / capacities[free]) / _STABLE_SHARE) + 1

    @property
    def _is_held(self) -> Any:
        found = np.zeros(self.places.size, bool)
        found[[0, -1]] = ["temperature" in self.keys.get(name, {}) for name in ("inner", "outer")]
        return found

    def transient(self, t: float, steps: int) -> Array:
        """The properties are constant."""
        keys, stepper = self.keys, self.method.stepper
        capacities, sources = self.summed(_capacity), self.summed(lambda layer: layer.get("source", 0.0))
        start: float = keys["initial_temperature"]
        heat = self.summed(lambda layer: _capacity(layer) * float(layer.get("initial_temperature", start)))
        state = heat / np.where(self.is_shown, capacities, 1)
        mass = np.array([0 * heat, capacities, 0 * heat])
        if self.method.scheme == "elements":
            stored = np.array([_capacity(layer) for layer in keys["layers"]])[self.links]
            # At the centre of a sphere the whole of this would leave the first node with no capacity.
            share = 1 / 12 if self.turns == 2 and not self.edges[0] else 1 / 6
            mass -= _bands(share * stored * np.diff(self.places) * self.middles**self.turns)
        stiffness = self.balance(state, 0.0, sources)[0]
        is_bound = ~self.is_shown | self._is_held  # these follow the others at once

        def advance(state: Array, now: float, step: float, implicit: float) -> Array:
            share = np.where(is_bound, 1.0, implicit)
            old, new = (self.balance(state, moment, sources)[1] for moment in (now, now + step))
            loads = _times(mass, state) / step + share * new + (1 - share) * (old - _times(stiffness, state))
            return _solved(mass / step + _by_row(share) * stiffness, loads)

        step = t / steps
        before, state = state, advance(advance(state, 0, step / 2, 1), step / 2, step / 2, 1)
        for now in step * np.arange(1, steps):
            if stepper == "bdf2":
                loads = self.balance(state, now + step, sources)[1] + _times(mass, 2 * state - before / 2) / step
                before, state = state, _solved(1.5 * mass / step + stiffness, loads)
            else:
                state = advance(state, now, step, {"explicit": 0.0, "euler": 1.0}.get(stepper, 0.5))
        return state


def _capacity(layer: Keys) -> float:
    return float(layer["density"] * layer["specific_heat"])


def _bands(conductances: Array) -> Array:
    above, below = np.append(0, conductances), np.append(conductances, 0)
    return np.array([-above, above + below, -below])


def _times(bands: Array, vector: Array) -> Array:
    above, diagonal, below = bands * vector
    return np.asarray(diagonal + np.append(above[1:], 0) + np.append(0, below[:-1]))


def _by_row(factors: Array) -> Array:
    return np.array([np.roll(factors, 1), factors, np.roll(factors, -1)])


def _solved(bands: Array, loads: Array, precision: type = np.float64) -> Array:
    """Each row is divided by its diagonal, or a held wall's would mislead the pivoting."""
    scaled: list[Array] = [part.astype(precision) for part in (bands / _by_row(bands[1]), loads / bands[1])]
    return np.asarray(solve_banded((1, 1), *scaled, check_finite=False), float)
