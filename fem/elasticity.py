"""Thermal stress in a long body with free ends (generalised plane strain).

The axial strain ε_z is one unknown for the whole section. With λ and μ Lamé's constants and β = (3λ + 2μ)α:

    σ = 2μ ε + (λ tr ε − βT) I,      ∇·σ = 0,      ∫ σ_zz = 0

The walls are free of traction. Any other side is taken for a plane of symmetry, along which the body slides. So are the
ends of a mesh that extends along z, whose own displacement comes on top of ε_z. A revolved mesh is in r, or in r and z.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations_with_replacement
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
    revolved: bool

    def stress(self, cells: Cells) -> Array:
        """σ [xyz, xyz, …], where a revolved mesh lies in the plane y = 0."""
        axes = np.arange(len(self.displacement)) * (1 + self.revolved)
        gradient, material = np.zeros((3, 3, *cells.x.shape[1:])), self.material
        gradient[np.ix_(axes, axes)] = [cells.gradient(component) for component in self.displacement]
        gradient[2, 2] += self.axial_strain
        if self.revolved:
            gradient[1, 1] = cells.value(self.displacement[0]) / cells.x[0]
        pressure = material.lame * np.trace(gradient) - material.thermal * cells.value(self.temperature)
        return np.asarray(
            material.shear * (gradient + gradient.swapaxes(0, 1)) + np.multiply.outer(np.eye(3), pressure)
        )


_HOOP = -1  # stands for u/r among the directions of a derivative


def _strain(u: Any, w: Any, direction: int) -> Any:
    return u / w.x[0] if direction == _HOOP else u.grad[direction]


def _strains(u: Any, v: Any, w: Any) -> Any:
    return w.coefficient * _strain(u, w, w.trial) * _strain(v, w, w.test)


def _value_times_strain(u: Any, v: Any, w: Any) -> Any:
    return w.coefficient * u * _strain(v, w, w.test)


def deform(
    material: Material, mesh: Mesh, temperatures: list[Array], walls: Iterable[str], *, revolved: bool = False
) -> list[Deformation]:
    """The response to each nodal temperature field."""
    stiffness, divergence, volume = _assemble(material, mesh, revolved)
    allowed, lame = _allowed_motions(mesh, walls, revolved), material.lame
    solve = factorise((allowed.T @ stiffness @ allowed).tocsr(), mesh.dimension)

    def respond(pressure: Array) -> Array:
        return np.asarray(allowed @ solve(allowed.T @ (divergence @ pressure)))

    swelling = divergence @ np.ones(len(mesh.points))  # swelling · u = ∫ ∇·u
    to_stretch = respond(np.full(len(mesh.points), -lame))
    resistance = (lame + 2 * material.shear) * volume.sum() + lame * (swelling @ to_stretch)
    deformations = []
    for temperature in temperatures:
        # A uniform temperature causes no stress, and leaving it out spares the digits.
        uneven = temperature - volume @ temperature / volume.sum()
        to_heat = respond(material.thermal * uneven)
        strain = -lame * (swelling @ to_heat) / resistance
        displacement = (to_heat + strain * to_stretch).reshape(mesh.dimension, -1)
        deformations.append(Deformation(material, uneven, displacement, strain, revolved))
    return deformations


def _assemble(material: Material, mesh: Mesh, revolved: bool) -> tuple[Any, Any, Array]:
    """The stiffness, the matrix from a nodal pressure to its loads, and the volume of each node."""
    axes = range(mesh.dimension)
    directions = [*[_HOOP] * revolved, *axes]
    products: Any = dict.fromkeys(combinations_with_replacement(directions, 2), 0)
    couplings: Any = dict.fromkeys(directions, 0)
    volume = np.zeros(len(mesh.points))
    for cells in body_cells(mesh, 2 * mesh.order):
        weight = cells.x[0] if revolved else 1.0
        volume += load.assemble(cells.basis, coefficient=weight)
        for test, trial in products:
            products[test, trial] += BilinearForm(_strains).assemble(
                cells.basis, test=test, trial=trial, coefficient=weight
            )
        for test in couplings:
            couplings[test] += BilinearForm(_value_times_strain).assemble(cells.basis, test=test, coefficient=weight)
    products |= {(trial, test): matrix.T for (test, trial), matrix in products.items()}
    spreading = [[axis, _HOOP] if revolved and axis == 0 else [axis] for axis in axes]  # each component's part of ∇·u

    def block(a: int, b: int) -> Any:
        shearing = products[b, a] + (a == b) * sum(products[axis, axis] for axis in axes)
        if revolved and a == b == 0:
            shearing += 2 * products[_HOOP, _HOOP]
        return material.shear * shearing + material.lame * sum(
            products[i, j] for i in spreading[a] for j in spreading[b]
        )

    divergence = sparse.vstack([sum(couplings[direction] for direction in parts) for parts in spreading], "csr")
    return sparse.bmat([[block(a, b) for b in axes] for a in axes], "csr"), divergence, volume


def _allowed_motions(mesh: Mesh, walls: Iterable[str], revolved: bool) -> sparse.csr_matrix:
    """A basis of the displacements that respect the planes of symmetry and hold no rigid motion."""
    count, dimension = mesh.points.shape
    mirrors, crossing = mesh.facets_outside(walls), np.zeros((count, dimension, dimension))
    if len(mirrors):
        corners = mesh.points[mirrors[:, :dimension]]
        normals = np.linalg.svd(corners[:, 1:] - corners[:, :1])[2][:, -1]
        np.add.at(crossing, mirrors, (normals[:, :, None] * normals[:, None, :])[:, None])
    strengths, directions = np.linalg.eigh(crossing)
    frames = sparse.bmat([[sparse.diags(entry) for entry in row] for row in directions.transpose(1, 2, 0)], "csc")
    held: Mask = strengths.T.ravel() > 1e-3
    if not revolved:
        (x, y), motions = (
            ((mesh.points - mesh.points.mean(axis=0)) / np.ptp(mesh.points)).T[:2],
            np.zeros((dimension, count, 3)),
        )
        motions[0, :, 0], motions[1, :, 1], motions[0, :, 2], motions[1, :, 2] = 1, 1, -y, x
        rigid = frames.T @ motions.reshape(-1, 3)
        for _ in range(3):
            strengths, free = np.linalg.eigh(rigid[held].T @ rigid[held])
            if strengths[0] > 1e-10 * max(strengths[-1], 1):
                break
            held[np.abs(rigid @ free[:, 0]).argmax()] = True
    return frames[:, ~held].tocsr()
