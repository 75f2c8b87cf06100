r"""The renewal equation: how many items must be replaced to keep a stock constant.

A stock is installed at time 0 and each item is replaced as soon as it fails. If lifetimes have
the density :math:`K`, the replacements per item per unit of time satisfy

.. math:: G(t) = K(t) + \int_0^t G(t - \xi)\,K(\xi)\,d\xi .

:func:`density` solves this directly, and :func:`cumulative` counts the replacements up to each
time. Lotka (1940) writes the solution as a :func:`series` of exponentials, whose exponents are
the :func:`roots` of the characteristic equation and whose :func:`coefficients` follow from
them. He replaces that equation by a polynomial in the first four cumulants:
:func:`cumulant_roots`, :func:`cumulant_branch` and :func:`cumulant_coefficients` do as he did.

A lifetime is a frozen continuous ``scipy.stats`` distribution. It may have a probability of up
to ``MAX_MASS_BELOW_ZERO`` (0.0001) below zero, as a fitted curve often does. That part is cut
off, and the rest is scaled up to a total of 1.
"""

from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike, NDArray
from scipy import special

from lotkarepro import _checks
from lotkarepro._checks import InputError, Vector
from lotkarepro.renewal import _density, _roots
from lotkarepro.renewal._density import MAX_GRID_POINTS
from lotkarepro.renewal._lifetime import MAX_MASS_BELOW_ZERO, Lifetime

__all__ = [
    "MAX_CUMULANTS",
    "MAX_CUMULANT_ROOTS",
    "MAX_GRID_POINTS",
    "MAX_MASS_BELOW_ZERO",
    "MAX_ROOTS",
    "MAX_TIMES",
    "coefficients",
    "cumulant_branch",
    "cumulant_coefficients",
    "cumulant_roots",
    "cumulative",
    "density",
    "roots",
    "series",
]

MAX_TIMES = 1_000_000
MAX_ROOTS = 500
MAX_CUMULANT_ROOTS = 100_000
MAX_CUMULANTS = 12


def density(lifetime: Any, times: ArrayLike) -> Vector:
    r"""Replacements per item per unit of time, for a stock that is new at time 0.

    This solves eq. 1 of Lotka (1940) directly, with no series. The result tends to one over
    the mean lifetime.

    Parameters
    ----------
    lifetime : frozen continuous ``scipy.stats`` distribution
        Its density may jump or be infinite, and its mean may be infinite.
    times : array_like
        Up to ``MAX_TIMES`` times, in any order and in the lifetime's units. None is negative.

    Returns
    -------
    ndarray
        One rate for each time. Where the lifetime's own density is infinite it is ``inf``.
        Exactly at a jump, it lies on one side or between the two.

    Raises
    ------
    InputError
        If a time is not resolved by ``MAX_GRID_POINTS``. That happens after many
        generations to a lifetime whose spread is a thousandth of its mean or less, and very
        close to a time at which the solution is infinite.

    Notes
    -----
    The Laplace transform of the solution is inverted by FFT, on a grid that is refined until
    the answer stops changing. The error, as a share of the result plus the mean rate up to
    about that time, is estimated to be below 1e-9 where the solution is smooth. It is below
    1e-6 at a kink or cusp, and for a lifetime so narrow that it needs over 100,000 grid points.
    It cannot be smaller than the error of the distribution's own ``sf``.

    The cost grows in step with the number of times, and with the logarithm of their range.
    A distribution whose ``sf`` SciPy integrates numerically, such as ``geninvgauss``, can take
    many seconds.

    Examples
    --------
    >>> from scipy import stats
    >>> density(stats.gamma(2), [0, 1, 1000]).round(6)
    array([0.      , 0.432332, 0.5     ])
    """
    return _density.solve(Lifetime(lifetime), _times(times), cumulative=False)


