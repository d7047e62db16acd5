"""Handbook formulas for the tube.

ρ = r/a, ω = b/a, Bi = ha/k and Fo = κt/a². Unless a formula says otherwise it is for a flux that starts
at t = 0 and stays constant.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analytic.numerics import Array
from analytic.tube import Tube, series


def heat_balance_root(tube: Tube) -> float:
    """μ, an estimate of the first root for n = 0 (Taler 1979, eq. 1.16).

        μ² = 24/((ω − 1)(12(ω + 1)/Bi + (ω − 1)(5ω + 3)))

    >>> print(np.round(heat_balance_root(tube), 4))
    0.6999
    """
    omega, resistance = _ratio(tube), 1 / tube.biot if tube.biot else np.inf
    return float(np.sqrt(24 / ((omega - 1) * (12 * (omega + 1) * resistance + (omega - 1) * (5 * omega + 3)))))


def heat_balance_temperature(tube: Tube, r: ArrayLike, t: ArrayLike) -> Array:
    """Taler's (1979) profile under a uniform flux: a heated layer that deepens, and then the whole wall.

    θ = (qb/k)(c₀ + c₁d + c₂d²), where d is the distance from the layer's front in units of a. The c follow from the
    conditions at its two ends and from its heat balance.

    >>> print(np.round(heat_balance_temperature(tube, 2, np.inf), 4))
    3.5
    """
    rho = np.asarray(r) / tube.inner_radius
    front, (constant, linear, square) = _heat_balance(tube, _fourier(tube, t))
    depth = np.maximum(rho - front, 0)
    return np.asarray(tube.fluid_temperature + _unit(tube) * (constant + linear * depth + square * depth**2))


def heat_balance_stresses(tube: Tube, r: ArrayLike, t: ArrayLike) -> tuple[Array, Array, Array]:
    """The radial, hoop and axial stress of that profile. The last is S (mean of θ − θ), with S = Eα/(1 − ν).

    >>> print(np.round(heat_balance_stresses(tube, 2, np.inf)[2], 4))
    -0.5833
    """
    rho, omega = np.asarray(r) / tube.inner_radius, _ratio(tube)
    front, coefficients = _heat_balance(tube, _fourier(tube, t))

    def moment(radius: Array | float) -> Array:
        """∫ T* ρ dρ from the inner wall."""
        depth = np.maximum(radius - front, 0)
        terms = (c * depth ** (k + 1) * (front / (k + 1) + depth / (k + 2)) for k, c in enumerate(coefficients))
        return np.asarray(sum(terms))

    mean = 2 * moment(omega) / (omega**2 - 1) * _unit(tube)
    radial = (1 - rho**-2) * mean / 2 - moment(rho) * _unit(tube) / rho**2
    axial = mean - (heat_balance_temperature(tube, r, t) - tube.fluid_temperature)
    return tube.thermal_modulus * radial, tube.thermal_modulus * (axial - radial), tube.thermal_modulus * axial


def first_phase(omega: float) -> float:
    """Fo₁, at which the heated layer reaches the inner wall, for ω = b/a.

    >>> print(np.round(first_phase(2), 4))
    0.1458
    """
    reach = 1 - 1 / omega
    return omega**2 * (reach**2 / 6 - reach**3 / 24)


def _heat_balance(tube: Tube, fourier: Array) -> tuple[Array, Array]:
    """The ρ of the layer's front, and T* as a polynomial in the distance from it."""
    omega, biot = _ratio(tube), tube.biot
    switch = first_phase(omega)
    # The least positive root of Fo = ω² (d²/6 − d³/24), in a form that keeps its digits for small Fo.
    angle = np.arcsin(np.sqrt(np.minimum(fourier, switch) * 81 / 32) / omega) / 3
    reach = np.maximum(16 / 3 * np.sin(angle) * np.sin(angle + np.pi / 3), 1e-300)
    late = np.maximum(fourier - switch, 0)
    slope = -np.expm1(-(heat_balance_root(tube) ** 2) * late) if biot else 0 * late
    wall = slope / biot if biot else 2 * late / (omega**2 - 1)
    front = np.where(fourier < switch, omega * (1 - reach), 1.0)
    depth = np.where(fourier < switch, omega * reach, omega - 1)
    return front, np.array([wall, slope, (1 / omega - slope) / (2 * depth)])


