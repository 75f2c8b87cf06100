r"""The births needed to keep a closed population on a logistic curve (Lotka 1933).

The living are the survivors of past births, so the population :math:`N`, the yearly
births :math:`B` and the survival curve :math:`p` satisfy Lotka's eq. 1,

.. math:: N(t) = \int_0^\infty B(t - a) \, p(a) \, da.

Here :math:`N` is the logistic of his eq. 2, :math:`N_\infty \varphi(t)` with
:math:`\varphi(t) = 1 / (1 + e^{-rt})`, and :math:`t` is counted from its midpoint. The
birth rate :math:`B / N` does not depend on the ceiling :math:`N_\infty`.
"""

from math import factorial
from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike
from scipy.special import expit, log_expit

from lotkarepro import _checks
from lotkarepro._checks import InputError, Vector, count, number, row, same_length, vector
from lotkarepro.cumulants import MAX_ORDER, from_moments
from lotkarepro.lifetable import LifeTable, SurvivalCurve, curve_from_birth

__all__ = [
    "MAX_CLOSING_SHARE",
    "MAX_ERROR",
    "MAX_GROWTH",
    "MAX_YEARS",
    "birth_rate",
    "coefficients",
    "direct_birth_rate",
    "series_terms",
]

#: The most dates in one call.
MAX_YEARS = 100_000
#: The largest relative error of the series that `birth_rate` lets pass, about one birth
#: per thousand people.
MAX_ERROR = 0.03
#: The largest product of the rate of growth and the expectation of life. Lotka's is near 2.
MAX_GROWTH = 1000
#: The largest share of a cohort that may outlive a table's figures. With half alive at 85,
#: the rule that closes the table raises the birth rate by about `MAX_ERROR`.
MAX_CLOSING_SHARE = 0.5

_OVERFLOW = (
    "the result overflows: check that the rate is per year (0.03 for 3%) "
    "and that the ages are in years"
)
# Distances from the midpoint, in units of 1 / rate.
_NEAR = 30.0  # beyond this the logistic is an exponential or a constant, to 13 digits
_FAR = 1000.0  # the waves that it leaves in the births are followed this far
_SETTLED = 1e-6  # waves below this share of the births are taken to have died away
# The real parts of the lines along which `_invert` integrates. The first is midway between
# two poles. Rounding errors grow as exp(line * x), so late dates need one nearer to zero.
_NEAR_LINE, _LATE_LINE = 0.5, 0.01


def birth_rate(table: LifeTable, years: ArrayLike, *, rate: float, midpoint: float) -> Vector:
    """Births per person per year, by the six terms of Lotka's equation 13, over equation 2.

    In general the series diverges, and its first terms are good only if the population
    grows slowly beside the length of a life: up to about 4% a year with Lotka's tables,
    and 3.4% with a modern one. Each result is therefore checked against
    `direct_birth_rate`, which is the better choice unless the series itself is wanted.

    Parameters
    ----------
    table
        The mortality, the same at all dates. It must begin at age 0. If it ends at 85+,
        see how ``LifeTable`` closes it.
    years
        The dates, up to `MAX_YEARS` of them.
    rate
        The logistic's early rate of growth per year: 0.03 for 3%. For a curve from
        ``growth.fit`` it is ``1 / scale``.
    midpoint
        The date at which the population is half its ceiling: ``origin`` in such a fit.

    Raises
    ------
    InputError
        If the series is wrong by more than `MAX_ERROR` at any of `years`, or
        `direct_birth_rate` refuses.

    Examples
    --------
    >>> ages, lx = [0, 1, 20, 40, 60, 80, 100], [100, 92, 87, 78, 62, 20, 0]
    >>> table = LifeTable.from_lx(ages, lx)
    >>> rates = birth_rate(table, [1800, 1900, 2000], rate=0.031, midpoint=1914)
    >>> (1000 * rates).round(1)
    array([40.4, 29.9, 18.2])
    """
    dates = vector(years, "years", most=MAX_YEARS)
    direct = direct_birth_rate(table, dates, rate=rate, midpoint=midpoint)
    moments = table.moments(6)
    terms = series_terms(moments[0], from_moments(moments), dates, rate=rate, midpoint=midpoint)
    series = terms.sum(axis=0)

    worst = np.argmax(np.abs(series - direct) / direct)
    if abs(series[worst] - direct[worst]) > MAX_ERROR * direct[worst]:
        raise InputError(
            f"Lotka's series fails at a rate of {float(rate):g} with this table: for the year "
            f"{dates[worst]:g} it gives {series[worst]:.3g}, where the true birth rate is "
            f"{direct[worst]:.3g}. The rate is per year (0.03 for 3%); if it is right, use "
            "births.direct_birth_rate"
        )
    return series


