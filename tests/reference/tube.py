"""A tube: ∂θ/∂t = κ∇²θ for θ = T − T_fluid, with k ∂θ/∂r = hθ at the bore and k ∂θ/∂r = the flux outside."""

import mpmath as mp

from tests.reference.case import diffusivity, harmonics
from tests.reference.laplace import precisely, respond
from tests.reference.numerics import bessel


@precisely
def temperature(case, r, phi, t):
    return case.fluid_temperature + sum(
        (cos * mp.cos(n * phi) + sin * mp.sin(n * phi)) * rise(case, n, r, t) for n, cos, sin in harmonics(case)
    )


def rise(case, n, r, t):
    """The amplitude of θ under a flux cos nφ, times the case's history."""
    return respond(lambda s: transfer(case, n, r, s)[0], t, case.get("flux_history", 1))


def transfer(case, n, r, s):
    """θ and r ∂θ/∂r for a unit flux cos nφ. For n > 0, s may be 0."""
    p = mp.sqrt(s / diffusivity(case)) if s else 0
    biot = case.film_coefficient * case.inner_radius / case.conductivity
    # Each of the two solutions misses the condition at the bore, and in this mixture their misses cancel.
    misses = [value if biot == mp.inf else biot * value - slope for value, slope in _solutions(n, p, case.inner_radius)]

    def mixture(radius):
        rising, falling = _solutions(n, p, radius)
        return [misses[1] * up - misses[0] * down for up, down in zip(rising, falling, strict=True)]

    flux = case.conductivity * mixture(case.outer_radius)[1] / case.outer_radius
    return [part / flux for part in mixture(r)]


def _solutions(n, p, r):
    """(f, r·f′) for a rising and a falling solution of ∇²(f cos nφ) = p² f cos nφ."""
    return bessel(n, p * r) if p else [(r**power, power * r**power) for power in (n, -n)]
