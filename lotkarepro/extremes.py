r"""Fit Gumbel's law to a series of maxima, such as each year's oldest age at death.

The law gives the probability that a maximum is below :math:`x` as

.. math:: W(x) = \exp\left(-e^{-(x - u)/b}\right),

where :math:`u` is the mode and :math:`b` the scale. Gumbel (1936) fits it by moments.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special, stats

from lotkarepro import _checks
from lotkarepro._checks import InputError, Vector

__all__ = ["MAX_RANGE", "MAX_VALUES", "MIN_RANGE", "GumbelFit", "fit"]

#: The longest series that :func:`fit` accepts.
MAX_VALUES = 10_000_000
#: The largest gap between the lowest and highest of the maxima.
MAX_RANGE = 1e250
#: The smallest gap between the lowest and highest of the maxima.
MIN_RANGE = 1e-250

_METHODS = ("moments", "likelihood")
_NEWTON_STEPS = 200
_SIMULATED_RUNS = 20_000
_SIMULATED_SIZE = 200  # beyond this, errors are taken to shrink as 1 / sqrt(size)
_FINE_CLASS = 0.02  # in scales: classes this narrow lose next to no information
# The test of fit cuts the sorted values this far from each end: 0, 1, 2, 3, 4, 5, 6, 7, 9, …
_DEPTHS = np.unique((1.25 ** np.arange(-1, 31)).astype(int))
_FALSE_ALARMS = 0.02  # a bound, shared among the cuts; they overlap, so the rate is lower
_MOST_TESTED = 2000
_MOST_GAPS = 1000  # more gaps count as this many, which lets pass a misfit of a few percent


class _Sample(NamedTuple):
    """What the precision of a fit depends on. `edge` is the start of any one class."""

    size: int
    method: str
    grouping: float
    edge: float


@dataclass(frozen=True)
class GumbelFit:
    """Gumbel's law with its two constants, in the units of the data.

    Attributes
    ----------
    mode : float
        The most likely maximum, Gumbel's *dominante*.
    scale : float
        The spread, his *dernière force de vie*.

    Examples
    --------
    >>> law = GumbelFit(mode=100.0, scale=1.5)
    >>> print(f"{law.distribution.sf(105):.3f}")  # the chance that a maximum passes 105
    0.035
    """

    mode: float
    scale: float
    _sample: ClassVar[_Sample | None] = None  # not a field: `fit` sets it on the instance

    def __post_init__(self) -> None:
        object.__setattr__(self, "mode", _checks.number(self.mode, "mode"))
        object.__setattr__(self, "scale", _checks.number(self.scale, "scale", positive=True))

    @property
    def distribution(self) -> Any:
        """The law as a frozen ``scipy.stats.gumbel_r``, with ``pdf``, ``cdf`` and the rest."""
        return stats.gumbel_r(loc=self.mode, scale=self.scale)

    def return_level(self, period: ArrayLike) -> float | Vector:
        r"""The level that one maximum in `period` exceeds, on average.

        .. math:: x_T = u - b \ln\left(-\ln(1 - 1/T)\right)

        Parameters
        ----------
        period : float or sequence of float
            The return period :math:`T`, above 1. It is in years if the maxima are yearly.

        Returns
        -------
        float or ndarray
            One level for each period.

        Examples
        --------
        >>> GumbelFit(mode=100.0, scale=1.5).return_level([10, 100]).round(2)
        array([103.38, 106.9 ])
        """
        levels = self.mode + self.scale * _reduced_levels(period, most=MAX_VALUES)
        return levels if np.iterable(period) else float(levels[0])

    def return_interval(
        self, period: ArrayLike, level: float = 0.95
    ) -> tuple[float, float] | tuple[Vector, Vector]:
        r"""A confidence interval for :meth:`return_level`, for a law that :func:`fit` returned.

        The error of a fitted level, divided by the fitted scale, has the same distribution
        whatever the true mode and scale. A seeded simulation gives its quantiles, so the
        interval holds for short series too, and is the same at every call. With
        ``grouping`` it is widened for the information lost, which is an approximation.

        Parameters
        ----------
        period : float or sequence of float
            The return period, above 1; at most 10,000 of them.
        level : float
            The chance that the interval covers the true level, above 0 and up to 0.999.

        Returns
        -------
        low, high : float or ndarray
            The ends, for each period. They assume independent maxima from one Gumbel law.

        Examples
        --------
        >>> law = fit([101, 102, 102, 103, 103, 103, 104, 104, 105, 107])
        >>> low, high = law.return_interval(100)
        >>> print(f"{low:.0f} {law.return_level(100):.0f} {high:.0f}")
        106 108 116
        """
        if self._sample is None:
            raise InputError(
                "this law was built from a mode and a scale, which do not say how precise they "
                "are: for an interval, use the law that extremes.fit(maxima) returns"
            )
        cover = _checks.number(level, "level")
        if not 0 < cover <= 0.999:
            raise InputError(f"level must be above 0 and at most 0.999, not {cover:g}")
        reduced = _reduced_levels(period, most=10_000)
        size, method, grouping, edge = self._sample

        simulated = min(size, _SIMULATED_SIZE)
        modes, scales = _simulated_fits(simulated, method)
        tails = [(1 - cover) / 2, (1 + cover) / 2]
        errors = np.array([np.quantile((y - modes) / scales - y, tails) for y in reduced]).T
        errors *= math.sqrt(simulated / size)
        if (width := grouping / self.scale) > _FINE_CLASS:
            grouped = _level_variance(reduced, (edge - self.mode) / self.scale, width)
            errors *= np.sqrt(grouped / _level_variance(reduced, 0, _FINE_CLASS))
        low, high = self.mode + self.scale * (reduced + errors)
        return (low, high) if np.iterable(period) else (float(low[0]), float(high[0]))


def fit(maxima: ArrayLike, method: str = "moments", grouping: float = 0) -> GumbelFit:
    r"""Fit Gumbel's law to a series of maxima. No starting values are needed.

    The method of moments is that of Gumbel (1936), eqs. 21 and 22. From the mean
    :math:`\bar x` and the standard deviation :math:`\sigma`, with divisor :math:`n`,

    .. math:: b = \frac{\sqrt 6}{\pi}\,\sigma, \qquad u = \bar x - \gamma b,

    where :math:`\gamma` is Euler's constant. Maximum likelihood is more precise, and can
    allow for values rounded down to a multiple of :math:`g`: it then maximises
    :math:`\prod_i \left[W(x_i + g) - W(x_i)\right]`.

    Parameters
    ----------
    maxima : sequence of float
        From 2 to ``MAX_VALUES`` values, in any order. The highest must exceed the lowest
        by ``MIN_RANGE`` to ``MAX_RANGE``.
    method : {"moments", "likelihood"}
        How to estimate the two constants.
    grouping : float
        The width :math:`g` of the class that each value begins: with ``grouping=1``, 103
        means from 103 up to 104. Zero takes the values as exact. For the likelihood only.
        If the values were rounded to the nearest, first subtract half the width.

    Returns
    -------
    GumbelFit
        The ``mode`` and ``scale``, with the ``distribution``, its ``return_level`` and
        ``return_interval``.

    Raises
    ------
    InputError
        If a value is missing, or the data set no scale: one value, all values equal, or
        grouped values that fill only two neighbouring classes. Also if two grouped values
        begin classes that overlap, as 103.2 and 103.7 would with ``grouping=1``, or if the
        maxima are censored.

    Warns
    -----
    DataWarning
        If either tail of the maxima is too long or too short for Gumbel's law. For a long
        tail, such as one wild value makes, it names the furthest row. The test allows for
        rounded values, with or without `grouping`. It ignores their order, so it does not
        look for a trend.

    Examples
    --------
    >>> ages = [101, 102, 102, 103, 103, 103, 104, 104, 105, 107]
    >>> law = fit(ages)
    >>> print(f"{law.mode:.3f} {law.scale:.3f}")
    102.669 1.267
    >>> law = fit(ages, method="likelihood", grouping=1)
    >>> print(f"{law.mode:.3f} {law.scale:.3f} {law.return_level(100):.1f}")
    103.164 1.276 109.0
    """
    if not isinstance(method, str) or method not in _METHODS:
        raise InputError(f"method must be 'moments' or 'likelihood', not {method!r}")
    width = _checks.number(grouping, "grouping")
    if width < 0:
        raise InputError(f"grouping must be zero or more, not {width:g}")
    if width and method == "moments":
        raise InputError("grouping needs method='likelihood': moments take values as exact")
    if isinstance(maxima, stats.CensoredData):
        raise InputError(
            "the maxima are CensoredData, and this fit does not allow for censoring: use "
            "scipy.stats.gumbel_r.fit, or pass plain values and `grouping` if they are rounded"
        )
    values = _checks.vector(maxima, "maxima", least=2, most=MAX_VALUES)
    lowest = float(values.min())
    span = float(values.max()) - lowest
    _require_spread(lowest, span, width)
    if width:
        _require_separate_classes(values, width)
    _warn_of_misfit(values, width)

    # Working from 0 to 1 makes the fit indifferent to the origin and the units.
    values -= lowest
    values /= span
    if method == "moments":
        mode, scale = _by_moments(values)
    elif width == 0:
        mode, scale = _by_likelihood(values)
    else:
        mode, scale = _by_grouped_likelihood(values, width / span)
    law = GumbelFit(mode=lowest + span * mode, scale=span * scale)
    object.__setattr__(law, "_sample", _Sample(len(values), method, width, lowest))
    return law


def _reduced_levels(period: ArrayLike, most: int) -> Vector:
    """The return levels of the law with mode 0 and scale 1."""
    periods = _checks.vector(period, "period", most=most)
    if (periods <= 1).any():
        first = np.argmax(periods <= 1)
        raise InputError(
            f"period must be above 1, and is {periods[first]:g} in {_checks.row(first)}"
        )
    return -np.log(-np.log1p(-1 / periods))


def _require_spread(lowest: float, span: float, width: float) -> None:
    if span == 0:
        raise InputError(f"all the maxima are equal ({lowest:g}), so they set no scale")
    if not MIN_RANGE <= span <= MAX_RANGE:
        raise InputError(
            f"the maxima have a range of {span:g}, outside the limits of {MIN_RANGE:g} "
            f"to {MAX_RANGE:g}: change their units"
        )
    # Classes lie a whole number of widths apart, so 1.5 parts one from two despite rounding.
    if span < 1.5 * width:
        raise InputError(
            f"with grouping={width:g} the maxima fill at most two neighbouring classes, "
            "so they set no scale: the smaller it is, the better it fits"
        )


def _require_separate_classes(values: Vector, width: float) -> None:
    """Values that were never rounded down would put the mode half a class too high."""
    starts = np.unique(values)
    gaps = np.diff(starts)
    # The margins let through rounding noise, and classes converted from other units.
    overlap = (gaps > 0.001 * width) & (gaps < 0.75 * width)
    if overlap.any():
        at = np.argmax(overlap)
        first, second = (
            f"{start:.15g} in {_checks.row(np.argmax(values == start))}"
            for start in starts[at : at + 2]
        )
        raise InputError(
            f"with grouping={width:g} each value must begin a class of that width, but {first} "
            f"and {second} are closer than that: give the width that they were rounded down "
            "to, or grouping=0 if they are exact"
        )


def _warn_of_misfit(values: Vector, width: float) -> None:
    """Test whether the gaps between the sorted values imply one scale throughout.

    Each gap, over its expected length at scale 1, is nearly an independent exponential
    variable whose mean is the scale. So the mean in a tail, over the mean of the rest,
    follows an F law. That needs no fitted constants, which a wild value would spoil.
    """
    if len(values) < 3:
        return
    # Sorting a long series would cost more than the fit. So a part is tested, with its ends
    # moved out to those of the whole, and as strictly as if every part were.
    parts = math.ceil(len(values) / _MOST_TESTED)
    x = np.sort(values[::parts])
    x[0], x[-1] = values.min(), values.max()
    ranks, in_tail, in_rest, freedom = _cuts(len(x))
    for careful in (False, True):
        if (spread := _unrounded(x, ranks, width, careful)) is None:
            return
        gaps = np.maximum(spread[1:] - spread[:-1], 1e-200)
        ratios = (in_tail @ gaps) / (in_rest @ gaps)
        chances = np.array([special.fdtrc(*freedom, ratios), special.fdtr(*freedom, ratios)])
        failed = chances < _FALSE_ALARMS / (chances.size * parts)
        if not failed.any():
            return

    upper = bool(chances[:, 1].min() < chances[:, 0].min())
    # A tail is too long even if it ends short, in a heap of one repeated code.
    too_long = failed[0, int(upper)].any()
    cut = np.diff(x).argmax() + 1
    if x[cut] - x[cut - 1] > 0.6 * np.ptp(x):  # codes can outnumber the data, but vary less
        upper, too_long = len(set(x[cut:])) < len(set(x[:cut])), True
    furthest = values.argmax() if upper else values.argmin()
    fault = "too short. Check"
    if too_long:
        fault = (
            f"too long, reaching {values[furthest]:.12g} in {_checks.row(furthest)}. "
            "Remove any value that is an error or a code for missing data. Otherwise check"
        )
    _checks.warn(
        f"Gumbel's law does not fit these maxima: their {'upper' if upper else 'lower'} tail "
        f"is {fault} that each value is the largest of a long period, such as a year; if so, "
        "try a law with a shape, such as scipy.stats.genextreme"
    )


@lru_cache(maxsize=64)
def _cuts(size: int) -> tuple[NDArray[np.intp], Vector, Vector, Vector]:
    """The ranks at which to cut, and for each cut of the lower tail and then of the upper,
    the weights of the gaps in the tail, those in the rest, and the degrees of freedom."""
    depths = _DEPTHS[: np.searchsorted(_DEPTHS, size / 2)]
    ranks = np.union1d(depths, size - 1 - depths)
    expected = -np.log(-np.log((ranks + 0.56) / (size + 0.12)))  # Gringorten's positions
    weights = np.diff(ranks) / np.diff(expected)
    depth = depths[1:, None]
    beyond = np.array([ranks[1:] <= depth, ranks[:-1] >= size - 1 - depth])
    freedom = 2 / (1 / np.array([depths[1:], size - 1 - depths[1:]]) + 1 / _MOST_GAPS)
    return ranks, beyond * weights / depth, ~beyond * weights / (size - 1 - depth), freedom


def _unrounded(
    x: Vector, ranks: NDArray[np.intp], width: float, careful: bool
) -> Vector | None:
    """The sorted values of these ranks, with ties spread over their class by the law.

    The class is `width` wide or, failing that, as wide as the ties suggest. The result is
    in units of the range, or None if there is nothing to test. The law comes from the
    moments, which is quick; for wide classes, `careful` takes it from the likelihood.
    """
    span = x[-1] - x[0]
    x = (x - x[len(x) // 2]) / span
    noise = 1e-9 * (x[-1 - len(x) // 4] - x[len(x) // 4])
    rises = x[1:] - x[:-1] > noise
    if rises.all():
        return x[ranks]
    x, step = (x, width / span) if width else _rounded_alike(x, rises)
    step = max(step, 1e-100)
    if x[-1] - x[0] < 1.5 * step:  # two neighbouring classes suit some Gumbel law
        return None
    if step**2 > 2 * (variance := x.var()) and careful:
        mode, scale = _by_grouped_likelihood(x - x[0], step)
        mode += x[0]
    else:  # with Sheppard's correction
        scale = math.sqrt(max(6 * variance - step**2 / 2, step**2 / 3)) / math.pi
        mode = x.mean() + step / 2 - np.euler_gamma * scale

    starts = x[ranks]
    first, last = x.searchsorted(starts - noise), x.searchsorted(starts + noise, "right")
    above = (last - ranks - 0.5) / (last - first)  # the share of its class above each value
    # exp(-y) is exponential: cut its law to the class, and take that quantile.
    top = np.exp(np.minimum((mode - starts - step) / scale, 30)) + 1e-30
    excess = -np.log1p(above * np.expm1(-top * math.expm1(step / scale)))
    return starts - scale * np.log1p(excess / top)


def _rounded_alike(x: Vector, rises: NDArray[np.bool_]) -> tuple[Vector, float]:
    """Sorted values with ties, all rounded to one step, and that step.

    A record often turns from whole units to tenths. The coarser step then shows as the gap
    between the commonest values, unless they lie so far apart that one must be a code.
    """
    bounds = np.flatnonzero(np.concatenate([[True], rises, [True]]))
    distinct, counts = x[bounds[:-1]], bounds[1:] - bounds[:-1]
    common = distinct[counts >= min(np.sort(counts)[-2], 0.6 * counts.max())]
    fine, coarse = ((v[1:] - v[:-1]).min() for v in (distinct, common))
    last = len(distinct) - 1
    if not 1.2 * fine < coarse <= distinct[3 * last // 4] - distinct[(last + 3) // 4]:
        return x, fine
    # The odd hundredth sends every value that lies halfway to the same side.
    return common[0] + coarse * np.floor((x - common[0]) / coarse + 0.51), coarse


@lru_cache(maxsize=16)
def _simulated_fits(size: int, method: str) -> tuple[Vector, Vector]:
    """The modes and scales fitted to many samples from the law with mode 0 and scale 1."""
    x = -np.log(-np.log(np.random.default_rng(1936).random((size, _SIMULATED_RUNS))))
    mean, scale = x.mean(axis=0), x.std(axis=0) * math.sqrt(6) / math.pi
    if method == "moments":
        return mean - np.euler_gamma * scale, scale
    x -= mean
    for _ in range(4):  # Newton's method on the equation of `_by_likelihood`, for all at once
        weights = np.exp(x / -scale)
        first, second = (np.average(power, axis=0, weights=weights) for power in (x, x * x))
        scale -= (scale + first) / (1 + (second - first**2) / scale**2)
    return mean - scale * np.log(np.exp(x / -scale).mean(axis=0)), scale


def _level_variance(reduced: Vector, start: float, width: float) -> Vector:
    """The variance of fitted reduced levels, times the size of a large sample.

    It comes from Fisher's information in classes of this width, one beginning at `start`.
    """
    edges = start % width + width * np.arange(-4 // width - 1, 30 // width + 2)
    t = np.exp(-np.clip(edges, -5, 100))
    slopes = np.diff(t * np.exp(-t) * [np.ones_like(t), -np.log(t)])
    chances = np.maximum(np.exp(-t[1:]) * -np.expm1(np.diff(t)), 1e-300)
    (of_mode, cross), (_, of_scale) = np.linalg.inv(slopes / chances @ slopes.T)
    return of_mode + 2 * cross * reduced + of_scale * reduced**2


def _by_moments(x: Vector) -> tuple[float, float]:
    scale = float(x.std()) * math.sqrt(6) / math.pi
    return float(x.mean()) - np.euler_gamma * scale, scale


def _best_mode(x: Vector, scale: float) -> float:
    """The most likely mode for a given scale. With x from 0 up, nothing overflows."""
    return -scale * math.log(np.exp(x / -scale).mean())


def _by_likelihood(x: Vector) -> tuple[float, float]:
    """Solve b = mean(x) - (mean of x weighted by exp(-x/b)), for x whose least is 0."""
    mean = float(x.mean())

    def excess(share: float) -> float:
        """The left side less the right, over the mean, when b is this share of the mean."""
        weights = x * (-1 / (share * mean))
        np.exp(weights, out=weights)
        return share - 1 + float(np.einsum("i,i", x, weights) / weights.sum()) / mean

    # The excess has a slope of at least 1, so its root is within |excess| of any guess.
    # The root is also above 1 / n.
    guess = min(_by_moments(x)[1] / mean, 1)
    reach = abs(excess(guess)) + 1e-9
    bracket = max(guess - reach, 1 / len(x)), guess + reach
    scale = mean * optimize.brentq(excess, *bracket, xtol=1e-20, rtol=1e-13)
    return _best_mode(x, scale), scale


def _by_grouped_likelihood(x: Vector, width: float) -> tuple[float, float]:
    """Newton's method in (mode / scale, 1 / scale), where the log-likelihood is concave."""
    # A start no narrower than half a class gives every class a fair probability.
    unit = math.hypot(_by_likelihood(x)[1], width / 2)
    origin = _best_mode(x, unit) + width / 2
    starts, counts = np.unique(x, return_counts=True)
    classes = ((starts + width - origin) / unit, counts / len(x), width / unit)

    point = np.array([0.0, 1.0])
    height, slope, curvature = _grouped_log_likelihood(point, *classes)
    for _ in range(_NEWTON_STEPS):
        step = np.linalg.solve(curvature, -slope)
        if np.abs(step).max() < 1e-7 * point[1]:  # the error after this step is its square
            shift, rate = point + step
            return origin + unit * shift / rate, unit / rate
        # Halve a step that goes downhill by more than rounding can explain.
        floor = height - 1e-13 * (1 + abs(height))
        for _ in range(_NEWTON_STEPS):
            trial = _grouped_log_likelihood(point + step, *classes)
            if trial[0] >= floor:
                break
            step /= 2
        else:
            break
        point, (height, slope, curvature) = point + step, trial
    raise InputError("the likelihood of the grouped maxima did not converge to a maximum")