def one_term_tube(tube: Tube, r: ArrayLike, phi: ArrayLike, t: ArrayLike) -> Array:
    """The steady state Sₙ and the slowest mode Wₙ of each harmonic: θ = (b/k) Σₙ qₙ(φ) (Sₙ + Wₙ exp(−γₙ²Fo)).

    >>> print(np.round(one_term_tube(tube, 2, 0, np.inf), 4))
    3.3863
    """
    _require_constant_flux(tube)
    radii, angles, fourier = np.broadcast_arrays(r, phi, _fourier(tube, t))
    x, total = (radii.ravel() - tube.outer_radius) / tube.inner_radius, np.zeros(radii.shape)
    for n, cos, sin in tube.harmonics:
        harmonic = tube._response(n).harmonic
        with np.errstate(invalid="ignore"):
            profile = series.steady(harmonic, x) + series.transient(harmonic, x, fourier.ravel(), np.zeros(1), 1)
        total += profile[0].reshape(radii.shape) * (cos * np.cos(n * angles) + sin * np.sin(n * angles))
    return tube.fluid_temperature + total * tube.outer_radius / tube.conductivity


def lumped_capacity(tube: Tube, t: ArrayLike) -> Array:
    """One temperature for the whole wall, under a uniform flux: θ = qb/(ah) · (1 − exp(−2 Bi Fo/(ω² − 1))).

    >>> print(np.round(lumped_capacity(tube, 1.5), 4))
    1.2642
    """
    rate, biot = 2 * _fourier(tube, t) / (_ratio(tube) ** 2 - 1), tube.biot
    return tube.fluid_temperature + _unit(tube) * (-np.expm1(-biot * rate) / biot if biot else rate)


def flat_wall(tube: Tube, r: ArrayLike, phi: ArrayLike, t: ArrayLike) -> Array:
    """A plate as thick as the wall under the local flux, with no curvature and no heat flow round the tube.

    Its steady state is θ = q(φ) (1/h + (r − a)/k).

    >>> print(np.round(flat_wall(tube, 2, 0, np.inf), 4))
    2.0
    """
    _require_constant_flux(tube)
    thickness = tube.outer_radius - tube.inner_radius
    biot, depth = tube.film_coefficient * thickness / tube.conductivity, (tube.outer_radius - np.asarray(r)) / thickness
    fourier = tube.diffusivity * np.asarray(t) / thickness**2
    if biot == 0:
        raise ValueError("the flat-wall formula needs a film coefficient above 0")
    # The roots of μ tan μ = Bi, by Newton's method on μ − mπ − atan(Bi/μ), which is concave and rising.
    turns = np.pi * np.arange(120)
    mu = turns + np.arctan(np.sqrt(biot)) * (turns == 0) / 2 + 1e-9 * (turns > 0)
    for _ in range(12):
        mu -= (mu - turns - np.arctan(biot / mu)) / (1 + 1 / (mu**2 / biot + biot))
    modes = 4 * np.cos(mu * depth[..., None]) / (mu * (2 * mu + np.sin(2 * mu))) * np.exp(-(mu**2) * fourier[..., None])
    rise = tube.flux(phi) * thickness / tube.conductivity * (1 / biot + 1 - depth - modes.sum(axis=-1))
    # Before the heat is near the far face, where these modes would not be enough, the plate is a half-space.
    return np.where(fourier < 0.002, semi_infinite(tube, r, phi, np.minimum(t, 1e300)), tube.fluid_temperature + rise)


def semi_infinite(tube: Tube, r: ArrayLike, phi: ArrayLike, t: ArrayLike) -> Array:
    """A half-space under the local flux: θ = 2q√(κt)/k · ierfc((b − r)/(2√(κt))).

    >>> print(np.round(semi_infinite(tube, 2, 0, 1), 4))
    1.1284
    """
    _require_constant_flux(tube)
    length = np.maximum(2 * np.sqrt(tube.diffusivity * np.asarray(t)), 1e-150)
    z = (tube.outer_radius - np.asarray(r)) / length
    ierfc = np.exp(-(z**2)) / np.sqrt(np.pi) - z * special.erfc(z)
    return np.asarray(tube.fluid_temperature + tube.flux(phi) * length / tube.conductivity * ierfc)


