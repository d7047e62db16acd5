"""Norms of errors whose integrals are known."""

from dataclasses import replace

import numpy as np
import pytest

from meshes.cells import CellType
from meshes.mesh import CellBlock, Mesh
from tests.judge.bodies import strip
from verify.judge.norms import Field, Function, Traits, cell_size, measure
from verify.problems.models import AXISYMMETRIC, LINE, PLANE
from verify.problems.solution import Exact


def parabola(points, regions=None):
    x = points[0]
    return Exact(x**2, 0 * x + 0.25, np.array([2 * x, 0 * x, 0 * x]))


def interpolant(mesh, model=PLANE):
    points = model.in_body(mesh.points.T)
    return Field(points, points[0] ** 2, 1.0, 0.5, mesh, model=model)


def test_norms_at_points():
    points = np.array([[1.0, 2, 3], [0, 0, 0], [0, 0, 0]])
    found = measure(Field(points, np.array([2.0, -1, 10]), 1.0, noise=0.5), parabola)
    assert found.errors == pytest.approx({"rms": 3, "max": 5})
    assert found.sizes == pytest.approx({"rms": np.sqrt(98 / 3), "max": 9})
    assert (found.floors, found.worst) == ({"rms": 0.75, "max": 0.75}, 1)


@pytest.mark.parametrize("element", ["Q1", "P1"])
def test_the_error_of_linear_interpolation(element):
    """On a cell of width h the error is x(h − x), whose mean square is h⁴/30; that of its slope is h²/3."""
    found = measure(interpolant(strip([0, 2, 4], 3.0, element)), parabola)
    assert found.errors == pytest.approx({"rms": 0, "max": 0, "L2": 4 / np.sqrt(30), "H1": 2 / np.sqrt(3)})
    assert (found.sizes["L2"], found.sizes["H1"]) == pytest.approx((16 / np.sqrt(5), 8 / np.sqrt(3)))


def line(x, order, nodes):
    return Mesh(np.array(x, float)[:, None], (CellBlock(CellType("line", order), nodes, np.zeros(len(nodes), int)),))


def test_the_error_of_quadratic_interpolation():
    """Between −1 and 1, x³ is interpolated by x, and the mean square of the difference is 8/105."""
    field = interpolant(line([-1, 1, 0], 2, np.array([[0, 1, 2]])), LINE)
    found = measure(
        replace(field, values=field.points[0]), lambda points, regions=None: Exact(points[0] ** 3, points[1])
    )
    assert found.errors["L2"] == pytest.approx(np.sqrt(8 / 105))


def test_a_large_mesh():
    numbers = np.arange(100_001)
    found = measure(interpolant(line(numbers / 1000, 1, np.transpose([numbers[:-1], numbers[1:]])), LINE), parabola)
    assert found.errors["H1"] == pytest.approx(0.001 / np.sqrt(3))


def test_a_mesh_of_two_kinds_of_cell():
    quads, triangles = strip([0, 2, 4], 3.0), strip([0, 2, 4], 3.0, "P1")
    first, second = quads.blocks[0], triangles.blocks[0]
    blocks = (
        replace(first, nodes=first.nodes[:1], regions=np.array([0])),
        replace(second, nodes=second.nodes[2:], regions=np.array([0, 0])),
    )
    mixed = replace(quads, blocks=blocks)
    assert measure(interpolant(mixed), parabola).errors["L2"] == pytest.approx(4 / np.sqrt(30))
    assert cell_size(mixed) == pytest.approx(np.sqrt(6))


def test_the_gradient_is_taken_along_the_axes_of_the_model():
    def along_z(points, regions=None):
        return Exact(points[2], 0 * points[2], np.array([0 * points[2], 0 * points[2], 1 + 0 * points[2]]))

    field = interpolant(strip([1, 2]), AXISYMMETRIC)
    assert measure(replace(field, values=field.points[2]), along_z).errors["H1"] == pytest.approx(0, abs=1e-14)


def test_each_cell_is_held_to_the_solution_of_its_region():
    def by_region(points, regions=None):
        return Exact(0 * points[0] + (0 if regions is None else regions[:, None]), 0 * points[0])

    field = interpolant(strip([0, 3, 4], regions=[0, 1]))
    found = measure(replace(field, values=0 * field.values), by_region)
    assert found.errors == pytest.approx({"rms": 0, "max": 0, "L2": 0.5})


def test_a_field_with_values_of_its_own_in_cells_and_a_yardstick():
    def with_yardstick(points, regions=None):
        return replace(parabola(points), yardstick=0 * points[0] - 7)

    found = measure(replace(interpolant(strip([0, 2])), within=lambda cells: cells.x[0] ** 2 + 3), with_yardstick)
    assert found.errors == pytest.approx({"rms": 0, "max": 0, "L2": 3})
    assert found.sizes == pytest.approx({"rms": 7, "max": 7, "L2": 7})


def test_another_solvers_elements_give_the_integral_norms():
    own = interpolant(strip([0, 2]))
    field = Field(own.points[:, :1], np.ones(1), 1.0, function=Function(own.mesh, own.values, PLANE))
    found = measure(field, parabola)
    assert (found.errors["rms"], found.errors["L2"]) == pytest.approx((1, 4 / np.sqrt(30)))
    assert (found.floors["rms"], field.traits) == (0.25, Traits(None, None, False, False))
