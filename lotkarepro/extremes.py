r"""Fit Gumbel's law to a series of maxima, such as each year's oldest age at death.

The law gives the probability that a maximum is below :math:`x` as

.. math:: W(x) = \exp\left(-e^{-(x - u)/b}\right),

where :math:`u` is the mode and :math:`b` the scale. Gumbel (1936) fits it by moments.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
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
        periods = _checks.vector(period, "period", most=MAX_VALUES)
        if (periods <= 1).any():
            first = np.argmax(periods <= 1)
            raise InputError(
                f"period must be above 1, and is {periods[first]:g} in {_checks.row(first)}"
            )
        levels = self.mode - self.scale * np.log(-np.log1p(-1 / periods))
        return levels if np.iterable(period) else float(levels[0])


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
        The ``mode`` and ``scale``, with the ``distribution`` and its ``return_level``.

    Raises
    ------
    InputError
        If a value is missing, or the data set no scale: one value, all values equal, or
        grouped values that fill only two neighbouring classes. Also if two grouped values
        begin classes that overlap, as 103.2 and 103.7 would with ``grouping=1``.

    Notes
    -----
    The fit does not test whether the law suits the data. Time and memory grow in
    proportion to the number of values; grouped values are sorted first.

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
    values = _checks.vector(maxima, "maxima", least=2, most=MAX_VALUES)
    lowest = float(values.min())
    span = float(values.max()) - lowest
    _require_spread(lowest, span, width)
    if width:
        _require_separate_classes(values, width)

    # Working from 0 to 1 makes the fit indifferent to the origin and the units.
    values -= lowest
    values /= span
    if method == "moments":
        mode, scale = _by_moments(values)
    elif width == 0:
        mode, scale = _by_likelihood(values)
    else:
        mode, scale = _by_grouped_likelihood(values, width / span)
    return GumbelFit(mode=lowest + span * mode, scale=span * scale)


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
