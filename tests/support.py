import tomllib
from pathlib import Path

import numpy as np

DATA = Path(__file__).parent / "data"


def reference_names(problem=""):
    return sorted(path.stem for path in (DATA / "reference").glob(f"{problem}*.toml"))


def reference(name):
    """The constants of a reference case, and its table of exact values."""
    keys = tomllib.loads((DATA / "reference" / f"{name}.toml").read_text())
    del keys["problem"]
    keys.pop("times", None)
    return keys, np.genfromtxt(DATA / "reference" / f"{name}.csv", delimiter=",", names=True)
