"""`run --solver`: convergence studies of another program, which we drive."""

import math
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from verify.cases.case import Case
from verify.commands.drive.in_space import study_in_space
from verify.commands.drive.in_time import chosen_times, study_in_time, usual_solves
from verify.commands.drive.solves import Solves
from verify.commands.external import Measured, concluded
from verify.commands.outcome import outcome_of, result_of
from verify.commands.tasks import carried_out
from verify.errors import blaming, is_not_finite
from verify.executor import Executor, Task
from verify.judge.rule import FEWEST_LEVELS
from verify.judge.time_steps import unverified_in_time
from verify.progress import log
from verify.provenance import provenance, this_machine
from verify.report.findings import Outcome
from verify.report.publish import chapters_wanted, check_folder, publish
from verify.result import Check, Code, Gap, Input, Record, Result, SolveCounts, Study, when
from verify.sources.driven.folders import Folder, SolveError, locked
from verify.sources.driven.plan import plan
from verify.sources.driven.reuse import Reuse
from verify.sources.driven.solver_file import Solver, load_solver
from verify.sources.solver.spatial import require_feasible
from verify.text.files import PathLike, printable

_MOST_IN_FULL = 3  # cases; in a longer report each gets about a page


@dataclass(frozen=True)
class Drive:
    solver: Solver
    cases: list[Case]  # each with the model, the elements and the times that the solver can do
    gaps: list[Gap]
    work: Path

    @classmethod
    def planned(cls, file: PathLike, cases: list[Case], elements: list[str], model: str | None, work: Path) -> "Drive":
        solver = load_solver(file)
        plans = [plan(solver, case, elements, model) for case in cases]
        for case in (case for case, _ in plans if case and case.options.levels):
            with blaming(case.source.name):
                for element in case.options.elements:
                    require_feasible(case, element)
        return cls(solver, [case for case, _ in plans if case], [gap for _, gaps in plans for gap in gaps], work)

    def prepare(self, fresh: bool) -> list[Path]:
        """Write the folders, and run nothing."""
        for gap in self.gaps:
            log.info("Not prepared: %s. %s", gap.case, gap.reason)
        paths: list[Path] = []
        with locked(self.work):
            for folder in self._usual_folders():
                if folder.path not in paths:
                    folder.prepare(fresh)
                    paths.append(folder.path)
        return paths

    def _usual_folders(self) -> Iterator[Folder]:
        in_time = chosen_times(self.solver.keys, self.cases)
        for case in self.cases:
            for element in case.options.elements:
                for t in case.times:
                    solves = Solves(self.solver, self.work, case, element, t)
                    yield from (solves.folder(solves.level(k)) for k in range(case.options.levels or FEWEST_LEVELS))
                if (case.name, element) in in_time:
                    solves = Solves(self.solver, self.work, case, element, in_time[case.name, element])
                    yield from map(solves.folder, usual_solves(solves))

    def run(
        self, executor: Executor, fresh: bool, record: Record | None, inputs: list[Input], out: PathLike | None
    ) -> Result:
        check_folder(out)
        brief = len(self.cases) > _MOST_IN_FULL
        # Runs that share their solves usually share the report's folder too, so the lock is held until that is written.
        with locked(self.work):
            reuse = Reuse.of(self.solver, fresh)
            work = self.work.absolute() if executor.scheduler else self.work  # a worker has a folder of its own
            study = partial(_study, self.solver, work, reuse, chapters_wanted.get() and not brief)
            in_time = chosen_times(self.solver.keys, self.cases)
            tasks = [
                (case, Task(f"{case.name} {element}", partial(study, case, element, in_time.get((case.name, element)))))
                for case in self.cases
                for element in case.options.elements
            ]
            found = carried_out(tasks, executor, brief)
            whole = sum((one.outcome for one in found), Outcome())
            solves = _counted(whole.origins)
            sources = [*self.solver.inputs, *(source for case in self.cases for source in case.inputs), *inputs]
            result = result_of(whole, self._code(reuse.version, solves, executor), record, provenance(sources))
            caveats = unverified_in_time(whole.studies, self._why_not_in_time(whole.studies))
            stated = {"solves": solves, "not_covered": tuple(self.gaps), "caveats": caveats}
            return publish(result.model_copy(update=stated), out, found)

    def _why_not_in_time(self, studies: Sequence[Study]) -> str:
        if self.solver.keys.own_steps:
            return "The solver picks its own steps."
        if any(study.refinement == "time" and study.verdict != "pass" for study in studies):
            return "A study in time did not pass."
        return "A study in time needs solves of its own, results that change with the steps, and loads with no jump."

    def _code(self, version: str | None, solves: SolveCounts, executor: Executor) -> Code:
        machine = "a cluster" if executor.scheduler else this_machine()
        if solves.elsewhere:
            machine = "not known, since solves ran elsewhere"
            version = version and f"{version} here; not known for the solves that ran elsewhere"
        command = shlex.join(self.solver.command)
        return Code(name=printable(self.solver.keys.name), version=version, command=printable(command), machine=machine)


def _counted(origins: Sequence[tuple[str, str | None]]) -> SolveCounts:
    counts = Counter(origin for origin, _ in origins)
    times = [finished for origin, finished in origins if origin == "reused" and finished]
    span = {"oldest_reused": min(times, default=None), "newest_reused": max(times, default=None)}
    return SolveCounts(solved=counts["solved"], reused=counts["reused"], elsewhere=counts["elsewhere"], **span)


def _study(
    solver: Solver, work: Path, reuse: Reuse, illustrate: bool, case: Case, element: str, in_time_at: float | None
) -> Outcome:
    """The studies of one case with one element. A solve that fails ends its own study, and no other."""
    solves = {t: Solves(solver, work, case, element, t) for t in (*case.times, in_time_at) if t}
    in_time: dict[float, Measured | None] = {}
    faults: list[tuple[float, SolveError]] = []

    def loses_order_in_time(t: float) -> bool:
        """The study in time is made the first time that this is asked."""
        stepping = solves[t].stepping
        if t not in in_time and stepping and stepping.is_clean:
            in_time[t] = None
            try:
                in_time[t] = study_in_time(solves[t], reuse)
            except SolveError as error:
                faults.append((t, error))
        found = in_time.get(t)
        return found is not None and found.study.verdict == "fail"

    attempts = {t: study_in_space(solves[t], reuse, partial(loses_order_in_time, t)) for t in case.times}
    faults += [(t, attempt.fault) for t, attempt in attempts.items() if attempt.fault]
    if in_time_at and in_time_at not in dict(faults):
        loses_order_in_time(in_time_at)
    checks = [
        Check(case=case.name, name=f"solve, {element}, {when(t)}", verdict="inconclusive", reason=_in_words(fault, t))
        for t, fault in faults
    ]
    origins = [
        (one.origin, one.folder.record.get("finished")) for some in solves.values() for one in some.made.values()
    ]
    outcome = Outcome(checks=checks, origins=origins)
    if measured := [attempt.found for attempt in attempts.values() if attempt.found]:
        series = [one.shown for one in measured]
        outcome += outcome_of(case, series, concluded(case, measured), element if illustrate else None)
    return outcome + Outcome(studies=concluded(case, [found for found in in_time.values() if found]))


def _in_words(fault: SolveError, t: float) -> str:
    blew_up = is_not_finite(fault) and t < math.inf
    return f"The solver blew up, so it is unstable with these steps. {fault}" if blew_up else str(fault)
