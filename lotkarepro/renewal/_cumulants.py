"""Lotka's own method: the characteristic equation cut down to a polynomial in the cumulants.

The equations are those of Lotka (1940). He reads their roots off a graph. We follow his curve
from the origin in short steps, each corrected by Newton's method. The length of the steps and
the tests that refuse a fork or a growing root are our own.
"""

from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike
from scipy import special

from lotkarepro import _checks
from lotkarepro._checks import InputError
from lotkarepro.renewal._series import MAX_CUMULANT_ROOTS, MAX_CUMULANTS, Complex, as_complex

# Steps shrink near a fork, and would never end. So the curve is given up this close to one,
# as a share of its distance from the origin, or after this many steps. Both are by judgement.
_AT_A_FORK, _MOST_STEPS = 1e-6, 5000
_ROUNDING = 1e-12  # a real part below this share of a root's size may be rounding alone
_WIDEST_RATIO = 1e100  # between the polynomial's terms, so that their products stay in range


def cumulant_roots(cumulants: ArrayLike, count: int) -> Complex:
    r"""Lotka's roots for :math:`n = -1, -2, \dots`, from the first cumulants of the lifetime.

    They solve eqs. 7 and 8 of Lotka (1940),

    .. math:: -\lambda_1 z + \frac{\lambda_2}{2!} z^2 - \frac{\lambda_3}{3!} z^3 + \dots
              = 2\pi n i ,

    on the branch of his eq. 13 that passes through the origin. The polynomial's other roots are
    spurious. Only the first few of these are close to the lifetime's true :func:`roots`.

    Parameters
    ----------
    cumulants : array_like
        The mean, the variance and so on: from 2 to ``MAX_CUMULANTS`` of them.
    count : int
        At most ``MAX_CUMULANT_ROOTS``.

    Raises
    ------
    InputError
        If the branch forks, or reaches a positive real part, which no true root can have.

    Examples
    --------
    >>> cumulant_roots([10, 6.72, -1.30, -12.12], 2).round(3)
    array([-0.11 +0.578j, -0.301+0.988j])
    """
    count = _checks.count(count, "count", most=MAX_CUMULANT_ROOTS)
    return cumulant_branch(cumulants, np.arange(1, count + 1))


def cumulant_branch(cumulants: ArrayLike, orders: ArrayLike) -> Complex:
    """Points of the branch of :func:`cumulant_roots` at which :math:`-n` equals `orders`.

    The orders need not be whole, so this traces the curve of Lotka's Figure 2.

    Examples
    --------
    >>> cumulant_branch([10, 6.72, -1.30, -12.12], [0, 9.55]).round(2)
    array([ 0.+0.j  , -1.+2.31j])
    """
    log_f, mean = _log_transform(cumulants)
    wanted = _checks.vector(orders, "orders", most=MAX_CUMULANT_ROOTS, nonnegative=True)
    slope = log_f.deriv()
    # The curve can fork only where the slope is zero.
    forks = slope.roots().astype(complex)

    def by_newton(z: Any, order: Any) -> Any:
        for _ in range(6):  # each round doubles the digits, and the start is close
            z = z - (log_f(z) + 2j * np.pi * order) / slope(z)
        return z

    # Short steps, compared with the distance to a fork, cannot land on another branch.
    path, reached = [0j], [0.0]
    while reached[-1] < wanted.max():
        z = path[-1]
        room = np.abs(forks - z).min()
        if room < _AT_A_FORK * abs(z) or len(path) > _MOST_STEPS:
            raise InputError(f"Lotka's branch cannot be followed past -n = {reached[-1]:.4g}")
        advance = room / (4 * log_f.degree()) * abs(slope(z)) / (2 * np.pi)
        reached.append(min(reached[-1] + advance, wanted.max()))
        path.append(by_newton(z, reached[-1]))
    result = by_newton(np.array(path)[np.searchsorted(reached, wanted)], wanted)
    growing = result.real > _ROUNDING * np.abs(result)
    if growing.any():
        raise InputError(
            f"at -n = {wanted[growing].min():g} these cumulants give a root with a positive "
            "real part, which no lifetime has: the truncated series fails there"
        )
    return result / mean


def cumulant_coefficients(cumulants: ArrayLike, roots: ArrayLike) -> Complex:
    r"""Lotka's coefficient :math:`(U + iV)/(U^2 + V^2)` of each root, his equations 28 to 34.

    Examples
    --------
    >>> kurtz = [10, 6.72, -1.30, -12.12]
    >>> cumulant_coefficients(kurtz, [0, *cumulant_roots(kurtz, 1)]).round(4)
    array([0.1   +0.j    , 0.0787+0.0292j])
    """
    log_f, mean = _log_transform(cumulants)
    z = as_complex(roots, "roots", MAX_CUMULANT_ROOTS + 1)
    with np.errstate(all="ignore"):
        result = np.asarray(1 / (mean * (-log_f).deriv()(z * mean)), dtype=complex)
    if not np.isfinite(result).all():
        first = np.argmin(np.isfinite(result))
        raise InputError(f"the root in {_checks.row(first)} has no finite coefficient")
    return result


def _log_transform(cumulants: ArrayLike) -> tuple[Polynomial, float]:
    """Lotka's equation 7 with time in units of the mean lifetime, and that mean."""
    values = _checks.vector(cumulants, "cumulants", least=2, most=MAX_CUMULANTS)
    mean = _checks.number(float(values[0]), "the first cumulant (the mean)", positive=True)
    _checks.number(float(values[1]), "the second cumulant (the variance)", positive=True)
    power = np.arange(1, values.size + 1)
    with np.errstate(all="ignore"):
        terms = values / (-mean) ** power / special.factorial(power)
    if not (np.abs(terms) < _WIDEST_RATIO).all() or terms[1] < 1 / _WIDEST_RATIO:
        raise InputError("the cumulants are out of all proportion to the powers of the mean")
    return Polynomial(np.append(0, terms)).trim(1 / _WIDEST_RATIO), mean
