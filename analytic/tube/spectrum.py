"""A flux round the tube as a sum of terms, each an order n for the radial response and a function of the angle.

With a corner in its profile, a flux needs tens of thousands of harmonics. But the response is a smooth function of n.
So across each octave it is interpolated from a few orders, whose functions of the angle hold all its harmonics.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Annotated, NamedTuple

import numpy as np
import scipy
from numpy.polynomial import chebyshev
from pydantic import AfterValidator, Discriminator, Tag

from analytic.constants import Finite, at_most, form
from analytic.expression import parse
from analytic.numerics import EPS, Array, Complex

Profile = str | tuple[tuple[float, float], ...]

_SAMPLES = 2**20
_STEP = 2 * np.pi / _SAMPLES
_SINGLE = 32  # the harmonics below this are terms of their own
_HIGHEST = 2**17
_ORDERS = 12  # in an octave
_INTERPOLATION = 5e-8  # the error of that many, relative to the response at the wall
_NOISE = 1e-15  # of the largest flux; a harmonic below it is round-off
_TRUNCATION = 2e-8  # of the rise
_SPLINE = 5
_MOST_JUMPS = 64
_BESIDE = 1e-10  # radians from a jump


def _checked(profile: Profile) -> Profile:
    if isinstance(profile, tuple):
        degrees = [angle for angle, _ in profile]
        if not degrees or degrees != sorted(degrees) or degrees[-1] > degrees[0] + 360:
            raise ValueError("must have angles in degrees that rise, over no more than 360; repeat one for a jump")
    try:
        spectrum(profile).largest  # noqa: B018  (evaluates it all round)
    except ValueError as error:
        raise ValueError(str(error).removeprefix("flux_profile").lstrip(": ")) from error
    return profile


FluxProfile = Annotated[
    Annotated[str, Tag("<number>")]
    | Annotated[tuple[tuple[Finite, Finite], ...], at_most(20_000, "points"), Tag("<list>")],
    Discriminator(form),
    AfterValidator(_checked),
]


def _angles() -> Array:
    """The angles of the samples: half a step off the round ones, where a jump would leave the value in doubt."""
    return _STEP * (np.arange(_SAMPLES) + 0.5)


class AngularMode(NamedTuple):
    order: float
    amplitude: Complex  # at each angle; the field is the radial response times its real part
    size: float  # a bound on it
    doubt: float = 0.0  # of the amplitude, to be multiplied by the response at the wall


def harmonic_terms(harmonics: Sequence[tuple[int, float, float]], phi: Array) -> Iterator[AngularMode]:
    for n, cos, sin in harmonics:
        amplitude = (cos - 1j * sin) * np.exp(1j * n * phi) if n else np.full(1, cos)
        yield AngularMode(n, amplitude, float(np.hypot(cos, sin)))


@dataclass(frozen=True)
class Spectrum:
    """The harmonics of a profile, which is an expression in phi from −π to π, or (degrees, q) pairs."""

    profile: Profile

    @cached_property
    def flux(self) -> Callable[[Array], Array]:
        if isinstance(self.profile, str):
            expression = parse(self.profile, ["phi"], "flux_profile")
            return lambda phi: (
                expression({"phi": np.where(np.abs(phi) <= np.pi, phi, np.angle(np.exp(1j * phi)))}) + 0 * phi
            )
        degrees, values = np.transpose([*self.profile, (self.profile[0][0] + 360, self.profile[0][1])])
        return lambda phi: np.interp((np.degrees(phi) - degrees[0]) % 360 + degrees[0], degrees, values)

    @cached_property
    def _samples(self) -> Array:
        angles = _angles()
        values = self.flux(np.where(angles > np.pi, angles - 2 * np.pi, angles))
        if not (finite := np.isfinite(values)).all():
            angle = np.angle(np.exp(1j * angles[finite.argmin()]))
            raise ValueError(f"flux_profile is not finite at phi = {angle:.4g}")
        return values

    @cached_property
    def largest(self) -> float:
        return float(np.abs(self._samples).max())

    @cached_property
    def _jumps(self) -> dict[float, float]:
        """The size of each, by its angle. Beyond a few dozen they are left to the samples, and to the doubt."""
        angles = np.array(self._rough_places)
        sizes = self.flux(angles + _BESIDE) - self.flux(angles - _BESIDE)
        jumps = zip(self._rough_places, sizes.tolist(), strict=True)
        found = {angle: size for angle, size in jumps if abs(size) > 1e-6 * self.largest}
        return found if len(found) <= _MOST_JUMPS else {}

    @cached_property
    def _continuous(self) -> Complex:
        """The coefficients once a sawtooth is taken off for each jump, since samples place a jump only roughly."""
        n, values = np.arange(_SAMPLES // 2), self._samples
        for angle, size in self._jumps.items():
            values = values - size * (0.5 - (_angles() - angle) % (2 * np.pi) / (2 * np.pi))
        found = np.fft.rfft(values)[:-1] * np.exp(-0.5j * _STEP * n) * np.where(n, 2, 1) / _SAMPLES
        return np.where(np.abs(found) > _NOISE * self.largest, found, 0)

    @cached_property
    def coefficients(self) -> Complex:
        """qₙ − i·sₙ."""
        n, found = np.arange(1, _HIGHEST), self._continuous[:_HIGHEST].copy()
        for angle, size in self._jumps.items():
            found[1:] += size * np.exp(-1j * n * angle) / (1j * np.pi * n)
        return found

    @cached_property
    def _doubt(self) -> float:
        """The doubt in a coefficient: the samples fold the harmonics beyond their reach onto it, which are smaller."""
        misplaced = 1e-12 * sum(map(abs, self._jumps.values()))
        return float(2 * np.abs(self._continuous[_SAMPLES // 4 :]).max() + _NOISE * self.largest + misplaced)

    def harmonics(self, below: int, least: float = 0.0) -> list[tuple[int, float, float]]:
        chosen = self.coefficients[:below]
        strong = np.flatnonzero(np.abs(chosen) > least * self.largest).tolist()
        return [(n, chosen[n].real, -chosen[n].imag) for n in strong]

    @cached_property
    def _tails(self) -> Array:
        """Σ |cₙ|/n from each n on, with as much again from the top octave for what lies beyond it."""
        terms = np.abs(self._continuous[1:]) / np.arange(1, self._continuous.size)
        return np.append(np.inf, np.cumsum(terms[::-1])[::-1] + 2 * terms[terms.size // 2 :].sum())

    def reach(self, rise: float) -> int:
        """How many harmonics to take, if a unit flux raises the wall by about `rise`, in units of b/k."""
        octaves = [2**k for k in range(_SINGLE.bit_length() - 1, _HIGHEST.bit_length())]
        enough = (n for n in octaves if self._tails[n] <= _TRUNCATION * rise * self.largest and not self._jumps)
        return next(enough, _HIGHEST)

    def tail(self, count: int, phi: Array) -> Array:
        """A bound on Σ cₙ exp(inφ)/n over the harmonics that are left out. Those of a jump cancel away from it."""
        total = np.full(1, self._tails[count] + 2 * self._doubt)
        for angle, size in self._jumps.items():
            total = total + abs(size) / (np.pi * (count - 1)) / np.maximum(count * np.abs(np.sin((phi - angle) / 2)), 1)
        return total

    def terms(self, phi: Array, count: int) -> Iterator[AngularMode]:
        yield from (term._replace(doubt=self._doubt) for term in harmonic_terms(self.harmonics(_SINGLE), phi))
        for start in (2**k for k in range(_SINGLE.bit_length() - 1, count.bit_length() - 1)):
            size, (orders, spline) = float(np.abs(self.coefficients[start : 2 * start]).sum()), _octave(self, start)
            amplitudes = spline(phi % (2 * np.pi)).view(complex).T * np.exp(1.5j * start * phi)
            doubt = (_INTERPOLATION * size + start * self._doubt) / _ORDERS
            yield from (AngularMode(n, a, 3 * size, doubt) for n, a in zip(orders.tolist(), amplitudes, strict=True))

    @cached_property
    def smoothness(self) -> float:
        """σ, where the harmonics fall as n^(−σ): 1 with a jump, 2 with a corner, and infinite if they die out."""
        sizes = [np.linalg.norm(self.coefficients[2**k : 2 ** (k + 1)]) / 2 ** (k / 2) for k in range(5, 16)]
        clear = [size for size in sizes if size > 100 * _NOISE * self.largest]
        if len(clear) < 4 or (decay := np.log2(clear[-3] / clear[-1]) / 2) > 6:
            return np.inf
        return max(round(2 * float(decay)) / 2, 0.5)

    @cached_property
    def corners(self) -> tuple[float, ...]:
        """The angles, from 0 to 2π, at which the profile or one of its first two slopes jumps."""
        return self._rough_places if self.smoothness < np.inf else ()

    @cached_property
    def _rough_places(self) -> tuple[float, ...]:
        rough = np.abs(np.diff(np.pad(self._samples, 2, "wrap"), 4)) > 2000 * EPS * self.largest
        runs = np.split(marked := np.flatnonzero(rough), np.flatnonzero(np.diff(marked) > 8) + 1)
        short = (run for run in runs if 0 < run.size < _SAMPLES // 1000)
        found = (self._narrowed(_STEP * (run[0] - 2), _STEP * (run[-1] + 3)) for run in short)
        return _distinct(found)

    def _narrowed(self, low: float, high: float) -> float:
        for _ in range(12):
            angles = np.linspace(low, high, 41)
            if (bends := np.abs(np.diff(self.flux(angles), 3))).max() < 50 * EPS * self.largest:
                break
            low, high = angles[np.clip(bends.argmax() + np.array([-2, 5]), 0, 40)]
        return float(low + high) / 2


def _distinct(angles: Iterable[float]) -> tuple[float, ...]:
    """A corner at φ = 0 is found from both sides."""
    turned = np.sort((np.array([*angles]) + 4 * _STEP) % (2 * np.pi) - 4 * _STEP)
    return tuple(turned[np.diff(turned, prepend=-np.inf) > 4 * _STEP].tolist())


spectrum = lru_cache(maxsize=4)(Spectrum)


@lru_cache(maxsize=32)
def _octave(of: Spectrum, start: int) -> tuple[Array, "scipy.interpolate.BSpline"]:
    """An octave's orders, and their functions of the angle over the middle wave, as a spline through an FFT."""
    offsets, nodes = np.arange(start) - start // 2, chebyshev.chebpts1(_ORDERS)
    to_chebyshev = np.linalg.inv(chebyshev.chebvander(nodes, _ORDERS - 1))
    shares = chebyshev.chebvander(2 * offsets / start, _ORDERS - 1) @ to_chebyshev
    count = max(6 * start, 2048)
    waves = np.zeros((count, _ORDERS), complex)
    waves[offsets] = shares * (of.coefficients[start : 2 * start] / np.sinc(offsets / count) ** (_SPLINE + 1))[:, None]
    weights = np.pad(np.fft.ifft(waves, axis=0) * count, ((2, 3), (0, 0)), "wrap")
    knots = 2 * np.pi / count * np.arange(-_SPLINE, count + _SPLINE + 1)
    spline = scipy.interpolate.BSpline(knots, np.ascontiguousarray(weights).view(float), _SPLINE)
    return start * (1.5 + nodes / 2), spline
