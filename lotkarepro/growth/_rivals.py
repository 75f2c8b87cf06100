"""What a growth curve must beat: its limiting form, which has no ceiling, and a step.

The misfit of a curve may have no minimum, and fall for ever as the curve tends to one of these.
"""

from collections.abc import Iterable

import numpy as np

from lotkarepro._checks import Vector
from lotkarepro.growth._curves import UnitCurve
from lotkarepro.growth._descent import TOLERANCE, Series, bounded_exp, descend, lowest_minima


def limit_rates(curve: UnitCurve, bins: Series, thorough: bool) -> Vector:
    """Promising growth rates for the limiting form to end at."""
    lags, fractions = bins.anchors(thorough)
    rates = curve.limit_lag(fractions) / lags
    if curve.corner:  # a line may start between any two observations
        rates = np.union1d(rates, 1 / (bins.t[-1] - (bins.t[1:] + bins.t[:-1]) / 2))
    shapes = curve.limit_share(rates[:, None] * (bins.t[-1] - bins.t))
    return rates[lowest_minima(bins.misfits(shapes), 4 if thorough else 1)]


def limit_misfit(
    curve: UnitCurve, series: Series, rates: Iterable[float], tolerance: float = TOLERANCE
) -> float:
    """The misfit of the best limiting form, starting from each of these final rates."""

    def from_rate(rate: float) -> float:
        def shape(p: Vector) -> tuple[Vector, Vector]:
            lag = (1 - series.t) * (rate * bounded_exp(p[0]))
            values = curve.limit_share(lag)
            slope = (values > 0) * values ** (1 - 1 / curve.power)
            return values, (-lag * slope)[None]

        return descend(series, shape, 1, tolerance)[0]

    return min(map(from_rate, rates))


def best_step(series: Series) -> tuple[float, int]:
    """The misfit and place of the best step: zero, one free value, then a constant."""
    _, y, weight = series
    # Running sums try every place at once: index i puts the free value at observation i.
    count = np.cumsum(weight[:0:-1])[::-1]
    level = np.cumsum((weight * y)[:0:-1])[::-1] / count
    # A free value above the level belongs to the level, which the step before it tries.
    pooled = (level * count + weight[:-1] * y[:-1]) / (count + weight[:-1])
    level = np.maximum(np.where(y[:-1] > level, pooled, level), 0)
    free = np.minimum(np.maximum(y[:-1], 0), level)
    # Summed from the end and about the last value, so that a high plateau loses no digits.
    rise, offset = (y - y[-1])[:0:-1], level - y[-1]
    first, second = (np.cumsum(weight[:0:-1] * v)[::-1] for v in (rise, rise**2))
    before = np.concatenate([[0], np.cumsum(weight * y**2)[:-2]])
    after = second - 2 * offset * first + count * offset**2
    jump = int(np.argmin(before + weight[:-1] * (y[:-1] - free) ** 2 + after))
    residual = y.copy()
    residual[jump] -= free[jump]
    residual[jump + 1 :] -= level[jump]
    return float(weight @ residual**2), jump
