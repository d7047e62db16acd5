"""Each error in the papers and benchmarks: as printed, corrected, and by the finite elements that decide."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import scipy
from scipy.special import j0, j1, y0, y1

import fem
from analytic import approximate
from meshes.cells import ELEMENTS, Array
from verify.cases.catalogue import BENCHMARKS
from verify.literature import printed_values
from verify.literature.benchmarks import benchmark
from verify.literature.examples import BIOT, RATIO, mokrski_shell, sedelnikov_rod, taler_tube, vanko_disc
from verify.problems.kinds.disc import DiscProblem
from verify.problems.kinds.rod import RodProblem
from verify.problems.kinds.shell import ShellProblem
from verify.problems.kinds.tube import TubeProblem
from verify.problems.models import PLANE
from verify.result import TEMPERATURE, Erratum, when
from verify.sources.solver.model import conduction
from verify.sources.solver.probe import computed_root, computed_value

_AGREEMENT = 1e-5


def errata() -> list[Erratum]:
    return [*_taler_1978(), *_taler_1979(), *_misprints(), *_vanko(), *_sedelnikov(), *_mokrski(), *_benchmarks()]


def _erratum(
    paper: str,
    name: str,
    quantity: str,
    printed: float | None,
    corrected: float,
    judge: float,
    by: str = "finite elements",
    within: float = _AGREEMENT,
) -> Erratum:
    """It is confirmed if the judge agrees with the corrected value, and three times better than with the printed."""
    gap = abs(corrected - judge)
    confirmed = gap <= within * abs(judge) and (printed is None or abs(printed - judge) > 3 * gap)
    values: dict[str, Any] = {"printed": printed, "corrected": corrected, "judge": judge}
    return Erratum(paper=paper, name=name, quantity=quantity, judged_by=by, confirmed=confirmed, **values)


def _roots(function: Callable[[Array], Array], highest: float = 40) -> Array:
    """The roots of a printed equation, which are well apart."""
    grid = np.linspace(0.01, highest, 4000)
    changes = np.flatnonzero(np.diff(np.sign(function(grid))))
    return np.array([scipy.optimize.brentq(function, grid[k], grid[k + 1], xtol=1e-14) for k in changes])


def _taler_1978() -> Iterator[Erratum]:
    erratum, tube = partial(_erratum, "Taler 1978"), taler_tube()

    def with_wrong_sign(gamma: Array) -> Array:
        """The characteristic equation for n = 0, with Y₀' = Y₋₁ taken as +Y₁."""
        inner_j, inner_y = BIOT * j0(gamma) + gamma * j1(gamma), gamma * y1(gamma) - BIOT * y0(gamma)
        return np.asarray(inner_j * y1(RATIO * gamma) - inner_y * j1(RATIO * gamma))

    name = "Eq. B.30 has Y₋₁ = Y₁; it is −Y₁"
    judge = computed_root(TubeProblem(tube))
    yield erratum(name, "first root, n = 0", _roots(with_wrong_sign)[0], tube.roots(0, 1)[0], judge)
    ramp = taler_tube(flux_history=[[0, 1], [1, 11]])
    series = float(ramp.estimate(RATIO, 0, 0.1, method="series").value)
    name = "Eq. 2.56 has a Ẇ that is not defined; it is W"
    judge = computed_value(TubeProblem(ramp), TEMPERATURE, [RATIO], 0.1)
    yield erratum(name, "T* outside at Fo = 0.1, f = 1 + 10 Fo", None, series, judge)


