"""What any mesh or result file holds."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from string import ascii_lowercase

import numpy as np

from meshes.cells import Array, Indices

_STRAIGHT = 1e-4  # the width, over its length, that rounding may give a straight line
UPPER_TRIANGLE = [0, 3, 5, 1, 4, 2]  # our order of a symmetric tensor, from one that is listed row by row
_CORNERS = {"vertex": 1, "line": 2, "triangle": 3, "quad": 4, "tetra": 4, "pyramid": 5, "wedge": 6, "hexahedron": 8}
# Where Exodus, and for 20 nodes CalculiX's results too, keep each node of meshio's order.
_TWENTY = [*range(12), *range(16, 20), *range(12, 16)]
EXODUS_ORDER = {"hexahedron20": _TWENTY, "hexahedron27": [*_TWENTY, 23, 24, 25, 26, 21, 22, 20]}


class ContentError(ValueError):
    """What a reader finds wrong with a file, in words that follow its name."""


def node_count(cell_type: str) -> int:
    """meshio's name for a type of cell ends in the number of its nodes, unless it has only corners."""
    return _CORNERS.get(cell_type) or int(cell_type.lstrip(ascii_lowercase))


@dataclass(frozen=True)
class CellGroup:
    """Cells of one type, by meshio's name for it."""

    type: str
    nodes: Indices
    regions: Indices | None = None

    @property
    def family(self) -> str:
        return self.type.rstrip("0123456789")

    @property
    def dimension(self) -> int:
        return {"vertex": 0, "line": 1, "triangle": 2, "quad": 2, "polygon": 2}.get(self.family, 3)

    def reordered(self, orders: Mapping[str, list[int]]) -> "CellGroup":
        return CellGroup(self.type, self.nodes[:, orders[self.type]]) if self.type in orders else self

    @property
    def corners(self) -> Indices:
        return self.nodes[:, : _CORNERS.get(self.family)]


@dataclass(frozen=True)
class Samples:
    """Values [point, component] at points [point, xyz]. Six components are xx, yy, zz, xy, yz and zx."""

    points: Array
    values: Array
    nodal: bool | None  # False at cell centres, and None where the file does not say
    grids: "tuple[Contents, ...]" = ()  # the meshes that the points lie in, if the file has cells
    cells: "tuple[tuple[Contents, Indices], ...]" = ()  # the number of the cell that each value is in, mesh by mesh
    angle_unit: float | None = None  # the radians in a unit of the angle, if the points are r, an angle and z instead
    absent_from: tuple[int, ...] = ()  # the blocks of the body that have no values

    @staticmethod
    def joined(parts: "list[Samples]") -> "Samples":
        points = np.concatenate([part.points for part in parts])
        values = np.concatenate([part.values for part in parts])
        grids = tuple({id(grid): grid for part in parts for grid in part.grids}.values())
        return Samples(points, values, parts[0].nodal, grids, tuple(piece for part in parts for piece in part.cells))


@dataclass(frozen=True)
class StoredField:
    """One field at one time. Its values are read only when they are asked for."""

    name: str
    time: float | None
    components: int
    load: Callable[[], Samples]
    whole_numbers: bool = False
    nodal: bool | None = None
    files: tuple[Path, ...] = ()  # the files that hold this record alone


