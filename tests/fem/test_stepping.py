import numpy as np
import pytest

import fem
from benchmarks.cases import random_case
from benchmarks.perturb import perturbed
from fem.assembly import assemble
from fem.model import Varying
from fem.stepping import METHODS, march
from meshes import annulus
from meshes.cells import ELEMENTS
from verify.sources.solver.model import conduction

MESH = annulus(ELEMENTS["Q2"], (1, 2), lambda r: 0.1 + 0 * r, 8, 0)
MODELS = {
    "sudden flux with a corner": {"inner": fem.Robin(3.0), "outer": fem.Flux(lambda x, y: 2 + x, ((0, 1), (0.07, 2)))},
    "sudden wall temperature": {"inner": fem.Fixed(1.0)},
    "walls tied to the mean": {"inner": fem.Fixed(1.0, 0.9), "outer": fem.Fixed(2.0, 1.1)},
}


@pytest.mark.parametrize("boundaries", MODELS.values(), ids=MODELS)
@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_every_method_has_its_declared_order(method, boundaries):
    model = fem.Conduction(1.0, boundaries, 1.0)
    (exact,), system = fem.solve(model, MESH, [0.2]), assemble(model, MESH)
    coarse, fine = (np.abs(march(system, method, 0.2, steps) - exact.temperature).max() for steps in (128, 256))
    assert np.log2(coarse / fine) == pytest.approx(method.order, abs=0.1)


def test_freely_varying_data_are_integrated_to_round_off():
    """A body that is heated evenly and insulated stays uniform, at the integral of its source."""
    model = fem.Conduction(1.0, heat_capacity=2.0, source=Varying(lambda points, t: np.cos(5 * t)))
    for t, solution in zip([0.5, 3], fem.solve(model, MESH, [0.5, 3]), strict=True):
        np.testing.assert_allclose(solution.temperature, np.sin(5 * t) / 10, atol=1e-11)


def test_times_three_decades_apart_are_what_each_is_alone():
    case = random_case("shell", 201149)
    model = conduction(case.problem, case.model)
    mesh = perturbed(case.mesh("Q1", 2), case.problem.domain, np.random.default_rng(0))
    for t, together in zip(case.times, fem.solve(model, mesh, case.times), strict=True):
        (alone,) = fem.solve(model, mesh, [t])
        assert together.temperature == pytest.approx(alone.temperature, abs=1e-10 * np.abs(alone.temperature).max())
