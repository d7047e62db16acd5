"""The stored tables: each row is a place and a time, and then the values there of the case beside it."""

import csv
import tomllib
from pathlib import Path

import mpmath as mp

from tests.reference import block, disc, half_cosine, nonlinear_wall, rod, shell, tube, tube_stress, wall
from tests.reference.case import Case
from tests.reference.laplace import precisely

FOLDER = Path(__file__).parent.parent / "data" / "reference"
NAMES = sorted(path.stem for path in FOLDER.glob("*.toml"))
# Of a table's largest value. Most agree to a last digit. But x and y are rounded, which shows in a thin layer (1e-14),
# and the stored values at the corner of tube-half-cosine are short of their last harmonics (5e-14).
TOLERANCE = 1e-13
_GIVEN = ("x", "y", "z", "t")


def read(name):
    with (FOLDER / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return [{column: float(text) for column, text in row.items()} for row in csv.DictReader(file)]


def write(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def remake(name, rows):
    """The same rows, with every value computed afresh."""
    case, remade = Case(tomllib.loads((FOLDER / f"{name}.toml").read_text("utf-8"))), []
    for row in rows:
        given = {column: row[column] for column in _GIVEN if column in row}
        known = given | _values(case, *(given.get(column, 0) for column in _GIVEN))
        remade.append({column: float(known[column]) for column in row})
    return remade


def difference(stored, remade):
    """The worst, relative to the largest value. A value that is not a number makes it infinite."""
    pairs = [(old[key], new[key]) for old, new in zip(stored, remade, strict=True) for key in old if key not in _GIVEN]
    gaps = [mp.inf if mp.isnan(old - new) else abs(old - new) for old, new in pairs]
    return float(max(gaps) / max(abs(new) for _, new in pairs))


@precisely
def _values(case, x, y, z, t):
    r, phi = mp.hypot(x, y), mp.atan2(y, x)
    match case.problem:
        case "tube" if "youngs_modulus" in case:
            return tube_stress.stresses(case, r, phi, t)
        case "tube":
            return {"temperature": (half_cosine if "flux_profile" in case else tube).temperature(case, r, phi, t)}
        case "disc":
            return {"temperature": disc.temperature(case, r, t)}
        case "rod":
            return {"temperature": rod.temperature(case, r, phi)}
        case "shell":
            return {"temperature": shell.temperature(case, r, t), **shell.fluid_temperatures(case, t)}
        case "wall":
            r = {"slab": x, "cylinder": r, "sphere": mp.hypot(r, z)}[case.shape]
            if nonlinear_wall.is_nonlinear(case):
                return {"temperature": nonlinear_wall.temperature(case, r, t)}
            return {"temperature": wall.temperature(case, r, phi, t)}
        case "block":
            return {"temperature": block.temperature(case, x, y, z, t)}
    raise ValueError(f"there is no reference solution for a {case.problem}")
