"""The layered wall."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval

import fem
from analytic import Wall
from fem.model import Condition, History, Property, convection
from meshes import CellType, families
from meshes.cells import Array
from verify.problems import harmonics
from verify.problems.base import LengthScale
from verify.problems.domain import LAYERED, Domain, Side
from verify.problems.meshing import MeshPlan, contact_sides
from verify.problems.models import Model
from verify.problems.round import RoundProblem, since_last_corner

_FAINT = 1e-9  # of the largest rise; a boundary layer that changes the temperature by less is lost in any other error
_SECTOR = 4  # cells round a wall that is the same all round


class WallProblem(RoundProblem[Wall]):
    keys = Wall

    @cached_property
    def domain(self) -> Domain:
        wall, (inner, *interfaces, outer) = self.constants, self.constants.edges
        contacts = tuple(k for k, layer in enumerate(wall.layers) if layer.has_contact)
        return LAYERED[wall.shape](inner, outer, tuple(interfaces), contacts=contacts)

    @property
    def steady_only(self) -> bool:
        return self.constants.steady_only

    def check_times(self, times: Sequence[float]) -> None:
        self.constants.require_times(times)

    def conduction(self, model: Model) -> fem.Conduction:
        wall, datum = self.constants, self.datum()

        def of_temperature(given: Any, factor: float = 1.0) -> Property:
            if np.any(np.ravel(given)[1:]):
                return fem.OfTemperature(lambda _, rise: factor * polyval(datum + rise, given))
            return float(factor * np.ravel(given)[0])

        def source(given: Any, points: Array) -> Array:
            return np.asarray(polyval(self.domain.coordinates(model.in_body(points))[0], given or 0.0))

        boundaries = {name: list(self._conditions(name, model)) for name in wall.faces}
        for k in self.domain.contacts:
            inside, outside = contact_sides(k)
            boundaries[inside] = [fem.Contact(wall.layers[k].contact_conductance or 0, outside)]
        starts = tuple(0.0 if start is None else start - datum for start in wall.starts)
        capacities = (of_temperature(layer.specific_heat, layer.density or 0) for layer in wall.layers)
        sources = tuple(partial(source, layer.source) for layer in wall.layers)
        return fem.Conduction(
            conductivity=fem.ByRegion(tuple(of_temperature(layer.conductivity) for layer in wall.layers)),
            boundaries=boundaries,
            heat_capacity=None if self.steady_only else fem.ByRegion(tuple(capacities)),
            initial_temperature=fem.ByRegion(starts) if any(starts) else 0.0,
            source=fem.ByRegion(sources) if "source_history" in wall.loads else 0.0,
            source_history=_history(wall.source_history),
            weight=model.weight,
        )

    def _conditions(self, name: str, model: Model) -> Iterator[Condition]:
        face, datum = self.constants.faces[name], self.datum()
        if face.held_at is not None or face.film_coefficient:
            yield convection(face.film_coefficient or np.inf, 1.0, _history(face.ambient, datum))
        if "flux" in face.loads and face.flux != 0:
            yield fem.Flux(1.0, _history(face.flux))
        if face.harmonics:
            yield fem.Flux(harmonics.flux(face.harmonics, model), _history(face.flux_history))
        if face.radiates:
            yield fem.Radiation(face.radiation_coefficient or 0, (face.surroundings_temperature or 0) - datum, -datum)

    @property
    def _harmonics(self) -> harmonics.Harmonics:
        return [harmonic for face in self.constants.faces.values() for harmonic in face.harmonics]

    @property
    def waves(self) -> int:
        return max((n for n, _, _ in self._harmonics), default=0)

    def is_mirror(self, angle: float) -> bool:
        return harmonics.is_mirror(self._harmonics, angle)

    def sector(self) -> tuple[float, float] | None:
        return harmonics.sector(self._harmonics)

    def adjustable(self) -> dict[str, Any]:
        """The points themselves show where the faces are."""
        geometry: Any = {"shape": True, "inner_radius": True, "layers": {"__all__": {"thickness"}}}
        return self.constants.model_dump(exclude_none=True, exclude=geometry)

    def may_be_met_exactly(self, t: float) -> bool:
        """Galerkin's method is exact at the nodes of a slab, and a solid of one layer has a polynomial."""
        return math.isinf(t) and not self.waves and (not self.domain.is_round or self.domain.edges[:-1] == (0,))

    def _diffusivity(self, k: int) -> float:
        layer, datum = self.constants.layers[k], self.datum()
        return float(
            polyval(datum, layer.conductivity) / polyval(datum, layer.specific_heat or 1) / (layer.density or 1)
        )

    def _boundary_layers(self, t: float) -> dict[Side, float]:
        """The depth of each, from a face or from one side of an interface."""
        wall, domain = self.constants, self.domain
        ages = [t or math.inf, *(_age(load, t) for load in wall.loads.values())] if t < math.inf else [t]
        found = {}
        for k, layer in enumerate(wall.layers):
            depth = math.sqrt(self._diffusivity(k) * min(ages)) if min(ages) < math.inf else math.inf
            for place, inwards in ((domain.edges[k], 1), (domain.edges[k + 1], -1)):
                if (least := min(depth, place / self.waves if self.waves else depth)) < layer.thickness and (
                    place or not domain.is_solid
                ):
                    found[Side(domain.across, place, inwards), layer.thickness] = least
        if not found:
            return {}
        r = [
            side.place + side.inwards * np.minimum(np.array([1e-3, 1, 3]) * d, 0.9 * most)
            for (side, most), d in found.items()
        ]
        phi = np.linspace(0, 2 * np.pi, 4 * self.waves + 1)
        rises = wall.continued(np.array(r)[..., None], phi, t).value
        largest = max(np.abs(rises).max(), np.abs(wall.continued(domain.through(3), 0.0, t).value).max())
        strong = np.ptp(rises, axis=1).max(axis=1) > _FAINT * largest
        return {side: depth for ((side, _), depth), keep in zip(found.items(), strong, strict=True) if keep}

    def layers(self, t: float) -> dict[str, float]:
        found = self._boundary_layers(t)
        return {wall: found[side] for wall, side in self.domain.walls.items() if side in found}

    def length_scales(self, t: float) -> list[LengthScale]:
        domain, starts = self.domain, self.constants.starts
        inside = [
            LengthScale(
                f"the boundary layer at the interface {side.direction} = {side.place:g}",
                depth,
                side,
                is_boundary_layer=True,
            )
            for side, depth in self._boundary_layers(t).items()
            if side not in domain.walls.values()
        ]
        jumps = t == 0 and any(starts[k] != starts[k - 1] for k in {*range(1, len(starts))} - {*domain.contacts})
        return super().length_scales(t) + inside + [LengthScale("the jump in the initial temperature", 0.0)] * jumps

    def _grading(self, times: Sequence[float]) -> tuple[families.Size, float]:
        domain, found = self.domain, [layer for t in times for layer in self._boundary_layers(t).items()]
        thickness = np.diff(domain.edges)

        def size(r: Array) -> Array:
            layer = np.searchsorted(domain.interfaces, r)
            sizes = np.minimum(thickness[layer], np.maximum(thickness[layer] / 2, domain.thickness / 10))
            for side, depth in found:
                own = layer == np.searchsorted(domain.edges, side.place) - (side.inwards < 0)
                sizes = np.where(own, np.minimum(sizes, depth + 0.5 * np.abs(r - side.place)), sizes)
            return np.asarray(np.minimum(sizes, 0.4 * r) if domain.is_round else sizes)

        return size, min((depth for _, depth in found), default=math.inf)

    def mesh_plan(self, cell: CellType, times: Sequence[float], whole: bool) -> MeshPlan:
        if not self.domain.is_round:
            # A strip so narrow that no cell is much wider than it is deep.
            (size, thinnest), thickness = self._grading(times), self.domain.thickness
            return MeshPlan(size, length=float(np.clip(thinnest, 1e-3 * thickness, thickness / 4)))
        plan = super().mesh_plan(cell, times, whole)
        if whole or self.waves:
            return plan
        return replace(plan, around=_SECTOR, angles=(0, min(_SECTOR * np.ptp(plan.angles) / plan.around, np.pi / 2)))

    def groups(self) -> dict[str, float]:
        wall, domain = self.constants, self.domain
        found = {"radius_ratio": domain.outer / domain.inner} if domain.is_round and domain.inner else {}
        if wall.outer.film_coefficient is None or not isinstance(k := wall.layers[-1].conductivity, float):
            return found
        turns = list(LAYERED).index(wall.shape)
        volume = (domain.outer ** (turns + 1) - domain.inner ** (turns + 1)) / (turns + 1)
        lengths = {"Bi": domain.thickness, "Bi_lumped": volume / domain.outer**turns}
        return {name: wall.outer.film_coefficient * length / k for name, length in lengths.items()} | found

    def fourier(self, t: float) -> float | None:
        """Of the whole wall, whose layers add up as L/√κ."""
        if self.steady_only:
            return None
        return t / sum(x.thickness / math.sqrt(self._diffusivity(k)) for k, x in enumerate(self.constants.layers)) ** 2


def _history(load: Any, datum: float = 0.0) -> History:
    if hasattr(load, "period"):
        return fem.Sine(load.mean - datum, load.amplitude, load.period)
    return tuple((t, value - datum) for t, value in (load if isinstance(load, tuple) else [(0.0, load)]))


def _age(load: Any, t: float) -> float:
    """The time since its last corner; for a sine, that in which heat goes as deep as its waves do."""
    if isinstance(history := _history(load), fem.Sine):
        return history.period / math.pi
    return since_last_corner(history, t)
