"""Gmsh's parsed post-processing views, in which each element lists its own coordinates and values."""

import re
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np

from meshes.cells import Array
from meshes.formats import msh
from meshes.formats.contents import ContentError, Contents, Samples, StoredField
from meshes.formats.parsing import numbers, read_bytes

_VIEW = re.compile(rb'View\s*"([^"]*)"\s*\{')
_ELEMENT = re.compile(rb"\bS([PTQSHI])2?\s*\(([^()]*)\)\s*\{([^{}]*)\}")
_TIMES = re.compile(rb"\bTIME\s*\{([^{}]*)\}")


def read(path: Path) -> Contents:
    data = read_bytes(path)
    if data.lstrip().startswith(b"$MeshFormat"):
        return msh.read(path)
    _, *parts = _VIEW.split(data)
    if not parts:
        raise ContentError("it holds no view in Gmsh's parsed format")
    contents = Contents(stamps_always=True)
    for name, body in zip(parts[::2], parts[1::2], strict=True):
        if body.count(b"}") != body.count(b"{") + 1:
            raise ContentError("a view is not closed, so the file is cut short")
        if b"INTERPOLATION_SCHEME" in body:
            raise ContentError("its view has an interpolation scheme; save nodal values instead")
        points, values, nodal = _view(body)
        listed = _TIMES.search(body)
        times = _listed([listed[1]]).tolist() if listed else [None] * values.shape[1]
        for time, column in zip(times, values.T, strict=True):
            load = partial(Samples, points, column[:, None], nodal)
            contents.records.append(StoredField(name.decode(errors="replace"), time, 1, load))
    return contents


def _view(body: bytes) -> tuple[Array, Array, bool | None]:
    """Points, and a column of values for each step."""
    by_size: dict[int, list[tuple[bytes, bytes]]] = defaultdict(list)
    for _, coordinates, values in _ELEMENT.findall(body):
        by_size[coordinates.count(b",") // 3 + 1].append((coordinates, values))
    if not by_size:
        raise ContentError("a view holds no scalar values on points, surfaces or volumes")
    points, columns = [], []
    for size, elements in by_size.items():
        points.append(_listed([coordinates for coordinates, _ in elements]).reshape(-1, 3))
        steps = _listed([values for _, values in elements]).reshape(len(elements), -1, size)
        columns.append(steps.transpose(0, 2, 1).reshape(len(points[-1]), -1))
    return np.concatenate(points), np.concatenate(columns), None if 1 in by_size else True


def _listed(lists: list[bytes]) -> Array:
    return numbers(b" ".join(lists).replace(b",", b" "))
