"""Results that are made and not solved, so that the right diagnosis is known beforehand."""

from functools import cache

import numpy as np

import verify
from verify.judge.norms import Field
from verify.judge.series import RefinementSeries

# The steady tube of `tube()` has the rise FLUX·OUTER·(1/(INNER·FILM) + ln(r/INNER)/CONDUCTIVITY).
INNER, OUTER, CONDUCTIVITY, FILM, FLUX = 0.015, 0.019, 40.0, 8000.0, 2e5
ELASTIC = {"youngs_modulus": 2e11, "poisson_ratio": 0.3, "thermal_expansion": 1.2e-5}


@cache
def builtin(name):
    return verify.load_case(name).problem


def tube(**changes):
    """The boiler tube, heated alike all round."""
    return builtin("tube-boiler").changed(**{"flux_cos": [FLUX]} | changes)


def plate(**changes):
    return builtin("wall-quenched-plate").changed(**changes)


def points_in(problem, cells):
    """Points on a line through the body, or on eight rays if the solution varies with the angle."""
    domain = problem.domain
    across = np.linspace(domain.inner, domain.outer, cells + 1)
    if not problem.symmetry.waves:
        return domain.points(across)
    return domain.points(across[across > 0], np.arange(8)[:, None] * np.pi / 4).reshape(3, -1)


def values_of(problem, points, t=np.inf, field="temperature"):
    """The exact values as a solver would write them, with the datum."""
    return problem.solution.exact(field, points, t).value + problem.solution.datum(field)


def made_series(problem, error, t=np.inf, *, actual=None, field="temperature", expected=2, cells=(4, 8, 16), **known):
    """The exact values of the `actual` problem plus error(x, h), where x and h are shares of the body's thickness.

    `known` is what else the files show, by the names of the members of a field.
    """
    series = RefinementSeries(problem, field, t, expected)
    domain = problem.domain
    for count in cells:
        points = points_in(problem, count)
        x = (domain.coordinates(points)[0] - domain.inner) / domain.thickness
        rise = values_of(actual or problem, points, t, field) - problem.solution.datum(field)
        series.add(Field(points, rise + error(x, 1 / count), domain.thickness / count, **known))
    return series


def mesh_error(x, h):
    """The error of a correct method of second order."""
    return 0.01 * h**2 * np.cos(3 * x)


def rms(values):
    return np.linalg.norm(values) / np.sqrt(len(values))
