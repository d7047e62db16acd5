"""The approximations of `analytic`, by the names that formula files know them by."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from analytic import Tube, approximate
from meshes.cells import Array
from verify.problems.stress import STRESSES


class Approximation(NamedTuple):
    kind: str  # the kind of problem, for which the function's first argument is named
    quantity: str
    function: Callable[..., Any]
    equations: tuple[str, ...]


def _stress(component: int, tube: Tube, r: Array, t: Array) -> Array:
    return approximate.heat_balance_stresses(tube, r, t)[component]


_SHARE = r"\dfrac{T - T_\mathrm{fluid}}{T_\mathrm{initial} - T_\mathrm{fluid}}"
_RISE = r"T - T_\mathrm{fluid}"
_ROOT = (
    r"\mu^2 = \dfrac{24\, \mathrm{Bi}}{(\omega - 1)\, [12\, (\omega + 1) + \mathrm{Bi}\, (\omega - 1)(5 \omega + 3)]}"
)
_HEAT_BALANCE = (
    r"\mathrm{Fo} = \omega^2 \left(\dfrac{d^2}{6} - \dfrac{d^3}{24}\right),\quad "
    r"T^* = \dfrac{d}{2} \left(1 - \dfrac{1 - r/b}{d}\right)^2 \quad \mathrm{until}\ d = 1 - 1/\omega,"
    r"\quad T^* = \dfrac{k\,(T - T_\mathrm{fluid})}{q\, b}",
    r"\mathrm{then\ quadratic\ in}\ r,\ \mathrm{with}\quad "
    r"T^*(a) = \dfrac{1 - e^{-\mu^2 (\mathrm{Fo} - \mathrm{Fo}_1)}}{\mathrm{Bi}}",
    _ROOT,
)
_STRESS = (
    r"\sigma_z = S\,(\bar{T} - T),\quad \sigma_r = S \left[ \left(1 - \frac{a^2}{r^2}\right) \frac{\bar{T}}{2}"
    r" - \frac{1}{r^2} \int_a^r T\, r\, dr \right],\quad \sigma_\varphi = \sigma_z - \sigma_r"
)
_EVEN = r"\dfrac{R^2}{k} \sum_j \dfrac{Q_j}{j + 2} \left[\dfrac{1 - (r/R)^{j + 2}}{j + 2}"
# For each kind of problem, the formulas for its temperature.
_TEMPERATURES: dict[str, dict[str, tuple[str, ...]]] = {
    "tube": {
        "heat_balance_temperature": _HEAT_BALANCE,
        "one_term_tube": (
            _RISE + r" = \sum_n \dfrac{q_n b}{k} \left[S_n(r) + W_{n1}(r)\, e^{-\gamma_{n1}^2 \mathrm{Fo}}\right]"
            r" \cos n\varphi",
        ),
        "lumped_capacity": (
            _RISE + r" = \dfrac{q\, b}{h\, a} \left[1 - \exp\left(-\dfrac{2\, \mathrm{Bi}\ \mathrm{Fo}}"
            r"{\omega^2 - 1}\right)\right]",
        ),
        "flat_wall": (
            _RISE + r" = \dfrac{q L}{k} \left[\dfrac{k}{h L} + 1 - \xi - \sum_m \dfrac{4 \cos \mu_m \xi\ \ "
            r"e^{-\mu_m^2 \kappa t/L^2}}{\mu_m (2 \mu_m + \sin 2 \mu_m)}\right]",
            r"L = b - a,\qquad \xi = (b - r)/L,\qquad \mu \tan \mu = h L/k",
        ),
        "semi_infinite": (
            _RISE + r" = \dfrac{2 q \sqrt{\kappa t}}{k}\ \mathrm{ierfc}\, \dfrac{b - r}{2 \sqrt{\kappa t}}",
        ),
        "quasi_steady_ramp": (
            _RISE + r" = \sum_n \dfrac{q_n b}{k} \left[f\, S_n(r) - \dfrac{d f}{d\, \mathrm{Fo}}\, P_n(r)\right]"
            r" \cos n\varphi,\qquad \nabla^2 P = -S",
        ),
    },
    "disc": {"one_term_disc": (_SHARE + r" = C_1\, X_1(r)\, e^{-\mu_1^2 \mathrm{Fo}}",)},
    "rod": {
        "one_harmonic": (_RISE + " = " + _EVEN + r"\right] + a_0 + a_1\, (r/R)^m \cos m\varphi",),
        "even_film": (_RISE + " = " + _EVEN + r" + \dfrac{1}{\mathrm{Bi}}\right]",),
    },
    "wall": {
        "lumped_wall": (
            _SHARE + r" = \exp\left(-\dfrac{h A\, t}{\rho c\, V}\right),\qquad "
            r"\mathrm{Bi}_\mathrm{lumped} = \dfrac{h V}{k A}",
        ),
        "one_term_wall": (
            _SHARE + r" = C_1\, Z(\zeta_1 r/L)\, e^{-\zeta_1^2 \mathrm{Fo}},\qquad "
            r"-\zeta\, Z'(\zeta) = \mathrm{Bi}\, Z(\zeta),"
            r"\qquad Z(z) = \cos z,\ J_0(z)\ \mathrm{or}\ \dfrac{\sin z}{z}",
        ),
        "half_space": (
            _SHARE + r" = \mathrm{erf}\, \eta + e^{h x/k + \beta^2}\, \mathrm{erfc}\,(\eta + \beta),\qquad "
            r"\eta = \dfrac{x}{2 \sqrt{\kappa t}},\quad \beta = \dfrac{h \sqrt{\kappa t}}{k},\quad x = \mathrm{depth}",
        ),
        "flat_layers": (
            r"q = \dfrac{T_\mathrm{inner\ fluid} - T_\mathrm{outer\ fluid}}{1/h_\mathrm{inner} + \sum_i L_i/k_i"
            r" + 1/h_\mathrm{outer}},\qquad \dfrac{d T}{d r} = -\dfrac{q}{k_i}",
        ),
        "mean_conductivity": (
            r"k(T) \approx k\left(\dfrac{T_1 + T_2}{2}\right) \quad \mathrm{between\ faces\ at}\ T_1, T_2",
        ),
        "linearised_radiation": (
            r"\varepsilon\sigma\,(T_\mathrm{surroundings}^4 - T^4) \approx "
            r"4\, \varepsilon\sigma\, T_\mathrm{surroundings}^3\, (T_\mathrm{surroundings} - T)",
        ),
    },
}
_CROWN = (
    r"\sigma_z = -E \alpha \left[\theta \left(1 - \dfrac{1}{\pi}\right) + \dfrac{\Delta}{2\,(1 - \nu)}\right],"
    r"\qquad \Delta = \dfrac{q\, b}{k} \ln \dfrac{b}{a},\qquad \theta = \dfrac{q\, b}{h\, a} + \dfrac{\Delta}{2}"
)
_HOOP = r"\sigma_\varphi[\,q(\varphi)\,] \approx \sigma_\varphi[\,q_0 + q_1 \cos \varphi + s_1 \sin \varphi\,]"
APPROXIMATIONS = {
    name: Approximation(kind, "temperature", getattr(approximate, name), equations)
    for kind, formulas in _TEMPERATURES.items()
    for name, equations in formulas.items()
} | {
    f"heat_balance_{name}": Approximation("tube", name, partial(_stress, k), (_STRESS, *_HEAT_BALANCE))
    for k, name in enumerate(STRESSES[:3])
}
APPROXIMATIONS |= {
    "crown_stress": Approximation("tube", "axial_stress", approximate.crown_stress, (_CROWN,)),
    "two_harmonic_hoop_stress": Approximation("tube", "hoop_stress", approximate.two_harmonic_hoop_stress, (_HOOP,)),
    "heat_balance_root": Approximation("tube", "first_root", approximate.heat_balance_root, (_ROOT,)),
}
