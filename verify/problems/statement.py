"""The physics of a problem, said once. Our solver, every other solver and the report are all given this.

    H ρc ∂T/∂t = ∇·(H k ∇T) + H Q                                           in each region, of thickness H
    k ∂T/∂n = q + h (T_fluid − T) + εσ (T_surroundings⁴ − T⁴)               or T is held, on each wall

Its terms are in the body's x, y, z, r and phi. A property may also depend on T, which is the case's own temperature.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from analytic import constants
from fem.model import CONSTANT, History, Mechanics, Sine, Table
from verify.problems.domain import Domain
from verify.problems.models import Model
from verify.text.terms import Term, call, tabulated

X, Y, Z, R, PHI, TIME, T = map(Term, ("x", "y", "z", "r", "phi", "t", "T"))
PLACES = {"x", "y", "z", "r", "phi"}
ZERO, ONE = Term(0), Term(1)

_SAME_TIME = 1e-9  # relative; a corner that differs from a time by rounding alone has started no boundary layer


@dataclass(frozen=True)
class Load:
    """A shape in space times a history. Only a load that cannot be split so has t in its shape."""

    shape: Term
    history: History = CONSTANT

    @classmethod
    def of(cls, given: float | Table | constants.Sine | None, shape: Term = ONE) -> "Load":
        """The load that a case gives as a number, a table or a sine."""
        if given is None or isinstance(given, float | int):
            return cls(shape * (given or 0))
        return cls(shape, given if isinstance(given, tuple) else Sine(given.mean, given.amplitude, given.period))

    @property
    def term(self) -> Term:
        if isinstance(sine := self.history, Sine):
            return self.shape * (call("sin", TIME * (2 * math.pi / sine.period)) * sine.amplitude + sine.mean)
        return self.shape * tabulated(sine, TIME)

    @property
    def varies(self) -> bool:
        return isinstance(self.history, Sine) or len(self.history) > 1 or "t" in self.shape.names


@dataclass(frozen=True)
class HeldWall:
    temperature: Load


@dataclass(frozen=True)
class FluxWall:
    flux: Load  # the heat per area and time that goes into the body


@dataclass(frozen=True)
class FilmWall:
    film_coefficient: Term
    fluid_temperature: Load


@dataclass(frozen=True)
class RadiatingWall:
    radiation_coefficient: Term
    surroundings_temperature: Load


@dataclass(frozen=True)
class StressLimitWall:
    """The wall's stress, `modulus` · (the body's mean temperature − T), stays at `stress` + `slope` · T."""

    modulus: float
    stress: float
    slope: float


# But for the last, their attributes are the keys of model.json.
WallCondition = HeldWall | FluxWall | FilmWall | RadiatingWall | StressLimitWall
KINDS = {HeldWall: "fixed", StressLimitWall: "fixed", FluxWall: "flux", FilmWall: "film", RadiatingWall: "radiation"}


def cooled_by(film_coefficient: float, fluid_temperature: Load) -> tuple[WallCondition, ...]:
    """The conditions of a wall in a fluid. A film of zero insulates it, and an infinite one holds it."""
    if math.isinf(film_coefficient):
        return (HeldWall(fluid_temperature),)
    return (FilmWall(Term(film_coefficient), fluid_temperature),) if film_coefficient else ()


def heat_capacity(density: float | None, specific_heat: Term | float | None) -> Term:
    return Term(specific_heat or 0) * (density or 0)


@dataclass(frozen=True)
class Region:
    conductivity: Term | Mapping[str, Term]
    """One for all directions, or one for each of the body's x, y and z, or of its r and z."""
    heat_capacity: Term  # ρc, which is zero if the case is steady and does not give it
    initial_temperature: Term  # in a steady case this is a first guess
    source: Load = Load(ZERO)
    thickness: Term = ONE  # a factor on the heat that a plate stores, conducts, makes and exchanges

    def along(self, axis: str) -> Term:
        """The conductivity along x, y, z or r. An axis that is not named lies across the radius, or plays no part."""
        if isinstance(self.conductivity, Term):
            return self.conductivity
        return self.conductivity.get(axis, next(iter(self.conductivity.values())))

    def conductivities(self, model: Model) -> list[Term]:
        """The conductivity along each axis of the model's meshes."""
        return [self.along("xyz"[axis]) for axis in model.axes]


@dataclass(frozen=True)
class Statement:
    body: Domain
    regions: tuple[Region, ...]
    walls: Mapping[str, tuple[WallCondition, ...]]
    """The conditions of each wall, whose fluxes add up. A wall that has none is insulated."""
    contacts: Mapping[int, float] = field(default_factory=dict)
    """The conductance between the region of this number and the one before it."""
    mechanics: Mechanics | None = None
    absolute_zero: float = 0.0  # in the case's unit; the fourth powers count from it

    @property
    def conditions(self) -> list[WallCondition]:
        return [condition for conditions in self.walls.values() for condition in conditions]

    @property
    def loads(self) -> Iterator[Load]:
        yield from (region.source for region in self.regions if region.source.shape != 0)
        for condition in self.conditions:
            yield from (data for data in vars(condition).values() if isinstance(data, Load))

    @property
    def has_source(self) -> bool:
        return any(region.source.shape != 0 for region in self.regions)

    @property
    def is_nonlinear(self) -> bool:
        properties = (term for region in self.regions for term in (region.heat_capacity, *map(region.along, "xyz")))
        return RadiatingWall in map(type, self.conditions) or any("T" in term.names for term in properties)

    @property
    def starts_with_a_jump(self) -> bool:
        """Whether two regions that share their nodes start at different temperatures."""
        starts = [region.initial_temperature for region in self.regions]
        return any(starts[k] != starts[k - 1] for k in range(1, len(starts)) if k not in self.contacts)

    @cached_property
    def corners(self) -> list[float]:
        """The times at which a load changes its slope, in order."""
        return sorted({t for load in self.loads if isinstance(load.history, tuple) for t, _ in load.history})

    @property
    def shortest_period(self) -> float:
        return min((load.history.period for load in self.loads if isinstance(load.history, Sine)), default=math.inf)

    def age(self, t: float) -> float:
        """The age of the youngest boundary layer. A sine's waves go as deep as heat does in its period over π."""
        since_corners = (t - corner for corner in self.corners if corner < t * (1 - _SAME_TIME))
        return min([t or math.inf, self.shortest_period / math.pi, *since_corners])

    def diffusivity(self, region: int = 0, direction: str = "x") -> float:
        """κ in a region that has a heat capacity, taken at its inner edge and at the temperature of the start."""
        own = self.regions[region]
        corner = dict.fromkeys([*PLACES, "t"], 0.0) | dict.fromkeys("xr", self.body.edges[region])
        start = corner | {"T": own.initial_temperature(**corner)}
        return float(own.along(direction)(**start) / own.heat_capacity(**start))

    def depth(self, t: float, region: int = 0, direction: str = "x") -> float:
        """How deep the youngest boundary layer has grown by the time t."""
        age = self.age(t)
        return math.sqrt(self.diffusivity(region, direction) * age) if max(t, age) < math.inf else math.inf
