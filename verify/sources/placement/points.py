"""The placement of a few points, which lie in the body but need not fill it."""

from contextlib import suppress
from typing import Any

import numpy as np

from meshes.cells import Array, Mask
from verify.problems.base import Problem
from verify.problems.domain import Domain
from verify.sources.placement.frame import Frame, PlacementOptions, frames
from verify.sources.placement.infer import Shape, exact_temperatures, place, require_agreement


def is_inside(domain: Domain, points: Array) -> Mask:
    return np.asarray(np.min(list(domain.depths(points).values()), axis=0) >= -domain.slack)


def place_points(problem: Problem[Any], points: Array, given: PlacementOptions, t: float) -> Frame:
    """The case's own frame if it holds them all. Where no frame does, the one that holds the most."""
    domain, model = problem.domain, problem.symmetry.model(given.model) if given.model else problem.symmetry.usual_model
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
