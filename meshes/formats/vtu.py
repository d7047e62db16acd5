"""VTK's XML files: VTU of any version and encoding, its parallel form PVTU, and PVD time series.

meshio refuses version 2.2, can mix up raw appended arrays, and expands XML entities.
"""

import binascii
import lzma
import re
import zlib
from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Literal
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml.ElementTree import fromstring
from meshio._vtk_common import vtk_to_meshio_type

from meshes.cells import Array, Indices
from meshes.formats.contents import (
    CellGroup,
    ContentError,
    Contents,
    Record,
    Samples,
    companion,
    numbers,
    read_bytes,
    require_count,
)

_LAGRANGE = {68: "line", 69: "triangle", 70: "quad", 71: "tetra", 72: "hexahedron", 73: "wedge"}
_LINEAR = {"line2", "triangle3", "quad4", "tetra4", "hexahedron8", "wedge6"}


def parse_xml(data: bytes) -> Element:
    # The declared encoding no longer holds once UTF-16 has been recoded, and only labels could depend on it.
    return fromstring(re.sub(rb"^\s*<\?xml[^>]*>", b"", data, count=1).decode(errors="replace"))


def read(path: Path, allowed: tuple[str, ...] = ("Collection", "PUnstructuredGrid", "UnstructuredGrid")) -> Contents:
    head, marker, tail = read_bytes(path).partition(b"<AppendedData")
    if marker and b"</AppendedData>" not in tail[-200:]:
        raise ContentError("it is cut short")
    root = parse_xml(head + b"</VTKFile>" * bool(marker))
    kind = root.get("type", "")
    if root.tag != "VTKFile" or kind not in allowed:
        raise ContentError(f"it holds {kind or root.tag}, where an unstructured grid is needed")
    if kind == "Collection":
        return _series(path, root)
    if kind == "PUnstructuredGrid":
        pieces = [companion(path, piece.attrib["Source"]) for piece in root.iter("Piece")]
        joined = _joined([read(piece, ("UnstructuredGrid",)) for piece in pieces])
        joined.companions = pieces
        return joined
    arrays = _Arrays(root, tail)
    stamps = [a for a in root.iterfind("*/FieldData/DataArray") if a.get("Name", "").lower() in ("timevalue", "time")]
    time = float(arrays.read(stamps[0], 1)[0]) if stamps else None
    return _joined([_piece(piece, arrays, time) for piece in root.iter("Piece")])


def _series(path: Path, root: Element) -> Contents:
    """Only the last step is read at once, for the names of the fields."""
    steps: dict[float, list[Path]] = defaultdict(list)
    for entry in root.iter("DataSet"):
        steps[float(entry.get("timestep", 0))].append(companion(path, entry.attrib["file"]))
    if not steps:
        raise ContentError("it lists no data sets")

    def step(time: float) -> Contents:
        pieces = [read(file, ("PUnstructuredGrid", "UnstructuredGrid")) for file in steps[time]]
        series.companions += [*steps[time], *(other for piece in pieces for other in piece.companions)]
        return _joined(pieces)

    def load(name: str, time: float) -> Samples:
        for record in (last if time == max(steps) else step(time)).records:
            if record.name == name:
                return record.load()
        raise ContentError(f"its step at t = {time:g} has no field {name}")

    series = Contents()
    last = step(max(steps))
    series.points, series.cells = last.points, last.cells
    series.records = [replace(r, time=time, load=partial(load, r.name, time)) for time in steps for r in last.records]
    return series


def _joined(pieces: list[Contents]) -> Contents:
    if len(pieces) <= 1:
        return pieces[0] if pieces else Contents()
    offsets = np.cumsum([0, *(len(piece.points) for piece in pieces)])
    cells = [CellGroup(g.type, g.nodes + offset) for p, offset in zip(pieces, offsets, strict=False) for g in p.cells]
    by_name: dict[str, list[Record]] = defaultdict(list)
    for record in (record for piece in pieces for record in piece.records):
        by_name[record.name].append(record)

    def load(records: list[Record]) -> Samples:
        return Samples.joined([record.load() for record in records])

    records = [replace(group[0], load=partial(load, group)) for group in by_name.values()]
    return Contents(np.concatenate([piece.points for piece in pieces]), cells, records=records)


