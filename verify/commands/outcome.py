"""What a task found for a case, and the chapter and the result that are made of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from verify.cases.case import Case
from verify.executor import Executor, Task
from verify.exhibits import Chapter, Section
from verify.judge.quantities import engineering_quantities
from verify.judge.series import RefinementSeries
from verify.literature.benchmarks import benchmark_of
from verify.report.sections.benchmark import benchmark_section
from verify.report.sections.brief import brief_sections
from verify.report.sections.convergence import case_sections, criterion_section, files_section
from verify.report.sections.pictures import field_section, mesh_section
from verify.report.sections.problem import problem_section
from verify.report.views import Family, field_view, ray_views
from verify.result import Check, Finding, Quantity, Result, Study, Target, tally, worst

MOST_IN_FULL = 12  # cases; in a longer report each gets about a page


@dataclass
class Outcome:
    studies: Sequence[Study] = ()
    quantities: Sequence[Quantity] = ()
    targets: Sequence[Target] = ()
    checks: Sequence[Check] = ()
    findings: Sequence[Finding] = ()
    families: Sequence[Family] = ()
    pictures: Sequence[Section] = ()
    appendices: Sequence[Section] = ()
    files: dict[str, bytes] = field(default_factory=dict)
    ran_elsewhere: bool = False


def findings(
    case: Case,
    series: Sequence[RefinementSeries],
    studies: Sequence[Study],
    solver: str | None,
    *,
    with_quantities: bool = True,
) -> Outcome:
    """Of one element. With the name of the `solver` there are pictures too."""
    pictures = []
    if solver and series[0].fields[-1].mesh is None:
        pictures.append(files_section(series[-1].fields, [note for study in studies for note in study.notes]))
    for name, group in groupby(series if solver else (), key=lambda one: one.name):
        some = [*group]
        pictures.append(
            field_section(name, solver or "", field_view(max(some, key=lambda one: one.time)), ray_views(some))
        )
    pairs, known = zip(series, studies, strict=True) if with_quantities else (), benchmark_of(case)
    return Outcome(
        studies=studies,
        quantities=[quantity for pair in pairs for quantity in engineering_quantities(*pair)],
        targets=[*known.targets(case.name, studies[0].element, series)] if known else [],
        pictures=pictures,
    )


def chapter(case: Case, outcomes: Sequence[Outcome], *, brief: bool = False) -> Chapter:
    def every(part: str) -> list[Any]:
        return [item for outcome in outcomes for item in getattr(outcome, part)]

    known, families = benchmark_of(case), {family.element: family for family in every("families")}
    benchmark = [benchmark_section(known.source, every("targets"))] if known else []
    if brief:
        return Chapter(title=case.name, sections=(*brief_sections(case, every("studies")), *benchmark))
    sections = [
        problem_section(case, sketched=True),
        *([criterion_section(every("studies"))] if every("studies") else []),
        *benchmark,
        *([mesh_section(list(families.values()))] if families else []),
        *every("pictures"),
        *case_sections(every("studies"), every("quantities")),
        *every("appendices"),
    ]
    return Chapter(title=case.name, sections=tuple(sections))


def carried_out(planned: Sequence[tuple[Case, Task[Outcome]]], executor: Executor) -> list[tuple[Case, Outcome]]:
    returned = executor.map([task for _, task in planned])
    return [(case, found or _lost(case, task)) for (case, task), found in zip(planned, returned, strict=True)]


def _lost(case: Case, task: Task[Outcome]) -> Outcome:
    reason = "Its worker died, on a retry too, or no worker was left; lack of memory is the usual cause."
    return Outcome(checks=[Check(case=case.name, name=task.name, verdict="inconclusive", reason=reason)])


def result_of(done: Sequence[tuple[Case, Outcome]], *, brief: bool, **parts: Any) -> Result:
    """`parts` are the keys that the outcomes do not give."""

    def every(part: str) -> tuple[Any, ...]:
        return tuple(item for _, outcome in done for item in getattr(outcome, part))

    studies, checks = every("studies"), every("checks")
    tallies = [tally((study.verdict for study in studies), "convergence study", "convergence studies")] * bool(studies)
    tallies += [tally((check.verdict for check in checks), "check", "checks")] * bool(checks)
    by_case = groupby(done, key=lambda pair: pair[0])
    return Result(
        verdict=worst(one.verdict for one in (*studies, *checks)),
        title="Code verification report",
        summary=" ".join(tallies) or "Nothing was studied, since the solver can do none of the cases.",
        chapters=tuple(chapter(case, [outcome for _, outcome in pairs], brief=brief) for case, pairs in by_case),
        **{part: every(part) for part in ("studies", "checks", "findings", "quantities", "targets", "files")},
        **parts,
    )
