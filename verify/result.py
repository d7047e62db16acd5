"""What a command found, as immutable data. `result.json` is this, and every other output is a view of it."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field

from verify.exhibits import Chapter, Data

Verdict = Literal["pass", "fail", "inconclusive"]
ModelName = Literal["line", "plane", "axisymmetric", "solid"]
AxisName = Literal["x", "y", "z"]
Time = float | Literal["steady"]

TEMPERATURE = "temperature"
FEATURES = {
    "slab": "a flat wall",
    "cylinder": "a body that is round about an axis",
    "sphere": "a hollow or solid sphere",
    "box": "a rectangle or a brick",
    "steady": "the steady state",
    "transient": "a finite time",
    "fixed": "a wall at a given temperature",
    "flux": "a wall with a given flux",
    "film": "a wall with a film coefficient",
    "radiation": "a wall that radiates",
    "history": "a load that varies in time",
    "source": "heat made in the body",
    "layers": "several regions",
    "contact": "a contact conductance",
    "variable-conductivity": "a conductivity that depends on the temperature",
    "variable-capacity": "a heat capacity that depends on the temperature",
    "graded": "properties that vary from place to place within a region",
    "anisotropy": "a conductivity for each axis",
    "stress": "thermal stresses",
}
SHAPES = ("slab", "cylinder", "sphere", "box")


class Norms(Data):
    """One figure for each norm, or None where the data do not give it."""

    L2: float | None = None
    H1: float | None = None
    rms: float | None = None
    max: float | None = None


class Level(Data):
    h: float
    dofs: int
    errors: Norms
    relative_errors: Norms
    orders: Norms = Norms()  # the orders between the level before and this one
    floor: float = 0.0  # the error that round-off or the digits of a file explain
    time_step: float | None = None
    steps: int | None = None  # the number of equal steps that a driven solver was asked to take
    source: str | None = None
    spacing: dict[str, float] | None = None
    """For a mesh that is not ours: the size of a cell in each of r, phi and z that it spans."""


class Placement(Data):
    """Where the body lies among a solver's coordinates."""

    model: ModelName
    axis: AxisName
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0)  # the origin is in the unit of the files
    inferred: tuple[str, ...] = ()  # which of the three were not given
    orientation: str | None = None  # as --orientation states it


class Cause(Data):
    cause: str
    explanation: str
    factor: float | None = None
    offset: float | None = None
    indistinguishable_from: tuple[str, ...] = ()


class Study(Data):
    case: str
    field: str
    element: str
    time: Time
    refinement: Literal["space", "time", "combined"] = "space"
    method: str | None = None  # the time-stepping method, where the solution is not exact in time
    dominant_error: Literal["space", "time"] | None = None
    verdict: Verdict
    reason: str
    norm: Literal["L2", "rms"]  # the norm of `expected_order` and `observed_order`
    expected_order: float
    observed_order: float | None
    levels: Annotated[tuple[Level, ...], Field(min_length=1)]
    placement: Placement | None = None
    notes: tuple[str, ...] = ()
    routine_notes: tuple[str, ...] = ()  # those of the notes that only say how the files were read
    diagnosis: tuple[Cause, ...] = ()
    features: tuple[str, ...] = ()  # what it asks of a solver
    resolving_power: dict[str, float | None] | None = None
    """For a pass: the error in each constant above which it would not have passed; relative, or else an offset."""


def _with_routine_notes(stored: Any) -> Any:
    """Releases up to 0.2.0 did not list them. These are the openings that they had in those releases."""
    if isinstance(stored, dict) and "routine_notes" not in stored and isinstance(stored.get("notes"), list):
        openings = ("The field ", "The model is ", "The values are taken ")
        return stored | {"routine_notes": [note for note in stored["notes"] if str(note).startswith(openings)]}
    return stored


class LeastSquares(Data):
    order: float | None
    extrapolated: float
    uncertainty: float
    weighted: bool


class Quantity(Data):
    """One number on finer and finer grids."""

    name: str
    convergence: Literal["monotone", "oscillatory", "divergent", "converged", "assumed"]
    verdict: Verdict
    reason: str
    value: float  # the value on the finest grid
    order: float | None = None
    extrapolated: float | None = None
    gci_fine: float | None = None
    uncertainty: float | None = None
    """The band to quote, in the quantity's own unit: the GCI, or wider where the order is not the formal one."""
    asymptotic_ratio: float | None = None
    coarser_order: float | None = None
    target_h: float | None = None
    least_squares: LeastSquares | None = None
    # Only within a study, where the exact value is known:
    case: str | None = None
    element: str | None = None
    time: Time | None = None
    exact: float | None = None
    covered: bool | None = None


