"""Tables of numbers as people and programs save them: blocks of rows, with titles above and footers below."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from verify.errors import InputError
from verify.result import Input
from verify.text.files import PathLike, fingerprint, read_text
from verify.text.table import NUMBER, TextTable
from verify.text.workbook import is_workbook, sheet_text

# A spreadsheet's #N/A or #DIV/0! is a bad value, not a comment.
_COMMENT = re.compile(r"\s*(%|//|!|#(?!N/A|[A-Z/0]+[!?]))")
_EMPTY = re.compile(r"""[\s,;|"]*|[\s|:+]*([-=*_`~]{3,}[\s|:+]*)+\w*""")
_PLAIN_ROW = re.compile(r"""[\s|"+.-]*\d[\d\s.,;|"eEdD+-]*""")
_SUMMARY = re.compile(
    r"""(?i)[\s|"*]*(totals?|sum|mean|average|(min|max)(imum)?|at (node|element))\b[*":]*(\s*[,;|\t]|\s+[-+.\d])"""
)
STATED_TIME = re.compile(r"(?i)(?:^|[:,#%]|\bstep|\bat|  )\s*time\s*=\s*([-+]?[\d.]+(?:e[-+]?\d+)?)")
_TYPOGRAPHY = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u200b": "", "−": "-"})
_TYPOGRAPHY |= {ord(plain) + 0xFEE0: plain for plain in "()[].0123456789"}  # their full-width forms
_CHUNK = 500  # rows; more of them alive at once keep the garbage collector busy
WHITESPACE = " "

