"""Meshes and results from files. Whatever goes wrong comes out as one MeshError that names the file."""

import warnings
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from xml.etree.ElementTree import ParseError

import meshio
import numpy as np
from defusedxml import DefusedXmlException

from meshes.cells import CELLS, Indices
from meshes.formats.contents import CellGroup, ContentError, Contents
from meshes.formats.registry import FORMATS, identify
from meshes.mesh import CellBlock, Mesh, MeshError
from meshes.write import FIRST_REGION_TAG


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except MeshError:
        raise
    except ContentError as error:
        raise MeshError(f"{path}: {error}") from error
    except DefusedXmlException as error:
        raise MeshError(f"{path}: it defines XML entities, which are never expanded") from error
    except FileNotFoundError as error:
        raise MeshError(f"{path}: there is no such file") from error
    except PermissionError as error:
        raise MeshError(f"{path}: cannot be read: {error.strerror}") from error
    except (ParseError, EOFError, zlib.error) as error:
        raise MeshError(f"{path}: it is damaged or cut short ({error})") from error
    except (Exception, SystemExit) as error:
        # A parser can be tripped anywhere, by a fault in the file or by a sound one of a kind that it has not met.
        detail = " ".join(str(error).split())[:200]
        detail = f" ({detail})" if detail else ""
        raise MeshError(f"{path}: it is cut short, or laid out in a way that is not supported{detail}") from error


def has_reader(path: Path) -> bool:
    with reading(path):
        return identify(path) is not None


def read_contents(path: Path) -> Contents:
    """Everything in a file. Load its records within `reading(path)`."""
    with reading(path):
        if not (found := identify(path)):
            raise ContentError(f"the format is not known; use one of {', '.join(f.name for f in FORMATS if f.reader)}")
        module, function = found.reader.split(".")
        contents: Contents = getattr(import_module(f"meshes.formats.{module}"), function)(path)
        return contents


def read_mesh(path: Path | str) -> Mesh:
    """A mesh from any known format, without its orphan nodes. Its boundaries are the file's named sets.

    Its points have a coordinate for each dimension of its cells, so lines must run along x and surfaces lie in x and y.

    >>> write_mesh(ring, Path("ring.msh"))
    >>> sorted(read_mesh("ring.msh").boundaries)
    ['inner', 'outer']
    """
    mesh = read_in_space(path)
    extents = np.ptp(mesh.points, axis=0)
    if (extents[mesh.dimension :] > 1e-9 * extents.max()).any():
        where = "in one plane z = constant" if mesh.dimension > 1 else "along x"
        raise MeshError(f"{path}: its cells do not lie {where}")
    return replace(mesh, points=mesh.points[:, : mesh.dimension])


def read_in_space(path: Path | str) -> Mesh:
    """The mesh of `read_mesh` with all three coordinates, wherever it lies."""
    contents = read_contents(Path(path))
    kinds: dict[str, list[CellGroup]] = defaultdict(list)
    for group in contents.body:
        kinds[group.type].append(group)
    if not kinds:
        found = ", ".join(sorted({group.type for group in contents.cells})) or "no"
        mend = "mesh the surface, and put it in a group"
        raise MeshError(f"{path}: it has no surface cells ({found} cells only); {mend}")
    if unknown := ", ".join(kind for kind in kinds if kind not in CELLS):
        raise MeshError(f"{path}: cannot solve on {unknown} cells; use simplices, quadrilaterals or hexahedra")
    if len({CELLS[kind].order for kind in kinds}) > 1:
        raise MeshError(f"{path}: it mixes cells of different order ({', '.join(kinds)})")
    if len({CELLS[kind].facet for kind in kinds}) > 1:
        raise MeshError(f"{path}: it mixes cells whose faces cannot meet ({', '.join(kinds)})")
    blocks = []
    for kind, parts in kinds.items():
        # Gmsh repeats a cell for each physical group that holds it.
        nodes = np.concatenate([group.nodes for group in parts])
        regions = np.concatenate([np.zeros(len(g.nodes), np.int64) if g.regions is None else g.regions for g in parts])
        corners = np.sort(nodes[:, : CELLS[kind].corners], axis=1)
        once = np.sort(np.unique(corners, axis=0, return_index=True)[1])
        blocks.append(CellBlock(CELLS[kind], nodes[once], regions[once]))
    mesh = Mesh(contents.points, tuple(blocks))
    facets = mesh.free_facets
    corners = facets[:, : mesh.facet.corners]
    named = {name: facets[np.isin(corners, nodes).all(axis=1)] for name, nodes in contents.named_nodes.items()}
    mesh = replace(mesh, boundaries={k: v for k, v in named.items() if len(v)}).renumbered(np.arange(len(mesh.points)))
    if not np.isfinite(mesh.points).all():
        raise MeshError(f"{path}: a coordinate is not finite")
    return mesh


def read_back(path: Path) -> Mesh:
    """A file that `write_mesh` wrote, through meshio, with its regions."""
    raw = meshio.gmsh.read(path)
    highest = max(cells.dim for cells in raw.cells)
    names = {int(tag): name for name, (tag, dimension) in raw.field_data.items() if dimension == highest - 1}
    blocks = []
    boundaries: dict[str, Indices] = {}
    for cells, tags in zip(raw.cells, raw.cell_data["gmsh:physical"], strict=True):
        nodes = cells.data.astype(np.int64)
        if cells.dim == highest:
            blocks.append(CellBlock(CELLS[cells.type], nodes, tags - FIRST_REGION_TAG))
        else:
            boundaries |= {names[tag]: nodes[tags == tag] for tag in np.unique(tags)}
    return Mesh(raw.points[:, :highest], tuple(blocks), boundaries)
