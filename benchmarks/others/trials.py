"""`check` on those series."""

from dataclasses import dataclass
from typing import Any

from benchmarks.cases import case_from
from benchmarks.others.habits import habitual_series
from benchmarks.others.series import Mistake, Setup, random_series
from meshes.formats.contents import Samples
from verify.commands.external import study_of
from verify.errors import InputError
from verify.judge.series import RefinementSeries
from verify.result import TEMPERATURE, Study
from verify.sources.placement.frame import PlacementOptions

_NO_CONSTANTS = ("order_loss", "time_step", "none")


@dataclass(frozen=True)
class Trial:
    label: str
    mistake: Mistake
    study: Study | None
    refusal: str = ""

    @property
    def verdict(self) -> str:
        return self.study.verdict if self.study else "refused"

    @property
    def first_cause(self) -> str:
        return self.study.diagnosis[0].cause if self.study and self.study.diagnosis else "none"

    @property
    def named_first(self) -> bool:
        return self.first_cause in self.mistake.causes

    @property
    def named_first_or_tied(self) -> bool:
        """A cause shares the first place if the diagnosis says that the data cannot tell the two apart."""
        tied = self.study.diagnosis[0].indistinguishable_from if self.study and self.study.diagnosis else ()
        return self.named_first or bool({*tied} & {*self.mistake.causes})

    @property
    def blames_a_constant(self) -> bool:
        return self.first_cause not in _NO_CONSTANTS

    @property
    def escaped(self) -> bool:
        """Whether a wrong constant passed, though it is above the stated resolving power."""
        if not self.study or self.verdict != "pass" or self.mistake.size is None:
            return False
        power = (self.study.resolving_power or {}).get(self.mistake.causes[0], 0.0)
        return power is not None and self.mistake.size > power


def checked(label: str, keys: dict[str, Any], mistake: Mistake, levels: list[Samples], orientation: str) -> Trial:
    """The `orientation` is given only where the outcome asks for it, as a user would."""
    case, results = case_from(keys, "series"), [(f"L{k}", one) for k, one in enumerate(levels)]
    for given in (PlacementOptions(), PlacementOptions.parse(orientation=orientation)):
        series = RefinementSeries(case.problem, TEMPERATURE, case.times[0], 2, floor_name="the precision of the files")
        try:
            found = Trial(label, mistake, study_of(case, series, results, given))
        except InputError as error:
            found = Trial(label, mistake, None, str(error))
        if "--orientation" not in (found.study.reason if found.study else found.refusal):
            break
    return found


def judged(setup: Setup, mistake: Mistake, levels: list[Samples]) -> Trial:
    return checked(f"{setup}; mistake: {mistake.name}", setup.keys, mistake, levels, setup.orientation)


def trial(seed: int, planted: bool) -> Trial:
    return judged(*random_series(seed, planted))


def habitual_trial(seed: int) -> Trial:
    label, keys, levels, orientation = habitual_series(seed)
    return checked(f"{seed}: {label}", keys, Mistake(), levels, orientation)
