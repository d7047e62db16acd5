"""A tube's stresses under other end conditions than its case states."""

from functools import partial

import numpy as np

from analytic import StressTensor, Tube
from meshes.cells import Array
from verify.diagnose.knobs import Knob, Where
from verify.problems.base import Problem
from verify.problems.models import cylindrical
from verify.problems.stress import STRESSES

_LOOSE_ENDS = {"free": "ends that are free to bow", "straight": "a tube that is held straight"}


def other_ends(problem: Problem, field: str, size: float) -> list[Knob]:
    """A knob for each other way to hold the ends. `size` is that of the exact stress."""
    if not isinstance(tube := problem.constants, Tube) or field not in STRESSES:
        return []
    others = {words: tube.model_copy(update={"ends": ends}) for ends, words in _LOOSE_ENDS.items() if ends != tube.ends}
    found = [Knob("ends", partial(_stress, other), switch=words) for words, other in others.items()]
    if tube.ends != "fixed":
        degrees = size / abs(tube.thermal_modulus or 1)
        words = "fixed ends (plane strain)"
        found.append(Knob("ends", partial(_fixed, tube), unit=degrees, switch=words, given=tube.datum))
    plane = partial(_stress, tube.model_copy(update={"poisson_ratio": 0.0}), share=0.0)
    found.append(Knob("ends", plane, switch="plane stress, with no axial stress at all"))
    if tube.inner_pressure and tube.ends != "fixed":
        pull = tube.inner_pressure / ((tube.outer_radius / tube.inner_radius) ** 2 - 1)
        words = "open ends, on which the pressure does not pull"
        found.append(Knob("ends", partial(_stress, tube, less=pull), switch=words))
    return found


def _fixed(tube: Tube, warmer: float, where: Where) -> Array:
    """The setting is how far above the fluid's temperature the ends were fixed."""
    fixed = tube.model_copy(update={"ends": "fixed", "stress_free_temperature": tube.datum + warmer})
    return _stress(fixed, 0.0, where)


def _stress(tube: Tube, by: float, where: Where, share: float = 1.0, less: float = 0.0) -> Array:
    """The axial stress is taken times a `share`, `less` a constant. The setting scales all, and must stay near 0."""
    r, phi, _ = cylindrical(where.points)
    radial, hoop, axial, shear, _ = (part.value for part in tube.continued_tensor(r, phi, where.t))
    components = (1 + by) * np.array([radial, hoop, share * axial - less, shear])
    return StressTensor.of(components, np.zeros_like(components))[STRESSES.index(where.field)].value
