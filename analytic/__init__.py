"""Exact solutions of heat conduction, each with an estimate of its own error.

Any consistent units will do, and angles are in radians. In SI, lengths are in m, times in s, `conductivity` k in
W/(m·K), `density` ρ in kg/m³, `specific_heat` c in J/(kg·K), a `film_coefficient` h in W/(m²·K), a flux q in W/m², a
source in W/m³ and stresses in Pa; κ = k/(ρc). Temperatures are on any scale, but absolute where there is radiation.

`Wall`, `Disc`, `Rod` and `Shell` have the `temperature`, `estimate` and `gradient` of `Tube`. Arguments broadcast, and
`t = inf` is the steady state. Bad constants and points raise `ValueError`.
"""

import lazy_loader

# Besides these names, `verify` may use the modules `body`, `constants` and `expression`, and each problem its own.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
