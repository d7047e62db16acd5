"""NGSolve: curved elements of high order, and Crank–Nicolson with a damped start.

Usage: python -m benchmarks.contenders.ngsolve_tube ORDER SIZE STEPS [OUT.npy]
"""

import sys

import ngsolve as ng
import numpy as np
from netgen.occ import OCCGeometry, WorkPlane

from benchmarks.contenders import boiler


def solve(order: int, size: float, count: int, out: str | None) -> None:
    outer, inner = (WorkPlane().Circle(radius).Face() for radius in (boiler.OUTER, boiler.INNER))
    outer.edges.name, inner.edges.name = "outer", "inner"
    mesh = ng.Mesh(OCCGeometry(outer - inner, dim=2).GenerateMesh(maxh=size, curvaturesafety=1))
    mesh.Curve(order)
    space = ng.H1(mesh, order=order)
    u, v = space.TnT()
    volume, wall = ng.dx(bonus_intorder=4), ng.ds("inner", bonus_intorder=4)
    stiffness = (
        ng.BilinearForm(boiler.CONDUCTIVITY * ng.grad(u) * ng.grad(v) * volume + boiler.FILM * u * v * wall)
        .Assemble()
        .mat
    )
    mass = ng.BilinearForm(boiler.CAPACITY * u * v * volume).Assemble().mat
    flux = boiler.FLUX[0] + boiler.FLUX[1] * ng.x / ng.sqrt(ng.x**2 + ng.y**2)
    load = ng.LinearForm(flux * v * ng.ds("outer", bonus_intorder=4)).Assemble().vec
    state, shifted, states = ng.GridFunction(space), mass.CreateMatrix(), []
    residual = load.CreateVector()
    for piece, (step, steps, is_output) in enumerate(boiler.graded_steps(count)):
        shifted.AsVector().data = mass.AsVector() + step / 2 * stiffness.AsVector()
        inverse = shifted.Inverse(inverse="sparsecholesky")
        for length in [step / 2] * 4 + [step] * (steps - 2) if piece == 0 else [step] * steps:
            residual.data = load - stiffness * state.vec
            state.vec.data += length * inverse * residual
        if is_output and out:
            points = mesh.MapToAllElements(rule := ng.IntegrationRule(ng.TRIG, 2 * order + 4), ng.VOL)
            weights = np.tile(list(rule.weights), mesh.ne) * ng.Det(ng.specialcf.JacobianMatrix(2))(points).ravel()
            states.append([ng.x(points).ravel(), ng.y(points).ravel(), np.abs(weights), state(points).ravel()])
    if out:
        np.save(out, states)


if __name__ == "__main__":
    solve(int(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3]), sys.argv[4] if len(sys.argv) > 4 else None)
