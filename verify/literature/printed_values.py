"""The printed tables, cell by cell."""

import csv
import math
from collections.abc import Iterator
from fractions import Fraction
from importlib.resources import files

from analytic import approximate
from verify.literature.examples import RATIO, sedelnikov_rod, taler_tube
from verify.result import PrintedValue

TEMPERATURE, ROOT, STRESS, ROD = "Taler, Table 1.1", "Taler, Table 1.2", "Taler, Table 2.1", "Sedelnikov's example"
FILES = {
    TEMPERATURE: "taler-table-1.1-temperature.csv",
    ROOT: "taler-table-1.2-first-root.csv",
    STRESS: "taler-table-2.1-axial-stress.csv",
}
# A value that is marked ~ is known to be off by no more than this. One that is marked ! is a known misprint.
KNOWN_SCATTER = {
    "approximate": {TEMPERATURE: 1e-4, ROOT: 1e-3, STRESS: 1e-4},
    "exact": {TEMPERATURE: 3.85e-4, ROOT: 5.5e-3, STRESS: 2.55e-4},
}


def printed_rows(table: str) -> list[dict[str, str]]:
    return list(csv.DictReader((files("verify.literature") / "printed" / FILES[table]).read_text().splitlines()))


def number(text: str) -> float:
    return math.inf if text == "inf" else float(Fraction(text.rstrip("~!")))


def recomputed() -> Iterator[PrintedValue]:
    tube = taler_tube()
    for table in FILES:
        for row in printed_rows(table):
            if table == ROOT:
                wall = taler_tube(number(row["radius_ratio"]), number(row["biot"]))
                place = f"Bi = {row['biot']}, b/a = {row['radius_ratio']}"
                values = approximate.heat_balance_root(wall), wall.roots(0, 1)[0]
            else:
                r, t = RATIO * number(row["r_over_b"]), number(row["fourier"])
                place = f"Fo = {row['fourier']}, r/b = {row['r_over_b']}"
                if table == TEMPERATURE:
                    values = float(approximate.heat_balance_temperature(tube, r, t)), float(tube.temperature(r, 0, t))
                else:
                    guess = approximate.heat_balance_stresses(tube, r, t)[2]
                    values = float(guess), float(tube.stresses(r, t).axial.value)
            for kind, value in zip(("approximate", "exact"), values, strict=True):
                if printed := row[f"printed_{kind}"]:
                    yield _compared(table, kind, place, printed, float(value))
    yield from _rod()


def _rod() -> Iterator[PrintedValue]:
    rod, hot = sedelnikov_rod(), math.pi / 6
    centre, hottest, coldest = approximate.one_harmonic(rod, [0, 1, 1], [0, hot, 0]).tolist()
    even_centre, even_surface = approximate.even_film(rod, [0, 1]).tolist()
    for place, printed, value in (
        ("mean surface value over Q", "0.455", (hottest + coldest) / 600),
        ("first harmonic over Q", "-0.076", (coldest - hottest) / 600),
        ("centre", "211", centre),
        ("hottest surface point", "159", hottest),
        ("coldest surface point", "114", coldest),
        ("centre, even film", "200", even_centre),
        ("surface, even film", "125", even_surface),
    ):
        yield _compared(ROD, "approximate", place, printed, value)


def _compared(table: str, kind: str, place: str, marked: str, computed: float) -> PrintedValue:
    printed = marked.rstrip("~!")
    difference = float(printed) - computed
    agrees = abs(difference) <= 0.5000001 * 10.0 ** -len(printed.partition(".")[2])
    known = marked.endswith("!") or (marked.endswith("~") and abs(difference) <= KNOWN_SCATTER[kind][table])
    status = "agrees" if agrees else "known" if known else "new"
    values = {"printed": printed, "computed": computed, "difference": difference}
    return PrintedValue(table=table, place=f"{kind}: {place}", agrees=agrees, status=status, **values)
