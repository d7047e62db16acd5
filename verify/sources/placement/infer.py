"""The one placement in which points are the body, or a refusal that says why there is none."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from meshes.cells import Array, Mask
from verify.problems.base import Problem
from verify.problems.domain import Domain
from verify.problems.models import DIRECTIONS, Model
from verify.result import TEMPERATURE, Placement
from verify.sources.placement.fit import PlacedPoints
from verify.sources.placement.frame import Frame, PlacementOptions, frames, in_words, origins
from verify.sources.placement.orientation import Orientation

_UNITS = (1000, 100, 1 / 0.0254, 1e6, 1e-3, 0.01, 0.0254)
_CLEARLY_SMOOTHER = 10  # the factor in raggedness beyond which a placement is no rival
_SHAPES = {"line": "on one line", "plane": "in one cross-section", "axisymmetric": "in one plane through the axis"}
CLEARLY_BETTER = 5  # the factor by which the values must prefer another placement, to cast doubt on the case's own

Outcome = Callable[[Frame], Array]
"""Some values that depend on the placement as the verdict does."""


@dataclass(frozen=True)
class Shape:
    """The points [xyz, point] of one file, as it has them."""

    points: Array
    nodal: bool | None
    blur: float = 0.0  # how far rounding may have moved one, in the file's unit
    own: bool = False  # whether the file gave r, φ and z themselves, which leaves nothing to place in a round body
    misfit: Callable[[Frame], float] | None = None  # how far its values are from the exact ones


@dataclass(frozen=True)
class Placed:
    fit: PlacedPoints
    model: Model
    inferred: tuple[str, ...]

    @property
    def record(self) -> Placement:
        return self.fit.frame.record(self.model.name, self.inferred)


def placement_in_words(placement: Placement) -> str:
    *others, last = placement.inferred or ("",)
    listed = f"{', '.join(others)} and {last}" if others else last
    how = f"{listed} inferred from the points" if listed else "as given"
    orientation = Orientation.parse(placement.orientation or "x,y,z")
    return f"The model is {placement.model}, with {in_words(placement.axis, orientation, placement.origin)}: {how}."


def place(
    problem: Problem, shape: Shape, given: PlacementOptions, outcome: Outcome, hint: Frame | None = None
) -> Placed:
    """Raises ValueError if no placement fits, or if two do that matter. A `hint` that fits is taken."""
    shape = replace(shape, own=shape.own and problem.domain.is_round)
    hinted = [_fit(problem, shape, hint)] if hint and not shape.own else []
    fits = [fit for fit in hinted if _is_exact(problem, fit, given)] or _candidates(problem, shape, given)
    bodies = [fit for fit in fits if not fit.misses]
    if not bodies:
        raise ValueError(_misfit(problem, shape, given, fits))
    roughest = _CLEARLY_SMOOTHER * min(fit.raggedness for fit in bodies)
    bodies = [fit for fit in bodies if fit.raggedness <= roughest + fit.tolerance or fit.frame == hint]
    usable = [fit for fit in bodies if not _objection(problem, fit, given)]
    if not usable:
        raise ValueError(f"with {bodies[0].frame}, {_objection(problem, bodies[0], given)}")
    usable = [fit for fit in usable if fit.reaches_walls or fit.frame == hint] or usable
    stated = _stated(problem.domain, shape, given)
    chosen = next((fit for fit in usable if fit.frame in (hint, stated)), None)
    if chosen is None:
        chosen = min(usable, key=lambda fit: (max(fit.raggedness, fit.tolerance), not _names_a_model(fit)))
        rivals = [fit.frame for fit in usable]
    else:
        # The values never choose a placement, but they may show that the case's own is not the one that was meant.
        others = [fit.frame for fit in usable if fit is not chosen and not hint]
        misfit = shape.misfit
        rivals = [frame for frame in others if misfit and CLEARLY_BETTER * misfit(frame) < misfit(chosen.frame)]
    require_agreement([chosen.frame, *rivals], outcome, 3 * chosen.tolerance / problem.domain.thickness)
    model = problem.symmetry.model(given.model) if given.model else chosen.natural_model(problem.symmetry.varies)
    return Placed(chosen, model, given.inferred)


def is_inside(domain: Domain, points: Array) -> Mask:
    return np.asarray(np.min(list(domain.depths(points).values()), axis=0) >= -domain.slack)


def place_points(problem: Problem, points: Array, given: PlacementOptions, t: float) -> Frame:
    """The frame of points that need not fill the body: the case's own if it holds all, or else the one with most."""
    domain = problem.domain
    model = problem.symmetry.model(given.model) if given.model else problem.symmetry.usual_model
    outcome = exact_temperatures(problem, points, t)

    def suits(frame: Frame) -> bool:
        spanned = domain.model_for(domain.spanned(in_body := frame.in_body(points), domain.slack))
        return bool(is_inside(domain, in_body).all()) and (not given.model or model.holds(spanned))

    # Of x and y alone, a body in r and z has y for its axis.
    revolved = not points[2].any() and model.directions == ("r", "z")
    tried = sorted(frames(domain, given), key=lambda frame: revolved and frame.axis != "y")
    if suits(tried[0]):
        return tried[0]
    with suppress(ValueError):
        return place(problem, Shape(points, None, domain.slack / 20 / given.length_scale), given, outcome).fit.frame
    if fitting := list(filter(suits, tried)):
        require_agreement(fitting, outcome, 1e-12)
        return fitting[0]
    best = max(tried, key=lambda frame: is_inside(domain, frame.in_body(points)).sum())
    if given.model and is_inside(domain, best.in_body(points)).all():
        raise ValueError(f"its points do not lie in one {given.model} model; correct or drop --model")
    return best


