"""A tube that is lit on its front half, by the flux q·max(cos φ, 0).

On the outer wall its harmonics fall only as 1/n³, so their slow part is summed as an integral.
"""

import re

import mpmath as mp

from tests.reference import tube
from tests.reference.case import diffusivity, require
from tests.reference.laplace import precisely

_NEGLIGIBLE = 32  # a harmonic is left out once it has fallen to exp(−32) = 1e-14 of its own small amplitude


@precisely
def temperature(case, r, phi, t):
    profile = re.fullmatch(r"([\d.e]+)\*max\(cos\(phi\), 0\)", str(case.flux_profile))
    require(profile and "flux_history" not in case, 'a constant flux_profile = "q*max(cos(phi), 0)"')
    x, unit = r / case.outer_radius, case.outer_radius / case.conductivity
    total = tube.rise(case, 0, r, t) / mp.pi + unit * _solid_rod(x, phi)
    # What the bore adds to the steady state of a solid rod falls as (a/b)ⁿ, and the transient as exp(−n²κt/b²).
    felt_by_bore = _NEGLIGIBLE / mp.log(case.outer_radius / case.inner_radius)
    unsettled = case.outer_radius * mp.sqrt(_NEGLIGIBLE / (diffusivity(case) * t))
    for n in (1, *range(2, int(max(felt_by_bore, unsettled)) + 1, 2)):
        rise = tube.rise(case, n, r, t) if n < unsettled else tube.transfer(case, n, r, 0)[0]
        total += _amplitude(n) * mp.cos(n * phi) * (rise - unit * x**n / n)
    return case.fluid_temperature + mp.mpf(profile[1]) * total


def _amplitude(n):
    """Of cos nφ in max(cos φ, 0), for n > 0. Its mean is 1/π, and the odd ones after the first are zero."""
    return 0.5 if n == 1 else 2 * mp.cospi(n / 2) / (mp.pi * (1 - n**2))


def _solid_rod(x, phi):
    """Σ amplitude(n)·xⁿ cos(nφ)/n over every n > 0, through Σ xⁿ cos(nψ)/n = −ln|1 − x·exp(iψ)|."""
    edge = mp.pi / 2
    pieces = [-edge, *[phi] * (abs(phi) < edge), edge]  # on the wall the logarithm is singular at φ
    return -mp.quad(lambda psi: mp.cos(psi) * mp.log(abs(1 - x * mp.expj(psi - phi))), pieces) / mp.pi
