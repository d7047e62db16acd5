import numpy as np
import pytest
from scipy import linalg

import fem
from fem import krylov
from fem.assembly import assemble
from fem.elements import shape_functions
from meshes import annulus
from meshes.cells import CELLS, ELEMENTS
from meshes.extrusion import extruded


def ring(element="Q2", level=0):
    return annulus(ELEMENTS[element], (1, 2), lambda r: 0.05 + 0.4 * (2 - r), 8, level)


@pytest.mark.parametrize("cell", CELLS.values(), ids=CELLS)
def test_shape_functions_reproduce_polynomials_of_their_order(cell):
    def polynomial(*points):
        return (0.3 + along @ points) ** cell.order

    along, points = np.array([1, -2, 0.5])[: cell.dimension], np.random.default_rng(0).random((cell.dimension, 9)) / 2
    nodal, (values, gradients) = polynomial(*cell.lattice.T / cell.order), shape_functions(cell, points)
    np.testing.assert_allclose(nodal @ values, polynomial(*points), atol=1e-13)
    slope = cell.order * (0.3 + along @ points) ** (cell.order - 1)
    np.testing.assert_allclose(np.einsum("n,ndp->dp", nodal, gradients), np.outer(along, slope), atol=1e-12)


def test_steady_wall_between_a_fixed_temperature_and_a_film():
    mesh = ring(level=2)
    model = fem.Conduction(2.0, {"inner": fem.Fixed(10.0), "outer": fem.Robin(3.0, 50.0)})
    expected = 10 + 40 * np.log(np.hypot(*mesh.points.T)) / (np.log(2) + 2 / (3 * 2))
    np.testing.assert_allclose(fem.solve(model, mesh)[0].temperature, expected, rtol=2e-5)


@pytest.mark.parametrize(
    "inner", [fem.Robin(3.0, 1.0), fem.Fixed(1.0), fem.Flux(0.0)], ids=["film", "fixed", "insulated"]
)
def test_time_integration_is_exact_across_corners_and_decades(inner):
    """Against a dense eigendecomposition of the same matrices, stepped from corner to corner."""
    history, times = ((0, 1), (0.1, 3), (0.3, 0.5)), [1e-6, 1e-3, 0.1, 0.1001, 0.25, 0.31, 4]
    outer = fem.Flux(lambda x, y: 1 + x, history)
    model = fem.Conduction(1.0, {"inner": inner, "outer": outer}, 1.0, initial_temperature=lambda x, y: y)
    mesh = ring()
    system = assemble(model, mesh)
    free, walls = ~system.fixed, system.drive(0)[1]
    stiffness, mass = system.stiffness.toarray()[free], system.mass.toarray()[free]
    rates, modes = linalg.eigh(stiffness[:, free], mass[:, free])
    state, start, expected = modes.T @ mass @ (system.initial - walls), 0, {}
    for stop in sorted({*times, 0.3}):
        before, after = (modes.T @ (system.drive(t)[0, free] - stiffness @ walls) for t in (start, stop))
        for k, rate in enumerate(rates * (stop - start)):
            carry = linalg.expm([[-rate, 1, 0], [0, 0, 1], [0, 0, 0]])[0]
            state[k] = carry @ [state[k], (stop - start) * before[k], (stop - start) * (after[k] - before[k])]
        start, expected[stop] = stop, modes @ state
    for t, solution in zip(times, fem.solve(model, mesh, times), strict=True):
        assert np.abs(solution.temperature[free] - expected[t]).max() <= 1e-11 * np.abs(expected[t]).max()


def test_an_unconverged_integration_is_an_error(monkeypatch):
    monkeypatch.setattr(krylov, "_MOST_STEPS", 8)
    with pytest.raises(fem.SolverError, match="did not converge"):
        fem.solve(fem.Conduction(1.0, {"outer": fem.Flux(1.0)}, 1.0), ring(level=1), [1e-3, 0.5])


def test_ill_posed_problems_are_refused():
    with pytest.raises(ValueError, match="steady state needs"):
        fem.solve(fem.Conduction(1.0, {"outer": fem.Flux(1.0)}), ring())
    with pytest.raises(fem.SolverError, match="no boundary named 'rim'"):
        fem.solve(fem.Conduction(1.0, {"rim": fem.Fixed()}), ring())


def test_a_function_takes_one_array_of_points_or_else_x_and_y():
    mesh = ring()
    old, new = (
        fem.Conduction(1.0, {"outer": fem.Fixed(f)}) for f in (lambda x, y: x - 2 * y, lambda p: p[0] - 2 * p[1])
    )
    first, second, wall = *(fem.solve(model, mesh)[0].temperature for model in (old, new)), mesh.boundaries["outer"]
    assert np.array_equal(first, second)
    np.testing.assert_allclose(first[wall], mesh.points[wall] @ [1, -2], atol=1e-14)


@pytest.mark.parametrize("element", ["P1", "P2", "Q1", "Q2"])
def test_a_linear_field_is_exact_in_a_curved_solid(element, monkeypatch):
    monkeypatch.setattr("fem.linear._WORTH_DISSECTING", 0)
    mesh = extruded(ring(element), np.array([0, 0.3, 1]))
    linear = fem.Fixed(lambda points: points[0] + 3 * points[2])
    (solution,) = fem.solve(
        fem.Conduction(2.0, dict.fromkeys(["inner", "outer", "bottom"], linear) | {"top": fem.Flux(6.0)}), mesh
    )
    np.testing.assert_allclose(solution.temperature, mesh.points @ [1, 0, 3], atol=1e-11)
