"""A driven solver's order in space. We chose the meshes and the steps, so we rule those out before we blame it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

from meshes.quality import non_orthogonality, skew_in_words
from verify.commands.drive.solves import Solves, is_affordable
from verify.commands.external import Measured
from verify.errors import is_not_finite
from verify.judge.norms import rms
from verify.judge.reasons import Reason
from verify.judge.rule import FEWEST_LEVELS, NEAR_FLOOR
from verify.sources.driven.folders import SolveError
from verify.sources.driven.inputs import Solve
from verify.sources.driven.reuse import Reuse, Solved

_MOST_LEVELS = 7
_MOST_COARSENINGS = 2  # after which most regions have a single cell
_SHORTER = 4  # the factor by which the steps shrink in each further attempt
_MOST_SHORTENING = 4**5  # which brings explicit steps within their limit on the usual meshes
_STEPS_MATTER = 0.1  # of the error; halving the steps changes a result by less if the error has another cause
_RINGING = 0.5  # two more steps change a smooth result twice as much as one does, and a ringing one far less


@dataclass
class Attempt:
    """A study on one family of meshes and steps, with as many levels as it takes."""

    solves: Solves
    reuse: Reuse
    shortening: int = 1
    coarsening: int = 0
    asked: list[Solve] = field(default_factory=list)
    results: list[Solved] = field(default_factory=list)
    found: Measured | None = None
    fault: SolveError | None = None  # what stopped it, if anything did

    def run(self) -> Self:
        try:
            while self._wants_another_level():
                self.asked.append(self.solves.level(len(self.asked), self.shortening, self.coarsening))
                self.results.append(self.solves.solved(self.asked[-1], self.reuse))
                if len(self.results) >= (self.solves.case.options.levels or FEWEST_LEVELS):
                    self.found = self.solves.measured(self.asked, self.results)
        except SolveError as error:
            self.fault = error
        return self

    def _wants_another_level(self) -> bool:
        """Three levels can mislead, so a failure gets a fourth."""
        if self.found is None:
            return True
        if self.solves.case.options.levels or self.is_unstable:
            return False
        study, count = self.found.study, len(self.results)
        finest = study.levels[-1]
        is_unsettled = study.verdict == "inconclusive" and (finest.errors.rms or 0) > finest.floor
        if not is_unsettled and not (study.verdict == "fail" and count == FEWEST_LEVELS):
            return False
        steps = self.solves.level(count, self.shortening).steps
        return count < _MOST_LEVELS and is_affordable(finest.dofs**2 / study.levels[-2].dofs, steps)

    @property
    def verdict(self) -> str | None:
        return self.found.study.verdict if self.found else None

    @property
    def is_unstable(self) -> bool:
        if self.fault:
            return is_not_finite(self.fault)
        return self.found is not None and self.found.reason is Reason.UNSTABLE

    @property
    def is_near_floor(self) -> bool:
        if self.found is None or self.fault or self.verdict != "inconclusive":
            return False
        finest = self.found.study.levels[-1]
        return (finest.errors.rms or 0) <= NEAR_FLOOR * finest.floor

    def change(self, level: int, steps: int) -> float:
        """How far the values on one level move with this number of steps. Raises SolveError."""
        own = self.results[level].rows
        other = self.solves.solved(self.solves.with_steps(self.asked[level], steps), self.reuse).rows
        return rms(other[:, -1] - own[:, -1]) if other.shape == own.shape else 0.0

    def steps_matter(self) -> bool:
        """Raises SolveError."""
        if self.is_unstable:
            return True
        if self.found is None or self.fault or self.verdict == "pass" or self.is_near_floor:
            return False
        error = self.found.study.levels[-1].errors.rms or 0.0
        return self.change(-1, 2 * self.asked[-1].steps) > _STEPS_MATTER * error

    def symptom(self) -> str:
        """What the steps did, in words. Raises SolveError."""
        if self.is_unstable:
            return "the result blew up, so the solver is unstable with them"
        steps = self.asked[-2].steps
        if self.change(-2, steps + 2) < _RINGING * self.change(-2, steps + 1):
            return "the error changed sign from step to step, which is the ringing of Crank–Nicolson with no damping"
        return "their error hid the order in space"

    def can_be_shortened(self) -> bool:
        points = len(self.results[:FEWEST_LEVELS][-1].rows) if self.results else 0
        steps = self.solves.level(FEWEST_LEVELS - 1, _SHORTER * self.shortening).steps
        return self.shortening < _MOST_SHORTENING and is_affordable(points, steps)


def study_in_space(solves: Solves, reuse: Reuse, loses_order_in_time: Callable[[], bool]) -> Attempt:
    """The attempt that counts. `loses_order_in_time` is asked only if the steps turn out to matter."""
    attempt = Attempt(solves, reuse).run()
    if (solves.case.options.levels or FEWEST_LEVELS) < FEWEST_LEVELS:
        return attempt
    if solves.ran_elsewhere:
        if attempt.found and attempt.verdict == "fail" and solves.follows_our_steps:
            attempt.found = attempt.found.noted("The solves ran elsewhere, so shorter steps were not tried.")
        return _with_skew(attempt)
    if solves.follows_our_steps:
        attempt = _with_shorter_steps(attempt, loses_order_in_time)
    return _with_skew(_on_coarser_meshes(attempt))


def _with_shorter_steps(first: Attempt, loses_order_in_time: Callable[[], bool]) -> Attempt:
    attempt = first
    try:
        if not first.steps_matter() or (not first.is_unstable and loses_order_in_time()):
            return first
        note = f"With the usual steps {first.symptom()}."
        matter = True
        while matter and attempt.can_be_shortened():
            attempt = Attempt(first.solves, first.reuse, _SHORTER * attempt.shortening).run()
            matter = attempt.steps_matter()
    except SolveError as error:
        attempt.fault = error
        note, matter = "", True
    if attempt.found:
        shorter = f"The steps of this study are {attempt.shortening} times shorter." if attempt is not first else ""
        attempt.found = attempt.found.noted(f"{note} {shorter}".strip())
        if matter and attempt.verdict == "fail":
            attempt.found = attempt.found.qualified(Reason.OUR_STEPS)
    return attempt


def _on_coarser_meshes(first: Attempt) -> Attempt:
    """The first attempt stays unless a coarser one gets clear of the floor."""
    attempt = first
    while attempt.is_near_floor and attempt.coarsening < _MOST_COARSENINGS:
        attempt = Attempt(first.solves, first.reuse, first.shortening, attempt.coarsening + 1).run()
    if attempt is first or attempt.found is None or attempt.verdict != "pass":
        return first
    note = "The usual meshes left an error within the precision of the files, so these are coarser."
    attempt.found = attempt.found.noted(note)
    return attempt


def _with_skew(attempt: Attempt) -> Attempt:
    """A solver that has a value for each cell of our mesh may take that mesh for orthogonal."""
    if attempt.found and attempt.verdict != "pass" and attempt.solves.solver.keys.mesh_format:
        mesh = attempt.asked[0].mesh
        has_cells = attempt.found.shown.fields[0].corners is not None  # then the judge has said it already
        if len(attempt.results[0].rows) == mesh.cell_count and not has_cells:
            attempt.found = attempt.found.noted(skew_in_words(non_orthogonality(mesh)))
    return attempt
