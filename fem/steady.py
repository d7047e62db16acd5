"""The steady state, by Newton's method. A linear system takes one step of it."""

import numpy as np

from fem.model import SolverError
from fem.system import Resolvent, System
from meshes.cells import Array

_MOST_ITERATIONS = 100  # from far above its root, T⁴ loses only a quarter of T in each
_LEAST_DAMPING = 1e-12  # from absolute zero, the first step of a body that radiates is too long by many decades
_NEARLY = 1e-7  # from a correction this small, one more step reaches round-off


def steady_state(system: System) -> tuple[Array, float]:
    """The state, and its relative round-off: the response to one rounding of each node's own heat flow."""
    drive = system.drive(np.inf)
    if system.nonlinear:
        with np.errstate(over="ignore", invalid="ignore"):
            state, tangent, resolvent = _newton(system, drive)
    else:
        tangent = system
        resolvent = Resolvent(system, 0.0)
        state = resolvent(*drive)
    disturbed = resolvent(np.finfo(float).eps * tangent.stiffness.diagonal() * np.abs(state))
    return state, float(np.linalg.norm(disturbed) / (np.linalg.norm(state) or 1))


def _newton(system: System, drive: Array) -> tuple[Array, System, Resolvent]:
    """A step is shortened until the correction that would follow it is smaller (Deuflhard's monotonicity test)."""
    state = system.initial
    for _ in range(_MOST_ITERATIONS):
        tangent = system.linearised(state)
        resolvent = Resolvent(tangent, 0.0)
        step = resolvent(*system.shortfall(state, np.inf, drive))
        size = np.abs(step).max()
        damping = 1.0
        while damping > _LEAST_DAMPING:
            trial = state + damping * step
            following = resolvent(*system.shortfall(trial, np.inf, drive))
            if size <= _NEARLY * np.abs(trial).max() and damping == 1:
                return trial + following, tangent, resolvent
            if np.abs(following).max() <= (1 - damping / 4) * size:
                break
            damping /= 2
        else:
            break
        state = trial
    raise SolverError("Newton's method did not converge to a steady state; there may be none")
