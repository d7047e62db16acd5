"""A case in words, equations and constants, with the units that it states."""

import math
import re
from collections.abc import Iterator, Mapping

import numpy as np
from pydantic import BaseModel

from fem.model import Mechanics
from verify.cases.case import Case
from verify.exhibits import Section, Table, panel, section, table
from verify.report.sections.physics import MOST_SPELLED_OUT, equations, notation
from verify.report.sections.sketch import sketch
from verify.result import when
from verify.text.files import printable

_MOST_LISTED = 250  # entries of one list
_SCIENTIFIC = 1e7  # from here on, zeros are hard to count
_STRESSES = (
    r"\nabla^2 \Phi = \sigma_r + \sigma_\varphi = -\dfrac{E \alpha}{1 - \nu}\,(T - H),\quad \nabla^2 H = 0,\qquad "
    r"\sigma_z = \nu\,(\sigma_r + \sigma_\varphi) - E \alpha\,(T - P)"
)
_AIRY = "The stresses are those of Airy's function Φ, with H such that the walls are free of thermal traction."
_ENDS = {
    "free": "The ends are free, so that the tube can bow: P is the plane that fits T best.",
    "straight": "The tube is held straight but is free to stretch: P is the mean of T.",
    "fixed": "The ends are fixed (plane strain): P is the stress-free temperature.",
}
# A key has the unit of the first of these that its name ends in.
_UNITS = {
    "radius|thickness|lengths|height": "{length}",
    "temperature|absolute_zero": "{temperature}",
    "conductivity": "{power}/({length}·{degree})",
    "density": "{mass}/{length}³",
    "specific_heat": "{energy}/({mass}·{degree})",
    "film_coefficients?|film_swing|conductance": "{power}/({length}²·{degree})",
    "radiation_coefficient": "{power}/({length}²·{degree}⁴)",
    "flux(_cos|_sin|_profile)?": "{power}/{length}²",
    "source(_cos)?": "{power}/{length}³",
    "modulus|pressure|stress": "{stress}",
    "expansion": "1/{degree}",
}


def _in_words(mechanics: Mechanics) -> str:
    text = f"{_AIRY} {_ENDS[mechanics.ends]}"
    if not mechanics.pressure:
        return text
    pull = "in plane strain" if mechanics.ends == "fixed" else "with closed ends, on which it pulls with p·πa²"
    return f"{text} Lamé's solution for the pressure p is added, {pull}."


def problem_section(case: Case, *, sketched: bool = False) -> Section:
    problem, statement = case.problem, case.problem.statement
    lines = equations(statement, steady=problem.steady_only)
    paragraphs = [f"{problem.description} {notation(statement, lines)}".strip()]
    if statement.mechanics and len(problem.solution.fields) > 1:
        paragraphs.append(_in_words(statement.mechanics))
        lines.append(_STRESSES)
    paragraphs += [f"{times_in_words(case)} {units_in_words(dict(case.units))}".strip(), *problem.warnings()]
    body = panel("The body and its loads.", sketch(case)) if sketched else None
    return section("Problem", *paragraphs, body, _constants(case), equations=lines)


def _constants(case: Case) -> Table:
    problem, units = case.problem, dict(case.units)
    rows = [[key, value, unit_of(key, units), meaning] for key, value, meaning in constant_rows(problem.constants)]
    rows += [[name, f"{value:.6g}", "", "derived"] for name, value in problem.groups().items()]
    used = {k: head for k, head in enumerate(("Key", "Value", "Unit", "Meaning")) if any(row[k] for row in rows)}
    return table("Constants, in the units of the case", used.values(), ([row[k] for k in used] for row in rows))


def times_in_words(case: Case) -> str:
    fourier = {t: f" (Fo = {number:.4g})" for t in case.times if t < math.inf and (number := case.problem.fourier(t))}
    return f"Times: {'; '.join(when(t) + fourier.get(t, '') for t in case.times)}." if case.times else ""


def constant_rows(constants: BaseModel, prefix: str = "") -> Iterator[tuple[str, str, str | None]]:
    """A face, and each of a few layers, has a row for each of its own keys."""
    for key, value in constants.model_dump(exclude_defaults=True).items():
        given = getattr(constants, key)
        if key == "layers" and len(given) <= MOST_SPELLED_OUT:
            yield from (row for k, layer in enumerate(given) for row in constant_rows(layer, f"{key}[{k}]."))
        elif isinstance(given, BaseModel) and value and not prefix and not key.endswith("history"):
            yield from constant_rows(given, f"{key}.")
        else:
            yield prefix + key, _written(value), type(constants).model_fields[key].description


def _written(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_written(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, tuple | list):
        if len(value) > 8 and value.count(0) > len(value) / 2:
            return "; ".join(f"[{k}] = {_written(entry)}" for k, entry in enumerate(value) if entry) + "; others 0"
        if len(value) > _MOST_LISTED:
            return f"[{', '.join(map(_written, value[:6]))}, … {len(value):,} in all, to {_written(value[-1])}]"
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, float):
        if _SCIENTIFIC <= abs(value) < math.inf:
            return np.format_float_scientific(value, trim="-")
        return repr(value).removesuffix(".0")
    return printable(str(value))


def units_in_words(units: Mapping[str, str]) -> str:
    if not units:
        return "The case states no units; any consistent ones will do."
    listed = ", ".join(unit if name == "all" else f"{name} in {unit}" for name, unit in units.items())
    return printable(f"Units: {listed}.")


def unit_of(key: str, units: Mapping[str, str]) -> str:
    """The unit of a constant, or of a polynomial's first coefficient. It is empty if the `units` do not give it."""
    if key in units:
        return printable(units[key])
    pattern = next((pattern for ending, pattern in _UNITS.items() if re.search(f"({ending})$", key)), "")
    known = dict(units) | ({"degree": units["temperature"].replace("°C", "K")} if "temperature" in units else {})
    known |= {name: f"({unit})" for name, unit in known.items() if "/" in unit and pattern != f"{{{name}}}"}
    return printable(pattern.format_map(known)) if {*re.findall(r"{(\w+)}", pattern)} <= known.keys() else ""
