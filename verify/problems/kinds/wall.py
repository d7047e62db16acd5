"""The layered wall."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from analytic import Wall
from meshes.cells import Array, CellType
from verify.problems import statement as stated
from verify.problems.domain import LAYERED, Domain, Side
from verify.problems.meshing import MeshPlan
from verify.problems.resolution import BORE_SHARE, GROWTH, LengthScale
from verify.problems.round import RoundProblem, RoundResolution
from verify.problems.statement import Load, Region, Statement, T, cooled_by, heat_capacity
from verify.problems.symmetry import Symmetry, fourier_series
from verify.text.terms import Term, polynomial

_FAINT = 1e-9  # of the largest rise; a boundary layer that changes the temperature by less is lost in any other error
_PROBES = np.array([1e-3, 1, 3])  # in depths of a boundary layer: where its strength is sampled
_DEEPEST_PROBE = 0.9  # of the thickness of its own region
_SECTOR = 4  # cells round a wall that is the same all round
_THIN_REGION = 0.1  # of the wall; a region that is thinner has a single cell, and one twice as thick has two
_STRIP_WIDTHS = 1e-3, 0.25  # of a slab's thickness: the least and the most for the strip that is meshed


class WallResolution(RoundResolution[Wall]):
    """A boundary layer may start from a face, or from either side of an interface."""

    def may_be_met_exactly(self, t: float) -> bool:
        """Galerkin's method is exact at the nodes of a slab, and a solid of one layer has a polynomial."""
        is_simple = not self.domain.is_round or self.domain.edges[:-1] == (0,)
        return math.isinf(t) and is_simple and not self.symmetry.waves

    def _boundary_layers(self, t: float) -> dict[Side, float]:
        """The depth of each boundary layer that is thinner than its region, and strong enough to matter."""
        domain, waves = self.domain, self.symmetry.waves
        depths, probes = {}, []
        for k, thickness in enumerate(np.diff(domain.edges)):
            for place, inwards in ((domain.edges[k], 1), (domain.edges[k + 1], -1)):
                depth = min(self.statement.depth(t, k), place / waves if waves else math.inf)
                if depth < thickness and (place or not domain.is_solid):
                    depths[Side(domain.across, place, inwards)] = depth
                    probes.append(place + inwards * np.minimum(_PROBES * depth, _DEEPEST_PROBE * thickness))
        if not depths:
            return {}
        rises = self.body.continued(np.array(probes)[..., None], np.linspace(0, 2 * np.pi, 4 * waves + 1), t).value
        largest = max(np.abs(rises).max(), np.abs(self.body.continued(domain.through(3), 0.0, t).value).max())
        changes = np.ptp(rises, axis=1).max(axis=1)
        return {side: depths[side] for side, change in zip(depths, changes, strict=True) if change > _FAINT * largest}

    def layers(self, t: float) -> dict[str, float]:
        found = self._boundary_layers(t)
        return {wall: found[side] for wall, side in self.domain.walls.items() if side in found}

    def thinnest_layers(self, times: Sequence[float]) -> dict[Side, float]:
        found = [layer for t in times for layer in self._boundary_layers(t).items()]
        return dict(sorted(found, key=lambda layer: -layer[1]))

    def length_scales(self, t: float) -> list[LengthScale]:
        scales = super().length_scales(t)
        for side, depth in self._boundary_layers(t).items():
            if side not in self.domain.walls.values():
                feature = f"the boundary layer at the interface {side.direction} = {side.place:g}"
                scales.append(LengthScale(feature, depth, side, is_boundary_layer=True))
        if t == 0 and self.statement.starts_with_a_jump:
            scales.append(LengthScale("the jump in the initial temperature", 0.0))
        return scales

    def _size(self, r: Array, layers: dict[Side, float]) -> Array:
        domain = self.domain
        regions = np.searchsorted(domain.interfaces, r)
        thickness = np.diff(domain.edges)[regions]
        sizes = np.clip(_THIN_REGION * domain.thickness, thickness / 2, thickness)
        for side, depth in layers.items():
            graded = np.minimum(sizes, depth + GROWTH * np.abs(r - side.place))
            sizes = np.where(regions == domain.region_at(side), graded, sizes)
        return np.asarray(np.minimum(sizes, BORE_SHARE * r) if domain.is_round else sizes)

    def mesh_plan(self, cell: CellType, times: Sequence[float], whole: bool) -> MeshPlan:
        if not self.domain.is_round:
            # The strip is so narrow that no cell is much wider than it is deep.
            layers = self.thinnest_layers(times)
            width = np.clip(min(layers.values(), default=math.inf), *np.multiply(_STRIP_WIDTHS, self.domain.thickness))
            return MeshPlan(lambda r: self._size(r, layers), length=float(width))
        plan = super().mesh_plan(cell, times, whole)
        if whole or self.symmetry.waves or plan.is_sliver:
            return plan
        return replace(plan, around=_SECTOR, angles=(0, min(_SECTOR * np.ptp(plan.angles) / plan.around, np.pi / 2)))


