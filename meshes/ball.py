"""A solid or hollow sphere as a cubed sphere: in each octant three patches go round, and a cube fills the middle.

The axes of every patch point away from the origin, and a box is cut into tetrahedra along its main diagonal (Kuhn),
so neighbours agree on the diagonal of each face.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise, permutations, product

import numpy as np

from meshes.cells import Array, CellType, Indices
from meshes.families import Size
from meshes.mesh import CellBlock, Mesh
from meshes.patches import first_coincident, graded, subdivided

_CUBE = 0.4  # half the side of the cube, as a share of the radius at which the round cells begin

Patch = tuple[Callable[[Array], Array], list[Array], int]  # the map, the grid lines along each axis, and the region


def ball(cell: CellType, radii: Sequence[float], size: Size, across: int, level: int, *, whole: bool) -> Mesh:
    """With a region between each two `radii`, and at level 0 `across` cells to 45°. Unless `whole`, one octant."""
    return _joined(cell, _octant(radii, size, across, level), radii[-1], whole)


def pyramid(cell: CellType, radii: Sequence[float], size: Size, angle: float, across: int, level: int) -> Mesh:
    """The part of a hollow sphere between the planes y = 0 and z = 0, and two more at this `angle` from them."""
    along = np.linspace(0, angle / (np.pi / 4), (across << level) + 1)
    patches = [(_shell, [graded(*ends, size, level), along, along], k) for k, ends in enumerate(pairwise(radii))]
    return _joined(cell, patches, radii[-1], whole=False)


def _shell(grid: Array) -> Array:
    """A point from its radius and its two angles, which are 1 at 45°."""
    towards = np.array([np.ones_like(grid[0]), *np.tan(np.pi / 4 * grid[1:])])
    return np.asarray(grid[0] * towards / np.linalg.norm(towards, axis=0))


def _joined(cell: CellType, patches: Iterable[Patch], radius: float, whole: bool) -> Mesh:
    points, cells, regions, offset = [], [], [], 0
    for place, lines, region in patches:
        grid = np.array(np.meshgrid(*(subdivided(along, cell.order) for along in lines), indexing="ij"))
        number = np.arange(grid[0].size).reshape(grid.shape[1:])
        for signs in product((1, -1), repeat=3) if whole else [(1, 1, 1)]:
            points.append(place(grid).reshape(3, -1).T * signs)
            cells.append(offset + _cells(cell, number, mirrored=signs.count(-1) % 2 == 1))
            regions.append(np.full(len(cells[-1]), region))
            offset += number.size
    mesh = Mesh(np.concatenate(points), (CellBlock(cell, np.concatenate(cells), np.concatenate(regions)),))
    return mesh.renumbered(first_coincident(mesh.points, np.arange(offset), 1e-12 * radius))


def _octant(radii: Sequence[float], size: Size, across: int, level: int) -> Iterator[Patch]:
    along, core = np.linspace(0, 1, (across << level) + 1), radii[0] or radii[1] / 2

    def blend(grid: Array) -> Array:
        on_cube = np.array([np.ones_like(grid[0]), *grid[1:]])
        return np.asarray(core * ((1 - grid[0]) * _CUBE * on_cube + grid[0] * _shell(on_cube)))

    def thrice(place: Callable[[Array], Array], outwards: Array, region: int) -> Iterator[Patch]:
        return ((partial(_turned, place, axis), [outwards, along, along], region) for axis in range(3))

    for region, ends in enumerate(pairwise([core, *radii[1:]])):
        yield from thrice(_shell, graded(*ends, size, level), region)
    if not radii[0]:
        yield lambda grid: _CUBE * core * grid, [along] * 3, 0
        yield from thrice(blend, np.linspace(0, 1, (1 << level) + 1), 0)


def _turned(place: Callable[[Array], Array], axis: int, grid: Array) -> Array:
    return np.roll(place(grid), axis, 0)


def _cells(cell: CellType, number: Indices, mirrored: bool) -> Indices:
    """Each with a positive volume, in a patch that is right-handed unless `mirrored`."""
    corner = number[: -1 : cell.order, : -1 : cell.order, : -1 : cell.order]
    strides = np.array(number.strides) // number.itemsize
    found = []
    for axes in permutations(np.eye(3, dtype=np.int64)) if cell.is_simplex else [tuple(np.eye(3, dtype=np.int64))]:
        edges = np.cumsum(axes, axis=0) if cell.is_simplex else np.array(axes)
        edges = edges[[1, 0, 2]] if (np.linalg.det(edges) < 0) != mirrored else edges
        found.append(corner.reshape(-1, 1) + cell.lattice @ edges @ strides)
    return np.concatenate(found)
