"""A program written against a release keeps working.

`tests/data/release-1` is commit 173069a, and `release-2` is commit 16a78f2. Neither is ever edited.
"""

import json
import re

import pytest

from tests import interface
from tests.support import DATA


@pytest.fixture(params=["release-1", "release-2"])
def release(request):
    return DATA / request.param


@pytest.fixture
def pinned(release):
    return json.loads((release / "interface.json").read_text())


def test_every_call_still_binds_to_the_same_parameters(pinned):
    today = interface.names()
    for name, released in pinned["names"].items():
        current = {parameter: (kind, default) for parameter, kind, default in today[name]}
        for position, (parameter, kind, default) in enumerate(released):
            kind_now, default_now = current.pop(parameter)
            assert kind_now == kind, (name, parameter)
            assert default in ("required", default_now), (name, parameter)
            assert kind == "KEYWORD_ONLY" or today[name][position][0] == parameter, (name, parameter)
        assert "required" not in [default for _, default in current.values()], name


def test_every_command_line_is_still_accepted(pinned):
    today = interface.flags()
    for flag, released in pinned["flags"].items():
        assert today[flag]["repeats"] >= released["repeats"], flag
    commands = {flag.split()[0] for flag in pinned["flags"]}
    for flag in (flag for flag, now in today.items() if now["required"] and flag.split()[0] in commands):
        assert pinned["flags"][flag]["required"], flag


def test_every_json_key_is_still_there(pinned):
    assert pinned["json_keys"].keys() <= set(interface.json_keys())


def test_the_released_examples_still_run(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"^```python\n(.*?)^```", (release / "python.md").read_text("utf-8"), re.MULTILINE | re.DOTALL)
    names = {}
    exec("\n".join(blocks), names)
    assert names["value"] == pytest.approx(63.082311714623714, abs=1e-9)
    if release.name == "release-1":
        assert names["result"].formula.worst_error == pytest.approx(1 - 1 / 1.2)
