"""Published benchmarks: where each is from, and its printed targets."""

import csv
import re
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from meshes.cells import Array
from verify.cases.case import Case, built_in_case
from verify.cases.catalogue import BENCHMARKS
from verify.judge.point_value import value_at
from verify.judge.series import RefinementSeries
from verify.result import Target, stamp


class Printed(NamedTuple):
    field: str
    point: Array
    t: float
    text: str  # with the digits that it was printed with; empty if the source gives a formula and no number


class Benchmark(NamedTuple):
    case: Case
    source: str
    printed: list[Printed]

    def exact(self, printed: Printed) -> float:
        problem = self.case.problem
        place = problem.domain.coordinates(printed.point)
        return float(problem.solution.estimate(printed.field, place, np.array(printed.t)).value)

    def is_off(self, printed: Printed) -> bool:
        """Whether it differs from the exact value by more than a unit of its last digit."""
        unit = 10.0 ** -len(printed.text.partition(".")[2])
        return bool(printed.text) and abs(float(printed.text) - self.exact(printed)) > unit

    def targets(self, case: str, element: str, series: Sequence[RefinementSeries]) -> Iterator[Target]:
        """The targets of the fields and times that were studied, with the solver's value on its finest level."""
        studied = {(one.name, one.time): one for one in series}
        for printed in (printed for printed in self.printed if (printed.field, printed.t) in studied):
            one = studied[printed.field, printed.t]
            problem = one.problem
            computed, interpolated = value_at(problem, one.fields[-1], printed.point)
            places = problem.domain.places(printed.point)
            yield Target(
                case=case,
                element=element,
                field=printed.field,
                place={name: x for name, x in places.items() if name in problem.symmetry.varies},
                time=stamp(printed.t),
                printed=printed.text or None,
                printed_is_off=self.is_off(printed),
                exact=self.exact(printed),
                computed=None if computed is None else computed + problem.solution.datum(printed.field),
                interpolated=interpolated,
            )


@cache
def benchmark(name: str) -> Benchmark:
    text = (files("verify") / "literature" / "printed" / "benchmark-targets.csv").read_text("utf-8")
    rows = (row for row in csv.DictReader(text.splitlines()) if row["case"] == name)
    printed = [Printed(r["field"], np.array([float(r[x]) for x in "xyz"]), float(r["t"]), r["printed"]) for r in rows]
    source = re.findall("^# Source: (.*)", BENCHMARKS.text(name), re.MULTILINE)[0]
    return Benchmark(built_in_case(name), source, printed)


def benchmark_of(case: Case) -> Benchmark | None:
    """A benchmark is known by its constants, so that a copy keeps its targets and a changed one loses them."""
    alike = (name for name in BENCHMARKS.titles() if f'problem = "{case.problem.kind}"' in BENCHMARKS.text(name))
    return next((one for one in map(benchmark, alike) if one.case.problem.constants == case.problem.constants), None)
