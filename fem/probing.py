"""A quicker way to what `form.assemble(basis)` returns, for the matrices of the body and for Newton's method.

scikit-fem evaluates a form once for each pair of shape functions, 2,401 times for Q6. But a form is linear in the value
and the derivatives of each function, so a few probes, each with one of these equal to 1, give all its coefficients. One
product with the shape functions of the reference cell then gives the matrices of all cells.
"""

import math
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import skfem
from scipy.sparse import csr_matrix

from fem.elements import tabulate
from meshes.cells import Array


class FormParameters(dict[str, Any]):
    """The `w` of a form: the keywords of its assembly, and scikit-fem's own `x` and `h`."""

    def __getattr__(self, name: str) -> Any:
        return self[name]


class _Probes(NamedTuple):
    """The probes for the value, or for the gradient, of one component of a field."""

    is_gradient: bool
    fields: list[skfem.DiscreteField]
    functions: slice  # those of the basis that belong to the component
    to_reference: Array  # [reference direction, probe, cell, point]
    shapes: Array  # [reference direction, function, point]


def quick_asm(form: skfem.BilinearForm | skfem.LinearForm, *bases: skfem.CellBasis, **parameters: Any) -> Any:
    """As `skfem.asm`, for bases of one `ElementH1` or of a vector of it. A field in `w` is given at the points."""
    w = FormParameters(bases[0].default_parameters() | parameters)
    if isinstance(form, skfem.LinearForm):
        return _vector(form, bases[0], w)
    return _matrix(form, bases[0], bases[-1], w)


def _vector(form: skfem.LinearForm, basis: skfem.CellBasis, w: FormParameters) -> Array:
    local = np.zeros((basis.nelems, basis.Nbfun))
    for test in _probes(basis):
        coefficients = np.array([form.form(v, w) * basis.dx for v in test.fields])
        if coefficients.any():
            in_reference = np.einsum("aicp,icp->acp", test.to_reference, coefficients)
            local[:, test.functions] += sum(in_reference @ test.shapes.swapaxes(1, 2))
    return np.asarray(np.bincount(basis.element_dofs.T.ravel(), local.ravel(), basis.N), float)


def _matrix(form: skfem.BilinearForm, ubasis: skfem.CellBasis, vbasis: skfem.CellBasis, w: FormParameters) -> Any:
    local = np.zeros((ubasis.nelems, vbasis.Nbfun, ubasis.Nbfun))
    for test, trial in product(_probes(vbasis), _probes(ubasis)):
        coefficients = np.array([[form.form(u, v, w) * ubasis.dx for u in trial.fields] for v in test.fields])
        if coefficients.any():
            halfway = np.einsum("aicp,ijcp->ajcp", test.to_reference, coefficients)
            in_reference = np.einsum("ajcp,bjcp->abcp", halfway, trial.to_reference)
            pairs = np.einsum("amp,bnp->abpmn", test.shapes, trial.shapes)
            block = np.tensordot(in_reference, pairs, ([0, 1, 3], [0, 1, 2]))
            if trial.is_gradient:
                # A constant has no gradient, so each row sums to zero. Round-off there would act as a source of heat.
                diagonal = np.arange(block.shape[1])
                block[:, diagonal, diagonal] -= block.sum(axis=2)
            local[:, test.functions, trial.functions] += block
    rows = np.repeat(vbasis.element_dofs.T.astype(np.int32), ubasis.Nbfun)
    columns = np.tile(ubasis.element_dofs.T.astype(np.int32), vbasis.Nbfun)
    return csr_matrix((local.ravel(), (rows, columns.ravel())), (vbasis.N, ubasis.N))


def _probes(basis: skfem.CellBasis) -> list[_Probes]:
    is_vector = isinstance(basis.elem, skfem.ElementVector)
    values, gradients = tabulate(basis.elem.elem if is_vector else basis.elem, basis.X)
    inverse = basis.mapping.invDF(basis.X, basis.tind)
    components = _unit_fields((basis.elem.dim,) if is_vector else (), inverse.shape[1])
    probes = []
    for k, (value, *derivatives) in enumerate(components):
        functions = slice(k, None, len(components))
        probes.append(_Probes(False, [value], functions, np.ones((1, 1, 1, 1)), values[None]))
        probes.append(_Probes(True, derivatives, functions, inverse, gradients))
    return probes


@cache
def _unit_fields(shape: tuple[int, ...], dimension: int) -> list[list[skfem.DiscreteField]]:
    """For each component of a field of this shape, the field whose value is 1, then one for each derivative."""
    # The last two axes stand for all cells and all points.
    directions = np.eye(dimension).reshape(dimension, dimension, 1, 1)
    components = []
    for unit in np.eye(math.prod(shape)).reshape(-1, *shape, 1, 1):
        gradients = [unit[..., None, :, :] * direction for direction in directions]
        value = skfem.DiscreteField(unit, 0 * gradients[0])
        components.append([value, *(skfem.DiscreteField(0 * unit, gradient) for gradient in gradients)])
    return components
