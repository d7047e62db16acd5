"""Legacy VTK through meshio, behind a guard: it neither prints nor exits, and believes no header."""

import io
import re
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import meshio
import numpy as np

from meshes.formats.contents import CellGroup, Contents, read_bytes, require_count

_VTK_COUNTS = re.compile(
    rb"^\s*(?:POINTS|CELLS|CELL_TYPES|POINT_DATA|CELL_DATA|DIMENSIONS|\w+(?= \d+ \d+ \w))((?: +\d+)+)", re.M
)


def read_vtk(path: Path) -> Contents:
    data = read_bytes(path)
    for counts in _VTK_COUNTS.findall(data):
        require_count(max(map(int, counts.split())), len(data))
    time, stamp = None, re.search(rb"^(?:TIME|TimeValue) 1 1 (double|float) *\r?\n(?=(.{8,40}))", data, re.M | re.S)
    if stamp and re.search(rb"^BINARY", data[:400], re.MULTILINE):
        time = float(np.frombuffer(stamp[2], ">f8" if stamp[1] == b"double" else ">f4", 1)[0])
    elif stamp:
        time = float(stamp[2].split()[0])
    # meshio wants a file, and cannot decode one itself.
    with TemporaryDirectory() as scratch:
        (copy := Path(scratch) / "mesh").write_bytes(data)
        return _contents(quietly(meshio.vtk.read, copy), time)


def quietly(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        return function(*arguments, **options)


def _contents(mesh: Any, time: float | None) -> Contents:
    contents = Contents(mesh.points, [CellGroup(block.type, np.asarray(block.data)) for block in mesh.cells])
    contents.named_nodes = {name: np.asarray(nodes, np.int64) for name, nodes in mesh.point_sets.items()}
    for name, values in mesh.point_data.items():
        contents.add(name, time, values, nodal=True)
    for name, blocks in mesh.cell_data.items():
        contents.add(name, time, np.concatenate(blocks), nodal=False)
    return contents
