"""Whether the band of `gci` covers a known limit, on seeded series of mixed orders, with scatter or oscillation."""

import numpy as np

from verify.judge.richardson import estimate
from verify.result import Quantity

LIMIT = 100.0


def band_trial(seed: int) -> Quantity:
    rng = np.random.default_rng(seed)
    h = np.cumprod([1, *rng.uniform(1.3, 2, rng.integers(2, 5))])
    h /= h[-1]
    other = rng.choice([0, 1], p=[0.2, 0.8]) * rng.uniform(-1.5, 1.5) * h ** rng.choice([1, 1.5, 3, 4])
    scatter, swing = (
        rng.normal(0, 0.1, h.size),
        rng.uniform(0.3, 1.5) * np.cos(rng.uniform(0, 6) + rng.uniform(2, 6) * np.log(h)),
    )
    errors = (h**2 + other) * (1 + (0, 0, scatter, swing)[rng.integers(4)])
    return estimate("f", h, LIMIT + rng.uniform(0.5, 5) * errors, 2, 1e-3)


def coverage(seeds: range) -> tuple[float, float]:
    """The share of series that pass, and the share of those whose band covers the limit."""
    passed = [found for found in map(band_trial, seeds) if found.verdict == "pass"]
    return len(passed) / len(seeds), float(np.mean([abs(q.value - LIMIT) <= (q.uncertainty or 0) for q in passed]))
