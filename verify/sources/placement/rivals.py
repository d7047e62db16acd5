"""The other placements in which the same points are the same body, since points do not show which face is which."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from verify.problems.base import Problem
from verify.sources.placement.frame import Frame, PlacementOptions
from verify.sources.placement.infer import Placed, Shape, fitting_frames

_SAME_MISFIT = 1.01  # frames within this factor differ only in directions that do not matter


class Rival(NamedTuple):
    frame: Frame
    gain: float  # the factor by which the values are nearer to the exact ones than in the frame that was taken
    taken: Frame


def best_rival(
    problem: Problem, shape: Shape, given: PlacementOptions, placed: Placed, misfit: Callable[[Frame], float]
) -> Rival | None:
    """The placement that suits the values best, among those that agree with what was `given`."""
    if problem.symmetry.varies == {"r"}:
        return None
    taken = placed.fit.frame
    frames = dict.fromkeys([taken, *fitting_frames(problem, shape, given)])
    images = (image for frame in frames for image in _mirror_images(problem, frame))
    misfits = {frame: misfit(frame) for frame in images if given.origin in (None, frame.origin)}
    best = next(frame for frame, found in misfits.items() if found <= _SAME_MISFIT * min(misfits.values()))
    return None if best == taken else Rival(best, misfits[taken] / max(misfits[best], 1e-300), taken)


def _mirror_images(problem: Problem, frame: Frame) -> Iterator[Frame]:
    """The frame itself, and its images in the body's own planes of symmetry, as far as the solution varies."""
    bounds, varies = problem.domain.bounds, problem.symmetry.varies
    found = [frame]
    for own_axis, name in enumerate("xyz"):
        if name in varies or (name != "z" and "phi" in varies):
            found += [_mirrored(one, own_axis, sum(bounds.get(name, ()))) for one in found]
    yield from sorted(found, key=lambda one: one.orientation.signs.count(-1))


def _mirrored(frame: Frame, own_axis: int, twice_the_middle: float) -> Frame:
    along, origin = frame.orientation.order[own_axis], list(frame.origin)
    origin[along] = float(f"{origin[along] + twice_the_middle / frame.scale:.12g}")
    x, y, z = origin
    return replace(frame, orientation=frame.orientation.reversed(own_axis), origin=(x, y, z))
