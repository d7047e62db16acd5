"""Piecewise polynomials in the form that is quickest at many points: short pieces of low degree."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, chebyshev

from analytic.numerics import EPS, Array, Mask

TERMS = 16
NODES = chebyshev.chebpts1(TERMS)
TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(NODES, TERMS - 1))
TO_POWERS: Array = np.column_stack(
    [np.pad(Chebyshev.basis(k, [0, 1]).convert(kind=Polynomial).coef, (0, TERMS - 1 - k)) for k in range(TERMS)]
)

_PIECES = 16  # to a panel
_FEW = 12
_OVERHANG = 1e-9  # of a panel at an end; so little beyond it, a polynomial is as good as within
_TO_PIECES = TO_CHEBYSHEV @ chebyshev.chebvander((2 * np.arange(_PIECES)[:, None] + 1 + NODES) / _PIECES - 1, TERMS - 1)


@dataclass(frozen=True)
class Piecewise:
    breaks: Array
    """Of the panels."""
    powers: Array
    """[function, power, piece], the highest power first, in a coordinate that runs from 0 to 1 in each piece."""
    errors: Array
    """The largest of each function."""

    @classmethod
    def of(cls, breaks: Array, series: Array, errors: Array) -> "Piecewise":
        """From Chebyshev series [function, panel, term]. The terms that a piece can do without join the errors."""
        # The constant goes round the transformation, which would spread its round-off over all terms.
        varying = series * (np.arange(TERMS) > 0)
        pieces = (varying @ _TO_PIECES.reshape(-1, TERMS).T).reshape(len(series), -1, TERMS)
        pieces[..., 0] += np.repeat(series[..., 0], _PIECES, axis=1)
        tails = np.cumsum(np.abs(np.pad(pieces, ((0, 0), (0, 0), (0, 1))))[..., ::-1], axis=2)[..., ::-1].max(axis=1)
        kept = max(int((tails <= np.maximum(errors[:, None] / 4, EPS * tails[:, :1])).all(axis=0).argmax()), 1)
        powers = pieces[..., :kept] @ TO_POWERS[:kept, :kept].T
        return cls(breaks, np.ascontiguousarray(powers.transpose(0, 2, 1)[:, ::-1]), errors + tails[:, kept])

    def covers(self, x: Array) -> Mask:
        first, second, last_but_one, last = self.breaks[[0, 1, -2, -1]]
        return np.asarray((x >= first - _OVERHANG * (second - first)) & (x <= last + _OVERHANG * (last - last_but_one)))

    def __call__(self, x: Array, functions: int = 2) -> Array:
        """[function, …] for the first few."""
        inner = self.breaks[1:-1]
        # Among a few breaks, counting is several times quicker than a search whose branches cannot be predicted.
        panel = np.less_equal.outer(inner, x).sum(axis=0) if inner.size <= _FEW else np.searchsorted(inner, x, "right")
        place = (x - self.breaks[panel]) * (_PIECES / np.diff(self.breaks))[panel]
        piece = np.clip(place, 0, _PIECES - 1).astype(np.intp)
        place -= piece
        piece += _PIECES * panel
        out = self.powers[:functions, 0].take(piece, axis=1)
        for total, powers in zip(out, self.powers, strict=False):
            for power in powers[1:]:
                total *= place
                total += power.take(piece)
        return out
