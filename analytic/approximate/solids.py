"""Handbook formulas for the disc and the rod."""

import numpy as np
from numpy.typing import ArrayLike

from analytic.disc import Disc
from analytic.numerics import Array
from analytic.rod import Rod


def one_term_disc(disc: Disc, r: ArrayLike, t: ArrayLike) -> Array:
    """The slowest mode alone."""
    return disc._partial_sum(r, t, 1)


def one_harmonic(rod: Rod, r: ArrayLike, phi: ArrayLike) -> Array:
    """The rod with its recurrence cut off after cos mφ, for a radial source."""
    mean, first = rod._by_fraction(rod._surface_flux()[:2], rod._half_swing)
    surface = rod._surface_flux()[0] / rod.biot
    return np.asarray(
        even_film(rod, r)
        + mean
        - surface
        + first * (np.asarray(r) / rod.radius) ** rod.lobes * np.cos(rod.lobes * np.asarray(phi))
    )


def even_film(rod: Rod, r: ArrayLike) -> Array:
    """The rod with the film coefficient replaced by its mean, for a radial source."""
    if any(n for n, _, _ in rod.source_terms()):
        raise ValueError("this formula is for a source that depends on the radius alone")
    x = np.asarray(r) / rod.radius
    terms = (q / (j + 2) * ((1 - x ** (j + 2)) / (j + 2) + 1 / rod.biot) for _, j, q in rod.source_terms())
    return np.asarray(sum(terms, rod.fluid_temperature + 0 * x))
