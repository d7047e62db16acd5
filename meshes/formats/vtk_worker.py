"""The part of `vtk_library` that runs in a process of its own. It writes the arrays of one time step."""

import json
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

_MOST_POINTS = 30_000_000
_FAULT = re.compile(r"(?s)(?:ERROR: .*?\): |(?=Error reading|Unexpected EOF|Data ends))([^\n]*)")
_READERS = {
    "legacy": ("vtkIOLegacy", "vtkGenericDataObjectReader"),
    "xml": ("vtkIOXML", "vtkXMLGenericDataObjectReader"),
    "hdf": ("vtkIOHDF", "vtkHDFReader"),
    "ensight": ("vtkIOEnSight", "vtkGenericEnSightReader"),
}


def _vtk(module: str, name: str) -> Any:
    return getattr(import_module(f"vtkmodules.{module}"), name)


def main(folder: str, path: str, kind: str, step: str) -> None:
    messages = _vtk("vtkCommonCore", "vtkStringOutputWindow")()
    reader = _vtk(*_READERS[kind])()
    messages.SetInstance(messages)
    path = _with_line_end(Path(path), Path(folder)) if kind == "legacy" else path
    (reader.SetCaseFileName if kind == "ensight" else reader.SetFileName)(path)
    for part in ("Scalars", "Vectors", "Tensors", "Fields") if kind == "legacy" else ():
        getattr(reader, f"ReadAll{part}On")()
    reader.UpdateInformation()
    key = _vtk("vtkCommonExecutionModel", "vtkStreamingDemandDrivenPipeline").TIME_STEPS()
    about = reader.GetOutputInformation(0)
    # The legacy reader numbers its files, and calls that time.
    times = list(about.Get(key)) if about and about.Has(key) and kind != "legacy" else []
    reader.UpdateTimeStep(times[int(step)]) if times else reader.Update()
    data = reader.GetOutputDataObject(0)
    if fault := _FAULT.search(messages.GetOutput()):
        raise ValueError(fault[1])
    pieces = list(_leaves(data))
    if sum(piece.GetNumberOfPoints() for piece in pieces) > _MOST_POINTS:
        raise ValueError(f"it has more than the limit of {_MOST_POINTS:,} points")
    fields = [named for part in (data, *pieces) if part for named in _arrays(part.GetFieldData()).items()]
    stamps = (float(array.flat[0]) for name, array in fields if name.lower() in ("timevalue", "time") and array.size)
    names = [_save(piece, Path(folder, f"{number}.npz")) for number, piece in enumerate(pieces)]
    Path(folder, "index.json").write_text(json.dumps({"times": times, "stamp": next(stamps, None), "names": names}))


def _with_line_end(path: Path, folder: Path) -> str:
    """Where text stops within a number, the library fills the rest of the array with zeros, and says nothing."""
    data = path.read_bytes()
    if data.endswith(b"\n"):
        return str(path)
    (folder / "ended.vtk").write_bytes(data + b"\n")
    return str(folder / "ended.vtk")


def _leaves(data: Any) -> Iterator[Any]:
    if data and data.IsA("vtkCompositeDataSet"):
        walk = data.NewIterator()
        walk.InitTraversal()
        while not walk.IsDoneWithTraversal():
            yield from _leaves(walk.GetCurrentDataObject())
            walk.GoToNextItem()
    elif data and data.IsA("vtkDataSet") and data.GetNumberOfPoints():
        yield data


def _arrays(data: Any) -> dict[str, Any]:
    arrays = (data.GetArray(k) for k in range(data.GetNumberOfArrays())) if data else ()
    convert = _vtk("util.numpy_support", "vtk_to_numpy")
    return {str(a.GetName()): convert(a) for a in arrays if a and not a.IsA("vtkBitArray")}


def _save(piece: Any, path: Path) -> list[list[str]]:
    """Save the piece, and return the names of the fields on its points and on its cells."""
    on_points, on_cells = _arrays(piece.GetPointData()), _arrays(piece.GetCellData())
    convert = _vtk("util.numpy_support", "vtk_to_numpy")
    if not piece.IsA("vtkUnstructuredGrid"):
        (append := _vtk("vtkFiltersCore", "vtkAppendFilter")()).AddInputData(piece)
        append.SetOutputPointsPrecision(1)  # double
        append.Update()
        piece = append.GetOutput()
    count = piece.GetNumberOfCells()
    topology = [np.zeros(0, int)] * 2
    if count:
        topology = [convert(piece.GetCells().GetConnectivityArray()), convert(piece.GetCells().GetOffsetsArray())[1:]]
    types = np.fromiter(map(piece.GetCellType, range(count)), np.int64, count)
    np.savez(path, convert(piece.GetPoints().GetData()), *topology, types, *on_points.values(), *on_cells.values())
    return [list(on_points), list(on_cells)]
