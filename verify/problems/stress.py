"""The stress fields of a round wall: exact, and by finite elements from a computed temperature."""

from functools import partial

import numpy as np

from analytic import Estimate, Shell, Tube
from fem.cells import Cells, nodal_average
from fem.elasticity import Deformation, Material, deform
from meshes import Mesh
from meshes.cells import Array
from verify.problems.base import DerivedField, Exact
from verify.problems.models import Model, cartesian, cylindrical

STRESSES = ("radial_stress", "hoop_stress", "axial_stress")


def exact_stress(body: Tube | Shell, field: str, points: Array, t: float) -> Exact:
    """All three are measured against the axial stress, since the radial one all but vanishes in a thin wall."""
    stresses = body.continued_stresses(cylindrical(points)[0], t)
    return Exact(*stresses[STRESSES.index(field)], yardstick=stresses.axial.value)


def estimate_stress(body: Tube | Shell, field: str, r: Array, t: Array) -> Estimate:
    value, error = body.stresses(r, t)[STRESSES.index(field)]
    # The radius was a decimal, or x and y, before it became this r; and one just off a wall was put on it.
    inside = np.clip(r, *body.radii)
    moved = 2 * np.abs(inside - r) + 4 * np.finfo(float).eps * r
    nearby = body.stresses(inside + np.copysign(moved, np.mean(body.radii) - r), t)[STRESSES.index(field)].value
    return Estimate(value, error + np.abs(nearby - value))


def computed_stresses(
    body: Tube | Shell, model: Model, mesh: Mesh, temperatures: list[Array]
) -> dict[str, list[DerivedField]]:
    material = Material(**body.model_dump(include={"youngs_modulus", "poisson_ratio", "thermal_expansion"}))
    deformations = deform(material, mesh, temperatures, ("inner", "outer"), revolved=model.revolved)
    within = {name: [partial(_component, one, model, name) for one in deformations] for name in STRESSES}
    gain = abs(material.thermal)
    return {
        name: [DerivedField(nodal_average(mesh, f), f, gain) for f in functions] for name, functions in within.items()
    }


def _component(deformation: Deformation, model: Model, field: str, cells: Cells) -> Array:
    return polar_component(field, deformation.stress(cells), model.in_body(cells.x))


def polar_component(field: str, stress: Array, points: Array) -> Array:
    """From σ [xyz, xyz, …] in the body's frame."""
    phi = cylindrical(points)[1]
    direction = (cartesian(1.0, phi), cartesian(1.0, phi + np.pi / 2), cartesian(0.0, phi, 1.0))[STRESSES.index(field)]
    return np.asarray(np.einsum("i...,ij...,j...->...", direction, stress, direction))
