"""Points on a contact, where a solver has two nodes and the temperature two values."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from meshes.cells import Array
from meshes.patches import first_coincident
from verify.judge.norms import Field
from verify.problems.domain import Domain

NOTE = (
    "Of two values at one point of a contact, the higher is compared with the warmer side. A point there with one "
    "value is left out, since it may be of either side."
)
_BULGE = 0.08  # of the radius: how far inside it the middle of a straight side may lie


def with_sides(field: Field, domain: Domain, tolerance: float, exact: Callable[[Array], Array]) -> Field:
    """The field with each point of a contact moved just into its own layer."""
    points, values, kept = field.points.copy(), field.values, np.ones(len(field.values), bool)
    first, second, third = domain.coordinates(field.points)
    for region in domain.contacts:
        edge, gaps = domain.edges[region], np.diff(domain.edges)[region - 1 : region + 1]
        inside, blur = edge - first, min(tolerance, gaps.min() / 10)
        bulge = min(_BULGE * edge, gaps[0] / 3) if domain.is_round else 0.0
        near = np.flatnonzero((inside >= -blur) & (inside <= max(blur, bulge)))
        if not near.size:
            continue
        on_it, group = inside[near] <= blur, first_coincident(points[:, near].T, np.arange(near.size), blur)
        low, high = np.full(near.size, np.inf), np.full(near.size, -np.inf)
        np.minimum.at(low, group, values[near])
        np.maximum.at(high, group, values[near])
        snapped = domain.points(edge, second[near], third[near])
        before, after = (domain.into_regions(snapped, np.array(side))[0] for side in (region - 1, region))
        jump, spread = exact(before) - exact(after), (high - low)[group]
        # Off the contact, two values at a point may be those of a discontinuous method.
        doubled = spread > np.where(on_it, 0, np.abs(jump) / 2)
        is_before = (values[near] > (high[group] + low[group]) / 2) == (jump > 0)
        points[:, near[doubled]] = np.where(is_before, before, after)[:, doubled]
        kept[near[on_it & ~doubled]] = False
    return replace(field, points=points[:, kept], values=values[kept])
