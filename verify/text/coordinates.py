"""The columns of a table that say where its rows are."""

import math
from dataclasses import dataclass

import numpy as np

from meshes.cells import Array
from verify.errors import InputError
from verify.text.table import TextTable

# Of an axis: @ is its letter, # its number from 0 and $ its number from 1.
_SPELLINGS = (
    "@,points:#,points_#,@ location,@-coordinate,@_coordinate,@ coordinate,"
    "coord@,coord_@,@coord,@_coord,coord.coor$,coor$,@ position,position_@"
)
_MOST_RADIANS = 3 * math.pi  # an angle beyond this is in degrees


@dataclass(frozen=True)
class Coordinates:
    columns: dict[str, int]  # by their usual names: some of x, y and z, or of r, phi and z
    points: Array  # [point, 3] as they are written, with zeros for what is missing
    angle_unit: float | None  # in radians; None for x, y and z
    notes: tuple[str, ...] = ()


def coordinates(table: TextTable, *, theta_is_angle: bool) -> Coordinates:
    """Theta may also be the name of the temperature, which the caller can tell."""
    present = coordinate_columns(table, theta_is_angle)
    polar = "r" in present and not {"x", "y"} <= present.keys()
    names = ("r", "phi", "z") if polar else ("x", "y", "z")
    if not present.keys() & {*names} or (not polar and "phi" in present and not {"x", "y"} <= present.keys()):
        seen = f"it has {', '.join(table.titles)}" if table.titles else "it has no header that names each column"
        raise InputError(f"{table.source.name}: the columns x, y or r, phi are needed, or r alone, but {seen}")
    if polar and "z" not in present and (axial := present.get("x", present.get("y"))) is not None:
        present["z"] = axial  # beside r, a lone x or y runs along the axis
    columns = {name: present[name] for name in names if name in present}
    zeros = np.zeros(len(table.lines))
    points = np.transpose([table.numbers(columns[name]) if name in columns else zeros for name in names])
    if "phi" not in columns:
        return Coordinates(columns, points, 1.0 if polar else None)
    unit, largest = table.unit(columns["phi"]).lower(), np.abs(points[:, 1]).max()
    if not unit.startswith(("deg", "°", "º", "rad")) and largest > _MOST_RADIANS:
        note = f"The angle {table.titles[columns['phi']]} runs far past 2π, so it is taken to be in degrees."
        return Coordinates(columns, points, math.pi / 180, (note,))
    return Coordinates(columns, points, math.pi / 180 if unit.startswith(("deg", "°", "º")) else 1.0)


def coordinate_columns(table: TextTable, theta_is_angle: bool = False) -> dict[str, int]:
    found = {
        axis: table.find(*_SPELLINGS.replace("@", axis).replace("#", str(k)).replace("$", str(k + 1)).split(","))
        for k, axis in enumerate("xyz")
    }
    found |= {"r": table.find("r", "radius"), "phi": table.find("phi", "φ", "angle", *["theta", "θ"] * theta_is_angle)}
    if all(column is None for column in found.values()):
        found["x"] = table.find("position")  # along a line
    return {name: column for name, column in found.items() if column is not None}
