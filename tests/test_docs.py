"""The examples in the docs, run as a reader would run them."""

import doctest
import fnmatch
import inspect
import os
import re
import runpy
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from analytic import Rod, Tube, Wall
from tests import interface
from tests.test_tutorial import BLOCKS, lines
from verify.cases.catalogue import CASES
from verify.problems import KINDS

ROOT = Path(__file__).parent.parent
PAGES = sorted(ROOT.glob("docs/*.md"))
LONG = (
    "check.md",
    "run.md",
    "formulas.md",
    "solvers.md",
    "errata.md",
    "reports.md",
    "manufactured.md",
    "benchmarks.md",
    "catalogue.md",
)
BODIES = {"Rod": Rod, "Tube": Tube, "Wall": Wall}
BLOCK = re.compile(r"^```(sh|python|toml) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.long] * (page.name in LONG))
        for page in PAGES
        if BLOCK.search(page.read_text("utf-8")) and page.name != "tutorial.md"  # which has a test of its own
    ],
)
def test_examples(page, tmp_path):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    if page.name == "check.md" and not shutil.which("ccx"):
        pytest.skip("CalculiX is not installed")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for name, text in ((name, text) for kind, name, text in blocks if kind == "toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for kind, interpreter in (("sh", ["sh", "-ec"]), ("python", [sys.executable, "-c"])):
        script = "\n".join(text for language, _, text in blocks if language == kind)
        done = subprocess.run(
            [*interpreter, script],
            cwd=tmp_path,
            env=os.environ | path,
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        assert done.returncode == 0, done.stdout + done.stderr


def test_the_reference_is_that_of_the_docstrings():
    made = "\n\n".join(runpy.run_path(str(ROOT / "docs/reference.py"))["page"]()) + "\n"
    assert made == read("docs/reference.md"), "run: python docs/reference.py > docs/reference.md"


@pytest.mark.parametrize("name", interface.PACKAGES)
def test_the_examples_of_the_docstrings_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    package, runner = import_module(name), doctest.DocTestRunner()
    shared = doctest.DocTestParser().get_doctest(package.__doc__, BODIES, name, None, None)
    runner.run(shared, clear_globs=False)
    for thing in (getattr(package, public) for public in package.__all__):
        names = vars(inspect.getmodule(thing)) | shared.globs | {"np": np}
        runner.run(doctest.DocTestParser().get_doctest(thing.__doc__, names, thing.__name__, None, None))
        assert not inspect.isfunction(thing) or ">>>" in thing.__doc__, thing
    assert runner.tries > runner.failures == 0


@pytest.mark.parametrize("page", [*ROOT.glob("*.md"), *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / (target or page.name)
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def read(name):
    return (ROOT / name).read_text("utf-8")


def test_the_readme_shows_what_its_check_prints(cli):
    command, shown = re.search(r"```sh\n(.*?)```\s+```text\n(.*?)```", read("README.md"), re.DOTALL).groups()
    words = [part for word in command.split()[1:] for part in (sorted(ROOT.glob(word)) if "*" in word else [word])]
    assert lines(cli(*words).stdout) == lines(shown)


def test_the_readme_lists_every_page_but_those_of_the_problems():
    listed = re.findall(r"\]\(docs/(\w+)\.md\)", read("README.md").partition("## Manual")[2])
    assert sorted([*listed, *KINDS]) == sorted(page.stem for page in PAGES)


def test_the_catalogue_names_every_case_and_no_other():
    rows = re.search(r"^\| I want to verify.*?\n\n", read("docs/catalogue.md"), re.MULTILINE | re.DOTALL)[0]
    named = {pattern: fnmatch.filter(CASES.titles(), pattern) for pattern in re.findall(r"`(.*?)`", rows)}
    assert [pattern for pattern, names in named.items() if not names] == []
    assert {name for names in named.values() for name in names} == CASES.titles().keys()


@pytest.mark.parametrize("kind", KINDS)
def test_the_catalogue_leads_to_each_problem_and_both_show_any_sketch(kind):
    assert f"]({kind}.md)" in read("docs/catalogue.md")
    for page in ("catalogue", kind):
        assert (f"]({kind}.svg)" in read(f"docs/{page}.md")) == (ROOT / "docs" / f"{kind}.svg").exists()


def mistake(changes, cells=(8, 16, 32), times="[2]", options=()):
    """Changes to the text of the tutorial's solver once it is mended, and how its results are then checked."""
    return changes, cells, times, options


FIXED_EULER_STEPS = {"losses / 2": "losses", " - losses @ T / 2": "", "8 * cells": "100"}
THREE_TIMES = {
    "for _ in range(steps):": "past = []\nfor _ in range(steps):",
    "cooling * fluid)": "cooling * fluid)\n    past.append(T)",
    "[r, T]": "[r, past[9], past[49], T]",
    '"r,T"': '"r,T(t=0.2),T(t=1),T(t=2)"',
}
FINER_IN_PHI = {
    "np.column_stack([r, T])": "[(a, 8 * np.pi * k / cells**2, b) for a, b in zip(r, T) for k in range(cells**2 // 4)]",
    '"r,T"': '"r,phi,T"',
}
EXACT = "__import__('verify').load_case('pipe.toml').problem.constants.temperature(r, 0, 2)"
# One for each message of troubleshooting.md, in its order.
MISTAKES = [
    mistake({"flux * 2 * np.pi * outer": "flux * 2 * np.pi * inner"}),
    mistake(FIXED_EULER_STEPS),
    mistake(FIXED_EULER_STEPS | THREE_TIMES, times="[0.2, 1, 2]", options=("--time", "all")),
    mistake({"8000.0, 500.0": "7800.0, 500.0", "np.pi * inner": "np.pi * outer"}),
    mistake({"np.pi * inner": "np.pi * faces[1]"}),
    mistake({"[r, T]": "[r, T + 273.15]"}),
    mistake({"[r, T]": "[r, 1000 * T]"}),
    mistake({}, cells=(8, 16)),
    mistake({}, cells=(30, 31, 32)),
    mistake({"40.0": "40.002"}),
    mistake({"200000.0, 2.0": "200000.0, 0.002"}, times="[0.002]"),
    mistake({'comments=""': 'comments="", fmt="%.5g"'}),
    mistake({"[r, T]": f"[r, {EXACT}]"}),
    mistake(FINER_IN_PHI),
    mistake({"[r, T]": "[1000 * r, T]"}),
    mistake({}, times="[1, 2]"),
]


@pytest.mark.parametrize("number", range(len(MISTAKES)))
def test_troubleshooting_quotes_what_is_printed(number, cli, monkeypatch):
    quotes = re.findall(r"(?:^> .*\n)+", read("docs/troubleshooting.md"), re.MULTILINE)
    assert len(quotes) == len(MISTAKES)
    printed = checked(cli, monkeypatch, *MISTAKES[number])
    assert " ".join(line.removeprefix("> ") for line in quotes[number].splitlines()) in printed


def test_a_film_half_a_cell_off_is_not_blamed_on_the_time_step(cli, monkeypatch):
    printed = checked(cli, monkeypatch, *mistake({"np.pi * inner": "np.pi * faces[1]", "8 * cells": "100 * cells"}))
    assert "half a cell off" in printed
    assert "that of a time step" not in printed


def test_a_pass_names_the_constants_that_it_cannot_resolve(cli, monkeypatch):
    early = mistake({"200000.0, 2.0": "200000.0, 0.002"}, cells=(64, 128, 256), times="[0.002]")
    assert "It says nothing about: film_coefficient" in checked(cli, monkeypatch, *early)


def checked(cli, monkeypatch, changes, cells, times, options):
    source = read("examples/pipe.py").replace("film * 2 * np.pi * outer", "film * 2 * np.pi * inner")
    for old, new in changes.items():
        assert source.count(old) == 1
        source = source.replace(old, new)
    Path("pipe.py").write_text(source, "utf-8")
    case = next(text for _, name, text in BLOCKS if name == "pipe.toml")
    Path("pipe.toml").write_text(case.replace("times = [2]", f"times = {times}"), "utf-8")
    for count in cells:
        monkeypatch.setattr(sys, "argv", ["pipe.py", str(count)])
        runpy.run_path("pipe.py")
    return cli("check", "pipe.toml", *Path().glob("*.csv"), "--order", 2, "--no-report", *options).output
