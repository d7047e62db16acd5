"""Lagrange cells, numbered as meshio numbers them: corners, then each edge in turn, then faces and the interior."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Shape = Literal["vertex", "line", "triangle", "quad", "tetra", "hexahedron"]

_SQUARE: list[tuple[int, ...]] = [(0, 0), (1, 0), (1, 1), (0, 1)]
_CORNERS: dict[str, list[tuple[int, ...]]] = {
    "vertex": [()],
    "line": [(0,), (1,)],
    "triangle": [(0, 0), (1, 0), (0, 1)],
    "quad": _SQUARE,
    "tetra": [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)],
    "hexahedron": [(*corner, z) for z in (0, 1) for corner in _SQUARE],
}
# The corners of each side, facing outwards, in the order in which Abaqus numbers the sides.
_FACETS: dict[str, tuple[Shape, str]] = {
    "line": ("vertex", "0 1"),
    "triangle": ("line", "01 12 20"),
    "quad": ("line", "01 12 23 30"),
    "tetra": ("triangle", "021 013 123 203"),
    "hexahedron": ("quad", "0321 4567 0154 1265 2376 3047"),
}
# The corners between which each further node of a solid of second order lies.
_MIDDLES = {
    "tetra": "01 12 20 03 13 23",
    "hexahedron": "01 12 23 30 45 56 67 74 04 15 26 37 07 16 05 27 02 46 06",
}


@dataclass(frozen=True)
class CellType:
    """A Lagrange cell: a "line", "triangle", "quad", "tetra" or "hexahedron" of some order.

    >>> CellType("quad", 2).element
    'Q2'
    """

    shape: Shape
    order: int
    serendipity: bool = False  # with no node inside a face or the cell: 8 nodes in the plane and 20 in a solid

    @property
    def dimension(self) -> int:
        return len(_CORNERS[self.shape][0])

    @property
    def corners(self) -> int:
        return len(_CORNERS[self.shape])

    @property
    def is_simplex(self) -> bool:
        return self.corners == self.dimension + 1

    @property
    def name(self) -> str:
        """meshio's name for it."""
        return self.shape if len(self.lattice) == self.corners else f"{self.shape}{len(self.lattice)}"

    @property
    def element(self) -> str:
        """The usual name of the finite element, such as P2."""
        return f"{'S' if self.serendipity else 'P' if self.is_simplex else 'Q'}{self.order}"

    @cached_property
    def lattice(self) -> Indices:
        """The nodes on the reference cell, in units of 1/order."""
        nodes = _lattice(self.shape, self.order)
        return nodes[(nodes == 1).sum(axis=1) < 2] if self.serendipity else nodes

    @property
    def facet(self) -> "CellType":
        """The type of its sides."""
        return CellType(_FACETS[self.shape][0], self.order, self.serendipity and self.dimension == 3)

    @cached_property
    def facets(self) -> Indices:
        """For each side, its nodes as a cell of that type numbers them."""
        corners, found = np.array(_CORNERS[self.shape]), []
        for side in _FACETS[self.shape][1].split():
            first, *others = corners[list(map(int, side))]
            axes = np.reshape([*others[:1], *others[1:][-1:]], (-1, self.dimension)) - first
            found.append(self.numbers(self.order * first + self.facet.lattice @ axes.astype(np.int64)))
        return np.array(found)

    @property
    def edges(self) -> Indices:
        """The `facets` of a plane cell."""
        return self.facets

    def numbers(self, places: Indices) -> Indices:
        """The nodes at these places of the lattice."""
        return np.asarray((places[:, None] == self.lattice).all(axis=2).argmax(axis=1))

    @cached_property
    def triangles(self) -> Indices:
        """Straight triangles between the nodes that cover the cell, for drawing."""
        if self.serendipity:
            return np.array([[0, 4, 7], [1, 5, 4], [2, 6, 5], [3, 7, 6], [4, 5, 6], [4, 6, 7]])
        number = {(i, j): k for k, (i, j) in enumerate(self.lattice.tolist())}
        candidates = [[(i, j), (i + way, j), (i, j + way)] for i, j in number for way in (1, -1)]
        return np.array([[number[node] for node in three] for three in candidates if set(three) <= number.keys()])


def _lattice(shape: Shape, order: int) -> Indices:
    corners = np.array(_CORNERS[shape], np.int64)
    if shape == "vertex" or order == 1:
        return corners
    if shape in _MIDDLES:
        if order != 2:
            raise ValueError("solid cells are of first or second order")
        middles = (corners[int(ends[0])] + corners[int(ends[1])] for ends in _MIDDLES[shape].split())
        return np.array([*2 * corners, *middles])
    if order <= 0:
        return corners[: int(order == 0)]
    steps = np.arange(1, order)[:, None]
    if shape == "line":
        return np.concatenate([order * corners, steps])
    ends = zip(corners, np.roll(corners, -1, axis=0), strict=True)
    edges = [order * start + steps * (stop - start) for start, stop in ends]
    return np.concatenate([order * corners, *edges, 1 + _lattice(shape, order - (3 if shape == "triangle" else 2))])


_HIGHEST_ORDERS: dict[Shape, int] = {"line": 4, "triangle": 4, "quad": 6, "tetra": 2, "hexahedron": 2}
_LAGRANGE = [CellType(shape, order + 1) for shape, highest in _HIGHEST_ORDERS.items() for order in range(highest)]

CELLS = {cell.name: cell for cell in [*_LAGRANGE, CellType("quad", 2, True), CellType("hexahedron", 2, True)]}


def elements(dimension: int) -> dict[str, CellType]:
    return {cell.element: cell for cell in _LAGRANGE if cell.dimension == dimension}


ELEMENTS = elements(2)  # every name occurs in the plane
