"""How many equal time steps a driven solver is asked to take."""

import math
from typing import NamedTuple

import numpy as np

from meshes.cells import Array
from verify.problems.statement import Statement

MOST_STEPS = 2000  # on level 0; loads that need more would keep a solver busy for hours on the finer levels

_FEWEST_STEPS = 4  # on level 0, for each order of the time steps
_STEPS_IN_A_PERIOD = 8
_MOST_FOR_CORNERS = 4  # times the fewest steps: as many as it is worth to have one end on each corner
_ON_A_CORNER = 1e-9  # of a step
_MISSED_PEAK = 0.05  # of its range, by which the values at the ends of the steps may miss a load at any time
_MISSED_SHARE = 0.1  # the same in the mean over time, for a load that jumps


class Stepping(NamedTuple):
    """The steps that follow the loads up to one time."""

    fewest: int  # their number on level 0
    order: float  # the order that they can show, which is 1 across a jump in a load
    is_clean: bool  # whether each corner of a load lies on the end of a step, so that halving them shows that order

    def on_level(self, level: int, order_in_space: float) -> int:
        """Enough for the error in time to fall as fast as that in space."""
        return self.fewest * round(2 ** (level * order_in_space / self.order))


def stepping(statement: Statement, t: float, order: float) -> Stepping | None:
    """The steps for a method of this order, or None if the loads need too many."""
    tables = [np.transpose(load.history) for load in statement.loads if isinstance(load.history, tuple)]
    corners = np.array([corner / t for corner in statement.corners if 0 < corner < t])
    least = math.ceil(max(_FEWEST_STEPS * order, _STEPS_IN_A_PERIOD * t / statement.shortest_period, corners.size))
    counts = np.unique(np.geomspace(least, max(least, MOST_STEPS), 50).round().astype(int)).tolist()

    def follows(count: int, measure: int, allowed: float) -> bool:
        return all(_missed(table, t, count)[measure] <= allowed for table in tables)

    def fits(count: int) -> bool:
        return np.allclose(corners * count, np.round(corners * count), 0, _ON_A_CORNER)

    fewest = next((count for count in counts if follows(count, 0, _MISSED_PEAK)), None)
    worth = range(least, min(_MOST_FOR_CORNERS * (fewest or MOST_STEPS), max(MOST_STEPS, _MOST_FOR_CORNERS * least)))
    if fitting := next((count for count in worth if fits(count) and follows(count, 0, _MISSED_PEAK)), None):
        return Stepping(fitting, order, is_clean=True)
    if fewest:
        return Stepping(fewest, order, is_clean=False)
    fewest = next((count for count in counts if follows(count, 1, _MISSED_SHARE)), None)
    return Stepping(fewest, min(order, 1), is_clean=False) if fewest else None


def _missed(table: Array, t: float, count: int) -> tuple[float, float]:
    """How far a line through a history's values at the ends of the steps is from it: at most, and in the mean."""
    ends = np.linspace(0, t, count + 1)
    times = np.union1d(ends, table[0][(table[0] > 0) & (table[0] < t)])
    values = np.interp(times, *table)
    if not np.ptp(values):
        return 0.0, 0.0
    missed = np.abs(values - np.interp(times, ends, np.interp(ends, *table)))
    swing = np.abs(values - np.trapezoid(values, times) / t)
    return float(missed.max() / np.ptp(values)), float(np.trapezoid(missed, times) / np.trapezoid(swing, times))
