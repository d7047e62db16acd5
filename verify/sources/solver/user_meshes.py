"""The user's own meshes, made ready for our solver or refused."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import geometric_mean
from typing import Any

import numpy as np

from meshes import Mesh
from meshes.cells import Array, Indices
from meshes.read import read_in_space
from verify.errors import InputError, blaming
from verify.judge.spacing import Cloud, Spacing
from verify.problems.base import TEMPERATURE, Problem
from verify.problems.domain import Domain, angular_span
from verify.problems.models import MODELS, Model, cylindrical
from verify.result import Placement
from verify.sources.files.precision import rounding
from verify.sources.files.result_file import as_bad_input
from verify.sources.placement.chords import chords, on_chords
from verify.sources.placement.fit import Fit
from verify.sources.placement.frame import Frame, Given
from verify.sources.placement.infer import Shape, place
from verify.sources.solver.memory import require_room
from verify.text.files import PathLike, printable


@dataclass(frozen=True)
class UserMesh:
    source: str
    mesh: Mesh
    """In the coordinates of its model."""
    placement: Placement
    spacing: Spacing

    @property
    def model(self) -> Model:
        return MODELS[self.placement.model]


def load_family(problem: Problem[Any], paths: Sequence[PathLike], given: Given, t: float) -> list[UserMesh]:
    """From coarse to fine."""
    family = sorted(
        (_load(path, problem, given, t) for path in paths), key=lambda one: -geometric_mean(one.spacing.values())
    )
    for coarse, fine in pairwise(family):
        if (coarse.mesh.order, coarse.model) != (fine.mesh.order, fine.model):
            kinds = [f"{one.mesh.element} in a {one.model.name} model" for one in (fine, coarse)]
            raise InputError(f"{fine.source}: its cells are {kinds[0]}, but those of {coarse.source} are {kinds[1]}")
        if np.allclose([*coarse.spacing.values()], [*fine.spacing.values()], 1e-6, 0):
            raise InputError(f"{fine.source}: it is the same mesh as {coarse.source}; give each mesh once")
    with blaming((finest := family[-1]).source):
        require_room(len(finest.mesh.points), finest.mesh.order, finest.mesh.dimension, "use a coarser mesh")
    return family


def _load(path: PathLike, problem: Problem[Any], given: Given, t: float) -> UserMesh:
    with as_bad_input():
        read = read_in_space(str(path))
    points = read.points.T

    def outcome(frame: Frame) -> Array:
        return problem.exact(TEMPERATURE, frame.in_body(points[:, :: max(len(read.points) // 500, 1)]), t).value

    with blaming(str(path)):
        placed = place(problem, Shape(points, True, float(rounding(points.ravel()).max())), given, outcome)
        fit, model = placed.fit, next(m for m in MODELS.values() if m.directions == placed.fit.directions)
        if model.dimension != read.dimension or given.model not in (None, model):
            raise ValueError(
                f"its cells of dimension {read.dimension} are no {(given.model or model).name} model about {fit.frame}"
            )
        (r, _, z), in_body = cylindrical(fit.points), fit.points
        if model.revolved:
            if np.any(in_body[:2].T @ in_body[:2, r.argmax()] < -fit.tolerance * r.max()):
                raise ValueError("it crosses the axis; mesh one side only")
            in_body = np.array([r, 0 * r, z])
        mesh = _with_walls(replace(read, points=in_body[list(model.axes)].T), model, problem, fit)
        corners = [block.nodes[:, : block.cell.corners] for block in mesh.blocks]
        spacing = Cloud(problem.domain, fit.points, fit.tolerance).by_cells(corners, mesh.dimension)
        placement = placed.record.model_copy(update={"model": model.name})
        return UserMesh(printable(str(path)), _with_regions(mesh, r, problem.domain), placement, spacing)


def _with_walls(mesh: Mesh, model: Model, problem: Problem[Any], fit: Fit) -> Mesh:
    slack, points = problem.domain.slack, model.in_body(mesh.points.T)
    on_wall = {wall: np.abs(depth) <= slack for wall, depth in problem.domain.depths(points).items()}

    def within(facets: Indices, nodes: np.ndarray) -> np.ndarray:
        return np.asarray(nodes[facets[:, : mesh.facet.corners]].all(axis=1))

    for name, facets in mesh.boundaries.items():
        if name.lower() in on_wall and not within(facets, on_wall[name.lower()]).all():
            _refuse_chords(fit)
            raise ValueError(f"its boundary {name} does not lie on the {name.lower()} wall; rename or correct it")
    walls = {wall: mesh.free_facets[within(mesh.free_facets, nodes)] for wall, nodes in on_wall.items()}
    mesh = replace(mesh, boundaries={wall: facets for wall, facets in walls.items() if len(facets)})
    # Any other side is insulated, which is right only on the axis or on a plane of symmetry.
    (x, y, z), (start, width) = points, angular_span(points)
    sides = (start, start + width) if width < 2 * np.pi and not model.revolved else ()
    mirrors = [np.abs(y * np.cos(side) - x * np.sin(side)) <= slack for side in sides]
    mirrors += [np.abs(z - end) <= slack for end in (z.min(), z.max()) if "z" in model.directions]
    mirrors += [x <= slack] * model.revolved
    loose = mesh.facets_outside(walls)
    for facet in loose[~np.any([within(loose, nodes) for nodes in [*mirrors, x < -np.inf]], axis=0)][:1]:
        _refuse_chords(fit)
        place = ", ".join(f"{value:.6g}" for value in mesh.points[facet[0]])
        raise ValueError(
            f"it has a free side at ({place}) that is on no wall; fill the hole, or merge the nodes that coincide there"
        )
    if not all(map(problem.is_mirror, sides)) and len(loose):
        raise ValueError(
            f"it is a sector from {np.degrees(start):.4g}° to {np.degrees(start + width):.4g}°, whose sides are not "
            "lines of symmetry of the load; mesh the whole body"
        )
    return mesh


def _refuse_chords(fit: Fit) -> None:
    if sides := chords(fit.domain, fit.points, fit.tolerance)[0]:
        raise ValueError(on_chords(sides))


def _with_regions(mesh: Mesh, radii: Array, domain: Domain) -> Mesh:
    blocks = []
    for block in mesh.blocks:
        r = radii[block.nodes[:, : block.cell.corners]]
        first, last = np.searchsorted(domain.interfaces, [r.min(axis=1) + domain.slack, r.max(axis=1) - domain.slack])
        if (first < last).any():
            edge = domain.interfaces[first[first < last][0]]
            raise ValueError(f"a cell straddles the ring edge at r = {edge:g}; put mesh lines on the ring edges")
        blocks.append(replace(block, regions=last))
    return replace(mesh, blocks=tuple(blocks))