def coefficients(expectation: float, cumulants: ArrayLike) -> Vector:
    r"""The coefficients :math:`c_0, c_1, \dots` of Lotka's equation 12.

    They are those of the power series

    .. math::

        \sum_j c_j s^j
        = \frac{1}{L_0} \exp \Big( -\sum_{n \ge 2} \lambda_n \frac{(-s)^n}{n!} \Big).

    Parameters
    ----------
    expectation
        :math:`L_0`, the expectation of life at birth.
    cumulants
        :math:`\lambda_1, \lambda_2, \dots` of the survival curve. Each adds a coefficient.

    Examples
    --------
    >>> coefficients(50, [35, 500, 3000])
    array([ 0.02,  0.  , -5.  , 10.  ])
    """
    expectation = number(expectation, "expectation", positive=True)
    return _coefficients(np.array(expectation), vector(cumulants, "cumulants", most=MAX_ORDER))


def _coefficients(expectation: Vector, lambdas: Vector) -> Vector:
    # The derivative of the exponent, from which the series follows term by term.
    slope = [(-1) ** k * value / factorial(k) for k, value in enumerate(lambdas)]
    with np.errstate(all="ignore"):
        found = [1 / expectation, 0 * expectation]
        for j in range(2, len(lambdas) + 1):
            found.append(np.sum([slope[k] * found[j - 1 - k] for k in range(1, j)], axis=0) / j)
    return _checks.finite(np.array(found), _OVERFLOW)


def series_terms(
    expectation: ArrayLike,
    cumulants: ArrayLike,
    years: ArrayLike,
    *,
    rate: float,
    midpoint: float,
) -> Vector:
    r"""The terms of Lotka's series for the birth rate, one row to a term (his equation 14).

    Row :math:`j` is :math:`c_j \varphi^{(j)}(t + \lambda_1) / \varphi(t)`, and row 1 is
    zero. Times the population, the rows are the components of the births in his Figure 1.
    Nothing here checks that their sum is near the truth: `birth_rate` does.

    The arguments are those of `coefficients` and `birth_rate`. For Lotka's approximation
    under changing mortality, give `expectation` and each of the `cumulants` as a sequence
    with one value for each of `years`.

    Examples
    --------
    >>> terms = series_terms(50, [35, 500, 3000], [1914], rate=0.03, midpoint=1914)
    >>> (1000 * terms[:, 0]).round(2).tolist()
    [29.63, 0.0, 0.83, -0.02]
    """
    rate, x = _scaled_time(years, rate, midpoint)
    expectation, lambdas = _mortality(expectation, cumulants, x)
    with np.errstate(all="ignore"):
        shift = rate * lambdas[0]
        x = np.clip(x, -_FAR - abs(shift), _FAR + abs(shift))
        # In logarithms, since both logistics underflow in the distant past.
        ratio = np.exp(log_expit(x + shift) - log_expit(x))
        phi = expit(x + shift)
        # Each derivative is phi times a polynomial in phi, because phi' = r phi (1 - phi).
        factor, terms = np.ones(1), []
        for coefficient in _coefficients(expectation, lambdas):
            terms.append(coefficient * ratio * polynomial.polyval(phi, factor))
            factor = rate * np.convolve([1, -1], factor * np.arange(1, len(factor) + 1))
    return _checks.finite(np.array(terms), _OVERFLOW)


def _mortality(expectation: Any, cumulants: Any, dates: Vector) -> tuple[Vector, Vector]:
    """The checked expectation and cumulants: one value each, or one for each date."""
    expectation = vector(expectation, "expectation", most=MAX_YEARS, nonnegative=True)
    if not expectation.all():
        raise InputError(f"expectation is zero in {row(np.argmin(expectation))}")
    try:
        rows = np.atleast_1d(cumulants)
    except ValueError as error:
        raise InputError("each of the cumulants needs the same number of values") from error
    if len(expectation) == 1 and rows.ndim == 1:
        return expectation, vector(cumulants, "cumulants", most=MAX_ORDER)[:, None]
    count(len(rows), "the number of cumulants", most=MAX_ORDER)
    lambdas = {f"cumulant {n}": vector(v, f"cumulant {n}") for n, v in enumerate(rows, 1)}
    same_length(years=dates, expectation=expectation, **lambdas)
    return expectation, np.array(list(lambdas.values()))


