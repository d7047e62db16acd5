"""`papers`: the source papers, recomputed."""

from itertools import groupby

from verify.literature import printed_values
from verify.literature.errata import errata
from verify.literature.examples import RADII, RATIO, profiles
from verify.progress import log
from verify.provenance import provenance
from verify.report.findings import PaperFindings
from verify.report.publish import chapters_wanted, check_folder, publish
from verify.result import Check, Erratum, PrintedValue, Result, worst
from verify.text.files import PathLike


def papers(*, out: PathLike | None = None) -> Result:
    """Recompute the tables of the source papers, and let finite elements decide each of their errors.

    >>> papers().verdict  # doctest: +SKIP
    'pass'
    """
    check_folder(out)
    log.info("recomputing the tables and the errata")
    values = list(printed_values.recomputed())
    found = errata()
    by_table = {name: list(cells) for name, cells in groupby(values, key=lambda value: value.table)}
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
    )
    return publish(result, out, [PaperFindings(by_table, RADII / RATIO, *profiles())] if chapters_wanted.get() else [])


def _table_check(name: str, cells: list[PrintedValue]) -> Check:
    new = [cell for cell in cells if cell.status == "new"]
    agreeing = sum(cell.agrees for cell in cells)
    reason = f"{agreeing} of {len(cells)} agree to the printed digits, and none differs newly."
    if new:
        reason = f"{len(new)} new, as at {new[0].place}: printed {new[0].printed}, computed {new[0].computed:.6g}."
    return Check(case=name, name="printed values", verdict="fail" if new else "pass", reason=reason)


def _erratum_check(erratum: Erratum) -> Check:
    printed = "no value as printed" if erratum.printed is None else f"printed {erratum.printed:.6g}"
    judged = f"by {erratum.judged_by} {erratum.judge:.6g}"
    reason = f"{erratum.quantity}: {printed}, corrected {erratum.corrected:.6g}, {judged}."
    return Check(case=erratum.paper, name=erratum.name, verdict="pass" if erratum.confirmed else "fail", reason=reason)
