from dataclasses import replace

import pytest

from tests.judge.bodies import SLAB
from tests.judge.test_series import falling, series
from verify.judge.trivial import unless_trivial

WARM = SLAB.changed(initial_temperature=100.0)


@pytest.mark.parametrize(
    ("rises", "verdict", "is_replaced"),
    [
        ((0, 0), "pass", True),
        ((0, 0), "inconclusive", True),
        ((0, 0), "fail", False),
        ((0, 0.9e-10), "pass", True),
        ((0, 0.9e-10), "inconclusive", False),
        ((0, 1.1e-10), "pass", False),
    ],
)
def test_no_study_passes_unless_one_has_a_rise(rises, verdict, is_replaced):
    found = [replace(series(rms=falling(2, 2)), problem=WARM) for _ in rises]
    studies = [one.study("c", "e").model_copy(update={"verdict": verdict}) for one in found]
    for one, rise in zip(found, rises, strict=True):
        one.measurements[-1].sizes["max"] = rise
    first, _ = unless_trivial(found, studies)
    assert (first.verdict, "rise is zero" in first.reason) == ("inconclusive" if is_replaced else verdict, is_replaced)


def test_no_rise_above_a_datum_of_zero():
    found = series(SLAB, rms=falling(2, 2))
    study = found.study("c", "e")
    found.measurements[-1].sizes["max"] = 0.0
    assert (study.verdict, unless_trivial([found], [study])[0].verdict) == ("pass", "inconclusive")
