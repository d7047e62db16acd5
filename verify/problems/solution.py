"""An exact solution as the studies use it: at points in the body's frame, and as a rise above a datum."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np

from analytic.body import Body, Estimate
from meshes.cells import Array, Indices
from verify.problems.domain import Domain, Triple
from verify.result import TEMPERATURE

K = TypeVar("K")
B = TypeVar("B", bound=Body)


@dataclass(frozen=True)
class Exact:
    """A field above the problem's datum, with its error and, for the temperature, its gradient [xyz, …]."""

    value: Array
    error: Array
    gradient: Array | None = None
    yardstick: Array | None = None  # what relative errors are relative to, if not the field itself


@dataclass(frozen=True, eq=False)
class ExactSolution(ABC, Generic[K]):
    """Studies work with the rise above the datum, so that kelvin and Celsius give the same errors."""

    body: K
    domain: Domain
    fields: tuple[str, ...] = (TEMPERATURE,)  # the fields that a run studies

    @abstractmethod
    def _rise(self, points: Array, t: float) -> Exact: ...

    @abstractmethod
    def _temperature(self, place: Triple, t: Array) -> Estimate: ...

    def datum(self, field: str = TEMPERATURE) -> float:
        body: Any = self.body
        return float(body.datum) if field == TEMPERATURE else 0.0

    def exact(self, field: str, points: Array, t: float) -> Exact:
        """The field at points of a mesh, which may lie a little beyond a curved wall."""
        self._require_temperature(field)
        return self._rise(points, t)

    def estimate(self, field: str, place: Triple, t: Array) -> Estimate:
        """The field as users read it, datum included, at points in the body that are given in its own coordinates."""
        self._require_temperature(field)
        return self._temperature(place, t)

    def exact_in_cells(self, field: str, points: Array, t: float, regions: Indices) -> Exact:
        """The points have a row for each cell, whose region is continued into any sliver that it cuts off the next."""
        if not self.domain.interfaces:
            return self.exact(field, points, t)
        within, beyond = self.domain.into_regions(points, regions[:, None])
        own = self.exact(field, within, t)
        slope = np.sum(np.asarray(own.gradient) * self.domain.outwards(points), axis=0)
        return replace(own, value=own.value + beyond * slope)

    def _require_temperature(self, field: str) -> None:
        if field != TEMPERATURE:
            raise ValueError(f"this problem has no field {field}")


class BodySolution(ExactSolution[B]):
    """The solution of an `analytic` body, which depends on the first coordinate and perhaps on the angle."""

    def _rise(self, points: Array, t: float) -> Exact:
        r, phi, _ = self.domain.coordinates(points)
        rise = self.body.continued(r, phi, t)
        outwards = self.domain.outwards(points)
        gradient = rise.radial * outwards + rise.tangential * np.array([-outwards[1], outwards[0], 0 * r])
        return Exact(rise.value, rise.error + np.finfo(float).eps * np.abs(r * rise.radial), gradient)

    def _temperature(self, place: Triple, t: Array) -> Estimate:
        r, phi, _ = place
        value, error = self.body.estimate(r, phi, t)
        # The coordinates were decimals or x and y before they became this r and φ.
        radial, tangential = self.body.gradient(r, phi, t)
        rounding = 2 * np.finfo(float).eps * np.abs(r) * (np.abs(radial) + np.abs(phi * tangential))
        return Estimate(value, error + rounding)
