"""Discretisation uncertainty from the values on several grids, with no exact solution.

Celik et al., "Procedure for estimation and reporting of uncertainty due to discretization in CFD applications", and
Eça and Hoekstra, "A procedure for the estimation of the numerical uncertainty of CFD calculations based on grid
refinement studies". Here h and the values run from fine to coarse, as in both papers.
"""

import math
import re
from bisect import bisect_left
from typing import Any, NamedTuple

import numpy as np

from meshes.cells import Array
from verify.judge.rule import highest_credible
from verify.maximum import ANYWHERE, locate_maximum
from verify.result import LeastSquares, Quantity, Verdict

_SAFETY = 1.25  # Roache's factor for an order that is confirmed
_CAUTION = 3.0  # and for one that is not
_AGREEMENT = 0.1  # of the formal order, within which the observed one confirms it (Oberkampf and Roy)
_LOWEST_ORDER = 0.5  # of a first-order method too; a value that grows as ln h shows an order near zero
_ROUND_OFF = 4 * np.finfo(float).eps  # relative; a difference of two values carries the rounding of both
_NEAR_ZERO = 0.5  # of the finest value; an error whose limit is larger has mostly stopped falling
_NO_ORDER = 1e-6  # changes that shrink more slowly than this diverge
_HIGHEST_ORDER = 60.0  # the search ends here, far above any method
_PARTS = 1 << 56  # of the range that is searched, so that bisection finds every digit
_LARGEST_POWER = 600  # of e, which still leaves room below overflow
_FARTHEST_TARGET = 100  # as a power of e, since an order near zero would put the target at no finite size
_FITTED_ORDERS = 0.25, 1.000001  # of the formal order, for which Eça and Hoekstra keep the free fit; with round-off
_SAFE_ORDER = 1.05  # of the formal order, up to which they take the smaller safety factor
_ERROR = re.compile(r"(?<![a-z])(err(ors?)?|residuals?)(?![a-z])|^(l2|h1|linf)$", re.IGNORECASE)
_SINGULAR = "The value may be singular, and grow without bound."


def estimate(name: str, h: Array, values: Array, formal: float, target: float, noise: float = 0.0) -> Quantity:
    """`formal` is the order of the method, and `target` a relative uncertainty to find the mesh size for."""
    value = float(values[0])
    fine = float(values[1] - values[0])
    known: dict[str, Any] = {"name": name, "value": value, "least_squares": least_squares(h, values, formal)}

    def gain(order: float, pair: int = 0) -> float:
        return math.expm1(order * math.log(h[pair + 1] / h[pair]))

    def index(band: float, order: float) -> dict[str, Any]:
        gci = band / abs(value) if value else None
        size = h[0] * math.exp(min(math.log(target / gci) / order, _FARTHEST_TARGET)) if gci else None
        return {"gci_fine": gci, "target_h": size}

    if len(values) == 2:
        band = _CAUTION * abs(fine) / gain(formal)
        reason = f"Two grids show no order, so {formal:g} is assumed, with a safety factor of 3; add a third grid."
        known |= {"extrapolated": value - fine / gain(formal), "uncertainty": band, **index(band, formal)}
        return Quantity(**known, convergence="assumed", verdict="inconclusive", reason=reason)
    coarse = float(values[2] - values[1])
    noise += _ROUND_OFF * np.abs(values[:3]).max()
    if abs(fine) <= noise:
        if abs(coarse) <= noise:
            reason = "The three finest values agree to round-off, so no order can be measured."
            return Quantity(**known, convergence="converged", verdict="pass", reason=reason, extrapolated=value)
        reason = "The two finest values agree but the third does not, which may be chance; add a grid."
        return Quantity(**known, convergence="converged", verdict="inconclusive", reason=reason, extrapolated=value)
    order = _observed_order(h, fine, coarse)
    monotone = fine * coarse > 0
    if order is None:
        reason = "The changes do not shrink as the grid is refined, so no uncertainty can be given."
        if monotone:
            reason += f" {_SINGULAR}"
        return Quantity(**known, convergence="divergent", verdict="fail", reason=reason)
    coarser = _observed_order(h[1:], coarse, values[3] - values[2]) if len(h) > 3 and coarse else None
    used = min(order, formal)
    limit = value - fine / gain(order)
    confirmed = all(abs((seen or 0) - formal) <= _AGREEMENT * formal for seen in [order, coarser][: len(h) - 2])
    # An order above the formal one means that the last change may be small by chance. The one before predicts it too.
    change = max(abs(fine), abs(coarse) * gain(formal) / ((gain(formal) + 1) * gain(formal, 1)))
    error = (change if order > formal else abs(fine)) / gain(used)
    band = (_SAFETY if confirmed else _CAUTION) * error if monotone else float(np.ptp(values[:3]))
    verdict, reason = _verdict(name, value, limit, band, order if monotone else None, formal)
    if value and values[1]:
        gains = gain(order) / (gain(order, 1) * (gain(order) + 1))
        known["asymptotic_ratio"] = abs(coarse * value / (fine * values[1])) * gains
    return Quantity(
        **known,
        **index(band if monotone and order > formal else _SAFETY * abs(fine) / gain(used), used),
        convergence="monotone" if monotone else "oscillatory",
        verdict=verdict,
        reason=reason,
        order=order,
        extrapolated=limit,
        uncertainty=band,
        coarser_order=coarser,
    )


