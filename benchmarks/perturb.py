"""Meshes with their inner vertices moved at random, so that no level is nested in another."""

from dataclasses import replace

import numpy as np

from fem.elements import shape_functions
from meshes import CellType, Mesh
from meshes.cells import Array
from meshes.mesh import CellBlock
from verify.problems.domain import Domain

_SHARE = 0.15  # of a cell's sides


def perturbed(mesh: Mesh, domain: Domain, rng: np.random.Generator) -> Mesh:
    (block,) = mesh.blocks
    corners, z = block.nodes[:, : block.cell.corners], mesh.points @ [1, 1j]
    movable = np.zeros(z.size, bool)
    movable[corners] = True
    movable[mesh.free_edges] = False
    movable &= ~np.isclose(np.abs(z)[:, None], domain.interfaces, rtol=1e-12, atol=0).any(axis=1)
    # Among curved cells the move is in ln r and φ, which keeps thin ones from tangling. A disc's middle is straight.
    curved = np.abs(z) > (0 if domain.inner else 0.501 * min((*domain.interfaces, domain.outer)))
    here, sides = z[corners[:, :1]], z[corners[:, [1, -1]]]
    shares = rng.uniform(-_SHARE, _SHARE, sides.shape)
    polar, straight = np.zeros((2, z.size), complex)
    with np.errstate(all="ignore"):
        polar[corners[:, 0]] = (shares * np.log(sides / here)).sum(axis=1)
    straight[corners[:, 0]] = (shares * (sides - here)).sum(axis=1)
    weights = shape_functions(CellType(block.cell.shape, 1), block.cell.lattice.T / block.cell.order)[0]
    moves = np.where([curved, ~curved], [polar, straight], 0)
    moves, before = moves * movable, _jacobians(z, block)
    while True:
        moves[:, block.nodes] = moves[:, corners] @ weights
        moved = z * np.exp(moves[0]) + moves[1]
        # A small cell beside a large one would be crushed, so its corners move less.
        crushed = (_jacobians(moved, block) / before).min(axis=1) < 0.3
        if not crushed.any():
            return replace(mesh, points=np.column_stack([moved.real, moved.imag]))
        moves[:, corners[crushed]] /= 2


def _jacobians(z: np.ndarray, block: CellBlock) -> Array:
    gradients = shape_functions(block.cell, block.cell.lattice.T / block.cell.order)[1]
    return np.asarray(((z[block.nodes] @ gradients[:, 0]).conj() * (z[block.nodes] @ gradients[:, 1])).imag)
