"""A quick part of the benchmark of verdicts."""

import pytest

from benchmarks import verdicts
from benchmarks.bands import coverage
from benchmarks.defects import DEFECTS

QUICK = [k for k, defect in enumerate(DEFECTS) if defect.cause is None or k % 11 == 0 or "%" not in defect.name]


@pytest.mark.parametrize("number", QUICK, ids=lambda k: f"{DEFECTS[k].name}, {DEFECTS[k].case}")
@pytest.mark.long
def test_a_planted_defect_does_not_escape(number):
    for study in verdicts.defect_trial(number).studies:
        assert not verdicts.escaped(number, study)
        if DEFECTS[number].cause and study.verdict == "fail":
            assert verdicts.named_first(number, study)


@pytest.mark.parametrize("number", [0, 3, 7, 8, 13, 16, 24, pytest.param(5121, marks=pytest.mark.long)])
def test_a_correct_solver_passes(number):
    trial = verdicts.correct_trial(number)
    assert (trial.run, trial.check) == ("pass", "pass"), trial.reason


def test_the_bands_of_gci_cover_known_limits():
    passing, covering = coverage(range(150))
    assert (passing > 0.5, covering >= 0.9) == (True, True)
