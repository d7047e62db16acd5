"""Exodus II with all its time steps, of which meshio reads the first only."""

from dataclasses import replace
from functools import partial
from itertools import compress, product
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from scipy.io import netcdf_file

from meshes.cells import Array
from meshes.formats.contents import EXODUS_ORDER, CellGroup, ContentError, Contents, Samples, StoredField, node_count
from meshes.formats.parsing import require_count, require_size

_FAMILIES = {"TRI": "triangle", "QUA": "quad", "SHE": "quad", "HEX": "hexahedron", "WED": "wedge", "TET": "tetra"}


def read(path: Path) -> Contents:
    require_size(path)
    with netCDF4.Dataset(path) as file:
        variables = file.variables
        _require_whole(path, file)
        axes = [_values(variables[name]) for name in ("coordx", "coordy", "coordz") if name in variables]
        blocks = sorted(int(name[7:]) for name in variables if name.startswith("connect"))
        points = np.transpose(axes or _values(variables["coord"]))
        contents = Contents(points, [_cells(variables[f"connect{block}"]) for block in blocks], stamps_always=True)
        for k, name in enumerate(_names(variables.get("ns_names")), start=1):
            if f"node_ns{k}" in variables:  # an empty set has none
                contents.named_nodes[name] = np.asarray(_values(variables[f"node_ns{k}"]), np.int64) - 1
        times = np.ma.filled(variables["time_whole"][:], np.nan).tolist() if "time_whole" in variables else []
        fields = [(name, k, True) for k, name in enumerate(_names(variables.get("name_nod_var")), start=1)]
        fields += [(name, k, False) for k, name in enumerate(_names(variables.get("name_elem_var")), start=1)]

    highest = max((group.dimension for group in contents.cells), default=0)
    in_body = np.array([group.dimension == highest for group in contents.cells])

    def load(number: int, nodal: bool, step: int) -> Samples:
        with netCDF4.Dataset(path) as file:
            if nodal and "vals_nod_var" in file.variables:
                return contents.at_nodes(_values(file["vals_nod_var"], step, number - 1))
            if nodal:
                return contents.at_nodes(_values(file[f"vals_nod_var{number}"], step))
            held = np.array([f"vals_elem_var{number}eb{block}" in file.variables for block in blocks])
            if not held.any():
                raise ContentError("that variable is on none of its element blocks")
            values = [_values(file[f"vals_elem_var{number}eb{block}"], step) for block in compress(blocks, held)]
        cells = np.flatnonzero(np.repeat(held, [len(group.nodes) for group in contents.cells]))
        lacking = tuple(compress(blocks, in_body & ~held))
        return replace(contents.at_centres(np.concatenate(values), cells), absent_from=lacking)

    for (step, time), (name, number, nodal) in product(enumerate(times), fields):
        contents.records.append(StoredField(name, time, 1, partial(load, number, nodal, step), nodal=nodal))
    return contents


def _require_whole(path: Path, file: Any) -> None:
    """The library fills in what a truncated classic file lacks, and says nothing."""
    variables = file.variables.values()
    size = path.stat().st_size
    packed = any(any((variable.filters() or {}).get(way) for way in ("zlib", "zstd")) for variable in variables)
    claimed = sum(int(np.prod(v.shape, dtype=object)) * np.dtype(v.dtype).itemsize for v in variables)
    if claimed > size * (2000 if packed else 1.5):
        require_count(claimed, size)
    if file.data_model in ("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET"):
        # SciPy maps each variable onto the file, and so notices.
        try:
            netcdf_file(path, mmap=True).close()
        except (ValueError, TypeError, IndexError) as error:
            raise ContentError("it is cut short") from error
    elif file.data_model == "NETCDF3_64BIT_DATA":
        # The last value of a variable depends on what follows the file only if it lies beyond its end.
        with netCDF4.Dataset("padded", memory=path.read_bytes() + b"\x7f" * (size + 2**16)) as padded:
            for name, variable in ((name, v) for name, v in file.variables.items() if v.size and v.ndim):
                ends = (np.ma.getdata(one[(-1,) * variable.ndim]).tobytes() for one in (variable, padded[name]))
                if len(set(ends)) > 1:
                    raise ContentError("it is cut short")


def _values(variable: Any, *index: int) -> Array:
    require_count(int(np.prod(variable.shape[len(index) :], dtype=object)), np.inf)
    values = variable[(*index, ...)]
    if np.ma.is_masked(values):
        raise ContentError(f"its variable {variable.name} was never filled in")
    return np.asarray(values)


def _names(variable: Any) -> list[str]:
    if variable is None:
        return []
    variable.set_auto_chartostring(False)
    rows = np.ma.filled(variable[:], b"")
    return [row.tobytes().partition(b"\0")[0].decode(errors="replace").strip() for row in rows]


def _cells(variable: Any) -> CellGroup:
    nodes = np.asarray(_values(variable), np.int64) - 1
    family = _FAMILIES.get(variable.elem_type.upper()[:3], "line")
    if nodes.shape[1] == 1:
        return CellGroup("vertex", nodes)
    kind = family if nodes.shape[1] == node_count(family) else f"{family}{nodes.shape[1]}"
    return CellGroup(kind, nodes).reordered(EXODUS_ORDER)
