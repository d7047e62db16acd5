"""What the commands find beside their `Result`, for `layout` to make chapters of."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, NamedTuple

# Every command imports this module, and most of them need none of these.
if TYPE_CHECKING:
    from analytic import Shell
    from meshes.cells import Array
    from verify.cases.case import Case
    from verify.problems.peak_stress import Peak
    from verify.report.views import Family, FieldView, FilesView
    from verify.result import Check, Finding, FormulaResult, PrintedValue, Quantity, Study, Target
    from verify.sources.solver.disc_section import ModelError
    from verify.sources.solver.shell_loop import Loop

Files = Sequence[tuple[str, bytes]]  # the name and the content of each file to keep beside the report


class PeakStress(NamedTuple):
    by_time: Sequence[Peak]
    highest: Peak
    grid: tuple[Array, Array, Array]  # φ, r and the stress, at the time of the highest
    in_words: str


class ThinDisc(NamedTuple):
    gaps: Sequence[ModelError]
    datum: float
    failure: str | None = None  # why the real section could not be solved


class HeatedShell(NamedTuple):
    shell: Shell
    schedule: dict[str, Array]
    time_to_target: Sequence[Finding]
    loop: Loop
    check: Check


@dataclass(frozen=True)
class Outcome:
    """What one task, or all of them, found for a case."""

    studies: Sequence[Study] = ()
    quantities: Sequence[Quantity] = ()
    targets: Sequence[Target] = ()
    checks: Sequence[Check] = ()
    findings: Sequence[Finding] = ()
    families: Sequence[Family] = ()
    pictures: Sequence[FilesView | FieldView] = ()
    appendices: Sequence[PeakStress | ThinDisc | HeatedShell] = ()
    solver_terms: Sequence[str] = ()  # the functions of a manufactured solution, in each language
    files: Files = ()
    origins: Sequence[tuple[str, str | None]] = ()
    """For each solve of a driven solver: where its result came from, and when it was made."""

    def __add__(self, other: Outcome) -> Outcome:
        return Outcome(*((*getattr(self, part.name), *getattr(other, part.name)) for part in fields(self)))


class CaseFindings(NamedTuple):
    case: Case
    outcome: Outcome
    benchmark_source: str | None
    brief: bool


class GridFindings(NamedTuple):
    h: Array
    columns: list[Array]
    order: float
    target: float


class Sweep(NamedTuple):
    """A finished sweep of a formula."""

    summary: FormulaResult
    base: Case
    description: str
    written: str
    equations: tuple[str, ...]
    axes: Mapping[str, tuple[Array, str]]  # the values of each swept parameter, and their scale
    fixed: Mapping[str, list[str]]
    errors: Array
    pairs: list[tuple[float, float]]
    """Along a single axis: the exact and the approximate value where the error is worst."""
    scale: str | None


class PaperFindings(NamedTuple):
    by_table: dict[str, list[PrintedValue]]
    x: Array
    temperatures: dict[str, dict[float, list[Array]]]
    stresses: dict[str, dict[float, list[Array]]]  # profiles over `x`, by their titles and their times


Findings = CaseFindings | GridFindings | Sweep | PaperFindings
