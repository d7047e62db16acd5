"""A result as a folder of files."""

import json
import logging
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from verify.exhibits import Panel, Table
from verify.report.documents import FORMATS
from verify.report.output import check_writable, read_ledger, require_replaceable, write_with_ledger
from verify.report.summary import verdict_tables
from verify.result import Result
from verify.text.files import PathLike, fingerprint

log = logging.getLogger("verify")


def to_json(result: Result) -> str:
    """Indented for reading, but for the chapters, whose long rows of numbers take a line each."""
    data = result.model_dump(mode="json")
    chapters = ",\n  ".join(json.dumps(chapter, separators=(",", ":")) for chapter in data.pop("chapters"))
    return (
        json.dumps(data, indent=1, allow_nan=False).removesuffix("\n}") + f',\n "chapters": [\n  {chapters}\n ]\n}}\n'
    )


def check_folder(out: PathLike | None) -> None:
    """Refuse before the work, not after it, a folder in which no report can be written."""
    if out is not None:
        check_writable(out)
        earlier = _earlier_files(Path(out))
        for name in ("report.html", "result.json"):
            require_replaceable(Path(out, name), lambda path: fingerprint(path).sha256 == earlier.get(path.name))


def publish(result: Result, out: PathLike | None, files: Mapping[str, bytes] | None = None) -> None:
    """Write the report, its tables and figures, and the `files` that the result names."""
    if out is None:
        return
    # A run with no report should not wait for these.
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
    with suppress(OSError, ValueError):
        # A stored result that is rendered again in its own folder is an input, and stays as it is.
        if Result.model_validate_json(stored := Path(out, "result.json").read_bytes()) == result:
            contents["result.json"] = stored
    inputs = {source.sha256 for source in result.provenance.inputs}
    write_with_ledger(contents, Path(out), _earlier_files(Path(out)), result.files, inputs)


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


def _earlier_files(folder: Path) -> dict[str, str]:
    """The digests of the files that an earlier report wrote. One that came without a ledger is known by its result."""
    if (ledger := read_ledger(folder)) is not None:
        return ledger
    with suppress(OSError, ValueError):
        earlier = Result.model_validate_json((folder / "result.json").read_bytes())
        names = {name for name in earlier.files if re.fullmatch(r"meshes/[\w-]+\.msh|fields/[\w-]+\.vtu", name)}
        page = folder / "report.html"
        if page.is_file() and b'<p class="byline">heatverify ' in page.read_bytes():
            names.add(page.name)
        paths = {name: folder / name for name in names.union(["result.json"], *_exhibits(earlier))}
        return {name: fingerprint(path).sha256 for name, path in paths.items() if path.is_file()}
    return {}
