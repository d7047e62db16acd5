"""Why a correct solver might show a low order on a series of meshes. docs/verdict.md has the table."""

import math
from collections.abc import Sequence
from itertools import combinations

from meshes.cells import Array
from verify.judge.coarseness import locking, stretched, unresolved
from verify.judge.local_cells import LocalCells, is_scattered
from verify.judge.norms import Field
from verify.judge.rule import CLEAR_SHORTFALL, ErrorSequence, Excuse, order_between
from verify.problems.base import Problem
from verify.result import TEMPERATURE

_LONG_CELLS = 0.85  # the order that long or scattered cells of any kind can cost
_LONG_TRIANGLES = 1.25  # long triangles of second degree or more can cost a whole order
_SECOND_DEGREE = 3  # the order of those triangles


def excuse_for(problem: Problem, name: str, t: float, fields: Sequence[Field], values: ErrorSequence) -> Excuse | None:
    """The first excuse that applies to the errors of this field at this time, on three levels or more."""

    def exact(points: Array) -> Array:
        return problem.solution.exact(name, points, t).value

    coarser = fields[-2]
    shortfall = values.expected - (values.order() or 0)
    is_foreign = coarser.spacing is not None  # our own meshes are refined alike everywhere
    local = LocalCells(problem.domain, fields, values, exact)
    if is_foreign and (found := local.unrefined(is_transient=t < math.inf) or local.crossed_interface()):
        return found
    advice = unresolved(problem, coarser, t)
    # On a scattered mesh one order alone is too unsure, so the level before must be fine enough as well.
    if not advice and shortfall < _LONG_CELLS and is_foreign and is_scattered(problem.domain, coarser):
        advice = unresolved(problem, fields[-3], t)
    if advice:
        return Excuse(advice)
    if name != TEMPERATURE and (found := locking(problem, coarser.points, values.errors[-1] / values.size)):
        return found
    triangles = coarser.mesh is None or any(block.cell.is_simplex for block in coarser.mesh.blocks)
    excusable = _LONG_TRIANGLES if triangles and values.expected >= _SECOND_DEGREE else _LONG_CELLS
    if shortfall < excusable and (advice := stretched(problem, coarser.points, t)):
        return Excuse(advice)
    may_cancel = values.norm == "rms" and is_foreign and t < math.inf and shortfall < _LONG_CELLS
    return local.cancelling() if may_cancel else None


def corner_in_time(problem: Problem, t: float, values: ErrorSequence) -> Excuse | None:
    """The error of a step across a corner depends on where in the step that lies, so it falls only on the whole."""
    corners = [corner for corner in problem.statement.corners if 0 < corner < t < math.inf]
    pairs = combinations(zip(values.h, values.errors, strict=True), 2)
    orders = (order_between([coarse, fine], [before, after], 1) or 0 for (coarse, before), (fine, after) in pairs)
    if not corners or max(orders) < values.expected - CLEAR_SHORTFALL:
        return None
    fault = f"a time step across the load's corner at t = {corners[0]:g} makes the order erratic"
    return Excuse(f"{fault}, so end a step there or add a finer level")
