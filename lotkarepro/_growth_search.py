"""The least-squares search behind `growth.fit`.

For a given shape the best ceiling is a linear regression, so only the origin and the scale
are searched: first on a grid, then by Levenberg-Marquardt from the grid's hollows. The sum
of squares need have no minimum. It may fall for ever as the curve tends to its limiting
form or to a step, so those two are fitted as well, for the caller to compare.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage, optimize

from lotkarepro._checks import Vector
from lotkarepro._growth_curves import LEAST_SHARE, Curve

_GRID_POINTS = 300  # a longer series is searched in bins, and only polished in full
_CLEAR = 0.25  # a curve with this part of its rivals' misfit needs no second search
_ROUGH, _FINE = 0.1, 1e-13  # relative falls in the misfit at which a descent stops
_FAR_LOG = 300.0  # keeps exp() finite when a trial step is wild

# Each grid curve has a chosen fraction of its final value at a chosen time. Half will do,
# except for series that are already above it at their start.
_HIGH_STARTS = np.array([0.9999, 0.999, 0.99, 0.97, 0.93, 0.87, 0.8, 0.7, 0.6])
_ATTAINED = np.array([0.02, 0.2, 0.4, 0.6, 0.75, 0.87, 0.95])


class Series(NamedTuple):
    """Mean values `y` at distinct rising times `t`, with `weight` observations behind each."""

    t: Vector
    y: Vector
    weight: Vector

    def pooled(self, group: Vector) -> "Series":
        """Merge neighbours that have the same `group`."""
        first = np.flatnonzero(np.diff(group, prepend=-np.inf))
        weight = np.add.reduceat(self.weight, first)
        t, y = (np.add.reduceat(self.weight * v, first) / weight for v in (self.t, self.y))
        return Series(t, y, weight)

    def binned(self) -> "Series":
        """At most `_GRID_POINTS` bins, each both narrow and thinly filled."""
        if len(self.t) <= _GRID_POINTS:
            return self
        position = (self.t + np.linspace(0, 1, len(self.t))) / 2
        return self.pooled(np.floor(position * (_GRID_POINTS - 1)))

    def misfits(self, shapes: Vector) -> Vector:
        """The sum of squares left by the best positive multiple of each row of `shapes`."""
        overlap = np.maximum(shapes @ (self.weight * self.y), 0)
        return self.weight @ self.y**2 - overlap**2 / (shapes**2 @ self.weight)


class Anchors(NamedTuple):
    """Times before the end, and the fraction of its final value that a grid curve then has."""

    lags: Vector
    fractions: Vector


class Trial(NamedTuple):
    """The curve r((t - origin) * pace), and the sum of squares that it leaves."""

    misfit: float
    origin: float
    pace: float
    converged: bool = True


class Outcome(NamedTuple):
    """The best curve found, and the sums of squares of its two rivals."""

    best: Trial
    limit: float
    step: float


def search(curve: Curve, series: Series) -> Outcome:
    """Fit the curve, its limiting form and a step to a series with times from 0 to 1."""
    step, jump = _best_step(series)
    bins = series.binned()
    coarse = _anchors(bins, 12)
    limit, rate = _fit_limit(curve, series, _limit_starts(curve, bins, coarse, 1), _ROUGH)
    (best,) = _from_grid(curve, series, bins, coarse, most=1)

    if curve.starts or not best.misfit < _CLEAR * min(limit, step):
        fine = _anchors(bins, 120, even=30)
        limit, rate = _fit_limit(curve, series, [rate, *_limit_starts(curve, bins, fine, 4)])
        trials = [best, *_from_grid(curve, series, bins, fine, most=10)]
        starts = [*_near_limit(curve, rate), *_near_step(curve, series, jump)]
        best = min(trials + [_polish(curve, series, *start) for start in starts])
    if curve.corner:
        best = _cross_corners(curve, series, best)
    if best.misfit < limit < best.misfit / _CLEAR:
        # A curve that has slid to its limiting form must not beat a worse fit of that form.
        u = (1 - best.origin) * best.pace
        final_rate = best.pace * curve.slope(u) / curve.share(u)
        limit = min(limit, _fit_limit(curve, series, [final_rate])[0])
    for finish in (_polish, _polish, _simplex):
        if not best.converged:
            best = finish(curve, series, best.origin, best.pace)
    return Outcome(best, limit, step)


def _descend(
    series: Series,
    shape: Callable[[Vector], tuple[Vector, Vector]],
    size: int,
    tolerance: float = _FINE,
) -> tuple[float, Vector, bool]:
    """Minimise the misfit of a multiple of ``shape(p)``, from p = 0.

    `shape` gives values and their derivatives by p. The multiple is projected out, so the
    narrow valley along which it trades against the other parameters never arises.
    """
    root = np.sqrt(series.weight)
    y = root * series.y
    latest: dict[bytes, tuple[Vector, Vector]] = {}

    def evaluate(p: Vector) -> tuple[Vector, Vector]:
        key = p.tobytes()
        if key not in latest:
            values, slopes = shape(p)
            values, slopes = values * root, slopes * root
            norm = values.dot(values)
            multiple = values.dot(y) / norm
            latest.clear()
            if 0 < multiple < math.inf and norm > LEAST_SHARE**2.5:
                fitted = multiple * values
                residual = fitted - y
                change = slopes.dot(fitted + residual) / norm
                latest[key] = residual, multiple * slopes - change[:, None] * values
            else:
                latest[key] = -y, np.zeros_like(slopes)
        return latest[key]

    p, status = optimize.leastsq(
        lambda p: evaluate(p)[0],
        np.zeros(size),
        Dfun=lambda p: evaluate(p)[1],
        col_deriv=True,
        ftol=tolerance,
        xtol=1e-11,
        maxfev=80,
        factor=1.0,
        diag=np.ones(size),
        full_output=True,
    )[::4]
    residual = evaluate(p)[0]
    return float(residual.dot(residual)), p, status != 5  # 5: out of evaluations


def _exp(power: float) -> float:
    return math.exp(min(max(power, -_FAR_LOG), _FAR_LOG))


def _polish(curve: Curve, series: Series, origin: float, pace: float) -> Trial:
    """The local minimum below a starting curve.

    The unknowns are log(pace) and u at a pivot in the middle of the rise. Where the curve's
    tail calls for it u is on a logarithmic scale, so that the way to the limiting form is a
    straight line.
    """
    shares = curve.share((series.t - origin) * pace)
    pivot = float(series.t[np.argmax(shares >= shares[-1] / 2)])
    first, lags = (pivot - origin) * pace, series.t - pivot

    def level(p: float) -> tuple[float, float]:
        if curve.starts:
            return first * _exp(p), first * _exp(p)
        if curve.power < 0:
            grown = _exp(math.asinh(first) + p)
            return (grown - 1 / grown) / 2, (grown + 1 / grown) / 2
        return first + p, 1.0

    def shape(p: Vector) -> tuple[Vector, Vector]:
        shift, log_pace = p.tolist()
        at_pivot, stretch = level(shift)
        since = lags * (pace * _exp(log_pace))
        u = at_pivot + since
        slope = curve.slope(u)
        return curve.share(u), np.array([slope * stretch, slope * since])

    misfit, p, converged = _descend(series, shape, 2)
    pace *= _exp(p[1])
    return Trial(misfit, pivot - level(p[0])[0] / pace, pace, converged)


def _simplex(curve: Curve, series: Series, origin: float, pace: float) -> Trial:
    """Nelder-Mead, for the rare valley in which large residuals stall Levenberg-Marquardt."""

    def moved(p: Vector) -> tuple[float, float]:
        return origin + p[0] / pace, pace * _exp(p[1])

    def distance(p: Vector) -> float:
        origin, pace = moved(p)
        shares = curve.share((series.t - origin) * pace)
        height = np.fmax((series.weight * shares) @ series.y / (series.weight @ shares**2), 0)
        return np.sqrt(series.weight @ (height * shares - series.y) ** 2)

    options = {
        "initial_simplex": 0.01 * np.eye(3, 2),
        "xatol": 1e-4,
        "fatol": 1e-13,
        "maxfev": 2000,
    }
    found = optimize.minimize(distance, np.zeros(2), method="Nelder-Mead", options=options)
    return Trial(found.fun**2, *moved(found.x), found.success)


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
    """Polish the hollows of a grid that runs from the limiting form to a step."""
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
    trials = sorted(_polish(curve, bins, origin[i], pace.flat[i]) for i in chosen)
    if bins is not series:
        distinct = {f"{trial.misfit:.6g}": trial for trial in trials}
        trials = [_polish(curve, series, *trial[1:3]) for trial in [*distinct.values()][:3]]
    return trials


def _limit_starts(curve: Curve, series: Series, anchors: Anchors, most: int) -> Vector:
    """Promising final growth rates for the limiting form."""
    lags, fractions = anchors
    rates = curve.limit_lag(fractions) / lags
    if curve.corner:  # one start between each two observations: see _cross_corners
        rates = np.union1d(rates, 1 / (series.t[-1] - (series.t[1:] + series.t[:-1]) / 2))
    shapes = curve.limit_share(rates[:, None] * (series.t[-1] - series.t))
    return rates[_hollows(series.misfits(shapes), most)]


def _fit_limit(
    curve: Curve, series: Series, rates: Iterable[float], tolerance: float = _FINE
) -> tuple[float, float]:
    """The misfit and final growth rate of the best limiting form."""

    def polish(rate: float) -> tuple[float, float]:
        def shape(p: Vector) -> tuple[Vector, Vector]:
            lag = (1 - series.t) * (rate * _exp(p[0]))
            values = curve.limit_share(lag)
            slope = (values > 0) * values ** (1 - 1 / curve.power)
            return values, (-lag * slope)[None]

        misfit, p, _ = _descend(series, shape, 1, tolerance)
        return misfit, rate * _exp(p[0])

    return min(polish(rate) for rate in rates)


def _near_limit(curve: Curve, rate: float) -> Iterator[tuple[float, float]]:
    """Curves with distant ceilings that end at the limiting form's growth rate."""
    for attained in (1e-3, 0.3):
        u = curve.time(attained)
        pace = rate * attained / curve.slope(u)
        yield 1 - u / pace, pace


