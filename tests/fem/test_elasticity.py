import numpy as np
import pytest

from fem.cells import body_cells
from fem.elasticity import Material, deform
from meshes import annulus
from meshes.cells import ELEMENTS


@pytest.mark.parametrize("angles", [(0, 2 * np.pi), (0, np.pi), (0.3, 1.1)], ids=["ring", "half", "sector"])
def test_a_logarithmic_temperature_gives_the_textbook_stresses(angles):
    """Timoshenko and Goodier, "Theory of Elasticity": a long tube with steady radial heat flow and free ends."""
    mesh = annulus(ELEMENTS["Q4"], (1, 2), lambda r: 0.1 * r, 24, 0, angles)
    (deformation,) = deform(Material(2.0, 0.3, 0.5), mesh, [100 + np.log(2 / np.hypot(*mesh.points.T))])
    for cells in body_cells(mesh, 4):
        (xx, yy, _, zz), log = deformation.stress(cells), np.log(2 / np.hypot(*cells.x))
        expected = 2.0 * 0.5 / (2 * 0.7) * (1 - 2 * log - 2 / 3 * np.log(2))
        np.testing.assert_allclose([zz, xx + yy], [expected, expected], atol=2e-5)
