"""The exact stress fields of a round wall."""

from functools import lru_cache
from typing import TypeVar

import numpy as np

from analytic import Estimate, Shell, StressTensor, Tube
from meshes.cells import Array
from verify.problems.domain import Triple
from verify.problems.models import cartesian, cylindrical
from verify.problems.solution import BodySolution, Exact

STRESSES = ("radial_stress", "hoop_stress", "axial_stress", "shear_stress", "von_mises_stress")

S = TypeVar("S", bound=Tube | Shell)


class StressedSolution(BodySolution[S]):
    def exact(self, field: str, points: Array, t: float) -> Exact:
        """All stresses are measured against the axial one, since the radial one all but vanishes in a thin wall."""
        if field not in STRESSES:
            return super().exact(field, points, t)
        stresses = _tensor(self.body, np.asarray(points, float).tobytes(), points.shape, t)
        return Exact(*stresses[STRESSES.index(field)], yardstick=stresses.axial.value)

    def estimate(self, field: str, place: Triple, t: Array) -> Estimate:
        if field not in STRESSES:
            return super().estimate(field, place, t)
        r, phi, _ = place
        value, error = self.body.stress_tensor(r, phi, t)[STRESSES.index(field)]
        # The radius was a decimal, or x and y, before it became this r; and one just off a wall was put on it.
        inside = np.clip(r, *self.body.radii)
        doubt = 2 * np.abs(inside - r) + 4 * np.finfo(float).eps * r
        moved = self.body.stress_tensor(inside + np.copysign(doubt, np.mean(self.body.radii) - r), phi, t)
        return Estimate(value, error + np.abs(moved[STRESSES.index(field)].value - value))


@lru_cache(maxsize=32)
def _tensor(body: Tube | Shell, points: bytes, shape: tuple[int, ...], t: float) -> StressTensor:
    """Each of the five fields is asked for at the same points."""
    return body.continued_tensor(*cylindrical(np.frombuffer(points).reshape(shape))[:2], t)


def polar_component(field: str, stress: Array, points: Array) -> Array:
    """One of the stress fields, from σ [xyz, xyz, …] in the body's frame."""
    if field == "von_mises_stress":
        deviator = stress - np.multiply.outer(np.eye(3), np.trace(stress) / 3)
        return np.asarray(np.sqrt(1.5 * np.sum(deviator**2, axis=(0, 1))))
    phi = cylindrical(points)[1]
    axes = cartesian(1.0, phi), cartesian(1.0, phi + np.pi / 2), cartesian(0.0, phi, 1.0)
    first, second = axes[:2] if field == "shear_stress" else (axes[STRESSES.index(field)],) * 2
    return np.asarray(np.einsum("i...,ij...,j...->...", first, stress, second))
