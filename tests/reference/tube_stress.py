"""A tube's thermal stresses, from Airy's function Φ = f(r) cos nφ of each harmonic, with both walls free of traction.

    ∇⁴Φ = −S ∇²θ,   S = Eα/(1 − ν),   σ_r = f′/r − n²f/r²,   τ_rφ = n (f/r)′,   σ_r + σ_φ = ∇²Φ

In the Laplace domain κ∇²θ = sθ, so −Sκθ/s is a particular solution.
"""

from functools import cache, partial

import mpmath as mp

from tests.reference import tube
from tests.reference.case import diffusivity, harmonics, require
from tests.reference.laplace import precisely, respond
from tests.reference.numerics import solve

NAMES = ("radial_stress", "hoop_stress", "axial_stress", "shear_stress")
# The ends let a tube stretch under harmonic 0 and bow under harmonic 1, unless they forbid it.
_RELIEVED = {"free": (0, 1), "straight": (0,), "fixed": ()}


@precisely
def stresses(case, r, phi, t):
    require(not case.get("inner_pressure") and "flux_profile" not in case, "stresses from listed harmonics alone")
    expansion, total = case.youngs_modulus * case.thermal_expansion, dict.fromkeys(NAMES, 0)
    modulus = expansion / (1 - case.poisson_ratio)
    for n, cos, sin in harmonics(case):
        transfers = cache(partial(_transfers, case, n, r))
        in_phase, turned = cos * mp.cos(n * phi) + sin * mp.sin(n * phi), cos * mp.sin(n * phi) - sin * mp.cos(n * phi)
        for name in NAMES:
            amplitude = respond(lambda s, name=name, every=transfers: every(s)[name], t, case.get("flux_history", 1))
            total[name] += modulus * amplitude * (turned if name == "shear_stress" else in_phase)
    if case.get("ends") == "fixed":
        total["axial_stress"] -= expansion * (case.fluid_temperature - case.stress_free_temperature)
    return total


@mp.extradps(20)  # late, or in a thin wall, the particular solution is far larger than the stress
def _transfers(case, n, r, s):
    """The four stresses for S = 1 and a unit flux."""
    # Biharmonic powers of r. For n < 2 the others carry no stress or leave the displacements open, and 0 is ln r.
    powers = [n + 2, -n, *[n, 2 - n] * (n > 1)]

    def tractions(x):
        """σ_r and τ_rφ, of the particular solution and then of each power."""
        particular = [-diffusivity(case) / s * part for part in tube.transfer(case, n, x, s)]
        terms = [particular, *((x**m, m * x**m) if n or m else (mp.log(x), 1) for m in powers)]  # (f, r·f′)
        return [(rf - n**2 * f) / x**2 for f, rf in terms], [n * (rf - f) / x**2 for f, rf in terms]

    # For n < 2 the shear vanishes wherever the radial stress does.
    conditions = [row for wall in (case.inner_radius, case.outer_radius) for row in tractions(wall)[: 1 + (n > 1)]]
    weights = solve([row[1:] for row in conditions], [-row[0] for row in conditions])
    radial, shear = (mp.fdot([1, *weights], row) for row in tractions(r))
    rise = tube.transfer(case, n, r, s)[0]
    trace = mp.fdot(weights, [(m**2 - n**2) * r ** (m - 2) for m in powers]) - rise
    # Between free walls the trace has no force and no moment, so it is also the axial stress that has neither.
    relieved = n in _RELIEVED[case.get("ends", "free")]
    axial = trace if relieved else case.poisson_ratio * trace - (1 - case.poisson_ratio) * rise
    return dict(zip(NAMES, (radial, trace - radial, axial, shear), strict=True))
