"""OpenFOAM case folders, text or binary, packed or not, with the cell centres that OpenFOAM itself computes."""

import gzip
import re
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np

from meshes.cells import Array, Indices
from meshes.formats.contents import UPPER_TRIANGLE, CellGroup, ContentError, Contents, Samples, StoredField, joined
from meshes.formats.parsing import numbers, require_count, require_size

_LARGEST = 2**29  # unpacked
_WIDTHS = {b"volScalarField": 1, b"volSymmTensorField": 6, b"volTensorField": 9}
_LIST = re.compile(rb"(?<![\w.])(\d+)\s*([({])")


def read(path: Path) -> Contents:
    folder = path if path.is_dir() else path.parent
    if not (folder / "constant").is_dir() and (folder.absolute().parent / "constant").is_dir():
        raise ContentError("it is one time of an OpenFOAM case; give the case's folder, and --time or --frame")
    parts = sorted(folder.glob("processor[0-9]*"))
    if parts and max(_times(parts[0]), default=0) > max(_times(folder), default=0):
        return joined(list(map(_case, parts)))
    return _case(folder)


def _times(folder: Path) -> dict[float, Path]:
    named = (entry for entry in folder.iterdir() if re.fullmatch(r"[\d.]+(e[-+]?\d+)?", entry.name))
    return dict(sorted((float(entry.name), entry) for entry in named if entry.is_dir()))


def _case(folder: Path) -> Contents:
    if not (folder / "constant" / "polyMesh").is_dir():
        raise ContentError("it is a folder, but no OpenFOAM case with a constant/polyMesh")
    if any((time / "polyMesh").is_dir() for time in _times(folder).values()):
        raise ContentError("its mesh changes with time; export it with foamToVTK")
    files = [_found(folder / "constant" / "polyMesh" / name) for name in ("points", "faces", "owner", "neighbour")]
    points = _FoamFile(files[0]).next_list(3, "scalar")
    nodes, sizes = _FoamFile(files[1]).faces()
    owner, neighbour = (_FoamFile(file).next_list(1, "label").astype(np.int64).ravel() for file in files[2:])
    count = int(max(owner.max(), neighbour.max(initial=0))) + 1
    require_count(count, owner.size)
    contents = Contents(points, list(_polyhedra(nodes, sizes, owner, neighbour, len(points))), companions=files)
    centres = cache(partial(_centres, points, nodes, sizes, owner, neighbour, count))

    def load(file: Path, width: int) -> Samples:
        values = _FoamFile(file).internal_field(width, count)
        return Samples(centres(), values[:, UPPER_TRIANGLE] if width == 6 else values, False, (contents,))

    for time, directory in _times(folder).items():
        for file in sorted(file for file in directory.iterdir() if file.is_file() and file.suffix in ("", ".gz")):
            kind = re.search(rb"class\s+(\w+)", _bytes(file, 2000))
            if kind and kind[1] in _WIDTHS:
                name = file.name.removesuffix(".gz")
                width = _WIDTHS[kind[1]]
                record = StoredField(name, time, width, partial(load, file, width), nodal=False, files=(file,))
                contents.records.append(record)
    return contents


def _found(path: Path) -> Path:
    for candidate in (path, path.with_suffix(".gz")):
        if candidate.is_file():
            return candidate
    raise ContentError(f"its mesh lacks the file {path.name}")


def _bytes(path: Path, most: int) -> bytes:
    with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
        return file.read(most)


