"""Lagrange cells of any order, numbered as Gmsh numbers them: corners, then each edge in turn, then the interior."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Shape = Literal["line", "triangle", "quad"]

_CORNERS: dict[str, list[tuple[int, ...]]] = {
    "line": [(0,), (1,)],
    "triangle": [(0, 0), (1, 0), (0, 1)],
    "quad": [(0, 0), (1, 0), (1, 1), (0, 1)],
}


@dataclass(frozen=True)
class CellType:
    shape: Shape
    order: int
    serendipity: bool = False  # the eight-node quadrilateral, which has no centre node

    @property
    def corners(self) -> int:
        return len(_CORNERS[self.shape])

    @property
    def name(self) -> str:
        """meshio's name for it."""
        return self.shape if self.order == 1 else f"{self.shape}{len(self.lattice)}"

    @property
    def element(self) -> str:
        """The usual name of the finite element, such as P2."""
        return f"{'S' if self.serendipity else 'Q' if self.shape == 'quad' else 'P'}{self.order}"

    @cached_property
    def lattice(self) -> Indices:
        """The nodes on the reference cell, in units of 1/order."""
        nodes = _lattice(self.shape, self.order)
        return nodes[:-1] if self.serendipity else nodes

    @cached_property
    def edges(self) -> Indices:
        """For each edge, its two ends and then the nodes between them."""
        count, between = self.corners, self.order - 1
        return np.array(
            [[k, (k + 1) % count, *range(count + k * between, count + (k + 1) * between)] for k in range(count)]
        )

    @cached_property
    def triangles(self) -> Indices:
        """Straight triangles between the nodes that cover the cell, for drawing."""
        if self.serendipity:
            return np.array([[0, 4, 7], [1, 5, 4], [2, 6, 5], [3, 7, 6], [4, 5, 6], [4, 6, 7]])
        number = {(i, j): k for k, (i, j) in enumerate(self.lattice.tolist())}
        candidates = [
            corners
            for i, j in number
            for corners in ([(i, j), (i + 1, j), (i, j + 1)], [(i, j), (i - 1, j), (i, j - 1)])
        ]
        return np.array([[number[node] for node in three] for three in candidates if set(three) <= number.keys()])


def _lattice(shape: Shape, order: int) -> Indices:
    corners = np.array(_CORNERS[shape])
    if order <= 0:
        return corners[: int(order == 0)]
    steps = np.arange(1, order)[:, None]
    if shape == "line":
        return np.concatenate([order * corners, steps])
    ends = zip(corners, np.roll(corners, -1, axis=0), strict=True)
    edges = [order * start + steps * (stop - start) for start, stop in ends]
    return np.concatenate([order * corners, *edges, 1 + _lattice(shape, order - (3 if shape == "triangle" else 2))])


ELEMENTS = {
    cell.element: cell
    for cell in [*(CellType("triangle", p) for p in range(1, 5)), *(CellType("quad", p) for p in range(1, 7))]
}
SURFACE_CELLS = {cell.name: cell for cell in [*ELEMENTS.values(), CellType("quad", 2, serendipity=True)]}
