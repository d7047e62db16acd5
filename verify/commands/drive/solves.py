"""The solves of one case at one time, and their results as fields."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from verify.cases.case import Case
from verify.commands.external import Measured, TimeSteps, from_files
from verify.errors import InputError, blaming
from verify.sources.driven.folders import Folder, failure
from verify.sources.driven.inputs import Solve
from verify.sources.driven.reuse import Reuse, Solved
from verify.sources.driven.solver_file import Solver
from verify.sources.driven.steps import MOST_STEPS, Stepping, stepping
from verify.sources.files.result_file import own_values
from verify.sources.placement.frame import PlacementOptions
from verify.sources.solver.spatial import own_placement
from verify.text.files import printable

_MOST_WORK = 4e6  # points times steps, of a solve that was not asked for
_MOST_POINTS = 150_000  # of such a solve
_MOST_STEPS = 50_000  # and its steps, each of which takes some time however small the mesh is


def is_affordable(points: float, steps: int) -> bool:
    return points <= _MOST_POINTS and steps <= _MOST_STEPS and points * steps <= _MOST_WORK


@dataclass
class Solves:
    """The first solve is the coarsest level, which is the evidence on which all the others may be reused."""

    solver: Solver
    work: Path
    case: Case
    element: str
    t: float
    made: dict[Path, Solved] = field(default_factory=dict)

    @cached_property
    def stepping(self) -> Stepping | None:
        """None in the steady state, and for loads that only a solver's own steps can follow."""
        if math.isinf(self.t):
            return None
        return stepping(self.case.problem.statement, self.t, self.solver.keys.step_order)

    @property
    def follows_our_steps(self) -> bool:
        return self.stepping is not None and not self.solver.keys.own_steps

    @property
    def ran_elsewhere(self) -> bool:
        return any(one.origin == "elsewhere" for one in self.made.values())

    def level(self, number: int, shortening: int = 1, coarsening: int = 0) -> Solve:
        """The solve on one level, with steps that are so many times shorter than usual."""
        order = self.solver.keys.order_of(self.element)
        steps = 0 if math.isinf(self.t) else MOST_STEPS
        if self.stepping:
            steps = self.stepping.on_level(number, order) * shortening
        purpose = "coarser" if coarsening else "shorter" if shortening > 1 else ""
        return Solve(self.case, self.element, self.t, number, steps, coarsening, purpose)

    def with_steps(self, solve: Solve, steps: int) -> Solve:
        return solve if steps == solve.steps else replace(solve, steps=steps, purpose=f"steps{steps}")

    def folder(self, solve: Solve) -> Folder:
        with blaming(self.case.source.name):
            return Folder.of(self.solver, solve, self.work)

    def solved(self, solve: Solve, reuse: Reuse) -> Solved:
        """Raises SolveError."""
        folder = self.folder(solve)
        if folder.path not in self.made:
            self.made[folder.path] = reuse.solved(folder, self.t, next(iter(self.made.values()), None))
        return self.made[folder.path]

    def measured(self, solves: Sequence[Solve], results: Sequence[Solved], *, in_time: bool = False) -> Measured:
        """The study of these results, in space or else in time. Raises SolveError."""
        keys, placement = self.solver.keys, own_placement(self.case)
        given = PlacementOptions.parse(placement.model, origin=placement.origin, orientation=placement.orientation)
        given = replace(given, value_offset=self.case.problem.statement.absolute_zero)
        order = keys.step_order if in_time else keys.order_of(self.element)
        lengths = [self.t / solve.steps for solve in solves] if in_time else []
        on_corners = bool(self.follows_our_steps and self.stepping and self.stepping.is_clean)
        try:
            files = own_values([one.file for one in results])
            found = from_files(self.case, files, self.t, order, given, TimeSteps(lengths, in_time, on_corners))
        except InputError as error:
            # Any of the files may be at fault, so none of them is reused.
            for one in results:
                if one.origin != "elsewhere":
                    one.folder.mark("unusable")
            raise failure(f"The result of {keys.name} cannot be used: {error}", results[-1].folder.path) from error
        counts = {printable(str(one.file.path)): solve.steps for solve, one in zip(solves, results, strict=True)}
        levels = list(found.study.levels)
        for k, level in enumerate(levels if self.follows_our_steps else ()):
            steps = counts[level.source or ""]
            levels[k] = level.model_copy(update={"steps": steps, "time_step": self.t / steps})
        return found.amended(element=self.element, levels=tuple(levels))
