"""The formats that meshio reads rightly, behind a guard: it neither prints nor exits, and believes no header."""

import io
import re
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import h5py
import meshio
import numpy as np
from meshio.abaqus._abaqus import abaqus_to_meshio_type

from meshes.formats.contents import CellGroup, ContentError, Contents, read_bytes, require_count, require_size

_VTK_COUNTS = re.compile(
    rb"^\s*(?:POINTS|CELLS|CELL_TYPES|POINT_DATA|CELL_DATA|DIMENSIONS|\w+(?= \d+ \d+ \w))((?: +\d+)+)", re.M
)

# meshio knows few of Abaqus's thermal and plane elements.
abaqus_to_meshio_type.update(
    (f"{family}{size}", kind)
    for family in ("DC2D", "DCAX", "CPS", "CPE", "CAX")
    for size, kind in {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8"}.items()
)
abaqus_to_meshio_type.update(
    (f"{family}{size}", kind)
    for family in ("DC3D", "C3D")
    for size, kind in {4: "tetra", 8: "hexahedron", 10: "tetra10", 20: "hexahedron20"}.items()
)


def read_vtk(path: Path) -> Contents:
    data = read_bytes(path)
    for counts in _VTK_COUNTS.findall(data):
        require_count(max(map(int, counts.split())), len(data))
    stamp = re.search(rb"^(?:TIME|TimeValue) 1 1 (?:double|float)\s+([-+.\deE]+)\s", data, re.MULTILINE)
    return _contents(_from_copy(meshio.vtk.read, data), float(stamp[1]) if stamp else None)


def read_abaqus(path: Path) -> Contents:
    data = read_bytes(path)
    if re.search(rb"^\*INCLUDE", data, re.MULTILINE | re.IGNORECASE):
        raise ContentError("it includes other files; give the one that holds the mesh")
    if not re.search(rb"^\*NODE\b", data, re.MULTILINE | re.IGNORECASE):
        raise ContentError("it has no *NODE section")
    return _contents(_from_copy(meshio.abaqus.read, data.decode(errors="replace").encode("ascii", "replace")))


def read_med(path: Path) -> Contents:
    size = require_size(path)
    with h5py.File(path, "r") as file:
        file.visititems(lambda _, item: require_count(getattr(item, "size", 0), 2000 * size))
    return _contents(quietly(meshio.med.read, path))


def quietly(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        return function(*arguments, **options)


def _from_copy(reader: Callable[..., Any], data: bytes) -> Any:
    """meshio wants a file, and cannot decode one itself."""
    with TemporaryDirectory() as scratch:
        (Path(scratch) / "mesh").write_bytes(data)
        return quietly(reader, Path(scratch) / "mesh")


def _contents(mesh: Any, time: float | None = None) -> Contents:
    contents = Contents(mesh.points, [CellGroup(block.type, np.asarray(block.data)) for block in mesh.cells])
    contents.named_nodes = {name: np.asarray(nodes, np.int64) for name, nodes in mesh.point_sets.items()}
    for name, values in mesh.point_data.items():
        contents.add(name, time, values, nodal=True)
    for name, blocks in mesh.cell_data.items():
        contents.add(name, time, np.concatenate(blocks), nodal=False)
    return contents
