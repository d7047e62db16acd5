"""The folder of one solve. Its name ends in a digest of the inputs and the command, so a change starts a new one.

Its file `solve.json` says how far it has come: "prepared", "started", "done" or "unusable". People put their own files
into these folders, and we cannot tell those from a solver's. So a folder that is in the way is renamed, never emptied.
"""

import hashlib
import json
import shlex
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from filelock import FileLock, Timeout

from verify.errors import InputError
from verify.progress import log
from verify.result import when
from verify.sources.driven.inputs import Solve, inputs
from verify.sources.driven.process import run_logged, tail
from verify.sources.driven.solver_file import Solver
from verify.sources.solver.spatial import file_stem
from verify.text.files import printable, unused_path

_STATE = "solve.json"
_LOG = "solver.log"
_LOCK = ".heatverify.lock"
_DATED = ("mesh.e", "mesh.h5")  # These hold the time of their writing, and the other inputs fix the mesh anyway.


class SolveError(Exception):
    """The solver gave no result. The message has its folder, and the end of its log."""


@contextmanager
def locked(work: Path) -> Iterator[None]:
    """Wait until no other run uses the folder. The operating system frees the lock when its process ends."""
    lock = FileLock(work / _LOCK)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        log.warning("%s: another run is using this folder; waiting for it to end", work)
        lock.acquire()
    except (OSError, NotImplementedError) as error:
        # Results that ran elsewhere can still be judged, in a folder that is only read.
        log.warning("%s: cannot be locked, so start no other run in it: %s", work, error)
    try:
        yield
    finally:
        lock.release()


class Folder(NamedTuple):
    path: Path
    solver: Solver
    files: dict[str, bytes]  # the inputs of the solve, by their names

    @classmethod
    def of(cls, solver: Solver, solve: Solve, work: Path) -> "Folder":
        files = inputs(solver, solve)
        digest = hashlib.sha256(repr((solver.keys.command, solver.keys.result, solver.helpers)).encode())
        for name, data in sorted(files.items()):
            digest.update(name.encode() + (b"" if name in _DATED else data))
        case = solve.case
        digest.update(f"{case.problem.constants!r} {solve.level}".encode())
        label = f"{case.model.name}-{solve.element}-{when(solve.t).removeprefix('t = ')}-L{solve.level}"
        label += f"-{solve.purpose}" if solve.purpose else ""
        return cls(work / file_stem(case.name) / f"{label}-{digest.hexdigest()[:10]}", solver, files)

    @property
    def result(self) -> Path:
        return self.path / self.solver.keys.result

    @property
    def record(self) -> dict[str, str | None]:
        with suppress(OSError, ValueError, TypeError):
            return dict(json.loads((self.path / _STATE).read_bytes()))
        return {}

    @property
    def is_done(self) -> bool:
        return self.record.get("state") == "done" and self.result.exists()

    @property
    def ran_elsewhere(self) -> bool:
        return self.record.get("state") == "prepared" and self.result.exists()

    def prepare(self, fresh: bool) -> None:
        """Make the folder ready to be run elsewhere. One that is ready or has a result stays, unless it is `fresh`."""
        stays = self._is_unused() if fresh else self.is_done or self.record.get("state") == "prepared"
        if not stays:
            self.announce(self.renew())

    def renew(self) -> Path | None:
        """Make sure of a folder in which nothing has run. Return where the one that was in the way has gone."""
        if self._is_unused():
            return None
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with TemporaryDirectory(prefix=".", dir=self.path.parent) as scratch:
                for name, data in (self.files | {_STATE: self._text("prepared")}).items():
                    Path(scratch, "new", name).parent.mkdir(parents=True, exist_ok=True)
                    Path(scratch, "new", name).write_bytes(data)
                earlier = self.set_aside("earlier") if self.path.exists() else None
                Path(scratch, "new").rename(self.path)
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}") from error
        return earlier

    def set_aside(self, why: str) -> Path:
        return self.path.rename(unused_path(f"{self.path}-{why}"))

    def announce(self, earlier: Path | None) -> None:
        if earlier:
            log.info("%s: what was in this folder is kept in %s", self.path, earlier.name)

    def run(self) -> str | None:
        """Run the solver, and return what went wrong if anything did."""
        keys = self.solver.keys
        log.info("%s: solving", self.path)
        fault = run_logged(self.solver.command, self.path / _LOG, keys.timeout, lambda: self.mark("started"))
        if fault or not self.result.exists():
            return f"{keys.name} {fault or f'wrote no {keys.result}'}"
        return None

    def mark(self, state: str, **facts: str | None) -> None:
        written = self.path / f"{_STATE}.new"
        written.write_bytes(self._text(state, **facts))
        written.replace(self.path / _STATE)

    def _text(self, state: str, **facts: str | None) -> bytes:
        command = shlex.join(self.solver.command)
        record = {"state": state, "command": command, "result": self.solver.keys.result, "version": None} | facts
        return json.dumps(record, indent=1).encode()

    def _is_unused(self) -> bool:
        """Whether it holds our inputs as we wrote them, and neither a result nor a log."""
        if self.record.get("state") != "prepared" or self.result.exists() or tail(self.path / _LOG):
            return False
        with suppress(OSError):
            return all(name in _DATED or (self.path / name).read_bytes() == data for name, data in self.files.items())
        return False


def failure(what: str, folder: Path) -> SolveError:
    message = f"{printable(what)}. Its folder is {printable(str(folder))}"
    end = "\n".join(map(printable, tail(folder / _LOG).splitlines()))
    return SolveError(f"{message}, and its log ends:\n{end}" if end else f"{message}.")
