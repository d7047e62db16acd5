"""A body's family of meshes, in any model."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise

import numpy as np

from meshes import CellType, Mesh, families
from meshes.ball import ball, pyramid
from meshes.cells import ELEMENTS, Array, Mask
from meshes.extrusion import extruded
from meshes.patches import graded
from verify.problems.domain import ANGLES, Domain
from verify.problems.models import Model

_ON_A_WALL = 1e-12  # of the reach
_PINHOLE = 1e-12  # of the first region's volume; it is insulated, and changes the solution by no more than round-off
_WIDEST_CELL = np.pi / 4  # round the body, on a coarser family
_MOST_ACROSS = 3  # cells to 45° of a solid sphere, which has the cube of them


@dataclass(frozen=True)
class MeshPlan:
    """Level 0 has cells about `size` deep in the first direction, and `around` of them between the `angles`.

    Along y and z they are about as long as `sizes` says, or else there are `layers` of them.
    """

    size: families.Size
    around: int = 0
    angles: tuple[float, float] = families.FULL_TURN
    layers: int = 1
    centre_grading: float = 1.0
    sizes: dict[str, families.Size] = field(default_factory=dict)
    spokes: tuple[float, ...] = ()  # angles at which a ring has a mesh line
    length: float | None = None  # the length of the piece that stands for an endless body
    is_sliver: bool = False
    """Whether the sector is so narrow that a solid body needs a pinhole in place of its usual core."""

    def coarser(self, domain: Domain) -> "MeshPlan":
        """About half as many cells each way. They are graded less, since some methods are exact on the usual ones."""

        def doubled(size: families.Size, ends: tuple[float, float]) -> families.Size:
            least = np.diff(graded(*ends, size, 0)).min()
            return lambda x: 2 * size(x) + least

        sizes = {direction: doubled(size, domain.bounds[direction]) for direction, size in self.sizes.items()}
        around = max(self.around // 2, math.ceil(np.ptp(self.angles) / _WIDEST_CELL - 1e-9)) if self.around else 0
        size = doubled(self._across(domain), (domain.inner, domain.outer))
        return replace(self, size=size, sizes=sizes, around=min(around, self.around), layers=max(self.layers // 2, 1))

    def lines(self, domain: Domain, direction: str, level: int, *, one_layer: bool = False) -> Array:
        """The grid lines in one of the body's own directions."""
        if direction == domain.across:
            return np.unique([x for ends in pairwise(domain.edges) for x in graded(*ends, self._across(domain), level)])
        if direction == "theta" and self.angles == families.FULL_TURN:
            return np.linspace(-np.pi / 2, np.pi / 2, (self.around // 2 << level) + 1)
        if direction in ANGLES:
            return np.linspace(*self.angles, (self.around << level) + 1)
        # By default the piece is short, so that its section cannot be mistaken for its own transpose.
        ends = domain.bounds.get(direction, (0.0, self.length or domain.thickness / 2))
        if direction in self.sizes:
            return graded(*ends, self.sizes[direction], level)
        return np.linspace(*ends, (1 if one_layer and direction == "z" else self.layers << level) + 1)

    def _across(self, domain: Domain) -> families.Size:
        """The size along a radius, on which nothing has to shrink towards the centre."""
        return lambda r: self.size(np.maximum(r, domain.edges[1] / 2) if domain.is_solid else r)

    def build(self, domain: Domain, model: Model, cell: CellType, level: int, *, one_layer: bool = False) -> Mesh:
        lines = partial(self.lines, domain, level=level, one_layer=one_layer)
        size = self._across(domain)
        second = model.directions[1] if model.dimension > 1 else None
        if second is None:
            mesh = families.radial_line(cell, domain.edges, size, level)
        elif second in ("y", "z"):
            flat, upright = ELEMENTS[cell.element], model.axes[0] != 0
            mesh = families.rectangle(flat, domain.edges, size, lines(second), level, upright=upright)
        elif self.is_sliver:
            mesh = self._sliver(domain, cell, level, is_pyramid=second == "theta" and model.dimension == 3)
        elif second == "theta" and model.dimension == 3:
            across = int(np.clip(round(self.around * np.pi / 4 / np.ptp(self.angles)), 1, _MOST_ACROSS))
            mesh = ball(cell, domain.edges, self.size, across, level, whole=self.angles == families.FULL_TURN)
        elif second == "theta" and self.angles == families.FULL_TURN:
            mesh = replace(self, around=self.around // 2, angles=(-np.pi / 2, np.pi / 2))._round(domain, cell, level)
            mesh.points[np.abs(mesh.points[:, 0]) < 1e-15 * domain.outer, 0] = 0
        else:
            mesh = self._round(domain, cell, level)
        if mesh.dimension < model.dimension:
            mesh = extruded(mesh, lines("z"))
        return with_walls(mesh, domain, model, _ON_A_WALL * domain.reach)

    def _sliver(self, domain: Domain, cell: CellType, level: int, is_pyramid: bool) -> Mesh:
        pinhole = domain.edges[1] * _PINHOLE ** (1 / (3 if domain.shape == "sphere" else 2))
        radii = (domain.inner or pinhole, *domain.edges[1:])
        if is_pyramid:
            return pyramid(cell, radii, self._across(domain), self.angles[1], self.around, level)
        return families.annulus(ELEMENTS[cell.element], radii, self._across(domain), self.around, level, self.angles)

    def _round(self, domain: Domain, cell: CellType, level: int) -> Mesh:
        shared = self.size, self.around, level, self.angles
        if domain.inner:
            return families.annulus(ELEMENTS[cell.element], domain.edges, *shared, self.spokes)
        return families.disc(ELEMENTS[cell.element], domain.edges[1:], *shared, self.centre_grading)


def contact_sides(region: int) -> tuple[str, str]:
    return f"contact{region}_inner", f"contact{region}_outer"


def with_walls(mesh: Mesh, domain: Domain, model: Model, tolerance: float) -> Mesh:
    """The mesh parted at its contacts, with a name on each wall, side of a contact, axis and end along z."""
    mesh = mesh.parted(domain.contacts) if domain.contacts else mesh
    points = model.in_body(mesh.points.T)
    on: dict[str, Mask] = {wall: np.abs(depth) <= tolerance for wall, depth in domain.depths(points).items()}
    if model.revolved:
        on = {"axis": mesh.points[:, 0] <= tolerance} | on
    if "z" in model.directions and domain.is_round:
        on |= {"bottom": points[2] <= points[2].min() + tolerance, "top": points[2] >= points[2].max() - tolerance}
    for region in domain.contacts:
        there = np.abs(domain.coordinates(points)[0] - domain.edges[region]) <= tolerance
        outside = mesh.node_regions >= region
        on |= dict(zip(contact_sides(region), (there & ~outside, there & outside), strict=True))
    corners = mesh.free_facets[:, : mesh.facet.corners]
    found = {name: mesh.free_facets[nodes[corners].all(axis=1)] for name, nodes in on.items()}
    return replace(mesh, boundaries={name: facets for name, facets in found.items() if len(facets)})
