"""Thermal stress in a long body with free ends (generalised plane strain).

The axial strain ε_z is one unknown for the whole section. With λ and μ Lamé's constants and β = (3λ + 2μ)α:

    σ = 2μ ε + (λ tr ε − βT) I,      ∇·σ = 0,      ∫ σ_zz = 0

Named boundaries are free of traction. Any other is taken for a straight line of symmetry, along which the body slides.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from skfem import BilinearForm

from fem.assembly import load
from fem.cells import Cells, body_cells
from fem.linear import factorise
from meshes.cells import Array, Mask
from meshes.mesh import Mesh


@dataclass(frozen=True)
class Material:
    youngs_modulus: float
    poisson_ratio: float
    thermal_expansion: float

    @property
    def shear(self) -> float:
        return self.youngs_modulus / (2 * (1 + self.poisson_ratio))

    @property
    def lame(self) -> float:
        return 2 * self.shear * self.poisson_ratio / (1 - 2 * self.poisson_ratio)

    @property
    def thermal(self) -> float:
        return (3 * self.lame + 2 * self.shear) * self.thermal_expansion


@dataclass(frozen=True, eq=False)
class Deformation:
    material: Material
    temperature: Array
    displacement: Array  # [direction, node]
    axial_strain: float

    def stress(self, cells: Cells) -> Array:
        """σ_xx, σ_yy, σ_xy and σ_zz."""
        (xx, xy), (yx, yy), material = *map(cells.gradient, self.displacement), self.material
        pressure = material.lame * (xx + yy + self.axial_strain) - material.thermal * cells.value(self.temperature)
        normal = [2 * material.shear * strain + pressure for strain in (xx, yy, self.axial_strain)]
        return np.array([normal[0], normal[1], material.shear * (xy + yx), normal[2]])


def _derivatives(u: Any, v: Any, w: Any) -> Any:
    return u.grad[w.trial] * v.grad[w.test]


def _value_times_derivative(u: Any, v: Any, w: Any) -> Any:
    return u * v.grad[w.test]


def deform(material: Material, mesh: Mesh, temperatures: list[Array]) -> list[Deformation]:
    """The response to each nodal temperature field."""
    products: Any = dict.fromkeys([(0, 0), (0, 1), (1, 1)], 0)
    couplings: Any = [0, 0]
    area = np.zeros(len(mesh.points))
    for cells in body_cells(mesh, 2 * mesh.order):
        area += load.assemble(cells.basis, coefficient=1.0)
        for test, trial in products:
            products[test, trial] += BilinearForm(_derivatives).assemble(cells.basis, test=test, trial=trial)
        for test in (0, 1):
            couplings[test] += BilinearForm(_value_times_derivative).assemble(cells.basis, test=test)
    (xx, xy, yy), lame, shear = products.values(), material.lame, material.shear
    mixed, axial = lame * xy + shear * xy.T, lame + 2 * shear
    stiffness = sparse.bmat([[axial * xx + shear * yy, mixed], [mixed.T, axial * yy + shear * xx]], "csr")
    divergence, allowed = sparse.vstack(couplings, "csr"), _allowed_motions(mesh)
    factors = factorise((allowed.T @ stiffness @ allowed).tocsr())

    def respond(pressure: Array) -> Array:
        return np.asarray(allowed @ factors.solve(allowed.T @ (divergence @ pressure)))

    swelling = divergence @ np.ones(len(mesh.points))  # swelling · u = ∫ ∇·u
    to_stretch = respond(np.full(len(mesh.points), -lame))
    deformations = []
    for temperature in temperatures:
        # A uniform temperature causes no stress, and leaving it out spares the digits.
        uneven = temperature - area @ temperature / area.sum()
        to_heat = respond(material.thermal * uneven)
        strain = -lame * (swelling @ to_heat) / (axial * area.sum() + lame * (swelling @ to_stretch))
        deformations.append(Deformation(material, uneven, (to_heat + strain * to_stretch).reshape(2, -1), strain))
    return deformations


def _allowed_motions(mesh: Mesh) -> sparse.csr_matrix:
    """A basis of the displacements that respect the lines of symmetry and hold no rigid motion."""
    count = len(mesh.points)
    named = np.concatenate([mesh.edge_keys(edges) for edges in mesh.boundaries.values()])
    mirrors = mesh.free_edges[~np.isin(mesh.edge_keys(mesh.free_edges), named)]
    along = np.tile([1.0, 0.0], (count, 1))
    tangents = mesh.points[mirrors[:, 1]] - mesh.points[mirrors[:, 0]]
    along[mirrors] = (tangents / np.hypot(*tangents.T)[:, None])[:, None]
    cos, sin = sparse.diags(along[:, 0]), sparse.diags(along[:, 1])
    frames = sparse.bmat([[cos, -sin], [sin, cos]], "csc")
    held: Mask = np.zeros(2 * count, bool)
    held[count + mirrors] = True
    x, y = ((mesh.points - mesh.points.mean(axis=0)) / np.ptp(mesh.points)).T
    rigid = frames.T @ np.array([np.r_[1 + 0 * x, 0 * y], np.r_[0 * x, 1 + 0 * y], np.r_[-y, x]]).T
    for _ in range(3):
        strengths, motions = np.linalg.eigh(rigid[held].T @ rigid[held])
        if strengths[0] > 1e-10 * max(strengths[-1], 1):
            break
        held[np.abs(rigid @ motions[:, 0]).argmax()] = True
    return frames[:, ~held].tocsr()