class _FoamFile:
    def __init__(self, path: Path) -> None:
        self.name = path.name
        size = require_size(path)
        self.data = _bytes(path, (most := _LARGEST if path.suffix == ".gz" else size) + 1)
        if len(self.data) > most:
            raise ContentError(f"{self.name} unpacks to more than the limit of 512 MiB")
        self.position = self.data.index(b"}", self.data.index(b"FoamFile"))
        self.header = self.data[: self.position]
        self.binary = bool(re.search(rb"format\s+binary", self.header))

    def next_list(self, width: int, kind: str) -> Array:
        opening = _LIST.search(self.data, self.position)
        if not opening:
            raise ContentError(f"{self.name} is cut short")
        count = int(opening[1])
        start = opening.end()
        require_count(count * width, np.inf)
        if opening[2] == b"{":
            return np.tile(self._numbers(start, self.data.index(b"}", start)), (count, 1))
        if self.binary:
            bits = re.search(rf"{kind}=(\d+)".encode(), self.header)
            size = int(bits[1]) // 8 if bits else 4 if kind == "label" else 8
            require_count(count * width, (len(self.data) - start) // size)
            self.position = start + count * width * size
            order = ">" if b"MSB" in self.header else "<"
            flat = np.frombuffer(self.data, f"{order}{'i' if kind == 'label' else 'f'}{size}", count * width, start)
        else:
            closing = re.compile(rb"\)\s*\)" if width > 1 and count else rb"\)").search(self.data, start)
            self.position = closing.end() if closing else start
            flat = self._numbers(start, self.position, np.int64 if kind == "label" else float)
        if flat.size != count * width:
            raise ContentError(f"{self.name} does not hold the {count:,} entries that it claims; is it cut short?")
        return flat.reshape(count, width).astype(float)

    def faces(self) -> tuple[Indices, Indices]:
        """The nodes of all faces in a row, and how many each has."""
        if b"faceCompactList" in self.header:
            starts, nodes = (self.next_list(1, "label").astype(np.int64).ravel() for _ in range(2))
            return nodes, np.diff(starts)
        start = next(_LIST.finditer(self.data, self.position)).end()
        flat = numbers(self.data[start : self.data.rindex(b")")].replace(b"(", b" -1 ").replace(b")", b" "), np.int64)
        marks = np.flatnonzero(flat < 0)
        return np.delete(flat, np.r_[marks, marks - 1]), flat[marks - 1].astype(np.int64)

    def internal_field(self, width: int, count: int) -> Array:
        self.position = self.data.index(b"internalField")
        if uniform := re.compile(rb"internalField\s+uniform([^;]*)").match(self.data, self.position):
            return np.tile(self._numbers(*uniform.span(1)), (count, 1))
        if len(values := self.next_list(width, "scalar")) != count:
            raise ContentError(f"{self.name} has {len(values):,} values for {count:,} cells")
        return values

    def _numbers(self, start: int, stop: int, dtype: type = float) -> Array:
        return numbers(self.data[start:stop].translate(bytes.maketrans(b"()", b"  ")), dtype)


def _polyhedra(nodes: Indices, sizes: Indices, owner: Indices, neighbour: Indices, points: int) -> Iterator[CellGroup]:
    cells = np.r_[np.repeat(owner, sizes), np.repeat(neighbour, sizes[: neighbour.size])]
    pairs = np.sort(cells * points + np.r_[nodes, nodes[: sizes[: neighbour.size].sum()]])
    cells, corners = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], points)
    counts = np.bincount(cells)
    for size in np.unique(counts[counts > 0]):
        yield CellGroup(f"polyhedron{size}", corners[counts[cells] == size].reshape(-1, size))


def _centres(points: Array, nodes: Indices, sizes: Indices, owner: Indices, neighbour: Indices, count: int) -> Array:
    """Each face is a fan of triangles round the mean of its nodes, and each cell pyramids round that of its faces."""
    centre, area = np.empty((2, sizes.size, 3))
    starts = np.cumsum(sizes) - sizes
    for size in np.unique(sizes):
        for faces in np.array_split(found := np.flatnonzero(sizes == size), 1 + found.size // 5000):
            corners = points[nodes[starts[faces, None] + np.arange(size)]]
            middle = corners.mean(axis=1, keepdims=True)
            following = np.roll(corners, -1, axis=1)
            normals = np.cross(following - corners, middle - corners)
            weights = np.linalg.norm(normals, axis=2, keepdims=True) + 1e-300
            centre[faces] = np.sum(weights * (corners + following + middle), axis=1) / (3 * weights.sum(axis=1))
            area[faces] = normals.sum(axis=1) / 2
    cells, faces = np.r_[owner, neighbour], np.r_[np.arange(owner.size), np.arange(neighbour.size)]

    def mean(values: Array, weights: Array) -> Array:
        sums = np.column_stack([np.bincount(cells, weights * x, count) for x in values.T])
        return sums / np.bincount(cells, weights, count)[:, None]

    apex = mean(bases := centre[faces], np.ones(cells.size))[cells]
    return mean(0.75 * bases + 0.25 * apex, np.abs(np.einsum("ij,ij->i", area[faces], bases - apex)))
