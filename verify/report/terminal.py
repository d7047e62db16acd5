"""The summary in a terminal."""

from itertools import groupby

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from verify.report import summary
from verify.report.sections.benchmark import place
from verify.result import Result, is_offset, when

_STYLES = {"pass": "bold green", "fail": "bold red", "inconclusive": "bold yellow"}


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # Rich would exit with 1, which is a verdict


def show(result: Result) -> None:
    console = _Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 200
    for content in summary.verdict_tables(result):
        grid, rows = Table(box=box.SIMPLE_HEAD, pad_edge=False, padding=(0, 1, 0, 0)), summary.texts(content)
        numeric = summary.numeric_columns(content)
        for column, is_number in zip(content.columns[:-1], numeric, strict=False):
            grid.add_column(Text(column.title), justify="right" if is_number else "left", overflow="fold")
        for *cells, verdict, _ in rows:
            grid.add_row(*map(Text, cells), Text(verdict, _STYLES[verdict]))
        console.print(grid)
        names = numeric.index(True) if any(numeric) else None
        for *cells, verdict, reason in rows:
            if verdict != "pass" and reason != result.summary:
                console.print(f"{', '.join(cells[:names])}: {reason}", soft_wrap=True)
    for target in (target for target in result.targets if target.computed is not None and len(result.chapters) < 4):
        printed = f", printed {target.printed}{' (which is off)' * target.printed_is_off}" if target.printed else ""
        values = f"solver {target.computed:.8g}, exact {target.exact:.8g}{printed}"
        console.print(f"{target.case}, {place(target)}, {when(target.time, 6)}: {values}.", soft_wrap=True)
    for reason, gaps in groupby(
        sorted(result.not_covered if result.code and result.code.command else (), key=lambda gap: gap.reason),
        lambda gap: gap.reason,
    ):
        console.print(f"Not covered: {', '.join(gap.case for gap in gaps)}. {reason}", soft_wrap=True)
    for finding in result.findings:
        console.print(f"{finding.case}: {finding.text}", soft_wrap=True)
    for text, subjects in summary.remarks(result).items():
        console.print(text + (f" ({subjects[0]})" if len(subjects) == 1 < len(result.studies) else ""), soft_wrap=True)
    if len(result.studies) == 1 and (powers := result.studies[0].resolving_power):
        relative = (f"{key} {100 * power:.2g} %" for key, power in powers.items() if power and not is_offset(key))
        console.print(f"It would have caught errors above: {', '.join(relative) or 'none'}.", soft_wrap=True)
        if blind := [key for key, power in powers.items() if power is None and not is_offset(key)]:
            console.print(f"It says nothing about: {', '.join(blind)}.", soft_wrap=True)
    word, tone = summary.headline(result)
    console.print(Text.assemble((word.upper(), _STYLES[tone]), "  ", result.summary), soft_wrap=True)
