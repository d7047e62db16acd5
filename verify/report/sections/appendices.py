"""The sections that only one kind of problem has."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from meshes.cells import Array
from verify.exhibits import Cell, Curve, FieldMap, Panel, Plot, Section, rounded, table
from verify.problems.kinds.shell import ShellProblem
from verify.problems.peak_stress import Peak
from verify.result import Check, Finding, stamp, when
from verify.sources.solver.disc_section import ModelError
from verify.sources.solver.shell_loop import TOLERANCE, WALLS, Loop

Appendix = Iterator[Section | Finding | Check]

_THIN_DISC = "The thin-disc equation against the real section"
_THIN_DISC_METHOD = (
    "An axisymmetric Q4 model of the real profile converges to a different field, and the gap is the error of the "
    "thin-disc equation, not of any mesh. The table gives its root mean square over the volume, relative to that "
    "of the rise. The mesh error is estimated by the change between the two finest levels, of the nodal values or "
    "of the gap, whichever is larger. The two are separated if it is under a third of the gap."
)
_TERMS = (
    "The source is heat per volume, and a flux is into the body. The temperature gives the initial state and "
    "the values on fixed walls. In Python, C and Fortran:"
)


def terms_appendix(listings: Sequence[str]) -> Appendix:
    yield Section(title="Terms for another solver", paragraphs=(_TERMS,), listings=tuple(listings))


def peak_appendix(
    case: str, found: Sequence[Peak], highest: Peak, grid: tuple[Array, Array, Array], uneven: bool
) -> Appendix:
    where = f"r = {highest.r:.6g}" + f", φ = {round(math.degrees(highest.phi), 1) + 0.0:g}°" * uneven
    text = f"The peak von Mises stress is {highest.value:.6g}, at {where}, {when(highest.t, 4)}."
    if highest != found[-1]:
        text += f" That is {highest.value / found[-1].value:.4g} times the last ({when(found[-1].t, 4)})." * bool(
            found[-1].value
        )
    place = {"r": highest.r, "phi": highest.phi}
    yield Finding(
        case=case, name="peak_von_mises_stress", value=highest.value, time=stamp(highest.t), place=place, text=text
    )
    phi, r, values = grid
    axes = {"x_label": "φ (degrees)", "y_label": "r", "x": rounded(np.degrees(phi)), "y": rounded(r), "to_scale": False}
    figures: list[FieldMap | Plot] = [
        FieldMap(title=f"Von Mises stress, {when(highest.t, 4)}", values=rounded(values), **axes)
    ]
    if moving := [one for one in found if 0 < one.t < math.inf]:
        curve = Curve(x=rounded(one.t for one in moving), y=rounded(one.value for one in moving), style="marked")
        figures.append(
            Plot(title="Its largest value in the wall", x_label="t", y_label="", curves=(curve,), log_x=True)
        )
    method = (
        "It is that of the exact solution, from t = 0 to the last time of the case. The search zooms in on the wall at "
        "the times marked, and then in time round the highest."
    )
    panel = Panel(caption="The exact von Mises stress, with the wall unrolled.", figures=tuple(figures))
    yield Section(title="Peak stress", paragraphs=(text, *[method] * bool(moving)), panels=(panel,))


def thin_disc_appendix(case: str, gaps: Sequence[ModelError], datum: float) -> Appendix:
    rows: list[list[Cell]] = []
    for gap in gaps:
        t, value, change = gap.time, gap.levels[-1], gap.mesh_error
        separated = change < value / 3
        rows.append([when(t), *gap.levels, change, "yes" if separated else "no"])
        distance = f"is {100 * value:.2g}" if separated else f"is at most {100 * (value + change):.2g}"
        text = f"At {when(t)} the thin-disc equation {distance} % of the rise away from the real section."
        yield Finding(case=case, name="model_error", time=t, value=value, uncertainty=change, text=text)
    shown, levels = gaps[len(gaps) // 2], ((f"Level {k}", ".3e") for k in range(len(gaps[0].levels)))
    r, z = map(rounded, shown.mesh.points.T)
    axes = {
        "x_label": "r",
        "y_label": "z",
        "x": r,
        "y": z,
        "triangles": shown.mesh.triangles.tolist(),
        "to_scale": False,
    }
    maps = (
        FieldMap(title="Temperature in the section", values=rounded(shown.rise + datum), **axes),
        FieldMap(title="Section − thin disc", values=rounded(shown.difference, 3), signed=True, **axes),
    )
    panel = Panel(caption=f"The upper half of the section at {when(shown.time)}, with z stretched.", figures=maps)
    distances = table(
        "Distance from the thin-disc solution", ["Time", *levels, ("Mesh error", ".1e"), "Separated"], rows
    )
    yield Section(title=_THIN_DISC, paragraphs=(_THIN_DISC_METHOD,), panels=(panel,), tables=(distances,))


def unsolved_disc_appendix(error: Exception) -> Appendix:
    yield Section(title=_THIN_DISC, paragraphs=(f"The section could not be solved: {error}.",))


def schedule_appendix(case: str, problem: ShellProblem, lines: dict[str, Array], reached: float) -> Appendix:
    """`reached` is the time to the target temperature."""
    shell, (t, *names) = problem.constants, lines
    if shell.growth_rate:
        paragraphs = [f"One mode grows, as exp({shell.growth_rate:.6g} t)."]
    else:
        paragraphs = ["Every mode decays." if shell.settles else "The temperature ends up changing at a constant rate."]
    if (target := shell.target_temperature) is not None:
        found = f"reaches {target:g} at t = {reached:.8g}" if math.isfinite(reached) else f"never reaches {target:g}"
        paragraphs.append(f"The mean temperature {found}.")
        yield Finding(
            case=case, name="time_to_target", value=reached if reached < math.inf else None, text=paragraphs[-1]
        )
    curves = tuple(
        Curve(label=name, x=rounded(lines[t]), y=rounded(lines[name]), colour=colour, style=style)
        for name, colour, style in zip(
            names, (0, 1, 0, 1, 2), ("line", "line", "dashed", "dashed", "line"), strict=True
        )
    )
    plot = Plot(title="Heating schedule", x_label=t, y_label="temperature", curves=curves)
    panel = Panel(caption="The fluid temperatures that hold both walls on their limits.", figures=(plot,))
    rows = np.array(list(lines.values())).T[[0, *range(11, 60, 8)]].tolist()
    values = table("The schedule", [t, *map(str.capitalize, names)], rows)
    yield Section(title="Heating schedule", paragraphs=tuple(paragraphs), panels=(panel,), tables=(values,))


def loop_appendix(case: str, loop: Loop) -> Appendix:
    reason = (
        f"Driven by the fluid temperatures, the wall stresses are within {loop.misses[-1][-1]:.1e} of their limits, "
        f"relatively, against the {TOLERANCE:g} allowed."
    )
    yield Check(case=case, name="closed loop", verdict=loop.verdict, reason=reason)
    # With zero in view, a limit that is constant does not have its round-off magnified to fill the plot.
    t, curves = rounded(loop.times[1:]), [Curve(x=(loop.times[1], loop.times[-1]), y=(0, 0), style="guide")]
    for k, wall in enumerate(WALLS):
        curves.append(Curve(label=f"{wall} limit", x=t, y=rounded(loop.limit[k]), colour=k))
        curves.append(Curve(x=t, y=rounded(loop.stress[k]), style="points", colour=k))
    plot = Plot(title="Wall stresses", x_label="t", y_label="stress", curves=tuple(curves), log_x=True)
    explanation = (
        f"An ordinary convective Q3 model, which knows nothing of the limits, starts from the exact state at "
        f"t = {loop.times[0]:g} and is given only the two fluid temperatures. {reason}"
    )
    panel = Panel(caption="The limits (lines) and the stresses of the convective model (circles).", figures=(plot,))
    misses = table("Largest distance from the limits", ["Level", "Nodes", ("Relative distance", ".2e")], loop.misses)
    yield Section(title="Closed loop", paragraphs=(explanation,), panels=(panel,), tables=(misses,))
