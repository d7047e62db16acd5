"""The steady state, by Newton's method. A linear system takes one step of it."""

import numpy as np

from fem.model import SolverError
from fem.system import Resolvent, System
from meshes.cells import Array

_MOST_ITERATIONS = 100
_LEAST_DAMPING = 1e-12
_NEARLY = 1e-7  # from a correction this small, one more step reaches round-off


def steady_state(system: System) -> tuple[Array, float]:
    """The state, and its relative round-off."""
    drive = system.drive(np.inf)
    if system.nonlinear:
        with np.errstate(over="ignore", invalid="ignore"):
            state, tangent, resolvent = _newton(system, drive)
    else:
        tangent, resolvent = system, Resolvent(system, 0.0)
        state = resolvent(*drive)
    disturbed = resolvent(np.finfo(float).eps * tangent.stiffness.diagonal() * np.abs(state))
    return state, float(np.linalg.norm(disturbed) / (np.linalg.norm(state) or 1))


def _newton(system: System, drive: Array) -> tuple[Array, System, Resolvent]:
    """A step is shortened until the correction that would follow it is smaller (Deuflhard's monotonicity test)."""
    state = system.initial
    for _ in range(_MOST_ITERATIONS):
        resolvent = Resolvent(tangent := system.linearised(state), 0.0)
        step, damping = resolvent(*system.shortfall(state, np.inf, drive)), 1.0
        size = np.abs(step).max()
        while damping > _LEAST_DAMPING:
            following = resolvent(*system.shortfall(trial := state + damping * step, np.inf, drive))
            if size <= _NEARLY * np.abs(trial).max() and damping == 1:
                return trial + following, tangent, resolvent
            if np.abs(following).max() <= (1 - damping / 4) * size:
                break
            damping /= 2
        else:
            break
        state = trial
    raise SolverError("Newton's method did not converge to a steady state; there may be none")
