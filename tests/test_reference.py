"""The stored reference values can be made again, by code that owes nothing to the product."""

import math
import subprocess
import sys
from pathlib import Path

import pytest

from tests.reference import tables
from tests.reference.__main__ import main

pytestmark = pytest.mark.long


@pytest.mark.parametrize("name", tables.NAMES)
def test_some_rows_of_every_table_are_remade(name):
    """Inside and on the wall: in the steady state, and at the last time before it, when every load has begun."""
    rows = tables.read(name)
    latest = max((row["t"] for row in rows if row["t"] < math.inf), default=None)
    by_time = [[row for row in rows if row["t"] == t] for t in (latest, math.inf)]
    stored = [same_time[k] for same_time in by_time if same_time for k in (1, -1)]
    assert tables.difference(stored, tables.remake(name, stored)) <= tables.TOLERANCE


def test_every_computed_table_has_its_case():
    assert {path.stem for path in tables.FOLDER.glob("*.csv")} == {*tables.NAMES, "benchmark-targets"}


@pytest.mark.parametrize("wrong", ["211.41085578426627", "nan"])
def test_the_script_finds_a_wrong_value_and_writes_the_right_one(wrong, tmp_path, monkeypatch):
    right = tables.read("rod-six-lobes")
    for path in tables.FOLDER.glob("rod-six-lobes.*"):
        (tmp_path / path.name).write_text(path.read_text("utf-8").replace("211.41085578326627", wrong), "utf-8")
    monkeypatch.setattr(tables, "FOLDER", tmp_path)
    assert [main(["rod-six-lobes", "--out", str(tmp_path)]) for _ in range(2)] == [1, 0]
    for row, expected in zip(tables.read("rod-six-lobes"), right, strict=True):
        assert (list(row), row) == (list(expected), pytest.approx(expected, rel=tables.TOLERANCE))


def test_nothing_of_the_product_is_imported():
    code = "import sys, tests.reference.__main__; print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parent.parent, text=True)
    assert {"analytic", "fem", "meshes", "verify", "numpy", "scipy"}.isdisjoint(imported.split())
