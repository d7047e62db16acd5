"""How many digits a file kept, read from its numbers alone."""

from collections.abc import Sequence

import numpy as np

from meshes.cells import Array

_SAMPLE = 4000


def rounding(numbers: Array, alike: Sequence[Array] = ()) -> Array:
    """The spacing, at each number, of the coarsest format that holds them all: decimal digits or single precision.

    The arrays `alike` were written in the same format. They show its digits where these numbers are round by chance.
    """
    if not (own := _telling(numbers)).size:
        return np.asarray(np.spacing(np.abs(numbers)))
    return _spacing(numbers, np.concatenate([own, *(_thinned(np.unique(some)) for some in alike if np.ptp(some))]))


def value_rounding(values: Array) -> Array:
    """Unlike coordinates, values may have been rounded onto an even lattice. If so they had six digits at least."""
    if (own := _telling(values)).size:
        return _spacing(values, own)
    if not values.any():
        return rounding(values)
    return np.asarray(np.minimum(_spacing(values, _thinned(np.unique(values))), 1e-5 * _decade(values)))


def _spacing(numbers: Array, distinct: Array) -> Array:
    spacing = np.spacing(np.abs(numbers))
    distinct = distinct[np.abs(distinct) > 1e-20 * np.abs(distinct).max()]
    single = bool(np.abs(distinct).max() < 1e38 and (distinct.astype(np.float32) == distinct).all())
    slack, most = (7e-8, 6) if single else (1e-15, 13)

    def holds(step: Array | float) -> bool:
        return bool((np.abs(distinct - np.round(distinct / step) * step) <= slack * np.abs(distinct)).all())

    if single:
        spacing = np.spacing(np.abs(numbers).astype(np.float32)).astype(float)
    largest = float(_decade(distinct).max())
    significant = next((10.0**-k for k in range(2, most) if holds(_decade(distinct) * 10.0**-k)), 0.0)
    decimals = next((largest * 10.0**-k for k in range(1, most) if holds(largest * 10.0**-k)), 0.0)
    return np.maximum(np.maximum(spacing, significant * _decade(numbers)), decimals)


def _telling(numbers: Array) -> Array:
    """A few values, or an even lattice, look short by themselves and show nothing about the format."""
    distinct = np.unique(numbers)
    if distinct.size < 4:
        return distinct[:0]
    # A lattice may change its spacing from layer to layer. Rounding changes it by little.
    changes = np.abs(np.diff(distinct, 2))
    even, abrupt = changes <= 1e-12 * np.ptp(distinct), changes >= 0.05 * np.diff(distinct)[1:]
    if (even | abrupt).all() and even.mean() > 0.6:
        return distinct[:0]
    return _thinned(distinct)


def _thinned(numbers: Array) -> Array:
    return numbers[:: max(numbers.size // _SAMPLE, 1)]


def _decade(numbers: Array) -> Array:
    return np.asarray(10.0 ** np.floor(np.log10(np.maximum(np.abs(numbers), 1e-300)) + 1e-9))
