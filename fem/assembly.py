"""The weak form on a mesh."""

from collections.abc import Callable

import numpy as np
import scipy
from scipy.sparse import csr_matrix

from fem.cells import Cells, body_cells, boundary_cells, boundary_facets
from fem.forms import diffusion, load, product
from fem.linear import factorise
from fem.model import (
    ByRegion,
    Coefficient,
    Conduction,
    Contact,
    Fixed,
    Flux,
    Robin,
    SolverError,
    along_axes,
    depends_on_temperature,
    evaluate,
)
from fem.nonlinear import Nonlinear
from fem.system import System
from meshes.cells import Array, Indices
from meshes.mesh import Mesh


def assemble(model: Conduction, mesh: Mesh) -> System:
    size, axes = len(mesh.points), along_axes(model.conductivity, mesh.dimension)
    empty = csr_matrix((size, size))
    system = System(
        empty, empty, np.zeros(size), _initial(model, mesh), np.zeros(size, bool), np.zeros(size), mesh.dimension
    )
    for cells in body_cells(mesh, 2 * mesh.order):
        weight = cells.coefficient(model.weight)
        if not depends_on_temperature(model.conductivity):
            conductivity = weight * np.array([cells.coefficient(along) for along in axes])
            system.stiffness = system.stiffness + diffusion(cells, conductivity)
        system.volume += load(cells, weight)
        if model.heat_capacity is not None and not depends_on_temperature(model.heat_capacity):
            capacity = weight * cells.coefficient(model.heat_capacity)
            system.mass = system.mass + product(cells, capacity)
        system.add(_heat(cells, weight), model.source, model.source_history)
    for name, condition in model.conditions:
        if isinstance(condition, Fixed):
            # A corner between two fixed boundaries belongs to the first.
            nodes = np.setdiff1d(boundary_facets(mesh, name), np.flatnonzero(system.fixed))
            system.fixed[nodes], system.gain[nodes] = True, condition.mean_gain
            system.add(_wall_values(mesh, nodes), condition.temperature, condition.history)
            continue
        facets = boundary_cells(mesh, name)
        weight = facets.coefficient(model.weight)
        if isinstance(condition, Flux):
            system.add(_heat(facets, weight), condition.value, condition.history)
        elif isinstance(condition, Robin):
            film = weight * facets.coefficient(condition.film_coefficient)
            system.stiffness = system.stiffness + product(facets, film)
            system.add(_heat(facets, film), condition.fluid_temperature, condition.history)
        elif isinstance(condition, Contact):
            jump, conductance = _jump(mesh, name, condition.opposite), facets.coefficient(condition.conductance)
            system.stiffness += jump.T @ product(facets, weight * conductance) @ jump
    system.nonlinear = None if model.is_linear else Nonlinear(model, mesh)
    return system


def _initial(model: Conduction, mesh: Mesh) -> Array:
    """A start that jumps between regions has no nodal values. Its projection holds the same heat against every v."""
    if not isinstance(model.initial_temperature, ByRegion):
        return evaluate(model.initial_temperature, mesh.points.T).copy()
    mass, heat = csr_matrix((len(mesh.points),) * 2), np.zeros(len(mesh.points))
    for cells in body_cells(mesh, 2 * mesh.order):
        start = cells.coefficient(model.initial_temperature)
        capacity = evaluate(model.heat_capacity or 1.0, cells.x, cells.block.regions, start)
        weight = cells.coefficient(model.weight) * capacity
        mass += product(cells, weight)
        heat += load(cells, weight * start)
    return factorise(mass, mesh.dimension)(heat)


def _jump(mesh: Mesh, name: str, opposite: str) -> csr_matrix:
    """From T to its jump, at the nodes of one side of a contact."""
    own, theirs = (np.unique(boundary_facets(mesh, side)) for side in (name, opposite))
    gaps, nearest = scipy.spatial.KDTree(mesh.points[theirs]).query(mesh.points[own])
    if own.size != theirs.size or gaps.max() > 1e-6 * np.abs(mesh.points).max() or np.isin(own, theirs).any():
        raise SolverError(f"{name} and {opposite} are in contact, so each needs a node of its own at the other's nodes")
    entries = np.repeat([1.0, -1.0], own.size), (np.tile(own, 2), np.concatenate([own, theirs[nearest]]))
    return csr_matrix(entries, (len(mesh.points),) * 2)


def _heat(cells: Cells, weight: Array) -> Callable[[Coefficient], Array]:
    def drive(data: Coefficient) -> Array:
        loads = load(cells, weight * cells.coefficient(data))
        return np.array([loads, np.zeros_like(loads)])

    return drive


def _wall_values(mesh: Mesh, nodes: Indices) -> Callable[[Coefficient], Array]:
    def drive(data: Coefficient) -> Array:
        out = np.zeros((2, len(mesh.points)))
        out[1, nodes] = evaluate(data, mesh.points[nodes].T)
        return out

    return drive
