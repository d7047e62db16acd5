"""A published benchmark's source and targets."""

from collections.abc import Sequence

from verify.exhibits import Cell, Section, table
from verify.result import Target, field_name, when

_ROLE = "The verdict rests on the convergence to the exact solution, and not on these values."
_OFF = "A printed value marked * misses the exact one by more than a unit of its last digit."
_FITTED = "The files have no value at a place marked †, so the solver's is from a quadratic through the nearest."


def benchmark_section(source: str, targets: Sequence[Target]) -> Section:
    rows: list[list[Cell]] = [
        [
            *(field_name(one.field), place(one) + " †" * one.interpolated, when(one.time, 6), one.element),
            *((one.printed or "none") + " *" * one.printed_is_off, one.exact, one.computed),
            None if one.computed is None else one.computed - one.exact,
        ]
        for one in targets
    ]
    columns: list[str | tuple[str, str]] = ["Field", "Place", "Time", "Element", "Printed"]
    columns += [("Exact", ".9g"), ("Solver", ".9g"), ("Solver − exact", "+.1e")]
    notes = [_ROLE, *[_OFF] * any(t.printed_is_off for t in targets), *[_FITTED] * any(t.interpolated for t in targets)]
    return Section(
        title="Benchmark",
        paragraphs=(f"Source: {source}.", " ".join(notes) if targets else "None of its targets is at a time studied."),
        tables=(table("Targets, with the solver's values on its finest level", columns, rows),) if rows else (),
    )


def place(target: Target) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in target.place.items())
