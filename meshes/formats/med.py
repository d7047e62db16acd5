"""MED, as Salome and Code_Aster write it, with every time step. meshio makes a field of each step."""

from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from meshes.cells import Array
from meshes.formats.contents import CellGroup, ContentError, Contents, Samples, StoredField
from meshes.formats.parsing import require_size, stored_array

_TYPES = {
    **{"PO1": "vertex", "SE2": "line", "SE3": "line3", "TR3": "triangle", "TR6": "triangle6", "TR7": "triangle7"},
    **{"QU4": "quad", "QU8": "quad8", "QU9": "quad9", "TE4": "tetra", "T10": "tetra10", "PY5": "pyramid"},
    **{"P13": "pyramid13", "PE6": "wedge", "P15": "wedge15", "HE8": "hexahedron", "H20": "hexahedron20"},
    "H27": "hexahedron27",
}
_ORDER = {"hexahedron27": [*range(20), 24, 22, 21, 23, 20, 25, 26]}
_TENSOR = ("XX", "YY", "ZZ", "XY", "YZ", "XZ")
_NAME_LENGTH = 16


def read(path: Path) -> Contents:
    require_size(path)

    @cache
    def mesh(name: str) -> tuple[Contents, list[str]]:
        with h5py.File(path, "r") as file:
            group = file["ENS_MAA"][name]
            step = group if "NOE" in group else group[min(group)]
            kinds = [kind for kind in step.get("MAI", ()) if kind in _TYPES]
            nodes = {_TYPES[kind]: _columns(step["MAI"][kind]["NOD"]).astype(np.int64) - 1 for kind in kinds}
            cells = [CellGroup(kind, rows).reordered(_ORDER) for kind, rows in nodes.items()]
            return Contents(_columns(step["NOE/COO"]), cells), kinds

    def parts(step: Any, nodal: bool) -> Iterator[Samples]:
        """The values of one step, for each type of cell and each profile, which lists some nodes or cells."""
        field = step.parent
        grid, kinds = mesh(_text(field.attrs.get("MAI", names[0])))
        for place in (place for place in step if place.startswith("NOE") == nodal):
            for profile, stored in step[place].items():
                listed = step.file.get("PROFILS", {}).get(profile)
                count = int(stored.attrs["NBR"])
                where = np.arange(count) if listed is None else stored_array(listed["PFL"]).astype(np.int64) - 1
                values = _as_tensor(stored_array(stored["CO"]).reshape(int(field.attrs["NCO"]), -1).T, field)
                if place == "NOE":
                    yield grid.at_nodes(values, where)
                    continue
                number = kinds.index(place[4:])
                if (group := grid.cells[number]).dimension < grid.body[0].dimension:
                    continue
                if nodal:
                    yield grid.at_nodes(values, group.nodes[where].ravel())
                elif int(stored.attrs.get("NGA", 1)) > 1:
                    raise ContentError("its values are at Gauss points; write them at nodes (NOEU or ELNO)")
                else:
                    yield grid.at_centres(values, where + sum(len(before.nodes) for before in grid.cells[:number]))

    def load(address: str, nodal: bool) -> Samples:
        with h5py.File(path, "r") as file:
            return Samples.joined(list(parts(file[address], nodal)))

    with h5py.File(path, "r") as file:
        names = list(file["ENS_MAA"])
        records = []
        for name, field in file.get("CHA", {}).items():
            width = _as_tensor(np.zeros((0, int(field.attrs["NCO"]))), field).shape[1]
            for step in sorted(field.values(), key=lambda step: (step.attrs["NDT"], step.attrs["NOR"])):
                time = float(step.attrs["PDT"]) if step.attrs["NDT"] >= 0 else None
                for nodal in {place.startswith("NOE") for place in step}:
                    records.append(StoredField(name, time, width, partial(load, step.name, nodal), nodal=nodal))
    first = mesh(names[0])[0]
    return Contents(first.points, first.cells, records=records, stamps_always=True)


def _columns(dataset: Any) -> Array:
    """MED stores one whole column after another."""
    return stored_array(dataset).reshape(-1, int(dataset.attrs["NBR"])).T


def _text(value: Any) -> str:
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).rstrip("\0")


def _as_tensor(values: Array, field: Any) -> Array:
    """The values in our order, if their names say that they are a tensor. A plane model has no shear out of plane."""
    text = _text(field.attrs.get("NOM", ""))
    names = [text[k : k + _NAME_LENGTH].strip()[-2:] for k in range(0, len(text), _NAME_LENGTH)]
    if not {*_TENSOR[:4]} <= {*names} <= {*_TENSOR}:
        return values
    return np.column_stack([values[:, names.index(c)] if c in names else np.zeros(len(values)) for c in _TENSOR])
