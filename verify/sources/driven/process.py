"""Running a program, with no shell, so that neither it nor its children outlive a time-out or an interruption."""

import math
import os
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from verify.executor import is_abandoned

_HEEDING = 0.5  # seconds between two looks at whether the result is still wanted
_TAIL_LINES, _TAIL_BYTES = 12, 1500  # enough for the cause of a failure, and little enough for a table's cell


def run_logged(words: Sequence[str], log: Path, limit: float | None, started: Callable[[], object] = int) -> str | None:
    """Run a command in the folder of the `log`, and return what went wrong if anything did."""
    # Solves already run side by side, and some programs take their folder from PWD.
    environment = {"OMP_NUM_THREADS": "1"} | os.environ | {"PWD": str(log.parent.absolute())}
    with log.open("wb") as output:
        streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output}
        try:
            process = subprocess.Popen(words, cwd=log.parent, env=environment, start_new_session=True, **streams)
        except OSError as error:
            return f"could not be started: {words[0]}: {error.strerror}"
    try:
        with _on_termination(lambda: _end(process)):
            started()
            status = _wait(process, math.inf if limit is None else limit)
    except subprocess.TimeoutExpired:
        return f"was stopped at its timeout of {limit:g} s"
    finally:
        _end(process)
        process.wait()
    if status < 0:
        return f"was ended by signal {-status}"
    return f"exited with status {status}" if status else None


def _wait(process: "subprocess.Popen[Any]", limit: float) -> int:
    deadline = time.monotonic() + limit
    while not is_abandoned.get()():
        try:
            return process.wait(min(_HEEDING, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            if time.monotonic() >= deadline:
                raise
    raise CancelledError("the run was interrupted")


def tail(log: Path) -> str:
    with suppress(OSError), log.open("rb") as file:
        file.seek(max(log.stat().st_size - _TAIL_BYTES, 0))
        lines = [line.rstrip() for line in file.read().decode(errors="replace").splitlines() if line.strip()]
        return "\n".join(lines[-_TAIL_LINES:])
    return ""


def _end(process: "subprocess.Popen[Any]") -> None:
    """Kill the process's own group, and those of its descendants that have left it."""
    family = []
    if process.returncode is None:
        with suppress(psutil.Error):
            family = [parent := psutil.Process(process.pid), *parent.children(recursive=True)]
    if hasattr(os, "killpg"):
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    for member in family:
        with suppress(psutil.Error):
            member.kill()


@contextmanager
def _on_termination(first: Callable[[], None]) -> Iterator[None]:
    """In a session of its own, the program gets none of the signals that end us."""
    wanted = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [number for number in wanted if is_main and signal.getsignal(number) == signal.SIG_DFL]

    def handle(number: int, _: object) -> None:
        first()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    for number in numbers:
        signal.signal(number, handle)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
