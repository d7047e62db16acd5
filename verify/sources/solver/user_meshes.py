"""The user's own meshes, made ready for our solver or refused."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

from meshes import Mesh
from meshes.cells import Array, Mask
from meshes.read import read_in_space
from verify.errors import InputError, blaming
from verify.judge.spacing import Cloud, Spacing
from verify.problems.base import Problem
from verify.problems.domain import Domain, angular_span
from verify.problems.meshing import with_walls
from verify.problems.models import Model
from verify.result import Placement
from verify.sources.files.precision import rounding
from verify.sources.files.result_file import as_bad_input
from verify.sources.placement.fit import PlacedPoints, chords, on_chords
from verify.sources.placement.flat import in_model
from verify.sources.placement.frame import PlacementOptions
from verify.sources.placement.infer import Shape, exact_temperatures, place
from verify.sources.solver.memory import require_room
from verify.text.files import PathLike, printable


class UserMesh(NamedTuple):
    source: str
    mesh: Mesh  # in the coordinates of its model
    placement: Placement
    spacing: Spacing
    model: Model


def load_family(problem: Problem, paths: Sequence[PathLike], given: PlacementOptions, t: float) -> list[UserMesh]:
    """The meshes of these files, from coarse to fine."""
    family = [_load(path, problem, given, t) for path in paths]
    family.sort(key=lambda one: -geometric_mean(one.spacing.values()))
    for coarse, fine in pairwise(family):
        if (coarse.mesh.order, coarse.model) != (fine.mesh.order, fine.model):
            kinds = [f"{one.mesh.element} in a {one.model.name} model" for one in (fine, coarse)]
            raise InputError(f"{fine.source}: its cells are {kinds[0]}, but those of {coarse.source} are {kinds[1]}")
        if np.allclose([*coarse.spacing.values()], [*fine.spacing.values()], 1e-6, 0):
            raise InputError(f"{fine.source}: it is the same mesh as {coarse.source}; give each mesh once")
    with blaming((finest := family[-1]).source):
        require_room(len(finest.mesh.points), finest.mesh.order, finest.mesh.dimension, "use a coarser mesh")
    return family


def _load(path: PathLike, problem: Problem, given: PlacementOptions, t: float) -> UserMesh:
    with as_bad_input():
        read = read_in_space(str(path))
    points = read.points.T
    outcome = exact_temperatures(problem, points, t)
    with blaming(str(path)):
        placed = place(problem, Shape(points, True, float(rounding(points.ravel()).max())), given, outcome)
        fit, domain = placed.fit, problem.domain
        model = placed.model if given.model else domain.model_for(fit.directions)
        mesh = in_model(read, fit, model)
        corners = [block.nodes[:, : block.cell.corners] for block in mesh.blocks]
        spacing = Cloud(problem.domain, fit.points, fit.tolerance).by_cells(corners, mesh.dimension)
        placement = placed.record.model_copy(update={"model": model.name})
        return UserMesh(printable(str(path)), _with_walls(mesh, model, problem, fit), placement, spacing, model)


def _with_walls(given: Mesh, model: Model, problem: Problem, fit: PlacedPoints) -> Mesh:
    domain, slack = problem.domain, min(problem.domain.slack, 0.01 * np.diff(problem.domain.edges).min())
    depths = domain.depths(model.in_body(given.points.T))
    for name, facets in given.boundaries.items():
        if name.lower() in depths and np.abs(depths[name.lower()][facets[:, : given.facet.corners]]).max() > slack:
            _refuse_chords(fit)
            raise ValueError(f"its boundary {name} does not lie on the {name.lower()} wall; rename or correct it")
    mesh = with_walls(given, domain, model, slack)
    # Any other side is insulated, which is right only where no heat would cross it.
    loose, points = mesh.facets_outside(mesh.boundaries), model.in_body(mesh.points.T)
    start, width = angular_span(points) if domain.shape == "cylinder" and not model.revolved else (0, 2 * np.pi)
    sides = (start, start + width) if width < 2 * np.pi else ()
    corners = points[:, loose[:, : mesh.facet.corners]]
    mirrors = [(np.abs(corners[1] * np.cos(side) - corners[0] * np.sin(side)) <= slack).all(axis=1) for side in sides]
    for facet in loose[~np.any([*mirrors, _lie_along_the_flow(domain, model, corners)], axis=0)][:1]:
        _refuse_chords(fit)
        place = ", ".join(f"{value:.6g}" for value in mesh.points[facet[0]])
        mend = "fill the hole, or merge the nodes that coincide there"
        raise ValueError(f"it has a free side at ({place}) that is on no wall; {mend}")
    if not all(map(problem.symmetry.is_mirror, sides)) and len(loose):
        sector = f"it is a sector from {np.degrees(start):.4g}° to {np.degrees(start + width):.4g}°"
        raise ValueError(f"{sector}, whose sides are not lines of symmetry of the load; mesh the whole body")
    return mesh


def _lie_along_the_flow(domain: Domain, model: Model, corners: Array) -> Mask:
    """Which facets [xyz, facet, corner] lie in a plane through a sphere's centre, or across a box's endless axes."""
    if domain.shape == "cylinder" or model.dimension == 1 or not corners.size:
        return np.zeros(corners.shape[1], bool)
    flat = corners[list(model.axes)].transpose(1, 2, 0)
    normals = model.in_body(np.linalg.svd(flat[:, 1:] - flat[:, :1])[2][:, -1].T)
    if domain.is_round:
        return np.asarray(np.abs(np.sum(normals * corners[..., 0], axis=0)) <= domain.slack)
    return np.asarray(np.abs(normals[: len(domain.bounds)]).max(axis=0) <= 1e-4)


def _refuse_chords(fit: PlacedPoints) -> None:
    if sides := chords(fit.domain, fit.points, fit.tolerance)[0]:
        raise ValueError(on_chords(sides))
