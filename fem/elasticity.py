"""Thermal stress in a long body (generalised plane strain). With λ and μ Lamé's constants and β = (3λ + 2μ)α:

    σ = 2μ ε + (λ tr ε − βT) I,      ∇·σ = 0,      ε_z = Σ aₖ mₖ(x, y)

Each mode mₖ that the ends allow has one unknown, and the axial stress does no work on it beyond that of the end load.
The modes are 1, which stretches the body, and x and y, which bend it.

The walls are free of traction, but for a pressure p in the bore. Any other side is taken for a plane of symmetry, along
which the body slides. So are the ends of a mesh that extends along z, whose own displacement comes on top of ε_z. A
revolved mesh is in r, or in r and z, and its integrals have the weight r. For every such displacement v and every mode,

    ∫ 2μ ε(u):ε(v) + λ ∇·u ∇·v = ∫ (βT − λ ε_z) ∇·v + ∮ p v·e_r
    ∫ (λ ∇·u + (λ + 2μ) ε_z) mₖ = ∫ (βT + end stress) mₖ
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from skfem import BilinearForm, DiscreteField, ElementVector, LinearForm
from skfem.helpers import FieldOrArray, ddot, div, dot, sym_grad

from fem import forms
from fem.cells import Cells, body_cells, boundary_cells
from fem.linear import factorise
from fem.model import Mechanics
from fem.probing import FormParameters, quick_asm
from meshes.cells import Array, Indices, Mask
from meshes.mesh import Mesh

# Each of these is a sum of squares of parts of vectors whose size is about 1. Below it, the sum counts as zero.
_NO_NORMAL = 1e-6  # of all normals, along a direction of bending
_SAME_PLANE = 1e-3  # of the normals at one node; facets that meet at less than about 2° are one plane
_NOT_HELD = 1e-10  # of a rigid motion, at the unknowns that are held
_MARGIN = 3  # on the stress of the false springs, since their own sums are rounded too
_RIGID_MOTIONS = 3  # two shifts and a turn, in the plane of x and y


@dataclass(frozen=True, eq=False)
class Deformation:
    mechanics: Mechanics
    temperature: Array
    displacement: Array  # [direction, node]
    axial_strain: Array  # at the nodes
    revolved: bool
    round_off: float  # the root mean square of the stress that rounding in the stiffness may cause

    def stress(self, cells: Cells) -> Array:
        """σ [xyz, xyz, …], where a revolved mesh lies in the plane y = 0."""
        axes = ([0, 2] if self.revolved else [0, 1, 2])[: len(self.displacement)]
        gradient = np.zeros((3, 3, *cells.x.shape[1:]))
        gradient[np.ix_(axes, axes)] = [cells.gradient(component) for component in self.displacement]
        gradient[2, 2] += cells.value(self.axial_strain)
        if self.revolved:
            gradient[1, 1] = cells.value(self.displacement[0]) / cells.x[0]
        pressure = self.mechanics.lame * np.trace(gradient) - self.mechanics.thermal * cells.value(self.temperature)
        shearing = self.mechanics.shear * (gradient + gradient.swapaxes(0, 1))
        return np.asarray(shearing + np.multiply.outer(np.eye(3), pressure))


def hoop_strain(u: DiscreteField, w: FormParameters) -> FieldOrArray:
    return u[0] / w.x[0] if w.revolved else 0.0


def dilatation(u: DiscreteField, w: FormParameters) -> FieldOrArray:
    return div(u) + hoop_strain(u, w)


@BilinearForm
def elasticity(u: DiscreteField, v: DiscreteField, w: FormParameters) -> FieldOrArray:
    strains = ddot(sym_grad(u), sym_grad(v)) + hoop_strain(u, w) * hoop_strain(v, w)
    return (2 * w.shear * strains + w.lame * dilatation(u, w) * dilatation(v, w)) * w.weight


@BilinearForm
def divergence(p: DiscreteField, v: DiscreteField, w: FormParameters) -> FieldOrArray:
    return p * dilatation(v, w) * w.weight


@LinearForm
def traction(v: DiscreteField, w: FormParameters) -> FieldOrArray:
    return dot(w.force, v)


def deform(
    mechanics: Mechanics, mesh: Mesh, temperatures: list[Array], walls: Iterable[str], *, revolved: bool = False
) -> list[Deformation]:
    """The response to each nodal temperature field."""
    mirrors, normals = _mirrors(mesh, walls)
    stiffness, coupling, mass = _assemble(mechanics, mesh, revolved)
    allowed = _allowed_motions(mesh, mirrors, normals, revolved)
    solve = factorise((allowed.T @ stiffness @ allowed).tocsr(), mesh.dimension)

    def respond(forces: Array) -> Array:
        return np.asarray(allowed @ solve(allowed.T @ forces))

    modes = _axial_modes(mesh, normals, mechanics.ends, revolved)
    swelling = mechanics.lame * (coupling @ modes.T).T  # swelling · u = ∫ λ m ∇·u
    to_modes = np.reshape([respond(-one) for one in swelling], swelling.shape)
    resistance = (mechanics.lame + 2 * mechanics.shear) * modes @ (mass @ modes.T) + swelling @ to_modes.T
    pushed = mechanics.pressure * _bore_forces(mesh, revolved) if mechanics.pressure else 0.0
    volume = mass @ np.ones(len(mesh.points))
    springs = _false_springs(stiffness, mesh.dimension) * (not revolved)
    deformations = []
    for temperature in temperatures:
        # Unless the ends are fixed a uniform temperature causes no stress, and leaving it out spares the digits.
        is_fixed = mechanics.ends == "fixed"
        uneven = temperature - (mechanics.stress_free_temperature if is_fixed else volume @ temperature / volume.sum())
        held = respond(coupling @ (mechanics.thermal * uneven) + pushed)
        drive = modes @ (mass @ (mechanics.thermal * uneven + mechanics.end_stress)) - swelling @ held
        amounts = np.linalg.solve(resistance, drive)  # the few aₖ, from their Schur complement
        displacement = (held + amounts @ to_modes).reshape(mesh.dimension, -1)
        forces = np.sum(springs * np.tile(displacement, mesh.dimension), axis=0)
        noise = _MARGIN * float(np.sqrt(mechanics.youngs_modulus * abs(forces @ respond(forces)) / volume.sum()))
        deformations.append(Deformation(mechanics, uneven, displacement, amounts @ modes, revolved, noise))
    return deformations


def _false_springs(stiffness: sparse.csr_matrix, dimension: int) -> Array:
    """The forces [shift, unknown] of a rigid shift along each axis, which are zero but for rounding.

    They act as springs to the ground. A thin wall is so soft in bending that its stresses show them.
    """
    shifts = np.eye(dimension).repeat(stiffness.shape[0] // dimension, axis=0)
    return np.asarray(stiffness @ shifts).T


def _assemble(mechanics: Mechanics, mesh: Mesh, revolved: bool) -> tuple[sparse.csr_matrix, ...]:
    """The stiffness, the matrix from a nodal pressure to its loads, and the mass."""
    stiffness = coupling = mass = 0
    for cells in body_cells(mesh, 2 * mesh.order, components=mesh.dimension):
        vectors = cells.basis_of(ElementVector(cells.basis.elem))
        weight = cells.x[0] if revolved else 1.0
        body = {"revolved": revolved, "weight": weight}
        stiffness += quick_asm(elasticity, vectors, shear=mechanics.shear, lame=mechanics.lame, **body)
        coupling += quick_asm(divergence, cells.basis, vectors, **body)
        mass += quick_asm(forms.mass, cells.basis, c=weight)
    return stiffness, coupling, mass


def _bore_forces(mesh: Mesh, revolved: bool) -> Array:
    """The nodal forces of a unit pressure in the bore."""
    bore = boundary_cells(mesh, "inner")
    force = np.zeros_like(bore.x)
    if revolved:
        force[0] = bore.x[0]  # the weight r
    else:
        force[:2] = bore.x[:2] / np.hypot(*bore.x[:2])
    return np.asarray(traction.assemble(bore.basis_of(ElementVector(bore.basis.elem, mesh.dimension)), force=force))


def _axial_modes(mesh: Mesh, normals: Array, ends: str, revolved: bool) -> Array:
    """The modes, as an array [mode, node]. A plane of symmetry rules out bending towards it."""
    modes = [np.ones(len(mesh.points))] if ends != "fixed" else []
    if ends == "free" and not revolved:
        strengths, directions = np.linalg.eigh(normals[:, :2].T @ normals[:, :2])
        modes += [mesh.points[:, :2] @ way / np.ptp(mesh.points) for way in directions.T[strengths < _NO_NORMAL]]
    return np.reshape(modes, (len(modes), len(mesh.points)))


def _mirrors(mesh: Mesh, walls: Iterable[str]) -> tuple[Indices, Array]:
    """The facets on planes of symmetry, and their normals."""
    facets = mesh.facets_outside(walls)
    if not len(facets):
        return facets, np.zeros((0, mesh.dimension))
    corners = mesh.points[facets[:, : mesh.dimension]]
    return facets, np.linalg.svd(corners[:, 1:] - corners[:, :1]).Vh[:, -1]


def _allowed_motions(mesh: Mesh, mirrors: Indices, normals: Array, revolved: bool) -> sparse.csr_matrix:
    """A basis of the displacements that respect the planes of symmetry and hold no rigid motion."""
    count, dimension = mesh.points.shape
    # Each node gets axes of its own, and those that cross a plane of symmetry are held.
    crossing = np.zeros((count, dimension, dimension))
    np.add.at(crossing, mirrors, (normals[:, :, None] * normals[:, None, :])[:, None])
    strengths, directions = np.linalg.eigh(crossing)
    frames = sparse.bmat([[sparse.diags(entry) for entry in row] for row in directions.transpose(1, 2, 0)], "csc")
    held: Mask = strengths.T.ravel() > _SAME_PLANE
    if not revolved:
        rigid = frames.T @ _rigid_motions(mesh)
        # While a rigid motion is free, the unknown that it moves most is held too.
        for _ in range(_RIGID_MOTIONS):
            strengths, free = np.linalg.eigh(rigid[held].T @ rigid[held])
            if strengths[0] > _NOT_HELD * max(strengths[-1], 1):
                break
            held[np.abs(rigid @ free[:, 0]).argmax()] = True
    return frames[:, ~held].tocsr()


def _rigid_motions(mesh: Mesh) -> Array:
    """The shifts along x and y and the turn about z, as an array [unknown, motion]."""
    x, y = ((mesh.points - mesh.points.mean(axis=0)) / np.ptp(mesh.points)).T[:2]
    motions = np.zeros((mesh.dimension, x.size, _RIGID_MOTIONS))
    motions[0, :, 0] = motions[1, :, 1] = 1
    motions[:2, :, 2] = -y, x
    return motions.reshape(-1, _RIGID_MOTIONS)
