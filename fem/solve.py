"""From a problem and a mesh to temperatures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem.assembly import System, assemble
from fem.krylov import TOLERANCE, evolve
from fem.linear import Resolvent
from fem.model import Conduction, Flux, Robin, SolverError
from fem.stepping import settle
from meshes.cells import Array
from meshes.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Solution:
    """The temperature at each node of the mesh, and an estimate of its round-off relative to its size."""

    temperature: Array
    round_off: float


def solve(model: Conduction, mesh: Mesh, times: Sequence[float] = (np.inf,)) -> list[Solution]:
    """One solution for each time; `inf` is the steady state. The element is that of the mesh's cells."""
    if not all(t >= 0 for t in times):
        raise ValueError("times must be zero or positive")
    transient = sorted({t for t in times if 0 < t < np.inf})
    if transient and model.heat_capacity is None:
        raise ValueError("a transient problem needs a heat capacity")
    system = assemble(model, mesh)
    if system.varying and transient:
        states, time_error = settle(system, transient)
        errors = {t: time_error + round_off(system, state, t) for t, state in states.items()}
    else:
        evolved, cancellation = evolve(system, transient)
        states = {0.0: system.initial} | dict(zip(transient, evolved, strict=True))
        # What is left after a pulse has died away carries the round-off of the pulse.
        errors = {
            t: round_off(system, states[t], t) * factor for t, factor in zip(states, [1, *cancellation], strict=True)
        }
    if np.inf in times:
        states[np.inf], errors[np.inf] = _steady(model, system)
    if not all(np.isfinite(state).all() for state in states.values()):
        raise SolverError("the finite-element solution overflows")
    return [Solution(states[t], errors[t]) for t in times]


def _steady(model: Conduction, system: System) -> tuple[Array, float]:
    walls = model.boundaries.values()
    if all(isinstance(wall, Flux) or (isinstance(wall, Robin) and wall.film_coefficient == 0) for wall in walls):
        raise ValueError("a steady state needs a boundary with a film or a fixed temperature")
    resolvent = Resolvent(system, 0.0)
    state = resolvent(*system.drive(np.inf))
    disturbed = resolvent(np.finfo(float).eps * system.stiffness.diagonal() * np.abs(state))
    return state, float(TOLERANCE + np.linalg.norm(disturbed) / (np.linalg.norm(state) or 1))


def round_off(system: System, state: Array, t: float) -> float:
    """The sum T·KT cancels heavily in a fine mesh or a nearly uniform field; rounding in K is amplified by as much."""
    if t == 0 or not state.any():
        return TOLERANCE
    state = state / np.abs(state).max()
    free = np.where(system.fixed & (system.gain == 0), 0, state)
    energy = free @ (system.stiffness @ free) + free @ (system.mass @ free) / t
    gross = system.stiffness.diagonal() @ free**2
    return float(10 * TOLERANCE + (np.finfo(float).eps * gross / abs(energy) if energy else 0))
