"""The four ways in which a solver may model a body.

Points are arrays [xyz, …] in the body's own frame: a cylinder's axis is z, and the angle starts at x.
"""

from dataclasses import dataclass

import numpy as np

from meshes.cells import Array
from verify.errors import InputError, suggestion
from verify.result import ModelName

DIRECTIONS = {"r": "along the radius", "phi": "with the angle", "x": "along x", "y": "along y", "z": "along the axis"}


@dataclass(frozen=True)
class Model:
    name: ModelName
    directions: tuple[str, ...]  # the body's own directions in which it extends
    axes: tuple[int, ...]  # the body's axes along which the coordinates of its meshes run
    turns: int = 0  # how many angles its meshes leave out; their first coordinate is then a radius

    @property
    def dimension(self) -> int:
        return len(self.axes)

    @property
    def revolved(self) -> bool:
        return self.turns > 0

    def holds(self, other: "Model") -> bool:
        return {*other.directions} <= {*self.directions}

    def in_body(self, points: Array) -> Array:
        """The points in the body's frame, from their coordinates [direction, …] in a mesh."""
        out = np.zeros((3, *points.shape[1:]))
        out[list(self.axes)] = points
        return out

    def weight(self, points: Array) -> Array:
        """How much of the body a point of the mesh stands for."""
        return np.asarray(points[0] ** self.turns)


LINE = Model("line", ("r",), (0,), 1)
PLANE = Model("plane", ("r", "phi"), (0, 1))
AXISYMMETRIC = Model("axisymmetric", ("r", "z"), (0, 2), 1)
SOLID = Model("solid", ("r", "phi", "z"), (0, 1, 2))
OF_CYLINDER = (LINE, PLANE, AXISYMMETRIC, SOLID)
OF_SPHERE = (
    Model("line", ("r",), (0,), 2),
    Model("axisymmetric", ("r", "theta"), (0, 2), 1),
    Model("solid", ("r", "theta", "phi"), (0, 1, 2)),
)
OF_BOX = (Model("line", ("x",), (0,)), Model("plane", ("x", "y"), (0, 1)), Model("solid", ("x", "y", "z"), (0, 1, 2)))
OF_SLAB = (*OF_BOX[:2], Model("axisymmetric", ("x", "y"), (1, 0), 1), OF_BOX[2])
MODELS: dict[str, Model] = {model.name: model for model in OF_CYLINDER}


def model_name(given: str) -> ModelName:
    if given.lower() not in MODELS:
        raise InputError(f"--model {given}: there is no such model; {suggestion(given, MODELS)}")
    return MODELS[given.lower()].name


def cylindrical(points: Array) -> tuple[Array, Array, Array]:
    x, y, z = points
    return np.hypot(x, y), np.arctan2(y, x), z


def cartesian(r: Array | float, phi: Array | float = 0.0, z: Array | float = 0.0) -> Array:
    return np.array(np.broadcast_arrays(r * np.cos(phi), r * np.sin(phi), z), float)
