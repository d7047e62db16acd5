"""`run`: convergence studies of our own solver."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby
from pathlib import Path

from meshes import cells
from verify.cases.case import Case, CaseLike, built_in_case, load_case
from verify.cases.catalogue import CASES, SUITE
from verify.commands.appendices import APPENDICES, has_appendix
from verify.diagnose.explain import explained
from verify.errors import InputError, blaming
from verify.executor import Executor, Task
from verify.exhibits import Chapter, Section
from verify.judge.quantities import engineering_quantities
from verify.judge.views import Family, family_view, field_view, ray_views
from verify.literature.benchmarks import benchmark_of
from verify.provenance import provenance
from verify.report.publish import check_folder, publish
from verify.report.sections.benchmark import benchmark_section
from verify.report.sections.convergence import case_sections
from verify.report.sections.pictures import field_section, mesh_section
from verify.report.sections.problem import problem_section
from verify.result import Check, Finding, Quantity, Result, Study, Target, tally, worst
from verify.sources.placement.frame import Given
from verify.sources.solver import spatial, temporal
from verify.sources.solver.user_meshes import UserMesh, load_family
from verify.text.files import PathLike, fingerprint


@dataclass
class _Outcome:
    """What one task found."""

    studies: Sequence[Study] = ()
    quantities: Sequence[Quantity] = ()
    targets: Sequence[Target] = ()
    checks: Sequence[Check] = ()
    findings: Sequence[Finding] = ()
    families: Sequence[Family] = ()
    pictures: Sequence[Section] = ()
    appendices: Sequence[Section] = ()
    files: dict[str, bytes] = field(default_factory=dict)


def run(
    *cases: CaseLike,
    elements: Sequence[str] = (),
    levels: int | None = None,
    tolerance: float | None = None,
    methods: Sequence[str] = (),
    combined: bool | None = None,
    model: str | None = None,
    meshes: Sequence[PathLike] = (),
    axis: str | None = None,
    origin: Sequence[float] | str | None = None,
    length_scale: float = 1.0,
    jobs: int = 1,
    scheduler: str | None = None,
    every_case: bool = False,
    out: PathLike | None = None,
) -> Result:
    """Study each case; if none is given, the quick suite or `every_case` that is built in.

    With `out`, write the report into that folder.
    """
    options = {"elements": elements, "levels": levels, "tolerance": tolerance, "methods": methods, "combined": combined}
    given = Given.parse(model, axis, origin, length_scale)
    if cases and every_case:
        raise InputError("--all runs every built-in case; drop it, or the names of cases")
    chosen = map(load_case, cases) if cases else map(built_in_case, CASES.titles() if every_case else SUITE)
    loaded = _distinct([case.with_options(model=model, **options) for case in chosen])
    if not cases:
        loaded = [case for case in loaded if not model or case.options.model in case.problem.models]
    if meshes and (levels or not cases):
        raise InputError("--mesh needs a case, and its files are the levels; name the case and drop --levels")
    if (length_scale != 1 or given.axis or given.origin) and not meshes:
        raise InputError("--axis, --origin and --length-scale place the files given with --mesh, and there are none")
    check_folder(out)
    planned = []
    for case in loaded:
        case.warn()
        family = _family(case, meshes, given, elements) if meshes else []
        modelled = case.with_options(model=family[-1].model.name) if family else case
        planned += [(case, task) for task in _tasks(modelled, family, keep_files=out is not None)]
    returned = Executor(jobs, scheduler).map([task for _, task in planned])
    outcomes = [found or _lost(case, task) for (case, task), found in zip(planned, returned, strict=True)]
    studies = [study for outcome in outcomes for study in outcome.studies]
    checks = [check for outcome in outcomes for check in outcome.checks]
    files = {name: data for outcome in outcomes for name, data in outcome.files.items()}
    summary = tally((study.verdict for study in studies), "convergence study", "convergence studies")
    result = Result(
        verdict=worst([study.verdict for study in studies] + [check.verdict for check in checks]),
        title="Code verification report",
        summary=summary + (" " + tally((check.verdict for check in checks), "check", "checks") if checks else ""),
        studies=tuple(studies),
        checks=tuple(checks),
        findings=tuple(finding for outcome in outcomes for finding in outcome.findings),
        quantities=tuple(quantity for outcome in outcomes for quantity in outcome.quantities),
        targets=tuple(target for outcome in outcomes for target in outcome.targets),
        provenance=provenance(
            [
                *(source for case in loaded for source in case.inputs),
                *(fingerprint(path) for path in meshes if Path(path).is_file()),
            ]
        ),
        files=tuple(files),
        chapters=tuple(
            _chapter(case, [outcome for (owner, _), outcome in zip(planned, outcomes, strict=True) if owner is case])
            for case in loaded
        ),
    )
    publish(result, out, files)
    return result


def _distinct(cases: list[Case]) -> list[Case]:
    """Cases from different folders may share a name; their studies and files must not."""
    named: dict[str, Case] = {}
    for number, case in enumerate(cases, start=1):
        name = case.name
        while spatial.file_stem(name).lower() in named:
            name = f"{number}-{name}"
        named[spatial.file_stem(name).lower()] = replace(case, name=name)
    return list(named.values())


def _family(case: Case, paths: Sequence[PathLike], given: Given, elements: Sequence[str]) -> list[UserMesh]:
    with blaming(case.source.name):
        model = case.model.name if case.options.model else None
    family = load_family(case.problem, paths, replace(given, model=model), case.times[-1])
    source, element = family[-1].source, family[-1].mesh.element
    if {name.upper() for name in ([elements] if isinstance(elements, str) else elements)} - {element}:
        raise InputError(f"{source}: its cells are {element}, and the element follows the mesh; drop --element")
    return family


def _default_element(case: Case) -> str:
    """A tight tolerance is reached sooner by order than by cells."""
    tolerance, known = case.options.tolerance or 1, list(cells.elements(case.model.dimension))
    order = 2 if tolerance >= 1e-3 else 4 if tolerance >= 1e-6 else 6
    return [name for name in known if int(name[1]) <= order][-1]


def _tasks(case: Case, given: list[UserMesh], keep_files: bool) -> list[Task[_Outcome]]:
    options = case.options
    with blaming(case.source.name):
        elements = (
            [given[-1].mesh.element] if given else list(dict.fromkeys(options.elements or [_default_element(case)]))
        )
        for element in elements if not given and (options.combined or not options.methods) else ():
            spatial.require_feasible(case, element)
        if options.methods:
            temporal.transient_times(case)
            pairs = [(element, method) for element in elements for method in dict.fromkeys(options.methods)]
            return [Task(f"{case.name} {e} {m}", partial(_in_time, case, e, m, given)) for e, m in pairs]
    tasks = [
        Task(f"{case.name} {element}", partial(_in_space, case, element, given, element == elements[0], keep_files))
        for element in elements
    ]
    return tasks + ([Task(f"{case.name} model", partial(_appendix, case))] if has_appendix(case) else [])


def _in_space(case: Case, element: str, given: list[UserMesh], illustrate: bool, keep_files: bool) -> _Outcome:
    with blaming(", ".join(one.source for one in given) or case.source.name):
        solved = spatial.on_meshes(case, given) if given else spatial.refine(case, element, keep_files)
        studies = explained(solved.series, list(solved.studies()))
        by_field = [[*some] for _, some in groupby(solved.series if illustrate else (), key=lambda one: one.name)]
        return _Outcome(
            studies=studies,
            quantities=[q for pair in zip(solved.series, studies, strict=True) for q in engineering_quantities(*pair)],
            targets=[*known.targets(case.name, element, solved.series)] if (known := benchmark_of(case)) else [],
            families=[family_view(element, solved.meshes, case.model, case.problem.domain)],
            pictures=[
                field_section(some[0].name, element, field_view(max(some, key=lambda one: one.time)), ray_views(some))
                for some in by_field
            ],
            files=solved.files | dict([spatial.field_file(solved)]) if keep_files else {},
        )


def _in_time(case: Case, element: str, method: str, given: list[UserMesh]) -> _Outcome:
    with blaming(", ".join(one.source for one in given) or case.source.name):
        count = (case.options.levels or 3) if case.options.combined else 1
        meshes = [one.mesh for one in given] or [
            spatial.through_file(case, element, level)[0] for level in range(count)
        ]
        placement = given[-1].placement if given else spatial.own_placement(case)
        if case.options.combined:
            studies = temporal.refine_together(case, method, meshes, element, placement)
        else:
            studies = temporal.refine_time(case, method, meshes[-1], element, placement)
        return _Outcome(studies=studies, families=[family_view(element, meshes, case.model, case.problem.domain)])


def _appendix(case: Case) -> _Outcome:
    with blaming(case.source.name):
        parts = list(APPENDICES[case.problem.kind](case, case.problem))
    return _Outcome(
        checks=[part for part in parts if isinstance(part, Check)],
        findings=[part for part in parts if isinstance(part, Finding)],
        appendices=[part for part in parts if isinstance(part, Section)],
    )


def _lost(case: Case, task: Task[_Outcome]) -> _Outcome:
    reason = "Its worker died, on a retry too, or no worker was left; lack of memory is the usual cause."
    return _Outcome(checks=[Check(case=case.name, name=task.name, verdict="inconclusive", reason=reason)])


def _chapter(case: Case, outcomes: list[_Outcome]) -> Chapter:
    families = {family.element: family for outcome in outcomes for family in outcome.families}
    targets = [target for outcome in outcomes for target in outcome.targets]
    sections = [
        problem_section(case),
        *([benchmark_section(known.source, targets)] if (known := benchmark_of(case)) else []),
        *([mesh_section(list(families.values()))] if families else []),
        *(section for outcome in outcomes for section in outcome.pictures),
        *case_sections([s for o in outcomes for s in o.studies], [q for o in outcomes for q in o.quantities]),
        *(section for outcome in outcomes for section in outcome.appendices),
    ]
    return Chapter(title=case.name, sections=tuple(sections))
