import numpy as np
import pytest

from fem.cells import body_cells
from fem.elasticity import deform
from fem.model import Mechanics
from meshes import CellType, annulus
from meshes.cells import ELEMENTS
from meshes.extrusion import extruded
from meshes.families import radial_line, rectangle


def ring(element, angles):
    return annulus(ELEMENTS[element], (1, 2), lambda r: 0.1 * r, 24, 0, angles)


BODIES = {
    "ring": (lambda: ring("Q4", (0, 2 * np.pi)), False, 2e-5),
    "half": (lambda: ring("Q4", (0, np.pi)), False, 2e-5),
    "sector": (lambda: ring("Q4", (0.3, 1.1)), False, 2e-5),
    "line": (lambda: radial_line(CellType("line", 4), (1, 2), lambda r: 0.1 * r, 0), True, 2e-5),
    "section": (lambda: rectangle(ELEMENTS["Q4"], (1, 2), lambda r: 0.1 * r, np.array([0, 0.2, 0.3]), 0), True, 2e-5),
    # Of second order only.
    "solid": (lambda: extruded(ring("Q2", (0.3, 1.1)), np.array([0, 0.1])), False, 5e-3),
}


@pytest.mark.parametrize("body", BODIES)
def test_a_logarithmic_temperature_gives_the_textbook_stresses(body):
    """Timoshenko and Goodier, "Theory of Elasticity": a long tube with steady radial heat flow and free ends."""
    build, revolved, within = BODIES[body]

    def logarithm(points):
        return np.log(2 / (points[0] if revolved else np.hypot(*points[:2])))

    mesh = build()
    temperature = 100 + logarithm(mesh.points.T)
    (deformation,) = deform(Mechanics(2.0, 0.3, 0.5), mesh, [temperature], ("inner", "outer"), revolved=revolved)
    for cells in body_cells(mesh, 4):
        stress = deformation.stress(cells)
        expected = 2.0 * 0.5 / (2 * 0.7) * (1 - 2 * logarithm(cells.x) - 2 / 3 * np.log(2))
        np.testing.assert_allclose([stress[2, 2], stress[0, 0] + stress[1, 1]], [expected, expected], atol=within)
