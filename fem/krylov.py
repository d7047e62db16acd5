"""Time integration with no time step, for drives that are linear in time between corners, or are sines.

Let R solve with K + σM, and A = RM, whose eigenvalues are θ = 1/(λ + σ) for the decay rates λ. A drive d with the
time factor f gives the state g(A) Rd, where g = (λ + σ) ∫₀ᵗ exp(−λ(t − τ)) f(τ) dτ. Shift-and-invert Lanczos
(van den Eshof and Hochbruck, "Preconditioning Lanczos approximations to the matrix exponential") projects A on a
few dozen vectors, where g is evaluated exactly. One factorisation serves all times within a factor of 200.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fem.linear import Vector
from fem.model import Sine, SolverError, Table
from fem.system import Resolvent, System
from meshes.cells import Array

TOLERANCE = 1e-12  # of the terms of a state; round-off in the solves allows little less
_MOST_STEPS = 160  # a few dozen are usual
_CHECK_EVERY = 4  # steps, since a check costs an eigendecomposition
_SHIFT = 10  # over the time, which puts the modes that still matter among the largest θ
_LEAN = 0.6  # the shift leans towards the earliest time, which takes the most steps
_EXHAUSTED = 1e-15  # of the projection; a new vector this short is round-off
_LEAST_THETA = 1e-17  # of the largest; fixed nodes have θ = 0, and rounding may put it on either side
_WIDEST_RANGE = 200  # of times; beyond it the earliest needs too many steps, or the latest loses digits to the shift
_SERIES_BELOW, _SERIES_TERMS = 0.5, 16  # for |z| below this, so many terms of φ reach round-off
_INVERSE_FACTORIALS = 1 / np.cumprod([1.0, *range(1, _SERIES_TERMS + 2)])


class _Contribution(NamedTuple):
    """A part of the state at output number `output`: `size` times a step response, averaged over a `span` of time
    that begins `elapsed` after the step. With no `history` it is the decay of the initial state instead."""

    output: int
    history: Table | None
    size: float
    elapsed: float
    span: float = 0.0

    @property
    def age(self) -> float:
        return self.elapsed + self.span

    def kernel(self, rate: Vector) -> Vector:
        if self.history is None:
            return self.size * np.exp(-rate * self.elapsed)
        step = self.elapsed * _phi(rate * self.elapsed, 1)
        ramp = np.exp(-rate * self.elapsed) * self.span * _phi(rate * self.span, 2) if self.span else 0
        return self.size * (step + ramp)


def evolve(system: System, times: Sequence[float]) -> tuple[Array, Array]:
    """The states at finite, positive times; and how many times larger than each are the terms that it is the sum of."""
    states = np.zeros((len(times), system.initial.size))
    gross = np.zeros(len(times))
    initial = system.initial
    for sine in (history for history in system.drives if isinstance(history, Sine) and times):
        # The periodic state is known outright, and the start differs from it by something that decays.
        periodic = Resolvent(system, 2j * np.pi / sine.period)(*system.drives[sine].astype(complex))
        states += np.outer(np.exp(2j * np.pi * np.fmod(times, sine.period) / sine.period), periodic).imag
        gross += np.sqrt(abs(periodic.conj() @ (system.mass @ periodic)))
        initial = initial - periodic.imag
    terms = [_Contribution(k, None, 1.0, t) for k, t in enumerate(times) if initial.any()]
    terms += [term for k, t in enumerate(times) for term in _terms(system, k, t)]
    terms.sort(key=lambda term: term.age)
    while terms:
        group = [term for term in terms if term.age <= _WIDEST_RANGE * terms[0].age]
        terms = terms[len(group) :]
        shift = _SHIFT / (group[0].age ** _LEAN * group[-1].age ** (1 - _LEAN))
        # A mode that grows must lie left of the shift, which is so when the feedback through the mean is below 1.
        while (resolvent := Resolvent(system, shift)).feedback >= 1:
            shift *= 3
        for history in dict.fromkeys(term.history for term in group):
            start = resolvent(system.mass @ initial) if history is None else resolvent(*system.drives[history])
            mine = [term for term in group if term.history == history]
            gross += _add(states, system, resolvent, shift, start, mine)
    net = np.sqrt([abs(state @ (system.mass @ state)) for state in states])
    return states, np.maximum(gross / np.where(net > 0, net, np.inf), 1)


def _terms(system: System, output: int, t: float) -> Iterator[_Contribution]:
    """A table is a step at the start, and a ramp between any two of its corners."""
    for history in (history for history in system.drives if not isinstance(history, Sine)):
        parts = [(history[0][1], t, 0.0)]
        for (start, before), (stop, after) in pairwise(history):
            rate = (after - before) / (stop - start)
            span, elapsed = min(t, stop) - start, max(t - stop, 0.0)
            if span > 0 and elapsed >= span:
                parts.append((rate * span, elapsed, span))
            elif span > 0:
                # Two opposite ramps, each with a time scale of its own.
                parts += [(rate * (elapsed + span), 0.0, elapsed + span), (-rate * elapsed, 0.0, elapsed)]
        yield from (_Contribution(output, history, *part) for part in parts if part[0])


def _add(
    states: Array, system: System, resolvent: Resolvent, shift: float, start: Array, terms: list[_Contribution]
) -> Array:
    """Add the terms to their states, lengthening the basis until two checks in a row see no change.

    Returns the sum of the norms of each state's terms.
    """
    tied = bool(system.gain.any())  # walls that are tied to the mean make A unsymmetric
    product = system.mass @ start
    norm = np.sqrt(start @ product)
    if norm == 0:
        return np.zeros(len(states))
    basis, weighted = np.empty((2, _MOST_STEPS + 1, start.size))  # the vectors, and M times each
    basis[0], weighted[0] = start / norm, product / norm
    projection = np.zeros((_MOST_STEPS + 1, _MOST_STEPS))
    previous = np.zeros((len(states), _MOST_STEPS))
    quiet_checks = 0
    for steps in range(1, _MOST_STEPS + 1):
        vector = resolvent(weighted[steps - 1])
        # If A is symmetric, only round-off lies along any but the last two vectors, and the second pass takes that.
        for some in (slice(0 if tied else max(steps - 2, 0), steps), slice(steps)):
            overlap = weighted[some] @ vector
            projection[some, steps - 1] += overlap
            vector -= overlap @ basis[some]
        product = system.mass @ vector
        length = np.sqrt(abs(vector @ product))
        exhausted = length <= _EXHAUSTED * np.abs(projection).max() or steps == start.size
        if exhausted or steps % _CHECK_EVERY == 0:
            current, sizes = _project(projection[:steps, :steps], shift, terms, len(states), tied)
            change = np.linalg.norm(current - previous[:, :steps], axis=1)
            quiet_checks = quiet_checks + 1 if (change <= TOLERANCE * sizes).all() else 0
            if exhausted or quiet_checks == 2:
                states += norm * current @ basis[:steps]
                return np.asarray(norm * sizes)
            previous[:, :steps] = current
        projection[steps, steps - 1] = length
        basis[steps], weighted[steps] = vector / length, product / length
    raise SolverError(f"the time integration did not converge in {_MOST_STEPS} Lanczos steps")


def _project(matrix: Array, shift: float, terms: list[_Contribution], outputs: int, tied: bool) -> tuple[Array, Array]:
    """The coordinates of each output in the basis, and the size of the terms that make it up."""
    theta, vectors = np.linalg.eig(matrix) if tied else np.linalg.eigh((matrix + matrix.T) / 2)
    first = np.linalg.solve(vectors, np.eye(len(matrix))[0])
    floor = _LEAST_THETA * np.abs(theta).max()
    theta = np.where(theta.real > floor, theta, floor)
    rate = 1 / theta - shift
    if tied:
        rate = np.where(rate.real > -shift / 2, rate, rate.real)
    coordinates = np.zeros((outputs, len(matrix)))
    size = np.zeros(outputs)
    with np.errstate(all="ignore"):
        for term in terms:
            part = (vectors @ (term.kernel(rate) / theta * first)).real
            coordinates[term.output] += part
            size[term.output] += np.linalg.norm(part) + (shift if term.history is None else 0)
    return coordinates, size


def _phi(z: Vector, order: int) -> Vector:
    """(1 − e⁻ᶻ)/z for order 1 and (e⁻ᶻ − 1 + z)/z² for order 2, without cancellation near 0."""
    small = np.abs(z) < _SERIES_BELOW
    powers = np.vander(np.where(small, -z, 0), _SERIES_TERMS, increasing=True)
    series = powers @ _INVERSE_FACTORIALS[order : order + _SERIES_TERMS]
    direct = -np.expm1(-z) / z
    return np.where(small, series, direct if order == 1 else (1 - direct) / z)
