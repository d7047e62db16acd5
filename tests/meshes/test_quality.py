import numpy as np
import pytest

from meshes import CellType, Mesh, annulus
from meshes.mesh import CellBlock
from meshes.quality import non_orthogonality


@pytest.mark.parametrize("degrees", [0, 20, 60])
def test_the_angle_of_sheared_cells(degrees):
    shift = np.tan(np.radians(degrees))
    points = np.array([(x + shift * y, y) for y in (0.0, 1.0) for x in range(3)])
    block = CellBlock(CellType("quad", 1), np.array([[0, 1, 4, 3], [1, 2, 5, 4]]), np.zeros(2, int))
    assert non_orthogonality(Mesh(points, (block,))) == pytest.approx(degrees, abs=1e-5)


def test_a_polar_mesh_is_orthogonal():
    assert non_orthogonality(annulus(CellType("quad", 1), (1, 2), lambda r: 0.3 * r, 12, 1)) < 1e-4


@pytest.mark.parametrize(("case", "words"), [("tube-boiler", "are orthogonal"), ("rod-fuel", "° from orthogonal")])
def test_the_command_says_it(cli, case, words):
    assert words in cli("mesh", case, "--element", "Q1", "--levels", 2).stderr
