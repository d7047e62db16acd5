"""The chapter of one case."""

from verify.exhibits import Chapter, section
from verify.report.findings import CaseFindings
from verify.report.sections.appendices import appendix_sections
from verify.report.sections.brief import brief_sections
from verify.report.sections.convergence import benchmark_section, case_sections, criterion
from verify.report.sections.pictures import mesh_section, picture_section
from verify.report.sections.problem import problem_section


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
