"""What the problems on an `analytic` body have in common: their exact solution, and a way to choose their meshes."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np

from meshes import CellType, families
from meshes.cells import Array
from meshes.patches import graded
from verify.problems.base import Problem
from verify.problems.domain import Cylinder, Domain, Side
from verify.problems.meshing import MeshPlan
from verify.problems.resolution import BORE_SHARE, GROWTH, Resolution
from verify.problems.solution import B, BodySolution
from verify.problems.statement import FilmWall

_SQUARE_AROUND = 16, 48  # the range of cells round the body that are spent on making them as long as they are deep
_FEWEST_AROUND = 12
_CELLS_TO_A_WAVE = 8  # at first order; higher orders need fewer
_MOST_AROUND = 4096
_LONGEST_TRIANGLE = 8  # times the thickness of its boundary layer; longer ones of higher order lose an order
_MOST_SHORT_TRIANGLES = 400
_WORTH_A_SECTOR = 96  # cells round the body
_IN_A_SECTOR = 16  # cells round a sector of a body that is the same all round
_LONGEST_BENT = 1.5  # thicknesses of the wall; the stresses reach their order once cells are a quarter as long
_MOST_BENT_NODES = {2: 8000, 3: 500}  # at level 0, so that three levels stay within the usual limit on unknowns
_THIN_SKIN = 0.01  # of the outer radius
_IN_A_SLIVER = 2  # cells round the narrow sector that such a layer gets
_NARROWEST = 1e-3  # radians; the digits of a file must still show that a sector has a width
_MOST_SPOKES = 400  # mesh lines on the corners of a load


class RoundProblem(Problem[B]):
    heat_flow_sign: ClassVar[int] = 0
    """The heat flow through the film is reported out of the body for 1, into it for −1, and not at all for 0."""

    @cached_property
    def domain(self) -> Domain:
        return Cylinder(*self.constants.radii)

    @cached_property
    def solution(self) -> BodySolution[B]:
        return BodySolution(self.constants, self.domain)

    @property
    def film_wall(self) -> str | None:
        """The wall through whose film the heat flow is reported."""
        cooled = (wall for wall, some in self.statement.walls.items() if FilmWall in map(type, some))
        return next(cooled, None) if self.heat_flow_sign else None

    def film_flux(self, phi: Array, rise: Array) -> Array:
        """The heat flux through that film."""
        (film,) = (one for one in self.statement.conditions if isinstance(one, FilmWall))
        fluid = film.fluid_temperature.term() - self.solution.datum()
        return self.heat_flow_sign * film.film_coefficient(phi=phi) * (rise - fluid)


class RoundResolution(Resolution[B]):
    """Meshes of rings or discs, which also follow the waves round the body."""

    def mesh_plan(self, cell: CellType, times: Sequence[float], whole: bool) -> MeshPlan:
        layers = self.thinnest_layers(times)
        # From fifth order on, the usual cells would be at round-off after one refinement.
        stretch = 2 if cell.order > 4 else 1

        def size(r: Array) -> Array:
            return stretch * self._size(r, layers)

        around = self._around(cell, size, stretch, min([self.domain.thickness, *layers.values()]), whole)
        angles = families.FULL_TURN if whole else self._sector(cell, around)
        if angles != families.FULL_TURN:
            around = max(round(around * (angles[1] - angles[0]) / (2 * np.pi)), 4)
        if not whole and (depth := self._skin(times)):
            width = max(_IN_A_SLIVER * depth / self.domain.outer, _NARROWEST)
            return MeshPlan(size, _IN_A_SLIVER, (0.0, width), is_sliver=True)
        spokes = self.corners if len(self.corners) <= _MOST_SPOKES else ()
        return MeshPlan(size, around, angles, centre_grading=self._centre_grading(cell.order), spokes=spokes)

    def _skin(self, times: Sequence[float]) -> float | None:
        """The depth of the heated layer, if that is the same all round and very thin at each of these times.

        The cells of a usual sector would be far longer than that, and their sides would cut through the layer.
        """
        depths = [min(self.layers(t).values(), default=math.inf) for t in times]
        is_even = "phi" not in self.symmetry.varies and not self.statement.mechanics
        return min(depths) if is_even and max(depths) < _THIN_SKIN * self.domain.outer else None

    def _around(self, cell: CellType, size: families.Size, stretch: int, thinnest: float, whole: bool) -> int:
        """The cells round the whole body at level 0, as a multiple of four."""
        domain, waves = self.domain, self.symmetry.waves
        square = np.clip(2.5 * np.pi * (domain.outer + domain.inner) / domain.thickness, *_SQUARE_AROUND)
        square /= max(cell.order / 2, 1) * stretch
        # A side must not leave its circle by more than the first cell is deep.
        finest = min(size(np.array([side.place]))[0] / side.place for side in domain.walls.values())
        bulge = 2 * np.pi / (4 * finest) ** (1 / (2 * (cell.order // 2 + 1)))
        wanted = max(square, bulge, _CELLS_TO_A_WAVE * waves / cell.order**0.7, _FEWEST_AROUND / stretch)
        if self.bends:
            wanted = max(wanted, self._around_to_bend(cell, size))
        # Any number will do if only a narrow sector of them is meshed.
        all_are_meshed = whole or waves
        if cell.is_simplex and cell.order > 1:
            short = 2 * np.pi * domain.outer / (_LONGEST_TRIANGLE * thinnest)
            wanted = max(wanted, min(short, _MOST_SHORT_TRIANGLES) if all_are_meshed else short)
        return 4 * int(np.ceil((min(wanted, _MOST_AROUND) if all_are_meshed else wanted) / 4))

    def _around_to_bend(self, cell: CellType, size: families.Size) -> float:
        """Cells that are long beside the thickness of a wall lock: they resist its bending by a false shear."""
        domain = self.domain
        longest = _LONGEST_BENT * max(cell.order / 2, 1) * domain.thickness
        across = graded(domain.inner, domain.outer, size, 0).size - 1
        start, stop = self.symmetry.sector() or families.FULL_TURN
        affordable = _MOST_BENT_NODES[cell.dimension] / (across * cell.order**cell.dimension)
        return 2 * np.pi * min(domain.outer / longest, affordable / (stop - start))

    def _sector(self, cell: CellType, around: int) -> tuple[float, float]:
        """The angles between which to mesh. A solid, or all the stresses, cost so much that any sector is worth it."""
        many = around + len(self.corners) > _WORTH_A_SECTOR
        if self.symmetry.waves and (many or self.statement.mechanics):
            return self.symmetry.sector() or families.FULL_TURN
        if not self.symmetry.waves and (many or cell.dimension == 3):
            return 0, min(2 * np.pi * _IN_A_SECTOR / around, np.pi / 2)
        return families.FULL_TURN

    def _size(self, r: Array, layers: dict[Side, float]) -> Array:
        """The depth of a cell at level 0."""
        growing = (depth + GROWTH * np.abs(r - side.place) for side, depth in layers.items())
        return np.asarray(np.min([self._bulk_size(r), *growing], axis=0))

    def _bulk_size(self, r: Array) -> Array:
        """The depth of a cell at level 0, away from boundary layers."""
        return np.minimum(self.domain.thickness / 2, BORE_SHARE * r)

    def _centre_grading(self, order: int) -> float:
        return 1.0
