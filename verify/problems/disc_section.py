"""How far the thin-disc equation is from conduction in the disc's real (r, z) section."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import KDTree

import fem
from fem.cells import body_cells
from meshes import Mesh, families
from meshes.cells import ELEMENTS, Array
from verify.exhibits import Cell, FieldMap, Panel, Section, rounded, table
from verify.problems.base import TEMPERATURE, Extras
from verify.result import Finding, when

if TYPE_CHECKING:
    from verify.problems.disc import DiscProblem

_TITLE = "The thin-disc equation against the real section"
_LEVELS = 3


def model_error(problem: "DiscProblem", case: str, times: Sequence[float]) -> Extras:
    if not times:
        return Extras()
    model = replace(problem.model(), weight=lambda r, _: r)
    try:
        meshes = [section_mesh(problem, times, level) for level in range(_LEVELS)]
        solved = [[solution.temperature for solution in fem.solve(model, mesh, times)] for mesh in meshes]
    except fem.SolverError as error:
        return Extras([Section(title=_TITLE, paragraphs=(f"The section could not be solved: {error}.",))])
    # The levels are nested, so the finest has a node at each node of the one before.
    shared = KDTree(meshes[-1].points).query(meshes[-2].points)[1]
    rows: list[list[Cell]] = []
    findings = []
    for k, t in enumerate(times):
        size = _norm(problem, meshes[-1], 0 * solved[-1][k], t) or 1.0
        gaps = [_norm(problem, mesh, states[k], t) / size for mesh, states in zip(meshes, solved, strict=True)]
        change = _norm(problem, meshes[-2], solved[-2][k] - solved[-1][k][shared], None) / size
        change = max(change, abs(gaps[-1] - gaps[-2]))
        separated = change < gaps[-1] / 3
        rows.append([when(t), *gaps, change, "yes" if separated else "no"])
        verb = "is" if separated else "is at most"
        value = gaps[-1] if separated else gaps[-1] + change
        text = f"At {when(t)} the thin-disc equation {verb} {100 * value:.2g} % of the rise away from the real section."
        findings.append(Finding(case=case, name="model_error", time=t, value=gaps[-1], uncertainty=change, text=text))
    columns: list[str | tuple[str, str]] = [
        "Time",
        *((f"Level {level}", ".3e") for level in range(_LEVELS)),
        ("Mesh error", ".1e"),
        "Separated",
    ]
    explanation = (
        "An axisymmetric Q4 model of the real profile converges to a different field, and the gap is the error of the "
        "thin-disc equation, not of any mesh. The table gives its root mean square over the volume, relative to that "
        "of the rise. The mesh error is estimated by the change between the two finest levels, of the nodal values or "
        "of the gap, whichever is larger. The two are separated if it is under a third of the gap."
    )
    section = Section(
        title=_TITLE,
        paragraphs=(explanation,),
        panels=(_maps(problem, meshes[0], solved[0][len(times) // 2], times[len(times) // 2]),),
        tables=(table("Distance from the thin-disc solution", columns, rows),),
    )
    return Extras([section], findings)


def section_mesh(problem: "DiscProblem", times: Sequence[float], level: int) -> Mesh:
    edges, thickness = problem.constants.edges, problem.thickness()
    layer = min(problem.layers(t)["outer"] for t in times)
    # Steps and kinks in the face are singular, so cells shrink towards them as they do towards the rim.
    finest = [min(float(piece(np.array(edge))) for piece in thickness[k : k + 2]) / 4 for k, edge in enumerate(edges)]
    finest = [max(size, 1e-4 * edges[-1]) for size in finest[:-1]] + [min(layer, edges[-1] / 10)]

    def size(r: Array) -> Array:
        return np.asarray(
            np.min([least + 0.6 * np.abs(r - edge) for least, edge in zip(finest, edges, strict=True)], axis=0)
        )

    return families.half_section(ELEMENTS["Q4"], edges, thickness, size, level)


def _norm(problem: "DiscProblem", mesh: Mesh, nodal: Array, less_exact_at: float | None) -> float:
    total = volume = 0.0
    for cells in body_cells(mesh, 11):
        r, values = cells.x[0], cells.value(nodal)
        if less_exact_at is not None:
            values = values - problem.exact(TEMPERATURE, r, 0 * r, less_exact_at).value
        total, volume = total + np.sum(values**2 * r * cells.dx), volume + np.sum(r * cells.dx)
    return float(np.sqrt(total / volume))


def _maps(problem: "DiscProblem", mesh: Mesh, nodal: Array, t: float) -> Panel:
    r, z = mesh.points.T
    gap = nodal - problem.exact(TEMPERATURE, r, 0 * r, t).value
    temperature = FieldMap(
        title="Temperature in the section",
        x_label="r",
        y_label="z",
        x=rounded(r),
        y=rounded(z),
        values=rounded(nodal + problem.datum()),
        triangles=mesh.triangles.tolist(),
        to_scale=False,
    )
    changes = {"title": "Section − thin disc", "values": rounded(gap, 3), "signed": True}
    caption = f"The upper half of the section at {when(t)}, with z stretched."
    return Panel(caption=caption, figures=(temperature, temperature.model_copy(update=changes)))