def _stated(domain: Domain, shape: Shape, given: PlacementOptions) -> Frame | None:
    """A case in x, y and z states its frame. One in r and z has them as x and y, like the meshes that it exports."""
    if not domain.is_round:
        return frames(domain, given)[0]
    upright = Frame(Orientation.cyclic("y", 2), scale=given.length_scale)
    return upright if domain.height and not shape.points[2].any() else None


def _names_a_model(fit: PlacedPoints) -> bool:
    """The section of a sphere is a meridian, and not its equator."""
    return fit.domain.model_for(fit.directions).directions == fit.directions


def exact_temperatures(problem: Problem, points: Array, t: float) -> Outcome:
    """An outcome that is the exact temperatures at a few hundred of the points."""
    some = points[:, :: max(points.shape[1] // 500, 1)]
    return lambda frame: problem.solution.exact(TEMPERATURE, frame.in_body(some), t).value


def require_agreement(frames: list[Frame], outcome: Outcome, within: float) -> None:
    first, *others = dict.fromkeys(frames)
    for other in others:
        mine, theirs = outcome(first), outcome(other)
        if np.abs(mine - theirs).max() > within * np.abs(mine).max():
            option = f"{first.options} or {other.options}"
            if first.orientation == other.orientation:
                option = "--origin X,Y,Z"
            elif first.orientation.is_cyclic and other.orientation.is_cyclic:
                option = f"--axis {first.axis} or --axis {other.axis}, or with --orientation"
            doubt = f"its points fit both {first} and {other}, whose exact values differ"
            raise ValueError(f"{doubt}; choose with {option}")


def _tolerance(domain: Domain, shape: Shape, scale: float) -> float:
    return min(2 * scale * shape.blur, 0.1 * domain.thickness) + 1e-9 * domain.reach


def _fit(problem: Problem, shape: Shape, frame: Frame) -> PlacedPoints:
    tolerance = _tolerance(problem.domain, shape, frame.scale)
    return PlacedPoints(problem.domain, frame, frame.in_body(shape.points), shape.nodal, tolerance)


def _is_exact(problem: Problem, fit: PlacedPoints, given: PlacementOptions) -> bool:
    return not fit.misses and fit.raggedness <= fit.tolerance and not _objection(problem, fit, given)


def _candidates(problem: Problem, shape: Shape, given: PlacementOptions) -> list[PlacedPoints]:
    """The likelier placements come first, and the others are tried only if those do not fit."""
    tried = _unmoved(problem, shape, given)
    fits = [_fit(problem, shape, frame) for frame in tried]
    if not any(_is_exact(problem, fit, given) for fit in fits):
        fits += _moved(problem, shape, given, tried)
    if problem.domain.shape == "box" and not given.orientation and all(fit.misses for fit in fits):
        swapped = [*map(_swapped, tried)]
        others = [_fit(problem, shape, frame) for frame in swapped] + _moved(problem, shape, given, swapped)
        fits += [fit for fit in others if not fit.misses]
    return fits


def fitting_frames(problem: Problem, shape: Shape, given: PlacementOptions) -> list[Frame]:
    """Every order of the axes and every origin in which the points are the body."""
    shape = replace(shape, own=shape.own and problem.domain.is_round)
    tried = _unmoved(problem, shape, given)
    if problem.symmetry.varies & {"y", "phi"}:
        tried += [*map(_swapped, tried)]
    fits = [_fit(problem, shape, frame) for frame in tried] + _moved(problem, shape, given, tried)
    return [fit.frame for fit in fits if not fit.misses and not _objection(problem, fit, given)]


def _unmoved(problem: Problem, shape: Shape, given: PlacementOptions) -> list[Frame]:
    if shape.own:
        return [Frame(given.orientation or Orientation(), scale=given.length_scale)]
    is_slab = problem.domain.shape == "slab"
    if given.axis and is_slab and not given.orientation and not np.ptp(shape.points["xyz".index(given.axis)]):
        # The points of a slab's cross-section have no extent along the axis, so there it is the normal, as for a tube.
        return frames(problem.domain, replace(given, axis=None))
    return frames(problem.domain, given)


def _moved(problem: Problem, shape: Shape, given: PlacementOptions, tried: list[Frame]) -> list[PlacedPoints]:
    if given.origin:
        return []
    tolerance = _tolerance(problem.domain, shape, given.length_scale) / given.length_scale
    moved = (other for frame in tried for other in origins(problem.domain, shape.points, frame, tolerance))
    return [_fit(problem, shape, frame) for frame in moved if not (shape.own and any(frame.origin[:2]))]


def _swapped(frame: Frame) -> Frame:
    return replace(frame, orientation=frame.orientation.swapped(frame.own_axis))


def _objection(problem: Problem, fit: PlacedPoints, given: PlacementOptions) -> str:
    """Why points that fill the body cannot verify this problem all the same."""
    natural = fit.natural_model(problem.symmetry.varies)
    for direction in sorted(problem.symmetry.varies - {*fit.directions}):
        shape = _SHAPES[problem.domain.model_for(fit.directions).name]
        return f"its points lie {shape}, but the solution varies {DIRECTIONS[direction]}; export the whole field"
    extents = np.linalg.svd(fit.points - fit.points.mean(axis=1, keepdims=True), compute_uv=False)
    if len(problem.symmetry.varies) > 1 and extents[1] <= fit.tolerance * np.sqrt(fit.points.shape[1]):
        return "its points lie on one line, but the solution varies across it too; export the whole field"
    if given.model and given.model != natural.name and not fit.can_be(problem.symmetry.model(given.model)):
        return f"its points are a {natural.name} model, and not {given.model}; correct or drop --model"
    return ""


def _misfit(problem: Problem, shape: Shape, given: PlacementOptions, fits: list[PlacedPoints]) -> str:
    domain = problem.domain
    nearest = min(fits, key=lambda fit: sum(map(abs, fit.misses.values())))
    unmoved = (fit for fit in fits if fit.frame.origin == fits[0].frame.origin)
    tried = "; ".join(f"about {fit.frame.axis}, {domain.describe(fit.points)}" for fit in unmoved)
    mend = "check the case's dimensions" + (
        "" if shape.own else ", or place the body with --axis and --origin, or --orientation"
    )
    for unit, fit in product(_UNITS, fits):
        if not _fit(problem, shape, replace(fit.frame, scale=fit.frame.scale / unit)).misses:
            nearest = fit
            mend = f"they are {unit:.4g} times as large, so try --length-scale {given.length_scale / unit:g}"
            break
    fault = f"its points are not the case's body, {domain}, in any placement tried ({tried})"
    return f"{fault}. The nearest has {nearest.frame}, where {nearest.differences()}; {mend}"
