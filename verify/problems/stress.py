"""The stress fields of a round wall: exact, and by finite elements from a computed temperature."""

from functools import lru_cache, partial

import numpy as np

from analytic import Estimate, Shell, StressTensor, Tube
from fem.cells import Cells, nodal_average
from fem.elasticity import Deformation, Loading, Material, deform
from meshes import Mesh
from meshes.cells import Array
from verify.problems.base import DerivedField, Exact
from verify.problems.models import Model, cartesian, cylindrical

STRESSES = ("radial_stress", "hoop_stress", "axial_stress", "shear_stress", "von_mises_stress")


def exact_stress(body: Tube | Shell, field: str, points: Array, t: float) -> Exact:
    """All are measured against the axial stress, since the radial one all but vanishes in a thin wall."""
    stresses = _tensor(body, np.asarray(points, float).tobytes(), points.shape, t)
    return Exact(*stresses[STRESSES.index(field)], yardstick=stresses.axial.value)


@lru_cache(maxsize=32)
def _tensor(body: Tube | Shell, points: bytes, shape: tuple[int, ...], t: float) -> StressTensor:
    """Each of the five fields is asked for at the same points."""
    return body.continued_tensor(*cylindrical(np.frombuffer(points).reshape(shape))[:2], t)


def estimate_stress(body: Tube | Shell, field: str, r: Array, phi: Array, t: Array) -> Estimate:
    value, error = body.stress_tensor(r, phi, t)[STRESSES.index(field)]
    # The radius was a decimal, or x and y, before it became this r; and one just off a wall was put on it.
    inside = np.clip(r, *body.radii)
    moved = inside + np.copysign(2 * np.abs(inside - r) + 4 * np.finfo(float).eps * r, np.mean(body.radii) - r)
    return Estimate(value, error + np.abs(body.stress_tensor(moved, phi, t)[STRESSES.index(field)].value - value))


def computed_stresses(
    body: Tube | Shell, model: Model, mesh: Mesh, temperatures: list[Array], names: tuple[str, ...], loading: Loading
) -> dict[str, list[DerivedField]]:
    material = Material(**body.model_dump(include={"youngs_modulus", "poisson_ratio", "thermal_expansion"}))
    deformations = deform(material, mesh, temperatures, ("inner", "outer"), revolved=model.revolved, loading=loading)
    within = {name: [partial(_component, one, model, name) for one in deformations] for name in names}
    gain = abs(material.thermal)
    return {
        name: [DerivedField(nodal_average(mesh, f), f, gain) for f in functions] for name, functions in within.items()
    }


def _component(deformation: Deformation, model: Model, field: str, cells: Cells) -> Array:
    return polar_component(field, deformation.stress(cells), model.in_body(cells.x))


def polar_component(field: str, stress: Array, points: Array) -> Array:
    """From σ [xyz, xyz, …] in the body's frame."""
    if field == "von_mises_stress":
        deviator = stress - np.multiply.outer(np.eye(3), np.trace(stress) / 3)
        return np.asarray(np.sqrt(1.5 * np.sum(deviator**2, axis=(0, 1))))
    phi = cylindrical(points)[1]
    axes = cartesian(1.0, phi), cartesian(1.0, phi + np.pi / 2), cartesian(0.0, phi, 1.0)
    first, second = axes[:2] if field == "shear_stress" else (axes[STRESSES.index(field)],) * 2
    return np.asarray(np.einsum("i...,ij...,j...->...", first, stress, second))
