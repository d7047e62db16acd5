"""A table of text, whose columns become numbers when they are asked for, and some of which are coordinates."""

import math
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meshes.cells import Array
from verify.errors import InputError, NotFiniteError
from verify.result import Input

_GROUPED = r"[1-9]\d{0,2}(?:[ '’]\d{3})+(?:[.,]\d+)?"
NUMBER = re.compile(rf"[+-]?((\d+[.,]?\d*|[.,]\d+)([eEdD][+-]?\d+)?|{_GROUPED}|nan|inf|infinity)", re.IGNORECASE)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_UNIT = re.compile(
    r"\s*[(\[](.*)[)\]]\s*$|\s+(?:/|in)\s+(\S+)$|(?<=\w)(?:\s*/\s*|[_ ])"
    r"((?i:[mcµu]?m|in|ft|m?s|sec|rad|radians?|deg|degrees?|(?:deg|°|º)?[CKF]|[kMG]?Pa|psi|[°º]))$"
)
# Of an axis: @ is its letter, # its number from 0 and $ its number from 1.
_SPELLINGS = (
    "@,points:#,points_#,@ location,@-coordinate,@_coordinate,@ coordinate,"
    "coord@,coord_@,@coord,@_coord,coord.coor$,coor$,@ position,position_@"
)
_MOST_RADIANS = 3 * math.pi  # an angle beyond this is in degrees


@dataclass(frozen=True)
class TextTable:
    source: Input
    titles: list[str]  # empty if there is no header
    columns: list[tuple[str, ...]]
    lines: list[int]
    separator: str = ","
    time: float | None = None  # if a line above it states one
    notes: tuple[str, ...] = ()  # what was left out

    @cached_property
    def names(self) -> list[str]:
        """The titles in lower case, without their units."""
        return [self._without_units(title)[0].lower() for title in self.titles]

    def unit(self, column: int) -> str:
        return self._without_units(self.titles[column])[1] if self.titles else ""

    @staticmethod
    def _without_units(title: str) -> tuple[str, str]:
        if not (found := _UNIT.search(title)):
            return title.strip(), ""
        unit, rest = (found[1] or found[2] or found[3] or "").strip(), title[: found.start()].strip()
        # A title with its unit may stand over a row of units as well.
        return (rest, unit) if found[3] or not _UNIT.search(rest) else TextTable._without_units(rest)

    def find(self, *names: str) -> int | None:
        """The column that has the first of these names to occur."""
        for name in names:
            if self.names.count(name) > 1:
                raise InputError(f"{self.source.name}: two columns are named {name}; keep one")
            if name in self.names:
                return self.names.index(name)
        return None

    def holds_numbers(self, column: int) -> bool:
        """Whether it is meant to, even if they are misspelt: such a column must be refused, not passed over."""
        return any(re.match(r"[(+-]?[.,]?\d|(nan|inf)$", cell, re.IGNORECASE) for cell in self.columns[column][:20])

    def numbers(self, column: int, *, times: bool = False, counts: bool = False) -> Array:
        """The column as finite numbers. Among `times`, inf and steady are allowed; `counts` may group thousands."""
        cells = self.columns[column]
        text = "\n".join(cells).lower().replace("steady", "inf" if times else "steady").replace("d", "e")
        if counts and all(_THOUSANDS.fullmatch(cell) or re.fullmatch(r"\d{1,3}", cell) for cell in cells):
            text = re.sub("[.,]", "", text)
        if any(mark in text for mark in " '’"):
            text = re.sub(rf"(?m)^[+-]?{_GROUPED}$", lambda found: re.sub("[ '’]", "", found[0]), text)
        if "," in text or ("." in text and self._commas):
            self._require_one_mark(cells)
            text = text.replace(",", ".")
        try:
            values = np.array(text.replace("_", "?").split("\n"), float)
        except ValueError:
            values = np.array([float(cell) if NUMBER.fullmatch(cell) else np.nan for cell in text.split("\n")])
        bad = np.flatnonzero(np.isnan(values) if times else ~np.isfinite(values))
        if bad.size:
            title = self.titles[column] if self.titles else column + 1
            what = f"{cells[bad[0]]!r} is not a finite number" if cells[bad[0]] else "the value is missing"
            cause = NotFiniteError() if re.fullmatch(r"(?i)[-+]?(nan|inf).*|\*+", cells[bad[0]]) else None
            raise InputError(f"{self.source.name}: line {self.lines[bad[0]]}, column {title}: {what}") from cause
        return values

    def _marked(self, mark: str) -> list[str]:
        columns = (column for column in self.columns if mark in "".join(column))
        return [cell for column in columns for cell in column if mark in cell and NUMBER.fullmatch(cell)]

    @cached_property
    def _commas(self) -> list[str]:
        return self._marked(",")

    def _require_one_mark(self, cells: tuple[str, ...]) -> None:
        """Where a mark could be decimal or could group thousands, nothing is guessed."""
        decimal_comma = not all(map(_THOUSANDS.fullmatch, self._commas))
        for cell in filter(_THOUSANDS.fullmatch, cells):
            if "." in cell:
                clear = not decimal_comma and not all(map(_THOUSANDS.fullmatch, self._marked(".")))
            else:
                clear = (decimal_comma or self.separator == ";") and not self._marked(".")
            if not clear:
                mend = "use one decimal mark and no grouping"
                raise InputError(f"{self.source.name}: {cell!r} can be read in two ways; {mend}")
            return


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