@np.errstate(all="ignore")  # a step too far gives NaN or -inf, and the caller shortens it
def _grouped_log_likelihood(
    point: Vector, ends: Vector, shares: Vector, width: float
) -> tuple[float, Vector, Vector]:
    """Mean log-probability of the classes, less log(width), and its two derivatives.

    With t = exp(shift - rate * end), a class has probability exp(-t) * (1 - exp(-d)), where
    d = t * (exp(rate * width) - 1). That form loses no digits in a narrow or remote class.
    """
    shift, rate = point
    log_t = shift - rate * ends
    t = np.exp(log_t)
    stretch = rate * special.exprel(rate * width)
    d = t * (stretch * width)
    height = shares @ (log_t - t + np.log(special.exprel(-d))) + np.log(stretch)

    # Derivatives of log(1 - exp(-d)) by log d, then of log d by the rate.
    first = 1 / special.exprel(d)
    second = first * (1 - d - first)
    lever = width + 1 / stretch - ends
    bend = -(width + 1 / stretch) / stretch

    slope = np.array([first - t, first * lever + t * ends]) @ shares
    cross = second * lever + t * ends
    by_rate = second * lever**2 + first * bend - t * ends**2
    return height, slope, np.array([[second - t, cross], [cross, by_rate]]) @ shares
