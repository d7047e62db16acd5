"""A solver's value at one point."""

from itertools import combinations_with_replacement

import numpy as np

from fem import SolverError
from fem.cells import cell_at
from meshes.cells import Array
from verify.judge.norms import Field
from verify.problems.base import Problem

_SPARE = 2.5  # points for each coefficient of the fit, so that it stays local and is still overdetermined
_ON_POINT = 1e-6  # of the body's thickness, which allows for coordinates that were rounded
_DIGITS = 5  # places that agree to so many are one, since a file may have six
_SOFTENING = 0.01  # added to the squared distances, so that the nearest point does not take all the weight


def value_at(problem: Problem, field: Field, point: Array) -> tuple[float | None, bool]:
    """The value above the datum, or None beyond the solver's model; and whether we had to interpolate it."""
    domain = problem.domain
    varies = sorted(problem.symmetry.varies)
    places, wanted = domain.places(field.points), domain.places(point)
    offsets = np.array([places[name] - wanted[name] for name in varies])
    if "phi" in varies:
        offsets[varies.index("phi")] = wanted["r"] * np.angle(np.exp(1j * offsets[varies.index("phi")]))
    distances = np.linalg.norm(offsets, axis=0)
    if (on_it := distances <= _ON_POINT * domain.thickness).any():
        return float(field.values[on_it].mean()), False
    if field.mesh is not None:
        # In the directions in which nothing varies, the nearest node says where the mesh is.
        nearest = {name: wanted[name] if name in varies else x[distances.argmin()] for name, x in places.items()}
        try:
            cell = cell_at(field.mesh, domain.points(*nearest.values())[list(field.model.axes)])
        except SolverError:
            return None, False
        return float((field.within(cell) if field.within else cell.value(field.values)).item()), False
    # The slope jumps at an interface, so the fit keeps to one side of it.
    layers, own = (np.searchsorted(domain.interfaces, one[domain.across]) for one in (places, wanted))
    return _fitted(offsets[:, layers == own], field.values[layers == own]), True


def _fitted(offsets: Array, values: Array) -> float | None:
    """The value at offset zero of a quadratic through the nearest distinct places."""
    powers = [c for degree in range(3) for c in combinations_with_replacement(range(len(offsets)), degree)]
    rounded = np.round(offsets / np.abs(offsets).max(initial=0), _DIGITS)
    distinct = np.unique(rounded, axis=1, return_index=True)[1]
    near = distinct[np.argsort(np.linalg.norm(offsets[:, distinct], axis=0))[: int(_SPARE * len(powers))]]
    if near.size < len(powers):
        return None
    scaled = offsets[:, near] / np.abs(offsets[:, near]).max()
    weights = 1 / (np.sum(scaled**2, axis=0) + _SOFTENING)
    design = np.transpose([weights * np.prod(scaled[list(axes)], axis=0) for axes in powers])
    return float(np.linalg.lstsq(design, weights * values[near])[0][0])
