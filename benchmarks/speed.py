"""Speed and memory beside the peers, as ratios from one run.

Usage: python -m benchmarks.speed [WORK...]        The exit status is 1 if a target is missed.
"""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from analytic import Tube
from benchmarks.cases import as_toml
from benchmarks.contenders import boiler

# Order, cell size and steps: the quickest to come near 1e-8 in a search over orders 9 to 18.
_NGSOLVE = ("14", "0.007", "1200")
_REPEATS = 3


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: float
    output: str


def measured(module: str, *arguments: object, repeats: int = 1, status: int = 0) -> Measured:
    """The quickest of some runs of a module as a process, on one thread."""
    runs = []
    for _ in range(repeats):
        command, started = [sys.executable, "-m", module, *map(str, arguments)], time.perf_counter()
        single = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, env=single
        ) as process:
            output = process.stdout.read() if process.stdout else ""
            _, ended, usage = os.wait4(process.pid, 0)
        if os.waitstatus_to_exitcode(ended) != status:
            raise RuntimeError(f"{' '.join(command)} failed")
        runs.append(Measured(time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e6, output))
    return min(runs, key=lambda run: run.seconds)


def exact_values(folder: Path) -> tuple[str, bool]:
    ours = measured("benchmarks.contenders.exact_values", "heatverify", folder / "a.npy", repeats=_REPEATS)
    theirs = measured("benchmarks.contenders.exact_values", "series", folder / "b.npy")
    first, second = np.load(folder / "a.npy"), np.load(folder / "b.npy")
    ratio, gap = float(theirs.output) / float(ours.output), np.abs(first - second).max() / first.max()
    text = f"{float(ours.output):.2f} s against {float(theirs.output):.1f} s: {ratio:.0f} times faster"
    return f"{text}, {gap:.0e} apart, {ours.megabytes:.0f} MB", ratio >= 50 and gap <= 1e-11 and ours.megabytes < 300


def wall_values(folder: Path) -> tuple[str, bool]:
    tube = float(
        measured("benchmarks.contenders.exact_values", "heatverify", folder / "a.npy", repeats=_REPEATS).output
    )
    few, many = (float(measured("benchmarks.contenders.wall_values", n, repeats=_REPEATS).output) for n in (5, 50))
    text = f"5 layers {few:.2f} s, {few / tube:.1f} times the tube; 50 layers {many:.2f} s, {many / few:.1f} times that"
    return text, few <= 3 * tube and many <= 15 * few


def growth(_: Path) -> tuple[str, bool]:
    texts, met = [], True
    for kind, counts, most in (
        ("tube", (100, 1000, 10_000), 15),
        ("wall", (100, 1000, 10_000), 15),
        ("harmonics", (20, 200), 12),
    ):
        seconds = [float(measured("benchmarks.contenders.growth", kind, n, repeats=_REPEATS).output) for n in counts]
        texts.append(f"{kind} " + ", ".join(f"{n:,} in {s:.2f} s" for n, s in zip(counts, seconds, strict=True)))
        met &= all(later <= most * earlier for earlier, later in pairwise(seconds))
    return "; ".join(texts), met


def to_tolerance(folder: Path) -> tuple[str, bool]:
    (folder / "boiler.toml").write_text(as_toml({"problem": "tube", **boiler.KEYS, "times": list(boiler.TIMES)}))
    ours = measured(
        "verify", "run", folder / "boiler.toml", "--tolerance", 1e-8, "--no-report", "--json", repeats=_REPEATS
    )
    our_error = max(study["levels"][-1]["relative_errors"]["L2"] for study in json.loads(ours.output)["studies"])
    # The peer's error is measured in a run of its own, so that it is timed for solving alone.
    theirs = measured("benchmarks.contenders.ngsolve_tube", *_NGSOLVE, repeats=_REPEATS)
    measured("benchmarks.contenders.ngsolve_tube", *_NGSOLVE, folder / "peer.npy")
    errors = []
    for (x, y, weights, values), t in zip(np.load(folder / "peer.npy"), boiler.TIMES, strict=True):
        exact = Tube.model_validate(boiler.KEYS).temperature(np.hypot(x, y), np.arctan2(y, x), t)
        errors.append(np.sqrt(weights @ (values - exact) ** 2 / (weights @ exact**2)))
    ratio = theirs.seconds / ours.seconds
    text = f"{ours.seconds:.2f} s against {theirs.seconds:.2f} s: {ratio:.1f} times faster"
    return f"{text}; errors {our_error:.1e} and {max(errors):.1e}", ratio >= 3 and our_error <= 1e-8


def one_mesh(folder: Path) -> tuple[str, bool]:
    ours, theirs = (
        float(measured("benchmarks.contenders.one_mesh", way, folder / f"{way}.npy").output)
        for way in ("heatverify", "plain")
    )
    first, second = np.load(folder / "heatverify.npy"), np.load(folder / "plain.npy")
    gap = (np.linalg.norm(first - second, axis=1) / np.linalg.norm(first, axis=1)).max()
    text = f"{ours:.1f} s against {theirs:.0f} s: {theirs / ours:.0f} times faster"
    return f"{text}, with the peer's time error still {gap:.0e}", theirs >= 10 * ours


def large_study(_: Path) -> tuple[str, bool]:
    small, large = (measured("benchmarks.contenders.large_study", unknowns) for unknowns in (10**5, 10**6))
    ratio = float(large.output) / float(small.output)
    text = f"{float(large.output):.1f} s against {float(small.output):.1f} s: {ratio:.1f} times the time"
    return f"{text}, {large.megabytes / 1000:.1f} GB", ratio <= 20 and large.megabytes < 6000


def solid_study(_: Path) -> tuple[str, bool]:
    ours, plain = (
        measured("benchmarks.contenders.large_study", 200_000, "solid", *way) for way in ((), ["minimum-degree"])
    )
    text = f"{float(ours.output):.0f} s and {ours.megabytes / 1000:.1f} GB with METIS's ordering"
    return (
        f"{text}, {float(plain.output):.0f} s and {plain.megabytes / 1000:.1f} GB with SuperLU's own",
        ours.megabytes < 4000,
    )


def main() -> int:
    all_met = True
    works = (exact_values, wall_values, growth, to_tolerance, one_mesh, large_study, solid_study)
    for work in (work for work in works if work.__name__ in sys.argv[1:] or not sys.argv[1:]):
        with TemporaryDirectory() as folder:
            text, met = work(Path(folder))
        print(f"{work.__name__}: {text}{'' if met else '  MISSED'}", flush=True)
        all_met &= met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