def _taler_1979() -> Iterator[Erratum]:
    erratum, tube, values = partial(_erratum, "Taler 1979"), taler_tube(), list(printed_values.recomputed())
    # The inner wall's temperature in the first printed row of the second phase says when that phase began.
    rows = printed_values.printed_rows(printed_values.TEMPERATURE)
    wall = next(printed_values.number(row["printed_approximate"]) for row in rows if row["r_over_b"] == "15/19")
    implied = 0.02 + math.log1p(-BIOT * wall) / approximate.heat_balance_root(tube) ** 2
    corrected = approximate.first_phase(RATIO)
    yield erratum("The text and captions misstate Fo₁", "Fo₁", 0.010642, corrected, implied, "its Table 1.1", 3e-3)
    fields = {printed_values.TEMPERATURE: TEMPERATURE, printed_values.STRESS: "axial_stress", printed_values.ROOT: ""}
    for table, field in fields.items():
        exact_cells = (cell for cell in values if cell.table == table and cell.place.startswith("exact"))
        worst = max(exact_cells, key=lambda cell: abs(cell.difference))
        first, second = (printed_values.number(part.rpartition(" ")[2]) for part in worst.place.split(", "))
        if field:
            judge = computed_value(TubeProblem(tube), field, [RATIO * second], first)
        else:
            judge = computed_root(TubeProblem(taler_tube(second, first)))
        name = f"The “exact” values of {table.removeprefix('Taler, ')} are inexact"
        quantity = f"worst cell, {worst.place.removeprefix('exact: ')}"
        yield erratum(name, quantity, float(worst.printed), worst.computed, judge)


def _misprints() -> Iterator[Erratum]:
    erratum, tube = partial(_erratum, "Taler 1979", "A misprint in an approximate row"), taler_tube()
    for printed, t, radius in ((0.01303, 0.04, 0.92), (0.3053, 0.3, 0.8)):
        corrected = float(approximate.heat_balance_temperature(tube, RATIO * radius, t))
        judge = computed_value(TubeProblem(tube), TEMPERATURE, [RATIO * radius], t)
        # The judge is the true temperature, which the approximation itself misses by up to 1 % here.
        yield erratum(f"Table 1.1, Fo = {t}, r/b = {radius}", printed, corrected, judge, within=0.01)
    for printed, k in ((1.359, 1.8), (0.608, 3.0)):
        # The approximation is further from the true root than from these misprints, so only its formula can decide.
        expanded = 12 * (k**3 - k**2 - k + 1) + 5 * (5 * k**4 - 12 * k**3 + 6 * k**2 + 4 * k - 3)
        corrected, judge = approximate.heat_balance_root(taler_tube(k, 5)), math.sqrt(24 * 5 * (k - 1) / expanded)
        yield erratum(f"Table 1.2, Bi = 5, b/a = {k}", printed, corrected, judge, "its eq. 1.16")


def _vanko() -> Iterator[Erratum]:
    erratum, a, biot = partial(_erratum, "Vanko 1961"), 0.3, 2.0

    def linear(mu: Array) -> Array:
        sin, cos = np.sin((1 - a) * mu), np.cos((1 - a) * mu)
        return np.asarray(j0(a * mu) * (mu * sin - biot * cos) - j1(a * mu) * (mu * cos + biot * sin))

    def quadratic(mu: Array) -> Array:
        z = a * mu
        first = (mu * j0(mu) + (biot - 1) * j1(mu)) * (-y0(z) * j0(z) + j0(z) * y1(z) / z + y1(z) * j1(z))
        return np.asarray(first + (mu * y0(mu) + (biot - 1) * y1(mu)) * (j0(z) ** 2 - j1(z) * j0(z) / z + j1(z) ** 2))

    disc, mu, name = vanko_disc(-1), _roots(linear), "Exponent −1: a minus before J₁ should be a plus"
    yield erratum(name, "μ₁", mu[0], disc.roots(1)[0], computed_root(DiscProblem(disc)))
    derivative = (linear(mu + 1e-6) - linear(mu - 1e-6)) / 2e-6
    centre = 1 - float(np.sum(2 * biot / (mu * derivative) * np.exp(-0.2 * mu**2)))
    judge = computed_value(DiscProblem(disc), TEMPERATURE, [0], 0.2)
    yield erratum(name, "centre at Fo = 0.2", centre, float(disc.temperature(0, 0, 0.2)), judge)
    disc, name = vanko_disc(-2), "Exponent −2: the modes Z₁(μx) lack the factor x"
    yield erratum(name, "μ₁", _roots(quadratic)[0], disc.roots(1)[0], computed_root(DiscProblem(disc)))


