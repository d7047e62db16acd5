import pytest

import verify
from verify.literature import printed_values


def test_the_known_errors_are_confirmed_and_do_not_fail():
    result = verify.papers()
    assert result.verdict == "pass"
    pairs = [(erratum.printed, erratum.judge) for erratum in result.errata]
    for printed, true in ((1.6217, 1.20770689), (2.4615, 0.85556103), (0.3117, 0.12480957)):
        assert (pytest.approx(printed, abs=6e-5), pytest.approx(true, abs=1e-8)) in pairs
    misprints = {value.printed: value.computed for value in result.printed_values if value.status == "known"}
    for printed, right in {"0.3053": 0.3101, "0.01303": 0.1303, "1.359": 1.356, "0.608": 0.513}.items():
        assert round(misprints[printed], len(str(right)) - 2) == right


@pytest.mark.long
@pytest.mark.parametrize(("old", "new"), [("0.1361", "0.1362"), ("0.0337~", "0.0339~")])
def test_a_new_disagreement_fails(old, new, monkeypatch):
    rows = printed_values.printed_rows
    monkeypatch.setattr(
        printed_values,
        "printed_rows",
        lambda name: [{k: v.replace(old, new) for k, v in row.items()} for row in rows(name)],
    )
    assert verify.papers().verdict == "fail"
