"""Tables of numbers as people and programs save them."""

import csv
import re
from dataclasses import dataclass

import numpy as np

from meshes.cells import Array
from verify.errors import InputError
from verify.result import Input
from verify.text.files import PathLike, read_text

_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)([eEdD][+-]?\d+)?|nan|inf|infinity)", re.IGNORECASE)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_UNIT = re.compile(
    r"\s*[(\[](.*)[)\]]\s*$|\s+(?:/|in)\s+(\S+)$"
    r"|(?<=\w)(?:\s*/\s*|[_ ])"
    r"((?i:[mcµu]?m|in|ft|m?s|sec|rad|radians?|deg|degrees?|(?:deg|°|º)?[CKF]|[kMG]?Pa|psi|[°º]))$"
)
# A spreadsheet's #N/A or #DIV/0! is a bad value, not a comment.
_COMMENT = re.compile(r"\s*(%|//|!|#(?!N/A|[A-Z/0]+[!?]))")
_TYPOGRAPHY = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u200b": "", "−": "-"})
_WHITESPACE = " "


@dataclass(frozen=True)
class TextTable:
    """Columns of text. Only those that are asked for need to hold numbers."""

    source: Input
    titles: list[str]  # empty if there is no header
    columns: list[tuple[str, ...]]
    lines: list[int]
    decimal_comma: bool

    @property
    def names(self) -> list[str]:
        """The titles in lower case, without their units."""
        return [_UNIT.sub("", title).strip().lower() for title in self.titles]

    def unit(self, column: int) -> str:
        found = _UNIT.search(self.titles[column]) if self.titles else None
        return (found[1] or found[2] or found[3] or "").strip() if found else ""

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

    def numbers(self, column: int, *, times: bool = False) -> Array:
        """A column as finite numbers. Among `times`, inf and steady are the steady state."""
        cells = self.columns[column]
        text = "\n".join(cells).lower().replace("steady", "inf" if times else "steady").replace("d", "e")
        if self.decimal_comma:
            text = text.replace(",", ".")
        try:
            values = np.array(text.replace("_", "?").split("\n"), float)
        except ValueError:
            values = np.array([_float_or_nan(cell) for cell in text.split("\n")])
        bad = np.flatnonzero(np.isnan(values) if times else ~np.isfinite(values))
        if bad.size:
            title = self.titles[column] if self.titles else column + 1
            what = f"{cells[bad[0]]!r} is not a finite number" if cells[bad[0]] else "the value is missing"
            raise InputError(f"{self.source.name}: line {self.lines[bad[0]]}, column {title}: {what}")
        return values


def read_table(path: PathLike) -> TextTable:
    text, source = read_text(path)
    lines = (text if text.isascii() else text.translate(_TYPOGRAPHY)).split("\n")
    first, separator = _first_row(lines, source.name)
    first += _has_times_for_titles(lines, first, separator)
    numbers = [k for k in range(first, len(lines)) if not _ignored(lines[k])]
    try:
        rows = _split([lines[k] for k in numbers], separator)
    except csv.Error as error:
        raise InputError(f"{source.name}: not a table: {error}") from error
    if len(rows) != len(numbers):
        raise InputError(f"{source.name}: a quotation mark is not closed on its line")
    titles = _header(lines[:first], separator, rows[0])
    width = len(titles) or _filled(rows[0])
    for k, row in zip(numbers, rows, strict=True):
        if len(row) != width:
            if _filled(row) > width or (len(row) < width and separator == _WHITESPACE):
                hint = "; with decimal commas, separate the columns by semicolons" if separator == "," else ""
                raise InputError(f"{source.name}: line {k + 1} has {_filled(row)} values, not {width}{hint}")
            row[:] = (row + [""] * width)[:width]
    columns = [tuple(map(str.strip, column)) for column in zip(*rows, strict=True)]
    comma = _decimal_comma(columns, separator, source.name) if "," in text else False
    return TextTable(source, titles, columns, [k + 1 for k in numbers], comma)


def _has_times_for_titles(lines: list[str], first: int, separator: str) -> bool:
    """As in the header r, 0.5, 1, 2."""
    return _split([lines[first]], separator)[0][0].strip().lower().split(" ")[0] in (
        "r",
        "x",
        "radius",
    ) and first + 1 < len(lines)


