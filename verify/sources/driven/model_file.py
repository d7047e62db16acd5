"""A problem's statement as `model.json` holds it: expressions in the mesh's x, y and z, in t, and in T."""

from typing import Any

from verify.problems.domain import Domain
from verify.problems.meshing import contact_sides
from verify.problems.models import Model
from verify.problems.statement import ZERO, Load, Region, Statement, StressLimitWall, T
from verify.text.printing import UnwritableError
from verify.text.terms import Term, call, total

Entries = dict[str, Term]

_LONG_AFTER = Term(1e300)  # the time that stands for the steady state, at which every history has ended
_TIED = "its wall temperatures are tied to its own mean, which is no ordinary boundary condition"
_PER_THICKNESS = ("flux", "film_coefficient", "radiation_coefficient")


def physics(statement: Statement, model: Model, *, steady: bool = False) -> dict[str, Any]:
    """The entries of `model.json` that state the problem, with its regions as a list.

    Its temperatures are absolute if a wall radiates, so that a solver need not know of the case's unit.
    Raises UnwritableError where ordinary boundary conditions and NumPy's functions cannot state it.
    """
    meanings = _coordinates(statement.body, model) | ({"t": _LONG_AFTER} if steady else {})
    meanings["T"] = T + statement.absolute_zero

    def on_mesh(entries: Entries) -> Entries:
        found = {key: term.replaced(meanings) for key, term in entries.items()}
        found |= {key: term + -statement.absolute_zero for key, term in found.items() if key.endswith("temperature")}
        for term in found.values():
            term.written("python")  # which refuses a function that NumPy lacks
        return found

    return {
        "weight": Term("x") ** model.turns,
        "regions": [on_mesh(_region(region, model)) for region in statement.regions],
        "boundaries": {wall: on_mesh(_wall(statement, wall)) for wall, some in statement.walls.items() if some},
        "contacts": [{"between": [*contact_sides(k)], "conductance": Term(g)} for k, g in statement.contacts.items()],
    }


def _coordinates(body: Domain, model: Model) -> Entries:
    """The body's coordinates in terms of the mesh's."""
    places = dict.fromkeys("xyz", ZERO)
    places |= {"xyz"[axis]: Term(name) for axis, name in zip(model.axes, "xyz", strict=False)}
    radial = [places[name] for name in ("xyz" if body.shape == "sphere" else "xy") if places[name] != 0]
    places["r"] = call("sqrt", total(part**2 for part in radial)) if len(radial) > 1 else places["x"]
    places["phi"] = call("atan2", places["y"], places["x"]) if places["y"] != 0 else ZERO
    return places


def _region(region: Region, model: Model) -> Entries:
    """The file knows no thickness, so that becomes a factor on the coefficients."""
    along = region.conductivities(model)
    keys = ["conductivity"] if len(set(along)) == 1 else [f"conductivity_{axis}" for axis in "xyz"]
    entries = dict(zip(keys, along, strict=False))
    entries |= {"heat_capacity": region.heat_capacity, "source": region.source.term}
    weighted = {key: region.thickness * term for key, term in entries.items()}
    return weighted | {"initial_temperature": region.initial_temperature}


def _wall(statement: Statement, wall: str) -> Entries:
    side = statement.body.walls[wall]
    thickness = statement.regions[statement.body.region_at(side)].thickness.replaced({side.direction: Term(side.place)})
    entries: Entries = {}
    for condition in statement.walls[wall]:
        if isinstance(condition, StressLimitWall):
            raise UnwritableError(_TIED)
        for key, given in vars(condition).items():
            term = given.term if isinstance(given, Load) else given
            # Only fluxes come more than once, and they add up.
            entries[key] = entries.get(key, ZERO) + (thickness * term if key in _PER_THICKNESS else term)
    return entries
