"""XDMF, single grids and time series, with data in the XML or in HDF5.

meshio reads either one grid or one series of its own layout, and expands XML entities.
"""

from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from xml.etree.ElementTree import Element

import h5py
import numpy as np
from meshio.xdmf.common import translate_mixed_cells, xdmf_to_meshio_type

from meshes.cells import Array
from meshes.formats.contents import (
    CellGroup,
    ContentError,
    Contents,
    Record,
    Samples,
    companion,
    numbers,
    read_bytes,
    require_count,
)
from meshes.formats.vtu import parse_xml

_CELL_TYPES = {name.lower(): kind for name, kind in xdmf_to_meshio_type.items()}
_TENSOR6 = [0, 3, 5, 1, 4, 2]  # XDMF lists the upper triangle row by row


def read(path: Path) -> Contents:
    root = parse_xml(read_bytes(path))
    grids = list(_grids(root, None))
    with_mesh = [grid for grid, _ in grids if grid.find("Topology") is not None and grid.find("Geometry") is not None]
    if root.tag != "Xdmf" or not with_mesh:
        raise ContentError("it holds no XDMF grid with a topology and a geometry")
    companions: list[Path] = []

    def data(parent: Element) -> Array:
        return _data(path, next(parent.iter("DataItem")), companions)

    @cache
    def mesh(grid: Element) -> Contents:
        topology, geometry = next(grid.iter("Topology")), next(grid.iter("Geometry"))
        kind, layout = topology.get("TopologyType") or topology.attrib["Type"], geometry.get("GeometryType", "XYZ")
        if layout not in ("XY", "XYZ") or kind.lower() not in (*_CELL_TYPES, "mixed"):
            raise ContentError(f"its topology {kind} with the geometry {layout} is not supported")
        nodes = np.asarray(data(topology), np.int64)
        if kind.lower() == "mixed":
            cells = [CellGroup(block.type, block.data) for block in translate_mixed_cells(nodes.ravel())]
        else:
            cells = [
                CellGroup(
                    _CELL_TYPES[kind.lower()], nodes.reshape(int(topology.get("NumberOfElements", len(nodes))), -1)
                )
            ]
        return Contents(data(geometry).reshape(-1, len(layout)), cells)

    def load(grid: Element, attribute: Element) -> Samples:
        values = data(attribute)
        values = values[:, _TENSOR6] if attribute.get("AttributeType") == "Tensor6" else values
        return (
            mesh(grid).at_nodes(values) if attribute.get("Center", "Node") == "Node" else mesh(grid).at_centres(values)
        )

    contents = mesh(with_mesh[0])
    for grid, time in grids:
        # A step with no mesh of its own includes an earlier one.
        current = grid if grid in with_mesh else with_mesh[0]
        for attribute in grid.iterfind("Attribute"):
            if attribute.get("Center", "Node") in ("Node", "Cell"):
                item = next(attribute.iter("DataItem"))
                components = int(np.prod([int(size) for size in item.attrib["Dimensions"].split()[1:]]))
                whole = "Int" in (item.get("NumberType") or item.get("DataType", ""))
                name = attribute.get("Name", "")
                contents.records.append(Record(name, time, components, partial(load, current, attribute), whole))
    contents.companions = companions
    return contents


def _grids(parent: Element, time: float | None) -> Iterator[tuple[Element, float | None]]:
    listed = parent.find("Time[@TimeType='List']/DataItem")
    times = iter(numbers(listed.text or "").tolist()) if listed is not None else None
    for grid in parent.iterfind("Domain/Grid" if parent.tag == "Xdmf" else "Grid"):
        stamp = grid.find("Time[@Value]")
        own = float(stamp.attrib["Value"]) if stamp is not None else next(times) if times else time
        if grid.get("CollectionType") == "Spatial" and len(grid.findall("Grid")) > 1:
            raise ContentError("it is split into several spatial grids; write it as one")
        yield from _grids(grid, own) if grid.get("GridType") == "Collection" else [(grid, own)]


def _data(path: Path, item: Element, companions: list[Path]) -> Array:
    shape = [int(size) for size in item.attrib["Dimensions"].split()]
    claimed, form = int(np.prod(shape, dtype=object)), item.get("Format", "XML")
    if form == "XML":
        values = numbers(item.text or "")
        require_count(claimed, values.size)
        return values.reshape(shape)
    if form != "HDF":
        raise ContentError(f"its data are stored as {form}; use HDF or XML")
    name, _, inside = (item.text or "").strip().rpartition(":")
    companions.append(companion(path, name))
    try:
        with h5py.File(companions[-1], "r") as file:
            dataset = file[inside]
            stored = dataset.id.get_storage_size() * (2000 if dataset.compression else 1) / dataset.dtype.itemsize
            require_count(max(claimed, dataset.size), 0 if dataset.external else min(stored, dataset.size))
            return np.asarray(dataset[()]).reshape(shape)
    except (OSError, KeyError) as error:
        raise ContentError(f"{name} is damaged or does not hold {inside}") from error
