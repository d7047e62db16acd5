"""XDMF, single grids and time series, with data in the XML or in HDF5.

meshio reads either one grid or one series of its own layout, and expands XML entities.
"""

import math
import re
from collections.abc import Iterator
from functools import cache, partial
from itertools import groupby
from pathlib import Path
from xml.etree.ElementTree import Element

import h5py
import numpy as np

from meshes.cells import Array, Indices
from meshes.formats.contents import UPPER_TRIANGLE, CellGroup, ContentError, Contents, Samples, StoredField, node_count
from meshes.formats.parsing import companion, numbers, read_bytes, require_count, stored_array
from meshes.formats.vtu import parse_xml

# The types of cell in XdmfTopology.h, by meshio's names. The linear ones are by their number in a mixed topology.
_LINEAR = {1: "vertex", 2: "line", 4: "triangle", 5: "quad", 6: "tetra", 7: "pyramid", 8: "wedge", 9: "hexahedron"}
_QUADRATIC = ["line3", "triangle6", "quad8", "quad9", "tetra10", "pyramid13", "wedge15", "wedge18"]
_BRICKS = [f"hexahedron{count}" for count in (20, 24, *(side**3 for side in range(3, 12)))]
_CELL_TYPES = {*_LINEAR.values(), *_QUADRATIC, *_BRICKS}
_RENAMED = {"polyvertex": "vertex", "polyline": "line", "edge": "line", "quadrilateral": "quad"}
_RENAMED |= {"tri": "triangle", "tetrahedron": "tetra", "tet": "tetra", "hex": "hexahedron"}
_LAYOUTS = ("X", "XY", "XYZ", "X_Y", "X_Y_Z")
_MOST_LINKS = 200_000  # that are followed in one file, so that a circle or a fan of them ends

_Grid = tuple[Element, float | None, Element]  # a plain grid, its time, and the grid of which it is a part in space
_Parts = list[tuple[tuple[Element | None, ...], Element]]  # of a field: a topology and a geometry, and an attribute


def read(path: Path) -> Contents:
    document = _Document(path)
    mesh = cache(partial(_mesh, document))

    def load(parts: _Parts, nodal: bool, width: int) -> Samples:
        found = []
        for shape, attribute in parts:
            values = document.data(document.children(attribute, "DataItem")[0]).reshape(-1, width)
            values = values[:, UPPER_TRIANGLE] if width == 6 else values
            found.append(mesh(*shape).at_nodes(values) if nodal else mesh(*shape).at_centres(values))
        return Samples.joined(found)

    grids = list(document.grids(document.root))
    tags = "Topology", "Geometry"
    shapes = [tuple(next(iter(document.children(grid, tag)), None) for tag in tags) for grid, _, _ in grids]
    meshes = list(dict.fromkeys(shape for shape in shapes if None not in shape)) or [(None, None)]
    fields: dict[tuple[str, float | None, bool, int, bool, Element], _Parts] = {}
    for (grid, time, whole), shape in zip(grids, shapes, strict=True):
        for attribute in document.children(grid, "Attribute"):
            if (centre := attribute.get("Center", "Node")) in ("Node", "Cell"):
                if None in shape and len(meshes) > 1:
                    raise ContentError("a step has no mesh of its own, and there are several; include the right one")
                item = document.children(attribute, "DataItem")[0]
                integers = "Int" in (item.get("NumberType") or item.get("DataType", ""))
                key = attribute.get("Name", ""), time, centre == "Node", _width(attribute, item), integers, whole
                fields.setdefault(key, []).append((meshes[0] if None in shape else shape, attribute))
    first = mesh(*meshes[0])
    records = [
        StoredField(name, time, width, partial(load, parts, nodal, width), integers, nodal)
        for (name, time, nodal, width, integers, _), parts in fields.items()
    ]
    return Contents(first.points, first.cells, records=records, companions=document.companions)


def _mesh(document: "_Document", topology: Element | None, geometry: Element | None) -> Contents:
    if topology is None or geometry is None:
        raise ContentError("it holds no XDMF grid with a topology and a geometry")
    name = (topology.get("TopologyType") or topology.attrib["Type"]).lower()
    shape, _, count = name.partition("_")
    kind = _RENAMED.get(shape, shape) + count
    layout = (geometry.get("GeometryType") or geometry.get("Type", "XYZ")).upper()
    if layout not in _LAYOUTS or kind not in (*_CELL_TYPES, "mixed", "2dsmesh", "3dsmesh"):
        raise ContentError(f"its topology {name} with the geometry {layout} is not supported; write it unstructured")
    parts = [document.data(item) for item in document.children(geometry, "DataItem")]
    points = np.column_stack([part.ravel() for part in parts]) if "_" in layout else parts[0].reshape(-1, len(layout))
    if kind.endswith("smesh"):
        return Contents(points)
    nodes = np.asarray(document.data(document.children(topology, "DataItem")[0]), np.int64)
    base = int(topology.get("BaseOffset", 0))
    if kind == "mixed":
        return Contents(points, _mixed_cells(nodes.ravel(), base))
    width = int(topology.get("NodesPerElement", 0)) or node_count(kind)
    return Contents(points, [CellGroup(kind, nodes.reshape(-1, width) - base)])


