"""Whether points are the case's body, and how finely they cover it."""

import numpy as np

from meshes.cells import Array
from verify.problems.domains import Domain, Round, angular_span

_UNITS = (1000, 100, 1 / 0.0254, 1e6, 1e-3, 0.01, 0.0254)


def require_body(domain: Domain, points: Array, nodal: bool | None, blur: float = 0.0) -> None:
    """Raise ValueError unless the points fill the body and reach each wall. Rounding has moved them by up to `blur`."""
    extents = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    if extents[1] <= 1e-7 * extents[0]:
        raise ValueError("its points lie on one line; export the field over the whole mesh, in the x–y plane")
    r = np.hypot(*points.T)
    slack = max(domain.slack, min(blur, 0.05 * domain.thickness))
    spacing = np.sqrt(domain.area / len(points))
    # Cell centres stop short of a wall. The middle of a straight side lies in the hole of a ring.
    short = slack if nodal else min(3 * spacing, 0.55 * domain.thickness)
    fits = True
    for wall, depth in domain.depths(*points.T).items():
        bulge = min(0.08 * domain.reach, domain.thickness) if wall == "inner" and isinstance(domain, Round) else 0
        fits &= bool(
            depth.min() >= -slack - bulge and np.abs(depth).min() <= (slack if depth.min() < 0 and nodal else short)
        )
    if isinstance(domain, Round) and not domain.inner:
        fits &= bool(r.min() <= min(6 * spacing, 0.45 * domain.outer))
    if fits:
        return
    ratio = r.max() / domain.reach
    unit = next((unit for unit in _UNITS if 0.7 < ratio / unit < 1.001), None)
    mend = (
        f"it is about {unit:.4g} times as large, so try --length-scale {1 / unit:g}"
        if unit
        else "check the case's radii"
    )
    raise ValueError(f"its points span {domain.describe(*points.T)}, which is not the case's body, {domain}; {mend}")


def distinct(points: Array, values: Array) -> tuple[np.ndarray, Array]:
    """Which rows to keep so that each point occurs once for each value that it has, and the points themselves once.

    This merges the repeated corners of cells, and the layers of a one-layer solid.
    """
    cells = np.floor(points / (1e-7 * np.abs(points).max()) + 0.382).astype(np.int64)
    key = cells[:, 0] * 2**26 + cells[:, 1]
    order = np.lexsort((values, key))
    moved = np.diff(key[order], prepend=key.min() - 1) != 0
    jumped = np.diff(values[order], prepend=0) > 1e-11 * np.abs(values).max()
    return np.sort(order[moved | jumped]), points[order[moved]]


def point_spacing(domain: Domain, points: Array, blur: float) -> float:
    """The square root of the area for each point, where a point on the boundary counts half.

    By Euler's formula that count is proportional to the number of cells, so the ratio between two meshes is right
    even where they are coarse.
    """
    slack = max(domain.slack / 10, min(blur, 0.05 * domain.thickness))
    on_walls = [depth <= slack for depth in domain.depths(*points.T).values()]
    area = domain.area
    if isinstance(domain, Round) and (span := angular_span(points))[1] < 2 * np.pi:
        start, width = span
        z = points[:, 0] + 1j * points[:, 1]
        if np.any(on_walls):
            along = [z * np.exp(-1j * side) for side in (start, start + width)]
            on_walls.append(np.any([(np.abs(w.imag) <= slack) & (w.real >= -slack) for w in along], axis=0))
        else:
            # Cell centres stop half a cell short of each side.
            width += float(np.diff(np.sort(np.angle(z * np.exp(-1j * (start + width / 2))))).max(initial=0))
        area *= width / (2 * np.pi)
    return float(np.sqrt(area / np.sum(0.5 ** np.sum(on_walls, axis=0))))
