"""A Q2 study of four levels, whose finest mesh has about the given number of unknowns.

Usage: python -m benchmarks.contenders.large_study UNKNOWNS        Prints the seconds taken.
"""

import sys
import time

from benchmarks.cases import case_from
from benchmarks.contenders import boiler
from meshes import annulus
from meshes.cells import ELEMENTS
from verify.diagnose.explain import explained
from verify.sources.solver.spatial import on_meshes

if __name__ == "__main__":
    started, per_level_0 = time.perf_counter(), int(sys.argv[1]) / 256
    across = round((per_level_0 / 16) ** 0.5)
    radii, around = (boiler.INNER, boiler.OUTER), round(per_level_0 / across)
    family = {
        f"level {k}": annulus(ELEMENTS["Q2"], radii, lambda r: 0.004 / across + 0 * r, around, k) for k in range(4)
    }
    solved = on_meshes(case_from({"problem": "tube", **boiler.KEYS, "times": list(boiler.TIMES)}, "boiler"), family)
    studies = explained(solved.series, list(solved.studies()))
    print(time.perf_counter() - started)
    sys.exit(any(study.verdict != "pass" for study in studies))
