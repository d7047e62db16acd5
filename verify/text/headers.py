"""The cells of a line, and the titles of a table's columns among the lines above it."""

import csv
import re

WHITESPACE = " "

_UNITS = re.compile(r"[(\[].*[)\]]|m|mm|s|K|[°º]?C|rad|deg|[°º]|-|")
# A name, perhaps with a unit in brackets and with settings after an @.
_TITLE = re.compile(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?(?:\s*@\s*\w+=[^\s,]+(?:\s+s\b)?(?:,\s*\w+=[^\s,]+)*)?")
_MINUS_AFTER_DIGIT = re.compile(r"-(?<=[\d.]-)")  # far quicker to look for than the next
_RUN_TOGETHER = re.compile(r"(\.\d*(?:[eEdD][+-]?\d+)?)-(?=[\d.])")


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
