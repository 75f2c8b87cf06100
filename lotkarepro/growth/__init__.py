r"""Growth towards a ceiling: the seven curves of Hort (1981).

Each curve is :math:`y(x) = M\,r(u)` with :math:`u = (x - a)/b`, where :math:`M` is the
ceiling, :math:`a` the origin and :math:`b` the scale. As the ceiling recedes, the curve
tends to a limiting form that has none.

====================== ================================================= ==============
Name                   :math:`r(u)`                                      Limiting form
====================== ================================================= ==============
``logistic``           :math:`1/(1 + e^{-u})`                            exponential
``mitscherlich``       :math:`1 - e^{-u}`, and 0 before the origin       straight line
``johnson-schumacher`` :math:`e^{-1/u}`, and 0 before the origin         exponential
``gompertz``           :math:`\exp(-e^{-u})`                             exponential
``modified-gauss``     :math:`1 - e^{-u^2}`, and 0 before the origin     parabola
``arctangent``         :math:`1/2 + \arctan(u)/\pi`                      hyperbola
``hyperbolic``         :math:`1/2 + \arcsin(\tanh u)/\pi`                exponential
====================== ================================================= ==============

`CURVES` lists the names in this order.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from lotkarepro import _checks
from lotkarepro._checks import InputError, Vector
from lotkarepro.growth import _curves, _dates, _residuals
from lotkarepro.growth._curves import LEAST_SHARE, named
from lotkarepro.growth._descent import Series
from lotkarepro.growth._refusals import (
    NoCeilingError,
    NoGrowthError,
    StepError,
    UncertainCeilingError,
    require_minimum,
    require_rise,
)
from lotkarepro.growth._search import search

__all__ = [
    "CURVES",
    "Fit",
    "NoCeilingError",
    "NoGrowthError",
    "StepError",
    "UncertainCeilingError",
    "attained_share",
    "fit",
    "relative_rate",
    "share",
    "specific_time",
]

CURVES = tuple(_curves.CURVES)

MAX_POINTS = 1_000_000
MAX_RATIO = 1 - 1e-8  # nearer to 1, eq. 10 is a difference of two almost equal numbers


def _apply(formula: Callable[[Vector], Vector], values: ArrayLike, name: str) -> Any:
    """A float for one number, and an array for a sequence."""
    checked = _checks.vector(values, name, least=0)
    with np.errstate(all="ignore"):
        result = formula(checked)
    return result if np.iterable(values) else float(result[0])


def _proper(shares: Vector) -> Vector:
    outside = (shares < LEAST_SHARE) | (shares >= 1)
    if outside.any():
        first = np.argmax(outside)
        raise InputError(
            f"a share of the ceiling must be at least {LEAST_SHARE:g} and below 1, "
            f"and is {shares[first]:g} in {_checks.row(first)}"
        )
    return shares


def share(curve: str, u: ArrayLike) -> Any:
    """Hort's :math:`r(u)`, equation 5: the share of the ceiling reached at specific time `u`.

    Like the next two functions, it gives a float for a number and an array for a sequence.

    Examples
    --------
    >>> share("mitscherlich", [-1, 0, 1]).round(4)
    array([0.    , 0.    , 0.6321])
    """
    return _apply(named(curve).share, u, "u")


def specific_time(curve: str, r: ArrayLike) -> Any:
    """Hort's :math:`f(r)`, equation 8: the specific time at which the share `r` is reached.

    Examples
    --------
    >>> round(specific_time("logistic", 0.75), 4)
    1.0986
    """
    form = named(curve)
    return _apply(lambda r: form.time(_proper(r)), r, "r")


def relative_rate(curve: str, r: ArrayLike) -> Any:
    r"""Hort's :math:`v(r) = d \ln r / du`, equation 9: the growth rate in specific time.

    Examples
    --------
    >>> round(relative_rate("mitscherlich", 0.24), 4)
    3.1667
    """
    form = named(curve)
    return _apply(lambda r: form.slope(form.time(_proper(r))) / r, r, "r")


def attained_share(curve: str, *, span: float, ratio: float, rate: float) -> float:
    r"""The share of its ceiling that a growing quantity has reached, by Hort's equation 10.

    .. math:: [f(r_2) - f(\text{ratio} \cdot r_2)]\, v(r_2) / \text{rate} = \text{span}

    The left side falls steadily to zero as :math:`r_2` goes from 0 to 1, so there is at most
    one root. The ceiling is the present size divided by it.

    Parameters
    ----------
    curve
        One of `CURVES`.
    span
        The time from an earlier observation to the present one.
    ratio
        The earlier size over the present size, from 1e-100 to ``MAX_RATIO`` (1 − 1e-8).
    rate
        The present instantaneous growth rate, per unit of the time in which `span` is given.

    Raises
    ------
    NoCeilingError
        If the rate is as high as the curve's limiting form would have, or so nearly that
        the share is under 1e-100.

    Examples
    --------
    >>> round(attained_share("logistic", span=5, ratio=0.8, rate=0.04), 6)
    0.535793
    """
    form = named(curve)
    span = _checks.number(span, "span", positive=True)
    ratio = _checks.number(ratio, "ratio", positive=True)
    rate = _checks.number(rate, "rate", positive=True)
    if ratio >= 1:
        raise NoGrowthError(
            f"ratio is the earlier size over the later, so must be below 1, not {ratio:g}"
        )
    if not LEAST_SHARE <= ratio <= MAX_RATIO:
        raise InputError(f"ratio must lie between {LEAST_SHARE:g} and {MAX_RATIO}, not {ratio}")

    def excess(log_odds: float) -> float:
        r = special.expit(log_odds)
        u = form.time(r)
        return (u - form.time(ratio * r)) * (form.slope(u) / r) - span * rate

    lowest, highest = math.log(LEAST_SHARE), 36.0  # a float holds no share nearer to 1
    bound = float(form.limit_lag(ratio))
    with np.errstate(all="ignore"):
        # At the bound itself, rounding alone would make a false root near zero.
        if span * rate >= bound * (1 - 1e-12) - 1e-15 or excess(lowest) <= 0:
            raise NoCeilingError(
                f"eq. 10 has no solution, so these observations set no ceiling for the {curve} "
                f"curve: the rate, {rate:.6g}, must be clearly below the {bound / span:.6g} "
                f"of {form.limit} through the same two points"
            )
        if excess(highest) >= 0:
            return 1.0
        return float(special.expit(optimize.brentq(excess, lowest, highest, maxiter=500)))


@dataclass(frozen=True)
class Fit:
    """A fitted growth curve. Call it with any `x` to get the curve's values there.

    Attributes
    ----------
    curve
        The name of the curve.
    ceiling, origin, scale
        Hort's :math:`M`, :math:`a` and :math:`b`. After a fit to dates, the origin is a
        ``numpy.datetime64`` and the scale is in days.
    rms_error
        The root mean square of the residuals.
    ceiling_error
        The usual linearised standard error of the ceiling, or None for three observations.
        It assumes that the curve is the right one and that the errors are independent.
        Where it is not small beside the ceiling, the ceiling is only an order of magnitude.

    Examples
    --------
    >>> found = fit([0, 1, 2], [20, 50, 80])
    >>> found([3, 100]).round(2)
    array([ 94.12, 100.  ])
    >>> round(found.time_at(0.8), 6)
    2.0
    """

    curve: str
    ceiling: float
    origin: Any
    scale: float
    rms_error: float
    ceiling_error: float | None

    def __call__(self, x: ArrayLike) -> Any:
        """The curve at `x`: a float for a number or a date, and an array for a sequence."""
        times, dated = _dates.numbers_or_days(x, least=0)
        if len(times) and dated != isinstance(self.origin, np.datetime64):
            kind = "numbers" if dated else "dates"
            raise InputError(f"this curve was fitted to {kind}, so x must be {kind} too")
        origin = _dates.numbers_or_days(self.origin)[0]
        with np.errstate(all="ignore"):
            sizes = self.ceiling * named(self.curve).share((times - origin) / self.scale)
        return sizes if np.iterable(x) and not isinstance(x, str) else float(sizes[0])

    def time_at(self, share: ArrayLike) -> Any:
        """The `x`, a number or a date, at which the curve reaches this share of its ceiling."""
        elapsed = self.scale * specific_time(self.curve, share)
        if isinstance(self.origin, np.datetime64):
            return _dates.after(elapsed, self.origin)
        return self.origin + elapsed


def fit(x: ArrayLike, y: ArrayLike, curve: str = "logistic") -> Fit:
    r"""Fit a growth curve by least squares, with no starting values.

    It minimises :math:`\sum_i [y_i - M\,r((x_i - a)/b)]^2` over :math:`M > 0`, :math:`a` and
    :math:`b > 0`. A grid over every shape that the curve can take supplies the starts, so
    the search is global, though no finite search is a proof. With three observations it
    solves Hort's three-point system exactly, and cannot tell a ceiling from noise.

    The number of passes over the data does not grow with their length. The three curves that
    start at their origin have more local minima to try, and are several times slower.

    Parameters
    ----------
    x, y
        Up to ``MAX_POINTS`` (a million) observations in any order and units, at three or
        more different `x`. Noise may take some `y` below zero. `x` may be dates: from pandas,
        NumPy or `datetime`, or ISO text such as ``"2020-03-01"``. A month or other period
        stands for its start, and a time with a zone is converted to UTC.
    curve
        One of `CURVES`.

    Raises
    ------
    NoCeilingError
        If no finite ceiling fits better than the curve's limiting form.
    UncertainCeilingError
        A kind of `NoCeilingError`. Noise, or mere rounding, gives half of all exponential
        series a best ceiling. So a doubtful one must also beat the limiting form in an
        F-test at 1%. Doubtful means above the largest `y` with a standard error over half its
        own size, or else over 100 times the largest `y`.
    StepError
        If no curve fits better than a jump from zero to a constant, with at most one
        observation on the way up.
    NoGrowthError
        If `y` falls on the whole, or is flat: the curve explains under half of its
        variance, and no more than chance would in an F-test at 1%.

    Warns
    -----
    DataWarning
        If neighbouring residuals are more alike than independent noise would make them, by a
        Durbin-Watson test at 1%, or by a long plateau on which `y` never falls. Either the
        curve has the wrong shape, or the errors carry over, as in cumulative counts. The test
        has little power below eight different `x`.
        Also if one observation makes three quarters of the misfit, and misses the curve by
        over a fifth of the range of `y`, or if a straight line fits ten times as closely.

    Examples
    --------
    >>> x = [400, 600, 800, 1000, 1200, 1400, 1600]
    >>> found = fit(x, [0, 0, 0.13, 0.35, 0.75, 0.89, 0.91])
    >>> round(found.ceiling, 4), round(found.origin, 1), round(found.scale, 1)
    (0.9263, 1045.8, 114.1)
    >>> found = fit(["2020-03-01", "2020-03-11", "2020-03-21"], [20, 50, 80])
    >>> print(found.origin, found.time_at(0.8))
    2020-03-11T00:00:00.000 2020-03-21T00:00:00.000
    """
    form = named(curve)
    x, dated = _dates.numbers_or_days(x, least=3, most=MAX_POINTS)
    y = _checks.vector(y, "y", least=3, most=MAX_POINTS)
    _checks.same_length(x=x, y=y)
    order = np.argsort(x, kind="stable")
    x, y = x[order], y[order]
    start, span, unit = float(x[0]), float(x[-1]) - float(x[0]), float(np.abs(y).max())
    if math.isinf(span):
        raise InputError("the range of x is too wide for floating point: use larger units")

    with np.errstate(all="ignore"):
        # Times closer than rounding can tell apart count as one.
        t = 1 - (1 - (x - start) / (span or 1))
        whole = series = Series(t, y / (unit or 1), np.ones(len(t)))
        if not (t[1:] > t[:-1]).all():
            series = whole.pooled(t)._replace(t=np.unique(t))
        if len(series.t) < 3:
            raise InputError(f"x needs at least 3 different values, and has {len(series.t)}")
        require_rise(whole)

        outcome = search(form, series)
        best = outcome.best
        u = (t - best.origin) / best.scale
        shares, slopes = form.share(u), form.slope(u)
        height = float(shares @ whole.y / (shares @ shares))
        residuals = whole.y - height * shares
        error = _residuals.ceiling_error(t, shares, slopes, residuals) if len(t) > 3 else 0.0
        require_minimum(curve, whole, series, outcome, height, error)

    ceiling, origin, scale = height * unit, start + span * best.origin, span * best.scale
    if not (math.isfinite(ceiling) and math.isfinite(origin) and 0 < scale < math.inf):
        raise InputError("the fitted curve is beyond floating point: change the units")
    largest, rounding = int(np.abs(residuals).argmax()), _residuals.rounding_error(y) / unit
    if abs(residuals[largest]) > rounding:
        if (
            _residuals.chance_of_pattern(t, shares, slopes, residuals) < 0.01
            or _residuals.chance_of_no_fall(shares, residuals, whole.y, rounding) < 0.01
        ):
            _checks.warn(
                f"the {curve} curve misses the data systematically: neighbouring residuals "
                "are too alike to be independent noise. If the curve has the wrong shape, its "
                "ceiling means little: plot the residuals, subtract any baseline, or try "
                "another curve. If the errors carry over, as in cumulative counts, "
                "ceiling_error is too small: model the increments instead"
            )
        elif _residuals.stands_out(residuals[largest], residuals, whole.y):
            _checks.warn(
                f"y is {y[largest]:g} in {_checks.row(order[largest])}, so far from the "
                f"{curve} curve that it makes most of the misfit. If it is a slip or a code "
                "for missing data, leave it out. If it is right, this curve cannot follow it"
            )
        elif _residuals.is_straight(t, whole.y, residuals):
            _checks.warn(
                f"a straight line fits the data far better than the {curve} curve, so the "
                "ceiling means little. It takes later observations, in which growth slows"
            )
    return Fit(
        curve,
        ceiling,
        _dates.after(origin) if dated else float(origin),
        float(scale),
        rms_error=unit * math.sqrt(residuals @ residuals / len(t)),
        ceiling_error=error * unit if len(t) > 3 else None,
    )
