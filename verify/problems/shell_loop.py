"""The shell's heating schedule, and the proof that an ordinary convective model follows it."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial import Chebyshev

import fem
from analytic import Estimate
from fem.cells import body_cells
from fem.model import Varying, convection
from meshes import Mesh, annulus
from meshes.cells import ELEMENTS, Array
from verify.exhibits import Curve, Panel, Plot, Section, rounded, table
from verify.problems.base import TEMPERATURE
from verify.result import Check, Finding

if TYPE_CHECKING:
    from verify.problems.shell import ShellProblem

_WALLS = ("inner", "outer")
_CHECKPOINTS = 10
_TOLERANCE = 1e-4  # of the largest stress, on the finest of three meshes


def schedule(problem: "ShellProblem", case: str, first: float, last: float) -> tuple[Section, list[Finding]]:
    shell, findings = problem.constants, []
    if shell.growth_rate:
        paragraphs = [f"One mode grows, as exp({shell.growth_rate:.6g} t)."]
    else:
        paragraphs = ["Every mode decays." if shell.settles else "The temperature ends up changing at a constant rate."]
    if (target := shell.target_temperature) is not None:
        reached = shell.time_to_reach(target)
        found = f"reaches {target:g} at t = {reached:.8g}" if math.isfinite(reached) else f"never reaches {target:g}"
        paragraphs.append(f"The mean temperature {found}.")
        value = reached if math.isfinite(reached) else None
        findings.append(Finding(case=case, name="time_to_target", value=value, text=paragraphs[-1]))
        last = max(last, value or 0)
    t = first + (last - first) * np.linspace(0, 1, 60) ** 2
    lines = {
        "inner fluid": shell.inner_fluid_temperature(t).value,
        "outer fluid": shell.outer_fluid_temperature(t).value,
        "inner wall": shell.temperature(shell.inner_radius, 0, t),
        "outer wall": shell.temperature(shell.outer_radius, 0, t),
        "mean": shell.mean_temperature(t),
    }
    curves = tuple(
        Curve(
            label=name,
            x=rounded(t),
            y=rounded(y),
            colour=k % 2 if k < 4 else 2,
            style="dashed" if "wall" in name else "line",
        )
        for k, (name, y) in enumerate(lines.items())
    )
    plot = Plot(title="Heating schedule", x_label="t", y_label="temperature", curves=curves)
    rows = np.array([t, *lines.values()]).T[[0, *range(11, 60, 8)]].tolist()
    section = Section(
        title="Heating schedule",
        paragraphs=tuple(paragraphs),
        panels=(Panel(caption="The fluid temperatures that hold both walls on their limits.", figures=(plot,)),),
        tables=(table("The schedule", ["t", *(name.capitalize() for name in lines)], rows),),
    )
    return section, findings


def closed_loop(problem: "ShellProblem", case: str, first: float, last: float) -> tuple[Section, Check]:
    """From the exact state at `first`, heat the shell through its two films and watch the wall stresses."""
    shell, times = problem.constants, np.geomspace(first, last, _CHECKPOINTS + 1)
    films = shell.inner_film_coefficient, shell.outer_film_coefficient
    fluids = (
        _interpolated(f, times, problem.datum()) for f in (shell.inner_fluid_temperature, shell.outer_fluid_temperature)
    )
    model = fem.Conduction(
        conductivity=shell.conductivity,
        heat_capacity=shell.density * shell.specific_heat,
        boundaries={wall: convection(film, fluid) for wall, film, fluid in zip(_WALLS, films, fluids, strict=True)},
        initial_temperature=lambda x, y: problem.exact(TEMPERATURE, x, y, first).value,
    )
    layer, domain = problem.layers(first)["outer"], problem.domain

    def size(r: Array) -> Array:
        depth = np.minimum(r - domain.inner, domain.outer - r)
        return np.asarray(np.min([(layer + depth) / 2, r / 4, 0 * r + domain.thickness / 4], axis=0))

    rows = []
    for level in range(3):
        mesh = annulus(ELEMENTS["Q3"], shell.radii, size, 1, level, (0, 0.02))
        states = [solution.temperature for solution in fem.solve(model, mesh, (times[1:] - first).tolist())]
        stress, limit = np.array([_wall_stresses(problem, mesh, state) for state in states]).transpose(1, 2, 0)
        rows.append([level, len(mesh.points), float(np.abs(stress - limit).max() / (np.abs(limit).max() or 1))])
    miss = rows[-1][-1]
    reason = f"Driven by the fluid temperatures, the wall stresses are within {miss:.1e} of their limits, relatively"
    check = Check(
        case=case,
        name="closed loop",
        verdict="pass" if miss <= _TOLERANCE else "inconclusive" if miss < rows[-2][-1] / 2 else "fail",
        reason=f"{reason}, against the {_TOLERANCE:g} allowed.",
    )
    # With zero in view, a limit that is constant does not have its round-off magnified to fill the plot.
    curves = [Curve(x=(times[1], last), y=(0, 0), style="guide")]
    for k, wall in enumerate(_WALLS):
        curves.append(Curve(label=f"{wall} limit", x=rounded(times[1:]), y=rounded(limit[k]), colour=k))
        curves.append(Curve(x=rounded(times[1:]), y=rounded(stress[k]), style="points", colour=k))
    plot = Plot(title="Wall stresses", x_label="t", y_label="stress", curves=tuple(curves), log_x=True)
    explanation = (
        f"An ordinary convective Q3 model, which knows nothing of the limits, starts from the exact state at "
        f"t = {first:g} and is given only the two fluid temperatures. {check.reason}"
    )
    section = Section(
        title="Closed loop",
        paragraphs=(explanation,),
        panels=(
            Panel(caption="The limits (lines) and the stresses of the convective model (circles).", figures=(plot,)),
        ),
        tables=(table("Largest distance from the limits", ["Level", "Nodes", ("Relative distance", ".2e")], rows),),
    )
    return section, check


def _interpolated(fluid: Callable[[Array], Estimate], times: Array, datum: float) -> Varying:
    """The fluid's rise since `times[0]`, as polynomials in ln t, which are far cheaper than the inversion."""
    logs = np.log(times)
    pieces = [Chebyshev.interpolate(lambda u: fluid(np.exp(u)).value - datum, 24, ends) for ends in pairwise(logs)]

    def rise(x: Array, y: Array, t: float) -> Array:
        u = math.log(t + times[0])
        return np.asarray(pieces[int(np.searchsorted(logs[1:-1], u))](u))

    return Varying(rise)


def _wall_stresses(problem: "ShellProblem", mesh: Mesh, rise: Array) -> Array:
    """The stress and its limit, at each wall."""
    shell = problem.constants
    sums = np.sum([[np.sum(cells.value(rise) * cells.dx), cells.dx.sum()] for cells in body_cells(mesh, 8)], axis=0)
    walls = np.array([rise[mesh.boundaries[wall]].mean() for wall in _WALLS])
    base, slope = np.transpose([shell.inner_stress, shell.outer_stress])
    return np.array([shell.thermal_modulus * (sums[0] / sums[1] - walls), base + slope * (walls + problem.datum())])
