"""Multiple-precision solutions, written straight from the governing equations, that share nothing with `analytic`."""

import mpmath as mp

DIGITS = 30


def invert(transform, t, shift=0):
    """Talbot's rule as mpmath has it, for a transform with no pole right of `shift`."""
    return mp.exp(shift * t) * mp.invertlaplace(lambda s: transform(s + shift), t, method="talbot", degree=34)


def besselk(order, z):
    """As mp.besselk, which is very slow at whole orders: from I of a slightly different order, with spare digits."""
    if abs(z) > 70:
        return mp.besselk(order, z)
    with mp.extradps(int(mp.mp.dps + 5 + abs(mp.re(z)))):
        nu = order + mp.mpf(10) ** -(DIGITS + 4)
        return mp.pi / 2 * (mp.besseli(-nu, z) - mp.besseli(nu, z)) / mp.sinpi(nu)


def tube_step(n, ratio, biot, rho, fourier, power=1):
    """The response, in units of qb/k, to a flux cos nφ that is a step (power 1) or a ramp (power 2)."""

    def pair(z):
        i, k = mp.besseli(n, z), besselk(n, z)
        return i, k, z * mp.besseli(n + 1, z) + n * i, n * k - z * besselk(n + 1, z)

    def transform(s):
        p = mp.sqrt(s)
        (i, k, di, dk), (_, _, di_out, dk_out) = pair(p), pair(p * ratio)
        a, b = (k, -i) if biot == mp.inf else (biot * k - dk, di - biot * i)
        return (a * mp.besseli(n, p * rho) + b * besselk(n, p * rho)) / (a * di_out + b * dk_out) / s**power

    with mp.workdps(DIGITS):
        return invert(transform, mp.mpf(fourier))
