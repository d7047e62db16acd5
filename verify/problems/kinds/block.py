"""The box or short cylinder in one fluid."""

import math
from collections.abc import Sequence
from functools import cached_property

from analytic import Block, Estimate
from meshes.cells import Array
from verify.problems.base import Problem
from verify.problems.domain import Cylinder, Domain, Triple, box
from verify.problems.resolution import Resolution
from verify.problems.solution import Exact, ExactSolution
from verify.problems.statement import Load, Region, Statement, cooled_by, heat_capacity
from verify.text.terms import Term


class BlockResolution(Resolution[Block]):
    def may_be_met_exactly(self, t: float) -> bool:
        """In the steady state the whole block is at the fluid's temperature."""
        return math.isinf(t)


class BlockProblem(Problem[Block]):
    keys = Block
    resolution_type = BlockResolution
    description = (
        "A block starts at one temperature and meets one fluid on every face. The share of its difference from the "
        "fluid that is left is the product of those of one wall for each axis, each from its Laplace transform."
    )
    evident_keys = frozenset({"shape", "lengths", "inner_radius"})

    @cached_property
    def domain(self) -> Domain:
        block = self.constants
        if block.shape == "box":
            return box(block.lengths)
        return Cylinder(block.inner_radius, block.inner_radius + block.lengths[0], height=block.lengths[1])

    @cached_property
    def statement(self) -> Statement:
        block, axes = self.constants, list(self.domain.bounds)
        walls = {}
        for wall, side in self.domain.walls.items():
            low, high = block.film_coefficients[axes.index(side.direction)]
            walls[wall] = cooled_by(low if side.inwards > 0 else high, Load.of(block.fluid_temperature))
        conductivity = dict(zip(axes, map(Term, block.conductivities), strict=True))
        capacity = heat_capacity(block.density, block.specific_heat)
        region = Region(conductivity, capacity, Term(block.initial_temperature))
        return Statement(self.domain, (region,), walls)

    @cached_property
    def solution(self) -> "BlockSolution":
        return BlockSolution(self.constants, self.domain)

    def check_times(self, times: Sequence[float]) -> None:
        self.constants.require_times(times)

    def groups(self) -> dict[str, float]:
        block = self.constants
        return {"Bi": block.film_coefficients[0][1] * block.lengths[0] / block.conductivities[0]}


class BlockSolution(ExactSolution[Block]):
    def _rise(self, points: Array, t: float) -> Exact:
        places = self.domain.places(points)
        rise, error, (first, *others) = self.body.continued([places[name] for name in self.domain.bounds], t)
        gradient = first * self.domain.outwards(points)
        for name, slope in zip(list(self.domain.bounds)[1:], others, strict=True):
            gradient["xyz".index(name)] = slope
        return Exact(rise, error, gradient)

    def _temperature(self, place: Triple, t: Array) -> Estimate:
        first, second, z = place
        return self.body.estimate(first, 0.0 if self.domain.is_round else second, z, t)
