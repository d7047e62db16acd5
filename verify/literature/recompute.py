"""The report on the papers."""

import logging
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from analytic import approximate
from meshes.cells import Array
from verify.exhibits import Cell, Chapter, Curve, Panel, Plot, Section, rounded, table
from verify.inputs.files import PathLike
from verify.literature import tables
from verify.literature.errata import errata
from verify.literature.examples import RATIO, taler_tube
from verify.provenance import provenance
from verify.report.publish import check_folder, publish
from verify.result import Check, Erratum, PrintedValue, Result, worst

log = logging.getLogger("verify")

_CAUTION = (
    "The papers were read in machine transcriptions of scans, so each fault is one in the text available to us, and "
    "may be the printer's or the transcriber's. Only the printed values are stored; all others were computed for this "
    "report. An empty cell is a printed form that has no value."
)
_TIMES = (0.003, 0.02, 0.06, 0.1, 0.2, 0.45, np.inf)
_WORDS = {"agrees": "yes", "known": "no, known", "new": "NO, NEW"}


def papers(*, out: PathLike | None = None) -> Result:
    """Recompute the tables of the source papers, and let finite elements decide each of their errors."""
    check_folder(out)
    log.info("recomputing the tables and the errata")
    values, found = list(tables.recomputed()), errata()
    by_table = {
        name: [value for value in values if value.table == name] for name in dict.fromkeys(v.table for v in values)
    }
    checks = [*(_table_check(name, cells) for name, cells in by_table.items()), *map(_erratum_check, found)]
    agreeing, known = (sum(value.status == status for value in values) for status in ("agrees", "known"))
    confirmed = sum(erratum.confirmed for erratum in found)
    result = Result(
        verdict=worst(check.verdict for check in checks),
        title="The source papers, recomputed",
        summary=f"Of {len(values)} printed values {agreeing} agree to their digits, {known} are known to differ and "
        f"{len(values) - agreeing - known} differ newly; {confirmed} of {len(found)} corrections are confirmed.",
        checks=tuple(checks),
        printed_values=tuple(values),
        errata=tuple(found),
        provenance=provenance([]),
        chapters=(
            Chapter(title="Errata and figures", sections=(_errata_section(found), _figures())),
            Chapter(title="Tables", sections=tuple(_table_section(name, cells) for name, cells in by_table.items())),
        ),
    )
    publish(result, out)
    return result


def _table_check(name: str, cells: list[PrintedValue]) -> Check:
    new = [cell for cell in cells if cell.status == "new"]
    reason = (
        f"{sum(cell.agrees for cell in cells)} of {len(cells)} agree to the printed digits, and none differs newly."
    )
    if new:
        reason = f"{len(new)} new, as at {new[0].place}: printed {new[0].printed}, computed {new[0].computed:.6g}."
    return Check(case=name, name="printed values", verdict="fail" if new else "pass", reason=reason)


def _erratum_check(erratum: Erratum) -> Check:
    printed = "no value as printed" if erratum.printed is None else f"printed {erratum.printed:.6g}"
    reason = (
        f"{erratum.quantity}: {printed}, corrected {erratum.corrected:.6g}, by {erratum.judged_by} {erratum.judge:.6g}."
    )
    return Check(case=erratum.paper, name=erratum.name, verdict="pass" if erratum.confirmed else "fail", reason=reason)


def _errata_section(found: list[Erratum]) -> Section:
    rows: list[list[Cell]] = [
        [e.paper, e.name, e.quantity, e.printed, e.corrected, e.judge, e.judged_by] for e in found
    ]
    columns: list[str | tuple[str, str]] = [
        "Paper",
        "Error",
        "Quantity",
        ("Printed", ".6g"),
        ("Corrected", ".8g"),
        ("Judge", ".8g"),
        "Judged by",
    ]
    return Section(
        title="Errata", paragraphs=(_CAUTION,), tables=(table("Printed and corrected forms", columns, rows),)
    )


def _table_section(name: str, cells: list[PrintedValue]) -> Section:
    rows: list[list[Cell]] = [[c.place, c.printed, c.computed, c.difference, _WORDS[c.status]] for c in cells]
    columns: list[str | tuple[str, str]] = ["Cell", "Printed", ("Computed", ".6f"), ("Difference", "+.1e"), "Agrees"]
    return Section(title=name, tables=(table(name, columns, rows),))


def _figures() -> Section:
    uniform, one_sided, r = taler_tube(), taler_tube(flux_cos=[0.515, 0.485]), np.linspace(1, RATIO, 61)

    def plot(title: str, y_label: str, *profiles: Callable[[float], Array], times: Sequence[float] = _TIMES) -> Plot:
        curves = tuple(
            Curve(
                label="" if j else f"Fo = {t:g}".replace("inf", "∞"),
                x=rounded(r / RATIO),
                y=rounded(profile(t)),
                colour=k,
                style="dashed" if j else "line",
            )
            for k, t in enumerate(times)
            for j, profile in enumerate(profiles)
        )
        return Plot(title=title, x_label="r/b", y_label=y_label, curves=curves)

    def stress(title: str, k: int, times: Sequence[float] = _TIMES) -> Plot:
        exact, balance = (
            (lambda t: uniform.stresses(r, t)[k].value),
            (lambda t: approximate.heat_balance_stresses(uniform, r, t)[k]),
        )
        return plot(title, "σ*", exact, balance, times=times)

    walls = tuple(
        plot(f"φ = {name}", "T*", partial(one_sided.temperature, r, phi)) for name, phi in (("0", 0), ("π", np.pi))
    )
    styles = "Exact (solid) and by the heat balance (dashed), for b/a = 19/15 and Bi = 3."
    first_phase = (0.000659, 0.002607, 0.005791, 0.010642)
    panels = (
        Panel(
            caption="Taler (1978), Figs. 2 and 3: through the wall, for q = q_max (0.515 + 0.485 cos φ).", figures=walls
        ),
        Panel(
            caption=f"Taler (1979), Figs. 3 and 6. {styles}",
            figures=(stress("Axial stress", 2), stress("Radial stress", 0)),
        ),
        Panel(
            caption=f"Taler (1979), Figs. 4 and 5. {styles}",
            figures=(
                stress("Hoop stress, first phase", 1, first_phase),
                stress("Hoop stress, second phase", 1, _TIMES[1:]),
            ),
        ),
    )
    return Section(title="Figures", panels=panels)
