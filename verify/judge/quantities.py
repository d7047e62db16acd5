"""Engineering quantities of a study, and whether their grid-convergence band covers the known error."""

from typing import Any

import numpy as np

from meshes.cells import Array
from verify.judge.richardson import estimate
from verify.judge.rule import FEWEST_LEVELS
from verify.judge.series import RefinementSeries
from verify.maximum import ANYWHERE, locate_maximum
from verify.problems.domain import angular_span
from verify.problems.models import cartesian, cylindrical
from verify.problems.round import RoundProblem
from verify.result import TEMPERATURE, Quantity, Study

_TARGET = 1e-3  # the relative uncertainty for which a size of cell is suggested, as `gci` does by default
_RING_POINTS = 257  # for the exact heat flow, so that the error of its quadrature is far below that of any mesh
_POINTS_PER_WAVE = 64  # and so many more for each wave round the body
_PEAK_REACH = 0.25  # of the body, to each side of the computed peak; another peak may lie further off
_ON_WALL = 1e-4  # of the thickness, or in radians; it allows for coordinates that were rounded


def engineering_quantities(series: RefinementSeries, study: Study) -> list[Quantity]:
    fields = series.fields[::-1]
    h = np.array(series.sizes.h[::-1])
    finest = series.measurements[-1]
    usable = len(fields) >= FEWEST_LEVELS and (np.diff(h) > 0).all() and finest.sizes["max"] > 0
    if not usable or series.name != TEMPERATURE:
        return []
    hottest = [int(np.abs(field.values).argmax()) for field in fields]
    peaks = [float(field.values[k]) for field, k in zip(fields, hottest, strict=True)]
    found = {"peak temperature rise": (peaks, _exact_peak(series, fields[0].points[:, hottest[0]]))}
    if flows := _heat_flows(series):
        found["wall heat flow"] = flows
    quantities = []
    for name, (values, exact) in found.items():
        noise = abs(values[0]) * finest.floors["rms"] / finest.sizes["rms"]
        quantity = estimate(name, h, np.array(values), series.expected, _TARGET, noise)
        band = noise if quantity.convergence == "converged" else quantity.uncertainty
        covered = None if band is None else bool(abs(quantity.value - exact) <= band + noise)
        place = {"case": study.case, "element": study.element, "time": study.time}
        quantities.append(quantity.model_copy(update=place | {"exact": exact, "uncertainty": band, "covered": covered}))
    return quantities


def _exact_peak(series: RefinementSeries, near: Array) -> float:
    """The peak of the exact solution that is nearest to the computed one."""
    domain = series.problem.domain
    start = domain.places(near)
    widths = {name: _PEAK_REACH * (high - low) for name, (low, high) in domain.bounds.items()}
    if "phi" in series.problem.symmetry.varies:
        widths["phi"] = np.pi / max(series.problem.symmetry.waves, 1)

    def rise(*place: Array) -> Array:
        return series.exact(domain.points(*place)).value

    lines = [x + widths.get(name, 0) * np.linspace(-1, 1, 13) for name, x in start.items()]
    bounds = [domain.bounds.get(name, ANYWHERE) for name in start]
    best = locate_maximum(lambda *place: np.abs(rise(*place)), lines, bounds, zooms=5)
    return float(rise(*np.array(best)[:, None])[0])


def _heat_flows(series: RefinementSeries) -> tuple[list[float], float] | None:
    """The heat flow through the film on each level, from fine to coarse, and the exact one."""
    problem = series.problem
    if not isinstance(problem, RoundProblem) or problem.film_wall is None:
        return None
    radius = problem.domain.walls[problem.film_wall].place
    flows = [_heat_flow(problem, radius, field.points, field.values) for field in series.fields[::-1]]
    if np.isnan(flows).any():
        return None
    start, width = angular_span(series.fields[-1].points)
    count = _RING_POINTS + _POINTS_PER_WAVE * problem.symmetry.waves
    ring = cartesian(radius, start + width * np.linspace(0, 1, count))
    rise = series.exact(ring).value
    exact = _heat_flow(problem, radius, ring, rise)
    # Before heat reaches the film, or where its parts cancel, the flow is lost in the field's own error.
    blurred = _heat_flow(problem, radius, ring, rise + series.measurements[-1].errors["rms"])
    return (flows, exact) if abs(exact) > abs(blurred - exact) else None


def _heat_flow(problem: RoundProblem[Any], radius: float, points: Array, values: Array) -> float:
    """The flow for a unit length of the whole wall, from the points that lie on it. It is NaN if they are too few."""
    r, phi, _ = cylindrical(points)
    on_wall = np.abs(r - radius) <= min(problem.domain.slack, _ON_WALL * problem.domain.thickness)
    if not on_wall.any():
        return np.nan
    start, width = angular_span(points)
    flux = problem.film_flux(phi[on_wall], values[on_wall])
    position = (phi[on_wall] - start + _ON_WALL) % (2 * np.pi)
    if np.ptp(position) < _ON_WALL:
        return np.nan if problem.symmetry.waves else float(2 * np.pi * radius * flux.mean())
    order = np.argsort(position)
    flux, position = flux[order], position[order]
    if width == 2 * np.pi:
        flux, position = np.append(flux, flux[0]), np.append(position, position[0] + width)
    return float(2 * np.pi * radius * np.trapezoid(flux, position) / np.ptp(position))
