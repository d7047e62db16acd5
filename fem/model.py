"""The statement of a conduction problem. With w the weight (a thickness, or r for a body of revolution):

    w c ∂T/∂t = ∇·(w k ∇T) + w Q                                    in the body
    k ∂T/∂n = q + h (T_fluid − T) + εσ (T_surroundings⁴ − T⁴)       or T given, on named boundaries

The rest is insulated. k may differ along each axis, and k and c may depend on T. Across a contact the flux is its
conductance g times the jump [T]. For every v that vanishes where T is given,

    ∫ w (c Ṫ v + k ∇T·∇v) + ∮ w g [T][v] = ∫ w Q v + ∮ w (k ∂T/∂n) v
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from meshes.cells import Array

Table = tuple[tuple[float, float], ...]
CONSTANT: Table = ((0.0, 1.0),)


class SolverError(ArithmeticError):
    """The problem cannot be solved on this mesh to the accuracy that the solver promises."""


@dataclass(frozen=True)
class Sine:
    """mean + amplitude · sin(2πt/period)."""

    mean: float
    amplitude: float
    period: float


History = Table | Sine
"""A factor on a load: a sine, or linear between the (t, f) of a table and constant after the last."""


@dataclass(frozen=True)
class OfTemperature:
    """A conductivity or a heat capacity that is a function of the points and the temperature."""

    function: Callable[[Array, Array], Array]


@dataclass(frozen=True)
class ByRegion:
    """A coefficient with its own value or formula in each region of the mesh, so that it can jump along mesh lines."""

    pieces: "tuple[Coefficient | OfTemperature, ...]"


# A function takes one array of points [direction, …]. One that needs two arguments is given x and y instead.
Coefficient = float | Callable[[Array], Array] | Callable[[Array, Array], Array] | ByRegion
Property = Coefficient | OfTemperature


@dataclass(frozen=True)
class Orthotropic:
    """A conductivity for each axis of the mesh."""

    axes: tuple[Property, ...]


@dataclass(frozen=True)
class Varying:
    """Data that are any smooth function of the points and the time."""

    function: Callable[[Array, float], Array]


# A function that needs three arguments is given x, y and t.
Load = Coefficient | Varying | Callable[[Array, Array, float], Array]


@dataclass(frozen=True)
class Flux:
    """k ∂T/∂n = `value` · `history`: heat per area and time, into the body."""

    value: Load
    history: History = CONSTANT


@dataclass(frozen=True)
class Robin:
    """A film: k ∂T/∂n = h (`fluid_temperature` · `history` − T)."""

    film_coefficient: Coefficient
    fluid_temperature: Load = 0.0
    history: History = CONSTANT


@dataclass(frozen=True)
class Fixed:
    """T = `temperature` · `history` + `mean_gain` · (the weighted mean of T over the body)."""

    temperature: Load = 0.0
    mean_gain: float = 0.0
    history: History = CONSTANT


@dataclass(frozen=True)
class Radiation:
    """Exchange with black surroundings: k ∂T/∂n = εσ (T_surroundings⁴ − T⁴), both counted from `absolute_zero`.

    The `coefficient` is εσ, and `absolute_zero` is −273.15 for Celsius.
    """

    coefficient: Coefficient
    surroundings_temperature: Load
    absolute_zero: float = 0.0


@dataclass(frozen=True)
class Contact:
    """k ∂T/∂n = `conductance` · (T_opposite − T). The boundary `opposite` has a node of its own at each of this one."""

    conductance: Coefficient
    opposite: str


Condition = Flux | Robin | Fixed | Radiation | Contact


def convection(film_coefficient: float, fluid_temperature: Load = 0.0, history: History = CONSTANT) -> Robin | Fixed:
    """A Robin wall, which an infinite film coefficient holds at the fluid's temperature."""
    if np.isinf(film_coefficient):
        return Fixed(fluid_temperature, history=history)
    return Robin(film_coefficient, fluid_temperature, history)


@dataclass(frozen=True)
class Conduction:
    """A problem: k, the conditions by the name of their boundary, ρc, the source Q per volume, and the weight w.

    A boundary has one condition, or several whose fluxes add up. One that is not named is insulated.
    """

    conductivity: Property | Orthotropic
    boundaries: Mapping[str, Condition | Sequence[Condition]] = field(default_factory=dict)
    heat_capacity: Property | None = None  # per volume; a steady problem needs none
    initial_temperature: Coefficient = 0.0  # in a steady problem, where Newton's method starts
    source: Load = 0.0
    weight: Coefficient = 1.0
    source_history: History = CONSTANT

    @property
    def conditions(self) -> list[tuple[str, Condition]]:
        listed = {name: given if isinstance(given, Sequence) else [given] for name, given in self.boundaries.items()}
        return [(name, condition) for name, conditions in listed.items() for condition in conditions]

    @property
    def is_linear(self) -> bool:
        radiates = any(isinstance(condition, Radiation) for _, condition in self.conditions)
        return not (radiates or depends_on_temperature(self.conductivity) or depends_on_temperature(self.heat_capacity))


def depends_on_temperature(given: Property | Orthotropic | None) -> bool:
    if isinstance(given, ByRegion | Orthotropic):
        return any(map(depends_on_temperature, given.pieces if isinstance(given, ByRegion) else given.axes))
    return isinstance(given, OfTemperature)


@dataclass(frozen=True)
class Mechanics:
    """What the thermal stresses of a long body depend on, besides its temperature."""

    youngs_modulus: float
    poisson_ratio: float
    thermal_expansion: float
    ends: Literal["free", "straight", "fixed"] = "free"
    stress_free_temperature: float = 0.0  # it matters only with fixed ends
    pressure: float = 0.0  # on the wall "inner", which is round about the z axis
    end_stress: float = 0.0  # the mean axial stress, unless the ends are fixed

    @property
    def shear(self) -> float:
        return self.youngs_modulus / (2 * (1 + self.poisson_ratio))

    @property
    def lame(self) -> float:
        return 2 * self.shear * self.poisson_ratio / (1 - 2 * self.poisson_ratio)

    @property
    def thermal(self) -> float:
        return (3 * self.lame + 2 * self.shear) * self.thermal_expansion
