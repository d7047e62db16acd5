"""The VTK family and EnSight, through the library `vtk`, which is an optional extra."""

import json
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from meshes.formats.contents import ContentError, Contents, in_time, joined, require_size
from meshes.formats.isolation import isolated
from meshes.formats.vtk_cells import vtk_piece

_INSTALL = "pip install vtk"


def read(path: Path) -> Contents:
    require_size(path)
    with path.open("rb") as file:
        head = file.read(4096)
    kind = (
        "xml"
        if b"<VTKFile" in head
        else "hdf"
        if head.startswith(b"\x89HDF")
        else "ensight"
        if b"ensight" in head.lower() and b"# vtk" not in head.lower()
        else "legacy"
    )
    if not find_spec("vtkmodules"):
        return _without_library(path, kind, f"reading it needs the library vtk, our extra [vtk]; run: {_INSTALL}")

    @cache
    def step(number: int) -> tuple[list[float], Contents]:
        with isolated(Path(__file__).with_name("vtk_worker.py"), "the library vtk", path, kind, number) as folder:
            index, pieces = json.loads((folder / "index.json").read_text()), []
            for k, (on_points, on_cells) in enumerate(index["names"]):
                with np.load(folder / f"{k}.npz") as file:
                    points, connectivity, ends, types, *fields = file.values()
                named = (
                    dict(zip(on_points, fields, strict=False)),
                    dict(zip(on_cells, fields[len(on_points) :], strict=True)),
                )
                pieces.append(vtk_piece(points, connectivity, ends, types, *named, index["stamp"]))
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
        contents.companions += sorted(
            {f for name in patterns for f in path.parent.glob(re.sub(r"\*+", "*", Path(name).name))}
        )
    return contents


def _without_library(path: Path, kind: str, reason: str) -> Contents:
    """meshio reads the plainer legacy files, and text in encodings that the library does not."""
    if kind != "legacy":
        raise ContentError(reason)
    from meshes.formats.through_meshio import read_vtk

    try:
        return read_vtk(path)
    except ContentError:
        raise
    except (Exception, SystemExit) as error:
        raise ContentError(reason) from error
