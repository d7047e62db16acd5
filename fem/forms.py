"""The terms of the weak form in `fem.model`. Each coefficient in `w` comes multiplied by the weight."""

import numpy as np
from skfem import BilinearForm, DiscreteField, LinearForm
from skfem.helpers import FieldOrArray, dot, grad

from fem.probing import FormParameters

_LEAST_ABSOLUTE = 1.0  # kelvin; at absolute zero the slope of T⁴ vanishes, and Newton's matrix could be singular


@BilinearForm
def conduction(u: DiscreteField, v: DiscreteField, w: FormParameters) -> FieldOrArray:
    """k is one conductivity, or one for each axis."""
    return dot(w.k * grad(u), grad(v))


@BilinearForm
def mass(u: DiscreteField, v: DiscreteField, w: FormParameters) -> FieldOrArray:
    return w.c * u * v


@BilinearForm
def film(u: DiscreteField, v: DiscreteField, w: FormParameters) -> FieldOrArray:
    """This also serves for a contact, where u and v stand for their jumps."""
    return w.conductance * u * v


@LinearForm
def load(v: DiscreteField, w: FormParameters) -> FieldOrArray:
    return w.q * v


@LinearForm
def conduction_residual(v: DiscreteField, w: FormParameters) -> FieldOrArray:
    """Conduction at the temperature T, with k = k(T)."""
    return dot(w.k * grad(w.T), grad(v))


@BilinearForm
def conduction_tangent(u: DiscreteField, v: DiscreteField, w: FormParameters) -> FieldOrArray:
    return dot(w.k * grad(u) + w.dk_dT * u * grad(w.T), grad(v))


@LinearForm
def radiation_residual(v: DiscreteField, w: FormParameters) -> FieldOrArray:
    """εσ (a⁴ − b⁴) v, with a and b the absolute temperatures of the wall and of its surroundings."""
    a, b = w.T - w.absolute_zero, w.surroundings - w.absolute_zero
    # In factors, nothing cancels where the two are close.
    difference = (w.T - w.surroundings) * (a + b) * (a**2 + b**2)
    # An iterate may stray below absolute zero. The flux goes on falling there, so that there is no second root.
    return w.coefficient * np.where(a >= 0, difference, -(a**4) - b**4) * v


@BilinearForm
def radiation_tangent(u: DiscreteField, v: DiscreteField, w: FormParameters) -> FieldOrArray:
    a = np.maximum(np.abs(w.T - w.absolute_zero), _LEAST_ABSOLUTE)
    return 4 * w.coefficient * a**3 * u * v
