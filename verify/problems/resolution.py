"""The lengths that a mesh must resolve, and a family of meshes that does."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple

import numpy as np

from meshes import CellType, Mesh, families
from meshes.cells import Array
from verify.problems.domain import Domain, Side
from verify.problems.meshing import MeshPlan
from verify.problems.models import Model
from verify.problems.solution import K
from verify.problems.statement import Statement
from verify.problems.symmetry import Symmetry

GROWTH = 0.5  # by which a cell is deeper for each unit of its distance from a boundary layer
BORE_SHARE = 0.4  # of its radius: the deepest cell that follows ln r

_AROUND = 16  # cells round a short cylinder
_FEWEST_ACROSS = 4  # cells along each side
_STEEP_SHARE = 0.8  # of the bore's radius: how far out ln r and 1/r bend sharply
# A solid that is graded along three axes has the cube of a line's cells, so at higher order it starts from the fewest.
_GRADING_OF_A_SOLID = 1.2, 0.9  # the depth of the first cell in boundary layers, and the growth


class LengthScale(NamedTuple):
    """A feature of the solution, which is about `length` deep: from a `side`, across the body, or else `everywhere`."""

    feature: str
    length: float
    side: Side | None = None
    everywhere: bool = False
    is_boundary_layer: bool = False


@dataclass(frozen=True, eq=False)
class Resolution(Generic[K]):
    """This serves any body whose solution changes fastest at its loaded walls. A problem may know more of its own."""

    statement: Statement
    symmetry: Symmetry
    body: K

    @property
    def domain(self) -> Domain:
        return self.statement.body

    @property
    def corners(self) -> tuple[float, ...]:
        """The angles at which the load on the outer wall is not smooth."""
        return ()

    @property
    def highest_order(self) -> float:
        """The order in L2 that those corners leave to any element."""
        return math.inf

    @property
    def bends(self) -> bool:
        """Whether the body has stresses, and an uneven temperature that bends its wall."""
        return bool(self.statement.mechanics and self.symmetry.waves)

    def may_be_met_exactly(self, t: float) -> bool:
        """Whether a correct solver can have the exact values at its points, on any mesh."""
        return False

    def layers(self, t: float) -> dict[str, float]:
        """The thickness of the boundary layer at each wall that has one."""
        found = {}
        for wall, side in self.domain.walls.items():
            if self.statement.walls.get(wall):
                depth = self.statement.depth(t, self.domain.region_at(side), side.direction)
                found[wall] = min(depth, float(np.ptp(self.domain.bounds[side.direction])))
        return found

    def length_scales(self, t: float) -> list[LengthScale]:
        """Every length that a mesh must resolve before it can show its order, but for the waves round the body."""
        domain = self.domain
        scales = [
            LengthScale(f"the boundary layer at the {wall} wall", depth, domain.walls[wall], is_boundary_layer=True)
            for wall, depth in self.layers(t).items()
        ]
        if domain.is_round and domain.inner:
            feature = f"the steep part of {'1/r' if domain.shape == 'sphere' else 'ln r'} at the bore"
            scales.append(LengthScale(feature, _STEEP_SHARE * domain.inner, domain.walls["inner"]))
        return scales

    def thinnest_layers(self, times: Sequence[float]) -> dict[Side, float]:
        """The least thickness, over these times, of the boundary layer at each side that has one."""
        found = [(self.domain.walls[wall], depth) for t in times for wall, depth in self.layers(t).items()]
        return dict(sorted(found, key=lambda layer: -layer[1]))

    def mesh_plan(self, cell: CellType, times: Sequence[float], whole: bool) -> MeshPlan:
        layers = self.thinnest_layers(times)
        first, growth = _GRADING_OF_A_SOLID if cell.dimension == 3 and cell.order > 1 else (1, GROWTH)

        def size_along(direction: str) -> families.Size:
            low, high = self.domain.bounds[direction]
            thin = [(side.place, depth) for side, depth in layers.items() if side.direction == direction]
            if direction == "r" and low:
                thin.append((low, BORE_SHARE * low))

            def size(x: Array) -> Array:
                graded = (first * depth + growth * np.abs(x - place) for place, depth in thin)
                return np.asarray(np.min([0 * x + (high - low) / _FEWEST_ACROSS, *graded], axis=0))

            return size

        sizes = {direction: size_along(direction) for direction in self.domain.bounds}
        around, angles = (_AROUND, families.FULL_TURN) if whole else (2, (0.0, 4 * np.pi / _AROUND))
        return MeshPlan(sizes[self.domain.across], around, angles, sizes=sizes)

    def mesh(
        self, cell: CellType, times: Sequence[float], level: int, *, whole: bool = False, model: Model | None = None
    ) -> Mesh:
        """A member of the family that suits these times. Unless `whole`, it may be a sector of symmetry."""
        model = model or self.symmetry.usual_model
        plan = self.mesh_plan(cell, times, whole)
        return plan.build(self.domain, model, cell, level, one_layer=whole and self.has_one_layer(cell))

    def has_one_layer(self, cell: CellType) -> bool:
        """Whether the meshes for other solvers are one cell thick, which is how finite-volume codes model a plane."""
        return cell.shape == "hexahedron" and "z" in {*self.domain.directions} - self.symmetry.varies
