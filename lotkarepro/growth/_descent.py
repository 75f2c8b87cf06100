"""Weighted least squares for a multiple of a shape: on a grid, and down from one start.

It knows no growth curve. For a given shape the best multiple is a linear regression, so only
the shape is searched. The sum of squares that is left is called the misfit.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage, optimize

from lotkarepro._checks import Vector

Shape = Callable[..., tuple[Vector, Vector]]  # from the unknowns to values and derivatives

TOLERANCE = 1e-13  # the relative fall in the misfit at which a descent stops
# It also stops at a step too short to matter, or after few evaluations, since the caller can
# restart from a better place.
_LEAST_STEP, _MOST_EVALUATIONS = 1e-11, 80
_MOST_BINS = 300  # a longer series is searched in bins, and only finished in full
_WILDEST = 300.0  # e to twice this power is still a float
_LEAST_NORM = 1e-250  # a shape with a smaller sum of squares is about to underflow
# For a series that starts above half of its final value.
_HIGH_STARTS = np.array([0.9999, 0.999, 0.99, 0.97, 0.93, 0.87, 0.8, 0.7, 0.6])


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
        """At most `_MOST_BINS` bins, each both narrow and thinly filled."""
        if len(self.t) <= _MOST_BINS:
            return self
        position = (self.t + np.linspace(0, 1, len(self.t))) / 2
        return self.pooled(np.floor(position * (_MOST_BINS - 1)))

    def anchors(self, thorough: bool) -> tuple[Vector, Vector]:
        """Times before the end, and the fraction of its final value that a shape has then.

        Each such pair pins one trial shape. The fraction is a half at times that follow the
        observations and, if `thorough`, at more that look inside wide gaps. How many there are
        is a matter of judgement: more would cost time, and fewer might miss a minimum.
        """
        t = self.t
        along = min(120 if thorough else 12, 4 * len(t))
        times = np.interp(np.arange(along) * ((len(t) - 1) / along), np.arange(len(t)), t)
        if thorough:
            times = np.union1d(times, np.linspace(t[0], t[-1], 30, endpoint=False))
        lags = t[-1] - np.concatenate([np.full(len(_HIGH_STARTS), t[0]), times])
        return lags, np.concatenate([_HIGH_STARTS, np.full(len(times), 0.5)])

    def misfits(self, shapes: Vector) -> Vector:
        """The misfit of the best positive multiple of each row of `shapes`."""
        overlap = np.maximum(shapes @ (self.weight * self.y), 0)
        return self.weight @ self.y**2 - overlap**2 / (shapes**2 @ self.weight)


def lowest_minima(misfits: Vector, most: int) -> list[int]:
    """Flat indices of the `most` lowest local minima of a grid of misfits."""
    misfits = np.where(np.isfinite(misfits), misfits, np.inf)
    if most == 1:
        return [int(misfits.argmin())]
    minima = np.flatnonzero(misfits == ndimage.minimum_filter(misfits, size=3))
    _, distinct = np.unique(misfits.flat[minima], return_index=True)
    return minima[distinct[:most]].tolist()


def bounded_exp(power: float) -> float:
    """An exponential that stays finite and above zero when a trial step is wild."""
    return math.exp(min(max(power, -_WILDEST), _WILDEST))


def descend(
    series: Series, shape: Shape, size: int, tolerance: float = TOLERANCE
) -> tuple[float, Vector, bool]:
    """Minimise the misfit of a multiple of ``shape(*p)``, from p = 0.

    `shape` gives values and their derivatives by the `size` unknowns. The multiple is found
    by regression at each step (variable projection), so the narrow valley along which it
    trades against the others never arises. The result is the misfit, p, and whether
    Levenberg-Marquardt converged.
    """
    root = np.sqrt(series.weight)
    y = root * series.y

    @lru_cache(maxsize=1)  # SciPy asks for the residuals and their derivatives in turn
    def evaluate(*p: float) -> tuple[Vector, Vector]:
        values, slopes = shape(*p)
        values, slopes = values * root, slopes * root
        norm = values.dot(values)
        multiple = values.dot(y) / norm
        if not (0 < multiple < math.inf and norm > _LEAST_NORM):
            return -y, np.zeros_like(slopes)  # as bad as fitting zero, so the step is rejected
        fitted = multiple * values
        residual = fitted - y
        change = slopes.dot(fitted + residual) / norm  # minus d(multiple)/dp
        return residual, multiple * slopes - change[:, None] * values

    p, *_, status = optimize.leastsq(
        lambda p: evaluate(*p.tolist())[0],
        np.zeros(size),
        Dfun=lambda p: evaluate(*p.tolist())[1],
        col_deriv=True,
        ftol=tolerance,
        xtol=_LEAST_STEP,
        maxfev=_MOST_EVALUATIONS,
        factor=1.0,  # the first step changes p by about 1 at most
        diag=np.ones(size),
        full_output=True,
    )
    residual = evaluate(*p.tolist())[0]
    return float(residual.dot(residual)), p, status != 5  # 5: out of evaluations
