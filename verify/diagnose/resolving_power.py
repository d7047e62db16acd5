"""The smallest error in each constant that a passed study would have caught."""

import numpy as np

from meshes.cells import Array
from verify.diagnose.knobs import Where, knobs
from verify.judge.series import RefinementSeries

_PROBE = 1e-6  # of a large setting: linear, yet far above round-off
_NO_RESPONSE = 1e-5  # of the field; a response to a large setting that is weaker may be the exact solution's own error
_LARGEST = 0.2  # beyond this the response is not linear, and the study says next to nothing about the constant
_MARGIN = 1.1  # a tenth to spare, since the response is measured on other points than the error was
_MOST_POINTS = 3000  # a sample of this size gives a root mean square to a few per cent, well within that margin


def resolving_power(series: RefinementSeries, hidden: float) -> dict[str, float | None]:
    """The power for each constant. `hidden` is the norm of the largest constant error that the verdict could miss."""
    size = series.measurements[-1].sizes[series.norm]
    if not size or not series.problem.adjustable():
        return {}
    points, weights = _rule_of_norm(series)
    where = Where(series.name, points, series.time, series.exact(points).value)
    powers: dict[str, float | None] = {}
    for knob in knobs(series.problem, series.name, [series.time], size):
        # A constant may sit on the edge of its range, and then can be moved one way only.
        changes = (knob.values(probe * knob.unit, where) - where.exact for probe in (_PROBE, -_PROBE))
        responses = (float(np.sqrt(weights @ change**2)) / _PROBE for change in changes)
        response = next(filter(np.isfinite, responses), 0.0)
        needed = _MARGIN * hidden / response if response > _NO_RESPONSE * size else np.inf
        # A solution that goes as the inverse of the constant moves by less than the linear response says.
        power = knob.unit * needed / (1 - needed) if needed <= _LARGEST else None
        # The harmonics of a list share one figure, which holds for each.
        others = powers.get(knob.cause, 0.0)
        powers[knob.cause] = None if power is None or others is None else max(power, others)
    return powers


def _rule_of_norm(series: RefinementSeries) -> tuple[Array, Array]:
    """Points, and weights that sum to 1, which give the norm that decided the study."""
    problem, finest = series.problem, series.fields[-1]
    if series.norm == "L2":
        layers = [scale.length for scale in problem.resolution.length_scales(series.time) if scale.is_boundary_layer]
        return problem.domain.quadrature(min([problem.domain.thickness, *layers]), problem.symmetry.waves, finest.model)
    points = np.random.default_rng(0).permutation(finest.points.T)[:_MOST_POINTS].T
    return points, np.full(points.shape[1], 1 / points.shape[1])
