"""What a problem must tell the studies."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from analytic import Estimate
from analytic.constants import StrictModel
from fem import Conduction
from fem.cells import Cells
from meshes import CellType, Mesh
from meshes.cells import Array, Indices
from verify.problems.domain import Domain, Side, Triple
from verify.problems.meshing import MeshPlan
from verify.problems.models import DIRECTIONS, Model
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
class LengthScale:
    """A feature of the solution, which is about `length` deep: from a `side`, across the body, or else `everywhere`."""

    feature: str
    length: float
    side: Side | None = None
    everywhere: bool = False
    is_boundary_layer: bool = False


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

    def __init__(self, constants: K) -> None:
        self.constants = constants

    @property
    def solution(self) -> Self:
        return self

    @property
    def symmetry(self) -> Self:
        return self

    @property
    def resolution(self) -> Self:
        return self

    @property
    def steady_only(self) -> bool:
        return False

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
    def estimate(self, field: str, place: Triple, t: Array) -> Estimate:
        """The field as users read it, datum included, at points in the body that are given in its own coordinates."""

    def exact_in_cells(self, field: str, points: Array, t: float, regions: Indices) -> Exact:
        """A row for each cell, whose region is continued into the sliver that a straight side cuts off the next."""
        if not self.domain.interfaces:
            return self.exact(field, points, t)
        within, beyond = self.domain.into_regions(points, regions[:, None])
        own = self.exact(field, within, t)
        return replace(
            own, value=own.value + beyond * np.sum(np.asarray(own.gradient) * self.domain.outwards(points), axis=0)
        )

    @abstractmethod
    def conduction(self, model: Model) -> Conduction:
        """The finite-element problem for the rise, built from the constants alone."""

    @abstractmethod
    def mesh_plan(self, cell: CellType, times: Sequence[float], whole: bool) -> MeshPlan: ...

    def mesh(
        self,
        cell: CellType,
        times: Sequence[float],
        level: int,
        *,
        whole: bool = False,
        model: Model | None = None,
        exported: bool = False,
    ) -> Mesh:
        """A member of the family that suits these times. Unless `whole`, it may be a sector of symmetry."""
        plan, one_layer = self.mesh_plan(cell, times, whole), (whole or exported) and self.has_one_layer(cell)
        return plan.build(self.domain, model or self.usual_model, cell, level, one_layer=one_layer)

    def has_one_layer(self, cell: CellType) -> bool:
        """Whether the meshes for other solvers do, since that is how finite-volume codes model a plane."""
        return cell.shape == "hexahedron" and "z" in {*self.domain.directions} - self.varies

    @property
    def varies(self) -> set[str]:
        """The directions in which the solution does."""
        return {*self.domain.bounds, *["phi"] * bool(self.waves)}

    @property
    def models(self) -> dict[str, Model]:
        """Those that fit it."""
        return {model.name: model for model in self.domain.models if self.varies <= {*model.directions}}

    @property
    def usual_model(self) -> Model:
        return next(model for model in self.models.values() if model.dimension > 1)

    def model(self, name: str) -> Model:
        if name in self.models:
            return self.models[name]
        lacking = [min(self.varies - {*model.directions}) for model in self.domain.models if model.name == name]
        reason = f"the solution varies {DIRECTIONS[lacking[0]]}" if lacking else f"the body is a {self.domain.shape}"
        raise ValueError(f"{reason}, so the model cannot be {name}; use {' or '.join(self.models)}")

    @property
    def fields(self) -> tuple[str, ...]:
        """The fields that a run studies."""
        return (TEMPERATURE,)

    @property
    def waves(self) -> int:
        """The highest angular wavenumber that matters."""
        return 0

    @property
    def is_graded(self) -> bool:
        """Whether its coefficients vary from place to place within a region."""
        return False

    @property
    def corners(self) -> tuple[float, ...]:
        """The angles at which the load on the outer wall is not smooth."""
        return ()

    @property
    def highest_order(self) -> float:
        """That which those corners leave to any element, in L2."""
        return np.inf

    def is_mirror(self, angle: float) -> bool:
        """Whether the line through the centre at this angle is a line of symmetry."""
        return False

    def adjustable(self) -> dict[str, Any]:
        """The constants that the exact solution depends on, for diagnosis."""
        return self.constants.model_dump(exclude_none=True, exclude={"target_temperature"})

    def changed(self, **constants: Any) -> Self:
        return type(self)(checked(type(self.constants), self.constants.model_dump() | constants))

    def layers(self, t: float) -> dict[str, float]:
        """The thickness of the boundary layer at each wall that has one."""
        return {}

    def length_scales(self, t: float) -> list[LengthScale]:
        """Every length that a mesh must resolve before it can show its order, but for the waves round the body."""
        walls, bore = self.domain.walls, self.domain.inner * self.domain.is_round
        scales = [
            LengthScale(f"the boundary layer at the {wall} wall", depth, walls[wall], is_boundary_layer=True)
            for wall, depth in self.layers(t).items()
        ]
        steep = "1/r" if self.domain.shape == "sphere" else "ln r"
        return scales + (
            [LengthScale(f"the steep part of {steep} at the bore", 0.8 * bore, walls["inner"])] if bore else []
        )

    def may_be_met_exactly(self, t: float) -> bool:
        """Whether a correct solver can have the exact values at its points, on any mesh."""
        return False

    def check_times(self, times: Sequence[float]) -> None:
        """Raise ValueError for a time at which the problem has no solution."""
        if self.steady_only and not np.isinf(times).all():
            raise ValueError("times must be [inf] or absent, since this problem is steady")

    def groups(self) -> dict[str, float]:
        """Dimensionless groups, by name."""
        return {}

    def fourier(self, t: float) -> float | None:
        return None

    def derived(
        self, model: Model, mesh: Mesh, temperatures: list[Array], names: tuple[str, ...]
    ) -> dict[str, list[DerivedField]]:
        """Fields other than the temperature, for each computed temperature."""
        return {}

    def caveats(self, model: Model) -> list[str]:
        """What a solver in this model must do to be solving this problem."""
        return []

    def warnings(self) -> list[str]:
        return []

    def _require_temperature(self, field: str) -> None:
        if field != TEMPERATURE:
            raise ValueError(f"the problem {self.kind} has no field {field}")
