"""Exact values of the boiler tube under a measured history, or under many harmonics.

Usage: python -m benchmarks.contenders.growth tube|wall|harmonics COUNT        Prints the seconds taken.
"""

import sys
import time

import numpy as np

from analytic import Tube, Wall
from benchmarks.contenders import boiler
from benchmarks.contenders.wall_values import layered


def work(kind: str, count: int) -> None:
    rng = np.random.default_rng(0)
    if kind == "harmonics":
        tube = Tube.model_validate(boiler.KEYS | {"flux_cos": (1e5 / np.arange(1, count + 1)).tolist()})
        for t in boiler.TIMES:
            tube.temperature(rng.uniform(boiler.INNER, boiler.OUTER, 1000), rng.uniform(0, 2 * np.pi, 1000), t)
        return
    history = np.transpose([np.linspace(0, 100, count), rng.uniform(0.5, 1.5, count)]).tolist()
    body: Tube | Wall = Tube.model_validate(boiler.KEYS | {"flux_history": history})
    if kind == "wall":
        body = Wall.model_validate(layered(3) | {"outer": {"flux_cos": boiler.FLUX, "flux_history": history}})
    body.temperature(np.linspace(boiler.INNER, boiler.OUTER, 3)[:, None], 0, rng.uniform(0, 100, count))


if __name__ == "__main__":
    started = time.perf_counter()
    work(sys.argv[1], int(sys.argv[2]))
    print(time.perf_counter() - started)
