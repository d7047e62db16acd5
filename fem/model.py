"""The statement of a conduction problem. With w the weight (a thickness, or r for a body of revolution):

    w c ∂T/∂t = ∇·(w k ∇T) + w Q        in the body
    k ∂T/∂n = q,   k ∂T/∂n = h (T_fluid − T),   or T given,       on named boundaries; the rest is insulated

and, for every v that vanishes where T is given,

    ∫ w (c Ṫ v + k ∇T·∇v) + ∮ w h T v = ∫ w Q v + ∮ w (q + h T_fluid) v
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from meshes.cells import Array, Indices

History = tuple[tuple[float, float], ...]
CONSTANT: History = ((0.0, 1.0),)


class SolverError(ArithmeticError):
    """The problem cannot be solved on this mesh to the accuracy that the solver promises."""


@dataclass(frozen=True)
class ByRegion:
    """A coefficient with its own formula in each region of the mesh, so that it can jump along mesh lines."""

    pieces: tuple[Callable[[Array], Array], ...]


# A function takes one array of points [direction, …]. One that can take two arguments is given x and y instead.
Coefficient = float | Callable[[Array], Array] | Callable[[Array, Array], Array] | ByRegion


@dataclass(frozen=True)
class Varying:
    """Data that are any smooth function of the points and the time."""

    function: Callable[[Array, float], Array]


@dataclass(frozen=True)
class Flux:
    """Heat flux into the body, times a factor that is linear between the (t, f) of `history`."""

    value: Coefficient | Varying
    history: History = CONSTANT


@dataclass(frozen=True)
class Robin:
    film_coefficient: Coefficient
    fluid_temperature: Coefficient | Varying = 0.0


@dataclass(frozen=True)
class Fixed:
    """T = `temperature` + `mean_gain` · (the weighted mean of T over the body)."""

    temperature: Coefficient | Varying = 0.0
    mean_gain: float = 0.0


def convection(film_coefficient: float, fluid_temperature: Coefficient | Varying = 0.0) -> Robin | Fixed:
    """A Robin wall, which an infinite film coefficient holds at the fluid's temperature."""
    return Fixed(fluid_temperature) if np.isinf(film_coefficient) else Robin(film_coefficient, fluid_temperature)


@dataclass(frozen=True)
class Conduction:
    conductivity: Coefficient
    boundaries: Mapping[str, Flux | Robin | Fixed] = field(default_factory=dict)
    heat_capacity: Coefficient | None = None  # per volume; a steady problem needs none
    initial_temperature: Coefficient = 0.0
    source: Coefficient | Varying = 0.0
    weight: Coefficient = 1.0


def evaluate(coefficient: Coefficient, points: Array, regions: Indices | None = None) -> Array:
    """Values at points [direction, cell, …], whose cells lie in the `regions`."""
    if isinstance(coefficient, ByRegion):
        if regions is None:
            raise ValueError("temperatures at nodes cannot be given by region")
        out = np.empty(points.shape[1:])
        for region in np.unique(regions):
            out[regions == region] = coefficient.pieces[region](points[:, regions == region])
        return out
    values: Any = coefficient
    if callable(values):
        values = values(*[*points, 0 * points[0]][:2]) if _takes_x_and_y(values) else values(points)
    # On a line, a function that treats its one array as x returns that extra axis too.
    return np.broadcast_to(np.asarray(values, float), (1, *points.shape[1:])).squeeze(0)


def _takes_x_and_y(function: Callable[..., Array]) -> bool:
    try:
        inspect.signature(function).bind(0, 0)
    except TypeError:
        return False
    except ValueError:  # a compiled function, which tells nothing
        pass
    return True


def history_factor(history: History, t: float) -> float:
    times, factors = np.transpose(history)
    return float(np.interp(t, times, factors))
