"""A mesh from a file, in the coordinates of its model and with the body's regions."""

from dataclasses import replace

import numpy as np

from meshes import Mesh
from meshes.cells import Array
from verify.problems.domain import Domain
from verify.problems.models import Model
from verify.sources.placement.fit import PlacedPoints


def in_model(mesh: Mesh, fit: PlacedPoints, model: Model) -> Mesh:
    """`fit` has its points in the body's frame. Raises ValueError if it is no mesh of that model."""
    if model.dimension != mesh.dimension or len(fit.directions) != mesh.dimension:
        raise ValueError(f"its cells of dimension {mesh.dimension} are no {model.name} model about {fit.frame}")
    flat = replace(mesh, points=_flattened(fit, model).T)
    return _with_regions(flat, fit.domain.coordinates(fit.points)[0], fit.domain)


def _flattened(fit: PlacedPoints, model: Model) -> Array:
    """The points in the coordinates of the model's meshes."""
    points, domain = fit.points, fit.domain
    if model.dimension == 1:
        if domain.is_round and np.any(points.T @ points[:, domain.coordinates(points)[0].argmax()] < 0):
            raise ValueError("it crosses the axis; mesh one side only")
        return domain.coordinates(points)[0][None]
    if not domain.is_round:
        return np.asarray(points[[0, 2, 1] if "y" not in fit.directions else [0, 1, 2]][list(model.axes)])
    if model.revolved:
        r = np.hypot(points[0], points[1])
        if np.any(points[:2].T @ points[:2, r.argmax()] < -fit.tolerance * r.max()):
            raise ValueError("it crosses the axis; mesh one side only")
        return np.array([r, points[2]])
    return np.asarray(points[list(model.axes)])


def _with_regions(mesh: Mesh, radii: Array, domain: Domain) -> Mesh:
    blocks = []
    for block in mesh.blocks:
        r = radii[block.nodes[:, : block.cell.corners]]
        slack = np.minimum(domain.slack, np.ptp(r, axis=1) / 4)
        first, last = np.searchsorted(domain.interfaces, [r.min(axis=1) + slack, r.max(axis=1) - slack])
        if (first < last).any():
            edge = f"{domain.across} = {domain.interfaces[first[first < last][0]]:g}"
            raise ValueError(f"a cell straddles the interface at {edge}; put mesh lines on every one")
        blocks.append(replace(block, regions=last))
    return replace(mesh, blocks=tuple(blocks))
