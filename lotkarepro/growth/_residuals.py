"""What the residuals of a fit say: how well the ceiling is known, and whether to believe it.

At the rising times `t`, `shares` are the curve's r(u) and `slopes` its dr/du.

The standard error is the usual linearised one. The test for a pattern is Durbin and Watson's,
with its chance by Imhof's formula. Its weights and its model of the noise are our own, as are
the other tests. Their thresholds were set by judgement, and ``benchmarks/alarms/growth.py``
measures the rates of true and false alarms that result.
"""

import numpy as np
from scipy import special

from lotkarepro._checks import Vector
from lotkarepro.growth._refusals import MOST_OF_MISFIT

_NEGLIGIBLE = 1e-6  # a relative difference that is too small to say anything of the data
_ROUNDING = 0.7  # of a decimal unit: half for the rounding, and a little for the fit's error
_WIDE_MISS = 5  # a miss is worth naming if this many of them would span the range of y
_FAR_CLOSER = 10  # a line must fit this many times as closely to discredit the curve
_FEWEST_GROUPS = 5  # after three parameters, fewer would leave one residual, and no pattern
_MOST_GROUPS = 50  # a longer series is tested on the means of its neighbours
_FLAT_WEIGHT = 3  # a squared difference counts 1 / (this + the slope over its mean)
_NOISE_WINDOW = 2  # the noise is sized from nearby groups, whose weight is 1/e this far off
_LOG_STEP = 0.5
_NODES = np.exp(np.arange(-10, 10, _LOG_STEP))  # for Imhof's integral, by the trapezoid rule


def ceiling_error(t: Vector, shares: Vector, slopes: Vector, residuals: Vector) -> float:
    """The residual deviation over the part of r(u) that origin and scale cannot mimic."""
    shift = slopes / slopes.max()
    tilt = shift * (t - shift**2 @ t / (shift @ shift))  # at right angles to `shift`
    for direction in (shift, tilt):
        shares = shares - direction * (direction @ shares / (direction @ direction))
    return float(np.sqrt(residuals @ residuals / (len(t) - 3) / (shares @ shares)))


def rounding_error(y: Vector) -> float:
    """The largest residual that the mere rounding of an exact curve explains.

    Rounding errors are alike where neighbours round to the same value, so a series with such
    ties is allowed a part of the decimal unit by which it moves.
    """
    values = np.unique(y)
    most = values[-1] / 10 - values[0] / 10  # a tenth of the range, without overflow
    if len(values) == len(y):
        return _NEGLIGIBLE * most
    unit = 10 ** np.floor(np.log10(np.diff(values).min()) + _NEGLIGIBLE)
    return float(np.clip(_ROUNDING * unit, _NEGLIGIBLE * most, most))


def stands_out(miss: float, residuals: Vector, y: Vector) -> bool:
    """Whether one residual is both most of the misfit and large beside the growth."""
    dominates = miss**2 > MOST_OF_MISFIT * (residuals @ residuals)
    return bool(dominates and abs(miss) > np.ptp(y) / _WIDE_MISS)


def is_straight(t: Vector, y: Vector, residuals: Vector) -> bool:
    """Whether a line fits far more closely, which shows in too few points for a pattern."""
    t, y = t - t.mean(), y - y.mean()
    misses = y - t * (t @ y / (t @ t))
    return bool(_FAR_CLOSER**2 * (misses @ misses) < residuals @ residuals)


def chance_of_pattern(t: Vector, shares: Vector, slopes: Vector, residuals: Vector) -> float:
    """The chance that independent noise would leave residuals as smooth as these.

    Their roughness is Durbin and Watson's: the squared differences of neighbours, over the
    squared residuals. Its law is that of a quadratic form in normal noise, which allows for
    the three fitted parameters and for noise whose size changes along the series.
    """
    rank = np.cumsum(np.diff(t, prepend=0) > 0)
    group = rank * min(rank[-1] + 1, _MOST_GROUPS) // (rank[-1] + 1)
    count = np.bincount(group)
    if len(count) < _FEWEST_GROUPS:
        return 1.0
    columns = (residuals, shares, slopes, slopes * t)
    sums = np.array([np.bincount(group, column) for column in columns])
    scaled = sums / np.sqrt(count)

    identity = np.eye(len(count))
    fitted = np.linalg.qr(scaled[1:].T)[0]
    unfitted = identity - fitted @ fitted.T
    misses = unfitted @ scaled[0]
    if misses @ misses <= _NEGLIGIBLE**2 * (residuals @ residuals):  # repeats that cancel
        return 1.0

    # Errors that carry over change least where the curve is flat, so differences count most
    # there: a third more than at its mean slope.
    rises = np.diff(sums[1] / count)[:, None]
    differences = np.diff(identity, axis=0) / np.sqrt(_FLAT_WEIGHT + rises / rises.mean())
    roughness = differences.T @ differences
    observed = misses @ roughness @ misses / (misses @ misses)

    places = np.arange(len(count))
    nearby = np.exp(-((places - places[:, None]) ** 2) / _NOISE_WINDOW**2)
    noise = unfitted * np.sqrt(nearby @ misses**2 / (nearby @ unfitted.diagonal()))
    return _chance_below_zero(noise.T @ (roughness - observed * identity) @ noise)


def chance_of_no_fall(shares: Vector, residuals: Vector, y: Vector, rounding: float) -> float:
    """A bound on the chance that independent noise would leave a series that never falls.

    On a long plateau it is tiny, and there errors that carry over are too small beside the
    others for Durbin and Watson's test. The lower half is left out: noise may vanish there.
    """
    upper = shares > 0.5
    spread = np.sqrt(2 * np.sum(residuals[upper] ** 2) / max(int(upper.sum()), 1))
    if spread <= rounding or (np.diff(y) < 0).any():  # rounding may hide the falls
        return 1.0
    return float(special.ndtr(np.diff((y - residuals)[upper]) / spread).prod())


def _chance_below_zero(form: Vector) -> float:
    """The chance that z'Az < 0 for standard normal z and symmetric A, by Imhof's formula."""
    eigenvalues = np.linalg.eigvalsh(form)
    terms = np.outer(_NODES, eigenvalues / np.abs(eigenvalues).max())
    angle, damping = np.arctan(terms).sum(axis=1) / 2, np.log1p(terms**2).sum(axis=1) / 4
    return float(0.5 - _LOG_STEP / np.pi * (np.sin(angle) @ np.exp(-damping)))
