"""What users wait for, beside release 0.2.0, which is taken from this clone's history.

Usage: python -m benchmarks.waiting [WORK...]        The exit status is 1 if a target is missed.
"""

import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks.timing import ROOT, carry_out, compile_like_an_install, measured, race

_RELEASE = "16a78f2"
_WITH_MATPLOTLIB = 1.6  # times as long as the release, which drew its figures without it


def beside_release(folder: Path, *arguments: object, rounds: int, target: float = 1.0) -> tuple[str, bool]:
    """The command may take `target` times as long as in the release. In an argument, {tree} tells the two apart."""
    subprocess.run(["git", "archive", "--output", folder / "release.zip", _RELEASE], cwd=ROOT, check=True)
    shutil.unpack_archive(folder / "release.zip", release := folder / "release")
    compile_like_an_install(release)
    runs = (
        partial(measured, "verify", *(str(word).replace("{tree}", name) for word in arguments), tree=tree)
        for name, tree in (("now", ROOT), ("then", release))
    )
    now, then = (run.seconds for run in race(*runs, rounds=rounds, by="seconds"))
    return f"{now:.2f} s against {then:.2f} s: {now / then:.2f} times as long, for {target:g}", now <= target * then


def case_with_report(folder: Path) -> tuple[str, bool]:
    return beside_release(folder, "run", "tube-boiler", "--out", folder / "{tree}", rounds=5, target=_WITH_MATPLOTLIB)


def one_case(folder: Path) -> tuple[str, bool]:
    return beside_release(folder, "run", "tube-boiler", "--no-report", rounds=5)


def small_check(folder: Path) -> tuple[str, bool]:
    files = sorted(ROOT.glob("tests/data/solvers/steady_cps4_L?.frd"))
    return beside_release(folder, "check", "tube-boiler", *files, "--order", 2, "--no-report", rounds=15)


def default_suite(folder: Path) -> tuple[str, bool]:
    return beside_release(folder, "run", "--no-report", rounds=2)


def three_grids(folder: Path) -> tuple[str, bool]:
    (folder / "grids.csv").write_text("cells,length\n18000,6.063\n8000,5.972\n4500,5.863\n")
    return beside_release(folder, "gci", folder / "grids.csv", "--dim", 2, "--no-report", rounds=15)


def exact_values(folder: Path) -> tuple[str, bool]:
    return beside_release(folder, "exact", "tube-boiler", rounds=15)


if __name__ == "__main__":
    sys.exit(carry_out([case_with_report, one_case, small_check, default_suite, three_grids, exact_values]))
