"""Which features the studies of a result have tried, and what they leave unverified."""

from collections.abc import Iterable
from typing import NamedTuple

from verify.report.summary import is_driven_in_time
from verify.result import FEATURES, SHAPES, Result, Study, Verdict, when, worst


class Covered(NamedTuple):
    verdict: Verdict  # the worst verdict among the studies
    share: str  # how many of the studies have it
    first: int  # the number, from 1, of the first with that verdict


def _cell(result: Result, wanted: Iterable[str], element: str | None = None) -> Covered | None:
    studies = enumerate(result.studies, start=1)
    found = {k: one.verdict for k, one in studies if {*wanted} <= {*one.features} and element in (None, one.element)}
    verdict = worst(found.values())
    alike = [number for number in found if found[number] == verdict]
    return Covered(verdict, f"{len(alike)}/{len(found)}", alike[0]) if found else None


def elements(result: Result) -> list[str]:
    """The elements that were studied; none if the result was stored without features."""
    return list(dict.fromkeys(study.element for study in result.studies if study.features))


def by_element(result: Result) -> dict[str, list[Covered | None]]:
    return {name: [_cell(result, [name], element) for element in elements(result)] for name in FEATURES}


def by_pair(result: Result) -> dict[str, list[Covered | bool | None]]:
    """A triangle of the features that were tried at all. False is a pair that cannot occur, and None a gap."""
    tried = [name for name in FEATURES if _cell(result, [name])]
    return {
        name: [not _exclude(name, other) and _cell(result, [name, other]) for other in tried[:k]]
        for k, name in enumerate(tried)
    }


def _exclude(*pair: str) -> bool:
    return {*pair} <= {*SHAPES} or ("steady" in pair and bool({*pair} & {"transient", "history", "variable-capacity"}))


def _named(study: Study) -> str:
    return f"{study.case} ({'in time, ' if is_driven_in_time(study) else ''}{when(study.time, 4)})"


def not_verified(result: Result) -> list[tuple[str, str]]:
    """The reasons why something was not verified, each with what it applies to."""
    found: dict[str, list[str]] = {}
    for verdict, words in (("fail", "Failed"), ("inconclusive", "Inconclusive")):
        named = [_named(study) for study in result.studies if study.verdict == verdict]
        named += [f"{check.case} ({check.name})" for check in result.checks if check.verdict == verdict]
        found[f"{words}."] = list(dict.fromkeys(named))
    if elements(result):
        # A driven study in time shows that the results converge, but not that they are right.
        telling = (study for study in result.studies if not is_driven_in_time(study))
        passed = {name for study in telling if study.verdict == "pass" for name in study.features}
        found["No study with these features passed."] = [name for name in FEATURES if name not in passed]
    for gap in result.not_covered:
        found.setdefault(gap.reason, []).append(gap.case)
    return [(reason, ", ".join(names)) for reason, names in found.items() if names]
