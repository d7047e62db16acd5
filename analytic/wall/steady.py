"""The steady state of a wall with any k(T) and radiation.

The flow F = rᵐ dU/dr is its value at the inner face less the heat of the sources, so that one number sets the change
of Kirchhoff's U across every layer. It is the root at which the temperatures reached from the two faces agree.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytic.numerics import EPS, Array
from analytic.wall.kirchhoff import Conductivity, rising_root
from analytic.wall.stratum import Basis, Stratum

_ROUNDING = 8 * EPS
_CONTACT = Conductivity((1.0,))


class Exchange(NamedTuple):
    """What a face takes in. Temperatures are rises above the `datum`, which is absolute if it radiates."""

    held_at: float | None
    flux: float
    film: float
    fluid: float
    radiation: float
    surroundings: float
    datum: float

    @property
    def floats(self) -> bool:
        """Whether it says nothing of its temperature."""
        return self.held_at is None and not self.film and not self.radiation

    def _terms(self, rise: float) -> tuple[float, float, float]:
        own, far = self.datum + rise, self.datum + self.surroundings
        # Continued below absolute zero so that it keeps falling, which leaves one root.
        fourth = (self.surroundings - rise) * (own + far) * (own**2 + far**2) if own >= 0 else far**4 + own**4
        return self.flux, self.film * (self.fluid - rise), self.radiation * fourth

    def temperature(self, inflow: float) -> float:
        return rising_root(lambda rise: inflow - sum(self._terms(rise))) if self.held_at is None else self.held_at

    def sensitivity(self, rise: float) -> tuple[float, float]:
        """How far its temperature moves with the inflow, and with round-off."""
        if self.held_at is not None:
            return 0.0, EPS * abs(rise)
        gain = 1 / (self.film + 4 * self.radiation * abs(self.datum + rise) ** 3 or 1e-300)
        return gain, _ROUNDING * (gain * sum(map(abs, self._terms(rise))) + abs(rise) + abs(self.fluid))


class _Step(NamedTuple):
    """Across a contact or a layer, U changes by `resistance` times the flow at the inner face, plus `offset`."""

    conductivity: Conductivity
    resistance: float
    offset: float
    gross: float


class _Reached(NamedTuple):
    rise: float
    gain: float  # how far it moves with the flow
    error: float


@dataclass(frozen=True)
class Steady:
    """Its strata have a conductivity of 1, and so give the potential."""

    strata: tuple[Stratum, ...]
    conductivities: tuple[Conductivity, ...]
    faces: tuple[Exchange, Exchange]

    @cached_property
    def _bases(self) -> list[Basis]:
        return [Basis(stratum, 0, np.zeros((1, 1))) for stratum in self.strata]

    @cached_property
    def _gained(self) -> tuple[Array, Array]:
        """What the sources have added to the flow at each face of the layers, and its gross size."""
        changes = [((b.faces[1] - b.faces[0])[2, 1].real.item(), b.gross[1].item()) for b in self._bases]
        gained, gross = np.cumsum([(0.0, 0.0), *changes], axis=0).T
        return gained, gross

    def potential(self, index: int, flow: float, x: Array) -> Array:
        """The profile of U above its value at a layer's inner face."""
        basis, stratum, (gained, gross) = self._bases[index], self.strata[index], self._gained
        (value, flux), (at_face, entering) = basis.at(x[:, None])[2, ..., 0].real, basis.faces[0][2].real.ravel()
        carried, size = flow + gained[index] - entering, abs(flow) + gross[index] + abs(entering)
        resistance, area = stratum.resistance(x), stratum.area(x)
        error = size * resistance + basis.gross[0].item()
        slope_error = size / area + basis.gross[1].item() / stratum.area(stratum.thickness)
        rise = carried * resistance + value - at_face
        return np.array([rise, (carried + flux) / area, _ROUNDING * error, _ROUNDING * slope_error])

    @cached_property
    def _steps(self) -> list[_Step]:
        steps, (gained, gross) = [], self._gained
        for index, (stratum, conductivity) in enumerate(zip(self.strata, self.conductivities, strict=True)):
            contact = stratum.contact / float(stratum.area(0.0))
            offset, _, error, _ = self.potential(index, 0.0, np.array([stratum.thickness])).ravel().tolist()
            steps.append(_Step(_CONTACT, contact, float(contact * gained[index]), contact * gross[index]))
            steps.append(_Step(conductivity, float(stratum.resistance(stratum.thickness)), offset, error / _ROUNDING))
        return steps

    @cached_property
    def _areas(self) -> tuple[float, float]:
        return float(self.strata[0].area(0.0)), float(self.strata[-1].area(self.strata[-1].thickness))

    def _face(self, flow: float, outer: bool) -> float:
        inflow = (flow + float(self._gained[0][-1]) if outer else -flow) / self._areas[outer]
        return self.faces[outer].temperature(inflow)

    def _march(self, flow: float, outer: bool) -> Iterator[float]:
        """The temperatures between the steps, from one face to the other."""
        yield (rise := self._face(flow, outer))
        for step in self._steps[:: -1 if outer else 1]:
            change = (flow * step.resistance + step.offset) * (-1 if outer else 1)
            yield (rise := rise + step.conductivity.change(rise, change))

    def _reached(self, flow: float, outer: bool) -> list[_Reached]:
        """The same with their sensitivities, listed outwards."""
        rises = list(self._march(flow, outer))
        gain, error = self.faces[outer].sensitivity(rises[0])
        gain /= self._areas[outer]
        found = [_Reached(rises[0], gain, error + _ROUNDING * gain * (abs(flow) + outer * self._gained[1][-1]))]
        for step, rise in zip(self._steps[:: -1 if outer else 1], rises[1:], strict=True):
            last, k = found[-1], step.conductivity
            before, after = abs(k(last.rise)), abs(k(rise)) or 1e-300
            error = _ROUNDING * (abs(flow) * step.resistance + step.gross) + k.rounding(last.rise, rise - last.rise)
            gain, error = (before * last.gain + step.resistance) / after, (before * last.error + error) / after
            found.append(_Reached(rise, gain, error + EPS * abs(rise)))
        return found[:: -1 if outer else 1]

    @cached_property
    def solved(self) -> tuple[float, float, Sequence[_Reached]]:
        """The flow at the inner face, its error, and the state at the inner face of each layer."""
        (inner, outer), (gained, gross) = self.faces, self._gained
        if inner.floats or outer.floats:
            flow = -inner.flux * self._areas[0] if inner.floats else outer.flux * self._areas[1] - float(gained[-1])
            doubt, marches = _ROUNDING * (abs(flow) + outer.floats * gross[-1]), [self._reached(flow, inner.floats)]
        else:
            flow = rising_root(lambda flow: [*self._march(flow, False)][-1] - self._face(flow, True))
            marches = [self._reached(flow, side) for side in (False, True)]
            doubt = min((a.error + b.error) / (a.gain + b.gain) for a, b in zip(*marches, strict=True))
            doubt += _ROUNDING * abs(flow)
        # Beyond an open contact the flow's last digit is a large step in T, so each layer takes the surer way to it.
        states = [[one._replace(error=one.error + one.gain * doubt) for one in march[1::2]] for march in marches]
        return flow, doubt, [min(ways, key=lambda one: one.error) for ways in zip(*states, strict=True)]

    def extremes(self) -> Iterator[float]:
        """The least and the greatest rise in each layer. Raises ValueError where k is not positive between them."""
        flow, _, states = self.solved
        for index, (stratum, state) in enumerate(zip(self.strata, states, strict=True)):
            potential = self.potential(index, flow, np.linspace(0, stratum.thickness, 257)[1:])[0]
            yield from (state.rise + change for change in self.conductivities[index].span(state.rise, potential))

    def profile(self, index: int, x: Array) -> Array:
        (flow, doubt, states), stratum, conductivity = self.solved, self.strata[index], self.conductivities[index]
        potential, state = self.potential(index, flow, x), states[index]
        potential[2:] += doubt * np.array([stratum.resistance(x), 1 / stratum.area(x)])
        potential[2] += state.error * abs(conductivity(state.rise))
        return conductivity.profile(state.rise, potential)