@dataclass
class Contents:
    points: Array = field(default_factory=lambda: np.zeros((0, 3)))
    cells: list[CellGroup] = field(default_factory=list)
    named_nodes: dict[str, Indices] = field(default_factory=dict)
    records: list[StoredField] = field(default_factory=list)
    companions: list[Path] = field(default_factory=list)  # other files that this one refers to
    notes: list[str] = field(default_factory=list)  # what was inferred in reading the file
    stamps_always: bool = False  # whether the format needs a time, so that a lone stamp of 0 may be only a placeholder

    def __post_init__(self) -> None:
        if self.points.ndim != 2 or self.points.shape[1] not in (1, 2, 3):
            raise ContentError("its points do not have one to three coordinates")
        self.points = np.pad(self.points.astype(float), ((0, 0), (0, 3 - self.points.shape[1])))
        self.cells = [replace(group, nodes=group.nodes.astype(np.int64, copy=False)) for group in self.cells]
        used = (group.nodes for group in self.cells if group.nodes.size)
        if any(nodes.min() < 0 or nodes.max() >= len(self.points) for nodes in used):
            raise ContentError("a cell refers to a node that the file does not hold")

    @cached_property
    def body(self) -> list[CellGroup]:
        """The cells of the highest dimension. Lines that bend are only the outline of a body."""
        highest = max((group.dimension for group in self.cells if group.nodes.size), default=0)
        if highest == 1 and np.isfinite(self.points).all():
            extents = np.linalg.svd(self.points - self.points.mean(axis=0), compute_uv=False)
            highest = int(extents[1] <= _STRAIGHT * extents[0])
        return [group for group in self.cells if group.dimension == highest > 0]

    @property
    def _grids(self) -> "tuple[Contents, ...]":
        return (self,) if self.body else ()

    def groups_of(self, cells: Indices) -> Iterator[tuple[Indices, CellGroup]]:
        """These numbered cells, one group at a time, each with its positions among them."""
        start = 0
        for group in self.cells:
            if (mine := np.flatnonzero((cells >= start) & (cells < start + len(group.nodes)))).size:
                yield mine, CellGroup(group.type, group.nodes[cells[mine] - start])
            start += len(group.nodes)

    def at_nodes(self, values: Array, nodes: Indices | None = None) -> Samples:
        """Values at all nodes or at some, less those that no cell uses: solvers leave anything there."""
        nodes = np.arange(len(self.points)) if nodes is None else nodes
        used = np.full(len(self.points), not self.body)
        for group in self.body:
            used[group.nodes] = True
        return Samples(self.points[nodes[used[nodes]]], _rows(values, len(nodes))[used[nodes]], True, self._grids)

    def at_centres(self, values: Array, cells: Indices | None = None) -> Samples:
        """Values of cells, in the order of `self.cells`, each at the mean of its corners."""
        if not self.body:
            raise ContentError("it has cell values but no cells that fill a body")
        centres = np.concatenate([self.points[group.corners].mean(axis=1) for group in self.cells])
        dimensions = np.concatenate([np.full(len(group.nodes), group.dimension) for group in self.cells])
        cells = np.arange(len(centres)) if cells is None else cells
        inside = dimensions[cells] == dimensions.max()
        kept = cells[inside]
        return Samples(centres[kept], _rows(values, len(cells))[inside], False, self._grids, ((self, kept),))

    def add(self, name: str, time: float | None, values: Array, *, nodal: bool, where: Indices | None = None) -> None:
        load = partial(self.at_nodes if nodal else self.at_centres, values, where)
        components = math.prod(values.shape[1:])
        self.records.append(StoredField(name, time, components, load, values.dtype.kind in "iu", nodal))


def _rows(values: Array, count: int) -> Array:
    if len(values) != count:
        raise ContentError(f"a field has {len(values)} values for {count} points or cells")
    return values.reshape(count, -1).astype(float)


def joined(pieces: Sequence[Contents]) -> Contents:
    """The pieces of one body, less any that only bound it. A field that some lack says so when it is loaded."""
    highest = max((group.dimension for piece in pieces for group in piece.body), default=0)
    pieces = [p for p in pieces if len(p.points) and max((group.dimension for group in p.body), default=0) == highest]
    if len(pieces) <= 1:
        return pieces[0] if pieces else Contents()
    offsets = np.cumsum([0, *(len(piece.points) for piece in pieces)])
    cells = [CellGroup(g.type, g.nodes + offset) for p, offset in zip(pieces, offsets, strict=False) for g in p.cells]
    alike: dict[tuple[str, float | None, bool | None], list[StoredField]] = {}
    for record in (record for piece in pieces for record in piece.records):
        alike.setdefault((record.name, record.time, record.nodal), []).append(record)

    def load(records: list[StoredField]) -> Samples:
        if len(records) < len(pieces):
            raise ContentError(f"its field {records[0].name} is on only {len(records)} of its {len(pieces)} blocks")
        return Samples.joined([record.load() for record in records])

    records = [
        replace(group[0], load=partial(load, group), files=tuple(f for r in group for f in r.files))
        for group in alike.values()
    ]
    companions = [path for piece in pieces for path in piece.companions]
    return Contents(np.concatenate([piece.points for piece in pieces]), cells, records=records, companions=companions)


def in_time(times: Sequence[float], step: Callable[[int], Contents]) -> Contents:
    """Steps that are stored apart. Only the last is read at once, for the names of the fields."""
    if not times:
        raise ContentError("it lists no data sets")
    last = step(len(times) - 1)
    series = Contents(last.points, last.cells, companions=list(last.companions))

    def load(wanted: StoredField, number: int) -> Samples:
        found = last if number == len(times) - 1 else step(number)
        series.companions += found.companions
        for record in found.records:
            if (record.name, record.nodal) == (wanted.name, wanted.nodal):
                return record.load()
        raise ContentError(f"its step at t = {times[number]:g} has no field {wanted.name}")

    series.records = [replace(r, time=t, load=partial(load, r, k)) for k, t in enumerate(times) for r in last.records]
    return series
