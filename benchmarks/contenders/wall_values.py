"""The exact temperature at a million scattered points of the boiler tube, with its wall made of so many layers.

Usage: python -m benchmarks.contenders.wall_values LAYERS        Prints the seconds taken.
"""

import sys
import time

import numpy as np

from analytic import Wall
from benchmarks.contenders import boiler


def layered(count: int) -> dict[str, object]:
    steel = {"thickness": (boiler.OUTER - boiler.INNER) / count, "density": boiler.CAPACITY, "specific_heat": 1}
    return {
        "shape": "cylinder",
        "inner_radius": boiler.INNER,
        "layers": [steel | {"conductivity": boiler.CONDUCTIVITY / 4 ** (k % 2)} for k in range(count)],
        "inner": {"film_coefficient": boiler.FILM, "fluid_temperature": 0},
        "outer": {"flux_cos": boiler.FLUX},
        "initial_temperature": 0,
    }


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    radii, angles = rng.uniform(boiler.INNER, boiler.OUTER, 10**6), rng.uniform(0, 2 * np.pi, 10**6)
    started = time.perf_counter()
    Wall.model_validate(layered(int(sys.argv[1]))).temperature(radii, angles, boiler.TIMES[0])
    print(time.perf_counter() - started)
