"""Speed and memory beside the peers, as ratios from one run.

Usage: python -m benchmarks.speed [WORK...]        The exit status is 1 if a target is missed.
"""

import json
import sys
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from analytic import Tube
from benchmarks.cases import as_toml
from benchmarks.contenders import boiler
from benchmarks.timing import Measured, carry_out, measured, race


def contender(name: str, *arguments: object) -> Callable[[], Measured]:
    return partial(measured, f"benchmarks.contenders.{name}", *arguments)


def exact_values(folder: Path) -> tuple[str, bool]:
    ways = ("heatverify", "series")
    ours, theirs = race(*(contender("exact_values", way, folder / f"{way}.npy") for way in ways), rounds=5)
    first, second = (np.load(folder / f"{way}.npy") for way in ways)
    ratio, gap = theirs.printed / ours.printed, np.abs(first - second).max() / first.max()
    text = f"{ours.printed:.3f} s against {theirs.printed:.2f} s: {ratio:.1f} times as fast"
    return f"{text}, {gap:.0e} apart, {ours.megabytes:.0f} MB", ratio >= 12 and gap <= 1e-11 and ours.megabytes < 300


def wall_values(folder: Path) -> tuple[str, bool]:
    runs = contender("exact_values", "heatverify", folder / "a.npy"), *(contender("wall_values", n) for n in (5, 50))
    tube, few, many = (run.printed for run in race(*runs, rounds=5))
    text = f"5 layers {few:.2f} s, {few / tube:.1f} times the tube; 50 layers {many:.2f} s, {many / few:.1f} times that"
    return text, few <= 3 * tube and many <= 15 * few


def growth(_: Path) -> tuple[str, bool]:
    texts, met = [], True
    for kind, counts, most in (
        ("tube", (100, 1000, 10_000), 15),
        ("wall", (100, 1000, 10_000), 15),
        ("harmonics", (20, 200), 12),
    ):
        seconds = [run.printed for run in race(*(contender("growth", kind, n) for n in counts))]
        texts.append(f"{kind} " + ", ".join(f"{n:,} in {s:.2f} s" for n, s in zip(counts, seconds, strict=True)))
        met &= all(later <= most * earlier for earlier, later in pairwise(seconds))
    return "; ".join(texts), met


def _to_tolerance(folder: Path) -> list[object]:
    (folder / "boiler.toml").write_text(as_toml({"problem": "tube", **boiler.KEYS, "times": list(boiler.TIMES)}))
    return ["run", folder / "boiler.toml", "--tolerance", 1e-8, "--no-report", "--json"]


def whole_process(folder: Path) -> tuple[str, bool]:
    runs = partial(measured, "verify", *_to_tolerance(folder)), contender("ngsolve_tube")
    ours, theirs = race(*runs, rounds=7, by="seconds")
    our_error = max(study["levels"][-1]["relative_errors"]["L2"] for study in json.loads(ours.output)["studies"])
    # The peer's error is measured in a run of its own, so that it is timed for solving alone.
    contender("ngsolve_tube", folder / "peer.npy")()
    errors = []
    for (x, y, weights, values), t in zip(np.load(folder / "peer.npy"), boiler.TIMES, strict=True):
        exact = Tube.model_validate(boiler.KEYS).temperature(np.hypot(x, y), np.arctan2(y, x), t)
        errors.append(np.sqrt(weights @ (values - exact) ** 2 / (weights @ exact**2)))
    ratio = theirs.seconds / ours.seconds
    text = f"{ours.seconds:.2f} s against {theirs.seconds:.2f} s: {ratio:.2f} of its speed"
    return f"{text}; errors {our_error:.1e} and {max(errors):.1e}", ratio >= 0.5 and our_error <= 1e-8


def without_imports(folder: Path) -> tuple[str, bool]:
    runs = contender("command", *_to_tolerance(folder)), contender("ngsolve_tube")
    ours, theirs = (run.printed for run in race(*runs, rounds=5))
    return f"{ours:.2f} s against {theirs:.2f} s: {theirs / ours:.2f} of its speed", ours <= theirs


def one_mesh(folder: Path) -> tuple[str, bool]:
    runs = {
        way: contender("one_mesh", way, folder / f"{way}.npy") for way in ("heatverify", "lanczos", "crank-nicolson")
    }
    ours, *peers = *race(runs["heatverify"], runs["lanczos"]), runs["crank-nicolson"]()
    states, texts = np.load(folder / "heatverify.npy"), [f"{ours.printed:.1f} s"]
    for way, peer in zip(list(runs)[1:], peers, strict=True):
        gaps = np.linalg.norm(states - np.load(folder / f"{way}.npy"), axis=1) / np.linalg.norm(states, axis=1)
        texts.append(
            f"{peer.printed / ours.printed:.2f} times as fast as {way} ({peer.printed:.1f} s, {gaps.max():.0e} apart)"
        )
    return "; ".join(texts), True


def _grown(sizes: tuple[int, int], *options: str, most: float, megabytes: float) -> tuple[str, bool]:
    small, large = race(*(contender("large_study", size, *options) for size in sizes), rounds=2)
    ratio = large.printed / small.printed
    text = f"{large.printed:.1f} s against {small.printed:.2f} s: {ratio:.1f} times the time"
    return f"{text}, {large.megabytes / 1000:.1f} GB", ratio <= most and large.megabytes < megabytes


def plane_study(_: Path) -> tuple[str, bool]:
    return _grown((10**5, 10**6), most=20, megabytes=6000)


def solid_study(_: Path) -> tuple[str, bool]:
    return _grown((20_000, 200_000), "solid", most=25, megabytes=4000)


if __name__ == "__main__":
    works = exact_values, wall_values, growth, whole_process, without_imports, one_mesh, plane_study, solid_study
    sys.exit(carry_out(works))
