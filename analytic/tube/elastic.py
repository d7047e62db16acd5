"""The tube's stresses: of one term of its flux, and of its pressure and its fixed ends."""

from dataclasses import dataclass

import numpy as np

from analytic.numerics import Array, Complex
from analytic.numerics.profile import ERROR, VALUE
from analytic.stress import Strain, strain
from analytic.tube.response import HarmonicResponse

_FREED = {"free": (0, 1), "straight": (0,), "fixed": ()}  # the harmonics whose fit the tube can follow along its axis


@dataclass(frozen=True)
class Elastic:
    """Stresses are rows: radial, hoop, axial and shear."""

    unit: float
    """S·b/k."""
    poisson_ratio: float
    ends: str

    def of(self, response: HarmonicResponse, x: Array, t: Array, amplitude: Complex) -> tuple[Array, Array]:
        """The stresses of a term, and their errors for a unit amplitude."""
        n = response.harmonic.n
        if n > 1 and response.has_settled(t).all():
            # A steady harmonic is its own fit, and leaves the cross-section free of stress.
            profile, none = response.profile(x, t), np.zeros(x.size)
            found = Strain(none, none, none, profile[VALUE], none, none, profile[ERROR])
        else:
            found = strain(response, n, response.harmonic.ratio, x, t)
        values, errors = found.stresses(0 if n in _FREED[self.ends] else 1 - self.poisson_ratio)
        return self.unit * values * [*[amplitude.real] * 3, amplitude.imag], abs(self.unit) * errors

    def without_flux(self, a: float, b: float, r: Array, pressure: float, preload: float) -> Array:
        """Lamé's solution with closed ends, or in plane strain. `preload` is S·(T_fluid − T_stress-free)."""
        mean, nu = pressure * a**2 / ((b - a) * (b + a)), self.poisson_ratio
        axial = 2 * nu * mean - (1 - nu) * preload if self.ends == "fixed" else mean
        return np.array([mean * (r - b) * (r + b) / r**2, mean * (1 + (b / r) ** 2), axial + 0 * r, 0 * r])
