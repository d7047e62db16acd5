"""The four ways in which a solver may model a body.

Points are arrays [xyz, …] in the body's own frame: its axis is z, and the angle starts at x.
"""

from dataclasses import dataclass

import numpy as np

from meshes.cells import Array
from verify.errors import InputError, suggestion
from verify.result import ModelName

DIRECTIONS = {"r": "along the radius", "phi": "with the angle", "z": "along the axis"}


@dataclass(frozen=True)
class Model:
    name: ModelName
    directions: tuple[str, ...]
    """Those of r, phi and z in which it extends."""
    axes: tuple[int, ...]
    """The body's axes along which the coordinates of its meshes run."""

    @property
    def dimension(self) -> int:
        return len(self.axes)

    @property
    def revolved(self) -> bool:
        return "phi" not in self.directions

    def in_body(self, points: Array) -> Array:
        """From the coordinates [direction, …] of a mesh."""
        out = np.zeros((3, *points.shape[1:]))
        out[list(self.axes)] = points
        return out

    def cylindrical(self, points: Array) -> tuple[Array, Array, Array]:
        return cylindrical(self.in_body(points))

    def weight(self, points: Array) -> Array:
        """How much of the body a point of the mesh stands for."""
        return np.asarray(points[0] if self.revolved else np.ones_like(points[0]))


LINE = Model("line", ("r",), (0,))
PLANE = Model("plane", ("r", "phi"), (0, 1))
AXISYMMETRIC = Model("axisymmetric", ("r", "z"), (0, 2))
SOLID = Model("solid", ("r", "phi", "z"), (0, 1, 2))
MODELS: dict[str, Model] = {model.name: model for model in (LINE, PLANE, AXISYMMETRIC, SOLID)}


def model_named(name: str) -> Model:
    if name.lower() not in MODELS:
        raise InputError(f"--model {name}: there is no such model; {suggestion(name, MODELS)}")
    return MODELS[name.lower()]


def cylindrical(points: Array) -> tuple[Array, Array, Array]:
    x, y, z = points
    return np.hypot(x, y), np.arctan2(y, x), z


def cartesian(r: Array | float, phi: Array | float = 0.0, z: Array | float = 0.0) -> Array:
    return np.array(np.broadcast_arrays(r * np.cos(phi), r * np.sin(phi), z), float)
