"""Systematically refined meshes. Level 0 is the coarsest, and each level halves every cell."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from meshes.cells import Array, CellType, Mask
from meshes.mesh import CellBlock, Mesh
from meshes.patches import Patch, graded, sew, subdivided

Size = Callable[[Array], Array]
Radii = Sequence[float]
Angles = tuple[float, float]
FULL_TURN = (0.0, 2 * np.pi)


def annulus(
    cell: CellType,
    radii: tuple[float, ...],
    size: Size,
    around: int,
    level: int,
    angles: tuple[float, float] = FULL_TURN,
    spokes: Sequence[float] = (),
) -> Mesh:
    """A ring, or a sector of one, with the walls "inner" and "outer" and a region between each two `radii`.

    At level 0 it has `around` cells along each wall, and cells about `size(r)` deep. With `spokes` it has a few
    more, so that a mesh line lies at each of those angles.

    >>> annulus(CellType("quad", 1), (1, 2), lambda r: 0.5 + 0 * r, around=16, level=1).cell_count
    128
    """
    rings, (start, stop) = [graded(*ends, size, level) for ends in pairwise(radii)], angles
    within = np.sort((np.array(spokes) - start) % (2 * np.pi) + start)
    stops = [start, *within[(within > start + 1e-6) & (within < stop - 1e-6)], stop]
    counts = np.ceil(np.diff(stops) / (stop - start) * around - 1e-6).astype(int) << level
    arcs = [np.linspace(*ends, n + 1) for ends, n in zip(pairwise(stops), counts, strict=True)]
    turning = np.unique(np.concatenate(arcs))
    tolerance = 1e-3 * min(np.diff(lines).min() for lines in rings)
    mesh = sew([Patch(_polar, lines, turning, region) for region, lines in enumerate(rings)], cell)
    return mesh.named({"inner": on_circle(radii[0], tolerance), "outer": on_circle(radii[-1], tolerance)})


def disc(
    cell: CellType, radii: Radii, size: Size, around: int, level: int, angles: Angles = FULL_TURN, grading: float = 1.0
) -> Mesh:
    """A solid disc, or a sector of one, with the wall "outer" and a region inside each of the circles `radii`.

    The middle is a block of straight-sided cells, so that no cell collapses at the centre. Its grid lines are
    spaced as the power `grading` of an even spacing.
    """
    wedges = int(np.ceil((angles[1] - angles[0]) / (np.pi / 2) - 1e-9))
    per_half = -(-around // (2 * wedges)) << level
    turning = np.linspace(*angles, 2 * wedges * per_half + 1)
    core = radii[0] / 2
    rings = [graded(start, stop, size, level) for start, stop in pairwise((core, *radii))]
    patches = [Patch(_polar, lines, turning, region) for region, lines in enumerate(rings)]
    for start, stop in pairwise(np.linspace(*angles, wedges + 1)):
        outward = np.linspace(0, 1, (1 << level) + 1)
        patches += _wedge(core, start, stop, np.linspace(0, 1, per_half + 1), outward, grading)
    return sew(patches, cell).named({"outer": on_circle(radii[-1], 1e-3 * np.diff(rings[-1]).min())})


def _wedge(radius: float, start: float, stop: float, along: Array, outward: Array, grading: float) -> list[Patch]:
    """A kite at the centre, and two patches that blend its outer sides into the arc."""
    middle = (start + stop) / 2
    first, tip, last = radius * np.array([0.5, 0.62, 0.5]) * np.exp(1j * np.array([start, middle, stop]))

    def crowded(v: Array) -> Array:
        return np.interp(v, along, along**grading)

    def kite(u: Array, v: Array) -> tuple[Array, Array]:
        z = u * (1 - v) * first + u * v * tip + (1 - u) * v * last
        return z.real, z.imag

    def blend(ends: tuple[complex, complex], angles: tuple[float, float]) -> Patch:
        def place(u: Array, v: Array) -> tuple[Array, Array]:
            arc = radius * np.exp(1j * (angles[0] + v * (angles[1] - angles[0])))
            z = (1 - u) * (ends[0] + crowded(v) * (ends[1] - ends[0])) + u * arc
            return z.real, z.imag

        return Patch(place, outward, along)

    blends = blend((first, tip), (start, middle)), blend((last, tip), (stop, middle))
    return [Patch(kite, crowded(along), crowded(along)), *blends]


def radial_line(cell: CellType, radii: Radii, size: Size, level: int) -> Mesh:
    """A line with a region between each two `radii`."""
    pieces = [graded(start, stop, size, level) for start, stop in pairwise(radii)]
    r = subdivided(np.unique(np.concatenate(pieces)), cell.order)
    nodes = np.arange(0, r.size - 1, cell.order)[:, None] + cell.lattice[:, 0]
    regions = np.repeat(np.arange(len(pieces)), [lines.size - 1 for lines in pieces])
    return Mesh(r[:, None], (CellBlock(cell, nodes, regions),))


def rectangle(cell: CellType, radii: Radii, size: Size, heights: Array, level: int, *, upright: bool = False) -> Mesh:
    """The same line along x at each of the `heights`; or if `upright`, along y."""
    lines = [graded(start, stop, size, level) for start, stop in pairwise(radii)]
    patches = [Patch(lambda u, v: (v, u) if upright else (u, v), x, heights, region) for region, x in enumerate(lines)]
    return sew(patches, cell)


def half_section(
    cell: CellType, radii: Radii, thickness: Sequence[Callable[[Array], Array]], size: Size, level: int
) -> Mesh:
    """The (r, z) section of a disc above its mid-plane, with the wall "outer". Its thickness may jump at `radii`."""
    # Grid lines follow ψ = z/H times the product of the steps so far, which is continuous across a step.
    joints = zip(radii, pairwise(thickness), strict=False)
    steps = [float(outer(np.array(r)) / inner(np.array(r))) for r, (inner, outer) in joints]
    tops = [float(f"{top:.9g}") for top in np.cumprod([1.0, *steps])]
    levels = np.unique([0.0, *tops])

    def height(psi: Array) -> Array:
        return np.asarray(np.min([top / 4 + 0.6 * np.abs(psi - top) for top in tops], axis=0))

    def nested(start: float, stop: float, size: Size) -> Array:
        """Halved at the midpoints, so that each level has a node wherever the one before it has."""
        return subdivided(graded(start, stop, size, 0), 1 << level)

    def under(face: Callable[[Array], Array], top: float) -> Callable[[Array, Array], tuple[Array, Array]]:
        return lambda r, psi: (r, psi / top * face(r) / 2)

    patches = [
        Patch(under(face, top), nested(*ends, size), nested(low, high, height), region)
        for region, (ends, face, top) in enumerate(zip(pairwise([0.0, *radii]), thickness, tops, strict=True))
        for low, high in pairwise(levels[levels <= top])
    ]
    return sew(patches, cell).named({"outer": lambda r, _: r == radii[-1]})


def on_circle(radius: float, tolerance: float) -> Callable[[Array, Array], Mask]:
    return lambda x, y: np.abs(np.hypot(x, y) - radius) <= tolerance


def _polar(r: Array, phi: Array) -> tuple[Array, Array]:
    return r * np.cos(phi), r * np.sin(phi)
