"""A rod in steady state: −k∇²T = Σ sourceⱼ xʲ with x = r/R, under the film h₀ + h₁ cos mφ."""

from functools import cache

import mpmath as mp

from tests.reference.case import require
from tests.reference.laplace import precisely

_HARMONICS = 48


@precisely
def temperature(case, r, phi):
    """The radial solution that is zero on the surface, and Σ aₙ xᵐⁿ cos mnφ to meet the film."""
    require(not case.get("source_cos"), "a source that depends on the radius alone")
    x, m, length = r / case.radius, case.lobes, case.radius / case.conductivity
    source = list(enumerate(q * case.radius * length for q in case.source))
    radial = sum(q * (1 - x ** (j + 2)) / (j + 2) ** 2 for j, q in source)
    outflow = sum(q / (j + 2) for j, q in source)
    amplitudes = _amplitudes(case.film_coefficient * length, case.film_swing * length, m)
    waves = sum(a * x ** (m * n) * mp.cos(m * n * phi) for n, a in enumerate(amplitudes))
    return case.fluid_temperature + radial + outflow * waves


@cache
def _amplitudes(biot, swing, m):
    """A direct solve of Σ aₙ (mn + biot + swing·cos mφ) cos mnφ = 1, harmonic by harmonic."""
    matrix = mp.diag([m * n + biot for n in range(_HARMONICS)])
    for n in range(_HARMONICS):
        for neighbour in (abs(n - 1), n + 1):  # cos mφ · cos mnφ is the mean of these two harmonics
            if neighbour < _HARMONICS:
                matrix[neighbour, n] += swing / 2
    amplitudes = list(mp.lu_solve(matrix, mp.unitvector(_HARMONICS, 1)))
    require(abs(amplitudes[-1]) < 1e-18 * amplitudes[0], f"a film that {_HARMONICS} harmonics resolve")
    return amplitudes
