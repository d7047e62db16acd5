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

from fem.assembly import nodal_start
from meshes import Mesh
from meshes.cells import Array
from meshes.quality import non_orthogonality
from meshes.write import as_exported, export, region_names
from verify.cases.case import Case
from verify.errors import InputError
from verify.problems.meshing import MeshPlan
from verify.result import stamp
from verify.sources.driven.fortran import FortranFilter
from verify.sources.driven.grid import body_and_grid
from verify.sources.driven.mesh_view import MeshView
from verify.sources.driven.model_file import physics
from verify.sources.driven.solver_file import Solver
from verify.sources.solver.model import conduction
from verify.text.terms import Term


@dataclass(frozen=True)
class Solve:
    case: Case
    element: str
    t: float
    level: int = 0
    steps: int = 0
    coarsening: int = 0  # how many times the family of meshes is made coarser than the usual one
    purpose: str = ""  # a word for its folder's name, unless it is a usual level

    @property
    def plan(self) -> MeshPlan:
        problem = self.case.problem
        plan = problem.resolution.mesh_plan(self.case.cell(self.element), [self.t], whole=False)
        for _ in range(self.coarsening):
            plan = plan.coarser(problem.domain)
        return plan

    @property
    def has_one_layer(self) -> bool:
        return self.case.problem.resolution.has_one_layer(self.case.cell(self.element))

    @cached_property
    def mesh(self) -> Mesh:
        case = self.case
        cell = case.cell(self.element)
        return self.plan.build(case.problem.domain, case.model, cell, self.level, one_layer=self.has_one_layer)


def inputs(solver: Solver, solve: Solve) -> dict[str, bytes]:
    """The files of one solve, by their names within its folder."""
    keys, case = solver.keys, solve.case
    model = _model(solve)
    files: dict[str, bytes] = {}
    context: dict[str, Any] = {"model": model}
    if keys.mesh_format and keys.mesh_file:
        with TemporaryDirectory() as scratch:
            export(solve.mesh, Path(scratch, keys.mesh_file), keys.mesh_format, revolved=case.model.revolved)
            files = {path.name: path.read_bytes() for path in Path(scratch).iterdir()}
        exported = as_exported(solve.mesh, keys.mesh_format)
        context["mesh"] = MeshView(exported, partial(_start, case, exported))
        model["non_orthogonality"] = round(non_orthogonality(solve.mesh), 1)
    files["model.json"] = json.dumps(model, indent=1, default=str).encode()
    environment = SandboxedEnvironment(
        undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True
    )
    environment.filters |= {name: partial(_code, name) for name in ("python", "c")} | {"at": _at}
    environment.globals |= {"zip": zip, "range": range}
    for name, text in solver.templates.items():
        environment.filters["fortran"] = fortran = FortranFilter()
        try:
            rendered = environment.from_string(text).render(context)
        except (TemplateError, TypeError, ValueError, KeyError, AttributeError) as error:
            line = f"line {error.lineno}: " if hasattr(error, "lineno") else ""
            raise InputError(f"{solver.here / name}: {line}{error} (for the case {case.name})") from error
        written = name.removesuffix(".j2")
        files[written] = fortran.within_limit(written, rendered).encode()
    return files


def _model(solve: Solve) -> dict[str, Any]:
    case, statement = solve.case, solve.case.problem.statement
    stated = physics(statement, case.model, steady=math.isinf(solve.t))
    names = region_names(np.arange(len(statement.regions)))
    stated["regions"] = {name: stated["regions"][region] for region, name in names.items()}
    heading = {"format": 1, "model": case.model.name, "element": solve.element, "time": stamp(solve.t)}
    shape = body_and_grid(statement.body, case.model, solve.plan, solve.level, solve.has_one_layer)
    return heading | {"steps": solve.steps} | stated | shape


def _start(case: Case, mesh: Mesh) -> Array:
    """The initial temperature of each node, in the unit of `model.json`."""
    problem = case.problem
    rise = nodal_start(conduction(problem, case.model), mesh)
    return rise + problem.solution.datum() - problem.statement.absolute_zero


def _code(language: str, term: Term | float) -> str:
    return Term(term).written(language)


def _at(term: Term | float, points: Any = (0.0, 0.0, 0.0), t: float = 0.0, T: Any = None) -> Any:
    """Values at a list of points, or one value at one point."""
    x, y, z = np.transpose(points)
    given = {"x": x, "y": y, "z": z, "t": t} | ({} if T is None else {"T": T})
    if "T" in Term(term).names - given.keys():
        raise ValueError("the value depends on the temperature; give one, as in at(T=300)")
    return (Term(term)(**given) + 0 * x).tolist()
