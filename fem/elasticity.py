"""Thermal stress in a long body (generalised plane strain). With λ and μ Lamé's constants and β = (3λ + 2μ)α:

    σ = 2μ ε + (λ tr ε − βT) I,      ∇·σ = 0,      ε_z = Σ aₖ mₖ(x, y)

Each mode mₖ that the ends allow has one unknown, and the axial stress does no work on it beyond that of the end load.
The modes are 1, which stretches the body, and x and y, which bend it.

The walls are free of traction, but for a pressure in the bore. Any other side is taken for a plane of symmetry, along
which the body slides. So are the ends of a mesh that extends along z, whose own displacement comes on top of ε_z. A
revolved mesh is in r, or in r and z.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any, Literal

import numpy as np
from scipy import sparse

from fem.cells import Cells, body_cells, boundary_cells
from fem.forms import Operator, bilinear, load, product, value
from fem.linear import factorise
from meshes.cells import Array, Indices, Mask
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


@dataclass(frozen=True)
class Loading:
    """What acts besides the temperature, which with fixed ends counts from the state that is free of stress."""

    ends: Literal["free", "straight", "fixed"] = "free"
    pressure: float = 0.0
    """On the wall "inner", which is round about the z axis."""
    end_stress: float = 0.0
    """The mean axial stress, unless the ends are fixed."""


@dataclass(frozen=True, eq=False)
class Deformation:
    material: Material
    temperature: Array
    displacement: Array  # [direction, node]
    axial_strain: Array  # at the nodes
    revolved: bool

    def stress(self, cells: Cells) -> Array:
        """σ [xyz, xyz, …], where a revolved mesh lies in the plane y = 0."""
        axes = np.arange(len(self.displacement)) * (1 + self.revolved)
        gradient, material = np.zeros((3, 3, *cells.x.shape[1:])), self.material
        gradient[np.ix_(axes, axes)] = [cells.gradient(component) for component in self.displacement]
        gradient[2, 2] += cells.value(self.axial_strain)
        if self.revolved:
            gradient[1, 1] = cells.value(self.displacement[0]) / cells.x[0]
        pressure = material.lame * np.trace(gradient) - material.thermal * cells.value(self.temperature)
        return np.asarray(
            material.shear * (gradient + gradient.swapaxes(0, 1)) + np.multiply.outer(np.eye(3), pressure)
        )


_HOOP = -1  # stands for u/r among the directions of a derivative


def _strain(cells: Cells, direction: int) -> Operator:
    return lambda u: u / cells.x[0] if direction == _HOOP else u.grad[direction]


def deform(
    material: Material,
    mesh: Mesh,
    temperatures: list[Array],
    walls: Iterable[str],
    *,
    revolved: bool = False,
    loading: Loading | None = None,
) -> list[Deformation]:
    """The response to each nodal temperature field."""
    loading, mirrors = loading or Loading(), _mirrors(mesh, walls)
    stiffness, divergence, mass = _assemble(material, mesh, revolved)
    allowed, lame = _allowed_motions(mesh, *mirrors, revolved), material.lame
    solve = factorise((allowed.T @ stiffness @ allowed).tocsr(), mesh.dimension)

    def respond(forces: Array) -> Array:
        return np.asarray(allowed @ solve(allowed.T @ forces))

    modes, volume = _axial_modes(mesh, mirrors[1], loading.ends, revolved), mass @ np.ones(len(mesh.points))
    swelling = (divergence @ modes.T).T  # swelling · u = ∫ m ∇·u
    to_modes = np.reshape([respond(-lame * one) for one in swelling], swelling.shape)
    resistance = (lame + 2 * material.shear) * modes @ (mass @ modes.T) + lame * swelling @ to_modes.T
    pushed = loading.pressure * _bore_forces(mesh, revolved) if loading.pressure else 0.0
    deformations = []
    for temperature in temperatures:
        # Unless the ends are fixed a uniform temperature causes no stress, and leaving it out spares the digits.
        uneven = temperature - (loading.ends != "fixed") * (volume @ temperature / volume.sum())
        held = respond(divergence @ (material.thermal * uneven) + pushed)
        drive = modes @ (mass @ (material.thermal * uneven + loading.end_stress)) - lame * swelling @ held
        amounts = np.linalg.solve(resistance, drive)
        displacement = (held + amounts @ to_modes).reshape(mesh.dimension, -1)
        deformations.append(Deformation(material, uneven, displacement, amounts @ modes, revolved))
    return deformations


def _axial_modes(mesh: Mesh, normals: Array, ends: str, revolved: bool) -> Array:
    """[mode, node]. A plane of symmetry rules out bending towards it."""
    modes = [np.ones(len(mesh.points))] if ends != "fixed" else []
    if ends == "free" and not revolved:
        strengths, directions = np.linalg.eigh(normals[:, :2].T @ normals[:, :2])
        modes += [mesh.points[:, :2] @ way / np.ptp(mesh.points) for way in directions.T[strengths < 1e-6]]
    return np.reshape(modes, (len(modes), len(mesh.points)))


def _bore_forces(mesh: Mesh, revolved: bool) -> Array:
    """Of a unit pressure."""
    bore, forces = boundary_cells(mesh, "inner"), np.zeros(mesh.points.shape[::-1])
    # A revolved mesh has the weight r, and any other the unit vector of r.
    for axis, part in enumerate(bore.x[:1] if revolved else bore.x[:2] / np.hypot(*bore.x[:2])):
        forces[axis] = load(bore, part)
    return forces.ravel()


def _mirrors(mesh: Mesh, walls: Iterable[str]) -> tuple[Indices, Array]:
    """The facets on planes of symmetry, and their normals."""
    facets = mesh.facets_outside(walls)
    if not len(facets):
        return facets, np.zeros((0, mesh.dimension))
    corners = mesh.points[facets[:, : mesh.dimension]]
    return facets, np.linalg.svd(corners[:, 1:] - corners[:, :1])[2][:, -1]


def _assemble(material: Material, mesh: Mesh, revolved: bool) -> tuple[Any, Any, Any]:
    """The stiffness, the matrix from a nodal pressure to its loads, and the mass."""
    axes = range(mesh.dimension)
    directions = [*[_HOOP] * revolved, *axes]
    products: Any = dict.fromkeys(combinations_with_replacement(directions, 2), 0)
    couplings: Any = dict.fromkeys(directions, 0)
    mass = 0
    for cells in body_cells(mesh, 2 * mesh.order):
        weight = cells.x[0] if revolved else 1.0
        mass += product(cells, weight)
        for test, trial in products:
            products[test, trial] += bilinear(cells, weight, _strain(cells, trial), _strain(cells, test))
        for test in couplings:
            couplings[test] += bilinear(cells, weight, value, _strain(cells, test))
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
    return sparse.bmat([[block(a, b) for b in axes] for a in axes], "csr"), divergence, mass


def _allowed_motions(mesh: Mesh, mirrors: Indices, normals: Array, revolved: bool) -> sparse.csr_matrix:
    """A basis of the displacements that respect the planes of symmetry and hold no rigid motion."""
    count, dimension = mesh.points.shape
    crossing = np.zeros((count, dimension, dimension))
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
