"""Handbook formulas for the disc and the rod."""

import numpy as np
from numpy.typing import ArrayLike

from analytic.disc import Disc
from analytic.numerics import Array
from analytic.rod import Rod


def one_term_disc(disc: Disc, r: ArrayLike, t: ArrayLike) -> Array:
    """The slowest mode W alone: θ/θ₀ = W(r) exp(−μ²κt/R²).

    >>> disc = Disc(hub_radius=0.5, hub_thickness=0.1, rings=[{"outer_radius": 1, "exponent": 0}], conductivity=1,
    ...             density=1, specific_heat=1, film_coefficient=1, fluid_temperature=1, initial_temperature=0)
    >>> print(np.round(one_term_disc(disc, 0, 1), 4))
    0.7506
    """
    return disc._partial_sum(r, t, 1)


def one_harmonic(rod: Rod, r: ArrayLike, phi: ArrayLike) -> Array:
    """The rod with its recurrence cut off after a₁ (r/R)ᵐ cos mφ, for a radial source.

    >>> print(np.round(one_harmonic(rod, 0, 0), 4))
    3.6667
    """
    mean, first = rod._by_fraction(rod._surface_flux()[:2], rod._half_swing)
    surface = rod._surface_flux()[0] / rod.biot
    wave = first * (np.asarray(r) / rod.radius) ** rod.lobes * np.cos(rod.lobes * np.asarray(phi))
    return np.asarray(even_film(rod, r) + mean - surface + wave)


def even_film(rod: Rod, r: ArrayLike) -> Array:
    """The rod with the film coefficient replaced by its mean, for a radial source.

    For a uniform one, θ = Q (R² − r²)/(4k) + QR/(2h₀).

    >>> print(np.round(even_film(rod, 0), 4))
    3.0
    """
    if any(n for n, _, _ in rod.source_terms()):
        raise ValueError("this formula is for a source that depends on the radius alone")
    x = np.asarray(r) / rod.radius
    terms = (q / (j + 2) * ((1 - x ** (j + 2)) / (j + 2) + 1 / rod.biot) for _, j, q in rod.source_terms())
    return np.asarray(sum(terms, rod.fluid_temperature + 0 * x))
