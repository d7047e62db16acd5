"""Running a program, with no shell, so that neither it nor its children outlive a time-out or an interruption."""

import os
import signal
import subprocess
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

_TAIL_LINES, _TAIL_BYTES = 12, 1500


def run_logged(
    command: Sequence[str], log: Path, timeout: float | None, started: Callable[[], object] = int
) -> str | None:
    """In the folder of the `log`. Returns what went wrong, if anything did."""
    # Solves already run side by side, and some programs take their folder from PWD.
    environment = {"OMP_NUM_THREADS": "1"} | os.environ | {"PWD": str(log.parent.absolute())}
    with log.open("wb") as output:
        try:
            process = subprocess.Popen(
                command,
                cwd=log.parent,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        except OSError as error:
            return f"could not be started: {command[0]}: {error.strerror}"
    try:
        with _on_termination(lambda: _end(process)):
            started()
            status = process.wait(timeout)
    except subprocess.TimeoutExpired:
        return f"was stopped at its timeout of {timeout:g} s"
    finally:
        _end(process)
        process.wait()
    return None if status == 0 else f"exited with status {status}" if status > 0 else f"was ended by signal {-status}"


def tail(log: Path) -> str:
    with suppress(OSError), log.open("rb") as file:
        file.seek(max(log.stat().st_size - _TAIL_BYTES, 0))
        return "\n".join(
            [line.rstrip() for line in file.read().decode(errors="replace").splitlines() if line.strip()][-_TAIL_LINES:]
        )
    return ""


def _end(process: "subprocess.Popen[bytes]") -> None:
    """Its own group, and those of its descendants that have left it."""
    family = []
    with suppress(psutil.Error):
        family = (
            [parent := psutil.Process(process.pid), *parent.children(recursive=True)]
            if process.returncode is None
            else []
        )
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
    numbers = [
        n
        for n in wanted
        if signal.getsignal(n) == signal.SIG_DFL and threading.current_thread() is threading.main_thread()
    ]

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
