"""Radau IIA, which is L-stable and of order 2·stages − 1. With A its matrix and Δ the step, each stage Yᵢ has

    Σⱼ (A⁻¹)ᵢⱼ (stored(Yⱼ) − stored(T))/Δ + outflow(Yᵢ) = loads(tᵢ)

Diagonalising A uncouples the stages of a linear system, and so those of each correction in Newton's method.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import Legendre

from fem.model import SolverError
from fem.system import Resolvent, System
from meshes.cells import Array

_CONVERGED = 1e-12  # of the state; a hundredth of the error that the whole integration may have
_NOISE = 1e-9  # a correction this small that has stopped falling is round-off
_SLOW = 3  # new tangents cost a factorisation, which pays if a correction falls by less than this factor
_MOST_ITERATIONS = 40  # at that rate 25 converge
_MOST_HALVINGS = 12  # a failure that is left in a step 4,096 times shorter does not come from its length


@lru_cache
def _tableau(stages: int) -> tuple[Array, Array]:
    """The times of the stages within a step, and A⁻¹."""
    nodes = np.sort((Legendre.basis(stages, [0, 1]) - Legendre.basis(stages - 1, [0, 1])).roots().real)
    powers = np.arange(1, stages + 1)
    return nodes, nodes[:, None] ** (powers - 1) @ np.linalg.inv(nodes[:, None] ** powers / powers)


def _uncoupled(system: System, rates: Array) -> Callable[[Array], Array]:
    """The map from a drive for each stage to the stages, if nothing was stored before. `rates` is A⁻¹/Δ."""
    shifts, vectors = np.linalg.eig(rates)
    # Of a conjugate pair only one is solved for; the other's share is its conjugate.
    solves = [
        (Resolvent(system, shift), row, 2 * column) if shift.imag else (Resolvent(system, shift.real), row.real, column)
        for shift, row, column in zip(shifts, np.linalg.inv(vectors), vectors.T, strict=True)
        if shift.imag >= 0
    ]
    return lambda drives: np.sum(
        [np.outer(column, resolvent(*np.tensordot(row, drives, 1))).real for resolvent, row, column in solves], axis=0
    )


def radau(stages: int, system: System, state: Array, times: Array) -> Array:
    """Step from the first of the times to the last. For a linear system they must be evenly spaced."""
    if system.nonlinear:
        for start, stop in pairwise(times):
            state = _newton_step(stages, system, state, start, stop)
        return state
    nodes, inverse = _tableau(stages)
    rates = inverse / (times[1] - times[0])
    solve = _uncoupled(system, rates)
    for start, stop in pairwise(times):
        drives = np.array([system.drive(start + node * (stop - start)) for node in nodes])
        drives[:, 0] += np.outer(rates.sum(axis=1), system.mass @ state)
        state = solve(drives)[-1]
    return state


def _newton_step(stages: int, system: System, state: Array, start: float, stop: float, halvings: int = 0) -> Array:
    """All stages share the tangents of the middle one, which are renewed when the corrections fall slowly."""
    nodes, inverse = _tableau(stages)
    times = start + nodes * (stop - start)
    rates = inverse / (stop - start)
    drives = [system.drive(t) for t in times]
    stored = system.stored(state)
    states = np.tile(state, (stages, 1))
    gained = np.zeros_like(states)
    last = np.inf
    solve = _uncoupled(system.linearised(state), rates)
    for _ in range(_MOST_ITERATIONS):
        left = np.array([system.shortfall(*stage) for stage in zip(states, times, drives, strict=True)])
        left[:, 0] -= rates @ gained
        correction = solve(left)
        states += correction
        size = np.abs(correction).max() / (max(np.abs(states).max(), np.abs(state).max()) or 1.0)
        if size <= _CONVERGED or last / 2 < size <= _NOISE:
            return np.asarray(states[-1])
        if not size < 2 * last:  # it diverges, or is no number
            break
        if size > last / _SLOW:
            solve = _uncoupled(system.linearised(states[stages // 2]), rates)
        gained = np.array([system.stored(one) - stored for one in states])
        last = size
    if halvings == _MOST_HALVINGS:
        raise SolverError(f"Newton's method did not converge in the time step from t = {start:g}, however short")
    for ends in pairwise([start, (start + stop) / 2, stop]):
        state = _newton_step(stages, system, state, *ends, halvings + 1)
    return state
