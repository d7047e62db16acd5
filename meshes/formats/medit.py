"""Medit's text files: a .mesh, and the .sol of the same name."""

import re
from pathlib import Path

import numpy as np

from meshes.cells import Array
from meshes.formats.contents import CellGroup, ContentError, Contents, node_count
from meshes.formats.parsing import companion, numbers, read_bytes, require_count

_CELLS = {"edges": "line", "triangles": "triangle", "quadrilaterals": "quad"}
_CELLS |= {"tetrahedra": "tetra", "prisms": "wedge", "hexahedra": "hexahedron"}


def read(path: Path) -> Contents:
    sections = _sections(path)
    beside = [] if "vertices" in sections else [companion(path, f"{path.stem}.mesh")]
    mesh = _sections(beside[0]) if beside else sections
    dimension = int(numbers(mesh["dimension"])[0])
    kinds = {name: kind for name, kind in _CELLS.items() if name in mesh}
    cells = [CellGroup(kind, _rows(mesh[name], node_count(kind)).astype(np.int64) - 1) for name, kind in kinds.items()]
    contents = Contents(_rows(mesh["vertices"], dimension), cells, companions=beside)
    starts = dict(zip(kinds, np.cumsum([0, *(len(group.nodes) for group in cells)]), strict=False))
    time = float(numbers(sections["time"])[0]) if "time" in sections else None
    for place in (name.removeprefix("solat") for name in sections if name.startswith("solat")):
        flat = numbers(sections[f"solat{place}"])
        count, types = int(flat[0]), flat[2 : 2 + int(flat[1])].astype(int)
        widths = np.array([0, 1, dimension, dimension * (dimension + 1) // 2, dimension**2])[types]
        require_count(count * int(widths.sum()), flat.size - 2 - types.size)
        table = flat[2 + types.size :].reshape(count, -1)
        for number, values in enumerate(np.split(table, np.cumsum(widths)[:-1], axis=1), start=1):
            # Its symmetric tensors are the lower triangle, row by row.
            values = values[:, [0, 2, 5, 1, 4, 3]] if values.shape[1] == 6 else values
            name = "solution" if types.size == 1 else f"solution {number}"
            nodal = place == "vertices"
            contents.add(name, time, values, nodal=nodal, where=None if nodal else starts[place] + np.arange(count))
    return contents


def _sections(path: Path) -> dict[str, bytes]:
    _, *parts = re.split(rb"(?m)^[ \t]*([A-Z][A-Za-z]{2,}\d*)\b", re.sub(rb'#.*|".*"', b"", read_bytes(path)))
    if b"MeshVersionFormatted" not in parts[::2]:
        raise ContentError("it does not begin as a Medit text file does")
    return {name.decode().lower(): body for name, body in zip(parts[::2], parts[1::2], strict=True)}


def _rows(body: bytes, width: int) -> Array:
    """The rows of a section, less the reference number that ends each."""
    flat = numbers(body)
    require_count(int(flat[0]) * (width + 1), flat.size - 1)
    return flat[1:].reshape(int(flat[0]), width + 1)[:, :-1]
