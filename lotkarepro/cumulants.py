"""Thiele's semi-invariants, today called cumulants."""

from math import comb

import numpy as np
from numpy.typing import ArrayLike

from lotkarepro._checks import InputError, Vector, vector

__all__ = ["MAX_ORDER", "from_moments"]

#: The highest order of moment or cumulant.
MAX_ORDER = 20

_MOST_NOISE = 1e-3  # relative to a cumulant: it must keep three good digits


def from_moments(moments: ArrayLike) -> Vector:
    r"""Cumulants :math:`\lambda_1, \lambda_2, \dots` from moments :math:`L_0, L_1, \dots`

    :math:`\lambda_1` is the mean and :math:`\lambda_2` the variance. With
    :math:`m_k = L_k / L_0`, each follows from those before it:

    .. math::

        \lambda_n = m_n - \sum_{k=1}^{n-1} \binom{n-1}{k-1} \lambda_k m_{n-k}.

    This is the usual recursion between moments and cumulants. It makes the step from the
    upper to the lower half of Table II in Lotka (1933).

    Parameters
    ----------
    moments
        Moments about zero, beginning with the total :math:`L_0`, which need not be 1.
        The highest order is `MAX_ORDER`.

    Returns
    -------
    numpy.ndarray
        One value fewer than `moments`.

    Raises
    ------
    InputError
        If the total is not positive, the variance is negative, or the mean is so large
        beside the spread that rounding leaves a cumulant less than three good digits.

    Examples
    --------
    Every cumulant of a Poisson distribution equals its mean.

    >>> from_moments([1, 2, 6, 22, 94])
    array([2., 2., 2., 2.])
    """
    given = vector(moments, "moments", least=2, most=MAX_ORDER + 1)
    if given[0] <= 0:
        raise InputError(f"moments must begin with a total L0 above zero, not {given[0]:g}")

    with np.errstate(all="ignore"):
        m = given / given[0]
        found = np.zeros_like(m)
        for n in range(1, len(m)):
            lower = sum(comb(n - 1, k - 1) * found[k] * m[n - k] for k in range(1, n))
            found[n] = m[n] - lower
        if not np.isfinite(found).all():
            raise InputError("the cumulants overflow: measure in larger units")
        if found[2:].any():  # otherwise all the mass is at one point, and nothing is lost
            _check_spread(m, found)
    return found[1:]


def _check_spread(m: Vector, found: Vector) -> None:
    """Refuse what rounding has spoiled, by our own rough bound: it doubles with each order."""
    order = np.arange(len(m))
    noise = np.finfo(float).eps * 2.0**order * np.abs(m)
    if found[2] < -noise[2]:
        raise InputError(
            f"these moments give a negative variance, {found[2]:g}: "
            "they must be moments about zero, beginning with the total L0"
        )
    size = np.maximum(np.abs(found), abs(found[2]) ** (order / 2))
    lost = (noise > _MOST_NOISE * size) & (order >= 2)
    if lost.any():
        raise InputError(
            f"rounding swamps the cumulant of order {np.argmax(lost)}: "
            "take the moments about an origin nearer to the mean"
        )
