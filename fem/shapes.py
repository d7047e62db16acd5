"""Lagrange shape functions on the reference cells."""

from dataclasses import replace

import numpy as np

from meshes.cells import Array, CellType


def shape_functions(cell: CellType, points: Array) -> tuple[Array, Array]:
    """Values [node, point] and gradients [node, direction, point] at reference points [direction, point]."""
    if cell.serendipity:
        # The centre function of the nine-node cell is shared out so that the term ξ²η² drops.
        share = np.repeat([-0.25, 0.5], 4)
        value, gradient = shape_functions(replace(cell, serendipity=False), points)
        return value[:8] + share[:, None] * value[8], gradient[:8] + share[:, None, None] * gradient[8]
    values, gradients = zip(*(_shape_function(cell, node, points) for node in cell.lattice.tolist()), strict=True)
    return np.array(values), np.array(gradients)


def _shape_function(cell: CellType, node: list[int], points: Array) -> tuple[Array, Array]:
    """The product of one linear factor for each lattice line on which the function must vanish."""
    order, axes = cell.order, np.eye(len(node))
    if cell.shape == "triangle":
        lines = [(axis, m) for axis, index in zip(axes, node, strict=True) for m in range(index)]
        lines += [(np.ones(2), m) for m in range(sum(node) + 1, order + 1)]
    else:
        lines = [(axis, m) for axis, index in zip(axes, node, strict=True) for m in range(order + 1) if m != index]
    value, gradient = np.ones(points.shape[1]), np.zeros_like(points)
    for normal, position in lines:
        distance = normal @ node - position
        factor = (order * normal @ points - position) / distance
        value, gradient = value * factor, gradient * factor + value * (order * normal / distance)[:, None]
    return value, gradient
