"""How well a mesh suits a flux that is taken from the two cells beside a face."""

import numpy as np

from meshes.mesh import Mesh


def non_orthogonality(mesh: Mesh) -> float:
    """The largest angle, in degrees, between the normal of an inner face and the line that joins its cells' centres."""
    keys = mesh.facet_keys(facets := mesh.facets)
    order = np.argsort(keys, kind="stable")
    is_shared = keys[order[1:]] == keys[order[:-1]]
    first, second = order[:-1][is_shared], order[1:][is_shared]
    if mesh.dimension == 1 or not first.size:
        return 0.0
    centres = np.concatenate(
        [
            mesh.points[block.nodes[:, : block.cell.corners]].mean(axis=1).repeat(len(block.cell.facets), axis=0)
            for block in mesh.blocks
        ]
    )
    corners = mesh.points[facets[first, : mesh.facet.corners]]
    # The direction in which the corners spread least is the normal, also of a face that is warped.
    normals = np.linalg.svd(corners - corners.mean(axis=1, keepdims=True)).Vh[:, -1]
    joins = centres[second] - centres[first]
    cosines = np.abs(np.sum(normals * joins, axis=1)) / np.linalg.norm(joins, axis=1)
    return float(np.degrees(np.arccos(min(cosines.min(), 1.0))))


def skew_in_words(degrees: float) -> str | None:
    """A warning, unless the angle is within what the rounding of coordinates could cause."""
    if degrees < 1:
        return None
    return (
        f"The faces of the mesh are up to {degrees:.0f}° from orthogonal. A flux from two cell centres needs a "
        "correction for that, and without one it does not converge."
    )
