"""Handbook formulas. Each takes a body, and gives a temperature or a stress in that body's units.

θ is the temperature above the fluid's, and θ₀ its value at the start. For a tube, ω = b/a, Bi = ha/k and Fo = κt/a².
For a wall, L is the thickness, Bi = hL/k at the outer face, and Fo = κt/L².
"""

from analytic.approximate.solids import even_film, one_harmonic, one_term_disc
from analytic.approximate.tube import (
    crown_stress,
    flat_wall,
    heat_balance_root,
    heat_balance_stresses,
    heat_balance_temperature,
    lumped_capacity,
    one_term_tube,
    quasi_steady_ramp,
    semi_infinite,
    two_harmonic_hoop_stress,
)
from analytic.approximate.tube import first_phase as first_phase
from analytic.approximate.wall import (
    flat_layers,
    half_space,
    linearised_radiation,
    lumped_wall,
    mean_conductivity,
    one_term_wall,
)

__all__ = [
    "crown_stress",
    "even_film",
    "flat_layers",
    "flat_wall",
    "half_space",
    "heat_balance_root",
    "heat_balance_stresses",
    "heat_balance_temperature",
    "linearised_radiation",
    "lumped_capacity",
    "lumped_wall",
    "mean_conductivity",
    "one_harmonic",
    "one_term_disc",
    "one_term_tube",
    "one_term_wall",
    "quasi_steady_ramp",
    "semi_infinite",
    "two_harmonic_hoop_stress",
]
