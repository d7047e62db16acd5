"""From a problem and a mesh to temperatures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem.assembly import System, assemble
from fem.krylov import TOLERANCE, evolve
from fem.linear import Resolvent
from fem.model import Conduction, Flux, Robin, SolverError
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
    states = {0.0: system.initial} | dict(zip(transient, evolve(system, transient), strict=True))
    if np.inf in times:
        if all(
            isinstance(c, Flux) or (isinstance(c, Robin) and c.film_coefficient == 0) for c in model.boundaries.values()
        ):
            raise ValueError("a steady state needs a boundary with a film or a fixed temperature")
        states[np.inf] = Resolvent(system, 0.0)(*system.drive(np.inf))
    if not all(np.isfinite(state).all() for state in states.values()):
        raise SolverError("the finite-element solution overflows")
    return [Solution(states[t], _round_off(system, states[t], t)) for t in times]


def _round_off(system: System, state: Array, t: float) -> float:
    """The sum T·KT cancels heavily in a fine mesh or a nearly uniform field; rounding in K is amplified by as much."""
    if t == 0 or not state.any():
        return TOLERANCE
    state = state / np.abs(state).max()
    free = np.where(system.fixed & (system.gain == 0), 0, state)
    energy = free @ (system.stiffness @ free) + free @ (system.mass @ free) / t
    gross = system.stiffness.diagonal() @ free**2
    return float(10 * TOLERANCE + (np.finfo(float).eps * gross / abs(energy) if energy else 0))
