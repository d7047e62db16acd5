"""A body's family of meshes, in any model."""

from dataclasses import dataclass

import numpy as np

from meshes import CellType, Mesh, families
from meshes.cells import ELEMENTS
from meshes.extrusion import extruded
from verify.problems.domain import Domain
from verify.problems.models import Model


@dataclass(frozen=True)
class MeshPlan:
    """Level 0 has cells about `size(r)` deep, `around` of them between the `angles`, and `layers` along the axis."""

    size: families.Size
    around: int
    angles: tuple[float, float] = families.FULL_TURN
    layers: int = 1
    centre_grading: float = 1.0

    def build(self, domain: Domain, model: Model, cell: CellType, level: int, *, one_layer: bool = False) -> Mesh:
        radii = (domain.inner, *domain.interfaces, domain.outer)
        # An endless body gets a short piece, whose (r, z) section cannot be mistaken for its own transpose.
        heights = np.linspace(0, domain.height or domain.thickness / 2, (1 if one_layer else self.layers << level) + 1)
        if model.revolved:
            # Nothing has to shrink towards the axis here.
            def size(r: np.ndarray) -> np.ndarray:
                return self.size(r if domain.inner else np.maximum(r, radii[1] / 2))

            if model.dimension == 1:
                return families.radial_line(cell, radii, size, level)
            return families.rectangle(cell, radii, size, heights, level)
        flat = ELEMENTS[cell.element]
        if domain.inner:
            section = families.annulus(flat, (domain.inner, domain.outer), self.size, self.around, level, self.angles)
        else:
            section = families.disc(flat, radii[1:], self.size, self.around, level, self.angles, self.centre_grading)
        return section if model.dimension == 2 else extruded(section, heights)
