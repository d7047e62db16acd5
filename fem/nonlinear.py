"""The terms that are not linear in T: conduction with k(T), heat stored with c(T), and radiation."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_matrix
from skfem import DiscreteField

from fem import forms
from fem.cells import Cells, body_cells, boundary_cells
from fem.evaluation import along_axes, at_time, evaluate
from fem.model import Conduction, Property, Radiation, SolverError, depends_on_temperature
from fem.probing import quick_asm
from meshes.cells import Array
from meshes.mesh import Mesh

_NUDGE = 1e-6  # of the temperature, for the slope of k; Newton's method forgives the error
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)  # for ∫ c dT, exact if c is a polynomial up to degree 11


class _Properties:
    """Evaluates properties on some cells. Functions are given the points as one flat list."""

    def __init__(self, cells: Cells, model: Conduction) -> None:
        self.cells = cells
        self._weight = cells.coefficient(model.weight)
        self._points = cells.x.reshape(len(cells.x), -1)
        self._regions = np.repeat(cells.block.regions, cells.x.shape[2])

    def at(self, given: Property, temperature: Array | None = None) -> Array:
        flat = None if temperature is None else temperature.ravel()
        return evaluate(given, self._points, self._regions, flat).reshape(self._weight.shape)

    def weighted(self, given: Property, temperature: Array | None = None) -> Array:
        """An iterate may stray to where a property is negative. With its size alone, the problem stays well posed."""
        return np.asarray(self._weight * np.abs(self.at(given, temperature)))

    def along(self, axes: Sequence[Property], temperature: Array) -> Array:
        return np.array([self.weighted(given, temperature) for given in axes])


class Nonlinear:
    """The residuals and tangents that Newton's method asks for at each iteration."""

    def __init__(self, model: Conduction, mesh: Mesh) -> None:
        varies = depends_on_temperature(model.conductivity)
        self._conductivity = along_axes(model.conductivity, mesh.dimension) if varies else ()
        self._capacity = model.heat_capacity if depends_on_temperature(model.heat_capacity) else None
        chunks = body_cells(mesh, 2 * mesh.order) if varies or self._capacity else ()
        self._body = [_Properties(cells, model) for cells in chunks]
        radiating = ((name, condition) for name, condition in model.conditions if isinstance(condition, Radiation))
        self._walls = [(_Properties(boundary_cells(mesh, name), model), condition) for name, condition in radiating]

    def stored(self, state: Array) -> Array:
        """∫ w H(T) v with H = ∫ c dT. Stepping H and not T keeps the heat, even where a wall's temperature jumps."""
        total = np.zeros_like(state)
        if self._capacity:
            for part in self._body:
                temperature = part.cells.value(state)
                samples = [part.weighted(self._capacity, temperature * ((node + 1) / 2)) for node in _NODES]
                mean = np.einsum("n,ncp->cp", _WEIGHTS / 2, samples)
                total += quick_asm(forms.load, part.cells.basis, q=mean * temperature)
        return total

    def outflow(self, state: Array, t: float) -> Array:
        """The heat that conduction and radiation take from each node."""
        total = np.zeros_like(state)
        if self._conductivity:
            for part in self._body:
                temperature = part.cells.value(state)
                field = DiscreteField(temperature, part.cells.gradient(state))
                k = part.along(self._conductivity, temperature)
                total += quick_asm(forms.conduction_residual, part.cells.basis, T=field, k=k)
        for wall, radiation in self._walls:
            parameters = _radiating(wall, radiation, state)
            surroundings = wall.at(at_time(radiation.surroundings_temperature, t))
            total += quick_asm(forms.radiation_residual, wall.cells.basis, surroundings=surroundings, **parameters)
        return total

    def tangents(self, state: Array) -> tuple[csr_matrix, csr_matrix]:
        """The derivatives of the heat stored and of the outflow."""
        mass, stiffness = csr_matrix((state.size, state.size)), csr_matrix((state.size, state.size))
        nudge = _NUDGE * (np.abs(state).max() or 1.0)
        for part in self._body:
            temperature = part.cells.value(state)
            if self._capacity:
                mass += quick_asm(forms.mass, part.cells.basis, c=part.weighted(self._capacity, temperature))
            if self._conductivity:
                field = DiscreteField(temperature, part.cells.gradient(state))
                k = part.along(self._conductivity, temperature)
                slope = (part.along(self._conductivity, temperature + nudge) - k) / nudge
                stiffness += quick_asm(forms.conduction_tangent, part.cells.basis, T=field, k=k, dk_dT=slope)
        for wall, radiation in self._walls:
            stiffness += quick_asm(forms.radiation_tangent, wall.cells.basis, **_radiating(wall, radiation, state))
        return mass, stiffness

    def require_physical(self, state: Array) -> None:
        properties = [("conductivity", given) for given in self._conductivity]
        if self._capacity:
            properties.append(("heat capacity", self._capacity))
        for name, given in properties:
            if any((part.at(given, part.cells.value(state)) <= 0).any() for part in self._body):
                raise SolverError(f"the finite-element solution reaches temperatures where the {name} is not positive")
        if any((wall.cells.value(state) < radiation.absolute_zero).any() for wall, radiation in self._walls):
            raise SolverError("the finite-element solution is below absolute zero on a wall that radiates")


def _radiating(wall: _Properties, radiation: Radiation, state: Array) -> dict[str, Array | float]:
    """The parameters that the two forms of radiation share."""
    coefficient = wall.weighted(radiation.coefficient)
    return {"T": wall.cells.value(state), "coefficient": coefficient, "absolute_zero": radiation.absolute_zero}
