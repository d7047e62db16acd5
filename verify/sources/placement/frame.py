"""From a file's coordinates to the body's own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from meshes.cells import Array
from verify.errors import InputError
from verify.problems.domain import Domain
from verify.problems.models import model_name
from verify.result import AxisName, ModelName
from verify.text.keys import positive

AXES: tuple[AxisName, ...] = ("z", "y", "x")  # the likeliest first

Origin = tuple[float, float, float]
ZERO: Origin = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Frame:
    """The `origin` is in the file's unit of length, which `scale` turns into the case's."""

    axis: AxisName = "z"
    origin: Origin = ZERO
    scale: float = 1.0
    across: bool = False  # whether the axis is the body's x, as a slab's is, and not its z

    def __str__(self) -> str:
        return f"the axis {self.axis} through ({', '.join(f'{x:.10g}' for x in self.origin)})"

    @property
    def order(self) -> list[int]:
        """The file's axes that are the body's x, y and z. The angle starts at the next axis in cyclic order."""
        return [("xyz".index(self.axis) + k - self.across) % 3 for k in (1, 2, 3)]

    def in_body(self, points: Array) -> Array:
        return np.asarray(self.scale * (points - np.reshape(self.origin, (3, 1)))[self.order])

    def tensor_in_body(self, components: Array) -> Array:
        """[xyz, xyz, point], from rows of nine components or of xx, yy, zz, xy, yz and zx."""
        places = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]]) if components.shape[1] == 6 else np.arange(9).reshape(3, 3)
        return np.asarray(components.T[places[np.ix_(self.order, self.order)]])


@dataclass(frozen=True)
class PlacementOptions:
    """What the user has said of the placement. The rest is inferred."""

    model: ModelName | None = None
    axis: AxisName | None = None
    origin: Origin | None = None
    length_scale: float = 1.0
    value_scale: float = 1.0

    @classmethod
    def parse(
        cls,
        model: str | None = None,
        axis: str | None = None,
        origin: Sequence[float] | str | None = None,
        length_scale: float = 1.0,
        value_scale: float = 1.0,
    ) -> "PlacementOptions":
        positive(length_scale=length_scale)
        if not 0 < abs(value_scale) < math.inf:
            raise InputError(f"--value-scale must be a finite number other than zero, not {value_scale}")
        known = next((name for name in AXES if name == str(axis).lower()), None)
        if axis is not None and known is None:
            raise InputError(f"--axis must be x, y or z, not {axis}")
        return cls(model_name(model) if model else None, known, _origin(origin), length_scale, value_scale)

    @property
    def inferred(self) -> tuple[str, ...]:
        return tuple(name for name in ("model", "axis", "origin") if getattr(self, name) is None)


def frames(domain: Domain, given: PlacementOptions) -> list[Frame]:
    """One for each axis that may be meant, beginning with the case's own."""
    across = domain.shape == "slab"
    axes = [given.axis] if given.axis else AXES[:: -1 if across else 1]
    return [Frame(axis, given.origin or ZERO, given.length_scale, across) for axis in axes]


def _origin(given: Sequence[float] | str | None) -> Origin | None:
    if given is None:
        return None
    try:
        parts = given.strip("() ").replace(",", " ").split() if isinstance(given, str) else given
        numbers = [float(part) for part in parts]
    except (TypeError, ValueError):
        numbers = []
    if len(numbers) not in (2, 3) or not all(map(math.isfinite, numbers)):
        raise InputError(f"--origin must be X,Y,Z in the unit of the files, as in 0.05,0.02,0; not {given}")
    return numbers[0], numbers[1], [*numbers, 0.0][2]
