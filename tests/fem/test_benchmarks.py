"""The two NAFEMS benchmarks for steady axisymmetric conduction."""

import numpy as np
import pytest

import fem
from meshes.cells import ELEMENTS
from meshes.patches import Patch, sew


def target(radii, heights, boundaries, point):
    """The temperature at a point that lies on grid lines, which crowd towards the given ones."""

    def lines(breaks):
        crowded = (1 - np.cos(np.linspace(0, np.pi, 17))) / 2
        crowded = (1 - np.cos(np.pi * crowded)) / 2
        return np.interp((np.arange(len(breaks) - 1)[:, None] + crowded[1:]).ravel(), range(len(breaks)), breaks)

    mesh = sew([Patch(lambda r, z: (r, z), np.r_[radii[0], lines(radii)], np.r_[0, lines(heights)])], ELEMENTS["Q3"])
    mesh = mesh.named({name: test for name, (test, _) in boundaries.items()})
    model = fem.Conduction(
        52.0, {name: condition for name, (_, condition) in boundaries.items()}, weight=lambda r, z: r
    )
    return fem.solve(model, mesh)[0].temperature[np.hypot(*(mesh.points - point).T).argmin()]


def test_tube_heated_over_part_of_its_bore():
    boundaries = {
        "heated": (lambda r, z: (r == 0.02) & (z >= 0.04) & (z <= 0.1), fem.Flux(5e5)),
        "cold": (lambda r, z: (r == 0.1) | (z == 0) | (z == 0.14), fem.Fixed(273.15)),
    }
    assert target([0.02, 0.04, 0.1], [0, 0.04, 0.1, 0.14], boundaries, (0.04, 0.04)) == pytest.approx(
        332.970514, abs=1e-4
    )


def test_disc_heated_over_part_of_its_rim():
    boundaries = {
        "heated": (lambda r, z: (r == 0.1) & (z >= 0.03), fem.Flux(5e5)),
        "base": (lambda r, z: z == 0, fem.Fixed(0.0)),
    }
    assert target([0, 0.1], [0, 0.03, 0.05], boundaries, (0.1, 0.03)) == pytest.approx(213.617295, abs=2e-3)
