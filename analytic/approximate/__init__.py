"""Handbook formulas. Each takes a body, and gives a temperature or a stress in that body's units.

θ is the temperature above the fluid's, and θ₀ its value at the start. For a tube, ω = b/a, Bi = ha/k and Fo = κt/a².
For a wall, L is the thickness, Bi = hL/k at the outer face, and Fo = κt/L². The examples use these bodies:

>>> tube = Tube(inner_radius=1, outer_radius=2, conductivity=1, density=1, specific_heat=1, film_coefficient=1,
...             fluid_temperature=0, flux_cos=[1], youngs_modulus=1, poisson_ratio=0, thermal_expansion=1)
>>> slab = Wall(shape="slab", layers=[{"thickness": 1, "conductivity": 1, "density": 1, "specific_heat": 1}],
...             inner={"flux": 0}, outer={"film_coefficient": 1, "fluid_temperature": 0}, initial_temperature=1)
>>> rod = Rod(radius=1, conductivity=1, film_coefficient=1, film_swing=1, lobes=1, source=[4], fluid_temperature=0)
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
