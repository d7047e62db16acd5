"""Our forms, meshes and mapping against scikit-fem's own."""

import numpy as np
import pytest
import skfem
from skfem.helpers import dot, grad
from skfem.models.elasticity import linear_elasticity

import fem
from fem import elasticity, forms
from fem.assembly import assemble
from fem.cells import body_cells, boundary_cells
from fem.probing import quick_asm
from meshes import Mesh
from meshes.cells import CELLS, ELEMENTS
from meshes.mesh import CellBlock

PLAIN = {
    "P1": (skfem.MeshTri1, skfem.MeshTri1),
    "P2": (skfem.MeshTri1, skfem.MeshTri2),
    "Q1": (skfem.MeshQuad1, skfem.MeshQuad1),
    "Q2": (skfem.MeshQuad1, skfem.MeshQuad2),
}


def assert_same(ours, theirs, within=1e-13):
    assert abs(ours - theirs).max() <= within * abs(theirs).max()


def plain_script(element):
    """A sector of a ring by scikit-fem alone. At second order its cells are curved."""
    straight, kind = PLAIN[element]
    square = kind.from_mesh(straight.init_tensor(np.array([1, 1.2, 1.5, 2]), np.linspace(0, 1, 4)))
    square = square.with_boundaries({"inner": lambda x: x[0] == 1, "outer": lambda x: x[0] == 2})
    mesh = square.morphed(lambda p: p[0] * np.cos(p[1]), lambda p: p[0] * np.sin(p[1]))
    degree = 2 * int(element[1])
    body = skfem.Basis(mesh, mesh.elem(), intorder=degree)
    inner, outer = (body.boundary(name, intorder=degree + 5) for name in ("inner", "outer"))
    matrices = {
        "stiffness": skfem.BilinearForm(lambda u, v, w: (2 + w.x[1]) * dot(grad(u), grad(v))).assemble(body),
        "mass": skfem.BilinearForm(lambda u, v, w: w.x[0] * u * v).assemble(body),
        "film": skfem.BilinearForm(lambda u, v, w: (3 + w.x[1]) * u * v).assemble(inner),
        "source": skfem.LinearForm(lambda v, w: np.exp(w.x[0]) * v).assemble(body),
        "fluid": skfem.LinearForm(lambda v, w: (3 + w.x[1]) * 7 * v).assemble(inner),
        "flux": skfem.LinearForm(lambda v, w: np.sin(w.x[1]) * v).assemble(outer),
    }
    return body, matrices


@pytest.mark.parametrize("element", PLAIN)
def test_our_matrices_are_those_of_a_plain_scikit_fem_script(element):
    body, theirs = plain_script(element)
    # Our mesh has the same nodes in another order.
    shuffled = np.random.default_rng(0).permutation(body.N)
    cells = np.argsort(shuffled)[body.element_dofs.T]
    mesh = Mesh(body.doflocs.T[shuffled], (CellBlock(ELEMENTS[element], cells, np.zeros(len(cells), int)),))
    mesh = mesh.named({"inner": lambda x, y: np.hypot(x, y) < 1.01, "outer": lambda x, y: np.hypot(x, y) > 1.99})
    bare = assemble(fem.Conduction(lambda x, y: 2 + y, {}, lambda x, y: x, source=lambda x, y: np.exp(x)), mesh)
    cooled = assemble(fem.Conduction(0, {"inner": fem.Robin(lambda x, y: 3 + y, 7)}), mesh)
    heated = assemble(fem.Conduction(0, {"outer": fem.Flux(lambda x, y: np.sin(y))}), mesh)
    for name, ours in {"stiffness": bare.stiffness, "mass": bare.mass, "film": cooled.stiffness}.items():
        assert_same(ours, theirs[name][shuffled][:, shuffled])
    for name, system in {"source": bare, "fluid": cooled, "flux": heated}.items():
        assert_same(system.drive(0)[0], theirs[name][shuffled])


def two_cells(cell, shift=0.0):
    """Two curved cells with nodes of their own, and a boundary of the first one's first side."""
    rng = np.random.default_rng(0)
    places = np.concatenate([1 + cell.lattice / cell.order, 3 + 2 * cell.lattice / cell.order])
    # With so few digits, a shift moves the points without rounding them.
    points = np.round((places + 0.02 / cell.order**2 * rng.normal(size=places.shape)) * 2**16) / 2**16
    nodes = np.arange(len(points)).reshape(2, -1)
    return Mesh(points + shift, (CellBlock(cell, nodes, np.zeros(2, int)),), {"side": nodes[:1, cell.facets[0]]})


