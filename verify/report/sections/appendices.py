"""The sections that only one kind of problem has."""

import math
from collections.abc import Iterator

import numpy as np

from verify.exhibits import Curve, FieldMap, Heads, Plot, Section, panel, rounded, section, table
from verify.report.findings import HeatedShell, Outcome, PeakStress, ThinDisc
from verify.result import when
from verify.sources.solver.shell_loop import WALLS

_THIN_DISC = "The thin-disc equation against the real section"
_THIN_DISC_METHOD = (
    "An axisymmetric Q4 model of the real profile converges to a different field, and the gap is the error of the "
    "thin-disc equation, not of any mesh. The table gives its root mean square over the volume, relative to that "
    "of the rise. The mesh error is estimated by the change between the two finest levels, of the nodal values or "
    "of the gap, whichever is larger. The two are separated if it is under a third of the gap."
)
_PEAK_METHOD = (
    "It is that of the exact solution, from t = 0 to the last time of the case. The search zooms in on the wall at "
    "the times marked, and then in time round the highest."
)
_TERMS = (
    "The source is heat per volume, and a flux is into the body. The temperature gives the initial state and "
    "the values on fixed walls. In Python, C and Fortran:"
)


def appendix_sections(outcome: Outcome) -> Iterator[Section]:
    for found in outcome.appendices:
        if isinstance(found, HeatedShell):
            yield from (_schedule(found), _closed_loop(found))
        else:
            yield _peak(found) if isinstance(found, PeakStress) else _thin_disc(found)
    if outcome.solver_terms:
        yield section("Terms for another solver", _TERMS, listings=outcome.solver_terms)


def _peak(found: PeakStress) -> Section:
    phi, r, values = found.grid
    axes = {"x_label": "φ (degrees)", "y_label": "r", "x": rounded(np.degrees(phi)), "y": rounded(r), "to_scale": False}
    unrolled = FieldMap(title=f"Von Mises stress, {when(found.highest.t, 4)}", values=rounded(values), **axes)
    caption = "The exact von Mises stress, with the wall unrolled."
    if not (moving := [one for one in found.by_time if 0 < one.t < math.inf]):
        return section("Peak stress", found.in_words, panel(caption, unrolled))
    curve = Curve(x=rounded(one.t for one in moving), y=rounded(one.value for one in moving), style="marked")
    history = Plot(title="Its largest value in the wall", x_label="t", curves=(curve,), log_x=True)
    return section("Peak stress", found.in_words, _PEAK_METHOD, panel(caption, unrolled, history))


def _thin_disc(found: ThinDisc) -> Section:
    if found.failure is not None:
        return section(_THIN_DISC, f"The section could not be solved: {found.failure}.")
    rows = [(when(gap.time), *gap.levels, gap.mesh_error, "yes" if gap.is_separated else "no") for gap in found.gaps]
    shown = found.gaps[len(found.gaps) // 2]
    columns: Heads = ["Time", *((f"Level {k}", ".3e") for k in range(len(shown.levels))), ("Mesh error", ".1e")]
    r, z = map(rounded, shown.mesh.points.T)
    triangles = shown.mesh.triangles.tolist()
    axes = {"x_label": "r", "y_label": "z", "x": r, "y": z, "triangles": triangles, "to_scale": False}
    temperature = FieldMap(title="Temperature in the section", values=rounded(shown.rise + found.datum), **axes)
    difference = FieldMap(title="Section − thin disc", values=rounded(shown.difference, 3), signed=True, **axes)
    maps = panel(f"The upper half of the section at {when(shown.time)}, with z stretched.", temperature, difference)
    distances = table("Distance from the thin-disc solution", [*columns, "Separated"], rows)
    return section(_THIN_DISC, _THIN_DISC_METHOD, maps, distances)


def _schedule(found: HeatedShell) -> Section:
    lines = found.schedule
    t, *names = lines
    if rate := found.shell.growth_rate:
        trend = f"One mode grows, as exp({rate:.6g} t)."
    else:
        trend = "Every mode decays." if found.shell.settles else "The temperature ends up changing at a constant rate."
    curves = []
    for name, colour in zip(names, (0, 1, 0, 1, 2), strict=True):
        style = "dashed" if name.endswith("wall") else "line"
        curves.append(Curve(label=name, x=rounded(lines[t]), y=rounded(lines[name]), colour=colour, style=style))
    plot = Plot(title="Heating schedule", x_label=t, y_label="temperature", curves=curves)
    fluids = panel("The fluid temperatures that hold both walls on their limits.", plot)
    rows = np.array(list(lines.values())).T[[0, *range(11, 60, 8)]].tolist()
    values = table("The schedule", [t, *map(str.capitalize, names)], rows)
    return section("Heating schedule", trend, *(finding.text for finding in found.time_to_target), fluids, values)


def _closed_loop(found: HeatedShell) -> Section:
    loop = found.loop
    # With zero in view, a limit that is constant does not have its round-off magnified to fill the plot.
    curves = [Curve(x=(loop.times[1], loop.times[-1]), y=(0, 0), style="guide")]
    t = rounded(loop.times[1:])
    for k, wall in enumerate(WALLS):
        curves.append(Curve(label=f"{wall} limit", x=t, y=rounded(loop.limit[k]), colour=k))
        curves.append(Curve(x=t, y=rounded(loop.stress[k]), style="points", colour=k))
    plot = Plot(title="Wall stresses", x_label="t", y_label="stress", curves=tuple(curves), log_x=True)
    explanation = (
        f"An ordinary convective Q3 model, which knows nothing of the limits, starts from the exact state at "
        f"t = {loop.times[0]:g} and is given only the two fluid temperatures. {found.check.reason}"
    )
    stresses = panel("The limits (lines) and the stresses of the convective model (circles).", plot)
    misses = table("Largest distance from the limits", ["Level", "Nodes", ("Relative distance", ".2e")], loop.misses)
    return section("Closed loop", explanation, stresses, misses)
