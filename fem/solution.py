"""From a problem and a mesh to its temperatures, or to its slowest mode."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import eigsh

from fem.assembly import assemble
from fem.krylov import TOLERANCE, evolve
from fem.model import Condition, Conduction, Fixed, Radiation, Robin, SolverError
from fem.steady import steady_state
from fem.stepping import settle
from fem.system import System
from meshes.cells import Array
from meshes.mesh import Mesh

_IN_TIME = 10 * TOLERANCE  # Lanczos stops on the change between two checks, which may be less than its error
_BELOW_ZERO = 1e-9  # of a cell's own rate; at a shift of zero, an insulated body's constant mode would be singular


@dataclass(frozen=True, eq=False)
class Solution:
    """The temperature at each node of the mesh, and an estimate of its round-off relative to its size."""

    temperature: Array
    round_off: float


def solve(model: Conduction, mesh: Mesh, times: Sequence[float] = (np.inf,)) -> list[Solution]:
    """One solution for each time; `inf` is the steady state. The element is that of the mesh's cells.

    It solves ρc ∂T/∂t = (1/w) ∇·(w k ∇T) + Q, in any consistent units. Here the exact value is ln 2:

    >>> from fem import Fixed, Flux
    >>> from meshes import CellType, annulus
    >>> ring = annulus(CellType("quad", 2), (1, 2), lambda r: 0.25 + 0 * r, around=32, level=0)
    >>> (steady,) = solve(Conduction(1, {"inner": Fixed(0), "outer": Flux(0.5)}), ring)
    >>> print(steady.temperature.max().round(4))
    0.6931
    """
    if not all(t >= 0 for t in times):
        raise ValueError("times must be zero or positive")
    transient = sorted({t for t in times if 0 < t < np.inf})
    if transient and model.heat_capacity is None:
        raise ValueError("a transient problem needs a heat capacity")
    system = assemble(model, mesh)
    states = {0.0: system.initial}
    errors = {0.0: TOLERANCE}
    if transient and (system.varying or system.nonlinear):
        states, time_error = settle(system, transient)
        errors |= {t: time_error + round_off(system.linearised(states[t]), states[t], t) for t in transient}
    elif transient:
        for t, state, cancellation in zip(transient, *evolve(system, transient), strict=True):
            # What is left after a pulse has died away carries the round-off of the pulse.
            errors[t] = round_off(system, state, t) * cancellation
            states[t] = state
    if np.inf in times:
        if not any(_anchors(condition) for _, condition in model.conditions):
            raise ValueError("a steady state needs a boundary with a film, radiation or a fixed temperature")
        states[np.inf], disturbed = steady_state(system)
        errors[np.inf] = TOLERANCE + disturbed
    if not all(np.isfinite(state).all() for state in states.values()):
        raise SolverError("the finite-element solution overflows")
    if system.nonlinear:
        for t in times:
            system.nonlinear.require_physical(states[t])
    # A time may be asked for twice, and each solution has an array of its own.
    return [Solution(states[t].copy(), errors[t]) for t in times]


def _anchors(condition: Condition) -> bool:
    """Whether the condition ties the temperature to some level."""
    if isinstance(condition, Robin):
        return condition.film_coefficient != 0
    if isinstance(condition, Radiation):
        return condition.coefficient != 0
    return isinstance(condition, Fixed)


def round_off(system: System, state: Array, t: float) -> float:
    """The sum T·KT cancels heavily in a fine mesh or a nearly uniform field; rounding in K is amplified by as much."""
    if t == 0 or not state.any():
        return TOLERANCE
    state = state / np.abs(state).max()
    free = np.where(system.fixed & (system.gain == 0), 0, state)
    energy = free @ (system.stiffness @ free) + free @ (system.mass @ free) / t
    gross = system.stiffness.diagonal() @ free**2
    return float(_IN_TIME + (np.finfo(float).eps * gross / abs(energy) if energy else 0))


def slowest_rate(model: Conduction, mesh: Mesh) -> float:
    """The least λ of K v = λ M v."""
    system = assemble(model, mesh)
    if system.gain.any():
        raise ValueError("walls that are tied to the mean have no symmetric spectrum")
    stiffness, mass = (matrix[~system.fixed][:, ~system.fixed] for matrix in (system.stiffness, system.mass))
    shift = -_BELOW_ZERO * stiffness.diagonal().mean() / mass.diagonal().mean()
    return float(eigsh(stiffness, 1, mass, shift, v0=np.ones(mass.shape[0]), return_eigenvectors=False)[0])
