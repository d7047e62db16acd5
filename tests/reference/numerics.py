"""What mpmath does too slowly, or not at all."""

import functools

import mpmath as mp


def bessel(order, z):
    """(I, z·I′) and (K, z·K′)."""
    return _bessel(order, z, mp.mp.prec)


@functools.lru_cache(maxsize=10_000)  # every point of a body asks for the same values at its walls
def _bessel(order, z, _precision):
    i, k = mp.besseli(order, z), _besselk(order, z)
    di = z * mp.besseli(order + 1, z) + order * i
    return (i, di), (k, (di * k - 1) / i)  # by the Wronskian, which saves a second K


def _besselk(order, z):
    """As mp.besselk, which is very slow at whole orders: from I of a slightly different order, with spare digits."""
    if abs(z) > 0.7 * mp.mp.prec:  # its asymptotic series is quick
        return mp.besselk(order, z)
    nudge = mp.mpf(10) ** -(mp.mp.dps + 4)
    # The two I agree to the digits of the nudge and of exp(2z). Γ sets up a table for each precision, so keep to a few.
    with mp.extradps(mp.mp.dps + 30 * (1 + int(abs(mp.re(z)) / 25))):
        nu = order + nudge
        low, high = ((z / 2) ** v * mp.rgamma(v + 1) * mp.hyp0f1(v + 1, z**2 / 4, force_series=True) for v in (-nu, nu))
        return mp.pi / 2 * (low - high) / mp.sinpi(nu)


def solve(rows, right):
    """A linear system whose columns may differ by hundreds of decades, which mpmath would take for singular."""
    scales = [max(abs(entry) for entry in column) for column in zip(*rows, strict=True)]
    scaled = mp.matrix([[entry / scale for entry, scale in zip(row, scales, strict=True)] for row in rows])
    return [value / scale for value, scale in zip(mp.lu_solve(scaled, right), scales, strict=True)]
