"""A problem as another solver is told it: expressions in the mesh's x, y and z, in t, and in T.

Like the model for our own solver, it is built from the constants alone. Its temperatures are the case's, and not rises.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from analytic.expression import parse
from verify.problems.base import Problem
from verify.problems.meshing import contact_sides
from verify.problems.models import Model
from verify.text.terms import Term, UnwritableError, call, piecewise, polynomial, total

Data = dict[str, Term]

_TIME, _TEMPERATURE = Term("t"), Term("T")


@dataclass(frozen=True)
class Statement:
    regions: list[Data]
    """With `conductivity`, or else `conductivity_x` and so on for the axes of the mesh."""
    boundaries: dict[str, Data]
    contacts: dict[tuple[str, str], Term] = field(default_factory=dict)
    """The conductance between two boundaries."""

    @property
    def terms(self) -> list[Term]:
        return [term for data in (*self.regions, *self.boundaries.values()) for term in data.values()]


def statement(problem: Problem[Any], model: Model) -> Statement:
    """Raises UnwritableError where ordinary boundary conditions and NumPy's functions cannot state it."""
    if problem.kind == "shell":
        raise UnwritableError("its wall temperatures are tied to its own mean, which is no ordinary boundary condition")
    found = _KINDS[problem.kind](problem, model, _coordinates(problem, model))
    for term in found.terms:
        str(term)
    return found


def _coordinates(problem: Problem[Any], model: Model) -> Data:
    """Those of the body, in terms of the mesh's."""
    body = dict.fromkeys("xyz", Term(0)) | {
        "xyz"[axis]: Term(name) for axis, name in zip(model.axes, "xyz", strict=False)
    }
    radial = [body[name] for name in ("xyz" if problem.domain.shape == "sphere" else "xy") if body[name].names]
    r = call("sqrt", total(part**2 for part in radial)) if len(radial) > 1 and problem.domain.is_round else body["x"]
    return body | {"r": r, "phi": call("atan2", body["y"], body["x"]) if body["y"].names else Term(0)}


def _region(conductivity: Term | list[Term], capacity: Term, start: Term, source: Term | None = None) -> Data:
    axes = conductivity if isinstance(conductivity, list) else [conductivity]
    keys = [f"conductivity_{name}" for name in "xyz"] if len({*map(str, axes)}) > 1 else ["conductivity"]
    return dict(zip(keys, axes, strict=False)) | {
        "heat_capacity": capacity,
        "source": source or Term(0),
        "initial_temperature": start,
    }


def _capacity(keys: Any) -> Term:
    """Zero in a case that is steady."""
    return polynomial(getattr(keys, "specific_heat", None), _TEMPERATURE) * (getattr(keys, "density", None) or 0)


def _film(coefficient: Term, fluid: Term) -> Data:
    if coefficient.tree == math.inf:
        return {"temperature": fluid}
    return {"film_coefficient": coefficient, "fluid_temperature": fluid} if coefficient.tree else {}


def _load(load: Any) -> Term:
    if hasattr(load, "period"):
        return call("sin", _TIME * (2 * math.pi / load.period)) * float(load.amplitude) + float(load.mean)
    return piecewise(load, _TIME) if isinstance(load, tuple) else Term(load or 0)


def _fourier(harmonics: Iterable[tuple[int, float, float]], phi: Term) -> Term:
    return total(call("cos", phi * n) * cos + call("sin", phi * n) * sin for n, cos, sin in harmonics)


