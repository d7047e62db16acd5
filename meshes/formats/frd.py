"""CalculiX results, text and binary, from the section "Result Format" of the CalculiX GraphiX manual."""

import io
import re
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np

from meshes.cells import Array, Indices
from meshes.formats.contents import EXODUS_ORDER, CellGroup, ContentError, Contents, Samples, StoredField, node_count
from meshes.formats.parsing import lookup, read_bytes, require_count

_CELLS = {1: "hexahedron", 2: "wedge", 3: "tetra", 4: "hexahedron20", 5: "wedge15", 6: "tetra10"}
_CELLS |= {7: "triangle", 8: "triangle6", 9: "quad", 10: "quad8", 11: "line", 12: "line3"}
_SHORT, _LONG, _SINGLE, _DOUBLE = range(4)  # the format indicator that ends a block's header


def read(path: Path) -> Contents:
    data = read_bytes(path)
    if not data.lstrip().startswith((b"1C", b"2C", b"1U")):
        raise ContentError("it does not begin as a CalculiX result does")
    if not data.rstrip().endswith(b"9999"):
        raise ContentError("it lacks the closing 9999, so it is cut short or the run did not finish")
    stream = io.BytesIO(data)
    contents = Contents()
    labels = np.zeros(0, np.int64)
    while line := stream.readline():
        key = line[:6].strip()
        if key not in (b"2C", b"3C", b"100C"):
            continue
        count, form = int(line[24:36]), int(line[73:75].strip() or _SHORT)
        require_count(count, len(data) // 8)
        if key == b"2C":
            labels, points = _table(_block(stream, data, count, 3, form), count, 3, form)
            contents = Contents(points)
        elif key == b"3C":
            for kind, nodes in _elements(stream, count, form).items():
                contents.cells.append(CellGroup(kind, lookup(labels, np.array(nodes), "node")).reordered(EXODUS_ORDER))
        else:
            header = stream.readline()
            entities = [stream.readline() for _ in range(min(int(header[13:18]), 100))]
            width = sum(entity[33:38].strip() != b"1" for entity in entities)  # the others are to be calculated
            load = partial(_samples, contents, labels, _block(stream, data, count, width, form), count, width, form)
            contents.records.append(StoredField(header[5:13].decode().strip(), float(line[12:24]), width, load))
    return contents


def _samples(contents: Contents, labels: Indices, block: memoryview, count: int, width: int, form: int) -> Samples:
    nodes, values = _table(block, count, width, form)
    return contents.at_nodes(values, lookup(labels, nodes, "node"))


def _block(stream: io.BytesIO, data: bytes, count: int, width: int, form: int) -> memoryview:
    start = stream.tell()
    stop = data.find(b"\n -3", start - 1) + 1 if form <= _LONG else start + count * (4 + width * 4 * (form - 1))
    if not start <= stop <= len(data):
        raise ContentError("a block is cut short")
    stream.seek(stop)
    return memoryview(data)[start:stop]


def _table(block: memoryview, count: int, width: int, form: int) -> tuple[Indices, Array]:
    """Node numbers, and `width` values for each."""
    if form > _LONG:
        rows = np.frombuffer(block, [("node", "<i4"), ("values", "<f4" if form == _SINGLE else "<f8", (width,))])
        return rows["node"].astype(np.int64), rows["values"].astype(float)
    text = bytes(block)
    digits = 5 if form == _SHORT else 10
    # More than six values go on in lines that begin with -2; and old Windows builds print three exponent digits.
    lines = re.sub(rb"\r?\n -2.{%d}" % digits, b"", text).splitlines() if width > 6 else text.splitlines()
    if len(lines) != count:
        raise ContentError(f"a header claims {count:,} nodes, but its block holds {len(lines):,}")
    if count and len(lines[0].rstrip()) > 3 + digits + 12 * width:
        values = np.array([re.findall(rb"-?\d\.\d+E[+-]\d{3}", line) for line in lines], float)
        return np.array([line[3 : 3 + digits] for line in lines], np.int64), values
    layout = np.dtype([("key", "S3"), ("node", f"S{digits}"), ("values", "S12", (width,))])
    rows = np.array(lines, f"S{layout.itemsize}").view(layout)
    return rows["node"].astype(np.int64), rows["values"].astype(float)


def _elements(stream: io.BytesIO, count: int, form: int) -> dict[str, list[list[int]]]:
    cells: dict[str, list[list[int]]] = defaultdict(list)
    digits = 5 if form == _SHORT else 10
    for _ in range(count):
        if form > _LONG:
            kind = _CELLS[int.from_bytes(stream.read(16)[4:8], "little")]
            nodes = np.frombuffer(stream.read(4 * node_count(kind)), "<i4", node_count(kind)).tolist()
        else:
            line = stream.readline()
            if not line.startswith(b" -1"):
                raise ContentError(f"a header claims {count:,} elements, more than its block holds")
            kind = _CELLS[int(line[3 + digits : 8 + digits])]
            size = node_count(kind)
            nodes = []
            while len(nodes) < size and (line := stream.readline().rstrip()):
                nodes += [int(line[at : at + digits]) for at in range(3, len(line), digits)]
        cells[kind].append(nodes)
    return cells
