"""Programs timed as processes of their own, and a benchmark as a list of such works."""

import compileall
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).parent.parent
Work = Callable[
    [Path], tuple[str, bool]
]  # from a scratch folder to a line of figures, and whether they meet the target


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: float
    output: str

    @property
    def printed(self) -> float:
        """The seconds that the program itself states."""
        return float(self.output)


def measured(module: str, *arguments: object, status: int = 0, tree: Path = ROOT) -> Measured:
    """One run of a module of this source tree, with linear algebra on one thread."""
    command, started = [sys.executable, "-m", module, *map(str, arguments)], time.perf_counter()
    single = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, env=single, cwd=tree
    ) as process:
        output = process.stdout.read() if process.stdout else ""
        _, ended, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(ended) != status:
        raise RuntimeError(f"{' '.join(command)} failed")
    return Measured(time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6, output)


def race(*runs: Callable[[], Measured], rounds: int = 3, by: str = "printed") -> list[Measured]:
    """The quickest of each. They take turns, so that a busy spell of the machine falls on all alike."""
    found = [[run() for run in runs] for _ in range(rounds)]
    return [min(own, key=lambda one: getattr(one, by)) for own in zip(*found, strict=True)]


def compile_like_an_install(tree: Path) -> None:
    for package in ("analytic", "benchmarks", "fem", "meshes", "verify"):
        compileall.compile_dir(tree / package, quiet=1)


def carry_out(works: Sequence[Work]) -> int:
    """Those that the command line names, or all. The status is 1 if a target is missed."""
    compile_like_an_install(ROOT)
    all_met = True
    for work in (work for work in works if work.__name__ in sys.argv[1:] or not sys.argv[1:]):
        with TemporaryDirectory() as folder:
            text, met = work(Path(folder))
        print(f"{work.__name__}: {text}{'' if met else '  MISSED'}", flush=True)
        all_met &= met
    return 0 if all_met else 1
