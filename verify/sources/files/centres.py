"""Where in its cell a solver keeps a value. Files do not say, and on round bodies the choices differ by O(h²)."""

from collections.abc import Callable, Sequence

import numpy as np

from fem.elements import shape_functions
from meshes.cells import Array, CellType, Indices
from meshes.formats.contents import Contents
from verify.problems.domain import Domain
from verify.sources.placement.fit import PlacedPoints

CORNER_MEAN = "the mean of each cell's corners"
_AS_BOX = {
    "quad": [0, 1, 2, 3],
    "hexahedron": [*range(8)],
    "wedge": [0, 1, 2, 2, 3, 4, 5, 5],
    "pyramid": [0, 1, 2, 3, 4, 4, 4, 4],
}
_RADII: dict[str, Callable[[Array, Array], Array]] = {
    "the middle of each cell in r and φ": lambda a, b: (a + b) / 2,
    "each cell's centroid in r, at its middle in φ": lambda a, b: 2 / 3 * (a * a + a * b + b * b) / (a + b),
    "the geometric mean of each cell's radii, at its middle in φ": lambda a, b: np.where(a > 0, np.sqrt(a * b), b / 2),
}
# Each with the factor by which it must fit better than the first. A rare one can cancel some mesh error by chance.
CONVENTIONS = dict(zip((CORNER_MEAN, "each cell's centroid", *_RADII), (1.0, 1.1, 1.1, 10.0, 10.0), strict=True))


def conventions(domain: Domain) -> list[str]:
    return [name for name in CONVENTIONS if domain.is_round or name not in _RADII]


def centres(pieces: Sequence[tuple[Contents, Indices]], fit: PlacedPoints, convention: str) -> Array:
    """The places [xyz, value] in the body's frame of values that are in the numbered cells of some grids."""
    found = []
    for grid, numbers in pieces:
        points = fit.frame.in_body(grid.points.T)
        found.append(np.empty((3, numbers.size)))
        for mine, group in grid.groups_of(numbers):
            found[-1][:, mine] = _centres(group.family, points[:, group.corners], convention, fit)
    return np.hstack(found)


def _centres(family: str, corners: Array, convention: str, fit: PlacedPoints) -> Array:
    mean = np.asarray(corners.mean(axis=2))
    if convention == CORNER_MEAN:
        return mean
    if convention not in _RADII:
        family = "quad" if family == "polygon" and corners.shape[2] == 4 else family
        return centroids(corners[..., _AS_BOX[family]]) if family in _AS_BOX else mean
    # Polygons and polyhedra are straight by name. Other cells are polar if their corners lie on two circles.
    r = fit.domain.coordinates(corners)[0]
    low, high = r.min(axis=1), r.max(axis=1)
    on_circles = np.minimum(r - low[:, None], high[:, None] - r).max(axis=1) <= fit.tolerance
    polar = on_circles & (not family.startswith("poly"))
    return np.where(polar, fit.domain.points(_RADII[convention](low, high), *fit.domain.coordinates(mean)[1:]), mean)


def centroids(corners: Array) -> Array:
    """The centroids of quadrilaterals or hexahedra, by Gauss's rule on the multilinear map."""
    cell = CellType("quad" if corners.shape[2] == 4 else "hexahedron", 1)
    values, gradients = shape_functions(cell, 0.5 + (cell.lattice.T - 0.5) / np.sqrt(3))
    moment, size = np.zeros(corners.shape[:2]), np.zeros(corners.shape[1])
    for point in range(cell.corners):
        tangents = corners @ gradients[:, :, point]
        normal = np.cross(tangents[..., 0], tangents[..., 1], axis=0)
        is_plane = cell.dimension == 2
        weight = np.linalg.norm(normal, axis=0) if is_plane else np.abs(np.sum(normal * tangents[..., 2], axis=0))
        moment, size = moment + weight * (corners @ values[:, point]), size + weight
    return np.asarray(np.where(size > 0, moment / np.maximum(size, 1e-300), corners.mean(axis=2)))
