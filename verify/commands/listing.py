"""`list`: the built-in cases, in groups."""

import tomllib
from collections.abc import Iterator, Sequence
from itertools import groupby

from verify.cases.catalogue import BENCHMARKS, CASES, FORMULAS, SUITE
from verify.errors import InputError

_WIDTH = 28


def listing(wanted: Sequence[str], formulas: bool) -> Iterator[str]:
    """The lines to print. A case is listed if it has every feature that is `wanted`."""
    if formulas and wanted:
        raise InputError("--feature filters cases, and not formulas; drop one of the two options")
    if formulas:
        yield from (f"{name:<{_WIDTH}}{title}" for name, title in FORMULAS.titles().items())
        return
    titles = CASES.titles()
    benchmarks = BENCHMARKS.titles()

    def heading(name: str) -> str:
        return "Published benchmarks" if name in benchmarks else f"Problem {tomllib.loads(CASES.text(name))['problem']}"

    names = _having(list(titles), wanted) if wanted else list(titles)
    for group, members in groupby(names, heading):
        lines = (f"{name:<{_WIDTH}}{titles[name]}{' *' if name in SUITE else ''}" for name in members)
        yield from (f"{group}:", *lines, "")
    yield "* is in the quick suite of `run`." if names else "No built-in case has all of those features."


def _having(names: list[str], wanted: Sequence[str]) -> list[str]:
    # Only this needs NumPy, which takes longer to import than the rest takes to run.
    from verify.cases.case import built_in_case
    from verify.cases.features import feature_named, features

    needed = set(map(feature_named, wanted))
    return [name for name in names if needed <= {*features(built_in_case(name))}]
