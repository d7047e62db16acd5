"""The keys of a manufactured case."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from analytic.constants import Finite, Positive, StrictModel, form, require_wall

_Conductivity = Annotated[
    Annotated[str | Positive, Tag("<number>")] | Annotated[tuple[str | Positive, ...], Tag("<list>")],
    Discriminator(form),
]

# The coordinates of each geometry, and the keys that give its size.
_RADII = ("inner_radius", "outer_radius")
_GEOMETRIES = {
    "slab": ("x", _RADII),
    "cylinder": ("r", _RADII),
    "sphere": ("r", _RADII),
    "plane": ("xy", _RADII),
    "axisymmetric": ("rz", (*_RADII, "height")),
    "solid": ("xyz", (*_RADII, "height")),
    "box": ("xyz", ("lengths",)),
}


class Manufactured(StrictModel):
    geometry: Literal["slab", "cylinder", "sphere", "plane", "axisymmetric", "solid", "box"]
    """slab, cylinder or sphere for a line; plane for a ring; axisymmetric or solid for a short cylinder; or box"""
    inner_radius: Annotated[Finite, Field(ge=0)] | None = None
    """0 for a solid body"""
    outer_radius: Positive | None = None
    """b"""
    height: Positive | None = None
    """of the cylinder, from z = 0"""
    lengths: Annotated[tuple[Positive, ...], Field(min_length=2, max_length=3)] | None = None
    """the sides of the box, from the origin"""
    temperature: str
    """T, as an expression"""
    conductivity: _Conductivity
    """k, a number or an expression in the coordinates and T; or one for each coordinate"""
    density: Positive | None = None
    """mass per volume"""
    specific_heat: str | Positive | None = None
    """heat capacity per mass, a number or an expression in the coordinates and T"""
    film_coefficient: Positive | None = None
    """h on each wall with a film"""
    radiation_coefficient: Positive | None = None
    """εσ on each wall that radiates"""
    absolute_zero: Annotated[Finite, Field(le=0)] = 0.0
    """from which the fourth powers of radiation count: −273.15 for °C"""
    walls: dict[str, Literal["fixed", "flux", "film", "radiation"]] = Field(default_factory=dict)
    """the kind of condition on each wall; fixed where none is named"""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in (*_RADII, "height", "lengths"):
            needed = key in _GEOMETRIES[self.geometry][1] and (key, self.geometry) != ("inner_radius", "slab")
            if needed and getattr(self, key) is None:
                raise ValueError(f"{key} is missing; the geometry {self.geometry} needs it")
            if key not in _GEOMETRIES[self.geometry][1] and getattr(self, key) is not None:
                raise ValueError(f"{key} has no meaning for the geometry {self.geometry}; remove it")
        require_wall(self.inner_radius or 0, self.outer_radius or np.inf)
        if isinstance(self.conductivity, tuple) and len(self.conductivity) != len(self.axes):
            raise ValueError(f"conductivity needs one entry for each of {', '.join(self.axes)}")
        for kind in ("film", "radiation"):
            if kind in self.walls.values() and getattr(self, f"{kind}_coefficient") is None:
                wall = "a wall with a film" if kind == "film" else "a wall with radiation"
                raise ValueError(f"{kind}_coefficient is missing; {wall} needs it")
        return self

    @property
    def axes(self) -> str:
        return _GEOMETRIES[self.geometry][0][: len(self.lengths or "xyz")]

    @property
    def properties(self) -> dict[str, str | float]:
        """The conductivity, or that along each axis, and the specific heat if there is one."""
        found: dict[str, str | float] = {}
        if isinstance(self.conductivity, tuple):
            found |= {f"conductivity_{axis}": k for axis, k in zip(self.axes, self.conductivity, strict=True)}
        else:
            found["conductivity"] = self.conductivity
        return found | ({"specific_heat": self.specific_heat} if self.specific_heat else {})