def _sedelnikov() -> Iterator[Erratum]:
    rod = sedelnikov_rod()
    centre, radial = float(rod.temperature(0)), rod.source[0] / 4
    judge = computed_value(RodProblem(rod), TEMPERATURE, [0], np.inf)
    name = "The radial integral runs the wrong way"
    yield _erratum("Sedelnikov 1956", name, "centre", centre - 2 * radial, centre, judge)


def _mokrski() -> Iterator[Erratum]:
    erratum, k, (a1, a2), (c1, c2) = partial(_erratum, "Mokrski"), 0.5, (-1.0, -2.0), (-0.3, -0.2)

    def walls(problem: ShellProblem, t: float = np.inf) -> list[float]:
        return [computed_value(problem, TEMPERATURE, [r], t) for r in (k, 1)]

    def slope(last_term: float) -> float:
        """B₀ of eq. 3.4."""
        divisor = 2 * math.log(k) * (c2 - c1 * c2 - k**2 * c1 + last_term) - (c1 - c2) * (1 - k**2)
        return 2 * (a2 * c1 - c2 * a1) * (1 - k**2) / divisor

    problem = ShellProblem(mokrski_shell((a1, a2), (c1, c2)))
    inner, outer = walls(problem)
    judge = (inner - outer) / math.log(k)
    yield erratum("In B₀, +k²C₂ should be +k²C₁C₂", "B₀", slope(k**2 * c2), slope(k**2 * c1 * c2), judge)
    equal = mokrski_shell((a1, a2), (c1, c1))
    judge = walls(ShellProblem(equal))[1]
    yield erratum("B₁ divides by C₁ − C₂", "B₁ for equal slopes", None, float(equal.temperature(1)), judge)
    level = mokrski_shell((a1, a2), (0, 0))
    rates = np.diff([level.temperature(1, 0, [1, 2]), [walls(ShellProblem(level), t)[1] for t in (1, 2)]]).ravel()
    yield erratum("Zero slopes have no steady part", "rate of heating", None, rates[0], rates[1])
    name = "The inner exchange condition has ∂T/∂r reversed"
    fluid = float(problem.constants.inner_fluid_temperature(np.inf).value)
    wall = float(problem.constants.temperature(k))
    yield erratum(name, "steady inner fluid temperature", 2 * wall - fluid, fluid, _fluid_for(problem, inner, outer))


def _fluid_for(problem: ShellProblem, inner: float, outer: float) -> float:
    """The fluid temperature with which a convective model has these two wall temperatures."""
    mesh = problem.resolution.mesh(ELEMENTS["Q4"], [np.inf], 1)

    def wall(fluid: float) -> float:
        film = fem.Robin(problem.constants.inner_film_coefficient, fluid)
        convective = replace(conduction(problem, PLANE), boundaries={"inner": film, "outer": fem.Fixed(outer)})
        (solution,) = fem.solve(convective, mesh)
        return float(solution.temperature[mesh.boundaries["inner"]].mean())

    return (inner - wall(0)) / (wall(1) - wall(0))


def _benchmarks() -> Iterator[Erratum]:
    for known in map(benchmark, BENCHMARKS.titles()):
        problem = known.case.problem
        for printed in filter(known.is_off, known.printed):
            place = problem.domain.places(printed.point)
            where = ", ".join([*(f"{name} = {place[name]:.4g}" for name in problem.domain.bounds), when(printed.t, 4)])
            judge = computed_value(problem, printed.field, [*map(float, place.values())], printed.t)
            values = float(printed.text), known.exact(printed), judge
            paper = known.source.partition(",")[0]
            yield _erratum(paper, "A printed target is off", f"{printed.field} at {where}", *values)
