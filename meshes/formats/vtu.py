"""VTK's XML files: VTU of any version and encoding, its parallel form PVTU, and PVD time series.

meshio refuses version 2.2, can mix up raw appended arrays, and expands XML entities.
"""

import binascii
import json
import lzma
import re
import zlib
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Literal
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml.ElementTree import fromstring

from meshes.cells import Array
from meshes.formats import vtk_library
from meshes.formats.contents import ContentError, Contents, in_time, joined
from meshes.formats.parsing import companion, numbers, read_bytes, require_count
from meshes.formats.vtk_cells import vtk_piece

_DEEPEST = 3
_NO_NUMBERS = ("Bit", "String")


def parse_xml(data: bytes) -> Element:
    # The declared encoding no longer holds once UTF-16 has been recoded, and only labels could depend on it.
    return fromstring(re.sub(rb"^\s*<\?xml[^>]*>", b"", data, count=1).decode(errors="replace"))


def read(path: Path, within: int = 0) -> Contents:
    """Unstructured grids need no library, and neither do the indexes of them."""
    if within > _DEEPEST:
        raise ContentError("it includes itself")
    if path.suffix.lower() in (".vtk", ".vtkhdf"):
        return vtk_library.read(path)
    head, marker, tail = read_bytes(path).partition(b"<AppendedData")
    if marker and b"</AppendedData>" not in tail[-200:]:
        raise ContentError("it is cut short")
    root = parse_xml(head + b"</VTKFile>" if marker else head)
    kind = root.get("type", "")
    if root.tag != "VTKFile":
        raise ContentError(f"it holds {root.tag}, and no VTK data")
    if kind == "Collection":
        entries = [(float(entry.get("timestep", 0)), entry.attrib["file"]) for entry in root.iter("DataSet")]
        return _series(path, entries, within)
    if kind == "PUnstructuredGrid":
        return _pieces(path, [piece.attrib["Source"] for piece in root.iter("Piece")], within)
    if kind != "UnstructuredGrid" or "LZ4" in root.get("compressor", ""):
        files = [companion(path, name) for part in root.iter() if (name := part.get("file") or part.get("Source"))]
        return replace(vtk_library.read(path), companions=files)
    arrays = _Arrays(root, tail)
    stamps = [a for a in root.iterfind("*/FieldData/DataArray") if a.get("Name", "").lower() in ("timevalue", "time")]
    time = float(arrays.read(stamps[0], 1)[0]) if stamps else None
    return joined([_piece(piece, arrays, time) for piece in root.iter("Piece")])


def read_series(path: Path) -> Contents:
    """Read ParaView's index of a series, which is in JSON."""
    return _series(path, [(float(entry["time"]), entry["name"]) for entry in json.loads(read_bytes(path))["files"]], 0)


def _series(path: Path, entries: list[tuple[float, str]], within: int) -> Contents:
    times = sorted({time for time, _ in entries})
    return in_time(times, lambda k: _pieces(path, [name for time, name in entries if time == times[k]], within))


def _pieces(path: Path, names: list[str], within: int) -> Contents:
    files = [companion(path, name) for name in names]
    contents = joined([read(file, within + 1) for file in files])
    contents.companions += files
    return contents


def _piece(piece: Element, arrays: "_Arrays", time: float | None) -> Contents:
    point_count, cell_count = int(piece.attrib["NumberOfPoints"]), int(piece.attrib["NumberOfCells"])
    if point_count == 0:
        return Contents()
    points = arrays.read(next(piece.iterfind("Points/DataArray")), point_count)
    topology = {array.get("Name"): array for array in piece.iterfind("Cells/DataArray")}
    connectivity = ends = types = np.zeros(0, np.int64)
    if cell_count:
        ends, types = (arrays.read(topology[name], cell_count).astype(np.int64) for name in ("offsets", "types"))
        connectivity = arrays.read(topology["connectivity"], int(ends[-1])).astype(np.int64, copy=False)
    on_points = arrays.fields(piece.iterfind("PointData/DataArray"), point_count)
    on_cells = arrays.fields(piece.iterfind("CellData/DataArray"), cell_count)
    return vtk_piece(points, (connectivity, ends, types), on_points, on_cells, time)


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

    def fields(self, arrays: Iterable[Element], count: int) -> dict[str, Array]:
        return {one.get("Name", ""): self.read(one, count) for one in arrays if one.get("type") not in _NO_NUMBERS}

    def read(self, array: Element, count: int) -> Array:
        dtype = np.dtype(array.attrib["type"].lower())
        components = max(int(array.get("NumberOfComponents") or 1), 1)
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
            name = array.get("Name", "")
            raise ContentError(f"the array {name} has {values.size} values for {count} points or cells")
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
