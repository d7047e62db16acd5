"""What users wait for, beside release 0.1.0, which is taken from this clone's history.

Usage: python -m benchmarks.waiting [WORK...]        The exit status is 1 if a target is missed.
"""

import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks.timing import ROOT, carry_out, compile_like_an_install, measured, race

_RELEASE = "173069a"


def beside_release(folder: Path, *arguments: object, rounds: int, target: float) -> tuple[str, bool]:
    subprocess.run(["git", "archive", "--output", folder / "release.zip", _RELEASE], cwd=ROOT, check=True)
    shutil.unpack_archive(folder / "release.zip", release := folder / "release")
    compile_like_an_install(release)
    runs = (
        partial(measured, "verify", *arguments, "--out", folder / name, tree=tree)
        for name, tree in (("now", ROOT), ("then", release))
    )
    now, then = (run.seconds for run in race(*runs, rounds=rounds, by="seconds"))
    return f"{now:.2f} s against {then:.2f} s: {then / now:.2f} times as fast", then >= target * now


def one_case(folder: Path) -> tuple[str, bool]:
    return beside_release(folder, "run", "tube-boiler", rounds=3, target=2)


def small_check(folder: Path) -> tuple[str, bool]:
    files = sorted(ROOT.glob("tests/data/solvers/steady_cps4_L?.frd"))
    return beside_release(folder, "check", "tube-boiler", *files, "--order", 2, rounds=7, target=2)


def default_suite(folder: Path) -> tuple[str, bool]:
    return beside_release(folder, "run", rounds=2, target=1)


if __name__ == "__main__":
    sys.exit(carry_out([one_case, small_check, default_suite]))
