"""Heat conduction by finite elements, on scikit-fem. Nothing here knows an exact solution."""

from fem.model import (
    ByRegion,
    Conduction,
    Contact,
    Fixed,
    Flux,
    OfTemperature,
    Orthotropic,
    Radiation,
    Robin,
    Sine,
    SolverError,
    Varying,
)
from fem.solve import Solution, solve

__all__ = [
    "ByRegion",
    "Conduction",
    "Contact",
    "Fixed",
    "Flux",
    "OfTemperature",
    "Orthotropic",
    "Radiation",
    "Robin",
    "Sine",
    "Solution",
    "SolverError",
    "Varying",
    "solve",
]
