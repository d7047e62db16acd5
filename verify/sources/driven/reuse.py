"""Getting the result of a solve, and the evidence on which an earlier one may stand in for it.

We cannot see all that a solver depends on. So the coarsest level of a study is always solved again. Each finer solve
records the coarsest result that it was made beside, and is reused only while that result still comes out.
"""

import hashlib
import re
import shutil
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, NamedTuple

import numpy as np

from meshes.cells import Array
from verify.errors import InputError, blaming
from verify.sources.driven.folders import Folder, failure
from verify.sources.driven.process import run_logged
from verify.sources.driven.solver_file import Solver
from verify.sources.files.fields import require_finite
from verify.sources.files.result_file import ResultFile, Wanted
from verify.text.files import fingerprint, printable

_PATIENCE = 60.0  # seconds for a program to tell its version
_LONGEST_VERSION = 200  # characters, which the first page has room for
# Of the range of the values. It allows for sums that are taken in another order, and is a hundredth of the error that
# the verdict treats as negligible. A solver with more noise than this is simply run again.
_SAME = 1e-10

Origin = Literal["solved", "reused", "elsewhere"]


@dataclass(frozen=True)
class Solved:
    folder: Folder
    file: ResultFile
    rows: Array
    """The coordinates and the value of each point, sorted, since a parallel solver may write them in any order."""
    origin: Origin

    @classmethod
    def read(cls, folder: Folder, t: float, origin: Origin) -> "Solved":
        file = ResultFile.open(folder.result, Wanted("temperature", folder.solver.keys.field))
        samples, _ = file.load(t)
        with blaming(str(folder.result)):
            require_finite(samples.values)
        rows = np.column_stack([samples.points, samples.values]).astype(float)
        return cls(folder, file, rows[np.lexsort(rows.T[::-1])], origin)

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.rows.tobytes()).hexdigest()

    def agrees_with(self, other: "Solved") -> bool:
        if self.rows.shape != other.rows.shape:
            return False
        return bool((np.abs(self.rows - other.rows) <= _SAME * np.ptp(self.rows, axis=0)).all())


class Reuse(NamedTuple):
    version: str | None
    named_files: str  # a digest of the program, and of the files that its command names
    fresh: bool

    @classmethod
    def of(cls, solver: Solver, fresh: bool) -> "Reuse":
        return cls(_version(solver), _named_files(solver), fresh)

    def solved(self, folder: Folder, t: float, coarsest: Solved | None) -> Solved:
        """The result of one level, which is itself the coarsest if there is none. Raises SolveError."""
        if folder.ran_elsewhere and not self.fresh:
            try:
                return Solved.read(folder, t, "elsewhere")
            except InputError as error:
                what = f"The result that ran elsewhere cannot be used: {error}. Bring it again, or solve with --fresh"
                raise failure(what, folder.path) from error
        # A result from elsewhere says nothing of the solver that is here.
        beside = coarsest.digest if coarsest and coarsest.origin == "solved" else None
        evidence = {"version": self.version, "named_files": self.named_files, "beside": beside}
        earlier = None if self.fresh else _earlier(folder, t, evidence)
        if earlier and beside:
            return earlier
        solved, aside = _solve(folder, t)
        if earlier and aside and not coarsest and earlier.agrees_with(solved) and _names(folder.path) <= _names(aside):
            # The earlier result stays the witness, so that small differences cannot add up from run to run.
            shutil.rmtree(folder.path)
            aside.rename(folder.path)
            return replace(earlier, origin="solved")
        folder.announce(aside)
        folder.mark("done", values=solved.digest, finished=datetime.now(UTC).isoformat(timespec="seconds"), **evidence)
        return solved


def _earlier(folder: Folder, t: float, evidence: dict[str, str | None]) -> Solved | None:
    """The result in the folder, if it was made under this evidence and still has the values that it had then."""
    if folder.is_done and evidence.items() <= folder.record.items():
        with suppress(InputError):
            found = Solved.read(folder, t, "reused")
            return found if found.digest == folder.record.get("values") else None
    return None


def _solve(folder: Folder, t: float) -> tuple[Solved, Path | None]:
    """The new result, and where the earlier folder has gone. A failure does not take the place of a result."""
    had_result = folder.is_done or folder.ran_elsewhere
    aside = folder.renew()
    fault, cause = folder.run(), None
    if not fault:
        try:
            return Solved.read(folder, t, "solved"), aside
        except InputError as error:
            fault = f"The result of {folder.solver.keys.name} cannot be used: {error}"
            cause = error
    if aside and had_result:
        failed = folder.set_aside("failed")
        aside.rename(folder.path)
        raise failure(fault.replace(str(folder.path), str(failed)), failed) from cause
    folder.announce(aside)
    raise failure(fault, folder.path) from cause


def _names(folder: Path) -> set[Path]:
    return {path.relative_to(folder) for path in folder.rglob("*")}


def _named_files(solver: Solver) -> str:
    words = solver.command
    # A word may be a line for a shell. What that redirects its output to is no part of the solver.
    within = re.findall(r"""/[^\s"';&|<>]+""", re.sub(r">+\s*\S+", "", " ".join(words)))
    digest = hashlib.sha256()
    for path in map(Path, dict.fromkeys([shutil.which(words[0]) or "", *words, *within])):
        with suppress(OSError):
            if path.is_absolute() and path.is_file():
                digest.update(fingerprint(path).sha256.encode())
    return digest.hexdigest()


def _version(solver: Solver) -> str | None:
    """The line of its version command's output that has the version; None if there is no such program here."""
    if solver.keys.version_command is None:
        return None
    with TemporaryDirectory() as scratch:
        output = Path(scratch, "version.log")
        run_logged(solver.words(solver.keys.version_command), output, _PATIENCE)
        lines = [printable(line.strip()) for line in output.read_text(errors="replace").splitlines() if line.strip()]
    # A banner may also give the date or a folder, which say nothing of the version.
    telling = (line for line in lines if re.search(r"\d\.\d|(?i:version|-v?)\W*\d", line))
    return next(telling, " ".join(lines))[:_LONGEST_VERSION] or None
