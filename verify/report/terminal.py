"""The summary in a terminal."""

from collections.abc import Iterator

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from verify.exhibits import Table
from verify.report import summary
from verify.result import Result, Target, is_offset, when

_STYLES = {"pass": "bold green", "fail": "bold red", "inconclusive": "bold yellow"}


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # Rich would exit with 1, which is a verdict


def show(result: Result) -> None:
    console = _Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 200
    for content in summary.verdict_tables(result):
        _show_verdicts(console, content, result.summary)
    for line in _lines(result):
        console.print(line, soft_wrap=True)
    word, tone = summary.headline(result)
    console.print(Text.assemble((word.upper(), _STYLES[tone]), "  ", result.summary), soft_wrap=True)


def _show_verdicts(console: Console, content: Table, said_later: str) -> None:
    grid = Grid(box=box.SIMPLE_HEAD, pad_edge=False, padding=(0, 1, 0, 0))
    rows = summary.texts(content)
    numeric = summary.numeric_columns(content)
    for column, is_number in zip(content.columns[:-1], numeric, strict=False):
        grid.add_column(Text(column.title), justify="right" if is_number else "left", overflow="fold")
    for *cells, verdict, _ in rows:
        grid.add_row(*map(Text, cells), Text(verdict, _STYLES[verdict]))
    console.print(grid)
    names = numeric.index(True) if any(numeric) else None
    for *cells, verdict, reason in rows:
        if verdict != "pass" and reason != said_later:
            console.print(f"{', '.join(cells[:names])}: {reason}", soft_wrap=True)


def _lines(result: Result) -> Iterator[str]:
    if not summary.is_long(result):
        yield from (_target(target) for target in result.targets if target.computed is not None)
    if result.code and result.code.command:
        for reason in sorted({gap.reason for gap in result.not_covered}):
            yield f"Not covered: {', '.join(gap.case for gap in result.not_covered if gap.reason == reason)}. {reason}"
    yield from result.caveats
    yield from (f"{finding.case}: {finding.text}" for finding in result.findings)
    for text, subjects in summary.remarks(result).items():
        yield f"{text} ({subjects[0]})" if len(subjects) == 1 < len(result.studies) else text
    if len(result.studies) == 1 and (powers := result.studies[0].resolving_power):
        relative = (f"{key} {100 * power:.2g} %" for key, power in powers.items() if power and not is_offset(key))
        yield f"It would have caught errors above: {', '.join(relative) or 'none'}."
        if blind := [key for key, power in powers.items() if power is None and not is_offset(key)]:
            yield f"It says nothing about: {', '.join(blind)}."
    if result.solves:
        yield f"Solves: {summary.solves_in_words(result.solves)}"


def _target(target: Target) -> str:
    values = f"solver {target.computed:.8g}, exact {target.exact:.8g}"
    if target.printed:
        values += f", printed {target.printed}{' (which is off)' if target.printed_is_off else ''}"
    return f"{target.case}, {summary.place(target)}, {when(target.time, 6)}: {values}."
