import pytest

from fem.stepping import METHODS


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", ["tube-history", "manufactured-plane"])
def test_temporal_studies_find_the_declared_order(case, method, cli_json):
    studies = cli_json("run", case, "--method", method, "--element", "Q1")["studies"]
    assert studies
    for study in studies:
        assert (study["verdict"], study["refinement"]) == ("pass", "time")
        assert study["observed_order"] == pytest.approx(METHODS[method].order, abs=0.2)


@pytest.mark.parametrize(
    ("method", "element", "larger", "order"), [("backward-euler", "Q2", "time", 1), ("radau3", "P1", "space", 2)]
)
def test_combined_studies_say_which_error_dominates(method, element, larger, order, cli_json, case_file):
    (study,) = cli_json("run", case_file(times="[2.25, inf]"), "--method", method, "--element", element, "--combined")[
        "studies"
    ]
    assert (study["verdict"], study["dominant_error"], study["expected_order"]) == ("pass", larger, order)


def test_a_steady_case_has_no_time_to_step(refusal):
    assert "finite time" in refusal("run", "rod-fuel", "--method", "bdf2")
