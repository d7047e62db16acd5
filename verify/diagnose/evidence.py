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


class Evidence:
    """The matrices act on one vector of errors, at some points of three levels and at some times."""

    def __init__(self, series: Sequence[RefinementSeries]) -> None:
        h, order = np.array(series[0].steps[-3:]), series[0].expected
        gains = 1 / ((h[:-1] / h[1:]) ** order - 1)
        self.places, values, blocks, floors = [], [], [], []
        for one in series:
            fields, weight = one.fields[-3:], 1 / (one.measurements[-2].errors["rms"] or 1.0)
            links = [transfer(one.problem.domain, *pair) for pair in pairwise(fields)]
            parts = [
                (fields[k + side], (link.coarse, link.fine)[side]) for k, link in enumerate(links) for side in (0, 1)
            ]
            points = np.hstack([field.points[:, chosen] for field, chosen in parts])
            self.places.append(Where(one.name, points, one.time, one.exact(points).value))
            values += [field.values[chosen] for field, chosen in parts]
            floors.append(weight * one.measurements[-1].floors["rms"])
            # Each time counts by how clearly it shows the mistake, which is against its coarser error.
            blocks.append([[weight * sparse.eye(link.coarse.size), weight * link.matrix] for link in links])

        def operator(pair: int, coarse: float, fine: float) -> sparse.csr_matrix:
            rows = []
            for levels in blocks:
                parts = [
                    (k == pair) * share * part
                    for k in (0, 1)
                    for share, part in zip((coarse, fine), levels[k], strict=True)
                ]
                empty = [sparse.csr_matrix((levels[pair][0].shape[0], part.shape[1])) for part in parts]
                rows.append(sparse.hstack([parts[k] if k // 2 == pair else empty[k] for k in range(4)]))
            return sparse.block_diag(rows, "csr")

        self.earlier, self.limit = (operator(pair, -gains[pair], 1 + gains[pair]) for pair in (0, 1))
        self.correction = operator(1, -gains[1], gains[1])
        """What the extrapolation takes off the finest level: its mesh error."""
        self.values, self.floor = np.concatenate(values), max(floors) * (1 + gains[1])
        self.errors = self.values - np.concatenate([where.exact for where in self.places])
        # How much less of an error A·h the later extrapolation leaves than the earlier.
        left = h[1:] + gains * np.diff(h)
        self._ratio = float(left[0] / left[1]) if order > 1.2 else float(np.sqrt(h[0] / h[2]))

    def residual(self, knob: Knob, setting: float) -> Array:
        return np.asarray(self.values - np.concatenate([knob.values(setting, where) for where in self.places]))

    def decay(self, earlier: float, later: float) -> float:
        """The order s at which something that both extrapolations leave is falling."""
        return math.log(earlier / later) / math.log(self._ratio) if earlier * later > 0 else -math.inf

    @property
    def slow_order(self) -> float:
        """That of the whole error, once the expected term is taken out."""
        return self.decay(rms(self.earlier @ self.errors), rms(self.limit @ self.errors))
