"""The tasks of `run`, carried out and gathered into one result."""

from collections.abc import Sequence
from itertools import groupby

from verify.cases.case import Case
from verify.commands.outcome import case_findings
from verify.executor import Executor, Task
from verify.report.findings import CaseFindings, Outcome
from verify.result import Check, Code, Provenance, Record, Result, tally, worst


def carried_out(planned: Sequence[tuple[Case, Task[Outcome]]], executor: Executor, brief: bool) -> list[CaseFindings]:
    returned = executor.map([task for _, task in planned])
    done = [(case, found or _lost(case, task)) for (case, task), found in zip(planned, returned, strict=True)]
    return [
        case_findings(case, sum((outcome for _, outcome in pairs), Outcome()), brief)
        for case, pairs in groupby(done, key=lambda pair: pair[0])
    ]


def _lost(case: Case, task: Task[Outcome]) -> Outcome:
    reason = "Its worker died, on a retry too, or no worker was left; lack of memory is the usual cause."
    return Outcome(checks=[Check(case=case.name, name=task.name, verdict="inconclusive", reason=reason)])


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
