"""A case in words, equations and constants."""

import math

import numpy as np

from verify.cases.case import Case
from verify.exhibits import Cell, Section, table
from verify.result import when
from verify.text.files import printable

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
        r"\left(r\, \dfrac{\partial T}{\partial r}\right),\qquad"
        r"\bar{T} = \dfrac{2}{b^2 - a^2} \int_a^b T\, r\, dr",
        r"\dfrac{E \alpha}{1 - \nu}\,(\bar{T} - T) = \sigma_0 + \mathrm{slope} \cdot T"
        r"\quad \mathrm{at}\ r = a\ \mathrm{and}\ r = b",
    ),
    "manufactured": (
        "A manufactured solution: the temperature is chosen, and the source and the wall data are derived from it. "
        "The weight w is 1 in the plane and r for a body of revolution.",
        r"\rho c\,\dfrac{\partial T}{\partial t} = \dfrac{1}{w}\,\nabla \cdot (w\, k\, \nabla T) + Q",
        r"T = T_\mathrm{wall},\quad k\,\dfrac{\partial T}{\partial n} = q \quad \mathrm{or} \quad"
        r"k\,\dfrac{\partial T}{\partial n} = h\,(T_\mathrm{fluid} - T) \quad \mathrm{on\ each\ wall}",
    ),
}
_STRESSES = (
    r"\sigma_z = S\,(\bar{T} - T),\quad \sigma_r = S \left[ \left(1 - \frac{a^2}{r^2}\right) \frac{\bar{T}}{2}"
    r" - \frac{1}{r^2} \int_a^r T\, r\, dr \right],\quad \sigma_\varphi = \sigma_z - \sigma_r,"
    r"\quad S = \frac{E \alpha}{1 - \nu}"
)


def problem_section(case: Case) -> Section:
    problem = case.problem
    statement, *equations = _STATEMENTS[problem.kind]
    keys = type(problem.constants).model_fields
    given = problem.constants.model_dump(exclude_defaults=True)
    rows: list[list[Cell]] = [[key, _written(value), keys[key].description] for key, value in given.items()]
    rows += [[name, f"{value:.6g}", "derived"] for name, value in problem.groups().items()]
    moments = [
        when(t) + (f" (Fo = {fourier:.4g})" if t < math.inf and (fourier := problem.fourier(t)) else "")
        for t in case.times
    ]
    return Section(
        title="Problem",
        paragraphs=(statement, *([f"Times: {'; '.join(moments)}."] if moments else []), *problem.warnings()),
        equations=(*equations, *[_STRESSES] * (len(problem.fields) > 1)),
        tables=(table("Constants, in the units of the case", ["Key", "Value", "Meaning"], rows),),
    )


def _written(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_written(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, tuple | list):
        if len(value) > 8 and value.count(0) > len(value) / 2:
            return "; ".join(f"[{k}] = {_written(entry)}" for k, entry in enumerate(value) if entry) + "; others 0"
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, float):
        return (
            np.format_float_scientific(value, trim="-")
            if 1e7 <= abs(value) < math.inf
            else repr(value).removesuffix(".0")
        )
    return printable(str(value))
