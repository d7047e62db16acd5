"""NGSolve: one curved mesh at orders 6, 10 and 14, each with 30 steps of shift-and-invert Lanczos.

Usage: python -m benchmarks.contenders.ngsolve_tube [OUT.npy]        Prints the seconds taken after the imports.
"""

import sys
import time
from typing import Any

import ngsolve as ng
import numpy as np
from netgen.occ import OCCGeometry, WorkPlane

from benchmarks.contenders import boiler, lanczos
from benchmarks.contenders.lanczos import Array, Operator

_ORDERS, _CELL_SIZE = (6, 10, 14), 0.007


def ring() -> Any:
    outer, inner = (WorkPlane().Circle(radius).Face() for radius in (boiler.OUTER, boiler.INNER))
    outer.edges.name, inner.edges.name = "outer", "inner"
    return ng.Mesh(OCCGeometry(outer - inner, dim=2).GenerateMesh(maxh=_CELL_SIZE, curvaturesafety=1))


def on_arrays(matrix: Any) -> Operator:
    def apply(vector: Array) -> Array:
        out = matrix.CreateColVector()
        out.data = matrix * ng.BaseVector(vector)
        return np.array(out.FV().NumPy())

    return apply


def solve(mesh: Any, order: int) -> tuple[Any, Array]:
    mesh.Curve(order)
    space = ng.H1(mesh, order=order)
    u, v = space.TnT()
    volume, wall = ng.dx(bonus_intorder=4), ng.ds("inner", bonus_intorder=4)
    conduction = boiler.CONDUCTIVITY * ng.grad(u) * ng.grad(v) * volume + boiler.FILM * u * v * wall
    shifted, mass = (
        ng.BilinearForm(form, symmetric=True).Assemble().mat for form in (conduction, boiler.CAPACITY * u * v * volume)
    )
    shifted.AsVector().data += lanczos.SHIFT * mass.AsVector()
    flux = boiler.FLUX[0] + boiler.FLUX[1] * ng.x / ng.sqrt(ng.x**2 + ng.y**2)
    load = ng.LinearForm(flux * v * ng.ds("outer", bonus_intorder=4)).Assemble().vec
    inverse = shifted.Inverse(inverse="sparsecholesky")
    return space, lanczos.states(on_arrays(inverse), on_arrays(mass), np.array(load.FV().NumPy()))


def at_quadrature_points(mesh: Any, space: Any, state: Array) -> list[Array]:
    """x, y, weight and value."""
    field = ng.GridFunction(space)
    field.vec.FV().NumPy()[:] = state
    points = mesh.MapToAllElements(rule := ng.IntegrationRule(ng.TRIG, 2 * _ORDERS[-1] + 4), ng.VOL)
    weights = np.tile(list(rule.weights), mesh.ne) * ng.Det(ng.specialcf.JacobianMatrix(2))(points).ravel()
    return [ng.x(points).ravel(), ng.y(points).ravel(), np.abs(weights), field(points).ravel()]


if __name__ == "__main__":
    started, mesh = time.perf_counter(), ring()
    *_, (space, finest) = [solve(mesh, order) for order in _ORDERS]
    print(time.perf_counter() - started)
    if sys.argv[1:]:
        np.save(sys.argv[1], [at_quadrature_points(mesh, space, state) for state in finest])
