import numpy as np
import pytest

from verify import load_case


@pytest.mark.parametrize("name", ["tube-boiler", "tube-history", "wall-scaled-tube", "wall-fuel-pin", "wall-furnace"])
def test_the_temperature_alone_is_that_of_the_estimate(name):
    """At many points it has a shorter route of its own."""
    case, rng = load_case(name), np.random.default_rng(0)
    body = case.problem.constants
    r, phi = np.append(rng.uniform(*body.radii, 20_000), body.radii), rng.uniform(-4, 4, 20_002)
    for t in case.times:
        value, error = body.estimate(r, phi, t)
        assert (np.abs(body.temperature(r, phi, t) - value) <= error).all()