def _tube(problem: Any, _: Model, at: Data) -> Statement:
    tube, flux = problem.constants, _fourier(problem.constants.harmonics, at["phi"])
    if isinstance(profile := tube.flux_profile, str):
        flux = Term(parse(profile, ["phi"], "flux_profile").tree).replaced(at)
    elif profile:
        turns = [
            (math.radians(a) + 2 * math.pi * (k - profile[0][0] // 360), q) for k in range(-2, 2) for a, q in profile
        ]
        angles = [angle for angle, _ in turns]
        flux = piecewise(
            turns[np.searchsorted(angles, -math.pi) - 1 : np.searchsorted(angles, math.pi, "right") + 1], at["phi"]
        )
    walls = {
        "inner": _film(Term(tube.film_coefficient), Term(tube.datum)),
        "outer": {"flux": flux * _load(tube.flux_history)},
    }
    return Statement([_region(Term(tube.conductivity), _capacity(tube), Term(tube.datum))], walls)


def _disc(problem: Any, _: Model, at: Data) -> Statement:
    """Its thickness is a factor on every coefficient."""
    disc, pieces = problem.constants, problem.thickness()
    exponents = [0.0, *(ring.exponent for ring in disc.rings)]
    thickness = [
        (at["r"] / edge) ** e * float(piece(np.array(edge)))
        for edge, e, piece in zip(disc.edges, exponents, pieces, strict=True)
    ]
    film = Term(disc.film_coefficient * float(pieces[-1](np.array(disc.edges[-1]))))
    regions = [_region(h * disc.conductivity, h * _capacity(disc), Term(disc.datum)) for h in thickness]
    return Statement(regions, {"outer": _film(film, Term(disc.fluid_temperature))})


def _rod(problem: Any, _: Model, at: Data) -> Statement:
    rod = problem.constants
    parts = enumerate((rod.source, *rod.source_cos[1:]))
    source = total(polynomial(c, at["r"] / rod.radius) * call("cos", at["phi"] * (n * rod.lobes)) for n, c in parts)
    film = call("cos", at["phi"] * rod.lobes) * rod.film_swing + rod.film_coefficient
    return Statement(
        [_region(Term(rod.conductivity), Term(0), Term(rod.datum), source)], {"outer": _film(film, Term(rod.datum))}
    )


def _wall(problem: Any, _: Model, at: Data) -> Statement:
    wall, boundaries = problem.constants, {}
    for name, face in wall.faces.items():
        film = math.inf if face.held_at is not None else face.film_coefficient or 0
        boundaries[name] = _film(Term(film), _load(face.ambient))
        if (
            film < math.inf
            and (flux := _load(face.flux) + _fourier(face.harmonics, at["phi"]) * _load(face.flux_history)).tree
        ):
            boundaries[name]["flux"] = flux
        if face.radiates:
            boundaries[name] |= {
                key: Term(getattr(face, key)) for key in ("radiation_coefficient", "surroundings_temperature")
            }
    regions = [
        _region(
            polynomial(layer.conductivity, _TEMPERATURE),
            _capacity(layer),
            Term(wall.datum if start is None else start),
            polynomial(layer.source, at["r"]) * _load(wall.source_history),
        )
        for layer, start in zip(wall.layers, wall.starts, strict=True)
    ]
    return Statement(
        regions,
        boundaries,
        {contact_sides(k): Term(wall.layers[k].contact_conductance) for k in problem.domain.contacts},
    )


def _block(problem: Any, model: Model, _: Data) -> Statement:
    block, walls = (
        problem.constants,
        {name: _film(Term(film), Term(problem.constants.fluid_temperature)) for name, film in problem.films.items()},
    )
    return Statement([_region([*map(Term, problem.conductivities(model))], _capacity(block), Term(block.datum))], walls)


def _manufactured(problem: Any, model: Model, at: Data) -> Statement:
    keys, terms = problem.constants, {name: Term(tree).replaced(at) for name, tree in problem.trees().items()}
    boundaries = {}
    for wall in problem.domain.walls:
        data = {name.removeprefix(f"{wall}_"): term for name, term in terms.items() if name.startswith(f"{wall}_")}
        coefficient = f"{keys.walls.get(wall)}_coefficient"
        boundaries[wall] = data | (
            {coefficient: Term(getattr(keys, coefficient))} if hasattr(keys, coefficient) else {}
        )
        boundaries[wall] = boundaries[wall] or {"temperature": terms["temperature"]}
    # A steady solver's first guess must not be the answer.
    start = Term(round(problem.datum())) if problem.steady_only else terms["temperature"].replaced({"t": Term(0)})
    capacity = terms.get("specific_heat", Term(0)) * (keys.density or 0)
    return Statement(
        [_region([terms[name] for name in problem.conductivities(model)], capacity, start, terms["source"])], boundaries
    )


_KINDS: dict[str, Callable[[Any, Model, Data], Statement]] = {
    "tube": _tube,
    "disc": _disc,
    "rod": _rod,
    "wall": _wall,
    "block": _block,
    "manufactured": _manufactured,
}
