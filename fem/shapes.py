"""Lagrange shape functions on the reference cells."""

from dataclasses import replace

import numpy as np

from meshes.cells import Array, CellType, Indices


def shape_functions(cell: CellType, points: Array) -> tuple[Array, Array]:
    """Values [node, point] and gradients [node, direction, point] at reference points [direction, point]."""
    if cell.serendipity:
        full = replace(cell, serendipity=False)
        value, gradient = shape_functions(full, points)
        shares = np.array([[_share(node, other) for other in full.lattice] for node in cell.lattice])
        return shares @ value, np.tensordot(shares, gradient, 1)
    values, gradients = zip(*(_shape_function(cell, node, points) for node in cell.lattice.tolist()), strict=True)
    return np.array(values), np.array(gradients)


def _share(node: Indices, other: Indices) -> float:
    """The function of a node inside a face or a cell is shared among those round it, so that terms like ξ²η² drop."""
    inside = other == 1
    if inside.sum() < 2:
        return float((node == other).all())
    if (node != other)[~inside].any():
        return 0.0
    return float(0.5 / (inside.sum() - 1)) if (node == 1).any() else -0.25


def _shape_function(cell: CellType, node: list[int], points: Array) -> tuple[Array, Array]:
    """The product of one linear factor for each lattice line on which the function must vanish."""
    order, axes = cell.order, np.eye(len(node))
    if cell.is_simplex:
        lines = [(axis, m) for axis, index in zip(axes, node, strict=True) for m in range(index)]
        lines += [(np.ones(len(node)), m) for m in range(sum(node) + 1, order + 1)]
    else:
        lines = [(axis, m) for axis, index in zip(axes, node, strict=True) for m in range(order + 1) if m != index]
    value, gradient = np.ones(points.shape[1]), np.zeros_like(points)
    for normal, position in lines:
        distance = normal @ node - position
        factor = (order * normal @ points - position) / distance
        value, gradient = value * factor, gradient * factor + value * (order * normal / distance)[:, None]
    return value, gradient
