"""The smallest error in each constant that a passed study would have caught."""

import numpy as np

from verify.diagnose.knobs import Where, knobs
from verify.judge.series import RefinementSeries

_PROBE = 1e-6
_LARGEST = 0.2  # beyond this the response is not linear, and the study says next to nothing about the constant
_MARGIN = 1.1
_MOST_POINTS = 3000


def resolving_power(series: RefinementSeries, hidden: float) -> dict[str, float | None]:
    """`hidden` is the norm of the largest constant error that the verdict could have missed."""
    problem, size = series.problem, series.measurements[-1].sizes[series.norm]
    if not size or not problem.adjustable():
        return {}
    if series.norm == "L2":
        layer = min(
            [
                problem.domain.thickness,
                *(scale.length for scale in problem.resolution.length_scales(series.time) if scale.is_boundary_layer),
            ]
        )
        points, weights = problem.domain.quadrature(layer, problem.symmetry.waves, series.fields[-1].model)
    else:
        points = np.random.default_rng(0).permutation(series.fields[-1].points.T)[:_MOST_POINTS].T
        weights = np.full(points.shape[1], 1 / points.shape[1])
    nominal = series.exact(points).value
    where = Where(series.name, points, series.time, nominal)
    powers: dict[str, float | None] = {}
    for knob in knobs(problem, series.name, [series.time], size):
        # A constant may sit on the edge of its range, and then can be moved one way only.
        changes = (knob.values(way * _PROBE * knob.unit, where) - nominal for way in (1, -1))
        change = next((change for change in changes if np.isfinite(change).all()), 0 * nominal)
        response = float(np.sqrt(weights @ change**2)) / _PROBE
        needed = _MARGIN * hidden / response if response > 1e-5 * size else np.inf
        power = knob.unit * needed / (1 - needed) if needed <= _LARGEST else None
        # The harmonics of a list share one figure, which holds for each.
        others = powers.get(knob.cause, 0.0)
        powers[knob.cause] = None if power is None or others is None else max(power, others)
    return powers
