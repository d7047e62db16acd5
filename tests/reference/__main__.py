"""Remake the tables of tests/data/reference, and print how far each is from the stored one."""

import argparse
import sys
import time
from pathlib import Path

from tests.reference import tables


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m tests.reference", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="a case, such as tube-boiler; by default all of them")
    parser.add_argument("--out", type=Path, metavar="DIR", help="write the remade tables into this folder")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.names if name not in tables.NAMES]:
        parser.error(f"{unknown[0]} is not one of {', '.join(tables.NAMES)}")
    if options.out:
        options.out.mkdir(parents=True, exist_ok=True)

    status = 0
    print(f"{'case':<28}{'difference':>10}{'seconds':>9}")
    for name in options.names or tables.NAMES:
        started, stored = time.perf_counter(), tables.read(name)
        remade = tables.remake(name, stored)
        if options.out:
            tables.write(options.out / f"{name}.csv", remade)
        difference, remark = tables.difference(stored, remade), ""
        if not difference <= tables.TOLERANCE:
            status, remark = 1, f"  above {tables.TOLERANCE:g}"
        print(f"{name:<28}{difference:>10.1e}{time.perf_counter() - started:>9.1f}{remark}", flush=True)
    return status


if __name__ == "__main__":
    sys.exit(main())