def direct_birth_rate(
    table: LifeTable, years: ArrayLike, *, rate: float, midpoint: float
) -> Vector:
    r"""Births per person per year, from equation 1 itself, for fast growth as well as slow.

    A population :math:`e^{st}` needs the births :math:`e^{st} / P(s)`, where :math:`P` is
    ``table.discounted``. The logistic is an integral of such exponentials, so that

    .. math::

        B(t) = \frac{N_\infty}{2i} \int \frac{e^{rzt}}{P(rz) \sin \pi z} \, dz

    up any vertical line with :math:`0 < \operatorname{Re} z < 1`. This inversion of a
    Laplace transform is our route, not Lotka's. The trapezoid rule gives the integral to about
    eight digits. The arguments are those of `birth_rate`.

    Raises
    ------
    InputError
        Past `MAX_GROWTH` or `MAX_CLOSING_SHARE`; or for a date more than 1000 / `rate`
        years after the midpoint, if the births have not settled by then.

    Examples
    --------
    At the midpoint a population grows at half its early rate. With a constant death rate
    of 0.02 it needs that many more births.

    >>> table = LifeTable.from_mx([0], [0.02])
    >>> direct_birth_rate(table, [1900], rate=0.1, midpoint=1900).round(6)
    array([0.07])
    """
    curve = curve_from_birth(table)
    # A share of 1 is no table cut short, but a model in which all lives have one length.
    if table.lx[-1] > 0 and MAX_CLOSING_SHARE < table.closing_share < 1:
        raise InputError(
            f"the table stops at age {table.ages[-1]:g} with {table.closing_share:.0%} still "
            "alive, and the births depend on how long they live. Build it with "
            "last_expectation, the years left at that age, or with from_mx; or end it with "
            "a row at which nobody is left"
        )
    rate, x = _scaled_time(years, rate, midpoint)
    expectation = table.expectation
    if rate * expectation > MAX_GROWTH:
        raise InputError(
            f"rate times the expectation of life is {rate * expectation:.3g}, above the "
            f"limit of {MAX_GROWTH}: the rate is per year (0.03 for 3%), and ages are in years"
        )
    found = np.full(len(x), 1 / expectation)

    near, late = x <= _NEAR, (x > _NEAR) & (x <= _FAR)
    if near.any():
        found[near] = _invert(curve, rate, np.maximum(x[near], -_NEAR), _NEAR_LINE)
    if late.any():
        found[late] = _invert(curve, rate, x[late], _LATE_LINE)
    if (x > _FAR).any():
        last = _invert(curve, rate, np.linspace(_FAR / 2, _FAR, 200), _LATE_LINE)
        if not np.allclose(last * expectation, 1, rtol=_SETTLED):
            raise InputError(
                f"the births still swing {_FAR / rate:g} years after the midpoint, and are not "
                "followed further. Check the midpoint, and that the rate is 0.03 for 3%"
            )
    return found


def _invert(curve: SurvivalCurve, rate: float, x: Vector, line: float) -> Vector:
    """B / N at the scaled times `x`, by the trapezoid rule along Re z = `line`."""
    # The rule adds copies of the answer, shifted by 2 pi / step and damped by the line.
    step = 2 * np.pi / (2 * _NEAR + _NEAR / line)
    z = line + 1j * np.arange(0, 14, step)  # by 14i the sine has grown to 1e19
    with np.errstate(all="ignore"):
        weights = step / (np.sin(np.pi * z) * curve.transform(rate * z))
        weights[0] /= 2  # the lower half of the line mirrors the upper
        total = polynomial.polyval(np.exp(1j * step * x), weights).real
        return _checks.finite(total * np.exp(line * x) / expit(x), _OVERFLOW)


def _scaled_time(years: ArrayLike, rate: float, midpoint: float) -> tuple[float, Vector]:
    """The checked rate, and r t for each date."""
    dates = vector(years, "years", most=MAX_YEARS)
    rate = number(rate, "rate", positive=True)
    with np.errstate(over="ignore"):
        return rate, rate * (dates - number(midpoint, "midpoint"))
