"""Heat conduction by finite elements, on scikit-fem. Nothing here knows an exact solution."""

from fem.model import Conduction, Fixed, Flux, Robin, SolverError
from fem.solve import Solution, solve

__all__ = ["Conduction", "Fixed", "Flux", "Robin", "Solution", "SolverError", "solve"]
