"""The chapter of one case: in full, or on about one page for a long report."""

from collections.abc import Sequence
from itertools import groupby

from verify.cases.case import Case
from verify.cases.catalogue import CASES
from verify.exhibits import Chapter, Heads, Section, panel, section, table
from verify.report.findings import CaseFindings
from verify.report.sections.appendices import appendix_sections
from verify.report.sections.convergence import benchmark_section, best_powers, case_sections, criterion, error_plot
from verify.report.sections.pictures import mesh_section, picture_section
from verify.report.sections.problem import constant_rows, problem_section, times_in_words, unit_of, units_in_words
from verify.report.sections.sketch import sketch
from verify.report.summary import study_cells
from verify.result import Study, is_offset, when


def brief_sections(case: Case, studies: Sequence[Study]) -> list[Section]:
    units = dict(case.units)
    rows = constant_rows(case.problem.constants)
    constants = "; ".join(f"{key} = {value} {unit_of(key, units)}".strip() for key, value, _ in rows)
    opening = f"{_title(case)} {times_in_words(case)} {units_in_words(units)}".strip()
    first = next(
        ([*some] for _, some in groupby(studies, key=lambda study: (study.element, study.field, study.refinement))), []
    )
    plots = [plot for plot in [error_plot(first, first[0].norm)] if plot.curves] if first else []
    errors = f", and the errors of {first[0].element} beside the expected slope" if plots else ""
    figures = panel(f"The body and its loads{errors}.", sketch(case), *plots)
    rule = criterion(studies) if studies else None
    problem = section("Problem and criterion", opening, f"Constants: {constants}.", rule, figures)
    return [problem, _results(studies)] if studies else [problem]


def _title(case: Case) -> str:
    """A built-in case has a title. A user's file of the same name does not."""
    titles = CASES.titles()
    return f"{titles[case.name]}." if case.name in titles and case.source == CASES.built_in(case.name)[1] else ""


def _results(studies: Sequence[Study]) -> Section:
    rows, doubts = [], []
    has_steps = any(study.levels[0].steps for study in studies)
    for study in studies:
        points = " / ".join(f"{level.dofs:,}" for level in study.levels)
        errors = " / ".join(f"{getattr(level.errors, study.norm) or 0:.1e}" for level in study.levels)
        steps = [" / ".join(f"{level.steps:,}" for level in study.levels if level.steps)] if has_steps else []
        if study.refinement == "time":
            points = f"{study.levels[0].dofs:,}"
        rows.append(
            [*study_cells(study), points, *steps, errors, study.observed_order, study.expected_order, study.verdict]
        )
        if study.verdict != "pass":
            doubts.append(f"{'Steady' if study.time == 'steady' else f'At {when(study.time, 6)}'}: {study.reason}")
    columns: Heads = ["Field", "Element", "Time", "Points", *(["Steps"] if has_steps else [])]
    columns += ["Errors", ("Order", ".2f"), ("Expected", ".3g"), "Verdict"]
    causes = dict.fromkeys(cause.explanation for study in studies for cause in study.diagnosis[:1])
    best = {cause: min(powers.values()) for cause, powers in best_powers(studies).items() if powers}
    caught = [f"{cause} {100 * power:.2g} %" for cause, power in best.items() if not is_offset(cause)]
    power = f"The passes rule out errors above: {', '.join(caught)}." if caught else None
    levels = table(f"The {studies[0].norm} error on each level", columns, rows)
    return section("Result", *doubts, *causes, power, levels)


def case_chapter(found: CaseFindings) -> Chapter:
    case = found.case
    outcome = found.outcome
    studies = outcome.studies
    benchmark = [benchmark_section(found.benchmark_source, outcome.targets)] if found.benchmark_source else []
    if found.brief:
        return Chapter(title=case.name, sections=(*brief_sections(case, studies), *benchmark))
    families = {family.element: family for family in outcome.families}
    sections = [
        problem_section(case, sketched=True),
        *([section("Acceptance criterion", criterion(studies))] if studies else []),
        *benchmark,
        *([mesh_section(list(families.values()))] if families else []),
        *map(picture_section, outcome.pictures),
        *case_sections(studies, outcome.quantities),
        *appendix_sections(outcome),
    ]
    return Chapter(title=case.name, sections=tuple(sections))
