"""What a file shows of the method that wrote it: its finite-element function, and traits that may cost an order."""

import numpy as np
from scipy.spatial import KDTree

from fem import SolverError
from meshes.cells import CELLS, Array, Indices
from meshes.formats.contents import Samples
from meshes.mesh import CellBlock, Mesh
from meshes.quality import non_orthogonality, skew_in_words
from verify.judge.norms import Function, Traits, cell_size
from verify.problems.domain import ANGLES
from verify.sources.placement.fit import PlacedPoints, chords
from verify.sources.placement.flat import in_model

_MOST_CELLS = 20_000


def function_in(samples: Samples, values: Array, fit: PlacedPoints, degree: int) -> Function | None:
    """The function for the norms L2 and H1, if the values are at the nodes of Lagrange cells of that degree."""
    if not samples.nodal or len(samples.grids) != 1:
        return None
    (grid,) = samples.grids
    if not all(group.type in CELLS and CELLS[group.type].order == degree for group in grid.body):
        return None
    blocks = tuple(CellBlock(CELLS[one.type], one.nodes, np.zeros(len(one.nodes), np.int64)) for one in grid.body)
    mesh = Mesh(grid.points, blocks).renumbered(np.arange(len(grid.points)))
    if not np.array_equal(mesh.points, samples.points):
        return None
    try:
        model = fit.domain.model_for(fit.directions)
        cell_size(mesh := in_model(mesh, fit, model))
    except (ValueError, SolverError):  # such as a wedge, cells that straddle an interface, or tangled ones
        return None
    return Function(mesh, values, model)


def traits(samples: Samples, fit: PlacedPoints, corners: Array | None, cells: list[Indices]) -> Traits:
    radii = fit.domain.coordinates(fit.frame.in_body(samples.points.T))[0]
    on_wall = np.abs(radii - fit.domain.outer).min() <= fit.domain.slack
    nodal = samples.nodal if samples.nodal is not None or samples.angle_unit else bool(on_wall)
    curved = any(group.nodes.shape[1] > group.corners.shape[1] for grid in samples.grids for group in grid.body)
    straight = None
    if chords(fit.domain, fit.points, fit.tolerance)[0]:
        straight = True
    elif curved or not ANGLES.keys() & fit.directions:
        straight = False
    return Traits(nodal, straight, corners is not None and any(_hang(corners.T, some) for some in cells), bool(cells))


def skew_of(samples: Samples) -> str | None:
    """A warning, if the values are in cells whose faces are not orthogonal."""
    if samples.nodal or len(samples.grids) != 1:
        return None
    (grid,) = samples.grids
    if len(grid.body) != 1 or (group := grid.body[0]).family not in CELLS:
        return None
    cell, offsets = CELLS[group.family], grid.points - grid.points.mean(axis=0)
    within_model = offsets @ np.linalg.svd(offsets, full_matrices=False).Vh[: cell.dimension].T
    block = CellBlock(cell, group.corners, np.zeros(len(group.corners), np.int64))
    return skew_in_words(non_orthogonality(Mesh(within_model, (block,))))


def _hang(points: Array, cells: Indices) -> bool:
    """Whether a corner of some cell lies in the middle of another's edge."""
    corners = points[cells[np.random.default_rng(0).permutation(len(cells))[:_MOST_CELLS], :4]]
    following = np.roll(corners, 1, axis=1)
    lengths = np.linalg.norm(corners - following, axis=2)
    near = np.minimum(0.05 * lengths, 0.2 * lengths.min(axis=1, keepdims=True))
    return bool((KDTree(points).query((corners + following) / 2)[0] < near).any())
