"""The finite-element function in a file, where it has one, for the norms L2 and H1."""

import numpy as np

from fem import SolverError
from meshes import Mesh
from meshes.cells import CELLS, Array
from meshes.formats.contents import Samples
from meshes.mesh import CellBlock
from verify.judge.norms import Function, cell_size
from verify.sources.placement.fit import PlacedPoints
from verify.sources.placement.flat import in_model

MOST_NODES = 200_000  # beyond this, integrating would take far longer than the check itself


def function_in(samples: Samples, values: Array, fit: PlacedPoints, degree: int) -> Function | None:
    """None unless the values are at the nodes of Lagrange cells of that degree."""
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
