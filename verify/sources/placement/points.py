"""The placement of a few points, which lie in the body but need not fill it."""

from contextlib import suppress
from typing import Any

import numpy as np

from meshes.cells import Array, Mask
from verify.problems.base import TEMPERATURE, Problem
from verify.problems.domain import Domain, directions_spanned
from verify.sources.placement.frame import AXES, ZERO, Frame, Given
from verify.sources.placement.infer import Shape, place, require_agreement


def is_inside(domain: Domain, points: Array) -> Mask:
    return np.asarray(np.min(list(domain.depths(points).values()), axis=0) >= -domain.slack)


def place_points(problem: Problem[Any], points: Array, given: Given, t: float) -> Frame:
    """The case's own frame if it holds them all. Where no frame does, the one that holds the most."""
    domain = problem.domain

    def outcome(frame: Frame) -> Array:
        return problem.exact(TEMPERATURE, frame.in_body(points[:, :: max(points.shape[1] // 500, 1)]), t).value

    def suits(frame: Frame) -> bool:
        spanned = directions_spanned(in_body := frame.in_body(points), domain.slack)
        return bool(is_inside(domain, in_body).all()) and (not given.model or {*spanned} <= {*given.model.directions})

    # Of x and y alone, a body in r and z has y for its axis.
    revolved = not points[2].any() and (given.model or problem.usual_model).directions == ("r", "z")
    axes = [given.axis] if given.axis else sorted(AXES, key=lambda axis: revolved and axis != "y")
    frames = [Frame(axis, given.origin or ZERO, given.length_scale) for axis in axes]
    if suits(frames[0]):
        return frames[0]
    with suppress(ValueError):
        return place(problem, Shape(points, None, domain.slack / 20 / given.length_scale), given, outcome).fit.frame
    if fitting := list(filter(suits, frames)):
        require_agreement(fitting, outcome, 1e-12)
        return fitting[0]
    best = max(frames, key=lambda frame: is_inside(domain, frame.in_body(points)).sum())
    if given.model and is_inside(domain, best.in_body(points)).all():
        raise ValueError(f"its points do not lie in one {given.model.name} model; correct or drop --model")
    return best
