"""The global search behind `growth.fit`: which starting curves to try.

The sum of squares, or misfit, may have several local minima. It may also have none, and fall
for ever as the curve tends to its limiting form or to a step. So those two rivals are fitted
as well, for the caller to compare. Most series need only the first stage of `search`.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from lotkarepro._checks import Vector
from lotkarepro.growth._curves import Curve
from lotkarepro.growth._descent import (
    ROUGH,
    Series,
    Trial,
    cross_corners,
    fit_limit,
    polish,
    simplex,
)

_CLEAR = 0.25  # a curve with this part of its rivals' misfit needs no second search

# Each grid curve has a chosen fraction of its final value at a chosen time. Half will do,
# except for series that are already above it at their start.
_HIGH_STARTS = np.array([0.9999, 0.999, 0.99, 0.97, 0.93, 0.87, 0.8, 0.7, 0.6])
# Shares of the ceiling that the gentler grid curves have reached at the last observation.
_ATTAINED = np.array([0.02, 0.2, 0.4, 0.6, 0.75, 0.87, 0.95])


class Anchors(NamedTuple):
    """Times before the end, and the fraction of its final value that a grid curve then has."""

    lags: Vector
    fractions: Vector


class Outcome(NamedTuple):
    """The best curve found, and the sums of squares of its two rivals."""

    best: Trial
    limit: float
    step: float


def search(curve: Curve, series: Series) -> Outcome:
    """Fit the curve, its limiting form and a step to a series with times from 0 to 1."""
    # Stage 1: the best cell of a coarse grid, polished.
    step, jump = _best_step(series)
    bins = series.binned()
    coarse = _anchors(bins, 12)
    limit, rate = fit_limit(curve, series, _limit_starts(curve, bins, coarse, 1), ROUGH)
    (best,) = _from_grid(curve, series, bins, coarse, most=1)

    # Stage 2, if a rival is close or the curve's start can give it several minima: every
    # hollow of a fine grid, and curves near each rival.
    if curve.starts or not best.misfit < _CLEAR * min(limit, step):
        fine = _anchors(bins, 120, even=30)
        limit, rate = fit_limit(curve, series, [rate, *_limit_starts(curve, bins, fine, 4)])
        trials = [best, *_from_grid(curve, series, bins, fine, most=10)]
        starts = [*_near_limit(curve, rate), *_near_step(curve, series, jump)]
        best = min(trials + [polish(curve, series, *start) for start in starts])
    if curve.corner:
        best = cross_corners(curve, series, best)
    if best.misfit < limit < best.misfit / _CLEAR:
        # A curve that has slid to its limiting form must not beat a worse fit of that form.
        u = (1 - best.origin) * best.pace
        final_rate = best.pace * curve.slope(u) / curve.share(u)
        limit = min(limit, fit_limit(curve, series, [final_rate])[0])

    # Stage 3, rarely: carry on from a descent that ran out of steps.
    for finish in (polish, polish, simplex):
        if not best.converged:
            best = finish(curve, series, best.origin, best.pace)
    return Outcome(best, limit, step)


def _anchors(series: Series, knots: int, even: int = 0) -> Anchors:
    """`knots` times that follow the observations, and `even` more to look inside wide gaps."""
    t = series.t
    knots = min(knots, 4 * len(t))
    times = np.interp(np.arange(knots) * ((len(t) - 1) / knots), np.arange(len(t)), t)
    if even:
        times = np.union1d(times, np.linspace(t[0], t[-1], even, endpoint=False))
    lags = t[-1] - np.concatenate([np.full(len(_HIGH_STARTS), t[0]), times])
    return Anchors(lags, np.concatenate([_HIGH_STARTS, np.full(len(times), 0.5)]))


def _hollows(misfits: Vector, most: int) -> list[int]:
    """Flat indices of the lowest local minima of a grid."""
    misfits = np.where(np.isfinite(misfits), misfits, np.inf)
    if most == 1:
        return [int(misfits.argmin())]
    (hollow,) = np.nonzero((misfits == ndimage.minimum_filter(misfits, size=3)).ravel())
    _, distinct = np.unique(misfits.ravel()[hollow], return_index=True)
    return hollow[distinct[:most]].tolist()


def _from_grid(
    curve: Curve, series: Series, bins: Series, anchors: Anchors, most: int
) -> list[Trial]:
    """Polish the `most` best hollows of a grid that runs from the limiting form to a step.

    Two points fix a shape. Each row of the grid gives one, the specific time `final` at the
    last observation, and each column the other, an anchor.
    """
    lags, fractions = anchors
    gentle = curve.time(_ATTAINED)
    steepest = max(30.0, 4 / np.diff(bins.t).min()) * gentle[-1]
    rows = 4 if most == 1 else min(40, round(2.5 * math.log(steepest / gentle[-1])))
    steep = gentle[-1] * (steepest / gentle[-1]) ** (np.arange(1, rows + 1) / rows)
    final = np.concatenate([gentle, steep])[:, None]
    pace = (final - curve.time(curve.share(final) * fractions)) / lags
    origin = (bins.t[-1] - final / pace).ravel()
    shapes = curve.share((bins.t - origin[:, None]) * pace.reshape(-1, 1))
    chosen = _hollows(bins.misfits(shapes).reshape(pace.shape), most)
    trials = sorted(polish(curve, bins, origin[i], pace.flat[i]) for i in chosen)
    if bins is not series:
        distinct = {f"{trial.misfit:.6g}": trial for trial in trials}
        trials = [polish(curve, series, *trial[1:3]) for trial in [*distinct.values()][:3]]
    return trials


def _limit_starts(curve: Curve, series: Series, anchors: Anchors, most: int) -> Vector:
    """Promising final growth rates for the limiting form."""
    lags, fractions = anchors
    rates = curve.limit_lag(fractions) / lags
    if curve.corner:  # one start between each two observations: see `cross_corners`
        rates = np.union1d(rates, 1 / (series.t[-1] - (series.t[1:] + series.t[:-1]) / 2))
    shapes = curve.limit_share(rates[:, None] * (series.t[-1] - series.t))
    return rates[_hollows(series.misfits(shapes), most)]


def _near_limit(curve: Curve, rate: float) -> Iterator[tuple[float, float]]:
    """Curves with distant ceilings that end at the limiting form's growth rate."""
    for attained in (1e-3, 0.3):
        u = curve.time(attained)
        pace = rate * attained / curve.slope(u)
        yield 1 - u / pace, pace


def _best_step(series: Series) -> tuple[float, int]:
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


def _near_step(curve: Curve, series: Series, jump: int) -> Iterator[tuple[float, float]]:
    """Steep curves that rise across the observations around a step."""
    t, y, weight = series
    level = np.average(y[jump + 1 :], weights=weight[jump + 1 :])
    shares = np.clip(y / level if level > 0 else y, 0.02, 0.98)
    for before, after in ((1, 0), (0, 1), (1, 1), (1, 2), (3, 3)):
        i, j = max(jump - before, 0), min(jump + after, len(t) - 1)
        if i < j:
            low, high = (shares[i], shares[j]) if shares[i] < shares[j] else (0.2, 0.8)
            pace = (curve.time(high) - curve.time(low)) / (t[j] - t[i])
            yield t[i] - curve.time(low) / pace, pace