def random_parameters(cells):
    rng = np.random.default_rng(1)
    scalars = ["c", "conductance", "q", "coefficient", "surroundings", "weight"]
    w = {name: rng.uniform(1, 2, cells.dx.shape) for name in scalars}
    w |= {name: rng.uniform(1, 2, cells.x.shape) for name in ["k", "dk_dT", "force"]}
    temperature = cells.basis.interpolate(rng.uniform(-2, 2, cells.basis.N))
    return w | {"T": temperature, "absolute_zero": -1.0, "shear": 0.7, "lame": 1.3}


@pytest.mark.parametrize(
    "name", ["line", "line5", "triangle", "triangle10", "quad8", "quad16", "tetra10", "hexahedron"]
)
def test_the_quick_assembly_gives_what_scikit_fem_gives_for_every_form(name):
    mesh = two_cells(CELLS[name])
    (body,) = body_cells(mesh, 2 * mesh.order)
    every_form = [form for form in vars(forms).values() if isinstance(form, skfem.BilinearForm | skfem.LinearForm)]
    assert len(every_form) >= 8
    for cells in body, boundary_cells(mesh, "side"):
        w = random_parameters(cells)
        for form in every_form:
            assert_same(quick_asm(form, cells.basis, **w), form.assemble(cells.basis, **w))
    vectors = body.basis_of(skfem.ElementVector(body.basis.elem))
    w = random_parameters(body) | {"revolved": mesh.dimension < 3}
    for form, *bases in [
        (elasticity.elasticity, vectors),
        (elasticity.divergence, body.basis, vectors),
        (elasticity.traction, vectors),
    ]:
        assert_same(quick_asm(form, *bases, **w), form.assemble(*bases, **w))


def test_our_elasticity_is_scikit_fems_in_the_plane():
    (cells,) = body_cells(two_cells(CELLS["triangle6"]), 4)
    vectors = cells.basis_of(skfem.ElementVector(cells.basis.elem))
    ours = quick_asm(elasticity.elasticity, vectors, shear=0.7, lame=1.3, weight=1.0, revolved=False)
    assert_same(ours, linear_elasticity(1.3, 0.7).assemble(vectors))


@pytest.mark.parametrize("cell", CELLS.values(), ids=CELLS)
def test_our_mapping_is_scikit_fems_and_keeps_its_digits_far_from_the_origin(cell):
    (near,), (far,) = (body_cells(two_cells(cell, shift), 3) for shift in (0.0, 2.0**30))
    basis = near.basis
    theirs = skfem.MappingIsoparametric(basis.mesh, basis.elem)
    for method in "F", "DF", "detDF", "invDF":
        for cells in None, np.array([1]):
            assert_same(getattr(basis.mapping, method)(basis.X, cells), getattr(theirs, method)(basis.X, cells), 1e-11)
    assert_same(far.basis.mapping.invDF(basis.X), basis.mapping.invDF(basis.X))
    nodal = np.random.default_rng(2).normal(size=basis.N)
    assert_same(near.value(nodal), basis.interpolate(nodal))
    assert_same(near.gradient(nodal), basis.interpolate(nodal).grad, 1e-11)


def test_the_tangents_are_the_derivatives_of_the_residuals():
    mesh = two_cells(CELLS["quad9"])
    varying = fem.OfTemperature(lambda points, temperature: points[0] + temperature**2)
    model = fem.Conduction(fem.Orthotropic((varying, 2.0)), {"side": fem.Radiation(0.1, 1.5, -1.0)}, varying)
    nonlinear = assemble(model, mesh).nonlinear
    state, step = np.random.default_rng(3).uniform(1, 2, (2, len(mesh.points)))
    step *= 1e-5
    mass, stiffness = nonlinear.tangents(state)
    assert_same(2 * mass @ step, nonlinear.stored(state + step) - nonlinear.stored(state - step), 1e-8)
    assert_same(2 * stiffness @ step, nonlinear.outflow(state + step, 0) - nonlinear.outflow(state - step, 0), 1e-5)


def test_a_cell_that_is_turned_inside_out_is_refused():
    mesh = two_cells(CELLS["quad"])
    mesh.points[[4, 5]] = mesh.points[[5, 4]]
    with pytest.raises(fem.SolverError, match=r"the cell near x = [34].* is flat or turned inside out"):
        assemble(fem.Conduction(1), mesh)


def test_a_side_that_has_shrunk_to_a_point_takes_no_heat():
    block = CellBlock(CELLS["quad"], np.array([[0, 1, 2, 2]]), np.zeros(1, int))
    mesh = Mesh(np.array([[0.0, 0], [3, 0], [0, 1]]), (block,), {"walls": np.array([[0, 1], [2, 2]])})
    loads, _ = assemble(fem.Conduction(1, {"walls": fem.Flux(2)}), mesh).drive(0)
    assert loads == pytest.approx([3, 3, 0])
