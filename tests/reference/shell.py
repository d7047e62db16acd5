"""A shell whose walls stay on their stress limits: ∂T/∂t = κ∇²T, with S·(T̄ − T) = σ₀ + slope·T on each wall."""

import mpmath as mp

from tests.reference.case import diffusivity, polynomial
from tests.reference.laplace import invert, precisely
from tests.reference.numerics import bessel, solve

_VALUE, _SLOPE, _MOMENT = range(3)  # f, f′ and ∫ f r dr


@precisely
def temperature(case, r, t):
    return _field(case, r, t, _VALUE)


@precisely
def fluid_temperatures(case, t):
    """Those that drive each wall's flux through its film."""
    found = {}
    for side, normal in (("inner", -1), ("outer", 1)):
        value, slope = (_field(case, case[f"{side}_radius"], t, part) for part in (_VALUE, _SLOPE))
        taken_in = normal * case.conductivity * slope
        found[f"{side}_fluid_temperature"] = value + taken_in / case[f"{side}_film_coefficient"]
    return found


def _field(case, r, t, part):
    def transform(s):
        with mp.extradps(_spare_digits(case, s)):
            rows, limits = _conditions(case, s)
            right = [limit / s - row[2] for row, limit in zip(rows, limits, strict=True)]
            weights = solve([row[:2] for row in rows], right)
            return mp.fdot([*weights, 1], [solution[part] for solution in _solutions(case, r, s)])

    return invert(transform, t, _beyond_growth(case, t))


def _conditions(case, s):
    """For each wall, S·(f̄ − f) − slope·f of the three solutions; and for each wall, σ₀."""
    modulus = case.youngs_modulus * case.thermal_expansion / (1 - case.poisson_ratio)
    inner, outer = _solutions(case, case.inner_radius, s), _solutions(case, case.outer_radius, s)
    area = (case.outer_radius**2 - case.inner_radius**2) / 2
    means = [(high[_MOMENT] - low[_MOMENT]) / area for low, high in zip(inner, outer, strict=True)]
    limits, slopes = zip(case.inner_stress, case.outer_stress, strict=True)
    rows = [
        [modulus * (mean - f[_VALUE]) - slope * f[_VALUE] for mean, f in zip(means, wall, strict=True)]
        for wall, slope in zip((inner, outer), slopes, strict=True)
    ]
    return rows, limits


def _solutions(case, r, s):
    """Value, slope and moment of I₀, of K₀, and of a particular solution of sf − κ∇²f = the start."""
    kappa, (uniform, *others) = diffusivity(case), polynomial(case.initial_temperature)
    particular = mp.matrix([1, 0, r**2 / 2]) * uniform / s
    for j, coefficient in enumerate(others, 1):
        # The power series that begins with rʲ⁺², which unlike a polynomial exists for odd j too.
        first = -coefficient * (r / case.outer_radius) ** j * r**2 / (kappa * (j + 2) ** 2)
        value, slope, moment = (mp.hyp1f2(1, j / 2 + 2, j / 2 + b, r**2 * s / (4 * kappa)) for b in (2, 1, 3))
        particular += first * mp.matrix([value, slope * (j + 2) / r, moment * r**2 / (j + 4)])
    return [*((f, rf / r, rf * kappa / s) for f, rf in bessel(0, r * mp.sqrt(s / kappa))), particular]


def _spare_digits(case, s):
    """The series of a start that is not uniform grows as I₀ does, and the two must cancel."""
    uniform = len(polynomial(case.initial_temperature)) == 1
    return 0 if uniform else int(case.outer_radius * mp.sqrt(s / diffusivity(case)).real)


def _beyond_growth(case, t):
    """A rate above that of the one mode that may grow. The determinant is zero at that rate, and negative beyond."""
    rate = 1 / t
    while True:
        (inner, outer), _ = _conditions(case, rate)
        if inner[0] * outer[1] < inner[1] * outer[0]:
            return rate
        rate += 1 / t
