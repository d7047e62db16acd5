"""The chapters of a report, from what a command found."""

from collections.abc import Iterator

from verify.exhibits import Chapter
from verify.report.findings import CaseFindings, Findings, GridFindings, PaperFindings, Sweep
from verify.result import Result


def chapters(found: Findings, result: Result) -> Iterator[Chapter]:
    # Each command loads only its own sections. Those of a case need the solver, which takes a second to import.
    match found:
        case CaseFindings():
            from verify.report.sections.case import case_chapter

            yield case_chapter(found)
        case GridFindings():
            from verify.report.sections.gci import gci_chapter

            yield gci_chapter(found, result.quantities)
        case Sweep():
            from verify.report.sections.formula import formula_chapter

            yield formula_chapter(found)
        case PaperFindings():
            from verify.report.sections.papers import paper_chapters

            yield from paper_chapters(found, result.errata)