def _verdict(
    name: str, value: float, limit: float, band: float, order: float | None, formal: float
) -> tuple[Verdict, str]:
    is_error = bool(_ERROR.search(name))
    if order is None:
        doubt = "The values oscillate, so the band is their range and the order only indicative; add a finer grid."
    elif order < min(_LOWEST_ORDER, formal / 2):
        doubt = f"The order {order:.2g} is too low for the values to be converging. {_SINGULAR}"
    elif order > highest_credible(formal):
        doubt = f"The order {order:.2f} is too far above the formal {formal:g} for its band to be trusted."
    elif is_error and abs(limit) > _NEAR_ZERO * abs(value):
        doubt = f"It is named as an error, but tends to {limit:.4g} and not to zero; the solution is not the exact one."
    elif band >= abs(value) > 0 and not is_error:
        doubt = f"The band is as large as the value itself; add finer grids. {_SINGULAR}"
    else:
        return "pass", f"The values converge monotonically at order {order:.2f}."
    return "inconclusive", doubt


def _observed_order(h: Array, fine: float, coarse: float) -> float | None:
    """Celik's equation without its absolute value, which would turn divergence into a positive order."""
    first, second = math.log(h[1] / h[0]), math.log(h[2] / h[1])
    sign = math.copysign(1, fine * coarse)

    def excess(order: float) -> float:
        shape = (math.expm1(order * second) + 1 - sign) / (math.expm1(order * first) + 1 - sign)
        return order * first + math.log(shape) - math.log(abs(coarse / fine))

    if coarse == 0 or excess(_NO_ORDER) >= 0:
        return None
    # Bisection, so that a small check need not wait for the import of SciPy's solvers.
    part = min(_HIGHEST_ORDER, _LARGEST_POWER / max(first, second)) / _PARTS
    return part * bisect_left(range(_PARTS), 0.0, lo=1, key=lambda count: excess(part * count))


class _Regression(NamedTuple):
    exponents: tuple[float, ...]
    weighted: bool
    limit: float
    fitted: Array
    deviation: float


def least_squares(h: Array, values: Array, formal: float) -> LeastSquares | None:
    """Eça and Hoekstra's limits are for a second-order method. Here every exponent scales with `formal`/2."""
    if len(h) < 4 or np.ptp(values) == 0:
        return None
    h = h / h[0]
    lowest, highest = (share * formal for share in _FITTED_ORDERS)
    free = [fit for weighted in (False, True) if (fit := _free_fit(h, values, weighted, formal)).exponents[0] > 0]
    best = min(free, key=lambda fit: fit.deviation, default=None)
    order = best.exponents[0] if best else -math.inf
    if best is None or not lowest <= order <= highest:
        forms = [(formal / 2,), (formal,), *([(formal / 2, formal)] if order < formal else [])]
        fits = (_fit(h, values, form, weighted, 1 + len(form)) for form in forms for weighted in (False, True))
        best = min(fits, key=lambda fit: fit.deviation)
    spread = np.ptp(values) / (len(h) - 1)
    error = abs(best.fitted[0] - best.limit)
    scatter = best.deviation + abs(values[0] - best.fitted[0])
    if best.deviation < spread:
        uncertainty = (_SAFETY if lowest <= order < _SAFE_ORDER * formal else _CAUTION) * error + scatter
    else:
        uncertainty = _CAUTION * best.deviation / spread * (error + scatter)
    fitted_order = best.exponents[0] if len(best.exponents) == 1 else None
    return LeastSquares(order=fitted_order, extrapolated=best.limit, uncertainty=uncertainty, weighted=best.weighted)


def _free_fit(h: Array, values: Array, weighted: bool, formal: float) -> _Regression:
    weights = _weights(h, weighted)
    changes = values - values[0] - weights @ (values - values[0])

    def closeness(orders: Array) -> Array:
        """How well a straight line in hᵖ fits, for each order p at once."""
        powers = (h / h[-1]) ** orders[:, None]
        powers -= (powers @ weights)[:, None]
        with np.errstate(all="ignore"):
            slopes = powers @ (weights * changes) / (powers**2 @ weights)
            misfits: Array = (changes - slopes[:, None] * powers) ** 2 @ weights
        return np.nan_to_num(-misfits, nan=-np.inf)

    # The grid reaches far beyond any order that is kept, and misses zero, where the fit is singular.
    best = locate_maximum(closeness, [np.arange(-4.03, 4 * formal + 4, 0.1)], [ANYWHERE], zooms=5, points=201)
    return _fit(h, values, tuple(best), weighted, 3)


def _weights(h: Array, weighted: bool) -> Array:
    weights = 1 / h if weighted else np.ones(len(h))
    return np.asarray(weights / weights.sum())


def _fit(h: Array, values: Array, exponents: tuple[float, ...], weighted: bool, parameters: int) -> _Regression:
    weights = _weights(h, weighted)
    design = np.column_stack([np.ones_like(h), *((h / h[-1]) ** exponent for exponent in exponents)])
    root = np.sqrt(weights)
    changes = values - values[0]
    coefficients = np.linalg.lstsq(design * root[:, None], changes * root)[0]
    deviation = np.sqrt(len(h) * weights @ (changes - design @ coefficients) ** 2 / (len(h) - parameters))
    limit = values[0] + coefficients[0]
    return _Regression(exponents, weighted, limit, values[0] + design @ coefficients, float(deviation))
