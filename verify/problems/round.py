"""What the round bodies of `analytic` have in common: polar coordinates, and a way to choose their meshes."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from analytic.body import Body, Estimate
from meshes import CellType, families
from meshes.cells import Array
from verify.problems.base import TEMPERATURE, Exact, Problem
from verify.problems.domain import Cylinder, Domain, Triple
from verify.problems.meshing import MeshPlan
from verify.problems.models import cartesian

B = TypeVar("B", bound=Body)

_WORTH_A_SECTOR = 96
_MOST_AROUND = 4096
_MOST_SPOKES = 400
_MOST_SHORT_TRIANGLES = 400


def since_last_corner(history: Sequence[tuple[float, float]], t: float) -> float:
    """The age of the youngest boundary layer. A corner that differs from t by rounding alone has started none."""
    return min((t - corner for corner, _ in history if corner < t * (1 - 1e-9)), default=np.inf)


class RoundProblem(Problem[B]):
    @property
    def domain(self) -> Domain:
        return Cylinder(*self.constants.radii)

    def datum(self, field: str = TEMPERATURE) -> float:
        return self.constants.datum if field == TEMPERATURE else 0.0

    def exact(self, field: str, points: Array, t: float) -> Exact:
        self._require_temperature(field)
        r, phi, _ = self.domain.coordinates(points)
        rise = self.constants.continued(r, phi, t)
        outwards = self.domain.outwards(points)
        gradient = rise.radial * outwards + rise.tangential * np.array([-outwards[1], outwards[0], 0 * r])
        return Exact(rise.value, rise.error + np.finfo(float).eps * np.abs(r * rise.radial), gradient)

    def estimate(self, field: str, place: Triple, t: Array) -> Estimate:
        self._require_temperature(field)
        r, phi, _ = place
        value, error = self.constants.estimate(r, phi, t)
        # The coordinates were decimals or x and y before they became this r and φ.
        radial, tangential = self.constants.gradient(r, phi, t)
        return Estimate(
            value, error + 2 * np.finfo(float).eps * np.abs(r) * (np.abs(radial) + np.abs(phi * tangential))
        )

    def is_mirror(self, angle: float) -> bool:
        return not self.waves

    @property
    def film_wall(self) -> str | None:
        """The wall through whose film the heat flow is reported."""
        return None

    def film_flux(self, phi: Array, rise: Array) -> Array:
        """The heat flux through that film."""
        return np.zeros_like(rise)

    def sector(self) -> tuple[float, float] | None:
        """Two neighbouring lines of symmetry, if there are any."""
        return None

    def mesh_plan(self, cell: CellType, times: Sequence[float], whole: bool) -> MeshPlan:
        domain, coarseness = self.domain, max(cell.order / 2, 1)
        # From fifth order on, the usual cells would be at round-off after one refinement.
        stretch = 2 if cell.order > 4 else 1
        usual, thinnest = self._grading(times)

        def size(r: Array) -> Array:
            return stretch * usual(r)

        finest = min(size(np.array([side.place]))[0] / side.place for side in domain.walls.values())
        # Cells about as long as they are deep, five or more to a wave, and bulging less than the first is deep.
        square = np.clip(2.5 * np.pi * (domain.outer + domain.inner) / domain.thickness, 16, 48) / (
            coarseness * stretch
        )
        bulge = 2 * np.pi / (4 * finest) ** (1 / (2 * (cell.order // 2 + 1)))
        wanted = max(square, 8 * self.waves / cell.order**0.7, bulge, 12 / stretch)
        if cell.is_simplex and cell.order > 1:
            # These lose an order while they are much longer than the layer that they lie in is thick.
            short = 2 * np.pi * domain.outer / (8 * min(domain.thickness, thinnest))
            wanted = max(wanted, short if not (whole or self.waves) else min(short, _MOST_SHORT_TRIANGLES))
        around = 4 * int(np.ceil((min(wanted, _MOST_AROUND) if whole or self.waves else wanted) / 4))
        angles = families.FULL_TURN
        # A solid, or all the stresses, cost so much more that any sector is worth having.
        costly = around + len(self.corners) > _WORTH_A_SECTOR or (self.waves and len(self.fields) > 1)
        if (costly or (cell.dimension == 3 and not self.waves)) and not whole:
            angles = (self.sector() or angles) if self.waves else (0, min(2 * np.pi * 16 / around, np.pi / 2))
            around = max(round(around * (angles[1] - angles[0]) / (2 * np.pi)), 4)
        spokes = self.corners if len(self.corners) <= _MOST_SPOKES else ()
        return MeshPlan(size, around, angles, centre_grading=self._centre_grading(cell.order), spokes=spokes)

    def _grading(self, times: Sequence[float]) -> tuple[families.Size, float]:
        """The depth of a cell at level 0, and that of the thinnest boundary layer."""
        layers = {wall: min(self.layers(t).get(wall, np.inf) for t in times) for wall in self.domain.walls}

        def size(r: Array) -> Array:
            depths = self.domain.depths(cartesian(r))
            return np.asarray(np.min([self._bulk_size(r), *(layers[w] + 0.5 * depths[w] for w in layers)], axis=0))

        return size, min(layers.values())

    def _bulk_size(self, r: Array) -> Array:
        """The depth of a cell at level 0, away from boundary layers."""
        return np.minimum(self.domain.thickness / 2, 0.4 * r)

    def _centre_grading(self, order: int) -> float:
        return 1.0
