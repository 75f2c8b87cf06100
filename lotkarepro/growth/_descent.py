"""Local least squares for `growth.fit`: from one starting curve down to the minimum below it.

For a given shape the best ceiling is a linear regression, so only the shape is searched.
A shape is ``r((t - origin) * pace)``, where the pace is one over Hort's scale.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from scipy import optimize

from lotkarepro._checks import Vector
from lotkarepro.growth._curves import LEAST_SHARE, Curve

_GRID_POINTS = 300  # a longer series is searched in bins, and only polished in full
ROUGH, FINE = 0.1, 1e-13  # relative falls in the misfit at which a descent stops
_FAR_LOG = 300.0  # keeps exp() finite when a trial step is wild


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


class Trial(NamedTuple):
    """The curve r((t - origin) * pace), and the sum of squares that it leaves."""

    misfit: float
    origin: float
    pace: float
    converged: bool = True


def _exp(power: float) -> float:
    return math.exp(min(max(power, -_FAR_LOG), _FAR_LOG))


def _descend(
    series: Series,
    shape: Callable[[Vector], tuple[Vector, Vector]],
    size: int,
    tolerance: float = FINE,
) -> tuple[float, Vector, bool]:
    """Minimise the misfit of a multiple of ``shape(p)``, from p = 0.

    `shape` gives values and their derivatives by the `size` unknowns. The multiple is found
    by regression at each step (variable projection), so the narrow valley along which it
    trades against the others never arises. The result is the misfit, p, and whether
    Levenberg-Marquardt converged.
    """
    root = np.sqrt(series.weight)
    y = root * series.y
    latest: dict[bytes, tuple[Vector, Vector]] = {}

    def evaluate(p: Vector) -> tuple[Vector, Vector]:
        """Residuals and their derivatives, kept because SciPy asks for them in turn."""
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
                change = slopes.dot(fitted + residual) / norm  # minus d(multiple)/dp
                latest[key] = residual, multiple * slopes - change[:, None] * values
            else:  # no usable multiple: as bad as fitting zero, so the step is rejected
                latest[key] = -y, np.zeros_like(slopes)
        return latest[key]

    p, *_, status = optimize.leastsq(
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
    )
    residual = evaluate(p)[0]
    return float(residual.dot(residual)), p, status != 5  # 5: out of evaluations


def polish(curve: Curve, series: Series, origin: float, pace: float) -> Trial:
    """The local minimum below a starting curve.

    The unknowns are log(pace) and u at a pivot in the middle of the rise. Where the curve's
    tail calls for it u is on a logarithmic scale, so that the way to the limiting form is a
    straight line.
    """
    shares = curve.share((series.t - origin) * pace)
    pivot = float(series.t[np.argmax(shares >= shares[-1] / 2)])
    first, lags = (pivot - origin) * pace, series.t - pivot

    def level(p: float) -> tuple[float, float]:
        """u at the pivot, and its derivative by p."""
        if curve.starts:
            return first * _exp(p), first * _exp(p)
        if curve.power < 0:  # sinh and cosh: logarithmic in both tails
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


def simplex(curve: Curve, series: Series, origin: float, pace: float) -> Trial:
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


def fit_limit(
    curve: Curve, series: Series, rates: Iterable[float], tolerance: float = FINE
) -> tuple[float, float]:
    """The misfit and final growth rate of the best limiting form."""

    def from_rate(rate: float) -> tuple[float, float]:
        def shape(p: Vector) -> tuple[Vector, Vector]:
            lag = (1 - series.t) * (rate * _exp(p[0]))
            values = curve.limit_share(lag)
            slope = (values > 0) * values ** (1 - 1 / curve.power)
            return values, (-lag * slope)[None]

        misfit, p, _ = _descend(series, shape, 1, tolerance)
        return misfit, rate * _exp(p[0])

    return min(from_rate(rate) for rate in rates)


def cross_corners(curve: Curve, series: Series, best: Trial) -> Trial:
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
        trials = [polish(curve, series, mid, pace) for mid in (near[1:] + near[:-1]) / 2]
        better = min(trials + [on_crease(origin, pace) for origin in near])
        if not better.misfit < best.misfit * (1 - 1e-10):
            return min(best, better)
        best = better
