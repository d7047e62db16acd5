"""Engineering quantities of a study, and whether their grid-convergence band covers the known error."""

from collections.abc import Callable
from typing import Any

import numpy as np

from meshes.cells import Array
from verify.judge.richardson import estimate
from verify.judge.series import RefinementSeries
from verify.maximum import ANYWHERE, locate_maximum
from verify.problems.base import TEMPERATURE
from verify.problems.domain import angular_span
from verify.problems.models import cartesian, cylindrical
from verify.problems.round import RoundProblem
from verify.result import Quantity, Study


def engineering_quantities(series: RefinementSeries, study: Study) -> list[Quantity]:
    problem, fields = series.problem, series.fields[::-1]
    h = np.array(series.sizes.h[::-1])
    usable = len(fields) >= 3 and (np.diff(h) > 0).all() and series.measurements[-1].sizes["max"] > 0
    if not usable or series.name != TEMPERATURE:
        return []
    hottest = [int(np.abs(field.values).argmax()) for field in fields]
    peaks = [field.values[k] for field, k in zip(fields, hottest, strict=True)]
    found = {"peak temperature rise": (peaks, _exact_peak(series, fields[0].points[:, hottest[0]]))}
    if isinstance(problem, RoundProblem) and None not in (
        flows := [_heat_flow(problem, field.points, field.values.__getitem__) for field in fields]
    ):
        start, width = angular_span(fields[0].points)
        angles = start + width * np.linspace(0, 1, 64 * problem.symmetry.waves + 257)
        ring = cartesian(_film_radius(problem), angles)
        exact = _heat_flow(problem, ring, lambda on_wall: series.exact(ring[:, on_wall]).value)
        # Before heat reaches the film, or where its parts cancel, the flow is lost in the field's own error.
        error = np.full(angles.size, series.measurements[-1].errors["rms"])
        if abs(exact) > abs(
            _heat_flow(problem, ring, error.__getitem__) - _heat_flow(problem, ring, (0 * error).__getitem__)
        ):
            found["wall heat flow"] = flows, exact
    quantities = []
    for name, (values, exact) in found.items():
        noise = abs(values[0]) * series.measurements[-1].floors["rms"] / series.measurements[-1].sizes["rms"]
        quantity = estimate(name, h, np.array(values), series.expected, 1e-3, noise)
        band = noise if quantity.convergence == "converged" else quantity.uncertainty
        covered = None if band is None else bool(abs(quantity.value - exact) <= band + noise)
        place = {"case": study.case, "element": study.element, "time": study.time}
        quantities.append(quantity.model_copy(update=place | {"exact": exact, "uncertainty": band, "covered": covered}))
    return quantities


def _exact_peak(series: RefinementSeries, near: Array) -> float:
    """That which is nearest to the computed one."""
    problem, domain, start = series.problem, series.problem.domain, series.problem.domain.places(near)
    widths = {name: (high - low) / 4 for name, (low, high) in domain.bounds.items()}
    widths |= {"phi": np.pi / max(problem.symmetry.waves, 1)} if "phi" in problem.symmetry.varies else {}

    def rise(*place: Array) -> Array:
        return series.exact(domain.points(*place)).value

    lines = [x + widths.get(name, 0) * np.linspace(-1, 1, 13) for name, x in start.items()]
    bounds = [domain.bounds.get(name, ANYWHERE) for name in start]
    best = locate_maximum(lambda *place: np.abs(rise(*place)), lines, bounds, zooms=5)
    return float(rise(*np.array(best)[:, None])[0])


def _film_radius(problem: RoundProblem[Any]) -> float:
    return problem.domain.walls[problem.film_wall or "outer"].place


def _heat_flow(problem: RoundProblem[Any], points: Array, values_at: Callable[[Any], Array]) -> Any:
    """Through the film, for a unit length of the whole wall, by the trapezoidal rule on the points that lie on it."""
    if problem.film_wall is None:
        return None
    radius, domain = _film_radius(problem), problem.domain
    on_wall = np.abs(cylindrical(points)[0] - radius) <= min(domain.slack, 1e-4 * domain.thickness)
    if not on_wall.any():
        return None
    (start, width), phi = angular_span(points), cylindrical(points[:, on_wall])[1]
    flux, position = problem.film_flux(phi, values_at(on_wall)), (phi - start + 1e-4) % (2 * np.pi)
    if np.ptp(position) < 1e-4:
        return None if problem.symmetry.waves else float(2 * np.pi * radius * flux.mean())
    order = np.argsort(position)
    flux, position = flux[order], position[order]
    if width == 2 * np.pi:
        flux, position = np.append(flux, flux[0]), np.append(position, position[0] + width)
    return float(2 * np.pi * radius * np.trapezoid(flux, position) / np.ptp(position))
