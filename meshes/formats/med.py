"""MED, as Salome and Code_Aster write it, with every time step. meshio makes a field of each step."""

from functools import cache, partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from meshes.cells import Array
from meshes.formats.contents import CellGroup, ContentError, Contents, Samples, StoredField, require_size, stored_array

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
            cells = [
                CellGroup(_TYPES[k], _columns(step["MAI"][k]["NOD"]).astype(np.int64) - 1).reordered(_ORDER)
                for k in kinds
            ]
            return Contents(_columns(step["NOE/COO"]), cells), kinds

    def load(address: str, nodal: bool) -> Samples:
        with h5py.File(path, "r") as file:
            field = file[address].parent
            (grid, kinds), parts = mesh(_text(field.attrs.get("MAI", names[0]))), []
            for place, data in (
                (place, data) for place, data in file[address].items() if place.startswith("NOE") == nodal
            ):
                for profile, stored in data.items():
                    count, points = int(stored.attrs["NBR"]), int(stored.attrs.get("NGA", 1))
                    where = (
                        stored_array(file["PROFILS"][profile]["PFL"]).astype(np.int64) - 1
                        if profile in file.get("PROFILS", ())
                        else np.arange(count)
                    )
                    values = _as_tensor(
                        stored_array(stored["CO"]).reshape(int(field.attrs["NCO"]), -1).T, _components(field)
                    )
                    if place == "NOE":
                        parts.append(grid.at_nodes(values, where))
                        continue
                    number = kinds.index(place[4:])
                    if (group := grid.cells[number]).dimension < grid.body[0].dimension:
                        continue
                    if nodal:
                        parts.append(grid.at_nodes(values, group.nodes[where].ravel()))
                    elif points > 1:
                        raise ContentError("its values are at Gauss points; write them at nodes (NOEU or ELNO)")
                    else:
                        parts.append(grid.at_centres(values, where + sum(len(g.nodes) for g in grid.cells[:number])))
            return Samples.joined(parts)

    with h5py.File(path, "r") as file:
        names, records = list(file["ENS_MAA"]), []
        for name, field in file.get("CHA", {}).items():
            width = _as_tensor(np.zeros((0, int(field.attrs["NCO"]))), _components(field)).shape[1]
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


def _components(field: Any) -> list[str]:
    names = _text(field.attrs.get("NOM", ""))
    return [names[k : k + _NAME_LENGTH].strip()[-2:] for k in range(0, len(names), _NAME_LENGTH)]


def _as_tensor(values: Array, components: list[str]) -> Array:
    """In our order, if the names say that it is one. A plane model has no shear out of its plane."""
    if not {*_TENSOR[:4]} <= {*components} <= {*_TENSOR}:
        return values
    return np.column_stack(
        [values[:, components.index(c)] if c in components else np.zeros(len(values)) for c in _TENSOR]
    )
