"""The sections that show a case's studies, and how they meet a published benchmark's targets."""

from collections.abc import Sequence
from itertools import groupby

from verify.exhibits import Cell, Curve, Heads, Plot, Section, Table, panel, rounded, section, table
from verify.judge.rule import FEWEST_LEVELS, LARGEST_ERROR, SHORTFALL
from verify.report.summary import place
from verify.result import TEMPERATURE, Quantity, Study, Target, field_name, is_offset, when

_NORMS = ("L2", "H1", "rms", "max")
_POWER = (
    "A pass rules out only errors that are large enough to show. With an error larger than the figure below in any one "
    "constant, at least one of the passed studies would not have passed. Where the cell is empty, the studies say "
    "nothing about that constant."
)
_QUANTITIES = (
    "The grid convergence index estimates the error of the finest level without the exact solution. Here it stands "
    "beside the true error, and does not enter the verdict. The peak is the largest rise at the solver's points. The "
    "heat flow is that through the film, for a unit length of the whole wall."
)
_FITTED = "The files have no value at a place marked †, so the solver's is from a quadratic through the nearest."


def criterion(studies: Sequence[Study]) -> str:
    orders = dict.fromkeys(map(_expected_order, studies))
    return (
        f"On {FEWEST_LEVELS} levels or more, the {studies[0].norm} error against the exact solution must fall at order "
        f"{', and '.join(orders)}, less {SHORTFALL:g} at most ({2 * SHORTFALL:g} while it is still closing in), "
        f"and must end below {100 * LARGEST_ERROR:g} % of the solution. "
        "The summary states the whole rule."
    )


def _expected_order(study: Study) -> str:
    words = f"{study.expected_order:g} for the {'temperature' if study.field == TEMPERATURE else 'stresses'}"
    if study.refinement == "time" and not study.method:
        return f"{study.expected_order:g} in time"
    return words if study.element == "external" else f"{words} with {study.method or study.element}"


def case_sections(studies: Sequence[Study], quantities: Sequence[Quantity]) -> list[Section]:
    groups = groupby(studies, key=lambda study: (study.element, study.field, study.refinement, study.method))
    sections = [_convergence(list(group)) for _, group in groups]
    if passed := [study for study in studies if study.resolving_power]:
        sections.append(_resolving_power(passed))
    return sections + ([_quantities(quantities)] if quantities else [])


def best_powers(studies: Sequence[Study]) -> dict[str, dict[str, float]]:
    """The smallest error that any passed study would catch, by cause and element."""
    best: dict[str, dict[str, float]] = {}
    for study in studies:
        for cause, power in (study.resolving_power or {}).items():
            found = best.setdefault(cause, {})
            if power is not None:
                found[study.element] = min(power, found.get(study.element, power))
    return best


def _resolving_power(studies: list[Study]) -> Section:
    elements = list(dict.fromkeys(study.element for study in studies))
    rows: list[list[Cell]] = [
        [cause, "offset" if is_offset(cause) else "relative", *map(found.get, elements)]
        for cause, found in best_powers(studies).items()
    ]
    columns: Heads = ["Constant", "Error", *((element, ".1e") for element in elements)]
    return section("Resolving power", _POWER, table("Smallest error caught", columns, rows))


def _quantities(quantities: Sequence[Quantity]) -> Section:
    columns: Heads = ["Quantity", "Element", "Time", ("Finest", ".7g"), "Convergence"]
    columns += [("Order", ".2f"), ("Band", ".1e"), ("True error", ".1e"), "Covered"]
    rows: list[list[Cell]] = []
    for q in quantities:
        truth = abs(q.value - (q.exact or 0)), {True: "yes", False: "no", None: "no band"}[q.covered]
        rows.append([q.name, q.element, when(q.time or 0), q.value, q.convergence, q.order, q.uncertainty, *truth])
    return section("Engineering quantities", _QUANTITIES, table("Estimated and true errors", columns, rows))


