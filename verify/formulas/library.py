"""The approximations of `analytic`, by the names that formula files know them by."""

from collections.abc import Callable
from functools import partial
from typing import Any

from analytic import Disc, Rod, Tube, approximate
from meshes.cells import Array
from verify.problems.stress import STRESSES


def _at_r_t(function: Callable[..., Array], body: Any, r: Array, t: Array) -> Array:
    return function(body, r, t)


def _at_r_phi_t(function: Callable[..., Array], body: Any, r: Array, phi: Array, t: Array) -> Array:
    return function(body, r, phi, t)


def _root(body: Tube) -> float:
    return approximate.heat_balance_root(body)


def _stress(component: int, body: Tube, r: Array, t: Array) -> Array:
    return approximate.heat_balance_stresses(body, r, t)[component]


def _lumped(body: Tube, t: Array) -> Array:
    return approximate.lumped_capacity(body, t)


def _one_harmonic(body: Rod, r: Array, phi: Array) -> Array:
    return approximate.one_harmonic(body, r, phi)


def _even_film(body: Rod, r: Array) -> Array:
    return approximate.even_film(body, r)


APPROXIMATIONS: dict[str, tuple[type, str, Callable[..., Any]]] = {
    "heat_balance_temperature": (Tube, "temperature", partial(_at_r_t, approximate.heat_balance_temperature)),
    **{f"heat_balance_{name}": (Tube, name, partial(_stress, k)) for k, name in enumerate(STRESSES)},
    "heat_balance_root": (Tube, "first_root", _root),
    "one_term_tube": (Tube, "temperature", partial(_at_r_phi_t, approximate.one_term_tube)),
    "one_term_disc": (Disc, "temperature", partial(_at_r_t, approximate.one_term_disc)),
    "lumped_capacity": (Tube, "temperature", _lumped),
    "flat_wall": (Tube, "temperature", partial(_at_r_phi_t, approximate.flat_wall)),
    "semi_infinite": (Tube, "temperature", partial(_at_r_phi_t, approximate.semi_infinite)),
    "quasi_steady_ramp": (Tube, "temperature", partial(_at_r_phi_t, approximate.quasi_steady_ramp)),
    "one_harmonic": (Rod, "temperature", _one_harmonic),
    "even_film": (Rod, "temperature", _even_film),
}
