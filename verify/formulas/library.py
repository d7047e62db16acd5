"""The approximations of `analytic`, by the names that formula files know them by."""

from collections.abc import Callable
from functools import partial
from typing import Any

from analytic import Tube, approximate
from meshes.cells import Array
from verify.problems.stress import STRESSES


def _stress(component: int, tube: Tube, r: Array, t: Array) -> Array:
    return approximate.heat_balance_stresses(tube, r, t)[component]


_TEMPERATURES = {
    "tube": "heat_balance_temperature one_term_tube lumped_capacity flat_wall semi_infinite quasi_steady_ramp",
    "disc": "one_term_disc",
    "rod": "one_harmonic even_film",
}
# The kind of problem, the quantity, and a function whose first argument is named for that kind.
APPROXIMATIONS: dict[str, tuple[str, str, Callable[..., Any]]] = {
    **{
        n: (kind, "temperature", getattr(approximate, n))
        for kind, names in _TEMPERATURES.items()
        for n in names.split()
    },
    **{f"heat_balance_{name}": ("tube", name, partial(_stress, k)) for k, name in enumerate(STRESSES)},
    "heat_balance_root": ("tube", "first_root", approximate.heat_balance_root),
}
