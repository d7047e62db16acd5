"""The terms that are not linear in T: conduction with k(T), heat stored with c(T), and radiation.

They are evaluated at every iteration of Newton's method, so the bases are kept as sparse matrices from the nodes to the
points of the quadrature. With B for the values and G for the gradients, conduction is Gᵀ(w k(BT) GT).
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fem.cells import Cells, body_cells, boundary_cells
from fem.model import (
    Conduction,
    Property,
    Radiation,
    SolverError,
    along_axes,
    at_time,
    depends_on_temperature,
    evaluate,
)
from meshes.cells import Array, Indices
from meshes.mesh import Mesh

_NUDGE = 1e-6  # of the temperature, for the slope of k; Newton's method forgives the error
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


@dataclass(frozen=True)
class _Sampled:
    """Some cells, as one flat list of points."""

    values: sparse.csr_matrix
    gradients: list[sparse.csr_matrix]
    x: Array
    regions: Indices
    weights: Array

    @classmethod
    def of(cls, chunks: Iterable[Cells], model: Conduction) -> "_Sampled":
        matrices, x, regions, weights = [], [], [], []
        for cells in chunks:
            matrices.append(cells.matrices())
            x.append(cells.x.reshape(len(cells.x), -1))
            regions.append(np.repeat(cells.block.regions, cells.dx.shape[1]))
            weights.append((cells.dx * cells.coefficient(model.weight)).ravel())
        values, *gradients = (sparse.vstack(parts, "csr") for parts in zip(*matrices, strict=True))
        return cls(values, gradients, np.hstack(x), np.concatenate(regions), np.concatenate(weights))

    def at(self, given: Property, temperature: Array | None = None) -> Array:
        return evaluate(given, self.x, self.regions, temperature)

    def weighted(self, given: Property, temperature: Array | None = None) -> Array:
        """An iterate may stray to where a property is negative. With its size alone, the problem stays well posed."""
        return np.asarray(self.weights * np.abs(self.at(given, temperature)))


def _scaled(matrix: sparse.csr_matrix, factors: Array) -> sparse.csr_matrix:
    return sparse.diags(factors) @ matrix


class Nonlinear:
    def __init__(self, model: Conduction, mesh: Mesh) -> None:
        varies = depends_on_temperature(model.conductivity)
        self._conductivity = along_axes(model.conductivity, mesh.dimension) if varies else ()
        self._capacity = [given for given in [model.heat_capacity] if given and depends_on_temperature(given)]
        self._body = _Sampled.of(body_cells(mesh, 2 * mesh.order), model)
        self._walls = [
            (_Sampled.of([boundary_cells(mesh, name)], model), condition)
            for name, condition in model.conditions
            if isinstance(condition, Radiation)
        ]

    def stored(self, state: Array) -> Array:
        """∫ w H(T) v with H = ∫ c dT. Stepping H and not T keeps the heat, even where a wall's temperature jumps."""
        body, total = self._body, np.zeros_like(state)
        for capacity in self._capacity:
            temperature = body.values @ state
            mean = _WEIGHTS @ [body.weighted(capacity, temperature * (node + 1) / 2) for node in _NODES] / 2
            total += (mean * temperature) @ body.values
        return total

    def outflow(self, state: Array, t: float) -> Array:
        """The heat that conduction and radiation take from each node."""
        body, total = self._body, np.zeros_like(state)
        for gradient, k in zip(body.gradients, self._along_axes(body.values @ state), strict=False):
            total += (k * (gradient @ state)) @ gradient
        for wall, radiation in self._walls:
            own, far = wall.values @ state, wall.at(at_time(radiation.surroundings_temperature, t))
            a, b = own - radiation.absolute_zero, far - radiation.absolute_zero
            fourth = np.where(a >= 0, (own - far) * (a + b) * (a**2 + b**2), -(a**4) - b**4)
            total += (wall.weighted(radiation.coefficient) * fourth) @ wall.values
        return total

    def tangents(self, state: Array) -> tuple[sparse.csr_matrix, sparse.csr_matrix]:
        """The derivatives of the heat stored and of the outflow."""
        body, mass = self._body, sparse.csr_matrix((state.size, state.size))
        stiffness, temperature, nudge = mass, body.values @ state, _NUDGE * (np.abs(state).max() or 1.0)
        for capacity in self._capacity:
            mass = body.values.T @ _scaled(body.values, body.weighted(capacity, temperature))
        pairs = zip(self._along_axes(temperature), self._along_axes(temperature + nudge), strict=True)
        for gradient, (k, warmer) in zip(body.gradients, pairs, strict=False):
            by_temperature = _scaled(body.values, (warmer - k) / nudge * (gradient @ state))
            stiffness = stiffness + gradient.T @ (_scaled(gradient, k) + by_temperature)
        for wall, radiation in self._walls:
            # At absolute zero the true slope vanishes, and the matrix with it.
            absolute = np.maximum(np.abs(wall.values @ state - radiation.absolute_zero), 1.0)
            slope = 4 * absolute**3 * wall.weighted(radiation.coefficient)
            stiffness = stiffness + wall.values.T @ _scaled(wall.values, slope)
        return mass.tocsr(), stiffness.tocsr()

    def require_physical(self, state: Array) -> None:
        temperature = self._body.values @ state
        for name, given in (("conductivity", self._conductivity), ("heat capacity", self._capacity)):
            if any((self._body.at(one, temperature) <= 0).any() for one in given):
                raise SolverError(
                    f"the finite-element solution reaches temperatures at which the {name} is not positive"
                )
        if any((wall.values @ state < radiation.absolute_zero).any() for wall, radiation in self._walls):
            raise SolverError("the finite-element solution is below absolute zero on a wall that radiates")

    def _along_axes(self, temperature: Array) -> list[Array]:
        found = [self._body.weighted(given, temperature) for given in self._conductivity]
        return found * len(self._body.gradients) if len(found) == 1 else found
