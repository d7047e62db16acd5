"""A problem's statement as our own solver takes it, for the rise above the datum and on the meshes of one model."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, assert_never

import fem
from fem.cells import Cells, nodal_average
from fem.elasticity import Deformation, deform
from fem.model import CONSTANT, Condition, History
from meshes import Mesh
from meshes.cells import Array
from verify.problems import statement as stated
from verify.problems.base import Problem
from verify.problems.domain import Domain
from verify.problems.meshing import contact_sides
from verify.problems.models import Model
from verify.problems.stress import polar_component
from verify.text.terms import Term


def conduction(problem: Problem, model: Model) -> fem.Conduction:
    statement, regions = problem.statement, problem.statement.regions
    on_mesh = _OnMesh(statement.body, model, problem.solution.datum(), statement.absolute_zero)
    boundaries = {wall: [*map(on_mesh.condition, conditions)] for wall, conditions in statement.walls.items()}
    for region, conductance in statement.contacts.items():
        inside, outside = contact_sides(region)
        boundaries[inside] = [fem.Contact(conductance, outside)]
    axes = list(zip(*(region.conductivities(model) for region in regions), strict=True))
    conductivities = tuple(map(on_mesh.by_region, axes))
    (source_history,) = {region.source.history for region in regions if region.source.shape != 0} or {CONSTANT}
    starts = [region.initial_temperature - on_mesh.datum for region in regions]
    return fem.Conduction(
        conductivity=conductivities[0] if len(set(axes)) == 1 else fem.Orthotropic(conductivities),
        boundaries=boundaries,
        heat_capacity=None if problem.steady_only else on_mesh.by_region([one.heat_capacity for one in regions]),
        initial_temperature=0.0 if problem.steady_only else on_mesh.by_region(starts),
        source=on_mesh.by_region([region.source.shape for region in regions]),
        source_history=source_history,
        weight=on_mesh.by_region([region.thickness * Term("xyz"[model.axes[0]]) ** model.turns for region in regions]),
    )


class _OnMesh(NamedTuple):
    """Turns terms in the body's coordinates and T into functions of a mesh's points and of the rise."""

    body: Domain
    model: Model
    datum: float
    absolute_zero: float

    def function(self, term: Term) -> Any:
        def at(points: Array, **others: Array | float) -> Array:
            return term(**self.body.named_places(self.model.in_body(points), term.names), **others)

        if "T" in term.names:
            return fem.OfTemperature(lambda points, rise: at(points, T=self.datum + rise))
        if "t" in term.names:
            return fem.Varying(lambda points, t: at(points, t=t))
        return (lambda points: at(points)) if term.names else float(term())

    def by_region(self, terms: Sequence[Term]) -> Any:
        if all(term == terms[0] for term in terms):
            return self.function(terms[0])
        return fem.ByRegion(tuple(map(self.function, terms)))

    def rise(self, temperature: stated.Load) -> tuple[Any, History]:
        """A temperature less the datum, again as a shape times a history."""
        history = temperature.history
        if temperature.shape != 1 or history == CONSTANT:
            return self.function(temperature.term - self.datum), CONSTANT
        if isinstance(history, fem.Sine):
            return 1.0, fem.Sine(history.mean - self.datum, history.amplitude, history.period)
        return 1.0, tuple((t, value - self.datum) for t, value in history)

    def condition(self, condition: stated.WallCondition) -> Condition:
        match condition:
            case stated.HeldWall(temperature):
                shape, history = self.rise(temperature)
                return fem.Fixed(shape, history=history)
            case stated.FluxWall(flux):
                return fem.Flux(self.function(flux.shape), flux.history)
            case stated.FilmWall(coefficient, fluid):
                return fem.Robin(self.function(coefficient), *self.rise(fluid))
            case stated.RadiatingWall(coefficient, surroundings):
                rise = self.function(surroundings.term - self.datum)
                return fem.Radiation(self.function(coefficient), rise, absolute_zero=self.absolute_zero - self.datum)
            case stated.StressLimitWall(modulus, stress, slope):
                offset = -(stress + slope * self.datum) / (modulus + slope)
                return fem.Fixed(offset, mean_gain=modulus / (modulus + slope))
        assert_never(condition)


class ComputedStress(NamedTuple):
    nodal: Array
    within: Callable[[Cells], Array]
    gain: float  # its size for a unit of temperature, by which it inherits round-off
    round_off: float  # its own


def computed_stresses(
    problem: Problem, model: Model, mesh: Mesh, rises: list[Array], fields: Sequence[str]
) -> list[list[ComputedStress]]:
    """Each of these stress fields, for each computed temperature."""
    mechanics = problem.statement.mechanics
    if not (fields and mechanics):
        return []
    relaxed = mechanics.stress_free_temperature - problem.solution.datum()
    mechanics = replace(mechanics, stress_free_temperature=relaxed)
    deformations = deform(mechanics, mesh, rises, problem.domain.walls, revolved=model.revolved)

    def component(field: str, deformation: Deformation, cells: Cells) -> Array:
        return polar_component(field, deformation.stress(cells), model.in_body(cells.x))

    def computed(field: str, deformation: Deformation) -> ComputedStress:
        within = partial(component, field, deformation)
        return ComputedStress(nodal_average(mesh, within), within, abs(mechanics.thermal), deformation.round_off)

    return [[computed(field, one) for one in deformations] for field in fields]
