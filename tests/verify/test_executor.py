import operator
import os
import socket
from functools import partial

import pytest
from distributed import LocalCluster

import verify
from verify.executor import Executor, Task


@pytest.fixture(scope="module")
def scheduler():
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"allowed_failures": 0}}
    with LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **options) as cluster:
        yield cluster.scheduler_address


@pytest.mark.long
def test_results_are_the_same_wherever_they_are_computed(scheduler):
    def results(**where):
        studies = verify.run("rod-fuel", "manufactured-axisymmetric", elements=["P1"], levels=3, **where)
        return [
            result.model_dump(exclude={"provenance"}) for result in (studies, verify.formula("one-term-disc", **where))
        ]

    assert results() == results(jobs=2) == results(scheduler=scheduler)


@pytest.mark.parametrize("cluster", [False, True])
def test_a_dead_worker_loses_only_its_own_task(cluster, request):
    works = [partial(operator.add, 1, 2), partial(os._exit, 1)]
    executor = Executor(scheduler=request.getfixturevalue("scheduler")) if cluster else Executor(jobs=2)
    assert executor.map([Task(str(k), work) for k, work in enumerate(works)]) == [3, None]


def test_finished_studies_are_kept_and_the_run_does_not_pass(monkeypatch):
    monkeypatch.setattr(Executor, "map", lambda self, tasks: [tasks[0](), None])
    result = verify.run("rod-fuel", "rod-six-lobes", levels=3)
    assert [study.verdict for study in result.studies] == ["pass"]
    assert (result.verdict, result.checks[0].case) == ("inconclusive", "rod-six-lobes")


def test_bad_input_in_a_worker_is_bad_input():
    with pytest.raises(verify.InputError, match="no such file"):
        Executor(jobs=2).map([Task("a", partial(verify.load_case, "absent")), Task("b", int)])


def test_a_scheduler_that_is_not_there(refusal, monkeypatch):
    monkeypatch.setattr("verify.executor._CONNECTING", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        assert "no Dask scheduler" in refusal("run", "rod-fuel", "--scheduler", f"127.0.0.1:{ours.getsockname()[1]}")