def _mixed_cells(entries: Indices, base: int) -> list[CellGroup]:
    """Each cell is the number of its type and then its nodes. Vertices and lines have a count in between."""
    cells = []
    start = 0
    while start < len(entries):
        code = entries[start]
        kind = _LINEAR.get(code)
        counted = kind in ("vertex", "line")
        if kind is None or (counted and entries[start + 1] != node_count(kind)):
            raise ContentError(f"its mixed topology has a cell of XDMF's type {code} that is not a plain linear one")
        first = start + (2 if counted else 1)
        cells.append((kind, first))
        start = first + node_count(kind)
    return [
        CellGroup(kind, entries[np.add.outer([first for _, first in run], range(node_count(kind)))] - base)
        for kind, run in groupby(cells, key=lambda cell: cell[0])
    ]


def _width(attribute: Element, item: Element) -> int:
    kind = attribute.get("AttributeType") or attribute.get("Type")
    sizes = item.get("Dimensions", "").split()
    return {"Scalar": 1, "Tensor6": 6, "Tensor": 9}.get(kind or "") or math.prod(map(int, sizes[1:]))


class _Document:
    """The tree, with its includes and references followed."""

    def __init__(self, path: Path) -> None:
        self.root = parse_xml(read_bytes(path))
        self.companions: list[Path] = []
        self.links = 0
        if self.root.tag != "Xdmf":
            raise ContentError("it holds no XDMF grid with a topology and a geometry")
        self.homes = dict.fromkeys(self.root.iter(), (path, self.root))
        self.trees = {path.resolve(): self.root}

    def children(self, parent: Element, tag: str) -> list[Element]:
        return [element for child in parent for element in self._followed(child) if element.tag == tag]

    def _followed(self, element: Element) -> Iterator[Element]:
        path, root = self.homes[element]
        if element.tag.endswith("}include"):
            root = self._tree(companion(path, element.attrib["href"])) if element.get("href") else root
            pointer = element.get("xpointer", "")
        elif reference := element.get("Reference"):
            pointer = (element.text or "").strip() if reference == "XML" else reference
        else:
            yield element
            return
        self.links += 1
        if not (targets := _pointed(root, pointer)) or self.links > _MOST_LINKS or element in targets:
            raise ContentError(f"its link to {pointer[:80]} leads nowhere, or in a circle")
        for target in targets:
            yield from self._followed(target)

    def _tree(self, path: Path) -> Element:
        if path.resolve() not in self.trees:
            self.trees[path.resolve()] = root = parse_xml(read_bytes(path))
            self.homes |= dict.fromkeys(root.iter(), (path, root))
            self.companions.append(path)
        return self.trees[path.resolve()]

    def grids(self, parent: Element, time: float | None = None, whole: Element | None = None) -> Iterator[_Grid]:
        listed = [stamp for stamp in self.children(parent, "Time") if stamp.get("TimeType") == "List"]
        times = iter(self.data(self.children(listed[0], "DataItem")[0]).ravel().tolist()) if listed else None
        for domain in self.children(parent, "Domain"):
            yield from self.grids(domain, time, whole)
        for grid in self.children(parent, "Grid"):
            stamps = [float(stamp.attrib["Value"]) for stamp in self.children(grid, "Time") if "Value" in stamp.attrib]
            own = stamps[0] if stamps else next(times) if times else time
            if grid.get("GridType") not in ("Collection", "Tree"):
                yield grid, own, grid if whole is None else whole
            else:
                is_whole = whole is None and grid.get("CollectionType") != "Temporal"
                yield from self.grids(grid, own, grid if is_whole else whole)

    def data(self, item: Element, part: tuple[slice, ...] = ()) -> Array:
        kind = item.get("ItemType") or item.get("Type", "Uniform")
        form = item.get("Format", "XML")
        if kind == "HyperSlab":
            selection, source = self.children(item, "DataItem")
            return self.data(source, _slices(self.data(selection).reshape(3, -1)))
        if kind != "Uniform" or form not in ("XML", "HDF"):
            raise ContentError(f"its data are stored as {form if kind == 'Uniform' else kind}; use HDF or XML")
        shape = [int(size) for size in item.attrib["Dimensions"].split()]
        if form == "XML":
            require_count(math.prod(shape), (values := numbers(item.text or "")).size)
            return values.reshape(shape)[part]
        address, _, slab = (item.text or "").strip().partition("|")
        name, _, inside = address.rpartition(":")
        if (file := companion(self.homes[item][0], name)) not in self.companions:
            self.companions.append(file)
        try:
            with h5py.File(file, "r") as stored:
                own = _slices(np.array([numbers(row) for row in slab.split(":")[:3]])) if slab else part
                values = stored_array(stored[inside], *own)
        except (OSError, KeyError) as error:
            raise ContentError(f"{name} is damaged or does not hold {inside}") from error
        require_count(0 if part else math.prod(shape), values.size)
        return values if part else values.reshape(shape)


def _slices(rows: Array) -> tuple[slice, ...]:
    return tuple(slice(start, start + stride * count, stride) for start, stride, count in rows.astype(int).T.tolist())


def _pointed(root: Element, pointer: str) -> list[Element]:
    """The elements that a pointer names, by XPointer's element() or by as much of XPath as XDMF files use."""
    if numbered := re.fullmatch(r"element\(/1((?:/\d+)*)\)", pointer):
        for position in numbered[1].split("/")[1:]:
            root = root[int(position) - 1]
        return [root]
    steps = re.sub(r"^xpointer\((.*)\)$", r"\1", pointer)
    if not steps:
        return list(root) if root.tag == "Xdmf" else [root]
    top = Element("top")
    top.append(root)
    steps, _, tags = steps.partition("/*[self::")
    found = top.findall(f".{steps}" if steps.startswith("/") else f"./{steps}")
    return [child for element in found for child in element if child.tag in re.findall(r"\w+", tags)] if tags else found
