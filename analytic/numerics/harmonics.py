"""A flux round a body, as a Fourier series."""

from collections.abc import Sequence
from itertools import zip_longest


def present(flux_cos: Sequence[float], flux_sin: Sequence[float]) -> list[tuple[int, float, float]]:
    """(n, qₙ, sₙ) for each harmonic that is not zero."""
    if flux_sin and flux_sin[0] != 0:
        raise ValueError("flux_sin[0] multiplies sin 0φ and must be zero; the amplitude of sin φ is entry 1")
    pairs = zip_longest(flux_cos, flux_sin, fillvalue=0.0)
    return [(n, cos, sin) for n, (cos, sin) in enumerate(pairs) if cos or sin]
