"""What a command says while it works: messages, and a bar on a terminal if it takes more than a few seconds."""

import logging
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from rich.progress import Progress

log = logging.getLogger("verify")
T = TypeVar("T")

PATIENCE = 2.0  # seconds before it appears

_bar: "ContextVar[Progress | None]" = ContextVar("bar", default=None)


@contextmanager
def progress_bar(name: str) -> Iterator[None]:
    """It only pulses, until something within is `tracked`."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = TextColumn(name), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=Console(file=sys.stderr), transient=True, redirect_stdout=False)
    bar.add_task(name, total=None)
    token, timer = _bar.set(bar), threading.Timer(PATIENCE, bar.start)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        bar.stop()
        _bar.reset(token)


def tracked(items: Iterable[T], count: int) -> Iterator[T]:
    bar = _bar.get() if count > 1 else None
    for done, item in enumerate(items):
        if bar:
            bar.update(bar.task_ids[0], total=count, completed=done)
        yield item
