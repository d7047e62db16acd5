"""A tube's stresses under other end conditions than its case states."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from analytic import StressTensor, Tube
from meshes.cells import Array
from verify.diagnose.knobs import Knob, Where
from verify.problems.base import Problem
from verify.problems.models import cylindrical
from verify.problems.stress import STRESSES

_WORDS = {
    "free": "ends that are free to bow",
    "straight": "a tube that is held straight",
    "fixed": "fixed ends (plane strain)",
}


def other_ends(problem: Problem[Any], field: str, size: float) -> Iterator[Knob]:
    if not isinstance(tube := problem.constants, Tube) or field not in STRESSES:
        return
    for ends in (ends for ends in ("free", "straight") if ends != tube.ends):
        yield Knob("ends", partial(_stress, tube.model_copy(update={"ends": ends}), 1.0, 0.0), switch=_WORDS[ends])
    if tube.ends != "fixed":
        yield Knob(
            "ends",
            partial(_fixed, tube),
            unit=size / abs(tube.thermal_modulus or 1),
            switch=_WORDS["fixed"],
            given=tube.datum,
        )
    flat = tube.model_copy(update={"poisson_ratio": 0.0})
    yield Knob("ends", partial(_stress, flat, 0.0, 0.0), switch="plane stress, with no axial stress at all")
    if tube.inner_pressure and tube.ends != "fixed":
        pull = tube.inner_pressure / ((tube.outer_radius / tube.inner_radius) ** 2 - 1)
        yield Knob("ends", partial(_stress, tube, 1.0, pull), switch="open ends, on which the pressure does not pull")


def _fixed(tube: Tube, warmer: float, where: Where) -> Array:
    """The setting is how far above the fluid's temperature the ends were fixed."""
    fixed = tube.model_copy(update={"ends": "fixed", "stress_free_temperature": tube.datum + warmer})
    return _stress(fixed, 1.0, 0.0, 0.0, where)


def _stress(tube: Tube, share: float, less: float, by: float, where: Where) -> Array:
    """With the axial stress times a `share` and `less` a constant. The setting scales all, and must stay near zero."""
    radial, hoop, axial, shear, _ = (
        part.value for part in tube.continued_tensor(*cylindrical(where.points)[:2], where.t)
    )
    components = (1 + by) * np.array([radial, hoop, share * axial - less, shear])
    return StressTensor.of(components, 0 * components)[STRESSES.index(where.field)].value