def _ignored(line: str) -> bool:
    content = line.lstrip(' \t,;|"')
    return not content or bool(_COMMENT.match(line))


def _split(lines: list[str], separator: str) -> list[list[str]]:
    if separator == _WHITESPACE:
        return [line.split() for line in lines]
    return list(csv.reader(lines, delimiter=separator, skipinitialspace=True))


def _filled(row: list[str]) -> int:
    return max((k + 1 for k, cell in enumerate(row) if cell.strip()), default=0)


def _first_row(lines: list[str], source: str) -> tuple[int, str]:
    """The first line that holds two numbers or more, and the separator that makes it so."""
    for k, line in enumerate(lines[:1000]):
        if _ignored(line) or len(line) > 100_000:
            continue
        for separator in (";", "\t", "|", ",", _WHITESPACE):
            cells = [cell.strip() for cell in _split([line], separator)[0]]
            count = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
            # A title may mention numbers too, but among more words; and "1,5 2,5" is two numbers, not three cells.
            wordy = separator == _WHITESPACE and len(cells) > 2 * count - 1
            torn = separator == "," and any(re.fullmatch(r"\d\S*\s+[+-]?\d+", cell) for cell in cells)
            if count >= 2 and not wordy and not torn:
                _refuse_skipped_row(lines[:k], separator, source)
                return k, separator
    raise InputError(f"{source}: no rows of numbers were found; a table needs at least two columns")


def _refuse_skipped_row(preamble: list[str], separator: str, source: str) -> None:
    """A damaged first row must not pass for a title: it begins with a number, or has one right under the header."""
    above: list[str] = []
    for k, line in enumerate(preamble):
        if _ignored(line):
            continue
        cells = [cell.strip() for cell in _split([line], separator)[0]]
        numeric = [bool(_NUMBER.fullmatch(cell)) for cell in cells]
        under_header = any(numeric) and len(cells) == len(above)
        if len(cells) > 1 and (under_header or (numeric[0] and separator != _WHITESPACE)):
            raise InputError(f"{source}: line {k + 1}: a value is missing or is not a number: {line.strip()[:80]}")
        above = [] if any(numeric) else [cell for cell in cells if cell]


def _header(preamble: list[str], separator: str, row: list[str]) -> list[str]:
    """The last line above the numbers that names every column, be it a comment or not."""
    units: list[str] = []
    for line in reversed(preamble):
        text = line.strip(" ").lstrip("#%/! ")
        readings = [_split([text], separator)[0]] if separator != _WHITESPACE else []
        readings += [re.split(r"\s{2,}|\t", text.strip()), re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", text)]
        for way, cells in enumerate(readings):
            titles = [cell.strip().strip("\"'") for cell in cells[: _filled(cells)]]
            delimited = way == 0 and separator != _WHITESPACE
            if len(titles) < 2 or not (len(titles) == _filled(row) or (delimited and len(titles) <= len(row))):
                continue
            if not units and all(
                re.fullmatch(r"[(\[].*[)\]]|m|mm|s|K|[°º]?C|rad|deg|[°º]|-|", title) for title in titles
            ):
                units = [f" ({title.strip('()[]')})" if title else "" for title in titles]
                break
            return [title + unit for title, unit in zip(titles, units + [""] * len(titles), strict=False)]
    return []


def _decimal_comma(columns: list[tuple[str, ...]], separator: str, source: str) -> bool:
    """Whether commas in numbers are decimal marks. Where they could also group thousands, nothing is guessed."""
    commas = [cell for column in columns for cell in column if "," in cell and _NUMBER.fullmatch(cell)]
    if not commas:
        return False
    points = [cell for column in columns for cell in column if "." in cell and _NUMBER.fullmatch(cell)]
    doubtful = [cell for cell in points + commas if _THOUSANDS.fullmatch(cell)]
    if doubtful and (points or (len(doubtful) == len(commas) and separator != ";")):
        raise InputError(f"{source}: {doubtful[0]!r} can be read in two ways; use one decimal mark and no grouping")
    return True


def _float_or_nan(cell: str) -> float:
    return float(cell) if _NUMBER.fullmatch(cell) and "," not in cell else np.nan