def cumulative(lifetime: Any, times: ArrayLike) -> Vector:
    r"""The renewal function: the expected replacements per item up to each time.

    This is the integral of :func:`density` from 0, and has the same arguments and limits. It is
    finite even where the density is not.

    Notes
    -----
    No density is sampled and summed: the transform of the integral is inverted directly. The
    errors are those of :func:`density`, as a share of the result plus the replacements up to
    about that time.

    Examples
    --------
    >>> from scipy import stats
    >>> cumulative(stats.weibull_min(0.5), [0, 1]).round(8)
    array([0.        , 1.30798426])
    """
    return _density.solve(Lifetime(lifetime), _times(times), cumulative=True)


def _times(times: ArrayLike) -> Vector:
    given = _checks.vector(times, "times", most=MAX_TIMES, nonnegative=True)
    extreme = (given > 1e200) | ((given > 0) & (given < 1e-200))
    if extreme.any():
        first = np.argmax(extreme)
        raise InputError(
            f"times has {given[first]:g} in {_checks.row(first)}: "
            "a time must be 0, or from 1e-200 to 1e200"
        )
    return given


def roots(lifetime: Any, count: int) -> NDArray[np.complex128]:
    r"""Roots of the characteristic equation above the real axis, by falling real part.

    The equation is eq. 4 of Lotka (1940),

    .. math:: f(z) = \int_0^a e^{-z\xi} K(\xi)\,d\xi = 1 .

    Its other roots are 0 and the conjugates of these. The number of roots to the right of the
    last one is verified by the argument principle, up to a height above which a scan finds
    :math:`|f| < 1`.

    Parameters
    ----------
    lifetime : frozen continuous ``scipy.stats`` distribution
        It must have an upper bound :math:`a`.
    count : int
        At most ``MAX_ROOTS``. Each root needs an integral with as many waves as there are
        roots below it, so the cost grows with the square of `count`.

    Raises
    ------
    InputError
        If a root is not known to 1 part in 10 million. Late roots of a density that dies away
        smoothly are small differences of huge terms, so rounding limits their number, and the
        message gives that limit. It is about 70 for the example below, and about 12 for
        ``beta(2, 50)``, whose highest ages hardly anything reaches.

    Examples
    --------
    >>> from scipy import stats
    >>> roots(stats.beta(10, 8.5, scale=19), 2).round(6)
    array([-0.077442+0.587359j, -0.23909 +1.059392j])
    """
    life = Lifetime(lifetime)
    return _roots.find(life, _checks.count(count, "count", most=MAX_ROOTS))


def coefficients(lifetime: Any, roots: ArrayLike) -> NDArray[np.complex128]:
    r"""The coefficient :math:`-1/f'(z)` of each root in the series for :func:`density`.

    These are eqs. 35 and 36 of Lotka (1940), for one item. The root 0 gives the constant term,
    one over the mean lifetime. A number that is not a root is refused.

    Examples
    --------
    >>> from scipy import stats
    >>> coefficients(stats.uniform(0, 4), [0]).real.round(6)
    array([0.5])
    """
    life = Lifetime(lifetime)
    edges, _ = _roots.smooth_pieces(life)
    z = _complex_vector(roots, "roots", MAX_ROOTS + 1) * life.upper
    wrong = (np.abs(z.real) > 700) | (np.abs(z.imag) > _roots.MAX_SCAN_CELLS)
    if not wrong.any():
        value, slope = _roots.SurvivalTransform(life, edges, np.abs(z).max())(z)
        wrong = np.abs(z * value) > 0.01
    if wrong.any():
        raise InputError(
            f"roots has a number in {_checks.row(np.argmax(wrong))} that is not a root "
            "of this lifetime's characteristic equation"
        )
    return 1 / (life.upper * (value + z * slope))


