"""Thermal stresses in a long cylinder whose walls are free of traction, for a temperature T(r) cos nφ.

Airy's function has ∇²Φ = g = −S (T − H), with S = Eα/(1 − ν). H is harmonic, and the walls are free just if it is the
best fit to T over the wall: of 1 for n = 0, of r for n = 1, and of rⁿ and r⁻ⁿ beyond. Then

    I = r⁻ⁿ⁻² ∫ₐʳ g ρ¹⁺ⁿ dρ,      J = −rⁿ⁻² ∫ᵣᵇ g ρ¹⁻ⁿ dρ
    σ_r = [(n + 1) I − (n − 1) J]/2,      τ = [(n + 1) I + (n − 1) J]/2 · tan nφ,      σ_φ = g − σ_r

σ_z is g, less Eα·H unless the ends let the tube stretch (n = 0) or bow (n = 1). For n = 0 these are eqs. 2.1 to 2.5 of
Taler (1979). Each integral runs the way in which its kernel decays, so no power of r can overflow or cancel.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy
from numpy.polynomial import chebyshev

from analytic.body import Estimate
from analytic.numerics import DECAYED, EPS, Array, require_finite
from analytic.numerics.profile import NODES, TERMS, TO_CHEBYSHEV, TO_POWERS, VALUE, Radial, tabulate

_INTEGRALS = chebyshev.chebval(np.append(NODES, 1), chebyshev.chebint(TO_CHEBYSHEV, lbnd=-1)).T


class Stresses(NamedTuple):
    """σ_r, σ_φ and σ_z, each an `Estimate`. Tension is positive."""

    radial: Estimate
    hoop: Estimate
    axial: Estimate


class StressTensor(NamedTuple):
    """σ_r, σ_φ, σ_z, the only shear τ_rφ, and von Mises's stress, each an `Estimate`."""

    radial: Estimate
    hoop: Estimate
    axial: Estimate
    shear: Estimate
    von_mises: Estimate

    @classmethod
    def of(cls, components: Array, errors: Array) -> "StressTensor":
        """The tensor with these radial, hoop, axial and shear stresses."""
        require_finite(components, errors)
        radial, hoop, axial, shear = components
        normal = np.hypot(radial - hoop, np.hypot(hoop - axial, axial - radial)) / np.sqrt(2)
        equivalent = np.hypot(normal, np.sqrt(3) * shear)
        error = np.tensordot([1, 1, 1, np.sqrt(3)], errors, 1) + 4 * EPS * np.abs(components).sum(axis=0)
        return cls(*map(Estimate, [*components, equivalent], [*errors, error]))


def thermal_stresses(field: Radial, n: float, outer: float, x: Array, t: Array, held: float) -> tuple[Array, Array]:
    """The radial, hoop, axial and shear amplitudes for S = 1, and their errors. Beyond a wall they go on straight.

    The temperature is a function of x = r − `outer`. `held` is Eα/S if the ends restrain H, and else 0.
    """
    out = np.zeros((7, x.size))
    t = np.broadcast_to(t, x.shape)
    order = np.argsort(t, kind="stable")
    for some in np.split(order, np.flatnonzero(t[order][1:] != t[order][:-1]) + 1) if x.size else ():
        polynomials, errors = _at(field, n, outer, float(t[some[0]]))
        within = np.clip(x[some], *polynomials.x[[0, -1]])
        out[:4, some], out[4:, some] = polynomials(within).T, errors[:, None]
        beyond = within != x[some]
        out[:4, some[beyond]] += polynomials(within[beyond], 1).T * (x[some] - within)[beyond]
    radial, shear, trace, fit, radial_error, trace_error, fit_error = out
    values = np.array([radial, trace - radial, trace - held * fit, shear])
    return values, np.array([radial_error, trace_error + radial_error, trace_error + held * fit_error, radial_error])


