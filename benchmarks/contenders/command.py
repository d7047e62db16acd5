"""A heatverify command, run once for its imports and then, with every cache emptied, timed.

Usage: python -m benchmarks.contenders.command ARGUMENT...        Prints the seconds taken without the imports.
"""

import gc
import io
import sys
import time
from contextlib import redirect_stdout, suppress
from functools import cache

from verify.cli import main


def seconds() -> float:
    started = time.perf_counter()
    with suppress(SystemExit), redirect_stdout(io.StringIO()):
        main(sys.argv[1:])
    return time.perf_counter() - started


if __name__ == "__main__":
    seconds()
    cached = type(cache(seconds))
    for function in gc.get_objects():
        if isinstance(function, cached):
            function.cache_clear()
    print(seconds())
