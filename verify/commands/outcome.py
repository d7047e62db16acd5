"""From judged studies to a result, for `run` and `check` alike."""

from collections.abc import Sequence

from verify.cases.case import Case
from verify.judge.quantities import engineering_quantities
from verify.judge.series import RefinementSeries
from verify.literature.benchmarks import benchmark_of
from verify.report.findings import CaseFindings, Outcome
from verify.report.views import pictures
from verify.result import Code, Provenance, Record, Result, Study, tally, worst


def outcome_of(case: Case, series: Sequence[RefinementSeries], studies: Sequence[Study], solver: str | None) -> Outcome:
    """There are pictures only if the `solver` has a name to put under them."""
    known = benchmark_of(case)
    in_space = [(one, study) for one, study in zip(series, studies, strict=True) if study.refinement != "time"]
    quantities = [quantity for pair in in_space for quantity in engineering_quantities(*pair)]
    targets = [*known.targets(case.name, studies[0].element, series)] if known else []
    shown = [*pictures(series, [note for study in studies for note in study.notes], solver)] if solver else []
    return Outcome(studies, quantities, targets, pictures=shown)


def case_findings(case: Case, outcome: Outcome, brief: bool = False) -> CaseFindings:
    known = benchmark_of(case)
    return CaseFindings(case, outcome, known.source if known else None, brief)


def result_of(whole: Outcome, code: Code, record: Record | None, provenance: Provenance) -> Result:
    tallies = []
    if whole.studies:
        tallies.append(tally((study.verdict for study in whole.studies), "convergence study", "convergence studies"))
    if whole.checks:
        tallies.append(tally((check.verdict for check in whole.checks), "check", "checks"))
    return Result(
        verdict=worst([*(study.verdict for study in whole.studies), *(check.verdict for check in whole.checks)]),
        title="Code verification report",
        summary=" ".join(tallies) or "Nothing was studied, since the solver can do none of the cases.",
        code=code,
        record=record,
        studies=tuple(whole.studies),
        checks=tuple(whole.checks),
        findings=tuple(whole.findings),
        quantities=tuple(whole.quantities),
        targets=tuple(whole.targets),
        files=tuple(dict(whole.files)),
        provenance=provenance,
    )
