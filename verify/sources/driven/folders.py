"""The folder of one solve. Its name ends in a digest of the inputs and the command, so a change starts a new one.

Its file `solve.json` says how far it has come: "prepared", "started", or "done" with the solver's version.
"""

import hashlib
import json
import logging
import re
import shlex
import shutil
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from verify.errors import InputError
from verify.result import when
from verify.sources.driven.inputs import Solve, inputs
from verify.sources.driven.process import run_logged, tail
from verify.sources.driven.solver_file import Solver
from verify.sources.solver.spatial import file_stem
from verify.text.files import printable

log = logging.getLogger("verify")

_STATE, _LOG = "solve.json", "solver.log"
_PATIENCE = 60.0  # seconds for a program to tell its version


class SolveError(Exception):
    """The solver gave no result. The message has its folder, and the end of its log."""


@dataclass(frozen=True)
class Folder:
    path: Path
    solver: Solver
    files: dict[str, bytes]

    @classmethod
    def of(cls, solver: Solver, solve: Solve, work: Path) -> "Folder":
        files, keys = inputs(solver, solve), solver.keys
        digest = hashlib.sha256(repr((keys.command, keys.result, solver.helpers)).encode())
        for name, data in sorted(files.items()):
            # Such files hold the time at which they were written, and the other inputs fix the mesh anyway.
            digest.update(name.encode() + (b"" if name in ("mesh.e", "mesh.h5") else data))
        case = solve.case
        digest.update(f"{case.problem.constants!r} {solve.level}".encode())
        label = f"{case.model.name}-{solve.element}-{when(solve.t).removeprefix('t = ')}-L{solve.level}"
        return cls(work / file_stem(case.name) / f"{label}-{digest.hexdigest()[:10]}", solver, files)

    @property
    def result(self) -> Path:
        return self.path / self.solver.keys.result

    @property
    def state(self) -> dict[str, str]:
        with suppress(OSError, ValueError):
            return dict(json.loads((self.path / _STATE).read_bytes()))
        return {}

    def prepare(self, version: str | None = None) -> None:
        """Leave alone what is done or is waiting to be run elsewhere, and make anything else anew."""
        state = self.state
        if state.get("state") == "prepared" or (self._is_done and version in (None, state.get("version"))):
            return
        try:
            if state.get("state") == "started":
                shutil.rmtree(self.path)
            elif self.path.exists():
                self.path.rename(next(p for n in count(1) if not (p := Path(f"{self.path}-earlier{n}")).exists()))
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with TemporaryDirectory(dir=self.path.parent) as scratch:
                for name, data in (self.files | {_STATE: self._record("prepared")}).items():
                    Path(scratch, "new", name).parent.mkdir(parents=True, exist_ok=True)
                    Path(scratch, "new", name).write_bytes(data)
                Path(scratch, "new").rename(self.path)
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}") from error

    def solved(self, version: str | None) -> Path:
        """The result, from an earlier run if that still stands."""
        self.prepare(version)
        if self._is_done or self.ran_elsewhere:
            return self.result
        keys = self.solver.keys
        log.info("%s: solving", self.path)
        fault = run_logged(
            self.solver.words(keys.command), self.path / _LOG, keys.timeout, lambda: self._mark("started")
        )
        if fault or not self.result.exists():
            raise self.failure(f"{keys.name} {fault or f'wrote no {keys.result}'}")
        self._mark("done", version)
        return self.result

    @property
    def ran_elsewhere(self) -> bool:
        return self.state.get("state") == "prepared" and self.result.exists()

    def failure(self, what: str) -> SolveError:
        end = "\n".join(map(printable, tail(self.path / _LOG).splitlines()))
        return SolveError(
            f"{printable(what)}. Its folder is {printable(str(self.path))}"
            + (f", and its log ends:\n{end}" if end else ".")
        )

    @property
    def _is_done(self) -> bool:
        return self.state.get("state") == "done" and self.result.exists()

    def _record(self, state: str, version: str | None = None) -> bytes:
        command = shlex.join(self.solver.words(self.solver.keys.command))
        return json.dumps(
            {"state": state, "command": command, "result": self.solver.keys.result, "version": version}, indent=1
        ).encode()

    def _mark(self, state: str, version: str | None = None) -> None:
        (written := self.path / f"{_STATE}.new").write_bytes(self._record(state, version))
        written.replace(self.path / _STATE)


def version_of(solver: Solver) -> str | None:
    """The line of its version command's output that has the version; None if there is no such program here."""
    if solver.keys.version_command is None:
        return None
    with TemporaryDirectory() as scratch:
        run_logged(solver.words(solver.keys.version_command), output := Path(scratch, _LOG), _PATIENCE)
        lines = [printable(line.strip()) for line in output.read_text(errors="replace").splitlines() if line.strip()]
    # A banner may also give the date or a folder, which say nothing of the version.
    return (
        next((line for line in lines if re.search(r"\d\.\d|(?i:version|-v?)\W*\d", line)), " ".join(lines))[:200]
        or None
    )
