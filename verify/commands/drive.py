"""`run --solver`: convergence studies of another program, which we drive."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from verify.cases.case import Case
from verify.commands.external import Measured, concluded, from_files
from verify.commands.outcome import Outcome, carried_out, findings, result_of
from verify.errors import InputError, blaming
from verify.executor import Executor, Task
from verify.judge.rule import FEWEST_LEVELS
from verify.provenance import provenance, this_machine
from verify.result import Check, Code, Gap, Input, Record, Result, when
from verify.sources.driven.folders import Folder, SolveError, version_of
from verify.sources.driven.inputs import Solve, step_count
from verify.sources.driven.plan import plan
from verify.sources.driven.solver_file import Solver
from verify.sources.files.result_file import ResultFile, Wanted, own_values
from verify.sources.placement.frame import PlacementOptions
from verify.sources.solver.spatial import own_placement, require_feasible
from verify.text.files import printable

_MOST_IN_FULL = 3  # cases
_MOST_LEVELS = 7
_MOST_WORK = 4e6  # points times steps, of a level that was not asked for
_MOST_POINTS = 150_000  # of such a level


@dataclass(frozen=True)
class Drive:
    solver: Solver
    cases: list[Case]
    """Each with the model, the elements and the times that the solver can do."""
    gaps: list[Gap]
    work: Path

    @classmethod
    def planned(
        cls, solver: Solver, cases: Sequence[Case], elements: Sequence[str], model: str | None, work: Path
    ) -> "Drive":
        plans = [plan(solver, case, elements, model) for case in cases]
        for case in (case for case, _ in plans if case and case.options.levels):
            with blaming(case.source.name):
                for element in case.options.elements:
                    require_feasible(case, element)
        return cls(solver, [case for case, _ in plans if case], [gap for _, gaps in plans for gap in gaps], work)

    def folder(self, solve: Solve) -> Folder:
        with blaming(solve.case.source.name):
            return Folder.of(self.solver, solve, self.work)

    def prepare(self) -> list[Path]:
        """Write the folders, and run nothing."""
        paths = []
        for case in self.cases:
            for element, t in ((element, t) for element in case.options.elements for t in case.times):
                for level in range(case.options.levels or FEWEST_LEVELS):
                    (folder := self.folder(Solve(case, element, t, level))).prepare()
                    paths.append(folder.path)
        return paths

    def run(self, executor: Executor, record: Record | None, inputs: Sequence[Input]) -> Result:
        keys, version, brief = self.solver.keys, version_of(self.solver), len(self.cases) > _MOST_IN_FULL
        alone = replace(self, cases=[], gaps=[])
        tasks = [
            (case, Task(f"{case.name} {element}", partial(_study, alone, case, element, version, not brief)))
            for case in self.cases
            for element in case.options.elements
        ]
        done = carried_out(tasks, executor)
        elsewhere = any(outcome.ran_elsewhere for _, outcome in done)
        code = Code(
            name=printable(keys.name),
            version=version and version + " here; not known for the solves that ran elsewhere" * elsewhere,
            command=printable(shlex.join(self.solver.words(keys.command))),
            machine="not known, since solves ran elsewhere"
            if elsewhere
            else "a cluster"
            if executor.scheduler
            else this_machine(),
        )
        sources = provenance([*self.solver.inputs, *(source for case in self.cases for source in case.inputs), *inputs])
        return result_of(done, brief=brief, code=code, record=record, not_covered=tuple(self.gaps), provenance=sources)


def _study(drive: Drive, case: Case, element: str, version: str | None, illustrate: bool) -> Outcome:
    """A solve that fails ends the study of its time, and no other."""
    measured, checks, folders = [], [], list[Folder]()
    for t in case.times:
        found, fault = _refine(drive, Solve(case, element, t, 0), version, folders)
        measured += [replace(found, study=found.study.model_copy(update={"element": element}))] if found else []
        checks += (
            [Check(case=case.name, name=f"solve, {element}, {when(t)}", verdict="inconclusive", reason=fault)]
            if fault
            else []
        )
    outcome = (
        findings(case, [one.shown for one in measured], concluded(case, measured), element if illustrate else None)
        if measured
        else Outcome()
    )
    return replace(outcome, checks=checks, ran_elsewhere=any(folder.ran_elsewhere for folder in folders))


def _refine(
    drive: Drive, solve: Solve, version: str | None, folders: list[Folder]
) -> tuple[Measured | None, str | None]:
    """The study on as many levels as it takes, and what stopped it if anything did."""
    keys, case, files, found = drive.solver.keys, solve.case, list[ResultFile](), None
    placement, levels = own_placement(case), case.options.levels
    given = PlacementOptions(placement.model, placement.axis, placement.origin)
    while len(files) < (levels or FEWEST_LEVELS) or (
        not levels and found and _wants_another_level(found, drive, solve)
    ):
        folders.append(folder := drive.folder(replace(solve, level=len(files))))
        try:
            result = folder.solved(version)
            try:
                files.append(ResultFile.open(result, Wanted("temperature", keys.field)))
                if len(files) >= (levels or FEWEST_LEVELS):
                    found = from_files(case, own_values(files), solve.t, keys.elements[solve.element], given)
            except InputError as error:
                raise folder.failure(f"The result of {keys.name} cannot be used: {error}") from error
        except SolveError as error:
            return found, str(error)
    return found, None


def _wants_another_level(found: Measured, drive: Drive, solve: Solve) -> bool:
    """Three levels can mislead, so a failure gets a fourth."""
    study, keys = found.study, drive.solver.keys
    finest, count = study.levels[-1], len(study.levels)
    points = finest.dofs**2 / study.levels[-2].dofs
    steps = step_count(keys, replace(solve, level=count))
    doubt = (study.verdict == "inconclusive" and (finest.errors.rms or 0) > finest.floor) or (
        study.verdict == "fail" and count == FEWEST_LEVELS
    )
    return doubt and count < _MOST_LEVELS and points <= _MOST_POINTS and points * steps <= _MOST_WORK
