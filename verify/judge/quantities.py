"""Engineering quantities of a study, and whether their grid-convergence band covers the known error."""

from collections.abc import Callable
from typing import Any

import numpy as np

from meshes.cells import Array
from verify.judge.richardson import estimate
from verify.judge.series import RefinementSeries
from verify.problems.base import TEMPERATURE
from verify.problems.domain import angular_span
from verify.problems.models import cartesian, cylindrical
from verify.problems.round import RoundProblem
from verify.result import Quantity, Study


def engineering_quantities(series: RefinementSeries, study: Study) -> list[Quantity]:
    problem, fields = series.problem, series.fields[::-1]
    h = np.array(series.sizes.h[::-1])
    usable = len(fields) >= 3 and (np.diff(h) > 0).all() and series.measurements[-1].sizes["max"] > 0
    if not usable or series.name != TEMPERATURE or not isinstance(problem, RoundProblem):
        return []
    hottest = [int(np.abs(field.values).argmax()) for field in fields]
    peaks = [field.values[k] for field, k in zip(fields, hottest, strict=True)]
    found = {"peak temperature rise": (peaks, _exact_peak(series, problem, fields[0].points[:, hottest[0]]))}
    flows = [_heat_flow(problem, field.points, field.values.__getitem__) for field in fields]
    if None not in flows:
        start, width = angular_span(fields[0].points)
        angles = start + width * np.linspace(0, 1, 64 * problem.waves + 257)
        ring = cartesian(_film_radius(problem), angles)
        found["wall heat flow"] = flows, _heat_flow(problem, ring, lambda on_wall: series.exact(ring[:, on_wall]).value)
    quantities = []
    for name, (values, exact) in found.items():
        noise = abs(values[0]) * series.measurements[-1].floors["rms"] / series.measurements[-1].sizes["rms"]
        quantity = estimate(name, h, np.array(values), series.expected, 1e-3, noise)
        band = noise if quantity.convergence == "converged" else quantity.uncertainty
        covered = None if band is None else bool(abs(quantity.value - exact) <= band + noise)
        place = {"case": study.case, "element": study.element, "time": study.time}
        quantities.append(quantity.model_copy(update=place | {"exact": exact, "uncertainty": band, "covered": covered}))
    return quantities


def _exact_peak(series: RefinementSeries, problem: RoundProblem[Any], near: Array) -> float:
    """Zoom in on a polar grid round the computed peak."""
    domain, steps = problem.domain, np.linspace(-1, 1, 13)
    r, phi = map(float, cylindrical(near)[:2])
    depth, turn = domain.thickness / 4, np.pi / max(problem.waves, 1)
    for _ in range(6):
        radii, angles = np.meshgrid(np.clip(r + depth * steps, domain.inner, domain.outer), phi + turn * steps)
        values = series.exact(cartesian(radii.ravel(), angles.ravel())).value
        best = np.abs(values).argmax()
        r, phi, depth, turn = radii.flat[best], angles.flat[best], depth / 6, turn / 6
    return float(values[best])


def _film_radius(problem: RoundProblem[Any]) -> float:
    return problem.domain.walls[problem.film_wall or "outer"][1]


def _heat_flow(problem: RoundProblem[Any], points: Array, values_at: Callable[[Any], Array]) -> Any:
    """Through the film, for a unit length of the whole wall, by the trapezoidal rule on the points that lie on it."""
    radius, domain = _film_radius(problem), problem.domain
    on_wall = np.abs(cylindrical(points)[0] - radius) <= min(domain.slack, 1e-4 * domain.thickness)
    if problem.film_wall is None or not on_wall.any():
        return None
    (start, width), phi = angular_span(points), cylindrical(points[:, on_wall])[1]
    flux, position = problem.film_flux(phi, values_at(on_wall)), (phi - start + 1e-4) % (2 * np.pi)
    if np.ptp(position) < 1e-4:
        return None if problem.waves else float(2 * np.pi * radius * flux.mean())
    order = np.argsort(position)
    flux, position = flux[order], position[order]
    if width == 2 * np.pi:
        flux, position = np.append(flux, flux[0]), np.append(position, position[0] + width)
    return float(2 * np.pi * radius * np.trapezoid(flux, position) / np.ptp(position))
