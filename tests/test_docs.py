"""The examples in the docs, run as a reader would run them."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from analytic import block, disc, rod, shell, tube, wall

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
)
BLOCK = re.compile(r"^```(sh|python|toml) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.long] * (page.name in LONG))
        for page in PAGES
        if BLOCK.search(page.read_text("utf-8"))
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


@pytest.mark.parametrize("module", [tube, disc, rod, shell, wall, block], ids=lambda module: module.__name__)
def test_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert attempted > failed == 0


@pytest.mark.parametrize("page", [*ROOT.glob("*.md"), *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
