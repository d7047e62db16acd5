"""A case in words, equations and constants."""

import math
from collections.abc import Iterator

import numpy as np
from pydantic import BaseModel

from analytic import Tube
from verify.cases.case import Case
from verify.exhibits import Cell, Panel, Section, table
from verify.report.sections.sketch import sketch
from verify.report.sections.units import unit_of, units_in_words
from verify.result import when
from verify.text.files import printable

_MOST_SPELLED_OUT = 8
_MOST_LISTED = 250
# For each kind of problem, its statement and then its equations.
_STATEMENTS = {
    "tube": (
        "An infinite tube starts at the temperature of the fluid inside it and takes a heat flux on its outer wall. "
        "The exact solution is the eigenfunction series of J. Taler (1978, 1979), or the inverse of its Laplace "
        "transform where the series is slow or cancels.",
        r"\dfrac{\partial T}{\partial t} = \kappa\,\nabla^2 T \quad \mathrm{in}\ a < r < b,"
        r"\qquad T = T_\mathrm{fluid} \quad \mathrm{at}\ t = 0",
        r"k\,\dfrac{\partial T}{\partial r} = h\,(T - T_\mathrm{fluid}) \quad \mathrm{at}\ r = a",
        r"k\,\dfrac{\partial T}{\partial r} = f(t) \sum_n\, (q_n \cos n\varphi + s_n \sin n\varphi)"
        r"\quad \mathrm{at}\ r = b",
    ),
    "disc": (
        "A solid disc with insulated faces, flat in the hub and of thickness H ∝ rᵉ in each ring, is heated through "
        "its rim. The exact solution extends that of V. I. Vanko (1961) to any rings and steps, and is evaluated by "
        "inverting its Laplace transform. The finite-element model is weighted by H.",
        r"\dfrac{\partial T}{\partial t} = \dfrac{\kappa}{r H}\,\dfrac{\partial}{\partial r}"
        r"\left(r H\, \dfrac{\partial T}{\partial r}\right),\qquad T = T_\mathrm{initial} \quad \mathrm{at}\ t = 0",
        r"k\,\dfrac{\partial T}{\partial r} = h\,(T_\mathrm{fluid} - T) \quad \mathrm{at}\ r = R,"
        r"\qquad T\ \mathrm{and}\ H\,\dfrac{\partial T}{\partial r}\ \mathrm{continuous}",
    ),
    "rod": (
        "A solid rod with heat sources is cooled by a film whose coefficient varies round it. The exact solution is "
        "the Fourier series of T. Kh. Sedelnikov (1956), with its coefficients from a continued fraction.",
        r"-k\,\nabla^2 T = \sum_j Q_j\, (r/R)^j + \sum_{n \geq 1} \sum_j Q_{nj}\, (r/R)^j \cos m n \varphi",
        r"-k\,\dfrac{\partial T}{\partial r} = (h_0 + h_1 \cos m\varphi)\,(T - T_\mathrm{fluid})"
        r"\quad \mathrm{at}\ r = R",
    ),
    "shell": (
        "A cylindrical shell is heated from both sides so that the stress at each wall stays on its limit. The exact "
        "solution is that of B. Mokrski's problem, with every mode's coefficient taken from the Laplace transform. "
        "The finite-element model ties its wall temperatures to its own mean temperature.",
        r"\dfrac{\partial T}{\partial t} = \dfrac{\kappa}{r}\,\dfrac{\partial}{\partial r}"
        r"\left(r\, \dfrac{\partial T}{\partial r}\right),\qquad "
        r"\bar{T} = \dfrac{2}{b^2 - a^2} \int_a^b T\, r\, dr",
        r"\dfrac{E \alpha}{1 - \nu}\,(\bar{T} - T) = \sigma_0 + \mathrm{slope} \cdot T"
        r"\quad \mathrm{at}\ r = a\ \mathrm{and}\ r = b",
    ),
    "wall": (
        "Layers of a slab, in which r is x, or of a cylinder or a sphere. With constant properties and "
        "no radiation, the exact solution is the inverse of its Laplace transform. Otherwise Kirchhoff's U = ∫ k dT is "
        "used: in a steady state with one scalar root, and in a transient as the unknown of the linear problem.",
        r"\rho c\,\dfrac{\partial T}{\partial t} = \nabla \cdot (k\, \nabla T) + g(t) \sum_j Q_j\, r^j,\qquad "
        r"-k\,\dfrac{\partial T}{\partial r} = h_c\,(T^- - T^+) \quad \mathrm{at\ a\ contact}",
        r"T = T_\mathrm{face} \quad \mathrm{or} \quad k\,\dfrac{\partial T}{\partial n} = q + h\,(T_\mathrm{fluid} - T)"
        r" + \varepsilon\sigma\,(T_\mathrm{surroundings}^4 - T^4) \quad \mathrm{on\ each\ face}",
    ),
    "block": (
        "A block starts at one temperature and meets one fluid on every face. The exact solution is the product of one "
        "wall for each axis, each evaluated by inverting its Laplace transform.",
        r"\rho c\,\dfrac{\partial T}{\partial t} = \nabla \cdot (\mathbf{k}\, \nabla T),\qquad "
        r"k_n\,\dfrac{\partial T}{\partial n} = h\,(T_\mathrm{fluid} - T) \quad \mathrm{on\ each\ face}",
        r"\dfrac{T - T_\mathrm{fluid}}{T_\mathrm{initial} - T_\mathrm{fluid}} = \prod_i\, \theta_i(x_i, t)",
    ),
    "manufactured": (
        "A manufactured solution: the temperature is chosen, and the source and the wall data are derived from it. "
        "The weight w is 1 in x, y and z, r where r is the distance from an axis, and r² in a sphere.",
        r"\rho c\,\dfrac{\partial T}{\partial t} = \dfrac{1}{w}\,\nabla \cdot (w\, k\, \nabla T) + Q",
        r"T = T_\mathrm{wall},\quad \mathrm{or}\quad k\,\dfrac{\partial T}{\partial n} = q,\quad "
        r"h\,(T_\mathrm{fluid} - T) \quad \mathrm{or} \quad \varepsilon\sigma\,(T_\mathrm{surroundings}^4 - T^4)"
        r"\quad \mathrm{on\ each\ wall}",
    ),
}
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


