"""One harmonic of the tube as an eigenfunction series (Taler 1978, eqs. 2.45 and 2.56).

Everything is dimensionless: ρ = r/a, ω = b/a, x = ρ − ω ≤ 0, time is Fo and the temperature is in units of qb/k.
x rather than ρ is the coordinate, because a thin boundary layer at the outer wall needs its digits.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from analytic.numerics import DECAYED, EPS, Array
from analytic.numerics.bessel import cylinder_pair, nearest_turn, phase
from analytic.numerics.roots import bracketed_roots

_FEWEST_MODES = 16  # take no longer to find than one, and then serve most times


@dataclass(frozen=True)
class Harmonic:
    """A unit flux cos nφ on a wall of relative thickness ω − 1. The response is smooth in n, whole or not."""

    n: float
    wall: float
    biot: float

    @property
    def ratio(self) -> float:
        return 1 + self.wall

    @property
    def robin(self) -> tuple[float, float]:
        """(u, u') at ρ = 1 of a function that meets u' = Bi·u, finite even for Bi = ∞."""
        return (0.0, 1.0) if np.isinf(self.biot) else (1 / (1 + self.biot), self.biot / (1 + self.biot))

    @property
    def insulated_mean(self) -> bool:
        """Whether the heat has no way out, so that the first root is zero."""
        return self.n == 0 and self.biot == 0


def steady(harmonic: Harmonic, x: Array) -> Array:
    """Sₙ(ρ), the steady response (eq. 2.51)."""
    n, (u, du) = harmonic.n, harmonic.robin
    rho, inward = 1 + (harmonic.wall + x), np.log1p(harmonic.wall + x)
    if n == 0:
        value, slope = np.divide(u, du) + inward, 1 / rho
        return np.array([value, slope, 4 * EPS * (np.abs(value) + harmonic.wall / rho), 4 * EPS * slope])
    # Divided through by ωⁿ and written with expm1, so that nothing overflows or cancels.
    power = np.exp(n * np.log1p(x / harmonic.ratio))
    odd, odd_wall = -np.expm1(-2 * n * inward), -np.expm1(-2 * n * np.log1p(harmonic.wall))
    flux = n * (u * n * odd_wall + du * (2 - odd_wall))
    value = power * (u * n * (2 - odd) + du * odd) / flux
    slope = n * power * (u * n * odd + du * (2 - odd)) / (flux * rho)
    at_wall = (u * n * (2 - odd_wall) + du * odd_wall) / flux
    return np.array([value, slope, 16 * EPS * (np.abs(value) + at_wall), 16 * EPS * (np.abs(slope) + 1 / rho)])


def lag(harmonic: Harmonic, x: Array) -> Array:
    """Pₙ = −ΣW/γ², by which a ramp of unit rate lags the steady state: ∇²P = −S with homogeneous conditions."""
    n, (u, du), omega = harmonic.n, harmonic.robin, harmonic.ratio

    def particular(rho: Array) -> tuple[Array, Array]:
        """The terms of one solution of ∇²P = −S, and of its slope."""
        log = np.log(rho)
        if n == 0:
            level = np.divide(u, du) - 1
            return -np.array([level * rho**2, log * rho**2]) / 4, -np.array([(2 * level + 1) * rho, 2 * log * rho]) / 4
        flux = n * ((u * n + du) - (u * n - du) * omega ** (-2 * n))
        rising = (u * n + du) / flux * (rho / omega) ** n * rho**2 / (4 * (n + 1))
        falling = (u * n - du) / flux * (rho * omega) ** -n * rho**2
        if n == 1:
            return -np.array([rising, falling * log / 2]), -np.array([3 * rising, falling * (log + 1) / 2]) / rho
        falling = falling / (4 * (1 - n))
        return -np.array([rising, falling]), -np.array([(n + 2) * rising, (2 - n) * falling]) / rho

    def homogeneous(rho: Array) -> tuple[Array, Array]:
        if n == 0:
            return np.array([np.ones_like(rho), np.log(rho)]), np.array([np.zeros_like(rho), 1 / rho])
        pair = np.array([(rho / omega) ** n, rho**-n])
        return pair, np.array([[n], [-n]]) * pair / rho

    def conditions(value: Array, slope: Array) -> Array:
        return np.array([u * slope[:, 0] - du * value[:, 0], slope[:, 1]])

    walls, rho = np.array([1, omega]), 1 + (harmonic.wall + x)
    misfit, inverse = conditions(*particular(walls)), np.linalg.inv(conditions(*homogeneous(walls)))
    constants = -inverse @ misfit.sum(axis=1)
    sizes = np.abs(inverse) @ np.abs(particular(walls)).sum(axis=(0, 1))
    terms, basis = np.array(particular(rho)), np.array(homogeneous(rho))
    rounding = (8 + 2 * n + 2 / harmonic.wall) * EPS * (np.abs(terms).sum(axis=1) + sizes @ np.abs(basis))
    return np.concatenate([terms.sum(axis=1) + constants @ basis, rounding])


def excess_phase(harmonic: Harmonic, gamma: Array, index: Array) -> Array:
    """An angle with the sign of γ − γ_index, so that each root has its own equation and none can be missed.

    A solution that meets the inner condition is M sin(θ − θ₀), with M and θ the modulus and phase of J + iY. The
    angle is its Prüfer phase at the outer wall, less that of the mode with `index` zeros (Sturm's theorem).
    """
    n, (u, du) = harmonic.n, harmonic.robin
    j, y, dj, dy = cylinder_pair(n, gamma)
    j_out, y_out, dj_out, dy_out = cylinder_pair(n, gamma * harmonic.ratio)
    inner = (u * dj - du * j) + 1j * (u * dy - du * y)
    # Where Yₙ overflows, the inner wall is out of the mode's reach, and the direction is the limit +i.
    inner = np.where(np.isfinite(np.abs(inner)), inner / np.abs(inner), 1j)
    outer = dj_out + 1j * dy_out
    # Each of these two lies 0 to π ahead of the phase at its wall.
    start = nearest_turn(np.angle(inner), phase(n, gamma, j, y) + np.pi / 2)
    stop = nearest_turn(np.angle(outer), phase(n, gamma * harmonic.ratio, j_out, y_out) + np.pi / 2)
    return nearest_turn(np.angle(outer * inner.conj() * (-1.0) ** index), stop - start - np.pi * index)


def roots(harmonic: Harmonic, count: int) -> Array:
    """The first `count` roots γ. For an insulated tube and n = 0 the first is zero."""
    index = np.arange(int(harmonic.insulated_mean), count, dtype=float)
    # Below: Rayleigh's quotient, or a root-free stretch for n = 0. Above: the same mode between fixed walls.
    lumped = harmonic.robin[1] or 1.0
    lowest = harmonic.n / harmonic.ratio or 0.1 * np.sqrt(lumped / (1 + np.log(harmonic.ratio))) / harmonic.ratio
    highest = 1.01 * np.hypot((index + 1) * np.pi / harmonic.wall, harmonic.n)
    found = bracketed_roots(lambda gamma: excess_phase(harmonic, gamma, index), lowest, highest)
    return np.concatenate([np.zeros(count - index.size), found])


@dataclass(frozen=True)
class Modes:
    """Wₘ(ρ) = cJ·Jₙ(γρ) + cY·Yₙ(γρ), with the relative round-off of each in units of the machine precision."""

    gamma: Array
    j_weight: Array
    y_weight: Array
    at_wall: Array
    condition: Array


def _combine(n: float, argument: Array, j_weight: Array, y_weight: Array) -> tuple[Array, Array]:
    j, y, dj, dy = cylinder_pair(n, argument)
    y, dy = (np.where(y_weight == 0, 0, part) for part in (y, dy))
    return j_weight * j + y_weight * y, j_weight * dj + y_weight * dy


@lru_cache(maxsize=1024)
def modes(harmonic: Harmonic, count: int) -> Modes:
    n, (u, du), omega = harmonic.n, harmonic.robin, harmonic.ratio
    gamma = roots(harmonic, count)
    j, y, dj, dy = cylinder_pair(n, gamma)
    j_weight, y_weight = u * dy - du * y, du * j - u * dj
    size = np.hypot(j_weight, y_weight)
    reaches = size < 1e150
    j_weight, y_weight = np.where(reaches, j_weight / size, 1.0), np.where(reaches, y_weight / size, 0.0)
    outer, _ = _combine(n, gamma * omega, j_weight, y_weight)
    # The Wronskian gives the mode and its slope at ρ = 1 as (u, u') times this.
    inner = np.where(reaches, 2 / (np.pi * size), 0.0)
    # 2γ² ∫ρW² dρ, by Lommel's integral.
    at_outer = [(gamma * omega * outer) ** 2, -((n * outer) ** 2)]
    at_inner = [-((gamma * u * inner) ** 2), ((n * u) ** 2 - du**2) * inner**2]
    terms = np.array([*at_outer, *at_inner])
    amplitude = -2 * outer / terms.sum(axis=0)
    cancellation = np.abs(terms).sum(axis=0) / np.abs(terms.sum(axis=0))
    condition = 16 + (4 + n / 8) * gamma * omega + (6 + 4 * n) * (cancellation + omega / harmonic.wall)
    return Modes(gamma, amplitude * j_weight, amplitude * y_weight, amplitude * outer, condition)


def terms_needed(harmonic: Harmonic, fourier: Array) -> Array:
    """A number of modes beyond which all have decayed: γₘ ≥ (m − 1)π/(ω − 1) − ½ for m ≥ 2."""
    return np.ceil((np.sqrt(DECAYED / fourier) + 0.5) * harmonic.wall / np.pi) + 2


def transient(harmonic: Harmonic, x: Array, elapsed: Array, span: Array, count: int, power: int = 0) -> Array:
    """Σ W γ^(−2·power) exp(−γ²Fo), averaged over `elapsed` ≤ Fo ≤ `elapsed` + `span`."""
    found = modes(harmonic, max(1 << (count - 1).bit_length(), _FEWEST_MODES))
    gamma, rho = found.gamma[:count], 1 + (harmonic.wall + x[:, None])
    exponent, spread = gamma**2 * elapsed[:, None], gamma**2 * span[:, None]
    decay = np.exp(-exponent) * np.where(spread > 0, -np.expm1(-spread) / spread, 1) / gamma ** (2 * power)
    value, slope = _combine(harmonic.n, gamma * rho, found.j_weight[:count], found.y_weight[:count])
    slope = slope / rho
    envelope = np.abs(value) + np.abs(found.at_wall[:count]) + np.abs(slope) / (gamma + 1 / harmonic.wall)
    rounding = EPS * found.condition[:count] * (1 + power + np.minimum(exponent, 1e3)) * decay
    slope_envelope = np.abs(slope) + envelope * gamma * np.minimum(gamma, 1)
    rows = value * decay, slope * decay, envelope * rounding, slope_envelope * rounding
    return np.array([row.sum(axis=1) for row in rows])
