"""A disc of thickness H(r), heated through its rim: ∂T/∂t = κ/(rH) ∂/∂r (rH ∂T/∂r), with T and H ∂T/∂r continuous."""

from functools import partial

import mpmath as mp

from tests.reference.case import diffusivity
from tests.reference.laplace import precisely, respond
from tests.reference.numerics import bessel, solve


@precisely
def temperature(case, r, t):
    share = respond(partial(_transfer, case, r), t)
    return case.initial_temperature + (case.fluid_temperature - case.initial_temperature) * share


def _transfer(case, r, s):
    """Follows the solution that is finite on the axis out to the rim, where the film sets its size."""
    p, edge = mp.sqrt(s / diffusivity(case)), case.hub_radius
    wanted, value, slope = mp.besseli(0, p * r), mp.besseli(0, p * edge), p * mp.besseli(1, p * edge)
    for ring in case.rings:
        solutions = partial(_solutions, ring.exponent, p)
        weights = solve(solutions(edge), [value, slope / ring.get("step", 1)])
        if r > edge:
            wanted = mp.fdot(weights, solutions(r)[0])
        edge = ring.outer_radius
        value, slope = (mp.fdot(weights, row) for row in solutions(edge))
    return wanted / (value + case.conductivity * slope / case.film_coefficient)


def _solutions(exponent, p, r):
    """The values and the slopes of r^ν I_ν(pr) and r^ν K_ν(pr), ν = −exponent/2, which hold where H ∝ r^exponent."""
    nu = -exponent / 2
    pair = bessel(abs(nu), p * r)
    return [r**nu * f for f, _ in pair], [r ** (nu - 1) * (nu * f + rf) for f, rf in pair]
