"""The errors of a failed study, extrapolated to h = 0 point by point.

Of an error C + A·hˢ + B·hᵖ, Richardson's extrapolation at the expected order p leaves C and a part of A·hˢ. It is
done for the two finest levels and for the two before, and what it leaves stays the same only if it is C.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import sparse

from meshes.cells import Array
from verify.diagnose.knobs import Knob, Where
from verify.judge.norms import rms
from verify.judge.series import RefinementSeries
from verify.judge.transfer import transfer

_ABOVE_FIRST_ORDER = 1.2  # an extrapolation at a lower order takes out an error A·h too, or nearly


class Evidence:
    """The matrices act on one vector of errors, at some points of three levels and at some times.

    For each time that vector has four parts: the coarser and the finer side of the earlier pair of levels, and then
    those of the later pair. `earlier` and `limit` give the two extrapolations, at the points of their coarser levels.
    """

    def __init__(self, series: Sequence[RefinementSeries]) -> None:
        self.places: list[Where] = []
        values, to_coarse, floors = [], [], []
        for one in series:
            # Each time counts by how clearly it shows the mistake, which is against its coarser error.
            weight = 1 / (one.measurements[-2].errors["rms"] or 1.0)
            floors.append(weight * one.measurements[-1].floors["rms"])
            parts = []
            for coarse, fine in pairwise(one.fields[-3:]):
                link = transfer(one.problem.domain, coarse, fine)
                parts += [coarse.points[:, link.coarse], fine.points[:, link.fine]]
                values += [coarse.values[link.coarse], fine.values[link.fine]]
                to_coarse += [weight * sparse.eye(link.coarse.size), weight * link.matrix]
            points = np.hstack(parts)
            self.places.append(Where(one.name, points, one.time, one.exact(points).value))
        self.values = np.concatenate(values)
        self.errors = self.values - np.concatenate([where.exact for where in self.places])

        h, order = np.array(series[0].steps[-3:]), series[0].expected
        gains = 1 / ((h[:-1] / h[1:]) ** order - 1)
        earlier_coarse, earlier_fine, later_coarse, later_fine = _by_part(to_coarse)
        self.earlier = earlier_fine + gains[0] * (earlier_fine - earlier_coarse)
        self.correction = gains[1] * (later_fine - later_coarse)
        """What the extrapolation adds to the finest level, which is as large as its mesh error."""
        self.limit = later_fine + self.correction
        self.floor = max(floors) * (1 + gains[1])
        # How much less of an error A·h the later extrapolation leaves than the earlier.
        left = h[1:] + gains * np.diff(h)
        self._ratio = float(left[0] / left[1] if order > _ABOVE_FIRST_ORDER else np.sqrt(h[0] / h[2]))

    def residual(self, knob: Knob, setting: float) -> Array:
        """The errors against the solution with the knob at this setting."""
        return np.asarray(self.values - np.concatenate([knob.values(setting, where) for where in self.places]))

    def decay(self, earlier: float, later: float) -> float:
        """The order s at which something that both extrapolations leave is falling."""
        return math.log(earlier / later) / math.log(self._ratio) if earlier * later > 0 else -math.inf

    @property
    def slow_order(self) -> float:
        """The order of the whole error, once the expected term is taken out."""
        return self.decay(rms(self.earlier @ self.errors), rms(self.limit @ self.errors))


def _by_part(blocks: Sequence[sparse.spmatrix]) -> list[sparse.csr_matrix]:
    """Four matrices that act on the whole vector. Each applies the blocks of one of its four parts, at all times."""
    part_of_row = np.repeat(np.arange(len(blocks)) % 4, [block.shape[0] for block in blocks])
    whole = sparse.block_diag(blocks, "csr")
    return [whole[part_of_row == part] for part in range(4)]
