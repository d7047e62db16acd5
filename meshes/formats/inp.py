"""The mesh of an Abaqus or CalculiX input deck."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from meshes.cells import Array, Indices
from meshes.formats.contents import CellGroup, ContentError, Contents
from meshes.formats.parsing import companion, lookup, numbers, read_bytes, require_count

_DEEPEST = 8
# The dimension of an element by the start of its name, which goes on with its number of nodes.
_FAMILIES = {3: r"DCC3D|DC3D|[CF]3D", 2: r"DCC?2D|DCC?AX|CPEG?|CPS|CG?AX|M3D|D?S(?:TRI)?", 1: r"DCC?1D|T[23]D"}
_TYPES = {
    1: {2: "line", 3: "line3"},
    2: {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8", 9: "quad9"},
    3: {4: "tetra", 5: "pyramid", 6: "wedge", 8: "hexahedron", 10: "tetra10", 15: "wedge15", 20: "hexahedron20"},
}


def read(path: Path) -> Contents:
    nodes: list[Array] = []
    elements: list[tuple[str, Indices]] = []
    sets: dict[str, list[Indices]] = {}
    companions: list[Path] = []
    instances = 0
    for card in re.split(r"(?m)^[ \t]*\*", _text(path, companions, 0))[1:]:
        head, body = re.match(r"((?:.*,[ \t]*\n(?=[ \t]*[A-Za-z]\w*=))*.*)((?s:.*))", card).groups()  # type: ignore[union-attr]
        keyword, *words = ["".join(word.split()) for word in head.split(",")]
        options = {key.upper(): value for key, _, value in (word.partition("=") for word in words)}
        keyword = keyword.upper()
        name = options.get("NSET", "").lower()
        if keyword == "NODE":
            nodes.append(_nodes(body, options.get("SYSTEM", "R").upper()))
            sets.setdefault(name, []).append(nodes[-1][:, 0].astype(np.int64))
        elif keyword == "ELEMENT":
            elements += _elements(options.get("TYPE", "").upper(), body)
        elif keyword == "NSET":
            sets.setdefault(name, []).extend([*_members(body, "GENERATE" in options, sets)])
        elif keyword in ("INSTANCE", "PART", "SYSTEM") and (body.strip() or (instances := instances + 1) > 2):
            raise ContentError(f"its *{keyword} places parts; write the deck flat, with no parts and assemblies")
    if not nodes:
        raise ContentError("it has no *NODE section")
    table = np.concatenate(nodes)[::-1]  # of two lines for one node, the later counts
    labels, first = np.unique(table[:, 0].astype(np.int64), return_index=True)
    cells = [CellGroup(kind, lookup(labels, rows, "node")) for kind, rows in elements]
    members = {name: np.concatenate(parts) for name, parts in sets.items() if name and parts}
    named = {name: np.flatnonzero(np.isin(labels, listed)) for name, listed in members.items()}
    return Contents(table[first, 1:], cells, named, companions=companions)


def _text(path: Path, companions: list[Path], depth: int) -> str:
    def included(line: re.Match[str]) -> str:
        if depth > _DEEPEST or len(companions) > 1000:
            raise ContentError("it includes itself")
        companions.append(companion(path, line[1].strip(' "')))
        return _text(companions[-1], companions, depth + 1)

    text = re.sub(r"(?m)^[ \t]*\*\*.*\n?", "", read_bytes(path).decode(errors="replace").replace("\r", ""))
    return re.sub(r"(?mi)^[ \t]*\*INCLUDE\s*,\s*INPUT\s*=([^,\n]*).*", included, text)


def _nodes(body: str, system: str) -> Array:
    """A coordinate that is left out is zero."""
    rows = [(line.split(",") + [""] * 3)[:4] for line in body.lower().replace("d", "e").split("\n") if line.strip()]
    table = numbers(" ".join(cell.strip() or "0" for row in rows for cell in row)).reshape(-1, 4)
    if system == "C":
        table[:, 1:3] = table[:, 1:2] * np.c_[np.cos(np.radians(table[:, 2])), np.sin(np.radians(table[:, 2]))]
    elif system != "R":
        raise ContentError("its nodes are in spherical coordinates; write them as x, y, z")
    return table


def _elements(name: str, body: str) -> Iterator[tuple[str, Indices]]:
    """Springs, beams and the like are no part of a body, and are passed over."""
    for dimension, family in _FAMILIES.items():
        if (found := re.match(rf"(?:{family})(\d\d|\d)", name)) and int(found[1]) in _TYPES[dimension]:
            size = int(found[1])
            flat = numbers(body.replace(",", " ")).astype(np.int64)
            if flat.size % (size + 1):
                raise ContentError(f"its {name} elements do not all have {size} nodes")
            rows = flat.reshape(-1, size + 1)[:, 1:]
            yield _TYPES[dimension][size], rows[:, [0, 2, 1]] if (dimension, size) == (1, 3) else rows


def _members(body: str, generate: bool, sets: dict[str, list[Indices]]) -> Iterator[Indices]:
    for words in filter(None, (line.replace(",", " ").split() for line in body.split("\n"))):
        if generate:
            first, last, step = [*map(int, words), 1][:3]
            require_count(last - first, np.inf)
            yield np.arange(first, last + 1, step)
        else:
            yield np.array([word for word in words if word.isdigit()], np.int64)
            yield from (part for word in words for part in sets.get(word.lower(), ()))
