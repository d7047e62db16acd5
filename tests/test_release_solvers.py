"""Solver files, templates and scripts that were written for release 0.2.0 get the same as they did."""

import json
import re
import shutil

import numpy as np
import pytest

import verify
from tests import samples
from tests.support import DATA

RELEASE = DATA / "release-2"
STATED, RENDERED, COVERED, REPORTS = (
    json.loads((RELEASE / f"{name}.json").read_text()) for name in ("stated", "rendered", "covered", "reports")
)
NUMBER = r"-?\d+\.?\d*(?:e[+-]?\d+)?"
SHARED = {name: getattr(np, name) for name in "sin cos tan sinh cosh tanh exp log log10 sqrt".split()}  # noqa: SIM905
SHARED |= {"atan2": np.arctan2}
FUNCTIONS = {
    "text": vars(np),
    "python": vars(np),
    "c": SHARED | {"pow": np.power, "fabs": np.abs, "fmin": np.minimum, "fmax": np.maximum},
    "fortran": SHARED | {"min": np.minimum, "max": np.maximum, "merge": lambda yes, no, mask: np.where(mask, yes, no)},
}


def values(text, points, end, language="python"):
    """The values of an expression at some points, at times around the `end`, and at two temperatures."""
    x, y, z = np.transpose(points)
    t = np.reshape([0, 0.13, 0.46, 0.97, 1.7], (-1, 1, 1)) * (1 if end == "steady" else end)
    temperature = np.array([[290.0], [640.0]])
    names = {"x": x, "y": y, "z": z, "t": t, "temp" if language == "fortran" else "T": temperature}
    if language == "fortran":
        assert not re.search(r"\.\d*(?![\d.]*d)\b", text), f"{text} has a number in single precision"
        text = re.sub(r"(?<=[\d.])d(?=[+-]?\d)", "e", text)
    assert language != "c" or "**" not in text
    return eval(text, FUNCTIONS[language] | names) + 0 * (x + t + temperature)


def assert_close(found, wanted, label):
    np.testing.assert_allclose(found, wanted, rtol=1e-11, atol=1e-12 * np.abs(wanted).max(), err_msg=label)


def expressions(solve):
    """Each expression of `model.json` by its place, with what a template saw of it and some points where it holds."""
    model, given = solve["model"], solve["given"]
    anywhere = next(iter(given["regions"].values()))["points"]
    found = {"weight": (model["weight"], given["weight"], anywhere)}
    for part in ("regions", "boundaries"):
        for name, data in model[part].items():
            seen = given[part][name]
            found |= {f"{name}.{key}": (text, seen["terms"][key], seen["points"]) for key, text in data.items()}
    for contact, seen in zip(model["contacts"], given["contacts"], strict=True):
        found[" ".join(contact["between"])] = (contact["conductance"], seen["conductance"], anywhere)
    return found


def outline(model):
    """All but the expressions. Templates number the regions and the boundaries, so their order counts."""
    parts = {part: [(name, sorted(data)) for name, data in model[part].items()] for part in ("regions", "boundaries")}
    contacts = [contact | {"conductance": None} for contact in model["contacts"]]
    return model | parts | {"weight": None, "contacts": contacts}


@pytest.mark.parametrize("row", STATED)
def test_model_json_and_templates_are_given_the_same(row, tmp_path):
    today = samples.stated(RELEASE, row, tmp_path)
    assert list(today) == list(STATED[row])
    for name, released in STATED[row].items():
        assert outline(released["model"]).items() <= outline(today[name]["model"]).items()
        assert_same_view(today[name]["given"], released["given"])
        end = released["model"]["time"]
        current = expressions(today[name])
        for place, (released_text, released_term, points) in expressions(released).items():
            text, term, _ = current[place]
            wanted = values(released_text, points, end)
            assert_close(values(text, points, end), wanted, place)
            assert (term["names"], term["tree"]) == (released_term["names"], released_term["tree"]), place
            assert_close([term["at_one"], *term["at"]], [released_term["at_one"], *released_term["at"]], place)
            for language in samples.LANGUAGES:
                # Templates put an expression into a product without brackets.
                product = f"3 * {term[language]} * 3"
                assert_close(values(product, points, end, language), 9 * wanted, f"{place} in {language}")


def assert_same_view(given, released):
    assert (given["scalars"], given["numbers"]) == (released["scalars"], released["numbers"])
    for part in ("regions", "boundaries"):
        assert list(given[part]) == list(released[part])
        for name, seen in released[part].items():
            for key, excerpt in seen["lists"].items():
                assert_close(np.hstack(given[part][name]["lists"][key]), np.hstack(excerpt), f"{name}.{key}")


@pytest.mark.parametrize("row", RENDERED)
def test_released_templates_render_to_the_same_numbers(row, tmp_path):
    today = samples.rendered(RELEASE, row, tmp_path)
    assert today["files"] == RENDERED[row]["files"]
    for name, lines in RENDERED[row]["texts"].items():
        for line, released in zip(today["texts"][name], lines, strict=True):
            assert re.sub(NUMBER, "#", line) == re.sub(NUMBER, "#", released), name
            found, wanted = ([*map(float, re.findall(NUMBER, text))] for text in (line, released))
            assert found == pytest.approx(wanted, rel=1e-10, abs=1e-14), (name, released)


@pytest.mark.parametrize("solver", sorted(COVERED.keys() - {"cases"}))
def test_released_solver_files_keep_their_cases(solver):
    assert samples.covered(RELEASE / "solvers" / solver, COVERED["cases"]) == COVERED[solver]


@pytest.mark.parametrize(
    "command",
    [name if name in ("gci", "check", "run") else pytest.param(name, marks=pytest.mark.long) for name in REPORTS],
)
def test_the_files_of_a_report_keep_their_names(command, tmp_path):
    assert {*REPORTS[command]} <= {*samples.report_files(command, tmp_path)}


def test_the_released_record_file_is_read_as_it_was():
    result = verify.check("tube-boiler", samples.FRD, order=2, time="steady", record=RELEASE / "record.toml")
    assert result.record == verify.load_result(RELEASE / "driven.json").record
    assert result.record.remarks == ("A remark.", "A deviation.")


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("FreeFem++-nw"), reason="FreeFem++ is not installed")
def test_a_released_solver_file_gives_the_released_errors(tmp_path):
    released = verify.load_result(RELEASE / "driven.json")
    cases = [*(study.case for study in released.studies), "wall-furnace"]
    today = verify.run(*cases, solver=RELEASE / "solvers" / "freefem", levels=3, work=tmp_path)
    assert [gap.case for gap in today.not_covered] == [gap.case for gap in released.not_covered]
    in_space = [study for study in today.studies if study.refinement == "space"]
    for study, before in zip(in_space, released.studies, strict=True):
        errors, wanted = ([level.errors.rms for level in one.levels] for one in (study, before))
        assert (study.verdict, errors) == (before.verdict, pytest.approx(wanted, rel=1e-5))
