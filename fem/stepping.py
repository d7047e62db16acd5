"""Time-stepping methods. Each declares its order, and one test holds them all to it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.polynomial import Legendre

from fem.assembly import System
from fem.linear import Resolvent
from fem.model import SolverError
from meshes.cells import Array

_SETTLED = 1e-10
_MOST_STEPS = 1024


@dataclass(frozen=True)
class Method:
    title: str
    order: int
    march: Callable[[System, Array, Array], Array]
    """From a state at the first of some evenly spaced times to the state at the last."""


def _radau(stages: int, system: System, state: Array, times: Array) -> Array:
    """Radau IIA, which is L-stable and of order 2·stages − 1. Diagonalising its matrix uncouples the stages."""
    nodes = np.sort((Legendre.basis(stages, [0, 1]) - Legendre.basis(stages - 1, [0, 1])).roots().real)
    powers = np.arange(1, stages + 1)
    inverse_butcher = nodes[:, None] ** (powers - 1) @ np.linalg.inv(nodes[:, None] ** powers / powers)
    shifts, vectors = np.linalg.eig(inverse_butcher / (times[1] - times[0]))
    mixing = np.linalg.inv(vectors)
    # Of a conjugate pair only one is solved for; the other's share is its conjugate.
    solves = [
        (Resolvent(system, shift), shift, row, 2 * weight)
        if shift.imag
        else (Resolvent(system, shift.real), shift.real, row.real, weight.real)
        for shift, row, weight in zip(shifts, mixing, vectors[-1], strict=True)
        if shift.imag >= 0
    ]
    for start, stop in pairwise(times):
        drives, stored = np.array([system.drive(start + node * (stop - start)) for node in nodes]), system.mass @ state
        state = np.zeros_like(state)
        for resolvent, shift, row, weight in solves:
            loads, walls = np.tensordot(row, drives, 1)
            state += (weight * resolvent(loads + shift * row.sum() * stored, walls)).real
    return state


def _crank_nicolson(system: System, state: Array, times: Array) -> Array:
    """The first two steps are four of backward Euler, which damp what a sudden start excites (Rannacher)."""
    shift = 2 / (times[1] - times[0])
    resolvent, damped = Resolvent(system, shift), min(len(times) - 1, 2)
    for t in np.linspace(times[0], times[damped], 2 * damped + 1)[1:]:
        loads, walls = system.drive(t)
        state = resolvent(loads + shift * (system.mass @ state), walls)
    for start, stop in pairwise(times[damped:]):
        loads, walls = system.drive(stop)
        explicit = system.drive(start)[0] + shift * (system.mass @ state) - system.stiffness @ state
        state = resolvent(loads + explicit, walls)
    return state


def _bdf2(system: System, state: Array, times: Array) -> Array:
    step = times[1] - times[0]
    resolvent, before, state = Resolvent(system, 1.5 / step), state, _radau(1, system, state, times[:2])
    for t in times[2:]:
        loads, walls = system.drive(t)
        before, state = state, resolvent(loads + system.mass @ (2 * state - before / 2) / step, walls)
    return state


METHODS = {
    "backward-euler": Method("backward Euler", 1, partial(_radau, 1)),
    "crank-nicolson": Method("Crank–Nicolson", 2, _crank_nicolson),
    "bdf2": Method("BDF2", 2, _bdf2),
    "radau3": Method("Radau IIA", 3, partial(_radau, 2)),
}


def _stops(system: System, times: Sequence[float]) -> list[float]:
    corners = {t for history in system.drives for t, _ in history if t < max(times)}
    return sorted({0.0, *corners, *times})


def march(system: System, method: Method, t: float, steps: int) -> Array:
    """The state at t. The method restarts at each corner of a history, and takes `steps` steps between any two."""
    state = system.initial
    for start, stop in pairwise(_stops(system, [t])):
        state = method.march(system, state, np.linspace(start, stop, steps + 1))
    return state


def longest_step(system: System, t: float, steps: int) -> float:
    return float(np.diff(_stops(system, [t])).max()) / steps


def settle(system: System, times: Sequence[float]) -> tuple[dict[float, Array], float]:
    """States under data that vary freely in time, by a method of order 9 whose steps halve until nothing changes.

    Also returns the largest relative change that the last halving made.
    """
    states, worst = {0.0: system.initial}, 0.0
    for start, stop in pairwise(_stops(system, times)):
        steps, change, state = 2, np.inf, _radau(5, system, states[start], np.linspace(start, stop, 3))
        while change > _SETTLED:
            steps *= 2
            if steps > _MOST_STEPS:
                raise SolverError(f"the time integration did not settle in {_MOST_STEPS} steps before t = {stop:g}")
            before, state = state, _radau(5, system, states[start], np.linspace(start, stop, steps + 1))
            size = max(np.abs(state).max(), np.abs(states[start]).max()) or 1.0
            earlier, change = change, float(np.abs(state - before).max() / size)
            if earlier / 2 < change < 1e-8:
                break  # round-off, which more steps would only add to
        states[stop], worst = state, max(worst, change)
    return states, worst