_UNITS = re.compile(r"[(\[].*[)\]]|m|mm|s|K|[°º]?C|rad|deg|[°º]|-|")
# A name, perhaps with a unit in brackets and with settings after an @.
_TITLE = re.compile(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?(?:\s*@\s*\w+=[^\s,]+(?:\s+s\b)?(?:,\s*\w+=[^\s,]+)*)?")
_MINUS_AFTER_DIGIT = re.compile(r"-(?<=[\d.]-)")  # far quicker to look for than the next
_RUN_TOGETHER = re.compile(r"(\.\d*(?:[eEdD][+-]?\d+)?)-(?=[\d.])")


@dataclass
class _RowGroup:
    preamble: list[int]
    rows: list[int] = field(default_factory=list)


def read_table(path: PathLike) -> TextTable:
    """A file that holds one table."""
    first, *others = read_blocks(path)
    if others:
        raise InputError(f"{first.source.name}: a second table begins at line {others[0].lines[0]}; keep one in a file")
    return first


def read_blocks(path: PathLike) -> list[TextTable]:
    """Blocks that repeat the header before them, or have none of their own, go on with the same table."""
    text, source = _text(path)
    lines = (text if text.isascii() else text.translate(_TYPOGRAPHY)).split("\n")
    separator, tables = _separator(lines, source.name), list[tuple[list[str], float | None, list[int]]]()
    skipped: list[int] = []
    try:
        for block in _blocks(lines, separator, skipped):
            above, row = [lines[k] for k in block.preamble], split([lines[block.rows[0]]], separator)[0]
            titles, stated = header(above, separator, row), [t for line in above for t in STATED_TIME.findall(line)]
            time = float(stated[-1]) if stated else None
            if not tables:
                _refuse_skipped_row(block.preamble, lines, separator, source.name)
            elif time in (None, tables[-1][1]) and _goes_on(
                titles, tables[-1][0], above, row, split([lines[tables[-1][2][0]]], separator)[0]
            ):
                if not titles and (stray := [k for k in block.preamble if not _ignored(lines[k])]):
                    shown = lines[stray[0]].strip()[:80]
                    raise InputError(f"{source.name}: line {stray[0] + 1} is no row of numbers: {shown}")
                tables[-1][2].extend(block.rows)
                continue
            tables.append((titles or (tables[-1][0] if tables and stated else []), time, block.rows))
        notes = tuple(f"Line {k + 1} is a summary and no data, so it is left out." for k in skipped)
        return [replace(_table(source, lines, separator, *table), notes=notes) for table in tables]
    except csv.Error as error:
        raise InputError(f"{source.name}: not a table: {error}") from error


def _text(path: PathLike) -> tuple[str, Input]:
    book, _, sheet = str(path).rpartition("#")
    if not Path(path).exists() and book and is_workbook(Path(book)):
        return sheet_text(Path(book), sheet), fingerprint(book).model_copy(update={"name": str(path)})
    return (sheet_text(Path(path), None), fingerprint(path)) if is_workbook(Path(path)) else read_text(path)


def _ignored(line: str) -> bool:
    return bool(_EMPTY.fullmatch(line) or _COMMENT.match(line))


def _count(cells: list[str]) -> int:
    return sum(bool(NUMBER.fullmatch(cell.strip())) for cell in cells)


def _begins_rows(line: str, separator: str) -> bool:
    cells = [cell.strip() for cell in split([line], separator)[0]]
    # A title may mention numbers too, but among more words; and "1,5 2,5" is two numbers, not three cells.
    wordy = separator == WHITESPACE and len(cells) > 2 * _count(cells) - 1
    torn = separator == "," and any(re.fullmatch(r"\d\S*\s+[+-]?\d+", c) and not NUMBER.fullmatch(c) for c in cells)
    return _count(cells) >= 2 and not wordy and not torn


def _separator(lines: list[str], source: str) -> str:
    """The one that first makes two numbers of a line."""
    candidates = [line for line in lines[:1000] if not _ignored(line) and len(line) <= 100_000]
    for line in candidates:
        for separator in (";", "\t", "|", ",", WHITESPACE):
            if _begins_rows(line, separator):
                return separator
    if any(NUMBER.fullmatch(line.strip()) for line in candidates):
        return ";"  # one column
    raise InputError(f"{source}: no rows of numbers were found")


def _blocks(lines: list[str], separator: str, skipped: list[int]) -> Iterator[_RowGroup]:
    """Text between rows ends a block, and text after the last is a footer. The rows of summaries are `skipped`."""
    block, width, first, heads = _RowGroup([]), 0, True, set[str]()
    several = any(_begins_rows(line, separator) for line in lines[:1000] if not _ignored(line) and len(line) <= 100_000)
    for k, line in enumerate(lines):
        if block.rows and _PLAIN_ROW.fullmatch(line):
            block.rows.append(k)
            continue
        if _EMPTY.fullmatch(line):
            continue
        if not first and _SUMMARY.match(line):
            skipped.append(k)
            continue
        cells = [] if _COMMENT.match(line) or len(line) > 100_000 else split([line], separator)[0]
        if block.rows:
            # A row with a fault must be refused, and not pass for text.
            wide = len(cells) == width or (separator != WHITESPACE and len(cells) > 1 and _count(cells) > 0)
            is_row = wide and line not in heads and (_count(cells) > 0 or block.rows[-1] == k - 1)
        else:
            lone = bool(cells) and _count(cells) == len(cells) and not (first and several)
            is_header = first and bool(cells) and _titles_are_times(cells)
            is_row = bool(cells) and (lone or _begins_rows(line, separator)) and not is_header
        if is_row:
            width, first = width if block.rows else len(cells), False
            heads |= {lines[above] for above in block.preamble} if not block.rows else set()
            block.rows.append(k)
        elif block.rows:
            yield block
            block = _RowGroup([k])
        else:
            block.preamble.append(k)
    if block.rows:
        yield block


def _titles_are_times(cells: list[str]) -> bool:
    """Whether this is a header such as r, 0.5, 1, 2."""
    return cells[0].strip().lower().split(" ")[0] in ("r", "x", "radius")


def _goes_on(titles: list[str], earlier: list[str], above: list[str], row: list[str], first_row: list[str]) -> bool:
    if len(row) != len(first_row) and all(map(_COMMENT.match, above)):
        return False
    # A comment among the rows may have as many words as there are columns.
    return titles in (earlier, []) or (all(map(_COMMENT.match, above)) and len(row) > 1)


def _refuse_skipped_row(preamble: list[int], lines: list[str], separator: str, source: str) -> None:
    """A damaged first row must not pass for a title: it begins with a number, or has one right under the header."""
    above: list[str] = []
    for k in (k for k in preamble if not _ignored(lines[k])):
        cells = [cell.strip() for cell in split([lines[k]], separator)[0]]
        under_header = _count(cells) and len(cells) == len(above)
        if len(cells) > 1 and (under_header or (_count(cells[:1]) and separator != WHITESPACE)):
            raise InputError(f"{source}: line {k + 1}: a value is missing or is not a number: {lines[k].strip()[:80]}")
        above = [] if _count(cells) else [cell for cell in cells if cell]


def _table(
    source: Input, lines: list[str], separator: str, titles: list[str], time: float | None, numbers: list[int]
) -> TextTable:
    width = len(titles) or filled(split([lines[numbers[0]]], separator)[0])
    columns: list[list[str]] = [[] for _ in range(width)]
    for some in (numbers[start : start + _CHUNK] for start in range(0, len(numbers), _CHUNK)):
        rows = split([lines[k] for k in some], separator)
        if len(rows) != len(some):
            raise InputError(f"{source.name}: a quotation mark is not closed on its line")
        for k, row in zip(some, rows, strict=True):
            if len(row) != width:
                if filled(row) > width or (len(row) < width and separator == WHITESPACE):
                    hint = "; with decimal commas, separate the columns by semicolons" if separator == "," else ""
                    raise InputError(f"{source.name}: line {k + 1} has {filled(row)} values, not {width}{hint}")
                row[:] = (row + [""] * width)[:width]
        for column, cells in zip(columns, zip(*rows, strict=True), strict=True):
            column += map(str.strip, cells)
    # A column may have been chosen twice, and a table may begin with empty ones.
    named = list(zip(titles or [str(k) for k in range(width)], columns, strict=True))
    kept = [k for k, pair in enumerate(named) if pair not in named[:k] and (any(pair[1]) or (titles and pair[0]))]
    shown = [re.sub(r"\s*@\s*Loc\s*\d+", "", titles[k]) for k in kept] if titles else []
    return TextTable(source, shown, [tuple(columns[k]) for k in kept], [k + 1 for k in numbers], separator, time)


def split(lines: list[str], separator: str) -> list[list[str]]:
    if separator == WHITESPACE:
        # Columns of fixed width leave no room before a minus.
        text = "\n".join(lines)
        lines = _RUN_TOGETHER.sub(r"\1 -", text).split("\n") if _MINUS_AFTER_DIGIT.search(text) else lines
        return [line.split() for line in lines]
    if separator == "|":
        lines = [line.lstrip().removeprefix("|").replace("**", "").replace("`", "") for line in lines]
    return list(csv.reader(lines, delimiter=separator, skipinitialspace=True))


def filled(row: list[str]) -> int:
    return max((k + 1 for k, cell in enumerate(row) if cell.strip()), default=0)


def header(preamble: list[str], separator: str, row: list[str]) -> list[str]:
    """The last line that names every column, be it a comment or not. One of units or of repeats only adds to that."""
    below: list[str] = []
    for line in reversed(preamble):
        if not (titles := _titles(line.strip(" ").lstrip("#%/! "), separator, row)):
            if below and line.strip():
                break
            continue
        if below:
            return [f"{title} {more}".strip() for title, more in zip(titles, below + [""] * len(titles), strict=False)]
        if all(map(_UNITS.fullmatch, titles)):
            below = [f"({title.strip('()[]')})" if title.strip("()[]-") else "" for title in titles]
        elif len({*titles} - {""}) < sum(map(bool, titles)):
            below = titles
        else:
            return titles
    return [] if all(map(_UNITS.fullmatch, below)) else below


def _titles(text: str, separator: str, row: list[str]) -> list[str]:
    if text.count("(") != text.count(")") or not text.strip(" |-:=+_*`~"):
        return []
    if filled(row) == len(row) == 1:
        return [text.strip().strip("\"'")]
    readings = [split([text], separator)[0]] if separator != WHITESPACE else []
    readings += [re.split(r"\s{2,}|\t", text.strip()), re.findall(r'"([^"]*)"', text), _TITLE.findall(text)]
    for way, cells in enumerate(readings):
        titles = [cell.strip().strip("\"'") for cell in cells[: filled(cells)]]
        delimited = way == 0 and separator != WHITESPACE
        fits = len(titles) == filled(row) or (delimited and len(titles) <= len(row))
        if fits and len(titles) >= 2 and not titles[0].endswith(":"):
            return titles
    return []