def _best_step(series: Series) -> tuple[float, int]:
    """The misfit and place of the best step: zero, one free value, then a constant."""
    _, y, weight = series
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


def _cross_corners(curve: Curve, series: Series, best: Trial) -> Trial:
    """Move the origin past its neighbours for as long as that helps.

    The misfit of a curve with a corner has a crease wherever the origin meets an
    observation, so there may be a local minimum on each crease and between each two.
    """
    edges = np.concatenate([[-series.t[1]], series.t])

    def on_crease(origin: float, pace: float) -> Trial:
        def shape(p: Vector) -> tuple[Vector, Vector]:
            u = (series.t - origin) * (pace * _exp(p[0]))
            return curve.share(u), (curve.slope(u) * u)[None]

        misfit, p, converged = _descend(series, shape, 1)
        return Trial(misfit, origin, pace * _exp(p[0]), converged)

    while True:
        place = int(np.searchsorted(edges, best.origin))
        near = edges[max(place - 3, 0) : min(place + 3, len(edges) - 1)]
        # A start that has slid to the limiting form could not find its way back.
        pace = max(best.pace, 0.01 / (1 - best.origin))
        trials = [_polish(curve, series, mid, pace) for mid in (near[1:] + near[:-1]) / 2]
        better = min(trials + [on_crease(origin, pace) for origin in near])
        if not better.misfit < best.misfit * (1 - 1e-10):
            return min(best, better)
        best = better
