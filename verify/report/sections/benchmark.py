"""A published benchmark's source and targets."""

from collections.abc import Sequence

from verify.exhibits import Cell, Heads, Section, section, table
from verify.report.summary import place
from verify.result import Target, field_name, when

_ROLE = "The verdict rests on the convergence to the exact solution, and not on these values."
_OFF = "A printed value marked * misses the exact one by more than a unit of its last digit."
_FITTED = "The files have no value at a place marked †, so the solver's is from a quadratic through the nearest."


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
    notes = [_ROLE]
    if any(one.printed_is_off for one in targets):
        notes.append(_OFF)
    if any(one.interpolated for one in targets):
        notes.append(_FITTED)
    values = table("Targets, with the solver's values on its finest level", columns, rows)
    return section("Benchmark", f"Source: {source}.", " ".join(notes), values)
