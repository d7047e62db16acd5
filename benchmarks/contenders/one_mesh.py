"""The four times on one Q2 mesh of 200,000 unknowns, by heatverify or by a tuned scikit-fem script.

Usage: python -m benchmarks.contenders.one_mesh heatverify|crank-nicolson|lanczos OUT.npy
Prints the seconds taken.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import meshio
import numpy as np
import skfem
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree
from skfem.io import from_meshio
from skfem.models import laplace, mass

import fem
from benchmarks.contenders import boiler, lanczos
from benchmarks.contenders.lanczos import Operator
from meshes import Mesh, annulus
from meshes.cells import ELEMENTS, Array

_STEPS = 120


def flux(x: Array, y: Array) -> Array:
    return np.asarray(boiler.FLUX[0] + boiler.FLUX[1] * x / np.hypot(x, y))


def ours(mesh: Mesh) -> tuple[Array, list[Array]]:
    walls: dict[str, fem.Robin | fem.Flux] = {"inner": fem.Robin(boiler.FILM), "outer": fem.Flux(flux)}
    solutions = fem.solve(fem.Conduction(boiler.CONDUCTIVITY, walls, boiler.CAPACITY), mesh, boiler.TIMES)
    return mesh.points, [solution.temperature for solution in solutions]


def script(mesh: Mesh, integrate: Callable[[Any, Any, Array], list[Array]]) -> tuple[Array, list[Array]]:
    def heating(v: Any, w: Any) -> Any:
        return flux(*w.x) * v

    imported = from_meshio(meshio.Mesh(mesh.points, [("quad9", mesh.blocks[0].nodes)]))
    basis, facets = skfem.Basis(imported, skfem.ElementQuad2(), intorder=4), imported.boundary_facets()
    outside = np.hypot(*imported.p[:, imported.facets[0, facets]]) > (boiler.INNER + boiler.OUTER) / 2
    stiffness = boiler.CONDUCTIVITY * laplace.assemble(basis) + boiler.FILM * mass.assemble(
        basis.boundary(facets[~outside])
    )
    capacity, load = (
        boiler.CAPACITY * mass.assemble(basis),
        skfem.LinearForm(heating).assemble(basis.boundary(facets[outside])),
    )
    return basis.doflocs.T, integrate(stiffness, capacity, load)


def factorised(matrix: Any) -> Operator:
    factors = splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return lambda loads: np.asarray(factors.solve(loads))


def crank_nicolson(stiffness: Any, capacity: Any, load: Array) -> list[Array]:
    state, states = 0 * load, []
    for piece, (step, steps, is_output) in enumerate(boiler.graded_steps(_STEPS)):
        solve = factorised(capacity + step / 2 * stiffness)
        for length in [step / 2] * 4 + [step] * (steps - 2) if piece == 0 else [step] * steps:
            state = state + length * solve(load - stiffness @ state)
        if is_output:
            states.append(state)
    return states


def shift_and_invert(stiffness: Any, capacity: Any, load: Array) -> list[Array]:
    return list(lanczos.states(factorised(stiffness + lanczos.SHIFT * capacity), capacity.dot, load))


if __name__ == "__main__":
    ring = annulus(ELEMENTS["Q2"], (boiler.INNER, boiler.OUTER), lambda r: 0.004 / 56 + 0 * r, 885, 0)
    methods = {"crank-nicolson": crank_nicolson, "lanczos": shift_and_invert}
    started = time.perf_counter()
    points, found = ours(ring) if sys.argv[1] == "heatverify" else script(ring, methods[sys.argv[1]])
    print(time.perf_counter() - started)
    np.save(sys.argv[2], np.array(found)[:, KDTree(points).query(ring.points)[1]])
