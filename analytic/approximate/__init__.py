"""Handbook formulas. Each takes a body, and gives a temperature or a stress in that body's units.

θ is the temperature above the fluid's, and θ₀ its value at the start. For a tube, ω = b/a, Bi = ha/k and Fo = κt/a².
For a wall, L is the thickness, Bi = hL/k at the outer face, and Fo = κt/L². The examples use these bodies:

>>> tube = Tube(inner_radius=1, outer_radius=2, conductivity=1, density=1, specific_heat=1, film_coefficient=1,
...             fluid_temperature=0, flux_cos=[1], youngs_modulus=1, poisson_ratio=0, thermal_expansion=1)
>>> slab = Wall(shape="slab", layers=[{"thickness": 1, "conductivity": 1, "density": 1, "specific_heat": 1}],
...             inner={"flux": 0}, outer={"film_coefficient": 1, "fluid_temperature": 0}, initial_temperature=1)
>>> rod = Rod(radius=1, conductivity=1, film_coefficient=1, film_swing=1, lobes=1, source=[4], fluid_temperature=0)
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
