import json
from pathlib import Path

import pytest
from click.testing import CliRunner
from threadpoolctl import threadpool_limits

from tests.support import case_text
from verify.cli import main


@pytest.fixture(autouse=True, scope="session")
def _one_thread():
    """The tests already run side by side."""
    import scipy.linalg  # noqa: F401  (loads the libraries that are to be limited)

    with threadpool_limits(1):
        yield


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(main, [str(argument) for argument in arguments])


@pytest.fixture
def cli_json(cli):
    def invoke(*arguments):
        outcome = cli(*arguments, "--json", "--no-report")
        assert outcome.stdout, outcome.stderr
        result = json.loads(outcome.stdout, parse_constant=pytest.fail)
        assert outcome.exit_code == {"pass": 0, "fail": 1, "inconclusive": 3}[result["verdict"]]
        return result

    return invoke


@pytest.fixture
def refusal(cli):
    """The one line of a command that must end as bad input."""

    def invoke(*arguments):
        outcome = cli(*arguments)
        assert (outcome.exit_code, outcome.stdout) == (2, ""), outcome.output
        assert "Traceback" not in outcome.stderr
        return outcome.stderr.splitlines()[-1]

    return invoke


@pytest.fixture
def case_file(tmp_path):
    def write(name="tube-boiler", **changes):
        path = Path(tmp_path, "case.toml")
        path.write_text(case_text(name, **changes), encoding="utf-8")
        return path

    return write
