"""What a kind of problem is made of."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar, Generic, Self

import numpy as np
from typing_extensions import TypeVar

from analytic.constants import StrictModel
from verify.problems.domain import Domain
from verify.problems.models import Model
from verify.problems.resolution import Resolution
from verify.problems.solution import ExactSolution
from verify.problems.statement import Statement
from verify.problems.symmetry import Symmetry
from verify.text.keys import checked

K = TypeVar("K", bound=StrictModel, default=Any)


class Problem(ABC, Generic[K]):
    """The constants of a case, and what follows from them. The statement and the exact solution share nothing else."""

    keys: ClassVar[type[StrictModel]]
    description: ClassVar[str]  # what the report says of the problem, and of where its exact solution comes from
    resolution_type: ClassVar[type[Resolution[Any]]] = Resolution
    evident_keys: ClassVar[Any] = None
    """The keys that no diagnosis suspects, since the points of a result show them, as pydantic's `exclude`."""

    def __init__(self, constants: K) -> None:
        self.constants = constants

    @property
    def kind(self) -> str:
        return self.keys.__name__.lower()

    @property
    @abstractmethod
    def domain(self) -> Domain: ...

    @cached_property
    @abstractmethod
    def statement(self) -> Statement: ...

    @cached_property
    @abstractmethod
    def solution(self) -> ExactSolution[Any]: ...

    @cached_property
    def symmetry(self) -> Symmetry:
        return Symmetry(self.domain)

    @cached_property
    def resolution(self) -> Resolution[Any]:
        return self.resolution_type(self.statement, self.symmetry, self.constants)

    @property
    def steady_only(self) -> bool:
        return any(region.heat_capacity == 0 for region in self.statement.regions)

    def check_times(self, times: Sequence[float]) -> None:
        """Raise ValueError for a time at which the problem has no solution."""
        if self.steady_only and not np.isinf(times).all():
            raise ValueError("times must be [inf] or absent, since this problem is steady")

    def groups(self) -> dict[str, float]:
        """The dimensionless groups, by name."""
        return {}

    def fourier(self, t: float) -> float | None:
        """The Fourier number across the body, whose layers add up as L/√κ."""
        if self.steady_only:
            return None
        widths = enumerate(np.diff(self.domain.edges).tolist())
        return t / math.fsum(width / math.sqrt(self.statement.diffusivity(k)) for k, width in widths) ** 2

    def caveats(self, model: Model) -> list[str]:
        """What a solver in this model must do to be solving this problem."""
        return []

    def warnings(self) -> list[str]:
        return []

    def adjustable(self) -> dict[str, Any]:
        """The constants that a diagnosis may suspect."""
        return self.constants.model_dump(exclude_none=True, exclude=self.evident_keys)

    def changed(self, **constants: Any) -> Self:
        return type(self)(checked(type(self.constants), self.constants.model_dump() | constants))
