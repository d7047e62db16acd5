"""The box or short cylinder in one fluid."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

import fem
from analytic import Block, Estimate
from fem.model import convection
from meshes import CellType, families
from meshes.cells import Array
from verify.problems.base import TEMPERATURE, Exact, Problem
from verify.problems.domain import Cylinder, Domain, Side, Triple, box
from verify.problems.meshing import MeshPlan
from verify.problems.models import Model

_AROUND = 16


class BlockProblem(Problem[Block]):
    keys = Block

    @property
    def domain(self) -> Domain:
        block = self.constants
        if block.shape == "box":
            return box(block.lengths)
        return Cylinder(block.inner_radius, block.inner_radius + block.lengths[0], height=block.lengths[1])

    @property
    def steady_only(self) -> bool:
        return self.constants.steady_only

    def check_times(self, times: Sequence[float]) -> None:
        self.constants.require_times(times)

    def datum(self, field: str = TEMPERATURE) -> float:
        return self.constants.datum

    def exact(self, field: str, points: Array, t: float) -> Exact:
        self._require_temperature(field)
        places = self.domain.places(points)
        rise, error, (first, *others) = self.constants.continued([places[name] for name in self.domain.bounds], t)
        gradient = first * self.domain.outwards(points)
        for name, slope in zip(list(self.domain.bounds)[1:], others, strict=True):
            gradient["xyz".index(name)] = slope
        return Exact(rise, error, gradient)

    def estimate(self, field: str, place: Triple, t: Array) -> Estimate:
        self._require_temperature(field)
        return self.constants.estimate(place[0], place[1] * (not self.domain.is_round), place[2], t)

    def _axis(self, side: Side) -> int:
        return list(self.domain.bounds).index(side.direction)

    @property
    def films(self) -> dict[str, float]:
        """Of the walls that are not insulated."""
        walls = self.domain.walls.items()
        films = {wall: self.constants.film_coefficients[self._axis(side)][side.inwards < 0] for wall, side in walls}
        return {wall: film for wall, film in films.items() if film}

    def conductivities(self, model: Model) -> tuple[float, ...]:
        """Along each axis of the model's meshes."""
        k = self.constants.conductivities
        return tuple(((k[0], *k) if self.domain.is_round else (*k, k[0]))[axis] for axis in model.axes)

    def conduction(self, model: Model) -> fem.Conduction:
        block, k = self.constants, self.conductivities(model)
        fluid = block.fluid_temperature - block.initial_temperature
        return fem.Conduction(
            conductivity=fem.Orthotropic(k) if len({*k}) > 1 else k[0],
            heat_capacity=block.density and block.specific_heat and block.density * block.specific_heat,
            boundaries={wall: convection(film, fluid) for wall, film in self.films.items()},
            weight=model.weight,
        )

    def _diffusivities(self) -> Array:
        block = self.constants
        return np.divide(block.conductivities, (block.density or 1) * (block.specific_heat or 1))

    def layers(self, t: float) -> dict[str, float]:
        depths = np.minimum(np.sqrt(self._diffusivities() * (t or math.inf)), self.constants.lengths)
        return {wall: float(depths[self._axis(self.domain.walls[wall])]) for wall in self.films}

    def mesh_plan(self, cell: CellType, times: Sequence[float], whole: bool) -> MeshPlan:
        domain, layers = self.domain, {wall: min(self.layers(t)[wall] for t in times) for wall in self.films}
        # A solid that is graded along three axes has the cube of a line's cells, so it starts from the fewest.
        first, growth = (1.2, 0.9) if cell.dimension == 3 and cell.order > 1 else (1.0, 0.5)

        def size(direction: str) -> families.Size:
            low, high = domain.bounds[direction]
            sides = [
                (side.place, layers[w])
                for w, side in domain.walls.items()
                if side.direction == direction and w in layers
            ]
            sides += [(low, 0.4 * low)] * bool(direction == "r" and low)
            return lambda x: np.min(
                [0 * x + (high - low) / 4, *(first * d + growth * np.abs(x - at) for at, d in sides)], 0
            )

        sizes = {direction: size(direction) for direction in domain.bounds}
        plan = (_AROUND, families.FULL_TURN) if whole else (2, (0.0, 4 * np.pi / _AROUND))
        return MeshPlan(sizes[domain.across], *plan, sizes=sizes)

    def is_mirror(self, angle: float) -> bool:
        return True

    def may_be_met_exactly(self, t: float) -> bool:
        return math.isinf(t)

    def adjustable(self) -> dict[str, Any]:
        """The points themselves show where the faces are."""
        return self.constants.model_dump(exclude_none=True, exclude={"shape", "lengths", "inner_radius"})

    def groups(self) -> dict[str, float]:
        block = self.constants
        return {"Bi": block.film_coefficients[0][1] * block.lengths[0] / block.conductivities[0]}

    def fourier(self, t: float) -> float | None:
        """Along the first axis."""
        return None if self.steady_only else float(self._diffusivities()[0] * t / self.constants.lengths[0] ** 2)
