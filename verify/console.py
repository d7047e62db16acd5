"""What all commands share: progress, errors, output and the exit status."""

import io
import logging
import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from verify.errors import InputError

if TYPE_CHECKING:
    from verify.result import Result

EXIT_STATUS = {"pass": 0, "fail": 1, "inconclusive": 3}
BAD_INPUT, INTERNAL_ERROR, INTERRUPTED = 2, 70, 130


class Commands(click.Group):
    """Keeps the exit status 1 for a failed verification, where Python and Click would use it for any mishap."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["command"] = shlex.join(["heatverify", *args])
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")
        try:
            with _progress():
                return super().invoke(ctx)
        except InputError as error:
            click.echo(f"heatverify: {error}", err=True)
            ctx.exit(BAD_INPUT)
        except MemoryError:
            click.echo("heatverify: out of memory; use fewer levels or smaller files", err=True)
            ctx.exit(BAD_INPUT)
        except KeyboardInterrupt:
            click.echo("heatverify: interrupted", err=True)
            ctx.exit(INTERRUPTED)
        except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception:
            logging.getLogger("verify").exception("heatverify: this is a fault of ours, and no verdict was reached")
            ctx.exit(INTERNAL_ERROR)


@contextmanager
def _progress() -> Iterator[None]:
    log, handler = logging.getLogger("verify"), logging.StreamHandler(sys.stderr)
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)


def reporting(command: Callable[..., "Result"]) -> Callable[..., None]:
    """Give a command the output options, and end it with its verdict."""

    @click.option("--out", type=click.Path(path_type=Path), default="report", show_default=True, help="Report folder.")
    @click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, and nothing else.")
    @click.option("--no-report", is_flag=True, help="Write no report.")
    @click.option(
        "--junit", metavar="FILE", type=click.Path(path_type=Path, dir_okay=False), help="Also write JUnit XML."
    )
    @wraps(command)
    def reported(out: Path, as_json: bool, no_report: bool, junit: Path | None, **arguments: Any) -> None:
        from verify.inputs.files import printable
        from verify.provenance import command_line
        from verify.report import publish, terminal
        from verify.report.junit import to_junit

        context = click.get_current_context()
        command_line.set(printable(context.meta["command"]))
        publish.check_writable(junit and junit.parent)
        result = command(out=None if no_report else out, **arguments)
        if junit:
            publish.write_together({junit.name: to_junit(result)}, junit.parent)
        if as_json:
            click.echo(publish.to_json(result), nl=False)
        else:
            terminal.show(result)
        if not no_report:
            click.echo(f"Report: {out / 'report.html'}", err=as_json)
        context.exit(EXIT_STATUS[result.verdict])

    return reported
