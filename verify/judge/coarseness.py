"""Whether a mesh is fine enough for the exact solution, judged from its points alone."""

import math
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from meshes.cells import Array
from verify.judge.norms import Field
from verify.problems.base import Problem
from verify.problems.domain import Domain, Side, angular_span
from verify.problems.models import cartesian

_POINTS_PER_WAVE = 6
_DEEPEST_CELL = 0.75  # of a length; from there on a second-order method is within 0.45 of its order


def unresolved(problem: Problem[Any], field: Field, t: float) -> str | None:
    """Advice, if its points are too far apart for one of the solution's lengths or for the waves round the body."""
    domain, mean = problem.domain, field.spacing or {problem.domain.across: field.h}
    for scale in problem.resolution.length_scales(t):
        if scale.side:
            across = _spacing(domain, field.points, scale.side, scale.length)[0]
        else:
            directions = problem.symmetry.varies if scale.everywhere else {domain.across}
            across = max(size for name, size in mean.items() if name in directions)
        if across > _DEEPEST_CELL * scale.length:
            later = " or choose a later time" * (math.isfinite(t) and scale.is_boundary_layer)
            feature = f"{scale.feature}, about {scale.length:.2g} deep,"
            return f"{feature} is not resolved yet, so add levels or grade the meshes{later}"
    if missed := _missed_corners(problem, field):
        corner = f"the load's corner at φ = {math.degrees(missed[0]):.6g}°"
        return f"no point lies on {corner}, which can cost an order, so put a mesh line there"
    along = (
        _spacing(domain, field.points, domain.walls["outer"], domain.thickness)[1] if problem.symmetry.waves else 0.0
    )
    if problem.symmetry.waves * along * _POINTS_PER_WAVE > 2 * np.pi * domain.outer:
        return f"the {problem.symmetry.waves} waves round the body are not resolved yet, so add levels"
    return None


def _missed_corners(problem: Problem[Any], field: Field) -> list[float]:
    """Quadrature across a corner has an error of its own, which falls erratically."""
    if not problem.resolution.corners:
        return []
    row = _first_row(problem.domain, field.points, problem.domain.walls["outer"], problem.domain.thickness)[1]
    gaps = KDTree((row[:2] / np.hypot(*row[:2])).T).query(cartesian(1.0, np.array(problem.resolution.corners))[:2].T)[0]
    start, width = angular_span(field.points)
    return [
        angle
        for angle, gap in zip(problem.resolution.corners, gaps, strict=True)
        if gap > 1e-4 and (angle - start) % (2 * np.pi) < width
    ]


def stretched(problem: Problem[Any], points: Array, t: float) -> str | None:
    """Advice, if these points are so far apart along a wall that the cells between them can lose order."""
    for wall, layer in problem.resolution.layers(t).items():
        thickness = min(layer, problem.domain.thickness)
        if _spacing(problem.domain, points, problem.domain.walls[wall], layer)[1] > 1.5 * thickness:
            return (
                f"cells much longer than the heated layer is thick ({thickness:.2g}) can lower the order, "
                "so add a finer level, or use more cells along the wall or rectangular ones"
            )
    return None


def _nearest(points: Array) -> float:
    """The typical distance from a point to the next; zero if there is only one."""
    distinct = np.unique(points.T, axis=0)
    sample = distinct[:: max(len(distinct) // 5000, 1)]
    return float(np.median(KDTree(distinct).query(sample, k=2)[0][:, 1])) if len(distinct) > 1 else 0.0


def _spacing(domain: Domain, points: Array, side: Side, layer: float) -> tuple[float, float]:
    """The typical distance from the first row of points at a side to the second, and between those of the first."""
    across, row = _first_row(domain, points, side, layer)
    return across, _nearest(row[:2] if domain.shape == "cylinder" else row)


def _first_row(domain: Domain, points: Array, side: Side, layer: float) -> tuple[float, Array]:
    depth, near = (
        side.inwards * (domain.places(points)[side.direction] - side.place),
        1e-5 * min(domain.reach, 100 * layer),
    )
    if side not in domain.walls.values():
        depth = np.where(depth < -near, np.inf, depth)
    order = np.argsort(depth)
    depth = depth[order]
    count = int(np.searchsorted(depth, near, "right"))
    across = depth[min(count + count // 2, len(depth) - 1)]
    if not count:
        # Cell centres, which lie half a cell deep.
        across, count = 2 * depth[0], max(int(np.searchsorted(depth, 1.5 * depth[0], "right")), 1)
    return float(across), points[:, order[:count]]
