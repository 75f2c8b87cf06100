"""The least-squares fit of a growth curve, and its result."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lotkarepro import _checks
from lotkarepro._checks import InputError
from lotkarepro.growth import _dates, _residuals
from lotkarepro.growth._curves import named, specific_time
from lotkarepro.growth._descent import Series
from lotkarepro.growth._refusals import TEST_LEVEL, require_minimum, require_rise
from lotkarepro.growth._search import search

MAX_POINTS = 1_000_000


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
        Also if `x` looks like dates written as numbers, such as 20231101.

    Notes
    -----
    The search is by variable projection and the Levenberg-Marquardt method. The F-test and
    Durbin and Watson's statistic are standard. The grid, the weights in that statistic, the
    rule for a doubtful ceiling and all the other tests are our own.

    Two limits are known. The figures come from simulations with the logistic, which
    ``benchmarks/alarms/growth.py`` repeats.

    *Few points can give a false ceiling, with no warning.* Take an exponential that grows
    55-fold, with noise of 2% of its last value. It gets a ceiling about one time in three from
    3 points, one in five or six from 4, and one in twenty from 15. Such a ceiling is typically
    2 to 4 times the last value, so it looks plausible.

    *On cumulative counts,* ``ceiling_error`` *is far too small.* For 40 running totals of
    Poisson counts, the ceiling ± 1.96 standard errors covers the truth in about 10% of
    series, where independent noise gives about 95%. Nine in ten of these fits warn.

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
    if not dated:
        _dates.warn_of_dates_in_digits(x)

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
        pattern = _residuals.chance_of_pattern(t, shares, slopes, residuals)
        no_fall = _residuals.chance_of_no_fall(shares, residuals, whole.y, rounding)
        if pattern < TEST_LEVEL or no_fall < TEST_LEVEL:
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
    origin = _dates.after(origin) if dated else float(origin)
    rms_error = unit * math.sqrt(residuals @ residuals / len(t))
    ceiling_error = error * unit if len(t) > 3 else None
    return Fit(curve, ceiling, origin, float(scale), rms_error, ceiling_error)
