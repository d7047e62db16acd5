"""Time-stepping methods. Each declares its order, and one test holds them all to it."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fem.model import Sine, SolverError
from fem.radau import radau
from fem.system import Resolvent, System
from meshes.cells import Array

_SETTLED = 1e-10  # of the state; far below the error in space of the meshes that these problems are solved on
_NOISE = 1e-8  # a change this small that has stopped falling is round-off, which more steps would only add to
_STAGES = 5  # for order 9; with more, the eigenvectors that uncouple the stages cost digits
_MOST_STEPS = 1024  # smooth data settle in far fewer at that order
_BEST_GAIN = 32  # the most that one halving is trusted to cut the error, since a stiff problem does not show order 9
_CAUTION = 4  # the next halving may gain this many times less than the last did


class Method(NamedTuple):
    title: str
    order: int
    march: Callable[[System, Array, Array], Array]
    """It takes a state at the first of some evenly spaced times to the last of them."""


def _crank_nicolson(system: System, state: Array, times: Array) -> Array:
    """The first two steps are four of backward Euler, which damp what a sudden start excites (Rannacher)."""
    shift = 2 / (times[1] - times[0])
    resolvent = Resolvent(system, shift)
    damped = min(len(times) - 1, 2)
    for t in np.linspace(times[0], times[damped], 2 * damped + 1)[1:]:
        loads, walls = system.drive(t)
        state = resolvent(loads + shift * (system.mass @ state), walls)
    for start, stop in pairwise(times[damped:]):
        loads, walls = system.drive(stop)
        explicit = system.drive(start)[0] + shift * (system.mass @ state) - system.stiffness @ state
        state = resolvent(loads + explicit, walls)
    return state


def _bdf2(system: System, state: Array, times: Array) -> Array:
    """(3Tₙ₊₁ − 4Tₙ + Tₙ₋₁)/2Δ stands for Ṫ, after one step of backward Euler."""
    step = times[1] - times[0]
    resolvent = Resolvent(system, 1.5 / step)
    before, state = state, radau(1, system, state, times[:2])
    for t in times[2:]:
        loads, walls = system.drive(t)
        before, state = state, resolvent(loads + system.mass @ (2 * state - before / 2) / step, walls)
    return state


METHODS = {
    "backward-euler": Method("backward Euler", 1, partial(radau, 1)),
    "crank-nicolson": Method("Crank–Nicolson", 2, _crank_nicolson),
    "bdf2": Method("BDF2", 2, _bdf2),
    "radau3": Method("Radau IIA", 3, partial(radau, 2)),
}


def _stops(system: System, times: Sequence[float]) -> list[float]:
    tables = (history for history in system.drives if not isinstance(history, Sine))
    corners = {t for table in tables for t, _ in table if t < max(times)}
    return sorted({0.0, *corners, *times})


def march(system: System, method: Method, t: float, steps: int) -> Array:
    """The state at t. The method restarts at each corner of a history, and takes `steps` steps between any two."""
    if system.nonlinear:
        raise ValueError("the time-stepping methods are studied on linear problems only; drop --method")
    state = system.initial
    for start, stop in pairwise(_stops(system, [t])):
        state = method.march(system, state, np.linspace(start, stop, steps + 1))
    return state


def longest_step(system: System, t: float, steps: int) -> float:
    return float(np.diff(_stops(system, [t])).max()) / steps


def settle(system: System, times: Sequence[float]) -> tuple[dict[float, Array], float]:
    """The states of any system by their time, and an estimate of their largest relative error."""
    states = {0.0: system.initial}
    worst = 0.0
    for start, stop in pairwise(_stops(system, times)):
        states[stop], error = _settled(system, states[start], start, stop)
        worst = max(worst, error)
    return states, worst


def _settled(system: System, initial: Array, start: float, stop: float) -> tuple[Array, float]:
    """The steps of Radau IIA are halved until nothing changes."""
    # Newton's method factorises anew at each step, so it costs nothing to crowd the steps after a sudden change.
    grading = 3 if system.nonlinear else 1

    def marched(steps: int) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):
            return radau(_STAGES, system, initial, start + (stop - start) * np.linspace(0, 1, steps + 1) ** grading)

    steps = 2
    state = marched(steps)
    change = 0.0
    while steps < _MOST_STEPS:
        steps *= 2
        before, state = state, marched(steps)
        size = max(np.abs(state).max(), np.abs(initial).max()) or 1.0
        earlier, change = change, float(np.abs(state - before).max() / size)
        # The change is the error before this halving, which has cut it much as the last one did.
        share = _CAUTION * change / earlier if earlier else 1
        error = change * max(min(share, 1), 1 / _BEST_GAIN)
        # An error that is no number comes from an overflow, which `solve` reports.
        if not error > _SETTLED or 0 < earlier / 2 < change < _NOISE:
            return state, error
    raise SolverError(f"the time integration did not settle in {_MOST_STEPS} steps before t = {stop:g}")
