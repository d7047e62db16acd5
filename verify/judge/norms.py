"""The error of a computed field, whichever solver it came from."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem.cells import Cells, body_cells
from meshes import Mesh
from meshes.cells import Array
from verify.problems.base import Exact

Truth = Callable[[Array, Array], Exact]


@dataclass(frozen=True, eq=False)
class Field:
    """One solver's values, above the problem's datum, on one mesh at one time."""

    points: Array
    values: Array
    h: float
    noise: float = 0.0
    """The root-mean-square error that round-off or the digits of a file could cause."""
    mesh: Mesh | None = None
    """If the values are those of a finite-element function, which has integral norms as well."""
    within: Callable[[Cells], Array] | None = None
    """Its values inside cells, if they are not interpolated from the nodes."""
    source: str | None = None
    time_step: float | None = None


@dataclass(frozen=True)
class Measurement:
    """Norms by name: of the error, of the exact field, and of the error that says nothing about the method."""

    errors: dict[str, float]
    sizes: dict[str, float]
    floors: dict[str, float]


def measure(field: Field, truth: Truth) -> Measurement:
    """L2 is the root mean square over the area of the mesh, and H1 the same of the gradient."""
    exact = truth(*field.points.T)
    difference = field.values - exact.value
    errors = {"rms": rms(difference), "max": float(np.abs(difference).max())}
    yardstick = exact.value if exact.yardstick is None else exact.yardstick
    sizes = {"rms": rms(yardstick), "max": float(np.abs(yardstick).max())}
    floor = field.noise + rms(exact.error)
    if field.mesh is not None:
        for norm, (error, size) in _integral_norms(field, field.mesh, truth).items():
            errors[norm], sizes[norm] = error, size
    return Measurement(errors, sizes, dict.fromkeys(errors, floor))


def _integral_norms(field: Field, mesh: Mesh, truth: Truth) -> dict[str, tuple[float, float]]:
    squares: dict[str, Array] = {}
    area = 0.0
    # The rule of the assembly samples an error just where it is smallest, so this one is finer.
    for cells in body_cells(mesh, 2 * mesh.order + 3):
        exact = truth(*cells.x)
        computed = field.within(cells) if field.within else cells.value(field.values)
        pairs = {"L2": (computed - exact.value, exact.value if exact.yardstick is None else exact.yardstick)}
        if exact.gradient is not None and field.within is None:
            pairs["H1"] = cells.gradient(field.values) - exact.gradient, exact.gradient
        for norm, pair in pairs.items():
            squares[norm] = squares.get(norm, 0) + np.array([np.sum(part**2 * cells.dx) for part in pair])
        area += cells.dx.sum()
    return {norm: (float(np.sqrt(sums[0] / area)), float(np.sqrt(sums[1] / area))) for norm, sums in squares.items()}


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def cell_size(mesh: Mesh) -> float:
    """The square root of the mean area of a cell, counting two triangles as one cell."""
    area = sum(cells.dx.sum() for cells in body_cells(mesh, 2))
    return float(np.sqrt(area / sum(len(block.nodes) * (block.cell.corners - 2) / 2 for block in mesh.blocks)))
