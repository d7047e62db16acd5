"""`run --solver`: convergence studies of another program, which we drive."""

import shlex
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path

from verify.cases.case import Case
from verify.commands.external import Measured, concluded, from_files
from verify.commands.outcome import outcome_of, result_of
from verify.commands.tasks import carried_out
from verify.errors import InputError, blaming
from verify.executor import Executor, Task
from verify.judge.rule import FEWEST_LEVELS
from verify.provenance import provenance, this_machine
from verify.report.findings import Outcome
from verify.report.publish import chapters_wanted, check_folder, publish
from verify.result import Check, Code, Gap, Input, Record, Result, SolveCounts, when
from verify.sources.driven.folders import Folder, SolveError, failure, locked
from verify.sources.driven.inputs import Solve, step_count
from verify.sources.driven.plan import plan
from verify.sources.driven.reuse import Reuse, Solved
from verify.sources.driven.solver_file import Solver, load_solver
from verify.sources.files.result_file import own_values
from verify.sources.placement.frame import PlacementOptions
from verify.sources.solver.spatial import own_placement, require_feasible
from verify.text.files import PathLike, printable

_MOST_IN_FULL = 3  # cases; in a longer report each gets about a page
_MOST_LEVELS = 7
_MOST_WORK = 4e6  # points times steps, of a level that was not asked for
_MOST_POINTS = 150_000  # of such a level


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

    def folder(self, solve: Solve) -> Folder:
        with blaming(solve.case.source.name):
            return Folder.of(self.solver, solve, self.work)

    def prepare(self, fresh: bool) -> list[Path]:
        """Write the folders, and run nothing."""
        paths = []
        with locked(self.work):
            for case in self.cases:
                levels = range(case.options.levels or FEWEST_LEVELS)
                for element, t, level in product(case.options.elements, case.times, levels):
                    folder = self.folder(Solve(case, element, t, level))
                    folder.prepare(fresh)
                    paths.append(folder.path)
        return paths

    def run(
        self, executor: Executor, fresh: bool, record: Record | None, inputs: list[Input], out: PathLike | None
    ) -> Result:
        check_folder(out)
        brief = len(self.cases) > _MOST_IN_FULL
        # Runs that share their solves usually share the report's folder too, so the lock is held until that is written.
        with locked(self.work):
            reuse = Reuse.of(self.solver, fresh)
            study = partial(_study, replace(self, cases=[], gaps=[]), reuse, chapters_wanted.get() and not brief)
            pairs = [(case, element) for case in self.cases for element in case.options.elements]
            tasks = [(case, Task(f"{case.name} {element}", partial(study, case, element))) for case, element in pairs]
            found = carried_out(tasks, executor, brief)
            whole = sum((one.outcome for one in found), Outcome())
            solves = _counted(whole.origins)
            sources = [*self.solver.inputs, *(source for case in self.cases for source in case.inputs), *inputs]
            result = result_of(whole, self._code(reuse.version, solves, executor), record, provenance(sources))
            return publish(result.model_copy(update={"solves": solves, "not_covered": tuple(self.gaps)}), out, found)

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


def _study(drive: Drive, reuse: Reuse, illustrate: bool, case: Case, element: str) -> Outcome:
    """A solve that fails ends the study of its time, and no other."""
    measured = []
    checks = []
    origins = []
    for t in case.times:
        found, levels, fault = _refine(drive, reuse, Solve(case, element, t, 0))
        origins += [(one.origin, one.folder.record.get("finished")) for one in levels]
        if found:
            measured.append(replace(found, study=found.study.model_copy(update={"element": element})))
        if fault:
            name = f"solve, {element}, {when(t)}"
            checks.append(Check(case=case.name, name=name, verdict="inconclusive", reason=fault))
    outcome = Outcome(checks=checks, origins=origins)
    if measured:
        series = [one.shown for one in measured]
        outcome += outcome_of(case, series, concluded(case, measured), element if illustrate else None)
    return outcome


def _refine(drive: Drive, reuse: Reuse, solve: Solve) -> tuple[Measured | None, list[Solved], str | None]:
    """The study on as many levels as it takes, their solves, and what stopped it if anything did."""
    asked = solve.case.options.levels
    fewest = asked or FEWEST_LEVELS
    levels: list[Solved] = []
    found = None
    try:
        while len(levels) < fewest or (not asked and found and _wants_another_level(found, drive, solve)):
            folder = drive.folder(replace(solve, level=len(levels)))
            levels.append(reuse.solved(folder, solve.t, levels[0] if levels else None))
            if len(levels) >= fewest:
                found = _measured(drive.solver, solve, levels)
    except SolveError as error:
        return found, levels, str(error)
    return found, levels, None


def _measured(solver: Solver, solve: Solve, levels: Sequence[Solved]) -> Measured:
    placement = own_placement(solve.case)
    given = PlacementOptions(placement.model, placement.axis, placement.origin)
    try:
        files = own_values([one.file for one in levels])
        return from_files(solve.case, files, solve.t, solver.keys.elements[solve.element], given)
    except InputError as error:
        # Any of the files may be at fault, so none of them is reused.
        for one in levels:
            if one.origin != "elsewhere":
                one.folder.mark("unusable")
        raise failure(f"The result of {solver.keys.name} cannot be used: {error}", levels[-1].folder.path) from error


def _wants_another_level(found: Measured, drive: Drive, solve: Solve) -> bool:
    """Three levels can mislead, so a failure gets a fourth."""
    study = found.study
    finest = study.levels[-1]
    count = len(study.levels)
    points = finest.dofs**2 / study.levels[-2].dofs
    steps = step_count(drive.solver.keys, replace(solve, level=count))
    unsettled = study.verdict == "inconclusive" and (finest.errors.rms or 0) > finest.floor
    doubt = unsettled or (study.verdict == "fail" and count == FEWEST_LEVELS)
    return doubt and count < _MOST_LEVELS and points <= _MOST_POINTS and points * steps <= _MOST_WORK
