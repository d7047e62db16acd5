"""From another solver's values to a field that can be measured like our own."""

from typing import Any

import numpy as np

from meshes.cells import Array
from verify.judge.norms import Field, rms
from verify.problems.base import Problem
from verify.problems.stress import polar_component
from verify.sources.files.body import distinct, point_spacing, require_body
from verify.sources.files.precision import rounding

MOST_POINTS = 10_000_000
_MARGIN = 3  # an error this many times the rounding shifts an order by less than 0.1


def external_field(
    problem: Problem[Any],
    name: str,
    t: float,
    points: Array,
    values: Array,
    nodal: bool | None,
    length_scale: float = 1,
) -> Field:
    """`points` are [point, xy…] in the file's unit of length, and `values` are [point, component]."""
    if not 3 <= len(points) <= MOST_POINTS:
        raise ValueError(f"it has {len(points):,} values; from 3 to {MOST_POINTS:,} can be checked")
    for what, array in (("coordinates", points), ("values", values)):
        if bad := int((~np.isfinite(array)).any(axis=1).sum()):
            raise ValueError(f"{bad:,} of its {len(array):,} {what} are NaN or infinite")
    if np.abs(values).max() > 1e150:
        raise ValueError("its values are beyond 1e150; the solver has blown up")
    plane = points[:, :2] * length_scale
    some = slice(None, None, max(len(points) // 20_000, 1))
    spacings = [rounding(values[some].ravel()), *(length_scale * rounding(axis) for axis in points[some, :2].T)]
    blur = float(np.hypot(spacings[1].max(), spacings[2].max())) / 2
    require_body(problem.domain, plane, nodal, blur)
    scalar = values[:, 0] if values.shape[1] == 1 else polar_component(name, _tensor(values), plane.T)
    kept, unique = distinct(plane, scalar)
    exact = problem.exact(name, plane[some, 0], plane[some, 1], t)
    slope = np.ptp(exact.value) / problem.domain.thickness if exact.gradient is None else exact.gradient
    # Rounding is spread evenly over a spacing, so its root mean square is that over √12.
    noise = np.hypot(rms(spacings[0]), np.sqrt(2) * rms(slope * np.array(spacings[1:]))) / np.sqrt(12)
    # No solver is free of round-off of its own, which grows with the condition number and so with the points.
    floor = _MARGIN * noise + (1e-12 + 1e-15 * len(unique)) * rms(scalar)
    return Field(
        plane[kept], scalar[kept] - problem.datum(name), point_spacing(problem.domain, unique, blur), float(floor)
    )


def _tensor(values: Array) -> Array:
    """xx, yy, xy and zz, from six components or from nine."""
    return values.T[[0, 1, 3, 2] if values.shape[1] == 6 else [0, 4, 1, 8]]
