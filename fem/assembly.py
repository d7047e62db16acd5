"""The weak form on a mesh: M Ṫ + K T = loads at the free nodes, and T = wall values + gain · mean at the others."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from skfem import BilinearForm, LinearForm
from skfem.helpers import dot, grad

from fem.cells import Cells, body_cells, boundary_cells, boundary_facets
from fem.model import (
    CONSTANT,
    Coefficient,
    Conduction,
    Fixed,
    Flux,
    History,
    Varying,
    evaluate,
    history_factor,
)
from meshes.cells import Array, Indices, Mask
from meshes.mesh import Mesh


def _diffusion(u: Any, v: Any, w: Any) -> Any:
    return w.coefficient * dot(grad(u), grad(v))


def _product(u: Any, v: Any, w: Any) -> Any:
    return w.coefficient * u * v


def _load(v: Any, w: Any) -> Any:
    return w.coefficient * v


diffusion, product, load = BilinearForm(_diffusion), BilinearForm(_product), LinearForm(_load)


@dataclass
class System:
    """A drive is an array [2, node] of loads and wall values, which is what the right-hand side consists of."""

    mass: csr_matrix
    stiffness: csr_matrix
    volume: Array  # ∫ w v, whose sum is the body's
    initial: Array
    fixed: Mask
    gain: Array
    dimension: int
    drives: dict[History, Array] = field(default_factory=dict)
    varying: list[Callable[[float], Array]] = field(default_factory=list)

    def drive(self, t: float) -> Array:
        total = np.zeros((2, self.initial.size))
        for history, drive in self.drives.items():
            total += history_factor(history, t) * drive
        for function in self.varying:
            total += function(t)
        return total

    def add(self, drive: Callable[[Coefficient], Array], data: Coefficient | Varying, history: History) -> None:
        if isinstance(data, Varying):
            self.varying.append(lambda t: history_factor(history, t) * drive(lambda points: data.function(points, t)))
        elif data != 0:
            self.drives[history] = self.drives.get(history, 0) + drive(data)


def assemble(model: Conduction, mesh: Mesh) -> System:
    size = len(mesh.points)
    initial = evaluate(model.initial_temperature, mesh.points.T).copy()
    empty = csr_matrix((size, size))
    system = System(empty, empty, np.zeros(size), initial, np.zeros(size, bool), np.zeros(size), mesh.dimension)
    for cells in body_cells(mesh, 2 * mesh.order):
        weight = cells.coefficient(model.weight)
        conductivity = weight * cells.coefficient(model.conductivity)
        system.stiffness = system.stiffness + diffusion.assemble(cells.basis, coefficient=conductivity)
        system.volume += load.assemble(cells.basis, coefficient=weight)
        if model.heat_capacity is not None:
            capacity = weight * cells.coefficient(model.heat_capacity)
            system.mass = system.mass + product.assemble(cells.basis, coefficient=capacity)
        system.add(_heat(cells, weight), model.source, CONSTANT)
    for name, condition in model.boundaries.items():
        if isinstance(condition, Fixed):
            # A corner between two fixed boundaries belongs to the first.
            nodes = np.setdiff1d(boundary_facets(mesh, name), np.flatnonzero(system.fixed))
            system.fixed[nodes], system.gain[nodes] = True, condition.mean_gain
            system.add(_wall_values(mesh, nodes), condition.temperature, CONSTANT)
            continue
        facets = boundary_cells(mesh, name)
        weight = facets.coefficient(model.weight)
        if isinstance(condition, Flux):
            system.add(_heat(facets, weight), condition.value, condition.history)
        else:
            film = weight * facets.coefficient(condition.film_coefficient)
            system.stiffness = system.stiffness + product.assemble(facets.basis, coefficient=film)
            system.add(_heat(facets, film), condition.fluid_temperature, CONSTANT)
    return system


def _heat(cells: Cells, weight: Array) -> Callable[[Coefficient], Array]:
    def drive(data: Coefficient) -> Array:
        loads = load.assemble(cells.basis, coefficient=weight * cells.coefficient(data))
        return np.array([loads, np.zeros_like(loads)])

    return drive


def _wall_values(mesh: Mesh, nodes: Indices) -> Callable[[Coefficient], Array]:
    def drive(data: Coefficient) -> Array:
        out = np.zeros((2, len(mesh.points)))
        out[1, nodes] = evaluate(data, mesh.points[nodes].T)
        return out

    return drive