def series(roots: ArrayLike, coefficients: ArrayLike, times: ArrayLike) -> Vector:
    r"""The sum :math:`\sum A_n e^{z_n t}`, equation 3 of Lotka (1940).

    A real root counts once. A complex root stands for itself and its conjugate, so that the
    pair gives one real oscillation: pass only one of the two.

    Examples
    --------
    Gamma(2) lifetimes have only the roots 0 and -2:

    >>> series([0, -2], [0.5, -0.5], [0, 1]).round(6)
    array([0.      , 0.432332])
    """
    z = _complex_vector(roots, "roots", MAX_CUMULANT_ROOTS + 1)
    weights = _complex_vector(coefficients, "coefficients", MAX_CUMULANT_ROOTS + 1)
    _checks.same_length(roots=z.real, coefficients=weights.real)
    if (z.imag > 0).any() and (z.imag < 0).any():
        raise InputError("roots lie on both sides of the real axis: leave out the conjugates")
    t = _checks.vector(times, "times", most=MAX_TIMES, nonnegative=True)
    total = np.zeros_like(t)
    with np.errstate(all="ignore"):
        for root, weight in zip(z, weights, strict=True):
            total += (2 if root.imag else 1) * (weight * np.exp(root * t)).real
    if not np.isfinite(total).all():
        raise InputError(f"the series overflows at time {t[~np.isfinite(total)][0]:g}")
    return total


def cumulant_roots(cumulants: ArrayLike, count: int) -> NDArray[np.complex128]:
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


def cumulant_branch(cumulants: ArrayLike, orders: ArrayLike) -> NDArray[np.complex128]:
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
    forks = slope.roots().astype(complex)

    def polish(z: Any, order: Any) -> Any:
        for _ in range(6):
            z = z - (log_f(z) + 2j * np.pi * order) / slope(z)
        return z

    # Short steps, compared with the distance to a fork, cannot land on another branch.
    path, reached = [0j], [0.0]
    while reached[-1] < wanted.max():
        z = path[-1]
        room = np.abs(forks - z).min()
        if room < 1e-6 * abs(z) or len(path) > 5000:
            raise InputError(
                f"the branch through the origin cannot be followed past -n = {reached[-1]:.4g}"
            )
        advance = room / (4 * log_f.degree()) * abs(slope(z)) / (2 * np.pi)
        reached.append(min(reached[-1] + advance, wanted.max()))
        path.append(polish(z, reached[-1]))
    result = polish(np.array(path)[np.searchsorted(reached, wanted)], wanted)
    growing = result.real > 1e-12 * np.abs(result)
    if growing.any():
        raise InputError(
            f"at -n = {wanted[growing].min():g} these cumulants give a root with a positive "
            "real part, which no lifetime has: the truncated series fails there"
        )
    return result / mean


def cumulant_coefficients(cumulants: ArrayLike, roots: ArrayLike) -> NDArray[np.complex128]:
    r"""Lotka's coefficient :math:`(U + iV)/(U^2 + V^2)` of each root, his equations 28 to 34.

    Examples
    --------
    >>> kurtz = [10, 6.72, -1.30, -12.12]
    >>> cumulant_coefficients(kurtz, [0, *cumulant_roots(kurtz, 1)]).round(4)
    array([0.1   +0.j    , 0.0787+0.0292j])
    """
    log_f, mean = _log_transform(cumulants)
    z = _complex_vector(roots, "roots", MAX_CUMULANT_ROOTS + 1)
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
    if not (np.abs(terms) < 1e100).all() or terms[1] < 1e-100:
        raise InputError("the cumulants are out of all proportion to the powers of the mean")
    return Polynomial(np.append(0, terms)).trim(1e-100), mean


def _complex_vector(values: Any, name: str, most: int) -> NDArray[np.complex128]:
    try:
        given = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name} must be a flat sequence of numbers") from error
    if given.dtype.kind != "c":
        return _checks.vector(values, name, most=most).astype(complex)
    real, imaginary = (_checks.vector(x, name, most=most) for x in (given.real, given.imag))
    return real + 1j * imaginary
