"""The global search behind `growth.fit`: which curves to start from, and where they lead.

The misfit of a curve may have several local minima. It may also have none, and fall for ever as
the curve tends to one of two rivals: its limiting form, which has no ceiling, or a step. So the
rivals are fitted too. For most series the best cell of a coarse grid leads to a curve far
better than either, and the search ends there.

The search is our own. The sizes of its grids and the numbers of its starts were set by
judgement.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lotkarepro._checks import Vector
from lotkarepro.growth._curves import UnitCurve
from lotkarepro.growth._descent import TOLERANCE, Series, bounded_exp, descend, lowest_minima

_CLEAR = 0.25  # a curve with this part of its rivals' misfit needs no thorough search
_ROUGH = 0.1  # the tolerance on a rival's misfit, where it need only show that lead
_LEAST_GAIN = 1e-10  # a smaller relative fall in the misfit is too near TOLERANCE to pursue
# Shares of the ceiling that the gentler grid curves have reached at the last observation.
_ATTAINED = np.array([0.02, 0.2, 0.4, 0.6, 0.75, 0.87, 0.95])
# The grid's last row is at least so many times as steep as those. Rows are capped, for speed.
_STEEP, _MOST_ROWS = 30.0, 40
_INNER_SHARES = (0.02, 0.98)  # of a step: away from 0 and 1, where f(r) may be infinite
_SLID = 100  # a start with a scale of so many times its span could not leave the limiting form


class Trial(NamedTuple):
    """The curve r((t - origin) / scale), and its misfit."""

    misfit: float
    origin: float
    scale: float


class Outcome(NamedTuple):
    """The best curve found, and the misfits of its two rivals."""

    best: Trial
    limit: float
    step: float


def search(curve: UnitCurve, series: Series) -> Outcome:
    """Fit the curve, its limiting form and a step to a series with times from 0 to 1."""
    bins = series.binned()
    step, jump = _best_step(series)
    if not curve.starts:  # a curve that does start has a minimum for each place of its start
        best = _from_grid(curve, series, bins, thorough=False)
        limit = _limit_misfit(curve, series, _limit_rates(curve, bins, thorough=False), _ROUGH)
        if best.misfit < _CLEAR * min(limit, step):
            return Outcome(best, limit, step)

    best = _from_grid(curve, series, bins, thorough=True)
    best = min([best, *_from_step(curve, series, jump)])
    if curve.corner:
        best = _cross_corners(curve, series, best)
    # A curve that has slid to its limiting form must not beat a worse fit of that form.
    u = (1 - best.origin) / best.scale
    final_rate = curve.slope(u) / curve.share(u) / best.scale
    rates = np.append(_limit_rates(curve, bins, thorough=True), final_rate)
    return Outcome(best, _limit_misfit(curve, series, rates, TOLERANCE), step)


def _local_fit(
    curve: UnitCurve, series: Series, origin: float, scale: float, restarts: int = 3
) -> Trial:
    """The local minimum below a starting curve.

    The unknowns are log(1/scale) and u at a pivot in the middle of the rise. Where the curve's
    tail calls for it u is on a logarithmic scale, so that the way to the limiting form is a
    straight line.
    """
    shares = curve.share((series.t - origin) / scale)
    pivot = float(series.t[np.argmax(shares >= shares[-1] / 2)])
    first, lags = (pivot - origin) / scale, (series.t - pivot) / scale

    def at_pivot(p: float) -> tuple[float, float]:
        """u at the pivot, and its derivative by p."""
        if curve.starts:
            return first * bounded_exp(p), first * bounded_exp(p)
        if curve.power < 0:  # sinh and cosh: logarithmic in both tails
            grown = bounded_exp(math.asinh(first) + p)
            return (grown - 1 / grown) / 2, (grown + 1 / grown) / 2
        return first + p, 1.0

    def shape(shift: float, steepening: float) -> tuple[Vector, Vector]:
        middle, stretch = at_pivot(shift)
        since = lags * bounded_exp(steepening)
        u = middle + since
        slope = curve.slope(u)
        return curve.share(u), np.array([slope * stretch, slope * since])

    misfit, p, converged = descend(series, shape, 2)
    scale /= bounded_exp(p[1])
    origin = pivot - at_pivot(p[0])[0] * scale
    if restarts and not converged:  # a new pivot straightens the valley
        return _local_fit(curve, series, origin, scale, restarts - 1)
    return Trial(misfit, origin, scale)


def _from_grid(curve: UnitCurve, series: Series, bins: Series, thorough: bool) -> Trial:
    """Descend from the best cells of a grid that runs from the limiting form to a step.

    Two points fix a shape. Each row of the grid gives one, the specific time `final` at the
    last observation, and each column the other, an anchor.
    """
    lags, fractions = bins.anchors(thorough)
    gentle = curve.time(_ATTAINED)
    # Steep enough to make most of its rise between the two closest observations.
    steepest = max(_STEEP, 4 / np.diff(bins.t).min())
    rows = min(_MOST_ROWS, round(2.5 * math.log(steepest))) if thorough else 4
    steep = gentle[-1] * steepest ** (np.arange(1, rows + 1) / rows)
    final = np.concatenate([gentle, steep])[:, None]
    scale = lags / (final - curve.time(curve.share(final) * fractions))
    origin = (bins.t[-1] - final * scale).ravel()
    shapes = curve.share((bins.t - origin[:, None]) / scale.reshape(-1, 1))
    chosen = lowest_minima(bins.misfits(shapes).reshape(scale.shape), 10 if thorough else 1)
    trials = sorted(_local_fit(curve, bins, origin[i], scale.flat[i]) for i in chosen)
    if bins is not series:
        # Starts that led to the same minimum are finished only once.
        distinct = [*{f"{trial.misfit:.6g}": trial for trial in trials}.values()]
        trials = [_local_fit(curve, series, best.origin, best.scale) for best in distinct[:3]]
    return min(trials)


def _from_step(curve: UnitCurve, series: Series, jump: int) -> Iterator[Trial]:
    """Descend from steep curves that rise across the observations around a step."""
    t, y, weight = series
    level = np.average(y[jump + 1 :], weights=weight[jump + 1 :])
    shares = np.clip(y / level if level > 0 else y, *_INNER_SHARES)
    for before, after in ((1, 0), (0, 1), (1, 1), (1, 2), (3, 3)):
        i, j = max(jump - before, 0), min(jump + after, len(t) - 1)
        if i < j:
            low, high = (shares[i], shares[j]) if shares[i] < shares[j] else (0.2, 0.8)
            scale = (t[j] - t[i]) / (curve.time(high) - curve.time(low))
            yield _local_fit(curve, series, t[i] - curve.time(low) * scale, scale)


def _cross_corners(curve: UnitCurve, series: Series, best: Trial) -> Trial:
    """Move the origin past its neighbours for as long as that helps.

    The misfit of a curve with a corner has a crease wherever the origin meets an
    observation, so there may be a local minimum on each crease and between each two.
    """
    edges = np.concatenate([[-series.t[1]], series.t])

    def on_crease(origin: float, scale: float) -> Trial:
        def shape(steepening: float) -> tuple[Vector, Vector]:
            u = (series.t - origin) * (bounded_exp(steepening) / scale)
            return curve.share(u), (curve.slope(u) * u)[None]

        misfit, p, _ = descend(series, shape, 1)
        return Trial(misfit, origin, scale / bounded_exp(p[0]))

    while True:
        place = int(np.searchsorted(edges, best.origin))
        near = edges[max(place - 3, 0) : min(place + 3, len(edges) - 1)]
        scale = min(best.scale, _SLID * (1 - best.origin))
        trials = [_local_fit(curve, series, mid, scale) for mid in (near[1:] + near[:-1]) / 2]
        better = min(trials + [on_crease(origin, scale) for origin in near])
        if not better.misfit < best.misfit * (1 - _LEAST_GAIN):
            return min(best, better)
        best = better


def _limit_rates(curve: UnitCurve, bins: Series, thorough: bool) -> Vector:
    """Promising growth rates for the limiting form to end at."""
    lags, fractions = bins.anchors(thorough)
    rates = curve.limit_lag(fractions) / lags
    if curve.corner:  # a line may start between any two observations
        rates = np.union1d(rates, 1 / (bins.t[-1] - (bins.t[1:] + bins.t[:-1]) / 2))
    shapes = curve.limit_share(rates[:, None] * (bins.t[-1] - bins.t))
    return rates[lowest_minima(bins.misfits(shapes), 4 if thorough else 1)]


def _limit_misfit(curve: UnitCurve, series: Series, rates: Vector, tolerance: float) -> float:
    """The misfit of the best limiting form, starting from each of these final rates."""

    def from_rate(rate: float) -> float:
        def shape(quickening: float) -> tuple[Vector, Vector]:
            lag = (1 - series.t) * (rate * bounded_exp(quickening))
            values = curve.limit_share(lag)
            slope = (values > 0) * values ** (1 - 1 / curve.power)
            return values, (-lag * slope)[None]

        return descend(series, shape, 1, tolerance)[0]

    return min(map(from_rate, rates))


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
