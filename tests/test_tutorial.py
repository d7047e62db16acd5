"""The tutorial, followed in an empty folder. It imports nothing of ours, so it can test an installed wheel too."""

import os
import re
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGE = (ROOT / "docs/tutorial.md").read_text("utf-8")
BLOCKS = re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)
# Functions, and not a longer PATH, so that a missing program cannot fall back on that of another installation.
PROGRAMS = {"python": sys.executable, "heatverify": str(Path(sysconfig.get_path("scripts"), "heatverify"))}
PRELUDE = "".join(f'{name}() {{ {shlex.quote(path)} "$@"; }}\n' for name, path in PROGRAMS.items())


def lines(text):
    return [line.rstrip() for line in text.splitlines() if line.strip()]


def patch(path, diff):
    old, new = ("".join(line[1:] for line in diff.splitlines(keepends=True) if line[0] == sign) for sign in "-+")
    text = path.read_text("utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), "utf-8")


def run(script, shown, folder):
    done = subprocess.run(
        ["sh", "-ec", PRELUDE + script],
        cwd=folder,
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert lines(done.stdout) == lines(shown), done.stderr
    assert done.returncode == (1 if "\nFAIL " in shown else 0), done.stderr


def test_the_page_shows_the_example_whole():
    assert ("python", "pipe.py", (ROOT / "examples/pipe.py").read_text("utf-8")) in BLOCKS


def test_each_step_prints_what_the_page_shows(tmp_path):
    for (kind, name, text), (next_kind, _, next_text) in zip(BLOCKS, [*BLOCKS[1:], ("", "", "")], strict=True):
        if kind == "sh":
            run(text, next_text if next_kind == "text" else "", tmp_path)
        elif kind == "diff":
            patch(tmp_path / name, text)
        elif kind != "text":
            (tmp_path / name).write_text(text, "utf-8")
    report = (tmp_path / "report/report.html").read_text("utf-8")
    for words in ("pipe.py 1.1", "Your Name", "Your Reviewer", "Signature", *re.findall(r"\*\*(.*?)\*\*", PAGE)):
        assert words in report
