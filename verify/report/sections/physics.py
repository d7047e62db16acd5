"""A problem's statement as equations in TeX, with its own numbers."""

from collections.abc import Iterator

from analytic.expression import TABLE
from verify.problems import statement as stated
from verify.text.printing import written
from verify.text.terms import Term

MOST_SPELLED_OUT = 8  # regions

_LONGEST = 150  # characters of TeX in one term, which is about a line
_ABRIDGED = r"\mathrm{f}"
_NOTES = {
    rf"\mathrm{{{TABLE}}}": "A table is linear between its points, which are among the constants.",
    rf"{_ABRIDGED}(": "An f stands for an expression that is too long to print here.",
    r"\partial n": "The normal n points out of the body.",
    r"\bar{T}": "A bar marks the mean over the body.",
}


def equations(statement: stated.Statement, *, steady: bool) -> list[str]:
    """The equation of the body, the data of each region, and the condition on each wall and contact."""
    thickness = r"H\," if any(region.thickness != 1 for region in statement.regions) else ""
    stored = "0" if steady else rf"{thickness}\rho c\,\dfrac{{\partial T}}{{\partial t}}"
    made = f" + {thickness}Q" if statement.has_source else ""
    found = [rf"{stored} = \nabla \cdot ({thickness}k\,\nabla T){made}"]
    body = statement.body
    for number, region in enumerate(statement.regions[:MOST_SPELLED_OUT]):
        bounds = body.bounds | {body.across: (body.edges[number], body.edges[number + 1])}
        place = r",\ ".join(f"{_tex(low)} < {name} < {_tex(high)}" for name, (low, high) in bounds.items())
        data = _data(region, steady, has_thickness=bool(thickness))
        numbers = r",\quad ".join(f"{symbol} = {_tex(term)}" for symbol, term in data.items() if not term.names)
        found.append(rf"\mathrm{{in}}\ {place}:\quad {numbers}")
        found += [rf"\qquad {symbol} = {_tex(term)}" for symbol, term in data.items() if term.names]
    for wall, side in body.walls.items():
        place = rf"\mathrm{{{wall}}},\ {side.direction} = {_tex(side.place)}"
        found += _condition(place, statement.walls.get(wall, ()), statement.absolute_zero)
    for number, conductance in statement.contacts.items():
        if number < MOST_SPELLED_OUT:
            found.append(
                rf"\mathrm{{contact}},\ {body.across} = {_tex(body.edges[number])}:\quad "
                rf"-k\,\dfrac{{\partial T}}{{\partial {body.across}}} = {_tex(conductance)} \cdot (T^- - T^+)"
            )
    return found


def notation(statement: stated.Statement, equations: list[str]) -> str:
    """What a reader needs to know of the symbols that these equations use."""
    notes = [note for symbol, note in _NOTES.items() if any(symbol in equation for equation in equations)]
    if len(statement.regions) > 1:
        notes.append("The heat flow is continuous between regions, and so is T unless there is a contact.")
    if len(statement.regions) > MOST_SPELLED_OUT:
        notes.append(f"Only the first {MOST_SPELLED_OUT} of the {len(statement.regions)} regions are spelled out.")
    return " ".join(notes)


def _data(region: stated.Region, steady: bool, has_thickness: bool) -> dict[str, Term]:
    k = region.conductivity
    data = {"k": k} if isinstance(k, Term) else {f"k_{axis}": along for axis, along in k.items()}
    if not steady:
        data |= {r"\rho c": region.heat_capacity, "T_{t=0}": region.initial_temperature}
    if region.source.shape != 0:
        data["Q"] = region.source.term
    return data | {"H": region.thickness} if has_thickness else data


def _condition(place: str, conditions: tuple[stated.WallCondition, ...], absolute_zero: float) -> Iterator[str]:
    """The first line has the wall and its first condition. Each further flux has a line of its own."""
    equation, fluxes = r"k\,\dfrac{\partial T}{\partial n} = 0", list[str]()
    for condition in conditions:
        match condition:
            case stated.HeldWall(temperature):
                equation = f"T = {_tex(temperature.term)}"
            case stated.StressLimitWall(modulus, stress, slope):
                equation = rf"{_tex(modulus)} \cdot (\bar{{T}} - T) = {_tex(Term(stress) + stated.T * slope)}"
            case stated.FluxWall(flux):
                fluxes.append(_tex(flux.term))
            case stated.FilmWall(coefficient, fluid):
                fluxes.append(rf"{_factor(coefficient)} \cdot ({_tex(fluid.term)} - T)")
            case stated.RadiatingWall(coefficient, surroundings):
                far = _factor(surroundings.term + -absolute_zero)
                own = f"(T + {-absolute_zero:g})" if absolute_zero else "T"
                fluxes.append(rf"{_factor(coefficient)} \cdot ({{{far}}}^4 - {own}^4)")
    if fluxes:
        equation = equation.removesuffix("0") + fluxes[0]
    yield rf"{place}:\quad {equation}"
    yield from (rf"\qquad\qquad + {flux}" for flux in fluxes[1:])


def _factor(term: Term) -> str:
    return f"({_tex(term)})" if term.names else _tex(term)


def _tex(given: Term | float) -> str:
    term = Term(given)
    text = written(term.tree, "tex")
    if len(text) <= _LONGEST:
        return text
    return f"{_ABRIDGED}({', '.join(written(name, 'tex') for name in sorted(term.names))})"
