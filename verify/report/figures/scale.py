"""An axis: where values fall on it, and its ticks. Each label is its tick's whole value, with no common offset."""

import math
from dataclasses import dataclass
from decimal import Decimal
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from meshes.cells import Array

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_NARROWEST = 1e-12  # relative; values that differ by less are drawn as equal
_LARGEST = 1e300  # so that no difference overflows


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    log: bool = False

    @classmethod
    def around(cls, values: ArrayLike, *, log: bool = False, margin: float = 0.0) -> "Scale":
        """With a share of their range to spare at each end."""
        shown = _straightened(values, log)
        shown = shown[np.isfinite(shown)]
        low, high = (float(shown.min()), float(shown.max())) if shown.size else (0.0, 1.0)
        spare = margin * (high - low)
        if high - low <= _NARROWEST * max(abs(high), log, 1 / _LARGEST):
            spare = 0.5 if log else max(0.05 * abs(high), 1 / _LARGEST) if high else 1.0
        ends = np.array([low - spare, high + spare])
        low, high = (10 ** np.clip(ends, [-307, -306], [307, 308]) if log else ends).tolist()
        return cls(low, high, log)

    def share(self, values: ArrayLike) -> Array:
        """From 0 at its low end to 1 at its high one; not finite for what a logarithmic scale cannot show."""
        low, high = _straightened([self.low, self.high], self.log)
        return np.asarray((_straightened(values, self.log) - low) / (high - low))

    def ticks(self, most: int) -> dict[float, str]:
        """Round values by their `share`, as many as there can be."""
        low, high = Decimal(repr(self.low)), Decimal(repr(self.high))
        values = _logarithmic(low, high, most) if self.log and high > 6 * low else _even(low, high, most)
        size = max(map(abs, values), default=0)
        plain = self.log or Decimal("0.001") <= size < 100_000
        return {
            float(self.share(float(value))): _written(value, plain and (not self.log or -4 < value.adjusted() < 4))
            for value in values
        }


def _straightened(values: ArrayLike, log: bool) -> Array:
    with np.errstate(all="ignore"):
        return np.asarray(np.log10(values) if log else np.clip(values, -_LARGEST, _LARGEST), float)


def _even(low: Decimal, high: Decimal, most: int) -> list[Decimal]:
    steps = (Decimal(digit).scaleb(power) for power in count((high - low).adjusted() - 1) for digit in (1, 2, 5))
    candidates = ([k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)] for step in steps)
    ticks = next(candidates)
    # One tick alone would give no scale.
    while len(ticks) > most and len(fewer := next(candidates)) > 1:
        ticks = fewer
    return ticks


def _logarithmic(low: Decimal, high: Decimal, most: int) -> list[Decimal]:
    powers = range(low.adjusted(), high.adjusted() + 1)
    every = (Decimal(digit).scaleb(power) for power in powers for digit in ((1, 2, 5) if high < 100 * low else (1,)))
    ticks = [tick for tick in every if low <= tick <= high]
    return ticks if high < 100 * low else ticks[:: math.ceil(len(ticks) / most) or 1]


def _written(value: Decimal, plain: bool) -> str:
    if plain or not value:
        return f"{value.normalize():f}".replace("-", "−")
    mantissa = value.scaleb(-value.adjusted()).normalize()
    factor = "" if abs(mantissa) == 1 else f"{abs(mantissa):f}·"
    return f"{'−' * (value < 0)}{factor}10{str(value.adjusted()).translate(_SUPERSCRIPT)}"
