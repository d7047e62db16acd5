"""The kinds of value that a physical constant may take."""

from typing import Annotated

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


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
Film = Annotated[Number, Field(ge=0)]
PositiveFilm = Annotated[Number, Field(gt=0)]
Poisson = Annotated[Finite, Field(gt=-1, lt=0.5)]
Count = Annotated[int, BeforeValidator(_number), Field(ge=1)]


def require_wall(inner_radius: float, outer_radius: float) -> None:
    if inner_radius >= outer_radius:
        raise ValueError(
            f"inner_radius ({inner_radius:g}) must be less than outer_radius ({outer_radius:g}); swap or correct them"
        )


class StrictModel(BaseModel):
    """Immutable, validated constants."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True, defer_build=True)
