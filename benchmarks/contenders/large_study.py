"""A Q2 study of the boiler tube, whose finest mesh has about the given number of unknowns.

Usage: python -m benchmarks.contenders.large_study UNKNOWNS [solid]        Prints the seconds taken.
The plane has four levels, and the solid three.
"""

import sys
import time

import numpy as np

from benchmarks.cases import case_from
from benchmarks.contenders import boiler
from meshes import Mesh, annulus
from meshes.cells import ELEMENTS
from meshes.extrusion import extruded
from verify.diagnose.explain import explained
from verify.sources.solver.spatial import Run, own_placement


def ring(across: int, around: int, level: int) -> Mesh:
    return annulus(ELEMENTS["Q2"], (boiler.INNER, boiler.OUTER), lambda r: 0.004 / across + 0 * r, around, level)


def plane(unknowns: int) -> list[Mesh]:
    across = round((unknowns / 256 / 16) ** 0.5)
    return [ring(across, round(unknowns / 256 / across), level) for level in range(4)]


def solid(unknowns: int) -> list[Mesh]:
    """Of one shape at every size, as nearly as whole cells allow, since the cost depends on the cross-section."""
    cells = (unknowns / 512 / 12) ** (1 / 3)
    across = max(round(cells), 1)
    along = max(round(cells**2 / across), 1)
    around = round(unknowns / 8 / ((8 * across + 1) * (8 * along + 1)))
    return [extruded(ring(across, around, k), np.linspace(0, 0.004, (along << k) + 1)) for k in range(3)]


if __name__ == "__main__":
    started, is_solid = time.perf_counter(), "solid" in sys.argv
    times = [2.25] if is_solid else list(boiler.TIMES)
    study = {"model": "solid" if is_solid else "plane"}
    case = case_from({"problem": "tube", **boiler.KEYS, "times": times, "study": study}, "boiler")
    run = Run.start(case, "Q2", 2, own_placement(case))
    for mesh in (solid if is_solid else plane)(int(sys.argv[1])):
        run.solve(mesh, None)
    studies = explained(run.series, list(run.studies()))
    print(time.perf_counter() - started)
    sys.exit(any(study.verdict != "pass" for study in studies))
