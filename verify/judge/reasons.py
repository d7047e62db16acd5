"""Why a study gets its verdict, and the words for that."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum

from verify.result import Verdict

_ORDER = "The {norm} order is {order:.2f}"
_LOW = _ORDER + ", below the expected {expected:g}"
_FEW_LEVELS = "An order can be confirmed only with {fewest} levels or more, and this study has {count}"
_EARLY_FLOOR = "The {norm} error reaches {floor} before an order is confirmed"
_ADVICE = "; {advice}."


class Reason(Enum):
    """Each has a verdict, the words for what was found, and the end of the sentence, which may give advice."""

    AS_EXPECTED = "pass", _ORDER + ", against the expected {expected:g}"
    ABOVE_EXPECTED = "pass", _ORDER + ", above the expected {expected:g}"
    BOTH_NORMS = "pass", "The L2 and H1 orders are {order:.2f} and {h1:.2f}, against {expected:g} and {lower:g}"
    AT_FLOOR = "pass", "The {norm} error is at {floor}, so no order can be measured"
    FELL_TO_FLOOR = "pass", "The {norm} error is at {floor}, after falling at order {order:.2f}"
    EXACT = "pass", "The {norm} error is within {floor} on every level: the method is exact here"
    ALL_BUT_EXACT = (
        "pass",
        "The {norm} error is below {share:g} of the solution on every level: the method is exact here",
    )

    NOT_FINITE = "fail", "The {norm} error is not a finite number"
    UNSTABLE = "fail", "The {norm} error grows to {times:.2g} times the solution: the solver is unstable"
    LOW = "fail", _LOW
    NOT_CONVERGING = "fail", _LOW, ": the results do not converge to the exact solution."

    FEW_LEVELS = "inconclusive", _FEW_LEVELS
    CLOSE_LEVELS = "inconclusive", "The finest levels differ in size by less than a factor {ratio}"
    LARGE_ERROR = "inconclusive", _ORDER + ", but the error is still above {share:.0%} of the solution", _ADVICE
    UNSETTLED = "inconclusive", "The {norm} order moves from {before:.2f} to {order:.2f} and has not settled", _ADVICE
    COARSE = "inconclusive", _LOW, _ADVICE
    RISING = "inconclusive", _LOW + " but still rising", _ADVICE
    NOT_CLEARLY_LOW = "inconclusive", _LOW + " but not clearly so", _ADVICE
    NEGLIGIBLE = "inconclusive", _LOW + ", but so small an error may be round-off", "; use coarser levels."
    IMPRECISE = (
        "inconclusive",
        _LOW + ", but so small an error may be that of an iteration tolerance, single precision or a penalty wall",
        "; tighten those, or use coarser levels.",
    )
    NO_FIELD = "inconclusive", "The exact field itself is within {floor}", "; choose another time."
    EARLY_FLOOR = "inconclusive", _EARLY_FLOOR, "; use coarser levels or more digits."
    TOO_GOOD = "inconclusive", "Even the coarsest error is within {floor}", "; is this the solver's own field?"

    # These qualify one of those above.
    UNTIL_FLOOR = "pass", "until the error nears {floor}"
    UNEVEN = "inconclusive", "but the levels are refined by {sizes}", "; refine alike in all directions."
    OUR_STEPS = "inconclusive", "but our time steps may be the cause", "; shorter ones could not be solved."
    FAR_LIMIT = "inconclusive", "but the results stay {rest:.0%} from the exact solution", "; refine the mesh."

    def __init__(self, verdict: Verdict, finding: str, sequel: str = ".") -> None:
        self.verdict = verdict
        self.finding = finding
        self.sequel = sequel


class Confirmation(Enum):
    """The ways in which orders confirm the expected one, each with the note that it needs."""

    PLAIN = ""
    CLOSING_IN = "The order is still rising, from {before:.2f}, as it should."
    SUPERCONVERGENT = "The order beats the expected one, and settles near {order:.0f}: superconvergence."
    COMING_DOWN = "The order beats the expected one, and is coming down: a faster term still leads."


@dataclass(frozen=True)
class Judgement:
    reasons: tuple[Reason, ...]  # each qualifies the one before it, so the last decides
    facts: Mapping[str, object]  # the figures and names that their words need
    order: float | None = None
    hidden: float | None = None  # for a pass: the largest error that does not fall with h and could be hiding in these
    note: str | None = None

    @property
    def verdict(self) -> Verdict:
        return self.reasons[-1].verdict

    @property
    def reason(self) -> str:
        words = ", ".join(reason.finding for reason in self.reasons) + self.reasons[-1].sequel
        return words.format_map(self.facts)

    def qualified(self, reason: Reason, **facts: object) -> "Judgement":
        return replace(self, reasons=(*self.reasons, reason), facts={**self.facts, **facts})