def _convergence(studies: list[Study]) -> Section:
    first = studies[0]
    norms = [norm for norm in _NORMS if getattr(first.levels[0].errors, norm) is not None]
    shown = sorted(norms, key=lambda norm: norm != first.norm)[:2]
    plots = tuple(plot for norm in shown if (plot := error_plot(studies, norm)).curves)
    subject = ", ".join(filter(None, [field_name(first.field), first.element, first.method]))
    heading = {"space": "Convergence", "time": "Convergence in time", "combined": "Convergence in space and time"}
    figures = panel(f"Errors of {subject}. The grey line has the expected slope.", *plots)
    return section(f"{heading[first.refinement]}: {subject}", figures, error_table(studies, norms, subject))


def error_plot(studies: list[Study], norm: str) -> Plot:
    in_time = studies[0].refinement == "time"
    curves = []
    for colour, study in enumerate(studies):
        pairs = [(level.time_step if in_time else level.h, getattr(level.errors, norm)) for level in study.levels]
        if shown := [(step, error) for step, error in pairs if step and error]:
            x, y = map(rounded, zip(*shown, strict=True))
            curves.append(Curve(label=when(study.time), x=x, y=y, style="marked", colour=colour))
    if curves and len((lowest := min(curves, key=lambda curve: curve.y[-1])).x) > 1:
        slope = studies[0].expected_order - (norm == "H1")
        ends = (lowest.x[0], lowest.x[-1])
        guide = rounded(0.4 * lowest.y[-1] * (step / ends[1]) ** slope for step in ends)
        curves.append(Curve(label=f"slope {slope:g}", x=ends, y=guide, style="guide"))
    x_label = "time step" if in_time else "cell size h"
    return Plot(title=f"{norm} error", x_label=x_label, curves=tuple(curves), log_x=True, log_y=True)


def error_table(studies: list[Study], norms: list[str], subject: str) -> Table:
    counted = any(study.levels[0].steps for study in studies)
    stepped = counted or studies[0].refinement != "space"
    main = studies[0].norm
    columns: Heads = ["Time", ("h", ".3g"), *([("Step", ".3g")] if stepped else [])]
    columns += ["Steps", "Points"] if counted else ["Points"]
    for norm in norms:
        columns += [(norm, ".2e"), ("Order", ".2f")]
    rows = []
    for study in studies:
        for level in study.levels:
            sizes = [level.h, level.time_step] if stepped else [level.h]
            counts = [level.steps, level.dofs] if counted else [level.dofs]
            errors = (getattr(part, norm) for norm in norms for part in (level.errors, level.orders))
            rows.append([when(study.time), *sizes, *counts, *errors, getattr(level.relative_errors, main)])
    return table(f"Errors and observed orders: {subject}", [*columns, (f"Rel. {main}", ".2e")], rows)


def benchmark_section(source: str, targets: Sequence[Target]) -> Section:
    if not targets:
        return section("Benchmark", f"Source: {source}.", "None of its targets is at a time studied.")
    rows: list[list[Cell]] = []
    for one in targets:
        where = f"{place(one)} †" if one.interpolated else place(one)
        printed = f"{one.printed} *" if one.printed_is_off else one.printed or "none"
        numbers = one.exact, one.computed, None if one.computed is None else one.computed - one.exact
        rows.append([field_name(one.field), where, when(one.time, 6), one.element, printed, *numbers])
    columns: Heads = ["Field", "Place", "Time", "Element", "Printed"]
    columns += [("Exact", ".9g"), ("Solver", ".9g"), ("Solver − exact", "+.1e")]
    notes = ["The verdict rests on the convergence to the exact solution, and not on these values."]
    if any(one.printed_is_off for one in targets):
        notes.append("A printed value marked * misses the exact one by more than a unit of its last digit.")
    if any(one.interpolated for one in targets):
        notes.append(_FITTED)
    values = table("Targets, with the solver's values on its finest level", columns, rows)
    return section("Benchmark", f"Source: {source}.", " ".join(notes), values)
