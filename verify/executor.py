"""Independent tasks, run here, in local processes or on a Dask cluster. The results are the same either way."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import psutil
from threadpoolctl import threadpool_limits

from verify.errors import InputError
from verify.progress import log, tracked

T = TypeVar("T")

_CONNECTING = 10.0  # seconds
_PATIENCE = 30.0  # seconds to wait for a cluster that has no worker left
_BYTES_PER_JOB = 2**30

is_abandoned: ContextVar[Callable[[], bool]] = ContextVar("is_abandoned", default=lambda: False)
"""Whether nobody waits for the task that is running here any more, so that it should stop."""


@dataclass(frozen=True)
class Task(Generic[T]):
    name: str
    work: Callable[[], T]

    def __call__(self) -> T:
        # One thread, so that sums are taken in the same order wherever the task runs.
        with threadpool_limits(1):
            return self.work()


@dataclass(frozen=True)
class Executor:
    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.jobs < 1:
            raise InputError(f"--jobs must be at least 1, not {self.jobs}")

    def map(self, tasks: Sequence[Task[T]]) -> list[T | None]:
        """The results in the order of the tasks. One is None if its worker died, and died again on a retry."""
        if self.scheduler:
            finished = _on_cluster(tasks, self.scheduler)
        elif min(self.jobs, len(tasks)) > 1:
            finished = _in_processes(tasks, self.jobs)
        else:
            return [task() for task in tracked(tasks, len(tasks))]
        results: dict[int, T] = {}
        for number, result in tracked(finished, len(tasks)):
            results[number] = result
            log.info("%s: done (%d of %d)", tasks[number].name, len(results), len(tasks))
        return [results.get(number) for number in range(len(tasks))]


def usual_jobs() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min(cores, 8, int(psutil.virtual_memory().available) // _BYTES_PER_JOB), 1)


def _in_processes(tasks: Sequence[Task[T]], jobs: int) -> Iterator[tuple[int, T]]:
    left = dict(enumerate(tasks))
    for number, result in _in_pool(dict(left), jobs):
        del left[number]
        yield number, result
    # One death breaks the whole pool. Each task that is left gets a process of its own, so that only a culprit is lost.
    for number, task in left.items():
        log.warning("%s: a worker died; trying again", task.name)
        yield from _in_pool({number: task}, 1)


def _in_pool(tasks: dict[int, Task[T]], jobs: int) -> Iterator[tuple[int, T]]:
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(min(jobs, len(tasks)), multiprocessing.get_context("spawn"), _start_worker) as pool:
        try:
            futures = {}
            with suppress(BrokenExecutor):
                for number, task in tasks.items():
                    futures[pool.submit(task)] = number
            for future in as_completed(futures):
                if not isinstance(future.exception(), BrokenExecutor):
                    yield futures[future], future.result()
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


def _start_worker() -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os.kill(os.getpid(), signal.SIGTERM)  # which also ends any solver that it is running

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow_parent, daemon=True).start()


def _on_cluster(tasks: Sequence[Task[T]], address: str) -> Iterator[tuple[int, T]]:
    try:
        import distributed
    except ImportError as error:
        raise InputError("--scheduler needs Dask; install heatverify with its extra [cluster]") from error
    try:
        client: Any = distributed.Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers there") from error
    with client:
        pending = {client.submit(_on_worker, task, pure=False): number for number, task in enumerate(tasks)}
        staffed = time.monotonic()
        while pending and time.monotonic() - staffed < _PATIENCE:
            time.sleep(0.1)
            for future in [future for future in pending if future.done()]:
                number = pending.pop(future)
                # The scheduler has already tried such a task on other workers.
                if not future.cancelled() and not isinstance(future.exception(), distributed.KilledWorker):
                    yield number, future.result()
            with suppress(OSError):
                staffed = time.monotonic() if client.nthreads() else staffed


def _on_worker(task: Task[T]) -> T:
    """A worker cannot interrupt a task, but marks it as cancelled once the client that wants it has gone."""
    import distributed

    worker = distributed.get_worker()
    state = worker.state.tasks[worker.get_current_task()]
    token = is_abandoned.set(lambda: state.state == "cancelled")
    try:
        return task()
    finally:
        is_abandoned.reset(token)