class WallProblem(RoundProblem[Wall]):
    keys = Wall
    resolution_type = WallResolution
    description = (
        "Layers of a slab, a cylinder or a sphere. With constant properties and no radiation, the exact solution is "
        "the inverse of its Laplace transform. Otherwise Kirchhoff's U = ∫ k dT is used: in a steady state with one "
        "scalar root, and in a transient as the unknown of the linear problem."
    )
    evident_keys: ClassVar[Any] = dict.fromkeys(("shape", "inner_radius", "absolute_zero"), True) | {
        "layers": {"__all__": {"thickness"}}
    }

    @cached_property
    def domain(self) -> Domain:
        inner, *interfaces, outer = self.constants.edges
        contacts = tuple(k for k, layer in enumerate(self.constants.layers) if layer.has_contact)
        return LAYERED[self.constants.shape](inner, outer, tuple(interfaces), contacts=contacts)

    @cached_property
    def statement(self) -> Statement:
        wall = self.constants
        regions = []
        for layer, start in zip(wall.layers, wall.starts, strict=True):
            capacity = heat_capacity(layer.density, polynomial(layer.specific_heat, T))
            source = Load.of(wall.source_history, polynomial(layer.source, Term(self.domain.across)))
            initial = Term(wall.datum if start is None else start)
            regions.append(Region(polynomial(layer.conductivity, T), capacity, initial, source))
        walls = {name: tuple(self._conditions(name)) for name in wall.faces}
        contacts = {k: wall.layers[k].contact_conductance or 0.0 for k in self.domain.contacts}
        return Statement(self.domain, tuple(regions), walls, contacts, absolute_zero=wall.absolute_zero)

    def _conditions(self, name: str) -> Iterator[stated.WallCondition]:
        face = self.constants.faces[name]
        if face.held_at is not None:
            yield from cooled_by(math.inf, Load.of(face.held_at))
            return
        yield from cooled_by(face.film_coefficient or 0.0, Load.of(face.fluid_temperature))
        if face.flux:
            yield stated.FluxWall(Load.of(face.flux))
        if face.harmonics:
            yield stated.FluxWall(Load.of(face.flux_history, fourier_series(face.harmonics)))
        if face.radiation_coefficient:
            yield stated.RadiatingWall(Term(face.radiation_coefficient), Load.of(face.surroundings_temperature))

    @cached_property
    def symmetry(self) -> Symmetry:
        harmonics = [harmonic for face in self.constants.faces.values() for harmonic in face.harmonics]
        return Symmetry(self.domain, harmonics, max((n for n, _, _ in harmonics), default=0))

    @property
    def steady_only(self) -> bool:
        return self.constants.steady_only

    def check_times(self, times: Sequence[float]) -> None:
        self.constants.require_times(times)

    def groups(self) -> dict[str, float]:
        wall, domain = self.constants, self.domain
        found = {"radius_ratio": domain.outer / domain.inner} if domain.is_round and domain.inner else {}
        if wall.outer.film_coefficient is None or not isinstance(k := wall.layers[-1].conductivity, float):
            return found
        turns = list(LAYERED).index(wall.shape)
        volume = (domain.outer ** (turns + 1) - domain.inner ** (turns + 1)) / (turns + 1)
        lengths = {"Bi": domain.thickness, "Bi_lumped": volume / domain.outer**turns}
        return {name: wall.outer.film_coefficient * length / k for name, length in lengths.items()} | found
