"""What one solve is given: its mesh, `model.json`, and the solver's templates, rendered."""

import json
import math
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from jinja2 import StrictUndefined, TemplateError
from jinja2.sandbox import SandboxedEnvironment

from meshes import Mesh
from meshes.cells import Array
from meshes.write import as_exported, export, in_space, region_names
from verify.cases.case import Case
from verify.errors import InputError
from verify.result import stamp
from verify.sources.driven.model_file import physics
from verify.sources.driven.solver_file import Solver, SolverKeys
from verify.sources.files.centres import centroids
from verify.text.terms import Term

_FEWEST_STEPS = 4  # on level 0, for each order of the time steps
_STEPS_IN_A_PERIOD = 8
_MOST_FOR_CORNERS = 4  # times the fewest steps: as many as it is worth to have one end on each corner
_ON_A_CORNER = 1e-9  # of a step


@dataclass(frozen=True)
class Solve:
    case: Case
    element: str
    t: float
    level: int


def inputs(solver: Solver, solve: Solve) -> dict[str, bytes]:
    """The files of one solve, by their names within its folder."""
    keys, case, t = solver.keys, solve.case, solve.t
    resolution, cell = case.problem.resolution, case.cell(solve.element)
    plan = resolution.mesh_plan(cell, [t], whole=False)
    mesh = plan.build(case.problem.domain, case.model, cell, solve.level, one_layer=resolution.has_one_layer(cell))
    with TemporaryDirectory() as scratch:
        export(mesh, Path(scratch, keys.mesh_file), keys.mesh_format, revolved=case.model.revolved)
        files = {path.name: path.read_bytes() for path in Path(scratch).iterdir()}
    model = _model(solve, mesh, step_count(keys, solve))
    files["model.json"] = json.dumps(model, indent=1, default=str).encode()
    environment = SandboxedEnvironment(
        undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True
    )
    environment.filters |= {name: partial(_code, name) for name in ("python", "c", "fortran")} | {"at": _at}
    environment.globals |= {"zip": zip, "range": range}
    context = {"model": model, "mesh": _MeshView(as_exported(mesh, keys.mesh_format))}
    for name, text in solver.templates.items():
        try:
            files[name.removesuffix(".j2")] = environment.from_string(text).render(context).encode()
        except (TemplateError, TypeError, ValueError, KeyError, AttributeError) as error:
            line = f"line {error.lineno}: " if hasattr(error, "lineno") else ""
            raise InputError(f"{solver.here / name}: {line}{error} (for the case {case.name})") from error
    return files


def step_count(keys: SolverKeys, solve: Solve) -> int:
    """Enough steps for the error in time to fall as fast as that in space. If it can be, one ends on each corner."""
    statement, t, order = solve.case.problem.statement, solve.t, keys.time_order or 1
    if math.isinf(t):
        return 0
    corners = np.array([corner / t for corner in statement.corners if 0 < corner < t])
    swings = t / statement.shortest_period
    fewest = math.ceil(max(_FEWEST_STEPS * order, _STEPS_IN_A_PERIOD * swings, corners.size))
    counts = range(fewest, _MOST_FOR_CORNERS * fewest)
    fitting = (n for n in counts if np.allclose(corners * n, np.round(corners * n), 0, _ON_A_CORNER))
    return int(next(fitting, fewest) * round(2 ** (solve.level * keys.elements[solve.element] / order)))


def _model(solve: Solve, mesh: Mesh, steps: int) -> dict[str, Any]:
    case = solve.case
    stated = physics(case.problem.statement, case.model, steady=math.isinf(solve.t))
    names = region_names(np.concatenate([block.regions for block in mesh.blocks]))
    stated["regions"] = {name: stated["regions"][region] for region, name in names.items()}
    heading = {"format": 1, "model": case.model.name, "element": solve.element, "time": stamp(solve.t), "steps": steps}
    return heading | stated


def _code(language: str, term: Term | float) -> str:
    return Term(term).written(language)


def _at(term: Term | float, points: Any = (0.0, 0.0, 0.0), t: float = 0.0, T: Any = None) -> Any:
    """Values at a list of points, or one value at one point."""
    x, y, z = np.transpose(points)
    given = {"x": x, "y": y, "z": z, "t": t} | ({} if T is None else {"T": T})
    if "T" in Term(term).names - given.keys():
        raise ValueError("the value depends on the temperature; give one, as in at(T=300)")
    return (Term(term)(**given) + 0 * x).tolist()


@dataclass(frozen=True)
class _Set:
    """Some cells or faces. Nodes, cells and sides count from 1, as in the mesh's file."""

    nodes: list[int]
    points: list[list[float]]  # the coordinates of those nodes
    cells: list[int]
    corners: list[list[int]]
    centres: list[list[float]]
    sides: list[int]  # which side of its cell each face is, as Abaqus numbers them
    depths: list[float]  # how far the centroid of its cell lies behind each face


class _MeshView:
    def __init__(self, mesh: Mesh) -> None:
        self._mesh, self._points = mesh, in_space(mesh)
        (self._block,) = mesh.blocks
        self.dimension, self.points = mesh.dimension, self._points.tolist()

    def _set(self, cells: Any, nodes: Any, corners: int, sides: Any = (), depths: Any = ()) -> _Set:
        distinct, centres = np.unique(nodes), self._points[nodes[:, :corners]].mean(axis=1)
        parts = distinct + 1, self._points[distinct], cells + 1, nodes[:, :corners] + 1, centres, sides, depths
        return _Set(*(np.asarray(part).tolist() for part in parts))

    @cached_property
    def regions(self) -> dict[str, _Set]:
        block = self._block
        chosen = {name: np.flatnonzero(block.regions == region) for region, name in region_names(block.regions).items()}
        return {name: self._set(cells, block.nodes[cells], block.cell.corners) for name, cells in chosen.items()}

    @cached_property
    def boundaries(self) -> dict[str, _Set]:
        """The faces of each are in the order of their cells."""
        mesh, block, found = self._mesh, self._block, {}
        keys = mesh.facet_keys(mesh.facets).reshape(len(block.nodes), -1)
        for name, facets in mesh.boundaries.items():
            cells, sides = np.nonzero(np.isin(keys, mesh.facet_keys(facets)))
            nodes = np.take_along_axis(block.nodes[cells], block.cell.facets[sides], axis=1)
            corners = self._points.T[:, block.nodes[cells, : block.cell.corners]]
            inside = corners.mean(axis=2) if block.cell.is_simplex or mesh.dimension == 1 else centroids(corners)
            depths = _depths(mesh.points[nodes[:, : mesh.facet.corners]], inside[: mesh.dimension].T)
            found[name] = self._set(cells, nodes, mesh.facet.corners, sides + 1, depths)
        return found


def _depths(corners: Array, inside: Array) -> Array:
    middles = corners.mean(axis=1)
    normals = np.linalg.svd(corners - middles[:, None])[2][:, -1]
    return np.asarray(np.abs(np.sum((middles - inside) * normals, axis=1)))