class Check(Data):
    """A verdict on something other than an order."""

    case: str
    name: str
    verdict: Verdict
    reason: str


class Finding(Data):
    """A figure that a user came for, which is neither right nor wrong."""

    case: str
    name: str
    text: str
    value: float | None
    uncertainty: float | None = None
    time: Time | None = None
    place: dict[str, float] | None = None


class Claim(Data):
    """A box of parameters in which a formula's error is within `level`; no ranges if there is none."""

    level: float
    ranges: dict[str, tuple[float, float]] | None
    text: str


class FormulaResult(Data):
    name: str
    quantity: str
    tolerance: float | None
    worst_error: float | None  # the error is relative; it is None if the formula has no finite value somewhere
    typical_error: float | None
    worst_at: dict[str, float]
    worst_time: Time | None
    approximate: float | None
    exact: float
    finite_element: float
    claims: tuple[Claim, ...] = ()


class PrintedValue(Data):
    table: str
    place: str
    printed: str
    computed: float
    difference: float
    agrees: bool
    status: Literal["agrees", "known", "new"]


class Erratum(Data):
    paper: str
    name: str
    quantity: str
    printed: float | None  # is None where the printed form has no value
    corrected: float
    judge: float
    judged_by: str
    confirmed: bool


class Target(Data):
    """A value that a published benchmark asks for."""

    case: str
    element: str
    field: str
    place: dict[str, float]
    time: Time
    printed: str | None
    printed_is_off: bool  # whether it misses the exact value by more than a unit of its last digit
    exact: float
    computed: float | None  # the solver's value on the finest level
    interpolated: bool = False  # whether the files have no value there, so that a quadratic was fitted to the nearest


class Code(Data):
    """The code under test. None is "not known"."""

    name: str | None = None
    version: str | None = None
    command: str | None = None
    machine: str | None = None


class SolveCounts(Data):
    """Where the results of a driven solver came from."""

    solved: int  # the number that were made in this run
    reused: int
    elsewhere: int  # the number that were found in prepared folders
    oldest_reused: str | None = None
    newest_reused: str | None = None  # when the reused solves ended, in UTC


class Gap(Data):
    """Something that was asked for and not studied."""

    case: str
    reason: str


class Record(Data):
    """What the people who sign say."""

    project: str | None = None
    author: str | None = None
    reviewer: str | None = None
    remarks: tuple[str, ...] = ()


class Input(Data):
    name: str
    sha256: str


class Provenance(Data):
    command: str
    created: str
    versions: dict[str, str]
    inputs: tuple[Input, ...]


class Result(Data):
    """What a command found. It is immutable, and its attributes are the keys of `result.json`."""

    format: Literal[1] = 1
    verdict: Verdict
    title: str
    summary: str
    code: Code | None = None
    solves: SolveCounts | None = None
    record: Record | None = None
    not_covered: tuple[Gap, ...] = ()
    caveats: tuple[str, ...] = ()  # what the studies that passed do not show
    studies: tuple[Annotated[Study, BeforeValidator(_with_routine_notes)], ...] = ()
    checks: tuple[Check, ...] = ()
    findings: tuple[Finding, ...] = ()
    quantities: tuple[Quantity, ...] = ()
    targets: tuple[Target, ...] = ()
    formula: FormulaResult | None = None
    printed_values: tuple[PrintedValue, ...] = ()
    errata: tuple[Erratum, ...] = ()
    provenance: Provenance
    files: tuple[str, ...] = ()  # meshes and fields that are kept beside the report
    chapters: tuple[Chapter, ...] = ()


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """Fail outranks inconclusive, and nothing at all is no pass."""
    ranks: tuple[Verdict, ...] = ("pass", "inconclusive", "fail")
    return max(verdicts, key=ranks.index, default="inconclusive")


def tally(verdicts: Iterable[Verdict], one: str, many: str) -> str:
    found = list(verdicts)
    counts = ", ".join(f"{found.count(verdict)} {verdict}" for verdict in get_args(Verdict) if verdict in found)
    return f"{len(found)} {one if len(found) == 1 else many}: {counts}."


def stamp(t: float) -> Time:
    return "steady" if t == float("inf") else float(t)


def when(t: Time, digits: int = 10) -> str:
    return "steady" if t in ("steady", float("inf")) else f"t = {t:.{digits}g}"


def field_name(field: str) -> str:
    return field.replace("_", " ").replace("mises", "Mises")


def is_offset(cause: str) -> bool:
    """Whether an error in it is counted as an amount, and not as a share."""
    return cause.endswith(("temperature", "offset", "rotation"))
