"""The shell's heating schedule, and the proof that an ordinary convective model follows it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.polynomial import Chebyshev

import fem
from analytic import Estimate
from fem.cells import body_cells
from fem.model import Varying, convection
from meshes import Mesh, annulus
from meshes.cells import ELEMENTS, Array
from verify.problems.kinds.shell import ShellProblem
from verify.problems.models import PLANE
from verify.result import TEMPERATURE, Verdict
from verify.sources.solver.model import conduction

WALLS = ("inner", "outer")
_CHECKPOINTS = 10
TOLERANCE = 1e-4  # of the largest stress, on the finest of three meshes


@dataclass(frozen=True)
class Loop:
    times: Array
    stress: Array
    limit: Array
    misses: list[tuple[int, int, float]]  # for each level, its nodes and the largest relative distance from the limits
    verdict: Verdict


def schedule(problem: ShellProblem, first: float, last: float) -> dict[str, Array]:
    shell, t = problem.constants, first + (last - first) * np.linspace(0, 1, 60) ** 2
    return {
        "t": t,
        "inner fluid": shell.inner_fluid_temperature(t).value,
        "outer fluid": shell.outer_fluid_temperature(t).value,
        "inner wall": shell.temperature(shell.inner_radius, 0, t),
        "outer wall": shell.temperature(shell.outer_radius, 0, t),
        "mean": shell.mean_temperature(t),
    }


def closed_loop(problem: ShellProblem, first: float, last: float) -> Loop:
    """From the exact state at `first`, heat the shell through its two films and watch the wall stresses."""
    shell, times = problem.constants, np.geomspace(first, last, _CHECKPOINTS + 1)
    films = shell.inner_film_coefficient, shell.outer_film_coefficient
    schedules = shell.inner_fluid_temperature, shell.outer_fluid_temperature
    fluids = (_interpolated(fluid, times, problem.solution.datum()) for fluid in schedules)
    model = replace(
        conduction(problem, PLANE),
        boundaries={wall: convection(film, fluid) for wall, film, fluid in zip(WALLS, films, fluids, strict=True)},
        initial_temperature=lambda points: problem.solution.exact(TEMPERATURE, PLANE.in_body(points), first).value,
    )
    layer, domain = problem.resolution.layers(first)["outer"], problem.domain

    def size(r: Array) -> Array:
        depth = np.minimum(r - domain.inner, domain.outer - r)
        return np.asarray(np.min([(layer + depth) / 2, r / 4, 0 * r + domain.thickness / 4], axis=0))

    rows = []
    for level in range(3):
        mesh = annulus(ELEMENTS["Q3"], shell.radii, size, 1, level, (0, 0.02))
        states = [solution.temperature for solution in fem.solve(model, mesh, (times[1:] - first).tolist())]
        stress, limit = np.array([_wall_stresses(problem, mesh, state) for state in states]).transpose(1, 2, 0)
        rows.append((level, len(mesh.points), float(np.abs(stress - limit).max() / (np.abs(limit).max() or 1))))
    miss = rows[-1][-1]
    verdict: Verdict = "pass" if miss <= TOLERANCE else "inconclusive" if miss < rows[-2][-1] / 2 else "fail"
    return Loop(times, stress, limit, rows, verdict)


def _interpolated(fluid: Callable[[Array], Estimate], times: Array, datum: float) -> Varying:
    """The fluid's rise since `times[0]`, as polynomials in ln t, which are far cheaper than the inversion."""
    logs = np.log(times)
    pieces = [Chebyshev.interpolate(lambda u: fluid(np.exp(u)).value - datum, 24, ends) for ends in pairwise(logs)]

    def rise(points: Array, t: float) -> Array:
        u = math.log(t + times[0])
        return np.asarray(pieces[int(np.searchsorted(logs[1:-1], u))](u))

    return Varying(rise)


def _wall_stresses(problem: ShellProblem, mesh: Mesh, rise: Array) -> Array:
    """The stress and its limit, at each wall."""
    shell = problem.constants
    sums = np.sum([[np.sum(cells.value(rise) * cells.dx), cells.dx.sum()] for cells in body_cells(mesh, 8)], axis=0)
    walls = np.array([rise[mesh.boundaries[wall]].mean() for wall in WALLS])
    base, slope = np.transpose([shell.inner_stress, shell.outer_stress])
    stress = shell.thermal_modulus * (sums[0] / sums[1] - walls)
    return np.array([stress, base + slope * (walls + problem.solution.datum())])
