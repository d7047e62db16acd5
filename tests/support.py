import tomllib
from pathlib import Path

import numpy as np

import fem
import verify
from meshes.cells import ELEMENTS
from verify.sources.solver.model import conduction

DATA = Path(__file__).parent / "data"


def reference_names(problem=""):
    return sorted(path.stem for path in (DATA / "reference").glob(f"{problem}*.toml"))


def reference(name):
    """The constants of a reference case, and its table of exact values."""
    keys = tomllib.loads((DATA / "reference" / f"{name}.toml").read_text())
    del keys["problem"]
    keys.pop("times", None)
    return keys, np.genfromtxt(DATA / "reference" / f"{name}.csv", delimiter=",", names=True)


def case_text(name="tube-boiler", **changes):
    """A reference case file with some keys replaced, added or, for None, removed. Values are TOML."""
    lines = (DATA / "reference" / f"{name}.toml").read_text().splitlines()
    kept = [line for line in lines if line.partition(" = ")[0] not in changes]
    return "\n".join(kept + [f"{key} = {value}" for key, value in changes.items() if value is not None]) + "\n"


def solved_levels(case, element, t, levels=3, **changes):
    """(points, temperatures) from our solver, as another solver would hand them over, with some constants changed."""
    problem = verify.load_case(case).problem
    meshes = [problem.resolution.mesh(ELEMENTS[element], [t], level, whole=True) for level in range(levels)]
    actual = problem.changed(**changes)
    return [
        (
            mesh.points,
            actual.solution.datum()
            + fem.solve(conduction(actual, actual.symmetry.usual_model), mesh, [t])[0].temperature,
        )
        for mesh in meshes
    ]
