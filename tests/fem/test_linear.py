import numpy as np
import pytest
from scipy import sparse

from fem.cholesky import Cholesky
from fem.linear import factorise


@pytest.mark.parametrize(("size", "density"), [(1, 1), (40, 0.5), (700, 0), (700, 0.001), (700, 0.01)])
def test_cholesky_is_right_in_any_order(size, density):
    rng = np.random.default_rng(size)
    root = sparse.random(size, size, density, random_state=rng)
    matrix, exact = (root @ root.T + sparse.eye(size)).tocsr(), rng.normal(size=size)
    assert Cholesky(matrix)(matrix @ exact) == pytest.approx(exact, abs=1e-11)


@pytest.mark.parametrize(("shift", "drift"), [(0.1, 0), (0.1, 1e-6), (0.1 + 1j, 0), (-0.08, 0)])
def test_a_solid_is_solved_whether_or_not_it_is_symmetric_real_and_positive(shift, drift):
    line = sparse.diags([-1 - drift, 2.0, -1 + drift], [-1, 0, 1], (22, 22))
    matrix = (sparse.kronsum(sparse.kronsum(line, line), line) + shift * sparse.eye(22**3)).tocsr()
    exact = np.random.default_rng(0).normal(size=22**3)
    assert factorise(matrix, 3)(matrix @ exact) == pytest.approx(exact, abs=1e-9)