def _mechanics(tube: Tube) -> str:
    pull = "in plane strain" if tube.ends == "fixed" else "with closed ends, on which it pulls with p·πa²"
    return " ".join(
        [
            _AIRY,
            _ENDS[tube.ends],
            *[f"Lamé's solution for the pressure p is added, {pull}."] * bool(tube.inner_pressure),
        ]
    )


def problem_section(case: Case, *, sketched: bool = False) -> Section:
    problem, units = case.problem, dict(case.units)
    statement, *equations = _STATEMENTS[problem.kind]
    rows: list[list[Cell]] = [
        [key, value, unit_of(key, units), meaning] for key, value, meaning in constant_rows(problem.constants)
    ]
    rows += [[name, f"{value:.6g}", "", "derived"] for name, value in problem.groups().items()]
    columns = [k for k in range(4) if any(row[k] for row in rows)]
    mechanics = [_mechanics(problem.constants)] if len(problem.solution.fields) > 1 else []
    heads = [("Key", "Value", "Unit", "Meaning")[k] for k in columns]
    return Section(
        title="Problem",
        paragraphs=(
            statement,
            *mechanics,
            f"{times_in_words(case)} {units_in_words(units)}".strip(),
            *problem.warnings(),
        ),
        equations=(*equations, *[_STRESSES] * len(mechanics)),
        panels=(Panel(caption="The body and its loads.", figures=(sketch(case),)),) if sketched else (),
        tables=(table("Constants, in the units of the case", heads, ([row[k] for k in columns] for row in rows)),),
    )


def times_in_words(case: Case) -> str:
    fourier = {t: f" (Fo = {number:.4g})" for t in case.times if t < math.inf and (number := case.problem.fourier(t))}
    return f"Times: {'; '.join(when(t) + fourier.get(t, '') for t in case.times)}." if case.times else ""


def constant_rows(constants: BaseModel, prefix: str = "") -> Iterator[tuple[str, str, str | None]]:
    """A face, and each of a few layers, has a row for each of its own keys."""
    for key, value in constants.model_dump(exclude_defaults=True).items():
        given = getattr(constants, key)
        if key == "layers" and len(given) <= _MOST_SPELLED_OUT:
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
        return (
            np.format_float_scientific(value, trim="-")
            if 1e7 <= abs(value) < math.inf
            else repr(value).removesuffix(".0")
        )
    return printable(str(value))
