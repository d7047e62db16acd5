"""A mesh study as people keep it: which column is the size of the grid, and which are results."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from meshes.cells import Array
from verify.errors import suggestion
from verify.text.table import TextTable

_SIZE = re.compile(
    r"h(_?(max|min|mean|avg))?|[dδ][xr]|delta_?x|((element|mesh|cell|grid|max\w*) ?)*(size|spacing)|edge length"
)
_ALONG_ONE_SIDE = "n_?[xyzr]|(sub)?divisions?"
# The best measure first.
_COUNTED = ("cell", "elem(ent)?", "(n_?)?dof|unknown|degrees of freedom", "node|point|vertice", "n", _ALONG_ONE_SIDE)
_LENGTH = re.compile(r"[mcµμun]?m|in(ch)?|ft|-|")
_LABEL = re.compile(r"grid|mesh|level|name|case|id|run|index|refinement( level)?|no\.?|#|unnamed.*|")
_COST = re.compile(
    r"((run|solve[r]?|solution|cpu|wall|clock|elapsed|total|comput\w+|execution) ?)*time"
    r"|cpu.*|memory.*|ram|iter(ation)?s?"
)
_DERIVED = re.compile(
    r"(.*\b)?(change|diff(erence)?|gci|ratio of|eoc)(\b.*)?|(refinement )?ratio|(observed )?order|(convergence )?rate"
)
_BLANK = ("", "-", "–", "—", "n/a", "na", "nan")


@dataclass(frozen=True)
class Grids:
    h: Array  # from fine to coarse
    quantities: dict[str, Array]
    notes: list[str]


def grids(table: TextTable, dim: int | None, size: str | None, wanted: Sequence[str]) -> Grids:
    """Raises ValueError, which names the option that settles a doubt."""
    notes = list(table.notes)
    if not table.holds_numbers(0) and not _sizes(table, size) and _sizes(turned := _transposed(table), size):
        table = turned
    if not table.titles:
        table = replace(table, titles=[f"column {k + 1}" for k in range(len(table.columns))])
        size = size or table.titles[0]
        notes.append(f"The table has no header, so {size} is taken for the grid.")
    if len(set(table.titles)) < len(table.titles):
        raise ValueError("two columns have the same name; rename one")
    column, is_count = _size_column(table, size, dim)
    sizes = table.numbers(column, counts=is_count)
    one_side = bool(re.fullmatch(_ALONG_ONE_SIDE, table.names[column]))
    dim = 1 if one_side else dim
    if table.names[column] not in ("h", "cells"):
        measure = f"number of cells{' along one side' * one_side}" if is_count else "size of the grid"
        notes.append(f"The column {table.titles[column]} is taken for the {measure}.")
    chosen = [_named(table, name, "--column") for name in wanted]
    for k in (k for k in range(len(table.columns)) if k != column and not wanted):
        if why := _no_quantity(table, k, sizes):
            notes += [f"The column {table.titles[k]} is taken for {why}, and left out."] * bool(table.titles[k])
        else:
            chosen.append(k)
    if not chosen:
        raise ValueError("it has no column of results; name one with --column")
    values = np.array([table.numbers(k) for k in chosen])
    empty = (sizes == 0) & (np.ptp(np.r_[values, [0 * sizes]], axis=0) == 0)
    are_sums = np.isclose(2 * values, values.sum(axis=1, keepdims=True), 1e-3).all(axis=0)
    totals = are_sums & np.isclose(2 * sizes, sizes.sum()) & (sizes.size > 3)
    for rows, what in ((empty, "zeros"), (totals, "totals")):
        for row in np.flatnonzero(rows):
            notes.append(f"Line {table.lines[row]} is a row of {what} and no grid, so it is left out.")
    sizes, values = sizes[~(empty | totals)], values[:, ~(empty | totals)]
    if sizes.size < 2:
        raise ValueError(f"it has {sizes.size} grid, and an estimate needs at least 2")
    if (sizes <= 0).any() or np.unique(sizes).size < sizes.size:
        raise ValueError(f"the values of {table.titles[column]} must be positive, and no two the same")
    if is_count and (sizes % 1).any() and not table.unit(column):  # a unit such as millions
        raise ValueError(f"{table.titles[column]} must be whole numbers")
    if is_count and dim is None:
        raise ValueError("cell counts give a size only with the number of dimensions; add --dim 1, 2 or 3")
    order = np.argsort(h := sizes ** (-1 / (dim or 1)) if is_count else sizes)
    return Grids(h[order], {table.titles[k]: row[order] for k, row in zip(chosen, values, strict=True)}, notes)


def _transposed(table: TextTable) -> TextTable:
    rows = [tuple(row) for row in zip(*table.columns[1:], strict=True)]
    lines = [table.lines[0]] * (len(table.columns) - 1)
    return replace(table, titles=list(table.columns[0]), columns=rows, lines=lines)


def _words(table: TextTable, column: int) -> str:
    name = table.names[column]
    return " ".join(name.replace("_", " ").split()) if len(name) > 7 else name


def _count_rank(table: TextTable, column: int) -> int | None:
    before, after = r"((number|num|no\.?|n|#|total|mesh)[ _]?(of )?)*", r"s?([ _]?(count|number))?"
    words = _words(table, column)
    return next((k for k, name in enumerate(_COUNTED) if re.fullmatch(rf"{before}({name}){after}", words)), None)


def _sizes(table: TextTable, given: str | None) -> list[int]:
    """The columns that may be the grid: lengths first, and then counts."""
    columns = [k for k in range(len(table.titles)) if table.holds_numbers(k)]
    if given:
        return [k for k in columns if given.lower() in (table.titles[k].lower(), table.names[k])]
    lengths = [k for k in columns if _SIZE.fullmatch(_words(table, k)) and _LENGTH.fullmatch(table.unit(k).lower())]
    counts = [k for k in columns if _count_rank(table, k) is not None]
    return lengths + sorted(counts, key=lambda k: _count_rank(table, k) or 0)


def _named(table: TextTable, name: str, option: str) -> int:
    same = [k for k, title in enumerate(table.titles) if title == name]
    found = same or _sizes(table, name) or _sizes(table, f"column {name}")
    if len(found) != 1:
        raise ValueError(f"{option} {name}: there is no one such column of numbers; {suggestion(name, table.titles)}")
    return found[0]


def _size_column(table: TextTable, given: str | None, dim: int | None) -> tuple[int, bool]:
    """Which it is, and whether it is a count."""
    found = [_named(table, given, "--size")] if given else _sizes(table, None)
    counts = [k for k in found if _count_rank(table, k) is not None]
    if counts and not given:
        cells = table.numbers(counts[0], counts=True)
        found = [k for k in found if k in counts or _shrinks_with(table.numbers(k), cells)]
    if not found:
        needed = "a column of grid sizes or cell counts, such as h or cells, is needed"
        raise ValueError(f"{needed}; it has {', '.join(table.titles)}; name it with --size")
    if (column := found[0]) in counts:
        return column, True
    sizes = table.numbers(column)
    # A "mesh size" of 16000 is no length.
    doubtful = not (sizes % 1).any() and not table.unit(column) and table.names[column] != "h"
    if doubtful and dim is None and sizes.max() >= 100 and not given:
        mend = "say --size for a length, or --dim for a count"
        raise ValueError(f"{table.titles[column]} may be a length or a count; {mend}")
    return column, bool(doubtful and dim)


def _shrinks_with(sizes: Array, counts: Array) -> bool:
    """A length goes as the count to a power between −1/3 and −1. A film coefficient called h does not."""
    usable = (sizes > 0) & (counts > 0)
    if usable.sum() < 2 or not np.ptp(counts[usable]):
        return True
    return bool(np.polyfit(np.log(counts[usable]), np.log(sizes[usable]), 1)[0] < -0.15)


def _no_quantity(table: TextTable, column: int, sizes: Array) -> str:
    name, cells = _words(table, column), table.columns[column]
    blanks = [k for k, cell in enumerate(cells) if cell.lower() in _BLANK]
    if _LABEL.fullmatch(name) or not table.holds_numbers(column):
        return "labels"
    if _count_rank(table, column) is not None:
        return "a count"
    if _COST.fullmatch(name):
        return "a run time or another cost"
    per_cent = "%" in table.titles[column] or any(cell.endswith("%") for cell in cells)
    relative = per_cent and re.search(r"change|diff|dev|var|rel|δ|delta|^%?$", name)
    ends = {int(sizes.argmin()), int(sizes.argmax())}
    at_an_end = len(blanks) <= 2 and {*blanks} & ends and len(table.columns) > 2
    compares = re.fullmatch(r"(refinement )?ratio|(observed )?order|gci.*|eoc", name)
    may_compare = per_cent or _DERIVED.fullmatch(name) or re.search("δ|delta|error", name)
    if relative or compares or (at_an_end and may_compare):
        return "a change from grid to grid"
    is_size = column in _sizes(table, None) and _shrinks_with(table.numbers(column), 1 / np.maximum(sizes, 1e-300))
    return "a size" if is_size else ""
