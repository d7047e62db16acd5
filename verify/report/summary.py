"""What the terminal and the page both say of a result, and any table's cells as text."""

from collections.abc import Mapping

from verify.exhibits import Cell, Column, Heads, Table, table
from verify.result import FormulaResult, Result, SolveCounts, Study, Target, field_name, when

_MOST_IN_DETAIL = 3  # cases; with more, details would bury the verdicts


def cell_text(cell: Cell, column: Column) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        return format(cell, column.format)
    return f"{cell:,}" if isinstance(cell, int) else cell


def texts(content: Table) -> list[list[str]]:
    return [list(map(cell_text, row, content.columns)) for row in content.rows]


def numeric_columns(content: Table) -> list[bool]:
    return [not any(isinstance(row[k], str) for row in content.rows) for k in range(len(content.columns))]


def headline(result: Result) -> tuple[str, str]:
    """The word at the head of a result, and the verdict whose colour it takes."""
    if result.formula and result.formula.tolerance is None and result.verdict == "pass":
        return "formula not judged", "inconclusive"
    return result.verdict, result.verdict


def subject(study: Study) -> str:
    return ", ".join([study.case, field_name(study.field), solver(study), when(study.time)])


def is_driven_in_time(study: Study) -> bool:
    return study.refinement == "time" and bool(study.levels[0].steps)


def solver(study: Study) -> str:
    model = study.placement.model if study.placement and study.placement.model != "plane" else ""
    element = f"{study.element} {model}".strip()
    if study.method:
        return f"{element}, {study.method} ({study.refinement})"
    return f"{element}, in time" if is_driven_in_time(study) else element


def study_cells(study: Study) -> list[Cell]:
    """The field, the element and the time, as a table has them."""
    return [field_name(study.field), solver(study), when(study.time, 6).removeprefix("t = ")]


def in_words(setting: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.4g}" for name, value in setting.items())


def worst_in_words(summary: FormulaResult) -> str:
    where = in_words(summary.worst_at) + ("" if summary.worst_time is None else f", {when(summary.worst_time, 4)}")
    if summary.worst_error is None:
        return f"The formula has no finite value at {where}."
    largest = 100 * summary.worst_error
    median = 100 * (summary.typical_error or 0)
    return f"The worst error is {largest:.3g} %, at {where}; the median is {median:.3g} %."


def place(target: Target) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in target.place.items())


def moment(stamp: str) -> str:
    return stamp.replace("T", " ").replace("+00:00", " UTC")


def solves_in_words(solves: SolveCounts) -> str:
    text = f"{solves.solved} made in this run, {solves.reused or 'none'} reused"
    if solves.oldest_reused and solves.newest_reused:
        span = " to ".join(map(moment, dict.fromkeys([solves.oldest_reused, solves.newest_reused])))
        text += f" from {span}, since the coarsest level of their study came out the same again"
    if solves.elsewhere:
        text += f"; {solves.elsewhere} run elsewhere, and judged as they were found"
    return f"{text}."


def is_long(result: Result) -> bool:
    return len({study.case for study in result.studies}) > _MOST_IN_DETAIL


def verdict_tables(result: Result) -> list[Table]:
    """What was judged and how it came out. The last two columns are the verdict and its reason."""
    tables = []
    if result.studies:
        columns: Heads = ["Case", "Field", "Element", "Time"]
        columns += [("Order", ".2f"), ("Expected", ".3g"), ("Rel. error", ".1e"), "Verdict", "Reason"]
        rows = []
        for study in result.studies:
            error = getattr(study.levels[-1].relative_errors, study.norm)
            figures = [study.observed_order, study.expected_order, error]
            rows.append([study.case, *study_cells(study), *figures, study.verdict, study.reason])
        tables.append(table("Convergence studies", columns, rows))
    if result.quantities and not result.studies:
        heads: Heads = ["Quantity", "Convergence", ("Order", ".4f"), ("Extrapolated", ".8g")]
        heads += [("Fine-grid GCI", ".4%"), ("Band ±", ".3e"), ("Least-squares ±", ".3e"), "Verdict", "Reason"]
        estimates: list[list[Cell]] = []
        for q in result.quantities:
            band = q.least_squares.uncertainty if q.least_squares else None
            figures = [q.order, q.extrapolated, q.gci_fine, q.uncertainty, band]
            estimates.append([q.name, q.convergence, *figures, q.verdict, q.reason])
        tables.append(table("Quantities", heads, estimates))
    if result.checks:
        judged = [[check.case, check.name, check.verdict, check.reason] for check in result.checks]
        tables.append(table("Checks", ["Case", "Check", "Verdict", "Reason"], judged))
    return tables


def remarks(result: Result) -> dict[str, list[str]]:
    """Each distinct note and diagnosis, with the studies that it is about."""
    found: dict[str, list[str]] = {}
    # In a long report, or where we set the files up ourselves, how each was read is too much; result.json has it.
    terse = is_long(result) or bool(result.code and result.code.command)
    for study in result.studies:
        notes = [note for note in study.notes if not terse or note not in study.routine_notes]
        for text in (*(cause.explanation for cause in study.diagnosis), *notes):
            found.setdefault(text, []).append(subject(study))
    return found
