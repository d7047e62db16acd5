"""Time and memory of `check` on a million nodes, in each format.

Usage: python -m benchmarks.reading [SUFFIX...]        The exit status is 1 if a target is missed.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from analytic import Tube
from benchmarks.cases import as_toml
from benchmarks.contenders import boiler
from benchmarks.timing import measured
from benchmarks.writers import WRITERS, Ring

_MOST_SECONDS, _MOST_MEGABYTES = 15, 2000
_INCONCLUSIVE = 3  # as one file must be


def write(suffix: str, path: Path) -> None:
    tube = Tube.model_validate(boiler.KEYS)
    around = 2000 if suffix == "foam" else 4000  # its one layer of cells has two of nodes
    ring = Ring.of(
        np.linspace(tube.inner_radius, tube.outer_radius, 250), around, lambda r, phi: tube.temperature(r, phi, np.inf)
    )
    WRITERS[suffix](ring, path)


def main(suffixes: list[str]) -> int:
    all_met = True
    for suffix in suffixes or WRITERS:
        with TemporaryDirectory() as folder:
            case, path = Path(folder, "boiler.toml"), Path(folder, f"ring.{suffix}")
            case.write_text(as_toml({"problem": "tube", **boiler.KEYS, "times": [np.inf]}))
            # A child's peak memory starts from ours, so ours must stay small.
            with ProcessPoolExecutor(1) as apart:
                apart.submit(write, suffix, path).result()
            run = measured("verify", "check", case, path, "--order", 2, "--no-report", status=_INCONCLUSIVE)
        met = run.seconds <= _MOST_SECONDS and run.megabytes <= _MOST_MEGABYTES
        print(f"{suffix}: {run.seconds:.1f} s, {run.megabytes:.0f} MB{'' if met else '  MISSED'}", flush=True)
        all_met &= met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
