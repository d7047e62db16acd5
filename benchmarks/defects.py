"""Solvers with one planted defect each. They are built here from parts of `fem`, which has no switch for any."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg, splu

import fem
from fem import forms
from fem.assembly import assemble
from fem.cells import body_cells, boundary_cells
from fem.elements import shape_functions
from fem.evaluation import along_axes
from fem.krylov import evolve
from fem.model import CONSTANT
from fem.stepping import METHODS, march
from fem.system import Resolvent, System
from meshes import CellType, Mesh
from meshes.cells import Array
from verify.problems.base import Problem
from verify.sources.solver.model import conduction

Solver = Callable[[Problem, Mesh, float], Array]


@dataclass(frozen=True)
class Defect:
    name: str
    case: str
    time: float
    element: str
    solver: Solver
    cause: str | None = None
    """The constant that is wrong, if one is."""
    size: float | None = None
    """By how much, as the resolving power counts it."""


def _model(problem: Problem) -> fem.Conduction:
    return conduction(problem, problem.symmetry.usual_model)


def _solved(system: System, t: float) -> Array:
    return Resolvent(system, 0.0)(*system.drive(t)) if np.isinf(t) else evolve(system, [t])[0][0]


def _with_constants(changes: Callable[[Any], dict[str, Any]], problem: Problem, mesh: Mesh, t: float) -> Array:
    wrong = problem.changed(**changes(problem.constants))
    return _solved(assemble(_model(wrong), mesh), t) + (wrong.solution.datum() - problem.solution.datum())


def _times(key: str, factor: float, constants: Any) -> dict[str, Any]:
    return {key: (factor * np.array(getattr(constants, key))).tolist()}


def _constant(case: str, t: float, element: str, key: str, error: float) -> Defect:
    solver, cause = (
        partial(_with_constants, partial(_times, key, 1 + error)),
        "flux_scale" if key == "flux_cos" else key,
    )
    return Defect(f"{key} {100 * error:+g} %", case, t, element, solver, cause, abs(error))


def _with_model(**changes: Any) -> Solver:
    return lambda problem, mesh, t: _solved(assemble(replace(_model(problem), **changes), mesh), t)


def _with_keys(**changes: Any) -> Solver:
    return partial(_with_constants, lambda _: changes)


def _right(problem: Problem, mesh: Mesh, t: float) -> Array:
    return _solved(assemble(_model(problem), mesh), t)


def _film_left_out_of_the_matrix(problem: Problem, mesh: Mesh, t: float) -> Array:
    system = assemble(_model(problem), mesh)
    system.stiffness = assemble(replace(_model(problem), boundaries={}), mesh).stiffness
    return _solved(system, t)


def _lumped_film(problem: Problem, mesh: Mesh, t: float) -> Array:
    system, bare = assemble(_model(problem), mesh), assemble(replace(_model(problem), boundaries={}), mesh).stiffness
    film = (system.stiffness - bare).diagonal() > 1e-9 * bare.diagonal()
    edges = mesh.boundaries["inner"]
    lumps = np.bincount(edges.ravel(), minlength=film.size) * (system.stiffness - bare).sum() / edges.size
    system.stiffness = bare + sparse.diags(lumps)
    return _solved(system, t)


def _one_point_loads(problem: Problem, mesh: Mesh, t: float) -> Array:
    system, edges = assemble(_model(problem), mesh), replace(boundary_cells(mesh, "outer"), rule=(0.5,))
    flux: Any = dict(_model(problem).conditions)["outer"]
    system.drives[CONSTANT][0] = forms.load.assemble(edges.basis, q=edges.coefficient(flux.value))
    return _solved(system, t)


def _one_edge_unloaded(problem: Problem, mesh: Mesh, t: float) -> Array:
    return _right(problem, replace(mesh, boundaries={**mesh.boundaries, "outer": mesh.boundaries["outer"][1:]}), t)


def _conductivity_at_centres(problem: Problem, mesh: Mesh, t: float) -> Array:
    model = _model(problem)
    conductivity: Any = model.conductivity
    flat = replace(model, conductivity=lambda points: conductivity(points.mean(2, keepdims=True)))
    return _solved(assemble(flat, mesh), t)


def _under_integrated(problem: Problem, mesh: Mesh, t: float) -> Array:
    """One point in each cell, with a trace of the full rule against the hourglass modes."""
    model, system = _model(problem), assemble(_model(problem), mesh)
    full = assemble(replace(model, boundaries={}), mesh).stiffness
    (k,) = along_axes(model.conductivity, 2)
    centres = body_cells(mesh, (0.5, 0.5))
    reduced = sum(forms.conduction.assemble(cells.basis, k=cells.coefficient(k)) for cells in centres)
    system.stiffness = system.stiffness + 0.95 * (reduced - full)
    return _solved(system, t)


def _straight_sides(problem: Problem, mesh: Mesh, t: float) -> Array:
    (block,) = mesh.blocks
    weights = shape_functions(CellType(block.cell.shape, 1), block.cell.lattice.T / mesh.order)[0]
    mesh.points[block.nodes] = np.einsum("cvx,vn->cnx", mesh.points[block.nodes[:, : block.cell.corners]], weights)
    return _right(problem, mesh, t)


def _loose_solve(problem: Problem, mesh: Mesh, t: float) -> Array:
    system = assemble(_model(problem), mesh)
    return np.asarray(cg(system.stiffness, system.drive(t)[0], rtol=1e-2)[0])


def _single_precision(problem: Problem, mesh: Mesh, t: float) -> Array:
    system = assemble(_model(problem), mesh)
    return np.asarray(splu(system.stiffness.astype(np.float32).tocsc()).solve(np.float32(system.drive(t)[0])), float)


def _steps(method: str, count: Callable[[Mesh], int]) -> Solver:
    return lambda problem, mesh, t: march(assemble(_model(problem), mesh), METHODS[method], t, count(mesh))


def _with_the_mesh(mesh: Mesh) -> int:
    return len(mesh.boundaries["outer"]) // 4


def _penalty_wall(problem: Problem, mesh: Mesh, t: float) -> Array:
    walls: dict[str, Any] = dict(_model(problem).conditions)
    return _with_model(boundaries=walls | {"bottom": fem.Robin(1e3, walls["bottom"].temperature)})(problem, mesh, t)


def _unweighted_mean(problem: Problem, mesh: Mesh, t: float) -> Array:
    system = assemble(_model(problem), mesh)
    system.volume = system.volume / np.hypot(*mesh.points.T)
    return _solved(system, t)


def _turned_flux(angle: float) -> Solver:
    return _with_keys(flux_cos=[206000, 194000 * np.cos(angle)], flux_sin=[0, 194000 * np.sin(angle)])


STEADY, BOILER, CYLINDER = np.inf, "tube-boiler", "manufactured-axisymmetric"
_CONSTANTS = [
    *((BOILER, STEADY, key) for key in ("conductivity", "film_coefficient", "flux_cos")),
    *((BOILER, 2.25, key) for key in ("conductivity", "film_coefficient", "density", "specific_heat")),
    *(("disc-stepped", 300.0, key) for key in ("conductivity", "film_coefficient", "density")),
    *(("rod-fuel", STEADY, key) for key in ("conductivity", "film_coefficient", "film_swing", "source")),
    *(("shell-softening", 100.0, key) for key in ("conductivity", "inner_stress", "youngs_modulus")),
]
_SIZES = (("Q2", 0.001), ("P1", -0.001), ("P2", -0.005), ("Q1", 0.02), ("P1", -0.05))

DEFECTS = [
    *(_constant(case, t, element, key, error) for case, t, key in _CONSTANTS for element, error in _SIZES),
    Defect("flux reversed", BOILER, 2.25, "P1", _with_keys(flux_cos=[-206000, -194000]), "flux_scale", 2),
    Defect(
        "kelvin for Celsius", BOILER, STEADY, "Q1", _with_keys(fluid_temperature=273.15), "temperature_offset", 273.15
    ),
    Defect("gas 1 K too hot", "disc-stepped", 300, "Q2", _with_keys(fluid_temperature=651), "fluid_temperature", 1),
    Defect("load shifted by 1°", BOILER, STEADY, "P2", _turned_flux(np.radians(1)), "rotation", np.radians(1)),
    Defect(
        "a step of 0.01 too many", BOILER, 2.25, "Q2", lambda p, mesh, t: _right(p, mesh, t + 0.01), "time_offset", 0.01
    ),
    Defect("sign of the film's swing", "rod-six-lobes", STEADY, "Q1", _with_keys(film_swing=-1.2)),
    Defect("a harmonic dropped", BOILER, 0.45, "P1", _with_keys(flux_cos=[206000])),
    Defect("a term of the source dropped", "rod-fuel", STEADY, "P1", _with_keys(source=[3e8])),
    Defect("history held, not interpolated", "tube-history", 1, "Q1", _with_keys(flux_history=[[0, 1]])),
    Defect("film term missing from the matrix", "disc-stepped", 10, "P1", _film_left_out_of_the_matrix),
    Defect("film lumped evenly on the nodes", BOILER, STEADY, "Q2", _lumped_film),
    Defect("thickness weight missing", "disc-exponent-1", 0.2, "P2", _with_model(weight=1.0)),
    Defect("r weight missing", CYLINDER, STEADY, "Q1", _with_model(weight=1.0)),
    Defect("r weight missing from the mean", "shell-growing", 500, "Q2", _unweighted_mean),
    Defect("loads under-integrated", BOILER, STEADY, "Q2", _one_point_loads),
    Defect("stiffness under-integrated", BOILER, STEADY, "Q2", _under_integrated),
    Defect("conductivity taken at cell centres", CYLINDER, STEADY, "Q2", _conductivity_at_centres),
    Defect("straight edges", BOILER, STEADY, "P2", _straight_sides),
    Defect("one edge left unloaded", BOILER, STEADY, "P1", _one_edge_unloaded),
    Defect("fixed wall by a weak penalty", CYLINDER, STEADY, "P2", _penalty_wall),
    Defect("loose linear solve", BOILER, STEADY, "P2", _loose_solve),
    Defect("single precision", BOILER, STEADY, "Q2", _single_precision),
    Defect("first-order steps, refined with the mesh", BOILER, 2.25, "P1", _steps("backward-euler", _with_the_mesh)),
    Defect("time step not refined", BOILER, 2.25, "Q2", _steps("crank-nicolson", lambda _: 20)),
]
