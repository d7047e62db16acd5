"""Exact solutions of heat conduction, each with an estimate of its own error.

Besides the names below, `verify` may use the modules `body`, `constants` and `expression`, and nothing else.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from analytic.body import Estimate
from analytic.numerics import AccuracyError
from analytic.stress import Stresses, StressTensor

if TYPE_CHECKING:
    from analytic import approximate
    from analytic.block import Block
    from analytic.disc import Disc
    from analytic.rod import Rod
    from analytic.shell import Shell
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


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Each body is loaded when it is first asked for."""
        if name not in __all__:
            raise AttributeError(f"module 'analytic' has no attribute {name!r}")
        module = import_module(f"analytic.{name.lower()}")
        return module if name.islower() else getattr(module, name)

    def __dir__() -> list[str]:
        return __all__
