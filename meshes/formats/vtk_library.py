"""The VTK family and EnSight, through the library `vtk`, which is an optional extra."""

import json
import re
from functools import cache
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import meshio
import numpy as np

from meshes.formats.contents import CellGroup, ContentError, Contents, in_time, joined
from meshes.formats.isolation import isolated
from meshes.formats.parsing import read_bytes, require_count, require_size
from meshes.formats.vtk_cells import vtk_piece
from meshes.write import quietly

_KINDS = {"xml": rb"<VTKFile", "hdf": rb"\A\x89HDF", "ensight": rb"(?is)\A(?!.*# vtk).*ensight"}
_COUNTS = rb"(?m)^\s*(?:POINTS|CELLS|CELL_TYPES|POINT_DATA|CELL_DATA|DIMENSIONS|\w+(?= \d+ \d+ \w))((?: +\d+)+)"


def read(path: Path) -> Contents:
    require_size(path)
    with path.open("rb") as file:
        head = file.read(4096)
    kind = next((kind for kind, signature in _KINDS.items() if re.search(signature, head)), "legacy")
    if not find_spec("vtkmodules"):
        return _without_library(path, kind, "reading it needs the library vtk, our extra [vtk]; run: pip install vtk")

    @cache
    def step(number: int) -> tuple[list[float], Contents]:
        with isolated(Path(__file__).with_name("vtk_worker.py"), "the library vtk", path, kind, number) as folder:
            index = json.loads((folder / "index.json").read_text())
            pieces = []
            for k, names in enumerate(index["names"]):
                with np.load(folder / f"{k}.npz") as file:
                    arrays = iter(file.values())
                    points, *topology = islice(arrays, 4)
                    on_points, on_cells = ({name: next(arrays) for name in some} for some in names)
                pieces.append(vtk_piece(points, topology, on_points, on_cells, index["stamp"]))
            return index["times"], joined(pieces)

    try:
        times, last = step(-1)
    except ContentError as error:
        return _without_library(path, kind, str(error))
    if not len(last.points):
        return _without_library(path, kind, "the library vtk finds no points in it")
    contents = in_time(times, lambda number: step(number - len(times))[1]) if times else last
    if kind == "ensight":
        patterns = re.findall(r"(?m)^(?:model|\w+ per \w+):.* (\S+)\s*$", path.read_text(errors="replace"))
        found = {file for name in patterns for file in path.parent.glob(re.sub(r"\*+", "*", Path(name).name))}
        contents.companions += sorted(found)
    return contents


def _without_library(path: Path, kind: str, reason: str) -> Contents:
    """meshio reads the plainer legacy files, and text in encodings that the library does not."""
    if kind != "legacy":
        raise ContentError(reason)
    try:
        return _through_meshio(path)
    except ContentError:
        raise
    except (Exception, SystemExit) as error:
        raise ContentError(reason) from error


def _through_meshio(path: Path) -> Contents:
    """meshio believes every count in a header, and drops the time of a binary file."""
    data = read_bytes(path)
    for counts in re.findall(_COUNTS, data):
        require_count(max(map(int, counts.split())), len(data))
    time = None
    stamp = re.search(rb"(?ms)^(?:TIME|TimeValue) 1 1 (double|float) *\r?\n(?=(.{8,40}))", data)
    if stamp and re.search(rb"(?m)^BINARY", data[:400]):
        time = float(np.frombuffer(stamp[2], ">f8" if stamp[1] == b"double" else ">f4", 1)[0])
    elif stamp:
        time = float(stamp[2].split()[0])
    # meshio wants a file, and cannot decode one itself.
    with TemporaryDirectory() as scratch:
        (copy := Path(scratch) / "mesh").write_bytes(data)
        mesh = quietly(meshio.vtk.read, copy)
    contents = Contents(mesh.points, [CellGroup(block.type, np.asarray(block.data)) for block in mesh.cells])
    for name, values in mesh.point_data.items():
        contents.add(name, time, values, nodal=True)
    for name, blocks in mesh.cell_data.items():
        contents.add(name, time, np.concatenate(blocks), nodal=False)
    return contents
