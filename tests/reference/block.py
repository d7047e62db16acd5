"""A box or a short cylinder in one fluid. The variables separate, so it is the product of one wall for each axis."""

import mpmath as mp

from tests.reference import wall
from tests.reference.case import Case
from tests.reference.laplace import precisely


@precisely
def temperature(case, x, y, z, t):
    place = [mp.hypot(x, y), z] if case.shape == "cylinder" else [x, y, z]
    remaining = mp.fprod(wall.temperature(_wall(case, axis), place[axis], 0, t) for axis in range(len(case.lengths)))
    return case.fluid_temperature + (case.initial_temperature - case.fluid_temperature) * remaining


def _wall(case, axis):
    """It starts at 1, in a fluid at 0."""
    conductivity = case.conductivity[axis] if isinstance(case.conductivity, list) else case.conductivity
    layer = {"thickness": case.lengths[axis], "conductivity": conductivity}
    layer |= {"density": case.density, "specific_heat": case.specific_heat}
    inner, outer = ({"film_coefficient": film, "fluid_temperature": 0} for film in case.film_coefficients[axis])
    keys = {"shape": "slab", "layers": [layer], "inner": inner, "outer": outer, "initial_temperature": 1}
    if case.shape == "cylinder" and axis == 0:
        keys |= {"shape": "cylinder", "inner_radius": case.get("inner_radius", 0)}
    return Case(keys)
