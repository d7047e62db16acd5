"""Gmsh's MSH 2.2 and 4.1, text and binary, from the chapter "File formats" of its manual.

meshio drops element-node data and all time steps but one, and cannot read 4.1 with every element saved.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from meshio.gmsh import gmsh_to_meshio_type

from meshes.cells import Array, Indices
from meshes.formats.contents import CellGroup, ContentError, Contents, Samples, StoredField, node_count
from meshes.formats.parsing import lookup, numbers, read_bytes, require_count
from meshes.write import FIRST_REGION_TAG

_SECTION = re.compile(rb"^\$(\w+)[ \t]*\r?\n", re.MULTILINE)
_MOST_ROWS = 4096  # that are read ahead in the hope that they are alike
# Where Gmsh keeps each node of meshio's order, from the section "Node ordering" of its manual.
_BRICK = [*range(8), 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]
_GMSH_ORDER = {
    "tetra10": [*range(8), 9, 8],
    "pyramid13": [*range(5), 5, 8, 10, 6, 7, 9, 11, 12],
    "wedge15": [*range(6), 6, 9, 7, 12, 14, 13, 8, 10, 11],
    "hexahedron20": _BRICK,
    "hexahedron27": [*_BRICK, 22, 23, 21, 24, 20, 25, 26],
}

Sections = list[tuple[str, bytes]]  # each with its name
Elements = tuple[str, Indices, list[Indices]]  # a type, rows of a number and its nodes, and columns of physical tags


class _Stream:
    """The numbers of one section, in order, whether it is text or binary."""

    def __init__(self, body: bytes, binary: bool) -> None:
        self.binary = binary
        self.data: Array = np.frombuffer(body, np.uint8) if binary else numbers(body)
        self.position = 0

    def take(self, kind: str, count: int) -> Array:
        width = np.dtype(kind).itemsize if self.binary else 1
        require_count(count, (len(self.data) - self.position) // width)
        taken = self.data[self.position :][: count * width]
        self.position += len(taken)
        return taken.view(kind) if self.binary else taken

    def whole(self, kind: str, count: int) -> Indices:
        return self.take(kind, count).astype(np.int64)

    def labelled(self, count: int, labels: int, values: int) -> tuple[Indices, Array]:
        """Rows of whole numbers followed by reals."""
        if self.binary:
            rows = self.take("<i4", count * (labels + 2 * values)).reshape(count, -1)
            return rows[:, :labels].astype(np.int64), np.ascontiguousarray(rows[:, labels:]).view("<f8")
        rows = self.take("<f8", count * (labels + values)).reshape(count, -1)
        return rows[:, :labels].astype(np.int64), rows[:, labels:]

    def peek(self, count: int) -> list[int]:
        start = self.position
        found: list[int] = self.whole("<i4", count).tolist()
        self.position = start
        return found


def read(path: Path) -> Contents:
    sections = list(_sections(read_bytes(path)))
    first = dict(reversed(sections))
    if not {"MeshFormat", "Nodes"} <= first.keys():
        raise ContentError("it lacks Gmsh's $MeshFormat or $Nodes")
    version, mode = first["MeshFormat"].split()[:2]
    binary = mode == b"1"
    if version[:1] == b"2":
        labels, points = _old_nodes(first["Nodes"], binary)
        elements = list(_old_elements(first.get("Elements", b"0\n"), binary))
    elif version == b"4.1":
        labels, points = _nodes(_Stream(first["Nodes"], binary))
        tags = _entities(_Stream(first["Entities"], binary)) if "Entities" in first else {}
        elements = list(_elements(_Stream(first["Elements"], binary), tags)) if "Elements" in first else []
    else:
        raise ContentError(f"it is MSH {version.decode()}; save it as version 2.2 or 4.1")
    cells = [CellGroup(kind, lookup(labels, rows[:, 1:], "node")) for kind, rows, _ in elements]
    contents = Contents(points, [group.reordered(_GMSH_ORDER) for group in cells], stamps_always=True)
    highest = max((group.dimension for group in cells), default=0)
    for dimension, tag, name in re.findall(rb'(\d+)\s+(\d+)\s+"(.*)"', first.get("PhysicalNames", b"")):
        members = [
            group.nodes[column == int(tag)].ravel()
            for group, (_, _, columns) in zip(cells, elements, strict=True)
            for column in columns
            if group.dimension == int(dimension) == highest - 1
        ]
        if members:
            contents.named_nodes[name.decode(errors="replace")] = np.concatenate(members)
    bodies = {k: tags[0] for k, (_, _, tags) in enumerate(elements) if tags and cells[k].dimension == highest}
    tags_used = np.unique(np.concatenate([np.zeros(0, np.int64), *bodies.values()]))
    ours = b'"region' in first.get("PhysicalNames", b"") and tags_used.min(initial=FIRST_REGION_TAG) >= FIRST_REGION_TAG
    for k, column in bodies.items():
        regions = column - FIRST_REGION_TAG if ours else np.searchsorted(tags_used, column)
        contents.cells[k] = replace(contents.cells[k], regions=regions)
    cell_labels = np.concatenate([np.zeros(0, np.int64), *(rows[:, 0] for _, rows, _ in elements)])
    contents.records = _records(contents, sections, binary, labels, cell_labels)
    return contents


def _sections(data: bytes) -> Iterator[tuple[str, bytes]]:
    position = 0
    while opening := _SECTION.search(data, position):
        position = data.find(b"$End" + opening[1], opening.end())
        if position < 0:
            raise ContentError(f"its section ${opening[1].decode()} has no end, so it is cut short")
        yield opening[1].decode(), data[opening.end() : position]
        position += 1


def _cell(code: int) -> tuple[str, int]:
    if code not in gmsh_to_meshio_type:
        raise ContentError(f"Gmsh's element type {code} is not supported")
    return gmsh_to_meshio_type[code], node_count(gmsh_to_meshio_type[code])


def _old_nodes(body: bytes, binary: bool) -> tuple[Indices, Array]:
    count, _, rest = body.partition(b"\n")
    labels, points = _Stream(rest, binary).labelled(int(count), 1, 3)
    return labels[:, 0], points


def _old_elements(body: bytes, binary: bool) -> Iterator[Elements]:
    head, _, rest = body.partition(b"\n")
    stream = _Stream(rest, binary)
    left = int(head)
    require_count(left, len(rest))
    runs: dict[tuple[int, int], list[Indices]] = defaultdict(list)
    while left > 0:
        if binary:
            code, count, tags = stream.whole("<i4", 3).tolist()
            rows = stream.whole("<i4", count * (1 + tags + _cell(code)[1])).reshape(count, -1)
        else:
            # Take at once as many of the next rows as have the type and the number of tags of the first.
            _, code, tags = stream.peek(3)
            width = 3 + tags + _cell(code)[1]
            ahead = stream.data[stream.position :][: min(left, _MOST_ROWS) * width]
            alike = (ahead[1::width][: len(ahead) // width] == code) & (ahead[2::width][: len(ahead) // width] == tags)
            count = max(len(alike) if alike.all() else int(alike.argmin()), 1)
            rows = np.delete(stream.whole("<i4", count * width).reshape(count, -1), [1, 2], axis=1)
        runs[code, tags].append(rows)
        left -= len(rows)
    for (code, tags), parts in runs.items():
        rows = np.concatenate(parts)
        yield _cell(code)[0], np.delete(rows, range(1, 1 + tags), axis=1), [rows[:, 1]] if tags else []


def _entities(stream: _Stream) -> dict[tuple[int, int], list[int]]:
    """The physical tags of each entity."""
    physical = {}
    for dimension, count in enumerate(stream.whole("<u8", 4).tolist()):
        for _ in range(count):
            tag = stream.whole("<i4", 1).item()
            stream.take("<f8", 6 if dimension else 3)
            physical[dimension, tag] = np.abs(stream.whole("<i4", stream.whole("<u8", 1).item())).tolist()
            if dimension:
                stream.take("<i4", stream.whole("<u8", 1).item())
    return physical


def _nodes(stream: _Stream) -> tuple[Indices, Array]:
    labels, points = [], []
    blocks, total, _, _ = stream.whole("<u8", 4).tolist()
    for _ in range(blocks):
        dimension, _, parametric = stream.whole("<i4", 3).tolist()
        count = stream.whole("<u8", 1).item()
        labels.append(stream.whole("<u8", count))
        points.append(stream.take("<f8", count * (width := 3 + dimension * parametric)).reshape(count, width)[:, :3])
    require_count(total, sum(map(len, labels)))
    return np.concatenate(labels), np.concatenate(points)


def _elements(stream: _Stream, physical: dict[tuple[int, int], list[int]]) -> Iterator[Elements]:
    for _ in range(stream.whole("<u8", 4)[0]):
        dimension, entity, code = stream.whole("<i4", 3).tolist()
        count = stream.whole("<u8", 1).item()
        kind, size = _cell(code)
        rows = stream.whole("<u8", count * (1 + size)).reshape(count, 1 + size)
        yield kind, rows, [np.full(count, tag) for tag in physical.get((dimension, entity), [])]


def _records(contents: Contents, sections: Sections, binary: bool, nodes: Indices, cells: Indices) -> list[StoredField]:
    def load(parts: list[tuple[str, bytes, int, int]]) -> Samples:
        found: list[Samples] = []
        for kind, body, components, count in parts:
            if kind == "ElementNodeData":
                found += _element_nodes(contents, _Stream(body, binary), components, count, cells)
                continue
            labels, values = _Stream(body, binary).labelled(count, 1, components)
            if kind == "NodeData":
                found.append(contents.at_nodes(values, lookup(nodes, labels[:, 0], "node")))
            else:
                found.append(contents.at_centres(values, lookup(cells, labels[:, 0], "cell")))
        return Samples.joined(found)

    # A step may come in several sections, one for each partition.
    steps: dict[tuple[str, float, int], list[tuple[str, bytes, int, int]]] = defaultdict(list)
    for kind, body in sections:
        if kind in ("NodeData", "ElementData", "ElementNodeData"):
            tags = []
            for _ in range(3):
                count, _, body = body.partition(b"\n")
                *lines, body = body.split(b"\n", int(count))
                tags.append(lines)
            name = b"".join(tags[0][:1]).strip().strip(b'"').decode(errors="replace")
            time = float(tags[1][0]) if tags[1] else 0.0
            step, components, size = map(int, tags[2][:3])
            steps[name, time, step].append((kind, body, components, size))
    return [
        StoredField(name, time, parts[0][2], partial(load, parts), nodal=parts[0][0] != "ElementData")
        for (name, time, _), parts in steps.items()
    ]


def _element_nodes(
    contents: Contents, stream: _Stream, components: int, count: int, cells: Indices
) -> Iterator[Samples]:
    while count > 0:
        size = stream.peek(2)[1]
        start = stream.position
        width = 8 * (1 + size * components) if stream.binary else 2 + size * components
        room = (len(stream.data) - start) // width
        labels, values = stream.labelled(max(min(count, room, _MOST_ROWS), 1), 2, size * components)
        # Rows past the first one of another size were cut at the wrong places, and are read again.
        alike = len(labels) if (labels[:, 1] == size).all() else int((labels[:, 1] == size).argmin())
        stream.position = start + alike * width
        count -= alike
        for mine, group in contents.groups_of(lookup(cells, labels[:alike, 0], "cell")):
            if group.dimension >= min((one.dimension for one in contents.body), default=2):
                if size > group.nodes.shape[1]:
                    raise ContentError("its element-node data are of a higher order than its cells")
                points = contents.points[group.nodes[:, :size].ravel()]
                order = np.array(_GMSH_ORDER.get(group.type, range(size)))
                found = values[mine].reshape(-1, size, components)[:, order[order < size]]
                yield Samples(points, found.reshape(-1, components), True, (contents,))
