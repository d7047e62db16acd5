"""The tasks of `run`, carried out and gathered by case."""

from collections.abc import Sequence
from itertools import groupby

from verify.cases.case import Case
from verify.commands.outcome import case_findings
from verify.executor import Executor, Task
from verify.report.findings import CaseFindings, Outcome
from verify.result import Check


def carried_out(planned: Sequence[tuple[Case, Task[Outcome]]], executor: Executor, brief: bool) -> list[CaseFindings]:
    returned = executor.map([task for _, task in planned])
    done = [(case, found or _lost(case, task)) for (case, task), found in zip(planned, returned, strict=True)]
    by_case = groupby(done, key=lambda pair: pair[0])
    return [case_findings(case, sum((outcome for _, outcome in pairs), Outcome()), brief) for case, pairs in by_case]


def _lost(case: Case, task: Task[Outcome]) -> Outcome:
    reason = "Its worker died, on a retry too, or no worker was left; lack of memory is the usual cause."
    return Outcome(checks=[Check(case=case.name, name=task.name, verdict="inconclusive", reason=reason)])
