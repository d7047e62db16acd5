"""What all commands share: progress, errors, output and the exit status."""

import atexit
import errno
import gc
import io
import logging
import os
import re
import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import click

from verify.errors import InputError
from verify.progress import log, progress_bar

if TYPE_CHECKING:
    from verify.result import Result

EXIT_STATUS = {"pass": 0, "fail": 1, "inconclusive": 3}
BAD_INPUT = 2
INTERNAL_ERROR = 70
CANNOT_WRITE = 74
INTERRUPTED = 130
PIPE_CLOSED = 141
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
_FILE = click.Path(path_type=Path, dir_okay=False)
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Commands(click.Group):
    """Keeps the exit status 1 for a failed verification, where Python and Click would use it for any mishap."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        # Collecting while the libraries load, and again at the end, only delays a short command.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
        return super().__call__(*args, **kwargs)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["command"] = shlex.join(["heatverify", *args])
        with _mishaps():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")
        with _mishaps(), _messages():
            return super().invoke(ctx)


@contextmanager
def _mishaps() -> Iterator[None]:
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except click.exceptions.Exit:
        raise
    except click.ClickException as error:
        with suppress(OSError):
            error.show()
        _end(error.exit_code)
    except BrokenPipeError:
        _end(PIPE_CLOSED)
    except InputError as error:
        _end(CANNOT_WRITE if getattr(error.__cause__, "errno", None) in _NO_ROOM else BAD_INPUT, str(error))
    except MemoryError:
        _end(BAD_INPUT, "out of memory; use fewer levels or smaller files")
    except KeyboardInterrupt:
        _end(INTERRUPTED, "interrupted")
    except Exception as error:
        if isinstance(error, OSError) and _is_out_of_room(error):
            _end(CANNOT_WRITE, f"{error.filename or 'the output'} cannot be written: {error.strerror or error}")
        log.exception("heatverify: this is a fault of ours, and no verdict was reached")
        _end(INTERNAL_ERROR)


def _is_out_of_room(error: OSError) -> bool:
    """NumPy reports a short write with no number, and `tempfile` a full disk as the lack of a folder."""
    return error.errno in _NO_ROOM or bool(re.search(r"requested and \d+ written|No usable temporary", str(error)))


def _end(status: int, message: str = "") -> NoReturn:
    with suppress(OSError):
        click.echo(f"heatverify: {message}\n" if message else "", err=True, nl=False)
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            # Python would try it again on its way out, and end with a complaint and a status of its own.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    raise click.exceptions.Exit(status)


class _ToStandardError(logging.Handler):
    """It looks the stream up each time, since a progress bar takes it over to keep messages above itself."""

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):
            print(self.format(record), file=sys.stderr, flush=True)


@contextmanager
def _messages() -> Iterator[None]:
    handler = _ToStandardError()
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)


def reporting(command: Callable[..., "Result | None"]) -> Callable[..., None]:
    """Give a command the output options, and end it with its verdict."""

    @click.option("--out", type=click.Path(path_type=Path), default="report", show_default=True, help="Report folder.")
    @click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, and nothing else.")
    @click.option("--no-report", is_flag=True, help="Write no report.")
    @click.option("--junit", metavar="FILE", type=_FILE, help="Also write JUnit XML.")
    @wraps(command)
    def reported(out: Path, as_json: bool, no_report: bool, junit: Path | None, **arguments: Any) -> None:
        from verify.provenance import command_line
        from verify.report import publish, terminal
        from verify.report.junit import check_junit, write_junit
        from verify.text.files import printable

        context = click.get_current_context()
        command_line.set(printable(context.meta["command"]))
        if junit:
            check_junit(junit)
        wanted = publish.chapters_wanted.set(as_json or not no_report)
        context.call_on_close(lambda: publish.chapters_wanted.reset(wanted))
        with progress_bar(command.__name__):
            result = command(out=None if no_report else out, **arguments)
        if result is None:
            return
        if junit:
            write_junit(result, junit)
        if as_json:
            click.echo(publish.to_json(result), nl=False)
        else:
            terminal.show(result)
        if not no_report:
            click.echo(f"Report: {out / 'report.html'}", err=as_json)
        context.exit(EXIT_STATUS[result.verdict])

    return reported
