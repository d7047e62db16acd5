"""From the Laplace domain back to time.

A solution is stated as a transfer function G(s): under a load whose transform is F(s), its own transform is G(s)·F(s).
"""

import functools
from itertools import pairwise

import mpmath as mp

from tests.reference.case import require

DIGITS = 34  # Talbot's rule with as many nodes leaves about 20 of them correct
# The steady state is G(0), where the formulas are 0/0. This near to it they lose 30 digits for each power of 1/s.
_NEARLY_ZERO, _STEADY_DIGITS = mp.mpf("1e-30"), 160


def precisely(solution):
    """Runs it with DIGITS, on a place and a time that are `mpf` too."""

    @functools.wraps(solution)
    @mp.workdps(DIGITS)
    def run(case, *numbers):
        return solution(case, *map(mp.mpf, numbers))

    return run


def invert(transform, t, shift=0):
    """Talbot's rule as mpmath has it, for a transform whose poles are real, and none of them right of `shift`."""
    return mp.exp(shift * t) * mp.invertlaplace(lambda s: transform(s + shift), t, method="talbot", degree=DIGITS)


def respond(transfer, t, history=1):
    """The response to a load that starts at t = 0: a number, a table of [t, value], or a sine."""
    if isinstance(history, dict):
        require(t < mp.inf, "a finite time under a sine")
        wave = _sine(transfer, t, 2 * mp.pi / history.period)
        return respond(transfer, t, history.mean) + history.amplitude * wave
    table = history if isinstance(history, list) else [[0, history]]
    if t == mp.inf:
        with mp.workdps(_STEADY_DIGITS):
            return table[-1][1] * transfer(_NEARLY_ZERO)
    # A table is a step, and from each corner on a ramp that makes up the change of slope.
    total = table[0][1] * invert(lambda s: transfer(s) / s, t) if table[0][1] else 0
    slopes = [0, *((f1 - f0) / (t1 - t0) for (t0, f0), (t1, f1) in pairwise(table)), 0]
    for (corner, _), (before, after) in zip(table, pairwise(slopes), strict=True):
        if corner < t and after != before:
            total += (after - before) * invert(lambda s: transfer(s) / s**2, t - corner)
    return total


def _sine(transfer, t, omega):
    """The poles at ±iω would escape the contour, so they are taken out: they are the periodic part."""
    gain = transfer(1j * omega)
    start_up = invert(lambda s: ((transfer(s) - gain.real) * omega - gain.imag * s) / (s**2 + omega**2), t)
    return (gain * mp.expj(omega * t)).imag + start_up
