"""What a problem must tell the studies."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from analytic import Estimate
from analytic.constants import StrictModel
from fem import Conduction
from fem.cells import Cells
from meshes import CellType, Mesh
from meshes.cells import Array
from verify.problems.domain import Domain
from verify.problems.meshing import MeshPlan
from verify.problems.models import AXISYMMETRIC, DIRECTIONS, MODELS, PLANE, Model
from verify.text.keys import checked

K = TypeVar("K", bound=StrictModel)
TEMPERATURE = "temperature"


@dataclass(frozen=True)
class Exact:
    """A field above the problem's datum, with its error and, for the temperature, its gradient [xyz, …]."""

    value: Array
    error: Array
    gradient: Array | None = None
    yardstick: Array | None = None
    """What relative errors are relative to, if not the field itself."""


@dataclass(frozen=True)
class Scale:
    """A feature of the solution, which is about `length` deep at this radius, or everywhere if there is none."""

    feature: str
    radius: float | None
    length: float


@dataclass(frozen=True)
class DerivedField:
    """A field that the finite-element model computes from its temperature."""

    nodal: Array
    within: Callable[[Cells], Array]
    gain: float
    """Its size for a unit of temperature, by which it inherits round-off."""


class Problem(ABC, Generic[K]):
    """Studies work with the rise above `datum`, so that kelvin and Celsius give the same errors."""

    keys: ClassVar[type[StrictModel]]
    steady_only = False

    def __init__(self, constants: K) -> None:
        self.constants = constants

    @property
    def kind(self) -> str:
        return self.keys.__name__.lower()

    @property
    @abstractmethod
    def domain(self) -> Domain: ...

    @abstractmethod
    def datum(self, field: str = TEMPERATURE) -> float: ...

    @abstractmethod
    def exact(self, field: str, points: Array, t: float) -> Exact:
        """The field at points of a mesh, which may lie a little beyond a curved wall."""

    @abstractmethod
    def estimate(self, field: str, r: Array, phi: Array, z: Array, t: Array) -> Estimate:
        """The field as users read it, datum included, at points that must lie in the body."""

    @abstractmethod
    def conduction(self, model: Model) -> Conduction:
        """The finite-element problem for the rise, built from the constants alone."""

    @abstractmethod
    def mesh_plan(self, cell: CellType, times: Sequence[float], whole: bool) -> MeshPlan: ...

    def mesh(
        self, cell: CellType, times: Sequence[float], level: int, *, whole: bool = False, model: Model | None = None
    ) -> Mesh:
        """A member of the family that suits these times. Unless `whole`, it may be a sector of symmetry."""
        plan, one_layer = self.mesh_plan(cell, times, whole), whole and self.has_one_layer(cell)
        return plan.build(self.domain, model or self.usual_model, cell, level, one_layer=one_layer)

    def has_one_layer(self, cell: CellType) -> bool:
        """Whether the whole meshes do. They are for other solvers, and so finite-volume codes model a plane."""
        return cell.shape == "hexahedron" and "z" not in self.varies

    @property
    def varies(self) -> set[str]:
        """The directions in which the solution does."""
        return {"r", "phi"} if self.waves else {"r"}

    @property
    def usual_model(self) -> Model:
        return AXISYMMETRIC if self.domain.height else PLANE

    def require_model(self, model: Model) -> None:
        for direction in sorted(self.varies - {*model.directions}):
            fitting = " or ".join(name for name, other in MODELS.items() if self.varies <= {*other.directions})
            raise ValueError(
                f"the solution varies {DIRECTIONS[direction]}, so the model cannot be {model.name}; use {fitting}"
            )

    @property
    def fields(self) -> tuple[str, ...]:
        """The fields that a run studies."""
        return (TEMPERATURE,)

    @property
    def waves(self) -> int:
        """The highest angular wavenumber that matters."""
        return 0

    def is_mirror(self, angle: float) -> bool:
        """Whether the line through the centre at this angle is a line of symmetry."""
        return False

    def adjustable(self) -> dict[str, Any]:
        """The constants that the exact solution depends on, for diagnosis."""
        return {key: value for key, value in self.constants if value is not None and key != "target_temperature"}

    def changed(self, **constants: Any) -> Self:
        return type(self)(checked(type(self.constants), dict(self.constants) | constants))

    def layers(self, t: float) -> dict[str, float]:
        """The thickness of the boundary layer at each wall that has one."""
        return {}

    def length_scales(self, t: float) -> list[Scale]:
        """Every length that a mesh must resolve before it can show its order, but for the waves round the body."""
        radii, bore = self.domain.walls, self.domain.inner
        scales = [
            Scale(f"the boundary layer at the {wall} wall", radii[wall][1], depth)
            for wall, depth in self.layers(t).items()
        ]
        return scales + [Scale("the steep part of ln r at the bore", bore, 0.8 * bore)] * bool(bore)

    def check_times(self, times: Sequence[float]) -> None:
        """Raise ValueError for a time at which the problem has no solution."""
        if self.steady_only and not np.isinf(times).all():
            raise ValueError("times must be [inf] or absent, since this problem is steady")

    def groups(self) -> dict[str, float]:
        """Dimensionless groups, by name."""
        return {}

    def fourier(self, t: float) -> float | None:
        return None

    def derived(self, model: Model, mesh: Mesh, temperatures: list[Array]) -> dict[str, list[DerivedField]]:
        """The fields other than the temperature, for each computed temperature."""
        return {}

    def caveats(self, model: Model) -> list[str]:
        """What a solver in this model must do to be solving this problem."""
        return []

    def warnings(self) -> list[str]:
        return []

    def _require_temperature(self, field: str) -> None:
        if field != TEMPERATURE:
            raise ValueError(f"the problem {self.kind} has no field {field}")
