"""Writing a report, so that a run that fails or is interrupted leaves the earlier one whole."""

import json
import logging
import os
import re
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from verify.errors import InputError
from verify.exhibits import Panel, Table
from verify.inputs.files import PathLike
from verify.report.documents import FORMATS
from verify.report.tables import verdict_tables
from verify.result import Result

log = logging.getLogger("verify")


def to_json(result: Result) -> str:
    """Indented for reading, but for the chapters, whose long rows of numbers take a line each."""
    data = result.model_dump(mode="json")
    chapters = ",\n  ".join(json.dumps(chapter, separators=(",", ":")) for chapter in data.pop("chapters"))
    return (
        json.dumps(data, indent=1, allow_nan=False).removesuffix("\n}") + f',\n "chapters": [\n  {chapters}\n ]\n}}\n'
    )


def check_writable(out: PathLike | None) -> None:
    """Refuse a useless folder before the work, not after it."""
    if out is not None:
        existing = next(path for path in (Path(out).absolute(), *Path(out).absolute().parents) if path.exists())
        if not existing.is_dir() or not os.access(existing, os.W_OK):
            raise InputError(f"{out}: {existing} is not a folder that can be written to; choose another with --out")


def publish(result: Result, out: PathLike | None, files: Mapping[str, bytes] | None = None) -> None:
    """Write the report, its tables and figures, and the `files` that the result names."""
    if out is None:
        return
    # Matplotlib takes longer to import than a small study takes to run.
    from verify.report.figures import panel_svg
    from verify.report.html import render

    log.info("drawing the report")
    tables, panels = _exhibits(result)
    drawn = {panel: panel_svg(panel) for panel in panels.values()}
    contents = {
        **(files or {}),
        **{name: FORMATS[name.rpartition(".")[2]](table).encode() for name, table in tables.items()},
        **{name: drawn[panel] for name, panel in panels.items()},
        "report.html": render(result, drawn).encode(),
        "result.json": to_json(result).encode(),
    }
    write_together(contents, Path(out), _earlier_files(Path(out)) - {*contents, *result.files})


def _exhibits(result: Result) -> tuple[dict[str, Table], dict[str, Panel]]:
    """By the name of their file, which begins with the number of their section in the report."""

    def name(number: str, title: str) -> str:
        return f"{number}-{re.sub('[^a-z0-9]+', '-', title.lower())[:50]}".rstrip("-")

    tables = {name("0", table.title): table for table in verdict_tables(result)}
    panels: dict[str, Panel] = {}
    for c, chapter in enumerate(result.chapters, start=1):
        for s, section in enumerate(chapter.sections, start=1):
            tables |= {name(f"{c}.{s}.{k}", table.title): table for k, table in enumerate(section.tables, start=1)}
            panels |= {
                f"figures/{name(f'{c}.{s}.{k}', section.title)}.svg": p for k, p in enumerate(section.panels, start=1)
            }
    return {f"tables/{stem}.{suffix}": table for stem, table in tables.items() for suffix in FORMATS}, panels


def write_together(contents: Mapping[str, bytes], folder: Path, stale: set[str] | None = None) -> None:
    """Write everything aside, then rename it into place."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".heatverify-", dir=folder) as staging:
            for number, (name, data) in enumerate(contents.items()):
                (Path(staging) / str(number)).write_bytes(data)
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                if (folder / name).is_dir():
                    raise InputError(f"{folder / name}: a folder is in the way; move it or choose another --out")
            with _uninterrupted():
                for number, name in enumerate(contents):
                    (Path(staging) / str(number)).replace(folder / name)
                for name in stale or ():
                    (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{error.filename or folder}: cannot be written: {error.strerror}") from error


def _earlier_files(folder: Path) -> set[str]:
    """The files that an earlier report wrote into this folder. Nothing else is ever removed."""
    with suppress(OSError, ValueError):
        earlier = Result.model_validate_json((folder / "result.json").read_bytes())
        kept = {name for name in earlier.files if re.fullmatch(r"meshes/[\w-]+\.msh|fields/[\w-]+\.vtu", name)}
        return kept.union(*_exhibits(earlier))
    return set()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and termination until the block has ended."""
    caught: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: signal.signal(number, lambda received, _: caught.append(received)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])
