"""Hort's model in steps of one age group. `lotkarepro.stationary` exports it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq
from scipy.special import logsumexp

from lotkarepro import _checks
from lotkarepro._checks import InputError, Vector
from lotkarepro.stationary._continuous import OVERFLOWS, require_replacement

# Limits on time and memory, set by judgement. The docstrings say what each one bounds.
MAX_GROUPS = 1_000_000
MAX_MATRIX_GROUPS = 2_000
MAX_STEPS = 100_000
MAX_CELLS = 20_000_000

# An error in the rate of growth that is too small to change the last digit of the factor.
_XTOL = 1e-16
# Roots whose moduli agree to so many decimals count as tied, so that rounding error does not
# decide their order. Set by judgement.
_MODULUS_DECIMALS = 10


@dataclass(frozen=True, eq=False)
class Limit:
    """The stationary state that a population tends to.

    Attributes
    ----------
    females
        Women in each age group in that state.
    momentum
        Their total, divided by the total at the start.
    daughters_to_come
        Hort's :math:`F`: daughters still to be born to the women alive at the start.
    generation_length
        Hort's :math:`c`: the mean length of a generation, in steps.
    """

    females: Vector
    momentum: float
    daughters_to_come: float
    generation_length: float


def survivorship(survival: ArrayLike) -> Vector:
    """Chance that a member of the first age group reaches each group: Hort's :math:`p(0, y)`.

    Examples
    --------
    >>> survivorship([0.8, 0.9, 0.0])
    array([1.  , 0.8 , 0.72])
    """
    return _reaching(_survival(survival))


def daughters_to_come(
    survival: ArrayLike, daughters: ArrayLike, open_last: bool | None = None
) -> Vector:
    r"""For each age group, the daughters that a woman can still expect.

    .. math:: \sum_{k \ge y} p(y, k) f(k)

    Hort (1992) writes these sums in brackets. If fertility is at replacement, they are what
    Fisher (1930) called reproductive values.

    Examples
    --------
    >>> daughters_to_come([0.8, 0.9, 0.0], [0.0, 0.8, 0.5])
    array([1.  , 1.25, 0.5 ])
    """
    p, f = _rates(survival, daughters)
    return _to_come(p, f, _staying(p, open_last, matters=f[-1] > 0))


def net_reproduction(
    survival: ArrayLike, daughters: ArrayLike, open_last: bool | None = None
) -> float:
    r"""Daughters of one girl over her life, :math:`\sum_y p(0, y) f(y)`: 1 at replacement.

    Examples
    --------
    >>> net_reproduction([0.5, 0.5, 0], [1, 4, 0])
    3.0
    """
    return float(daughters_to_come(survival, daughters, open_last)[0])


def period(survival: ArrayLike, daughters: ArrayLike, open_last: bool | None = None) -> int:
    """Length in steps of the cycle that births never leave; 1 if their waves die away.

    A girl has her daughters from group :math:`y` counted :math:`y + 1` steps after she was.
    The period is the greatest common divisor of these delays.

    Examples
    --------
    >>> period([0.5, 1 / 3, 0], [0, 0, 6])
    3
    """
    p, f = _rates(survival, daughters)
    return _period(p, f, _staying(p, open_last, matters=f[-1] > 0))


def growth_factor(
    survival: ArrayLike, daughters: ArrayLike, open_last: bool | None = None
) -> float:
    r"""Factor by which the population grows in a step, in the long run.

    It is the one positive root :math:`z` of the Euler-Lotka equation (Sharpe and Lotka 1911)

    .. math:: \sum_y p(0, y) f(y) z^{-(y + 1)} = 1.

    A population that cycles grows by this factor on average over each cycle. In an open
    last group the sum runs on for ever. If that group has no daughters and dwindles more
    slowly than the births, it outlasts the rest, and its survival is the factor.

    Examples
    --------
    >>> round(growth_factor([0.5, 0.5, 0], [1, 4, 0]), 9)
    2.0
    >>> round(growth_factor([0.5, 0.8, 0.9], [0, 0, 1], open_last=True), 6)
    1.184902
    """
    rate, _ = _growth_rate(*_rates(survival, daughters), open_last)
    return float(np.exp(rate))


def limit(
    females: ArrayLike,
    survival: ArrayLike,
    daughters: ArrayLike,
    rescale: bool = False,
    open_last: bool | None = None,
) -> Limit:
    """The stationary state that a population tends to, found without projecting it.

    Its first age group holds :math:`F / c` girls (Hort 1992). :math:`F` is the total of
    `daughters_to_come` over today's women. :math:`c` is that total over the women of a
    stationary population, scaled to one girl in its first group.

    Parameters
    ----------
    females
        Women in each age group at the start.
    survival, daughters
        Rates by age group, as described for this module.
    rescale
        First scale fertility to replacement, by the same factor at every age. Rates that are
        meant to be at replacement, but are rounded, usually need this too.
    open_last
        Whether the last survival is the chance of staying in the last group, as in 85+.
        If this is unsaid nobody stays, and a positive last survival gives a `DataWarning`.

    Raises
    ------
    InputError
        If the population has no such state: it cycles for ever, or `rescale` is false and
        the net reproduction rate is more than 1e-6 away from 1.

    Examples
    --------
    >>> state = limit([16, 4, 1], [0.5, 0.5, 0], [1, 4, 0], rescale=True)
    >>> state.females.round(6), round(state.momentum, 4)
    (array([12.8,  6.4,  3.2]), 1.0667)
    """
    start = _by_age(females, "females")
    p, f = _rates(survival, daughters)
    _checks.same_length(females=start, survival=p, daughters=f)
    if not start.any():
        raise InputError("females is zero at every age: there is no population to follow")
    stay = _staying(p, open_last)
    cycle = _period(p, f, stay)
    if cycle > 1:
        raise InputError(
            f"the population cycles with period {cycle} and has no stationary limit: daughters "
            f"follow their mothers only after multiples of {cycle} steps"
        )
    to_come, alive = _to_come(p, f, stay), _reaching(p)
    alive[-1] *= _steps_in_last_group(stay)
    require_replacement(to_come[0], rescale)
    with np.errstate(all="ignore"):
        to_come /= to_come[0]
        F, c = start @ to_come, alive @ to_come
        shares = start / start.max()  # so that the momentum is safe in any unit of women
        momentum = shares @ to_come / c * alive.sum() / shares.sum()
        _checks.finite(np.array([F, c, momentum]), f"the stationary population {OVERFLOWS}")
    return Limit(F / c * alive, float(momentum), float(F), float(c))


def project(
    females: ArrayLike,
    survival: ArrayLike,
    daughters: ArrayLike,
    steps: int,
    open_last: bool | None = None,
) -> NDArray[np.float64]:
    r"""Women by step (rows, the first being the start) and age group (columns).

    .. math:: Y(y + 1, t + 1) = p(y, y + 1) Y(y, t), \qquad Y(0, t + 1) = \sum_y f(y) Y(y, t)

    Fertility need not be at replacement. The limits are ``MAX_STEPS`` (100,000) steps and
    ``MAX_CELLS`` (20 million) values in the result. `open_last` is as in `limit`.

    Examples
    --------
    >>> project([16, 4, 1], [0.5, 0.5, 0], [1, 4, 0], steps=2)
    array([[16.,  4.,  1.],
           [32.,  8.,  2.],
           [64., 16.,  4.]])
    """
    start = _by_age(females, "females")
    p, f = _rates(survival, daughters)
    _checks.same_length(females=start, survival=p, daughters=f)
    return _project(start, p, open_last, steps, lambda _, women: women @ f)


def project_males(
    males: ArrayLike, survival: ArrayLike, births: ArrayLike, open_last: bool | None = None
) -> NDArray[np.float64]:
    """Men by step and age group, laid out and limited as in `project`.

    Men have no effect on births in Hort's model, so they are projected after the women.

    Parameters
    ----------
    males, survival
        Men in each age group at the start, and their own rates of survival.
    births
        Boys who join the first group at the end of each step: ``women[:-1] @ sons``, where
        ``women`` comes from `project` and ``sons`` is the counterpart of ``daughters``.

    Examples
    --------
    >>> project_males([10, 6], [0.5, 0], births=[8, 4])
    array([[10.,  6.],
           [ 8.,  5.],
           [ 4.,  4.]])
    """
    start, p = _by_age(males, "males"), _survival(survival)
    _checks.same_length(males=start, survival=p)
    boys = _checks.vector(births, "births", least=0, most=MAX_STEPS, nonnegative=True)
    return _project(start, p, open_last, len(boys), lambda t, _: boys[t])


def projection_matrix(
    survival: ArrayLike, daughters: ArrayLike, open_last: bool | None = None
) -> NDArray[np.float64]:
    """The matrix of Leslie (1945): its product with the women is one step of `project`.

    Its size is the square of the number of groups, which is limited to ``MAX_MATRIX_GROUPS``
    (2,000).

    Examples
    --------
    >>> projection_matrix([0.8, 0.9, 0.0], [0.0, 0.8, 0.5])
    array([[0. , 0.8, 0.5],
           [0.8, 0. , 0. ],
           [0. , 0.9, 0. ]])
    """
    p, f = _rates(survival, daughters)
    _checks.count(len(p), "the number of age groups", most=MAX_MATRIX_GROUPS)
    matrix = np.diag(p[:-1], k=-1)
    matrix[0] = f
    matrix[-1, -1] += _staying(p, open_last)
    return matrix


def characteristic_roots(
    survival: ArrayLike, daughters: ArrayLike, open_last: bool | None = None
) -> NDArray[np.complex128]:
    r"""All roots :math:`z` of the equation of `growth_factor`, by falling modulus.

    Births are a sum of terms in :math:`z^t`. The first root is the growth factor. A complex
    pair, given with its upper member first, is a wave of :math:`2 \pi / \arg z` steps that is
    multiplied by :math:`|z|` at each step. Lotka's roots are :math:`\ln z` over the length of
    a step.

    The roots are found as eigenvalues, so a repeated root has fewer correct digits, and the
    time grows as the cube of the number of groups up to the last fertile one. That number is
    limited to ``MAX_MATRIX_GROUPS`` (2,000).

    Examples
    --------
    >>> characteristic_roots([0.8, 0.9, 0.0], [0.0, 0.8, 0.5]).round(4)
    array([ 1. +0.j    , -0.5+0.3317j, -0.5-0.3317j])
    """
    p, f = _rates(survival, daughters)
    delays, log_net = _net_maternity(p, f)
    degree = _checks.count(delays[-1], "the last fertile row", most=MAX_MATRIX_GROUPS)
    rate, stay = _growth_rate(p, f, open_last)
    # With growth taken out no coefficient exceeds 1, however fast the population grows.
    coefficients = np.r_[1.0, np.zeros(degree)]
    coefficients[delays] = -np.exp(log_net - rate * delays)
    if stay:  # multiply through by 1 - stay / z, the denominator of the last group's term
        earlier = coefficients[: len(p)] * np.exp(np.log(stay) - rate)
        coefficients = np.polynomial.polynomial.polysub(coefficients, np.r_[0.0, earlier])
    roots = np.roots(coefficients).astype(np.complex128)
    order = np.lexsort((-roots.imag, -roots.real, -np.abs(roots).round(_MODULUS_DECIMALS)))
    return roots[order] * np.exp(rate)


def _by_age(values: ArrayLike, name: str) -> Vector:
    return _checks.vector(values, name, most=MAX_GROUPS, nonnegative=True)


def _survival(survival: ArrayLike) -> Vector:
    p = _by_age(survival, "survival")
    if (p > 1).any():
        first = np.flatnonzero(p > 1)[0]
        raise InputError(
            f"survival is above 1 in {_checks.row(first)}: {p[first]}. "
            "Give the probability of living from each age group to the next"
        )
    if _looks_like_survivors(p):
        _checks.warn(
            "survival starts at 1 and never rises, so it looks like a life table's column of "
            "survivors, lx. It must be the chance of living from each age group to the next: "
            "pass lx[1:] / lx[:-1] with a last value added, or the same ratio of person-years"
        )
    return p


def _looks_like_survivors(p: Vector) -> bool:
    """Whether the values fall from exactly 1, at once and again later, and never rise.

    The test is our own. Real chances of survival seldom start at exactly 1.
    """
    falls = -np.diff(p[p > 0])
    never_rises = (np.diff(p) <= 0).all()
    return bool(never_rises and np.count_nonzero(falls) > 1 and p[0] == 1 > p[1])


def _staying(p: Vector, open_last: bool | None, matters: bool = True) -> float:
    """The chance of staying in the last group, with a warning if a guess at it `matters`."""
    if not isinstance(open_last, bool | np.bool_ | None):
        raise InputError(f"open_last must be True or False, not {open_last!r}")
    if open_last is None and p[-1] > 0 and matters and not _looks_like_survivors(p):
        _checks.warn(
            f"the last survival is {p[-1]:g}, but nobody is taken to outlive the last age "
            "group. If that group is open, as 85+ is, pass open_last=True to keep that share "
            "of it at each step. If it is closed, pass open_last=False"
        )
    return float(p[-1]) if open_last else 0.0


def _steps_in_last_group(stay: float) -> float:
    if stay == 1:
        raise InputError("the last survival is 1, so nobody in the open last group ever dies")
    return 1 / (1 - stay)


def _reaching(p: Vector) -> Vector:
    return np.cumprod(np.append(1.0, p[:-1]), dtype=np.float64)


def _to_come(p: Vector, f: Vector, stay: float) -> Vector:
    to_come = [float(f[-1]) * _steps_in_last_group(stay) if f[-1] else 0.0]
    for survives, now in zip(p[-2::-1].tolist(), f[-2::-1].tolist(), strict=True):
        to_come.append(now + survives * to_come[-1])
    fault = f"the number of daughters to come {OVERFLOWS}"
    return _checks.finite(np.array(to_come[::-1]), fault)


def _period(p: Vector, f: Vector, stay: float) -> int:
    delays, _ = _net_maternity(p, f)
    # Mothers who stay in the last group have daughters at consecutive steps.
    return 1 if stay and delays[-1] == len(p) else int(np.gcd.reduce(delays))


def _rates(survival: ArrayLike, daughters: ArrayLike) -> tuple[Vector, Vector]:
    p, f = _survival(survival), _by_age(daughters, "daughters")
    _checks.same_length(survival=p, daughters=f)
    return p, f


def _net_maternity(p: Vector, f: Vector) -> tuple[NDArray[np.intp], Vector]:
    """The delays y + 1 at which a girl has daughters, and the logarithm of p(0, y) f(y)."""
    if not f.any():
        raise InputError("there are no daughters at any age, so the population dies out")
    with np.errstate(divide="ignore"):
        log_net = np.cumsum(np.log(np.r_[1.0, p[:-1]])) + np.log(f)
    fertile = np.flatnonzero(np.isfinite(log_net))
    if not fertile.size:
        raise InputError(
            f"no girl lives to have daughters: survival is zero in {_checks.row(p.argmin())}, "
            "before the first fertile age"
        )
    return fertile + 1, log_net[fertile]


def _growth_rate(p: Vector, f: Vector, open_last: bool | None) -> tuple[float, float]:
    """The logarithm of the growth factor, and the chance of staying in the last group."""
    delays, log_net = _net_maternity(p, f)
    # No term exceeds 1 at the root, and the largest is at least 1 / (number of terms).
    low = (log_net / delays).max()
    high = low + np.log(len(delays))
    closed = brentq(lambda r: logsumexp(log_net - r * delays), low - 1, high + 1, xtol=_XTOL)
    stay = _staying(p, open_last, matters=f[-1] > 0 or p[-1] > np.exp(closed))
    if not stay:
        return closed, stay

    def shortfall(r: float) -> float:
        """The equation with its last term summed for ever, cleared of that denominator."""
        terms, kept = np.exp(log_net - r * delays), np.exp(np.log(stay) - r)
        return (1 - terms.sum()) * (1 - kept) - kept * terms[delays == len(p)].sum()

    # The factor is at least the larger of the closed one and `stay`, and at most their sum.
    low = max(closed, np.log(stay))
    return (low if shortfall(low) >= 0 else brentq(shortfall, low, low + 1, xtol=_XTOL)), stay


def _project(
    start: Vector, p: Vector, open_last: bool | None, steps: int, born: Callable[..., ArrayLike]
) -> NDArray[np.float64]:
    """People of one sex by step and group. ``born(t, people)`` gives the births of step t."""
    rows = _checks.count(steps, "steps", least=0, most=MAX_STEPS) + 1
    _checks.count(rows * len(start), "the size of the projection", most=MAX_CELLS)
    path = np.empty((rows, len(start)))
    path[0], stay = start, _staying(p, open_last)
    with np.errstate(all="ignore"):
        for t in range(rows - 1):
            path[t + 1, 0] = born(t, path[t])
            path[t + 1, 1:] = (path[t] * p)[:-1]
            path[t + 1, -1] += path[t, -1] * stay
    return _checks.finite(path, f"the projected population {OVERFLOWS}")
