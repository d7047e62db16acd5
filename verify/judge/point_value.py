"""A solver's value at one point."""

from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from fem import SolverError
from fem.cells import cell_at
from meshes.cells import Array
from verify.judge.norms import Field
from verify.problems.base import Problem

_SPARE = 2.5  # points for each coefficient of the fit


def value_at(problem: Problem[Any], field: Field, point: Array) -> tuple[float | None, bool]:
    """Above the datum, and whether it was interpolated by us. None if the solver's model does not reach the point."""
    domain, varies = problem.domain, sorted(problem.symmetry.varies)
    places, wanted = domain.places(field.points), domain.places(point)
    offsets = np.array([places[name] - wanted[name] for name in varies])
    if "phi" in varies:
        offsets[varies.index("phi")] = wanted["r"] * np.angle(np.exp(1j * offsets[varies.index("phi")]))
    distances = np.linalg.norm(offsets, axis=0)
    if (on_it := distances <= 1e-6 * domain.thickness).any():
        return float(field.values[on_it].mean()), False
    if field.mesh is not None:
        # In the directions in which nothing varies, the nearest node says where the mesh is.
        nearest = {name: wanted[name] if name in varies else x[distances.argmin()] for name, x in places.items()}
        try:
            cell = cell_at(field.mesh, domain.points(*nearest.values())[list(field.model.axes)])
        except SolverError:
            return None, False
        return float((field.within(cell) if field.within else cell.value(field.values)).item()), False
    return _fitted(
        offsets, field.values, _own_layer(domain.edges, places[domain.across], float(wanted[domain.across]))
    ), True


def _own_layer(edges: tuple[float, ...], first: Array, wanted: float) -> np.ndarray:
    """The slope jumps at an interface, so a fit keeps to one side of it."""
    return np.asarray(np.searchsorted(edges[1:-1], first) == np.searchsorted(edges[1:-1], wanted))


def _fitted(offsets: Array, values: Array, usable: np.ndarray) -> float | None:
    """A quadratic through the nearest distinct places."""
    offsets, values = offsets[:, usable], values[usable]
    powers = [c for degree in range(3) for c in combinations_with_replacement(range(len(offsets)), degree)]
    distinct = np.unique(np.round(offsets / np.abs(offsets).max(initial=1e-300), 5), axis=1, return_index=True)[1]
    near = distinct[np.argsort(np.linalg.norm(offsets[:, distinct], axis=0))[: int(_SPARE * len(powers))]]
    if near.size < len(powers):
        return None
    scaled = offsets[:, near] / np.abs(offsets[:, near]).max()
    weights = 1 / (np.sum(scaled**2, axis=0) + 0.01)
    design = np.transpose([weights * np.prod(scaled[list(axes)], axis=0) for axes in powers])
    return float(np.linalg.lstsq(design, weights * values[near])[0][0])