def quasi_steady_ramp(tube: Tube, r: ArrayLike, phi: ArrayLike, t: ArrayLike) -> Array:
    """The steady state Sₙ for the present flux, less the constant lag Pₙ of its present ramp (Taler 1978, eq. 2.56).

        θ = (b/k) Σₙ qₙ(φ) (f Sₙ − Pₙ df/dFo)

    >>> print(np.round(quasi_steady_ramp(tube, 2, 0, 1), 4))
    3.3863
    """
    radii, angles, times = np.broadcast_arrays(r, phi, t)
    corners, factors = np.transpose(tube.flux_history)
    rates = np.append(np.diff(factors) / np.diff(corners), 0) * tube.inner_radius**2 / tube.diffusivity
    factor, rate = np.interp(times, corners, factors), rates[np.maximum(np.searchsorted(corners, times) - 1, 0)]
    x, total = (radii.ravel() - tube.outer_radius) / tube.inner_radius, np.zeros(radii.shape)
    for n, cos, sin in tube.harmonics:
        harmonic = tube._response(n).harmonic
        steady, lag = (part(harmonic, x)[0].reshape(radii.shape) for part in (series.steady, series.lag))
        total += (factor * steady - rate * lag) * (cos * np.cos(n * angles) + sin * np.sin(n * angles))
    return tube.fluid_temperature + total * tube.outer_radius / tube.conductivity


def crown_stress(tube: Tube) -> float:
    """Babcock & Wilcox's axial stress at the outer crown, for q cos φ on the front half of a tube held straight.

    With Δ = (qb/k) ln(b/a) and θ = qb/(ah) + Δ/2, it is −Eα [θ (1 − 1/π) + Δ/(2(1 − ν))] (SAND82-8178).

    >>> print(np.round(crown_stress(tube), 4))
    -2.529
    """
    _require_constant_flux(tube)
    if not tube.biot:
        raise ValueError("this formula needs a film coefficient above 0")
    unit = float(tube.flux(0.0)) * tube.outer_radius / tube.conductivity
    drop = unit * np.log(_ratio(tube))
    mean = unit / tube.biot + drop / 2
    return float(-tube.thermal_modulus * ((1 - (tube.poisson_ratio or 0)) * mean * (1 - 1 / np.pi) + drop / 2))


def two_harmonic_hoop_stress(tube: Tube, r: ArrayLike, phi: ArrayLike, t: ArrayLike) -> Array:
    """σ_φ from harmonics 0 and 1 alone, which are the only ones that stress the cross-section in a steady state.

    >>> print(np.round(two_harmonic_hoop_stress(tube, 2, 0, np.inf), 4))
    -0.5379
    """
    flux = np.zeros((2, 2))
    for n, cos, sin in (harmonic for harmonic in tube.harmonics if harmonic[0] < 2):
        flux[:, n] = cos, sin
    keys = {"flux_profile": None, "flux_cos": flux[0].tolist(), "flux_sin": [0.0, flux[1, 1]]}
    return Tube.model_validate(dict(tube) | keys).stress_tensor(r, phi, t).hoop.value


def _ratio(tube: Tube) -> float:
    return tube.outer_radius / tube.inner_radius


def _fourier(tube: Tube, t: ArrayLike) -> Array:
    return np.asarray(tube.diffusivity * np.asarray(t, float) / tube.inner_radius**2)


def _unit(tube: Tube) -> float:
    """qb/k, for formulas that know a uniform flux only."""
    _require_constant_flux(tube)
    if any(n for n, _, _ in tube.harmonics):
        raise ValueError("this formula is for a uniform flux; keep flux_cos[0] alone")
    return float(tube.flux(0.0)) * tube.outer_radius / tube.conductivity


def _require_constant_flux(tube: Tube) -> None:
    if any(factor != 1 for _, factor in tube.flux_history):
        raise ValueError("this formula is for a constant flux; remove flux_history")
