"""Whether a mesh is fine enough for the exact solution, judged from its points alone."""

import math

import numpy as np
from scipy.spatial import KDTree

from meshes.cells import Array
from verify.judge.norms import Field
from verify.judge.rule import LARGEST_ERROR, Excuse
from verify.problems.base import Problem
from verify.problems.domain import Domain, Side, angular_span
from verify.problems.models import cartesian

_POINTS_PER_WAVE = 6  # with fewer, the error of a wave does not yet fall at the method's order
_DEEPEST_CELL = 0.75  # of a length; from there on a second-order method is within 0.45 of its order
_LONGEST_CELL = 1.5  # along a wall, in thicknesses of the heated layer; longer cells can lose order
_LONGEST_BENT = 0.3  # between points, in thicknesses of a wall that bends; the false shear fades from here on
_LOCKED = 1.0  # and beyond this its error does not fall at all
_ON_CORNER = 1e-4  # radians, which allows for coordinates that were rounded
_ON_SIDE = 1e-5  # of the body's reach, for the same reason
_ON_SIDE_OF_LAYER = 1e-3  # of a layer, if that is less, so that the second row of a graded mesh is not taken in
_FIRST_CENTRES = 1.5  # times the least depth; the centres of the next row, or of the other triangles, lie twice as deep
_MOST_POINTS = 5000  # a sample of this size gives the median distance well enough


def unresolved(problem: Problem, field: Field, t: float) -> str | None:
    """Advice, if its points are too far apart for one of the solution's lengths or for the waves round the body."""
    domain = problem.domain
    mean = field.spacing or {domain.across: field.h}
    for scale in problem.resolution.length_scales(t):
        if scale.side:
            across = _spacing(domain, field.points, scale.side, scale.length)[0]
        else:
            directions = problem.symmetry.varies if scale.everywhere else {domain.across}
            across = max(size for name, size in mean.items() if name in directions)
        if across > _DEEPEST_CELL * scale.length:
            feature = f"{scale.feature}, about {scale.length:.2g} deep,"
            advice = f"{feature} is not resolved yet, so add levels or grade the meshes"
            return f"{advice} or choose a later time" if scale.is_boundary_layer and math.isfinite(t) else advice
    if missed := _missed_corners(problem, field):
        corner = f"the load's corner at φ = {math.degrees(missed[0]):.6g}°"
        return f"no point lies on {corner}, which can cost an order, so put a mesh line there"
    if waves := problem.symmetry.waves:
        along = _spacing(domain, field.points, domain.walls["outer"], domain.thickness)[1]
        if waves * along * _POINTS_PER_WAVE > 2 * np.pi * domain.outer:
            return f"the {waves} waves round the body are not resolved yet, so add levels"
    return None


def _missed_corners(problem: Problem, field: Field) -> list[float]:
    """Quadrature across a corner has an error of its own, which falls erratically."""
    if not (corners := problem.resolution.corners):
        return []
    row = _first_row(problem.domain, field.points, problem.domain.walls["outer"], problem.domain.thickness)[1]
    gaps = KDTree((row[:2] / np.hypot(*row[:2])).T).query(cartesian(1.0, np.array(corners))[:2].T)[0]
    start, width = angular_span(field.points)
    missed = (angle for angle, gap in zip(corners, gaps, strict=True) if gap > _ON_CORNER)
    return [angle for angle in missed if (angle - start) % (2 * np.pi) < width]


def stretched(problem: Problem, points: Array, t: float) -> str | None:
    """Advice, if these points are so far apart along a wall that the cells between them can lose order."""
    for wall, layer in problem.resolution.layers(t).items():
        thickness = min(layer, problem.domain.thickness)
        if _spacing(problem.domain, points, problem.domain.walls[wall], layer)[1] > _LONGEST_CELL * thickness:
            fault = f"cells much longer than the heated layer is thick ({thickness:.2g}) can lower the order"
            return f"{fault}, so add a finer level, or use more cells along the wall or rectangular ones"
    return None


def locking(problem: Problem, points: Array, relative_error: float) -> Excuse | None:
    """The excuse for a stress, if the cells of a wall that bends are so long that they resist it by a false shear."""
    domain = problem.domain
    if not problem.resolution.bends:
        return None
    length = _spacing(domain, points, domain.walls["outer"], domain.thickness)[1] / domain.thickness
    if length <= _LONGEST_BENT:
        return None
    advice = f"cells this long beside the thickness of the wall ({domain.thickness:.2g}) lock when it bends"
    return Excuse(f"{advice}, so use more cells round it", length > _LOCKED and relative_error < LARGEST_ERROR)


def _nearest(points: Array) -> float:
    """The typical distance from a point to the next; zero if there is only one."""
    distinct = np.unique(points.T, axis=0)
    sample = distinct[:: max(len(distinct) // _MOST_POINTS, 1)]
    return float(np.median(KDTree(distinct).query(sample, k=2)[0][:, 1])) if len(distinct) > 1 else 0.0


def _spacing(domain: Domain, points: Array, side: Side, layer: float) -> tuple[float, float]:
    """The typical distance from the first row of points at a side to the second, and between those of the first."""
    across, row = _first_row(domain, points, side, layer)
    return across, _nearest(row[:2] if domain.shape == "cylinder" else row)


def _first_row(domain: Domain, points: Array, side: Side, layer: float) -> tuple[float, Array]:
    """The depth of the first row of cells at a side, and the points that are nearest to that side."""
    depth = side.inwards * (domain.places(points)[side.direction] - side.place)
    near = min(_ON_SIDE * domain.reach, _ON_SIDE_OF_LAYER * layer)
    if side not in domain.walls.values():
        depth = np.where(depth < -near, np.inf, depth)
    order = np.argsort(depth)
    depth = depth[order]
    count = int(np.searchsorted(depth, near, "right"))
    if count:
        return float(depth[min(count + count // 2, len(depth) - 1)]), points[:, order[:count]]
    # These are cell centres, which lie half a cell deep.
    count = int(np.searchsorted(depth, _FIRST_CENTRES * depth[0], "right"))
    return float(2 * depth[0]), points[:, order[:count]]
