"""Exact solutions of heat conduction, each with an estimate of its own error.

Besides the names below, `verify` may use the modules `body`, `constants` and `expression`, and nothing else.
"""

from analytic import approximate
from analytic.block import Block
from analytic.body import Estimate
from analytic.disc import Disc
from analytic.numerics import AccuracyError
from analytic.rod import Rod
from analytic.shell import Shell
from analytic.stress import Stresses, StressTensor
from analytic.tube import Tube
from analytic.wall import Wall

__all__ = [
    "AccuracyError",
    "Block",
    "Disc",
    "Estimate",
    "Rod",
    "Shell",
    "StressTensor",
    "Stresses",
    "Tube",
    "Wall",
    "approximate",
]
