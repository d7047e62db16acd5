"""The three classes of wall that have an exact solution, each as a profile through one layer."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial

from analytic.constants import Load, Sine, levels
from analytic.numerics import EPS, Array
from analytic.numerics.history import STEP
from analytic.numerics.profile import ERROR, VALUE, pick, sample
from analytic.wall.keys import Face, Layer, coefficients
from analytic.wall.kirchhoff import Conductivity
from analytic.wall.ladder import Course, Ladder, LayerResponse, LoadSizes
from analytic.wall.steady import Exchange, Steady
from analytic.wall.stratum import Stratum

# A solid body is one with an insulated pinhole, whose effect has died away long before the nearest point evaluated.
_PINHOLE = 1e-40
NEAR_CENTRE = 1e-20
Wave = tuple[int, bool]  # the number n of a harmonic, and whether it is the sine
_EVEN = 0, False


@dataclass(frozen=True)
class WallConstants:
    """A wall's constants, with every default filled in."""

    m: int
    edges: tuple[float, ...]
    layers: tuple[Layer, ...]
    faces: tuple[Face, Face]
    starts: tuple[float, ...]
    source_history: Load
    datum: float
    absolute_zero: float

    @cached_property
    def is_linear(self) -> bool:
        constant = all(len(coefficients(layer.conductivity)) <= 1 for layer in self.layers)
        return constant and not any(face.radiates for face in self.faces)

    def conductivity(self, index: int) -> Conductivity:
        return Conductivity(coefficients(self.layers[index].conductivity), self.datum, f"layers[{index}].conductivity")

    def stratum(self, index: int) -> Stratum:
        """The layer with the properties that it has at the datum."""
        layer, inner = self.layers[index], self.edges[index]
        source = coefficients(layer.source)
        if source and self.m == 0:
            source = tuple(map(float, Polynomial(source)(Polynomial([inner, 1])).coef.real))
        capacity = (layer.density or 1) * Polynomial(coefficients(layer.specific_heat or 1))(self.datum)
        inner = (inner or _PINHOLE * layer.thickness) if self.m else 0.0
        properties = self.conductivity(index)(0.0), float(capacity)
        contact = 1 / (layer.contact_conductance or np.inf)
        return Stratum(self.m, inner, layer.thickness, *properties, source, self.starts[index] - self.datum, contact)

    @cached_property
    def ladders(self) -> dict[Wave, Ladder]:
        drives: dict[Wave, dict[Course, Array]] = defaultdict(lambda: defaultdict(lambda: np.zeros(4)))

        def add(kind: str, size: float, load: Load, datum: float = 0.0, harmonic: Wave = _EVEN) -> None:
            parts: list[tuple[Course, float]]
            if isinstance(load, Sine):
                parts = [(STEP, load.mean - datum), (load.period, load.amplitude)]
            elif isinstance(load, tuple):
                parts = [(tuple((t, value - datum) for t, value in load), 1.0)]
            else:
                parts = [(STEP, load - datum)]
            for course, factor in parts:
                if size and factor:
                    drives[harmonic][course][LoadSizes._fields.index(kind)] += size * factor

        strata = tuple(map(self.stratum, range(len(self.layers))))
        add("start", any(stratum.start for stratum in strata), 1.0)
        add("source", any(stratum.source for stratum in strata), self.source_history)
        for side, face in zip(("inner", "outer"), self.faces, strict=True):
            if face.held_at is not None:
                add(side, 1.0, face.held_at, self.datum)
                continue
            add(side, 1.0, face.flux or 0.0)
            add(side, face.film_coefficient or 0.0, face.fluid_temperature or 0.0, self.datum)
            for n, cos, sin in face.harmonics:
                add(side, cos, face.flux_history, harmonic=(n, False))
                add(side, sin, face.flux_history, harmonic=(n, True))
        inner, outer = ((f.film_coefficient or 0.0, 1.0) if f.held_at is None else (1.0, 0.0) for f in self.faces)
        loads = {key: tuple((c, LoadSizes(*x.tolist())) for c, x in found.items()) for key, found in drives.items()}
        return {(n, odd): Ladder(strata, (inner, outer), n, sizes) for (n, odd), sizes in loads.items()}

    @cached_property
    def steady(self) -> Steady:
        def exchange(face: Face) -> Exchange:
            loads = face.held_at, face.fluid_temperature
            held, fluid = (None if load is None else levels(load)[-1] - self.datum for load in loads)
            flux = levels(face.flux or 0.0)[-1] + sum(face.flux_cos[:1]) * levels(face.flux_history)[-1]
            radiation = face.radiation_coefficient or 0.0, (face.surroundings_temperature or 0.0) - self.datum
            return Exchange(
                held, flux, face.film_coefficient or 0.0, fluid or 0.0, *radiation, self.datum - self.absolute_zero
            )

        factor, indices = levels(self.source_history)[-1], range(len(self.layers))
        strata = (
            replace(one, conductivity=1.0, capacity=1.0, source=tuple(factor * q for q in one.source))
            for one in map(self.stratum, indices)
        )
        inner, outer = map(exchange, self.faces)
        return Steady(tuple(strata), tuple(map(self.conductivity, indices)), (inner, outer))

    @cached_property
    def potential(self) -> "WallConstants":
        """The linear problem of Kirchhoff's U, for one layer with ρc ∝ k that starts at the datum."""
        stratum, conductivity = self.stratum(0), self.conductivity(0)
        conductivity.require_positive(0.0)

        def held(face: Face) -> Face:
            if face.held_at is None:
                return face
            rise = levels(face.held_at)[0] - self.datum
            conductivity.require_positive(0.0, rise)
            return Face(temperature=conductivity.potential(0.0, rise))

        density = stratum.capacity / stratum.conductivity
        layer = self.layers[0].model_copy(update={"conductivity": 1.0, "density": density, "specific_heat": 1.0})
        faces = held(self.faces[0]), held(self.faces[1])
        return replace(self, layers=(layer,), faces=faces, starts=(0.0,), datum=0.0)

    def linear_profile(self, index: int, x: Array, t: Array, harmonic: Wave = _EVEN, value_only: bool = False) -> Array:
        if harmonic not in self.ladders:
            return np.zeros((4, x.size))
        return sample(LayerResponse(self.ladders[harmonic], index), x, t, value_only=value_only)

    def nonlinear_profile(self, index: int, x: Array, t: Array) -> Array:
        out, settled = np.empty((4, x.size)), np.broadcast_to(np.isinf(t), x.shape)
        if settled.any():
            out[:, settled] = sample(_Settled(self.steady, index), x[settled], np.array([np.inf]))
        if not settled.all():
            potential = self.potential.linear_profile(0, x[~settled], pick(t, ~settled))
            potential[ERROR] += 4 * EPS * np.abs(potential[VALUE])
            out[:, ~settled] = self.conductivity(0).profile(0.0, potential)
        return out

    def require_positive_until(self, t: float) -> None:
        """Raise ValueError if k fails on the way there: at the loads' corners and crests, or at some times between."""
        loads = [self.source_history, *(load for face in self.faces for load in face.loads.values())]
        corners = [at for load in loads if isinstance(load, tuple) for at, _ in load[:: -(-len(load) // 40)]]
        crests = [load.period * k / 8 for load in loads if isinstance(load, Sine) for k in range(1, 9)]
        so_far = [at for at in (*corners, *crests, *(t / 4.0 ** np.arange(4))) if at <= t]
        x, times = np.meshgrid(self.layers[0].thickness * np.linspace(NEAR_CENTRE, 1, 9), so_far)
        self.conductivity(0).span(0.0, self.potential.linear_profile(0, x.ravel(), times.ravel())[VALUE])


@dataclass(frozen=True)
class _Settled:
    steady: Steady
    index: int

    def breaks(self, t: float) -> Array:
        return np.array([0, self.steady.strata[self.index].thickness])

    def profile(self, x: Array, t: Array) -> Array:
        return self.steady.profile(self.index, x)
