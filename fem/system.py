"""The equations on a mesh: M Ṫ + K T = loads at the free nodes, and T = wall values + gain · mean at the others."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse import csr_matrix

from fem.evaluation import at_time, history_factor, in_time
from fem.linear import Vector, factorise
from fem.model import CONSTANT, Coefficient, History, Load, Sine, Varying
from fem.nonlinear import Nonlinear
from meshes.cells import Array, Mask


@dataclass
class System:
    """A drive is an array [2, node] of loads and wall values, which is what the right-hand side consists of."""

    mass: csr_matrix
    stiffness: csr_matrix
    volume: Array  # ∫ w v, whose sum is the body's
    initial: Array
    fixed: Mask
    gain: Array
    dimension: int
    drives: dict[History, Array] = field(default_factory=dict)
    varying: list[Callable[[float], Array]] = field(default_factory=list)
    nonlinear: Nonlinear | None = None  # the terms that the two matrices leave out

    def drive(self, t: float) -> Array:
        total = np.zeros((2, self.initial.size))
        for history, drive in self.drives.items():
            total += history_factor(history, t) * drive
        for function in self.varying:
            total += function(t)
        return total

    def add(self, drive: Callable[[Coefficient], Array], load: Load, history: History) -> None:
        """Add a load, which `drive` turns into a drive. Those with the same history are summed."""
        data = in_time(load)
        if isinstance(data, Varying):
            self.varying.append(lambda t: history_factor(history, t) * drive(at_time(data, t)))
        elif data != 0:
            parts: dict[History, float] = {history: 1.0}
            if isinstance(history, Sine):
                parts = {CONSTANT: history.mean, Sine(0.0, 1.0, history.period): history.amplitude}
            for part, size in parts.items():
                if size:
                    self.drives[part] = self.drives.get(part, 0) + size * drive(data)

    def stored(self, state: Array) -> Array:
        return np.asarray(self.mass @ state + (self.nonlinear.stored(state) if self.nonlinear else 0))

    def shortfall(self, state: Array, t: float, drive: Array) -> Array:
        """The part of a drive that a state leaves over, if no heat goes into store."""
        outflow = self.stiffness @ state + (self.nonlinear.outflow(state, t) if self.nonlinear else 0)
        mean = self.volume @ state / self.volume.sum()
        return np.asarray(drive - [outflow, state - self.gain * mean])

    def linearised(self, state: Array) -> "System":
        if self.nonlinear is None:
            return self
        mass, stiffness = self.nonlinear.tangents(state)
        return replace(self, mass=self.mass + mass, stiffness=self.stiffness + stiffness, nonlinear=None)


class Resolvent:
    """Solves (K + shift·M) T = loads at the free nodes, with the system's conditions at the fixed ones."""

    def __init__(self, system: System, shift: complex) -> None:
        matrix = system.stiffness + shift * system.mass
        self._fixed, self._free = np.flatnonzero(system.fixed), np.flatnonzero(~system.fixed)
        rows = matrix[self._free] if self._fixed.size else matrix
        self._coupling = rows[:, self._fixed]
        self._solve = factorise(rows[:, self._free] if self._fixed.size else matrix, system.dimension)
        self._mean = system.volume / system.volume.sum()
        # Walls tied to the mean are a change of rank one, which needs one more solve and no new factorisation.
        self._echo = self._untied(np.zeros_like(system.gain), system.gain) if system.gain.any() else system.gain
        self.feedback = self._mean @ self._echo

    def __call__(self, loads: Vector, walls: Vector | None = None) -> Vector:
        out = self._untied(loads, walls)
        return out + self._echo * (self._mean @ out / (1 - self.feedback)) if self.feedback else out

    def _untied(self, loads: Vector, walls: Vector | None) -> Vector:
        if not self._fixed.size:
            return self._solve(loads)
        given = np.zeros(self._fixed.size) if walls is None else walls[self._fixed]
        solved = self._solve(loads[self._free] - self._coupling @ given)
        out = np.empty(loads.size, solved.dtype)
        out[self._fixed] = given
        out[self._free] = solved
        return out
