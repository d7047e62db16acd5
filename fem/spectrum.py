"""The slowest mode of a conduction problem."""

import numpy as np
from scipy.sparse.linalg import eigsh

from fem.assembly import assemble
from fem.model import Conduction
from meshes.mesh import Mesh

_BELOW_ZERO = 1e-9  # of a cell's own rate; at a shift of zero, an insulated body's constant mode would be singular


def slowest_rate(model: Conduction, mesh: Mesh) -> float:
    """The least λ of K v = λ M v."""
    system = assemble(model, mesh)
    if system.gain.any():
        raise ValueError("walls that are tied to the mean have no symmetric spectrum")
    stiffness, mass = (matrix[~system.fixed][:, ~system.fixed] for matrix in (system.stiffness, system.mass))
    shift = -_BELOW_ZERO * stiffness.diagonal().mean() / mass.diagonal().mean()
    return float(eigsh(stiffness, 1, mass, shift, v0=np.ones(mass.shape[0]), return_eigenvectors=False)[0])
