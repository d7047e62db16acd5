"""Tecplot's text files: ordered and finite-element zones, by points or by blocks."""

import math
import re
from pathlib import Path

import numpy as np

from meshes.cells import Array, CellType, Indices
from meshes.formats.contents import CellGroup, ContentError, Contents, in_time, joined, node_count
from meshes.formats.parsing import numbers, read_bytes, require_count

_CELLS = {"LINESEG": "line", "TRIANGLE": "triangle", "QUADRILATERAL": "quad"}
_CELLS |= {"TETRAHEDRON": "tetra", "BRICK": "hexahedron"}
_NO_DATA = re.compile(r"(?mi)^[ \t]*(?:#|TEXT\b|DATASETAUXDATA|VARAUXDATA).*")
_SETTING = re.compile(r"""[\s,]*(?:AUXDATA\s+)?([A-Za-z][\w.]*)\s*=\s*("[^"]*"|\([^)]*\)|[^\s,]+)""")
_AXIS = re.compile(r"(?:coordinate)?([xyzr])(?:\s*[(\[].*)?", re.IGNORECASE)

Zone = tuple[list[Array], list[CellGroup]]


def read(path: Path) -> Contents:
    text = _NO_DATA.sub("", read_bytes(path).decode(errors="replace"))
    head, *bodies = re.split(r"(?mi)^[ \t]*ZONE\b", text)
    listed = re.search(r"(?is)VARIABLES\s*=(.*?)(?=^\s*\w+\s*=|\Z)", head)
    if not listed or not bodies:
        raise ContentError("it lacks Tecplot's VARIABLES or ZONE")
    names = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|([^\s,"]+)', listed[1])]
    axes = {found[1].lower(): k for k, name in enumerate(names) if (found := _AXIS.fullmatch(name.strip()))}
    axes = {"x": axes.pop("r"), **axes} if "r" in axes and "x" not in axes else axes
    if not axes:
        raise ContentError(f"none of its variables is named X, Y or Z; it has {', '.join(names)}")
    zones: list[Zone] = []
    steps: dict[float | None, list[Contents]] = {}
    for body in bodies:
        settings = {}
        position = 0
        while found := _SETTING.match(body, position):
            settings[found[1].upper()] = found[2].upper()
            position = found.end()
        centred = _listed(settings.get("VARLOCATION", ""), r"=\s*(CELLCENTERED)")
        zones.append(_zone(settings, _numbers(body[position:]), len(names), set(centred), zones))
        columns, cells = zones[-1]
        zero = np.zeros_like(columns[min(axes.values())])
        piece = Contents(np.column_stack([columns[axes[a]] if a in axes else zero for a in "xyz"]), cells)
        for k in (k for k in range(len(names)) if k not in axes.values() and columns[k].size):
            piece.add(names[k], None, columns[k], nodal=k not in centred)
        steps.setdefault(float(settings["SOLUTIONTIME"]) if "SOLUTIONTIME" in settings else None, []).append(piece)
    times = sorted(time for time in steps if time is not None)
    contents = in_time(times, lambda k: joined(steps[times[k]])) if times else joined(steps[None])
    contents.stamps_always = True
    return contents


def _numbers(text: str) -> Array:
    def repeated(found: re.Match[str]) -> str:
        require_count(int(found[1]), len(text) * 100)
        return f"{found[2]} " * int(found[1])

    text = text.replace(",", " ").replace("D", "E").replace("d", "e")
    return numbers(re.sub(r"(\d+)\*(\S+)", repeated, text) if "*" in text else text)


def _listed(text: str, value: str) -> dict[int, str]:
    """The variables in a setting such as ([1,3-5]=value), numbered from 0, each with its value."""
    found: dict[int, str] = {}
    for members, given in re.findall(rf"\[([\d,\s-]+)\]\s*{value}", text):
        for first, last in re.findall(r"(\d+)(?:\s*-\s*(\d+))?", members):
            found |= dict.fromkeys(range(int(first) - 1, min(int(last or first), 10_000)), given)
    return found


def _zone(settings: dict[str, str], flat: Array, count: int, centred: set[int], earlier: list[Zone]) -> Zone:
    kind = settings.get("ET", settings.get("ZONETYPE", "ORDERED")).removeprefix("FE")
    if kind not in (*_CELLS, "ORDERED"):
        raise ContentError(f"its zones of type FE{kind} are not supported; export triangles, quadrilaterals or bricks")
    shared = _listed(settings.get("VARSHARELIST", ""), r"(?:=\s*(\d+))?")
    own = [k for k in range(count) if k not in shared and k not in _listed(settings.get("PASSIVEVARLIST", ""), "()")]
    indices = settings.keys() & {*"IJK"}
    shape = [int(settings.get(key, 1)) for key in "KJI"] if indices else [1, 1, flat.size // len(own)]
    if kind == "ORDERED":
        nodes, cells = math.prod(shape), math.prod(max(size - 1, 1) for size in shape)
    else:
        nodes, cells = (int(settings.get(key) or settings[key[0]]) for key in ("NODES", "ELEMENTS"))
    sizes = [cells if k in centred else nodes for k in own]
    require_count(used := sum(sizes), flat.size)
    packing = settings.get("DATAPACKING", settings.get("F", ""))
    by_points = "POINT" in packing or settings.keys().isdisjoint({*"IJKNE", "NODES"})
    parts = flat[:used].reshape(nodes, -1).T if by_points else np.split(flat[:used], np.cumsum(sizes)[:-1])
    columns = dict(zip(own, parts, strict=True)) | {k: earlier[int(zone or 0) - 1][0][k] for k, zone in shared.items()}
    if kind == "ORDERED":
        groups = _structured(shape)
    elif "CONNECTIVITYSHAREZONE" in settings:
        groups = earlier[int(settings["CONNECTIVITYSHAREZONE"]) - 1][1]
    else:
        require_count(entries := cells * node_count(_CELLS[kind]), flat.size - used)
        groups = [CellGroup(_CELLS[kind], flat[used : used + entries].astype(np.int64).reshape(cells, -1) - 1)]
    return [columns.get(k, np.zeros(0)) for k in range(count)], groups


def _structured(shape: list[int]) -> list[CellGroup]:
    """A zone of one index may be any list of points, and so gets no cells."""
    number: Indices = np.arange(math.prod(shape)).reshape([size for size in shape if size > 1])
    if number.ndim < 2:
        return []
    cell = CellType("quad" if number.ndim == 2 else "hexahedron", 1)
    first = number[(slice(-1),) * number.ndim].reshape(-1, 1)
    return [CellGroup(cell.name, first + number[tuple(cell.lattice.T[::-1])])]