def _piece(piece: Element, arrays: "_Arrays", time: float | None) -> Contents:
    point_count, cell_count = int(piece.attrib["NumberOfPoints"]), int(piece.attrib["NumberOfCells"])
    if point_count == 0:
        return Contents()
    points = arrays.read(next(piece.iterfind("Points/DataArray")), point_count)
    topology = {array.get("Name"): array for array in piece.iterfind("Cells/DataArray")}
    cells: list[CellGroup] = []
    order = np.zeros(0, np.int64)
    if cell_count:
        ends, types = (arrays.read(topology[name], cell_count).astype(np.int64) for name in ("offsets", "types"))
        cells, order = _cells(arrays.read(topology["connectivity"], int(ends[-1])), ends, types)
    contents = Contents(points, cells)
    for place, count in (("PointData", point_count), ("CellData", cell_count)):
        found = {a.get("Name", ""): arrays.read(a, count) for a in piece.iterfind(f"{place}/DataArray")}
        # Ghosts belong to another piece, and need not be up to date in this one.
        own = np.flatnonzero(found.pop("vtkGhostType", np.zeros(count)) == 0)
        for name, values in found.items():
            where = own if place == "PointData" else np.argsort(order)[own]
            contents.add(name, time, values[own], nodal=place == "PointData", where=where)
    return contents


def _cells(connectivity: Array, ends: Indices, types: Indices) -> tuple[list[CellGroup], Indices]:
    """Cells grouped by type and size, and where in the file each came from."""
    sizes = np.diff(ends, prepend=0)
    if sizes.min() <= 0:
        raise ContentError("its cell offsets do not increase")
    groups, order = [], []
    for code in np.unique(types):
        for size in np.unique(sizes[types == code]):
            order.append(np.flatnonzero((types == code) & (sizes == size)))
            name = f"{_LAGRANGE[code]}{size}" if code in _LAGRANGE else vtk_to_meshio_type.get(code, f"VTK type {code}")
            # From third order on, VTK numbers the nodes of a quadrilateral in its own way.
            name = name[:-1] if name in _LINEAR else f"quad0{size}" if code == 70 and size > 9 else name
            groups.append(
                CellGroup(name, np.asarray(connectivity[(ends - sizes)[order[-1], None] + np.arange(size)], np.int64))
            )
    return groups, np.concatenate(order)


class _Arrays:
    """Decodes the DataArray elements of one file."""

    def __init__(self, root: Element, appended: bytes) -> None:
        self.byte_order: Literal["<", ">"] = ">" if root.get("byte_order") == "BigEndian" else "<"
        self.header = np.dtype(root.get("header_type", "UInt32").lower()).newbyteorder(self.byte_order)
        self.compressor = root.get("compressor")
        self.raw = b"base64" not in appended[: appended.find(b">")]
        self.appended = memoryview(appended)[appended.find(b"_", appended.find(b">")) + 1 : appended.rfind(b"</App")]
        offsets = sorted({int(a.attrib["offset"]) for a in root.iter("DataArray") if "offset" in a.attrib})
        self.ends = dict(pairwise([*offsets, len(self.appended)]))

    def read(self, array: Element, count: int) -> Array:
        dtype, components = np.dtype(array.attrib["type"].lower()), max(int(array.get("NumberOfComponents") or 1), 1)
        require_count(count * components, np.inf)
        text = "".join([array.text or "", *(child.tail or "" for child in array)])
        if array.get("format", "ascii") == "ascii":
            values = numbers(text, float if dtype.kind == "f" else dtype)
        else:
            if array.get("format") == "appended":
                offset = int(array.attrib["offset"])
                chunk = bytes(self.appended[offset : self.ends[offset]])
                data = chunk if self.raw else _base64(chunk)
            else:
                data = _base64(text.encode())
            stored = dtype.newbyteorder(self.byte_order)
            values = np.frombuffer(self._payload(data, count * components * dtype.itemsize), stored)
        require_count(count * components, values.size)
        if values.size != count * components:
            raise ContentError(
                f"the array {array.get('Name', '')} has {values.size} values for {count} points or cells"
            )
        return values.reshape(count, components) if components > 1 else values

    def _payload(self, data: bytes, expected: int) -> bytes:
        width = self.header.itemsize
        require_count(1, len(data) // width)
        first = int(np.frombuffer(data, self.header, 1)[0])
        if not self.compressor:
            # Some writers put the count of something else in the header, so the piece's own counts decide.
            return data[width : width + expected]
        require_count(first + 3, len(data) // width)
        bounds = (first + 3) * width + np.cumsum([0, *np.frombuffer(data, self.header, first, 3 * width).tolist()])
        if "ZLib" not in self.compressor and "LZMA" not in self.compressor:
            raise ContentError(f"it is packed by {self.compressor}; save it with zlib or without compression")
        out = bytearray()
        for start, stop in pairwise(bounds):
            unpacker = zlib.decompressobj() if "ZLib" in self.compressor else lzma.LZMADecompressor()
            out += unpacker.decompress(data[start:stop], max(expected - len(out), 1))
        return bytes(out)


def _base64(text: bytes) -> bytes:
    """The header and the data may each be encoded, and padded, on their own."""
    text = b"".join(text.split())
    padded = re.search(rb"=+", text)
    cut = padded.end() if padded else len(text)
    return binascii.a2b_base64(text[:cut]) + binascii.a2b_base64(text[cut:])
