"""From a problem and a mesh to the matrices and loads of its weak form."""

from functools import partial

import numpy as np
import scipy
from scipy.sparse import csr_matrix

from fem.cells import Cells, body_cells, boundary_cells, boundary_facets
from fem.evaluation import along_axes, evaluate
from fem.forms import conduction, film, load, mass
from fem.linear import factorise
from fem.model import ByRegion, Conduction, Contact, Fixed, Flux, Property, Robin, SolverError, depends_on_temperature
from fem.nonlinear import Nonlinear
from fem.probing import quick_asm
from fem.system import System
from meshes.cells import Array, Indices
from meshes.mesh import Mesh

_COINCIDENT = 1e-6  # of the largest coordinate; a file in single precision may leave two nodes this far apart


def assemble(model: Conduction, mesh: Mesh) -> System:
    size = len(mesh.points)
    matrices = csr_matrix((size, size)), csr_matrix((size, size))
    volume, gain = np.zeros((2, size))
    system = System(*matrices, volume, nodal_start(model, mesh), np.zeros(size, bool), gain, mesh.dimension)
    for cells in body_cells(mesh, 2 * mesh.order):
        _add_body(system, model, cells)
    for name, condition in model.conditions:
        if isinstance(condition, Fixed):
            # A corner between two fixed boundaries belongs to the first.
            nodes = np.setdiff1d(boundary_facets(mesh, name), np.flatnonzero(system.fixed))
            system.fixed[nodes] = True
            system.gain[nodes] = condition.mean_gain
            system.add(partial(_wall_values, mesh, nodes), condition.temperature, condition.history)
            continue
        facets = boundary_cells(mesh, name)
        weight = facets.coefficient(model.weight)
        if isinstance(condition, Flux):
            system.add(partial(_heat, facets, weight), condition.value, condition.history)
        elif isinstance(condition, Robin):
            conductance = weight * facets.coefficient(condition.film_coefficient)
            system.stiffness += film.assemble(facets.basis, conductance=conductance)
            system.add(partial(_heat, facets, conductance), condition.fluid_temperature, condition.history)
        elif isinstance(condition, Contact):
            conductance = weight * facets.coefficient(condition.conductance)
            jump = _jump(mesh, name, condition.opposite)
            system.stiffness += jump.T @ film.assemble(facets.basis, conductance=conductance) @ jump
    if not model.is_linear:
        system.nonlinear = Nonlinear(model, mesh)
    return system


def _add_body(system: System, model: Conduction, cells: Cells) -> None:
    """A property that depends on the temperature is left to `Nonlinear`."""
    weight = cells.coefficient(model.weight)
    system.volume += load.assemble(cells.basis, q=weight)
    if not depends_on_temperature(model.conductivity):
        conductivity = np.array([cells.coefficient(k) for k in along_axes(model.conductivity, system.dimension)])
        system.stiffness += quick_asm(conduction, cells.basis, k=weight * conductivity)
    if model.heat_capacity is not None and not depends_on_temperature(model.heat_capacity):
        system.mass += quick_asm(mass, cells.basis, c=weight * cells.coefficient(model.heat_capacity))
    system.add(partial(_heat, cells, weight), model.source, model.source_history)


def nodal_start(model: Conduction, mesh: Mesh) -> Array:
    """A start that jumps between regions has no nodal values. Its projection holds the same heat against every v."""
    if not isinstance(model.initial_temperature, ByRegion):
        return evaluate(model.initial_temperature, mesh.points.T)
    size = len(mesh.points)
    matrix, heat = csr_matrix((size, size)), np.zeros(size)
    for cells in body_cells(mesh, 2 * mesh.order):
        start = cells.coefficient(model.initial_temperature)
        capacity = evaluate(model.heat_capacity or 1.0, cells.x, cells.block.regions, start)
        weighted = cells.coefficient(model.weight) * capacity
        matrix += quick_asm(mass, cells.basis, c=weighted)
        heat += load.assemble(cells.basis, q=weighted * start)
    return factorise(matrix, mesh.dimension)(heat)


def _jump(mesh: Mesh, name: str, opposite: str) -> csr_matrix:
    """The matrix from T to its jump, at the nodes of one side of a contact."""
    own, theirs = (np.unique(boundary_facets(mesh, side)) for side in (name, opposite))
    gaps, nearest = scipy.spatial.KDTree(mesh.points[theirs]).query(mesh.points[own])
    if own.size != theirs.size or gaps.max() > _COINCIDENT * np.abs(mesh.points).max() or np.isin(own, theirs).any():
        raise SolverError(f"{name} and {opposite} are in contact, so each needs a node of its own at the other's nodes")
    signs = np.repeat([1.0, -1.0], own.size)
    rows, columns = np.tile(own, 2), np.concatenate([own, theirs[nearest]])
    return csr_matrix((signs, (rows, columns)), (len(mesh.points),) * 2)


def _heat(cells: Cells, factor: Array, data: Property) -> Array:
    """The drive of a source, a flux or a fluid's temperature."""
    loads = load.assemble(cells.basis, q=factor * cells.coefficient(data))
    return np.array([loads, np.zeros_like(loads)])


def _wall_values(mesh: Mesh, nodes: Indices, data: Property) -> Array:
    """The drive of a fixed temperature."""
    drive = np.zeros((2, len(mesh.points)))
    drive[1, nodes] = evaluate(data, mesh.points[nodes].T)
    return drive
