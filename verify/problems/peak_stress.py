"""The largest exact von Mises stress in a tube, over its wall and over time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from meshes.cells import Array
from verify.maximum import ANYWHERE, locate_maximum
from verify.problems.kinds.tube import TubeProblem

_TIMES = 16
_CORNERS = 12  # of a history: those at which the wall is most uneven
_SETTLED = 1e-6  # a peak that beats the last value by less than this is that value


class Peak(NamedTuple):
    value: float
    r: float
    phi: float
    t: float


def peak_at(problem: TubeProblem, t: float) -> Peak:
    def stress(r: Array | float, phi: Array | float) -> Array:
        return problem.constants.stress_tensor(r, phi, t).von_mises.value

    radii, waves = problem.constants.radii, problem.symmetry.waves
    angles = np.linspace(-np.pi, np.pi, 16 * waves + 1) if waves else np.zeros(1)
    r, phi = locate_maximum(stress, [np.linspace(*radii, 17), angles], [radii, ANYWHERE], zooms=4, points=9)
    return Peak(float(stress(r, phi)), r, float(np.angle(np.exp(1j * phi))), t)


def peaks(problem: TubeProblem, times: Sequence[float]) -> tuple[list[Peak], Peak]:
    """The peaks at some times up to the case's last, in order, and the highest of all. A steady case has only one."""
    if min(times) == math.inf or max(times) == 0:
        return [last := peak_at(problem, max(times))], last
    found = [peak_at(problem, t) for t in sorted({*_candidates(problem, times), *times})]
    best = max(range(len(found)), key=lambda k: found[k].value)
    if found[best].value <= (1 + _SETTLED) * found[-1].value:
        return found, found[-1]
    low, high = found[best - 1].t if best else 0.0, min(found[best + 1].t, 2 * found[best].t)
    between = scipy.optimize.minimize_scalar(
        lambda t: -peak_at(problem, t).value, bounds=(low, high), options={"xatol": 1e-4 * high}
    )
    highest = max(found[best], peak_at(problem, float(between.x)), key=lambda one: one.value)
    return sorted({*found, highest}, key=lambda one: one.t), highest


def _candidates(problem: TubeProblem, times: Sequence[float]) -> list[float]:
    tube, (corners, _) = problem.constants, np.transpose(problem.constants.flux_history)
    crossing = problem.domain.thickness**2 / tube.diffusivity
    # Heat goes round the tube, or leaves through a weak film, more slowly than it crosses the wall.
    settling = 10 / tube.roots(0, 1)[0] ** 2 / (problem.fourier(1.0) or 1) if tube.biot else math.inf
    end = min(max(times), corners[-1] + settling)
    chosen: Array = corners[(corners > 0) & (corners < end)]
    crest = (angles := np.linspace(0, 2 * np.pi, 361))[np.abs(tube.flux(angles)).argmax()]
    a, b = tube.radii
    inner, outer, back = tube.temperature([[a], [b], [b]], [[crest], [crest], [crest + np.pi]], chosen)
    gaps = outer - inner, outer - back, outer - tube.datum
    ranked = [chosen[np.argsort(-np.abs(gap))[: _CORNERS // 3]] for gap in gaps]
    return [*np.geomspace(min(crossing / 20, end / 10), end, _TIMES).tolist(), *np.concatenate(ranked).tolist()]


def stress_map(problem: TubeProblem, t: float) -> tuple[Array, Array, Array]:
    """φ, r and the von Mises stress, on a grid."""
    phi, r = np.meshgrid(np.linspace(-np.pi, np.pi, 97), np.linspace(*problem.constants.radii, 13))
    return phi.ravel(), r.ravel(), problem.constants.stress_tensor(r, phi, t).von_mises.value.ravel()
