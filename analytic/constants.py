"""The kinds of value that a physical constant may take."""

from collections.abc import Sequence, Sized
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag


def _number(value: object) -> object:
    # Left alone, pydantic would read "40" and true as numbers.
    if isinstance(value, str | bytes | bool | np.bool_):
        raise ValueError(f"must be a number, not {value!r}; write it without quotes or units")
    if isinstance(value, float) and np.isnan(value):
        raise ValueError("must be a number, not NaN")
    return value


Number = Annotated[float, BeforeValidator(_number)]
Finite = Annotated[Number, Field(allow_inf_nan=False)]
Positive = Annotated[Finite, Field(gt=0)]
NonNegative = Annotated[Finite, Field(ge=0)]
Film = Annotated[Number, Field(ge=0)]
PositiveFilm = Annotated[Number, Field(gt=0)]
Poisson = Annotated[Finite, Field(gt=-1, lt=0.5)]
Count = Annotated[int, BeforeValidator(_number), Field(ge=1)]


def _from_zero(table: Sequence[tuple[float, float]]) -> Sequence[tuple[float, float]]:
    if not table or table[0][0] != 0 or any(later[0] <= earlier[0] for earlier, later in pairwise(table)):
        raise ValueError("must start at t = 0, and its times must increase")
    return table


def at_most(limit: int, what: str) -> BeforeValidator:
    """Refuses a list that is too long before any of it is read."""

    def check(value: object) -> object:
        if isinstance(value, Sized) and not isinstance(value, str) and len(value) > limit:
            raise ValueError(f"has {len(value):,} {what}, and the limit is {limit:,}; thin it out")
        return value

    return BeforeValidator(check)


History = Annotated[tuple[tuple[Finite, Finite], ...], at_most(200_000, "points"), AfterValidator(_from_zero)]
Harmonics = Annotated[tuple[Finite, ...], at_most(5000, "harmonics")]


def form(value: object) -> str:
    """Which of a number and a list a value is meant as, so that a fault is told for that form alone."""
    return "<list>" if isinstance(value, list | tuple) or np.ndim(value) else "<number>"  # type: ignore[arg-type]


def require_capacity(density: object, specific_heat: object, prefix: str = "") -> None:
    for key, value in (("density", density), ("specific_heat", specific_heat)):
        if value is None:
            raise ValueError(f"{prefix}{key} is missing; add it, since only the steady state can do without")


def require_wall(inner_radius: float, outer_radius: float) -> None:
    if inner_radius >= outer_radius:
        fault = f"inner_radius ({inner_radius:g}) must be less than outer_radius ({outer_radius:g})"
        raise ValueError(f"{fault}; swap or correct them")


class StrictModel(BaseModel):
    """Immutable, validated constants."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True, defer_build=True)


class Sine(StrictModel):
    """mean + amplitude · sin(2πt/period)."""

    mean: Finite
    """the value about which it swings"""
    amplitude: Finite
    """of the swing"""
    period: Positive
    """the time of one swing"""


Load = Annotated[
    Annotated[Finite, Tag("<number>")] | Annotated[History, Tag("<list>")] | Annotated[Sine, Tag("<table>")],
    Discriminator(lambda value: "<table>" if isinstance(value, dict | Sine) else form(value)),
]


def levels(load: Load | None) -> list[float]:
    """The values between which a load moves. Unless it is a sine, the last is where it stays."""
    if isinstance(load, Sine):
        return [load.mean - load.amplitude, load.mean + load.amplitude]
    return [value for _, value in load] if isinstance(load, tuple) else [] if load is None else [load]
