"""Exact solutions of heat conduction, each with an estimate of its own error.

Any consistent units will do, and angles are in radians. In SI, lengths are in m, times in s, `conductivity` k in
W/(m·K), `density` ρ in kg/m³, `specific_heat` c in J/(kg·K), a `film_coefficient` h in W/(m²·K), a flux q in W/m², a
source in W/m³ and stresses in Pa; κ = k/(ρc). Temperatures are on any scale, but absolute where there is radiation.

`Wall`, `Disc`, `Rod` and `Shell` have the `temperature`, `estimate` and `gradient` of `Tube`. Arguments broadcast, and
`t = inf` is the steady state. Bad constants and points raise `ValueError`.
"""

# Besides these names, `verify` may use the modules `body`, `constants` and `expression`, and each problem its own.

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