@lru_cache(maxsize=1024)
def _at(field: Radial, n: float, outer: float, t: float) -> tuple["scipy.interpolate.PPoly", Array]:
    """σ_r, τ, g and H as polynomials in x; and the errors of the first two, of g and of H."""
    tabulated = tabulate(field, t)
    breaks = _panels(tabulated.breaks, n, outer)
    x = _nodes(breaks)
    wall = -breaks[0]
    excess, slope = tabulated(x)
    error, slope_error = tabulated.errors
    rising = np.exp(n * np.log1p(x / outer))
    level = 0.0
    if n <= 1 and (through := wall * slope_error + n * wall / outer * error) < error:
        # Only what differs from the fit strains the wall. Integrating the slope keeps the digits of that difference,
        # in a wall that is hot but nearly uniform.
        partial, whole = _running_integrals(breaks, slope)
        level = float(tabulated(np.zeros(1))[VALUE, 0])
        excess, error = partial - np.cumsum(whole[::-1])[::-1, None] - n * level * x / outer, through
    # The second of these vanishes at the outer wall, so that the two differ even across a thin one.
    falling = np.exp(-n * np.log1p((x + wall) / (outer - wall))) * np.expm1(2 * n * np.log1p(x / outer))
    basis = [rising, falling / np.abs(falling).max()] if n > 1 else [rising]
    gram = [[_running_integrals(breaks, (outer + x) * u * v)[1].sum() for v in (*basis, excess)] for u in basis]
    fit = np.tensordot(np.linalg.solve(np.array(gram)[:, :-1], np.array(gram)[:, -1]), basis, 1)
    trace = fit - excess
    inner = _decaying(breaks, outer, trace, n + 2)
    # For n = 0 the two integrals are equal, and for n = 1 the second has no part.
    other = -_decaying(-breaks[::-1], -outer, trace[::-1, ::-1], 2 - n)[::-1, ::-1] if n > 1 else inner
    radial = ((n + 1) * inner - (n - 1) * other) / 2
    shear = ((n + 1) * inner + (n - 1) * other) / 2
    columns = np.array([radial, shear, trace, fit + level * rising])
    powers = columns @ TO_CHEBYSHEV.T @ TO_POWERS.T / np.diff(breaks)[:, None] ** np.arange(TERMS)
    polynomials = scipy.interpolate.PPoly(np.ascontiguousarray(powers.T[::-1]), breaks)
    error = 2 * len(basis) * error + 64 * EPS * np.abs(excess).max()
    share = min((n + 1) * wall / (outer - wall), 1)
    return polynomials, np.array([share * error, error, error + tabulated.errors[VALUE]])


def _panels(breaks: Array, n: float, outer: float) -> Array:
    """The table's panels, halved and cut until no power of r changes much across one, as deep as n reaches."""
    start = max(breaks[0], outer * np.expm1(-DECAYED / max(n - 2, 1e-9)))
    depth = -np.log1p(start / outer)
    even = outer * np.expm1(np.linspace(-depth, 0, int((n + 2) * depth) + 2)[1:-1])
    found = np.unique([start, *even, *breaks, *(breaks[1:] + breaks[:-1]) / 2])
    found = found[found >= start]
    return np.asarray(found[np.diff(found, prepend=-np.inf) > 1e-6 * np.abs(found)])


def _nodes(breaks: Array) -> Array:
    return np.asarray(breaks[:-1, None] + np.diff(breaks)[:, None] * (NODES + 1) / 2)


def _running_integrals(breaks: Array, values: Array) -> tuple[Array, Array]:
    """The integrals of values [panel, node] from the start of each panel to each of its nodes, and to its end."""
    integrals = values @ _INTEGRALS.T * np.diff(breaks)[:, None] / 2
    return integrals[:, :-1], integrals[:, -1]


def _decaying(breaks: Array, outer: float, values: Array, power: float) -> Array:
    """∫ values · (ρ/r)^power dρ/|ρ| from the first break to each node r. With r reversed in sign, it runs inwards."""
    x, starts = _nodes(breaks), breaks[:-1, None]
    growth = np.exp(power * np.log1p((x - starts) / (outer + starts)))
    partial, whole = _running_integrals(breaks, values * growth / np.abs(outer + x))
    across = np.exp(-power * np.log1p(np.diff(breaks) / (outer + breaks[:-1])))
    carried = [0.0]
    for gained, factor in zip(whole[:-1].tolist(), across.tolist(), strict=False):
        carried.append((carried[-1] + gained) * factor)
    return np.asarray((np.array(carried)[:, None] + partial) / growth)
