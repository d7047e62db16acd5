"""A sketch of a body with its loads, within ±1 in each direction."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from meshes.cells import Array
from verify.cases.case import Case
from verify.exhibits import Label, Outline, Sketch, rounded
from verify.problems.domain import Domain
from verify.problems.statement import KINDS

_HOLE = 0.5
_TURN = np.exp(1j * np.linspace(0, 2 * np.pi, 61))

Walls = dict[str, tuple[np.ndarray, complex, complex]]  # for each: its line, a place for its label, and the arrow's tip


def sketch(case: Case) -> Sketch:
    statement, domain = case.problem.statement, case.problem.domain
    # Half of the room is shared out evenly, so that a thin layer can be seen.
    widths = np.diff(domain.edges)
    shares = np.append(0, np.cumsum(widths / widths.sum() + 1 / widths.size) / 2)
    regions, walls, lines = _rings(domain, shares) if domain.is_round and not domain.height else _slices(domain, shares)
    loads = {wall: [KINDS[type(one)] for one in statement.walls.get(wall, ())] for wall in domain.walls}
    outlines = [_outline(region, k) for k, region in enumerate(regions)]
    outlines += [_outline(walls[wall][0]) for wall in walls if loads.get(wall)]
    labels = [_label(f"{wall}:\n{_listed(loads[wall])}", *walls[wall][1:]) for wall in walls if wall in loads]
    if statement.contacts:
        first = lines[min(statement.contacts)]
        labels.append(_label("contact", first + (0.45j if domain.is_round else 1.35j), first))
    notes = [f"{wall}: {_listed(kinds)}" for wall, kinds in loads.items() if wall not in walls]
    if statement.has_source:
        notes.append("heat source in the body")
    if notes:
        labels.append(_label("; ".join(notes), -1.5j))
    return Sketch(title=f"{domain.shape.capitalize()}, not to scale", outlines=tuple(outlines), labels=tuple(labels))


def _listed(kinds: list[str]) -> str:
    return ", ".join(dict.fromkeys("held" if kind == "fixed" else kind for kind in kinds)) or "insulated"


def _rings(domain: Domain, shares: Array) -> tuple[Iterator[np.ndarray], Walls, list[complex]]:
    radii = shares if domain.is_solid else _HOLE + (1 - _HOLE) * shares
    walls: Walls = {"inner": (_HOLE * _TURN, 0j, -_HOLE * 1j), "outer": (_TURN, 1.75 + 0.6j, complex(_TURN[3]))}
    rings = (np.concatenate([outer * _TURN, inner * _TURN[::-1]]) for inner, outer in pairwise(radii))
    return rings, walls, [complex(r * _TURN[18]) for r in radii]


def _slices(domain: Domain, shares: Array) -> tuple[Iterator[np.ndarray], Walls, list[complex]]:
    """The first direction runs across the page, and the second up it."""
    x, up = 2 * shares - 1, 0.7j
    first, *others = domain.bounds
    sides = {(first, 1): -1 + 0j, (first, -1): 1 + 0j}
    sides |= {(name, way): -way * up for name in others[:1] for way in (1, -1)}
    walls: Walls = {}
    for wall, side in domain.walls.items():
        if middle := sides.get((side.direction, side.inwards)):
            line = middle + (up if middle.real else 1) * np.array([-1, 1])
            walls[wall] = line, middle * (1.75 if middle.real else 1.65), middle
    slices = (np.array([start - up, stop - up, stop + up, start + up]) for start, stop in pairwise(x))
    return slices, walls, [complex(edge) for edge in x]


def _outline(points: np.ndarray, fill: int | None = None) -> Outline:
    return Outline(x=rounded(points.real, 3), y=rounded(points.imag, 3), fill=fill)


def _label(text: str, at: complex, tip: complex | None = None) -> Label:
    return Label(text=text, at=(at.real, at.imag), points_to=None if tip is None else (tip.real, tip.imag))
