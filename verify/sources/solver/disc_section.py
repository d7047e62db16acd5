"""How far the thin-disc equation is from conduction in the disc's real (r, z) section."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.spatial import KDTree

import fem
from fem.cells import body_cells
from meshes import Mesh, families
from meshes.cells import ELEMENTS, Array
from verify.problems.kinds.disc import DiscProblem
from verify.problems.models import AXISYMMETRIC, cartesian
from verify.result import TEMPERATURE
from verify.sources.solver.model import conduction
from verify.text.terms import Term

_LEVELS = 3


@dataclass(frozen=True)
class ModelError:
    """The distance between the two on each level, relative to the rise, and the mesh error in it."""

    time: float
    levels: list[float]
    mesh_error: float
    mesh: Mesh
    rise: Array
    difference: Array

    @property
    def is_separated(self) -> bool:
        """Whether the distance stands clear of the mesh error."""
        return self.mesh_error < self.levels[-1] / 3


def model_error(problem: DiscProblem, times: Sequence[float]) -> Iterator[ModelError]:
    model = replace(conduction(problem, AXISYMMETRIC), weight=AXISYMMETRIC.weight)
    meshes = [section_mesh(problem, times, level) for level in range(_LEVELS)]
    solved = [[solution.temperature for solution in fem.solve(model, mesh, times)] for mesh in meshes]
    # The levels are nested, so the finest has a node at each node of the one before.
    shared = KDTree(meshes[-1].points).query(meshes[-2].points)[1]
    for k, t in enumerate(times):
        size = _norm(problem, meshes[-1], 0 * solved[-1][k], t) or 1.0
        gaps = [_norm(problem, mesh, states[k], t) / size for mesh, states in zip(meshes, solved, strict=True)]
        change = _norm(problem, meshes[-2], solved[-2][k] - solved[-1][k][shared], None) / size
        r = meshes[0].points[:, 0]
        difference = solved[0][k] - problem.solution.exact(TEMPERATURE, cartesian(r), t).value
        yield ModelError(t, gaps, max(change, abs(gaps[-1] - gaps[-2])), meshes[0], solved[0][k], difference)


def section_mesh(problem: DiscProblem, times: Sequence[float], level: int) -> Mesh:
    edges = problem.constants.edges
    thickness = [partial(_along_radius, region.thickness) for region in problem.statement.regions]
    layer = min(problem.resolution.layers(t)["outer"] for t in times)
    # Steps and kinks in the face are singular, so cells shrink towards them as they do towards the rim.
    finest = [min(float(piece(np.array(edge))) for piece in thickness[k : k + 2]) / 4 for k, edge in enumerate(edges)]
    finest = [max(size, 1e-4 * edges[-1]) for size in finest[:-1]] + [min(layer, edges[-1] / 10)]

    def size(r: Array) -> Array:
        graded = [least + 0.6 * np.abs(r - edge) for least, edge in zip(finest, edges, strict=True)]
        return np.asarray(np.min(graded, axis=0))

    return families.half_section(ELEMENTS["Q4"], edges, thickness, size, level)


def _along_radius(term: Term, r: Array) -> Array:
    return term(r=r) + 0 * r


def _norm(problem: DiscProblem, mesh: Mesh, nodal: Array, less_exact_at: float | None) -> float:
    total = volume = 0.0
    for cells in body_cells(mesh, 11):
        r, values = cells.x[0], cells.value(nodal)
        if less_exact_at is not None:
            values = values - problem.solution.exact(TEMPERATURE, cartesian(r), less_exact_at).value
        total, volume = total + np.sum(values**2 * r * cells.dx), volume + np.sum(r * cells.dx)
    return float(np.sqrt(total / volume))
