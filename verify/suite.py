"""`run`: convergence studies of our own solver."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from threadpoolctl import threadpool_limits

from meshes import Mesh
from verify.errors import blaming
from verify.exhibits import Chapter, Section
from verify.inputs.case import Case, CaseLike, built_in_cases, load_case
from verify.inputs.files import PathLike
from verify.provenance import provenance
from verify.report.publish import check_writable, publish
from verify.result import Check, Finding, Result, Study, tally, worst
from verify.study import spatial
from verify.study.chapter import convergence_sections, problem_section
from verify.study.pictures import field_section, mesh_section


@dataclass
class _Outcome:
    studies: list[Study]
    meshes: list[Mesh]
    sections: list[Section] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)


def run(
    *cases: CaseLike,
    elements: Sequence[str] = (),
    levels: int | None = None,
    tolerance: float | None = None,
    out: PathLike | None = None,
) -> Result:
    """Study each case, or the built-in suite if none is given. With `out`, write the report into that folder."""
    loaded = _distinct([load_case(case) for case in cases or built_in_cases()])
    loaded = [
        replace(case, options=case.options.overridden(elements=elements, levels=levels, tolerance=tolerance))
        for case in loaded
    ]
    check_writable(out)
    for case in loaded:
        with blaming(case.source.name):
            for element in _elements(case):
                spatial.require_feasible(case, element)
    studies, chapters = [], []
    checks: list[Check] = []
    findings: list[Finding] = []
    files: dict[str, bytes] = {}
    for case in loaded:
        outcomes = {e: _study(case, e, k == 0, out is not None) for k, e in enumerate(_elements(case))}
        with threadpool_limits(1), blaming(case.source.name):
            extras = case.problem.extras(case.name, case.times)
        checks += extras.checks
        findings += extras.findings
        found = [study for outcome in outcomes.values() for study in outcome.studies]
        sections = [
            problem_section(case),
            mesh_section(case.problem.domain, {element: outcome.meshes for element, outcome in outcomes.items()}),
            *(section for outcome in outcomes.values() for section in outcome.sections),
            *convergence_sections(found),
            *extras.sections,
        ]
        studies += found
        chapters.append(Chapter(title=case.name, sections=tuple(sections)))
        files |= {name: data for outcome in outcomes.values() for name, data in outcome.files.items()}
    result = Result(
        verdict=worst([study.verdict for study in studies] + [check.verdict for check in checks]),
        title="Code verification report",
        summary=tally((study.verdict for study in studies), "convergence study", "convergence studies"),
        studies=tuple(studies),
        checks=tuple(checks),
        findings=tuple(findings),
        provenance=provenance(case.source for case in loaded),
        files=tuple(files),
        chapters=tuple(chapters),
    )
    publish(result, out, files)
    return result


def _distinct(cases: list[Case]) -> list[Case]:
    """Cases from different folders may share a name; their studies and files must not."""
    taken: set[str] = set()
    renamed: list[Case] = []
    for case in cases:
        name = case.name
        while spatial.file_stem(name).lower() in taken:
            name = f"{case.name}-{len(renamed) + 1}" if name == case.name else f"_{name}"
        taken.add(spatial.file_stem(name).lower())
        renamed.append(replace(case, name=name))
    return renamed


def _elements(case: Case) -> list[str]:
    tolerance = case.options.tolerance or 1.0
    # A tight tolerance is reached sooner by order than by cells.
    fastest = "Q2" if tolerance >= 1e-3 else "Q4" if tolerance >= 1e-6 else "Q6"
    return list(dict.fromkeys(case.options.elements or [fastest]))


def _study(case: Case, element: str, illustrate: bool, keep_files: bool) -> _Outcome:
    with threadpool_limits(1), blaming(case.source.name):
        solved = spatial.refine(case, element, keep_files)
        outcome = _Outcome(list(solved.studies()), solved.meshes, files=solved.files)
        if keep_files:
            outcome.files.update([spatial.field_file(solved)])
        if illustrate:
            by_field = groupby(solved.series, key=lambda series: series.name)
            outcome.sections = [field_section(list(series), element) for _, series in by_field]
        return outcome
