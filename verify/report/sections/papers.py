"""The chapters on the source papers."""

from collections.abc import Iterator, Sequence

from meshes.cells import Array
from verify.exhibits import Cell, Chapter, Curve, Heads, Plot, Section, panel, rounded, section, table
from verify.report.findings import PaperFindings
from verify.result import Erratum, PrintedValue

_CAUTION = (
    "The papers were read in machine transcriptions of scans, so each fault is one in the text available to us, and "
    "may be the printer's or the transcriber's. Only the printed values are stored; all others were computed for this "
    "report. An empty cell is a printed form that has no value."
)
_WORDS = {"agrees": "yes", "known": "no, known", "new": "NO, NEW"}
_STYLES = "Exact (solid) and by the heat balance (dashed), for b/a = 19/15 and Bi = 3."
_CAPTIONS = (
    "Taler (1978), Figs. 2 and 3: through the wall, for q = q_max (0.515 + 0.485 cos φ).",
    f"Taler (1979), Figs. 3 and 6. {_STYLES}",
    f"Taler (1979), Figs. 4 and 5. {_STYLES}",
)


def paper_chapters(found: PaperFindings, errata: Sequence[Erratum]) -> Iterator[Chapter]:
    plots = [_plot(title, "T*", found.x, curves) for title, curves in found.temperatures.items()]
    plots += [_plot(title, "σ*", found.x, curves) for title, curves in found.stresses.items()]
    figures = section("Figures", *(panel(caption, *plots[2 * k : 2 * k + 2]) for k, caption in enumerate(_CAPTIONS)))
    yield Chapter(title="Errata and figures", sections=(_errata_section(errata), figures))
    yield Chapter(title="Tables", sections=tuple(_table_section(name, cells) for name, cells in found.by_table.items()))


def _plot(title: str, label: str, x: Array, profiles: dict[float, list[Array]]) -> Plot:
    curves = []
    for k, (t, (exact, *others)) in enumerate(profiles.items()):
        curves.append(Curve(label=f"Fo = {t:g}".replace("inf", "∞"), x=rounded(x), y=rounded(exact), colour=k))
        curves += [Curve(x=rounded(x), y=rounded(other), colour=k, style="dashed") for other in others]
    return Plot(title=title, x_label="r/b", y_label=label, curves=tuple(curves))


def _errata_section(found: Sequence[Erratum]) -> Section:
    rows = [(e.paper, e.name, e.quantity, e.printed, e.corrected, e.judge, e.judged_by) for e in found]
    numbers = ("Printed", ".6g"), ("Corrected", ".8g"), ("Judge", ".8g")
    forms = table("Printed and corrected forms", ["Paper", "Error", "Quantity", *numbers, "Judged by"], rows)
    return section("Errata", _CAUTION, forms)


def _table_section(name: str, cells: list[PrintedValue]) -> Section:
    rows: list[list[Cell]] = [[c.place, c.printed, c.computed, c.difference, _WORDS[c.status]] for c in cells]
    columns: Heads = ["Cell", "Printed", ("Computed", ".6f"), ("Difference", "+.1e"), "Agrees"]
    return section(name, table(name, columns, rows))
