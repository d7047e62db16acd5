"""The stress fields of a round wall: exact, and by finite elements from a computed temperature."""

from functools import partial

import numpy as np

from analytic import Estimate, Shell, Tube
from fem.cells import Cells, nodal_average
from fem.elasticity import Deformation, Material, deform
from meshes import Mesh
from meshes.cells import Array
from verify.problems.base import DerivedField, Exact

STRESSES = ("radial_stress", "hoop_stress", "axial_stress")


def exact_stress(body: Tube | Shell, field: str, x: Array, y: Array, t: float) -> Exact:
    """All three are measured against the axial stress, since the radial one all but vanishes in a thin wall."""
    stresses = body.continued_stresses(np.hypot(x, y), t)
    return Exact(*stresses[STRESSES.index(field)], yardstick=stresses.axial.value)


def estimate_stress(body: Tube | Shell, field: str, r: Array, t: Array) -> Estimate:
    value, error = body.stresses(r, t)[STRESSES.index(field)]
    # The radius was a decimal, or x and y, before it became this r; and one just off a wall was put on it.
    inside = np.clip(r, *body.radii)
    moved = 2 * np.abs(inside - r) + 4 * np.finfo(float).eps * r
    nearby = body.stresses(inside + np.copysign(moved, np.mean(body.radii) - r), t)[STRESSES.index(field)].value
    return Estimate(value, error + np.abs(nearby - value))


def computed_stresses(body: Tube | Shell, mesh: Mesh, temperatures: list[Array]) -> dict[str, list[DerivedField]]:
    material = Material(**body.model_dump(include={"youngs_modulus", "poisson_ratio", "thermal_expansion"}))
    deformations = deform(material, mesh, temperatures)
    within = {name: [partial(_component, one, name) for one in deformations] for name in STRESSES}
    gain = abs(material.thermal)
    return {
        name: [DerivedField(nodal_average(mesh, f), f, gain) for f in functions] for name, functions in within.items()
    }


def _component(deformation: Deformation, field: str, cells: Cells) -> Array:
    return polar_component(field, deformation.stress(cells), cells.x)


def polar_component(field: str, stress: Array, points: Array) -> Array:
    """From σ_xx, σ_yy, σ_xy and σ_zz at points [xy, …]."""
    (xx, yy, xy, zz), (cos, sin) = stress, points / np.hypot(*points)
    radial = xx * cos**2 + yy * sin**2 + 2 * xy * sin * cos
    return np.asarray((radial, xx + yy - radial, zz)[STRESSES.index(field)])
