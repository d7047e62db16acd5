"""A result, with what its command found laid out in chapters, as a folder of files."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path

from verify.exhibits import Chapter, Panel, Table
from verify.progress import log
from verify.report.documents import FORMATS
from verify.report.findings import CaseFindings, Files, Findings, GridFindings, PaperFindings, Sweep
from verify.report.output import UNPROVED, check_writable, read_ledger, require_replaceable, write_with_ledger
from verify.report.summary import verdict_tables
from verify.result import Result
from verify.text.files import PathLike, fingerprint

# The command line turns this off when it writes neither a report nor JSON. A caller in Python always gets chapters.
chapters_wanted: ContextVar[bool] = ContextVar("chapters_wanted", default=True)


def to_json(result: Result) -> str:
    """The text is indented for reading, but for the chapters, whose long rows of numbers take a line each."""
    data = result.model_dump(mode="json")
    chapters = ",\n  ".join(json.dumps(chapter, separators=(",", ":")) for chapter in data.pop("chapters"))
    opening = json.dumps(data, indent=1, allow_nan=False).removesuffix("\n}")
    return f'{opening},\n "chapters": [\n  {chapters}\n ]\n}}\n'


def check_folder(out: PathLike | None) -> None:
    """Refuse before the work, not after it, a folder in which no report can be written."""
    if out is not None:
        check_writable(out)
        earlier = _earlier_files(Path(out))
        for name in ("report.html", "result.json"):
            require_replaceable(Path(out, name), lambda at: earlier.get(at.name) in (UNPROVED, fingerprint(at).sha256))


def publish(result: Result, out: PathLike | None, found: Sequence[Findings] = (), files: Files = ()) -> Result:
    """Lay out what was `found` as the result's chapters, and write the report with the `files` that it names."""
    if found and chapters_wanted.get():
        laid_out = tuple(chapter for one in found for chapter in _chapters(one, result))
        result = result.model_copy(update={"chapters": laid_out})
    if out is not None:
        _write(result, Path(out), dict(files))
    return result


def _write(result: Result, folder: Path, files: Mapping[str, bytes]) -> None:
    # A run with no report should not wait for these.
    from verify.report.figures import panel_svg
    from verify.report.html import render

    log.info("drawing the report")
    tables, panels = _exhibits(result)
    drawn = {panel: panel_svg(panel) for panel in panels.values()}
    contents = {name: FORMATS[name.rpartition(".")[2]](table).encode() for name, table in tables.items()}
    contents = {**files, **contents, **{name: drawn[panel] for name, panel in panels.items()}}
    contents |= {"report.html": render(result, drawn).encode(), "result.json": to_json(result).encode()}
    keep = list(result.files)
    with suppress(OSError, ValueError):
        # A stored result that is rendered again in its own folder is an input, and stays as it is.
        if Result.model_validate_json((folder / "result.json").read_bytes()) == result:
            del contents["result.json"]
            keep.append("result.json")
    inputs = {source.sha256 for source in result.provenance.inputs}
    write_with_ledger(contents, folder, _earlier_files(folder), keep, inputs)


def _exhibits(result: Result) -> tuple[dict[str, Table], dict[str, Panel]]:
    """The tables and figures by the names of their files, which begin with the number of their section."""

    def name(number: str, title: str) -> str:
        return f"{number}-{re.sub('[^a-z0-9]+', '-', title.lower())[:50]}".rstrip("-")

    tables = {name("0", table.title): table for table in verdict_tables(result)}
    panels: dict[str, Panel] = {}
    for c, chapter in enumerate(result.chapters, start=1):
        for s, section in enumerate(chapter.sections, start=1):
            tables |= {name(f"{c}.{s}.{k}", table.title): table for k, table in enumerate(section.tables, start=1)}
            for k, panel in enumerate(section.panels, start=1):
                panels[f"figures/{name(f'{c}.{s}.{k}', section.title)}.svg"] = panel
    return {f"tables/{stem}.{suffix}": table for stem, table in tables.items() for suffix in FORMATS}, panels


def _earlier_files(folder: Path) -> dict[str, str]:
    """The digests of the files that an earlier report wrote. Release 0.1.0 kept none, but its result names them."""
    if (ledger := read_ledger(folder)) is not None:
        return ledger
    with suppress(OSError, ValueError):
        earlier = Result.model_validate_json((folder / "result.json").read_bytes())
        names = {name for name in earlier.files if re.fullmatch(r"meshes/[\w-]+\.msh|fields/[\w-]+\.vtu", name)}
        page = folder / "report.html"
        if page.is_file() and b'<p class="byline">heatverify ' in page.read_bytes():
            names.add(page.name)
        return dict.fromkeys(names.union(["result.json"], *_exhibits(earlier)), UNPROVED)
    return {}


def _chapters(found: Findings, result: Result) -> Iterator[Chapter]:
    # Each command loads only its own sections. Those of a case need the solver, which takes a second to import.
    match found:
        case CaseFindings():
            from verify.report.sections.case import case_chapter

            yield case_chapter(found)
        case GridFindings():
            from verify.report.sections.gci import gci_chapter

            yield gci_chapter(found, result.quantities)
        case Sweep():
            from verify.report.sections.formula import formula_chapter

            yield formula_chapter(found)
        case PaperFindings():
            from verify.report.sections.papers import paper_chapters

            yield from paper_chapters(found, result.errata)
