"""The error of a computed field, whichever solver it came from."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from fem.cells import Cells, body_cells
from meshes import Mesh
from meshes.cells import Array, Indices
from verify.judge.spacing import box_share
from verify.problems.models import PLANE, Model
from verify.problems.solution import Exact

_MOST_KEPT = 100_000  # nodes; beyond this the geometry is made anew, so that memory stays flat


class Truth(Protocol):
    def __call__(self, points: Array, regions: Indices | None = None) -> Exact:
        """With `regions`, the points have a row for each cell, and those are the cells' regions."""


@dataclass(frozen=True)
class Traits:
    """What a file shows of the method that wrote it. None is "it does not say"."""

    nodal: bool | None = None
    straight_sides: bool | None = None  # whether further nodes of the cells on a round wall lie on its chords
    hanging_nodes: bool = False
    has_cells: bool = False


class Function(NamedTuple):
    mesh: Mesh
    values: Array
    model: Model


@dataclass(frozen=True, eq=False)
class Field:
    """One solver's values, above the problem's datum, on one mesh at one time."""

    points: Array  # [xyz, point], in the body's frame
    values: Array
    h: float
    noise: float = 0.0  # the root-mean-square error that round-off or the digits of a file could cause
    mesh: Mesh | None = None
    """The mesh, if the values are those of a finite-element function, which has integral norms as well."""
    within: Callable[[Cells], Array] | None = None
    """The values inside cells, if they are not interpolated from the nodes."""
    source: str | None = None
    time_step: float | None = None
    value_noise: float | None = None  # the same as `noise`, less what the rounding of coordinates adds to that
    corners: Array | None = None  # those of the cells, if a file has its values in cells
    model: Model = PLANE  # the model says what the coordinates of the mesh are
    spacing: Mapping[str, float] | None = None
    """The size of a cell in each direction, unless the meshes are known to be refined alike in all."""
    traits: Traits = Traits()
    function: Function | None = None
    """Another solver's finite elements, whose integral norms are reported and do not decide."""


@dataclass(frozen=True)
class Measurement:
    """Norms by name: of the error, of the exact field, and of the error that says nothing about the method."""

    errors: dict[str, float]
    sizes: dict[str, float]
    floors: dict[str, float]
    worst: int  # the point with the largest error


def measure(field: Field, truth: Truth) -> Measurement:
    """L2 is the root mean square over the mesh, and H1 the same of the gradient."""
    exact = truth(field.points)
    difference = field.values - exact.value
    errors = {"rms": rms(difference), "max": float(np.abs(difference).max())}
    yardstick = exact.value if exact.yardstick is None else exact.yardstick
    sizes = {"rms": rms(yardstick), "max": float(np.abs(yardstick).max())}
    floor = field.noise + rms(exact.error)
    whole = replace(field, **field.function._asdict()) if field.function else field
    if whole.mesh is not None:
        for norm, (error, size) in _integral_norms(whole, whole.mesh, truth).items():
            errors[norm], sizes[norm] = error, size
    return Measurement(errors, sizes, dict.fromkeys(errors, floor), int(np.abs(difference).argmax()))


def _error_cells(mesh: Mesh) -> Iterator[Cells]:
    """The rule of the assembly samples an error just where it is smallest, so this one is finer."""
    return body_cells(mesh, 2 * mesh.order + 3)


@lru_cache(maxsize=1)
def _kept_cells(mesh: Mesh) -> list[Cells]:
    """Every field and time on one mesh has the same geometry."""
    return list(_error_cells(mesh))


def _integral_norms(field: Field, mesh: Mesh, truth: Truth) -> dict[str, tuple[float, float]]:
    squares: dict[str, Array] = {}
    area = 0.0
    for cells in _kept_cells(mesh) if len(mesh.points) <= _MOST_KEPT else _error_cells(mesh):
        exact = truth(field.model.in_body(cells.x), cells.block.regions)
        computed = field.within(cells) if field.within else cells.value(field.values)
        pairs = {"L2": (computed - exact.value, exact.value if exact.yardstick is None else exact.yardstick)}
        if exact.gradient is not None and field.within is None:
            gradient = exact.gradient[list(field.model.axes)]
            pairs["H1"] = cells.gradient(field.values) - gradient, gradient
        for norm, pair in pairs.items():
            squares[norm] = squares.get(norm, 0) + np.array([np.sum(part**2 * cells.dx) for part in pair])
        area += cells.dx.sum()
    return {norm: (float(np.sqrt(sums[0] / area)), float(np.sqrt(sums[1] / area))) for norm, sums in squares.items()}


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def cell_size(mesh: Mesh) -> float:
    """The side of a square or cube of the mean size, counting two triangles or six tetrahedra as one cell."""
    size = sum(cells.dx.sum() for cells in body_cells(mesh, 2))
    boxes = sum(len(block.nodes) * box_share(mesh.dimension, block.cell.corners) for block in mesh.blocks)
    return float((size / boxes) ** (1 / mesh.dimension))
