"""The user's own meshes, made ready for our solver or refused."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from meshes import Mesh, read_mesh
from meshes.cells import Indices
from verify.errors import InputError, blaming
from verify.judge.norms import cell_size
from verify.problems.base import Problem
from verify.problems.domains import Round, angular_span
from verify.sources.files.body import require_body
from verify.sources.files.result_file import as_bad_input
from verify.sources.solver.memory import require_room
from verify.text.files import PathLike, printable


def load_mesh(path: PathLike, problem: Problem[Any], length_scale: float) -> Mesh:
    with as_bad_input():
        read = read_mesh(str(path))
    domain = problem.domain
    slack = domain.slack
    with blaming(str(path)):
        mesh = replace(read, points=read.points * length_scale)
        require_body(domain, mesh.points, nodal=True)
        walls = domain.depths(*mesh.points.T)
        mesh = mesh.named({wall: partial(domain.on_wall, wall, slack) for wall in walls})
        for name, edges in read.boundaries.items():
            if name.lower() in walls and np.abs(walls[name.lower()][edges[:, :2]]).max() > slack:
                raise ValueError(f"its boundary {name} does not lie on the {name.lower()} wall; rename or correct it")
        named = np.concatenate([np.zeros(0, np.int64), *map(mesh.edge_keys, mesh.boundaries.values())])
        _require_mirrors(mesh, mesh.free_edges[~np.isin(mesh.edge_keys(mesh.free_edges), named)], problem, slack)
        return _with_regions(mesh, domain, slack) if isinstance(domain, Round) and domain.interfaces else mesh


def _require_mirrors(mesh: Mesh, loose: Indices, problem: Problem[Any], slack: float) -> None:
    """Edges on no wall are insulated, which is right only on a line of symmetry."""
    if not loose.size:
        return
    start, width = angular_span(mesh.points)
    ends = mesh.points[loose[:, :2]] @ [1, 1j]
    on_side = [(np.abs((ends * np.exp(-1j * side)).imag) <= slack).all(axis=1) for side in (start, start + width)]
    stray = ends[~np.any(on_side, axis=0)] if width < 2 * np.pi and isinstance(problem.domain, Round) else ends
    if stray.size:
        raise ValueError(
            f"it has a free edge at x = {stray[0, 0].real:.6g}, y = {stray[0, 0].imag:.6g} that is on no wall; "
            "fill the hole, or merge the nodes that coincide there"
        )
    if not (problem.is_mirror(start) and problem.is_mirror(start + width)):
        raise ValueError(
            f"it is a sector from {np.degrees(start):.4g}° to {np.degrees(start + width):.4g}°, whose sides are not "
            "lines of symmetry of the load; mesh the whole body"
        )


def _with_regions(mesh: Mesh, domain: Round, slack: float) -> Mesh:
    blocks = []
    for block in mesh.blocks:
        r = np.hypot(*mesh.points[block.nodes[:, : block.cell.corners]].T)
        first, last = np.searchsorted(domain.interfaces, [r.min(axis=0) + slack, r.max(axis=0) - slack])
        if (first < last).any():
            edge = domain.interfaces[first[first < last][0]]
            raise ValueError(f"a cell straddles the ring edge at r = {edge:g}; put mesh lines on the ring edges")
        blocks.append(replace(block, regions=last))
    return replace(mesh, blocks=tuple(blocks))


def load_family(
    problem: Problem[Any], paths: Sequence[PathLike], length_scale: float, elements: Sequence[str]
) -> dict[str, Mesh]:
    """By the name of their file, from coarse to fine."""
    found = [(printable(str(path)), load_mesh(path, problem, length_scale)) for path in paths]
    sizes = {}
    for name, mesh in found:
        with blaming(name):
            sizes[name] = cell_size(mesh)
    found.sort(key=lambda pair: -sizes[pair[0]])
    for (first, coarse), (second, fine) in pairwise(found):
        if coarse.order != fine.order:
            raise InputError(f"{second}: its cells are {fine.element}, but those of {first} are {coarse.element}")
        if coarse.cell_count == fine.cell_count and abs(sizes[first] / sizes[second] - 1) < 1e-6:
            raise InputError(f"{second}: it is the same mesh as {first}; give each mesh once")
    name, finest = found[-1]
    if {element.upper() for element in ([elements] if isinstance(elements, str) else elements)} - {finest.element}:
        raise InputError(f"{name}: its cells are {finest.element}, and the element follows the mesh; drop --element")
    with blaming(name):
        require_room(len(finest.points), finest.order, "use a coarser mesh")
    return dict(found)
