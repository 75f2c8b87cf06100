"""Pearson's type I curve, fitted to four cumulants."""

import math
from typing import Any

from numpy.typing import ArrayLike
from scipy import stats

from lotkarepro import _checks
from lotkarepro._checks import InputError

__all__ = ["MAX_SHAPE", "type_one"]

#: The largest sum of the two shapes. It is a judgement of where a beta curve can no longer be
#: told from a gamma or a normal one.
MAX_SHAPE = 1e8


def type_one(cumulants: ArrayLike) -> Any:
    r"""The Pearson type I distribution with the given first four cumulants.

    This is Pearson's method of moments, with the curve that Kurtz (1930) fitted to the
    lifetimes in Lotka (1940). Type I is a beta distribution, shifted and stretched. With the
    skewness :math:`\gamma_1 = \lambda_3/\lambda_2^{3/2}` and the excess kurtosis
    :math:`\gamma_2 = \lambda_4/\lambda_2^2`, its two shapes add up to

    .. math:: \nu = \frac{6\,(\gamma_2 - \gamma_1^2 + 2)}{3\gamma_1^2 - 2\gamma_2} .

    Parameters
    ----------
    cumulants : array_like
        The mean, the variance, and the third and fourth cumulants (Thiele's semi-invariants).

    Returns
    -------
    frozen ``scipy.stats.beta`` distribution
        Its range may start below zero.

    Raises
    ------
    InputError
        Unless :math:`\gamma_1^2 - 2 < \gamma_2 < \tfrac32 \gamma_1^2`, and :math:`\nu` is at
        most ``MAX_SHAPE``.

    Examples
    --------
    >>> curve = type_one([10, 6.72, -1.30, -12.12])
    >>> [round(float(age), 2) for age in curve.support()]
    [-2.55, 20.55]
    """
    values = _checks.vector(cumulants, "cumulants", least=4, most=4)
    mean, variance, third, fourth = values.tolist()
    _checks.number(variance, "the second cumulant (the variance)", positive=True)
    spread = math.sqrt(variance)
    skewness, kurtosis = third / variance / spread, fourth / variance / variance
    square = skewness * skewness
    if not square - 2 < kurtosis < 1.5 * square:
        raise InputError(
            f"the kurtosis lies outside Pearson's type I: with a skewness of {skewness:.4g}, "
            f"the excess kurtosis must be between {square - 2:.4g} and {1.5 * square:.4g}, "
            f"and it is {kurtosis:.4g}"
        )
    total = 6 * (kurtosis - square + 2) / (3 * square - 2 * kurtosis)
    if not total <= MAX_SHAPE:
        raise InputError(
            "the kurtosis lies on the edge of Pearson's type I, where the curve has no "
            "upper or no lower end: use a gamma or a normal distribution"
        )
    asymmetry = (total + 2) * abs(skewness)
    radical = math.sqrt(asymmetry * asymmetry + 16 * (total + 1))
    # Written as a quotient, the smaller shape keeps its digits when the curve is very skew.
    smaller = 8 * total * (total + 1) / (radical * (radical + asymmetry))
    p, q = (smaller, total - smaller) if skewness > 0 else (total - smaller, smaller)
    width = spread * radical / 2
    return stats.beta(p, q, loc=mean - width * p / total, scale=width)
