"""Several materials, properties that vary with T, radiation, and loads that vary in time, by the public interface."""

import numpy as np
import pytest
from scipy.special import erfc

import fem
from meshes import CellType, Mesh, families


def line(edges, level=3):
    mesh = families.radial_line(CellType("line", 4), edges, lambda x: 0 * x + edges[-1] / 4, level)
    return mesh.named({"left": lambda x: x == 0, "right": lambda x: x == edges[-1]})


def at(mesh: Mesh, solution, x):
    return solution.temperature[np.abs(mesh.points[:, 0] - x).argmin()]


@pytest.mark.parametrize(
    "wall",
    [
        fem.Fixed(lambda x, y, t: 100 * np.sin(np.pi * t / 40)),
        fem.Fixed(fem.Varying(lambda points, t: 100 * np.sin(np.pi * t / 40))),
        fem.Fixed(100, history=fem.Sine(0, 1, 80)),
    ],
    ids=["x, y, t", "Varying", "Sine"],
)
def test_nafems_t3(wall):
    mesh = line([0, 0.08, 0.1])
    model = fem.Conduction(35, {"left": fem.Fixed(0), "right": wall}, heat_capacity=7200 * 440.5)
    assert at(mesh, fem.solve(model, mesh, [32])[0], 0.08) == pytest.approx(36.60311595908461, rel=1e-8)


@pytest.mark.parametrize("zero", [0.0, -273.15])
def test_nafems_t2(zero):
    mesh, walls = line([0, 0.1]), {"left": fem.Fixed(1000 + zero), "right": fem.Radiation(5.5566e-8, 300 + zero, zero)}
    assert at(mesh, fem.solve(fem.Conduction(55.6, walls), mesh)[0], 0.1) == pytest.approx(
        927.0076062462459 + zero, rel=1e-11
    )


def test_a_body_that_radiates_to_nothing_is_found_from_absolute_zero():
    mesh = line([0, 1])
    (solution,) = fem.solve(fem.Conduction(1, {"left": fem.Flux(5e4), "right": fem.Radiation(5e-8, 0)}), mesh)
    assert solution.temperature == pytest.approx(1000 + 5e4 * (1 - mesh.points[:, 0]), rel=1e-10)


def test_a_conductivity_that_trebles_behind_a_sudden_wall():
    """With c = k, U = ∫k dT is that of a half-space: erfc."""
    mesh, k = line([0, 0.6, 1], level=4), fem.OfTemperature(lambda points, temperature: 1 + 2 * temperature)
    (solution,) = fem.solve(fem.Conduction(k, {"left": fem.Fixed(1)}, heat_capacity=k), mesh, [0.005])
    potential = 2 * erfc(mesh.points[:, 0] / (2 * np.sqrt(0.005)))
    assert solution.temperature == pytest.approx((np.sqrt(1 + 4 * potential) - 1) / 2, abs=1e-8)


def test_a_solve_that_does_not_converge_says_so():
    mesh, fading = line([0, 1]), fem.OfTemperature(lambda points, temperature: np.exp(-(temperature**2)))
    with pytest.raises(fem.SolverError, match=r"did not converge|cannot be factorised"):
        fem.solve(fem.Conduction(fading, {"left": fem.Flux(5), "right": fem.Fixed(0)}), mesh)
    falling = fem.OfTemperature(lambda points, temperature: 1 - temperature)
    with pytest.raises(fem.SolverError, match=r"not positive|did not converge"):
        fem.solve(fem.Conduction(falling, {"left": fem.Fixed(3), "right": fem.Fixed(0)}), mesh)


def test_a_contact_needs_two_nodes_at_each_point():
    walls = {"left": fem.Fixed(0), "right": fem.Contact(5, "left")}
    with pytest.raises(fem.SolverError, match="node of its own"):
        fem.solve(fem.Conduction(1, walls), line([0, 1]))
