r"""Generations of women when each has a random number of daughters (Hort 1992).

``offspring[k]`` is the probability of :math:`k` daughters in a lifetime, Hort's :math:`m(k)`,
and :math:`G(s) = \sum_k m(k) s^k` is its generating function. Women have daughters
independently of one another: this is the Galton-Watson process (Watson and Galton 1875). As
in Hort's table, generation 1 is the founders.

Give one probability for every :math:`k` from 0 upwards, in order. They must add up to 1 within
1e-7, and there may be up to ``MAX_OFFSPRING`` (10,000) of them. A pandas column is read by
position. If its index looks like numbers of daughters, as after ``value_counts``, but does not
run 0, 1, 2, …, it is refused, or gives a `DataWarning` where that is in doubt.

No function goes beyond ``MAX_GENERATIONS`` (100,000) generations or ``MAX_FOUNDERS``
(:math:`10^{12}`) founders. The whole distribution of a generation is far more work than its
chance of being empty, so `generation` usually meets a limit of its own first: near generation
17,000 in Hort's example.
"""

import math
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial, polynomial
from numpy.typing import ArrayLike
from scipy import fft, optimize, special

from lotkarepro import _checks
from lotkarepro._checks import InputError, Vector

__all__ = ["extinction_curve", "extinction_probability", "generation"]

# Limits on time and memory, set by judgement. The docstrings say what each one bounds.
MAX_OFFSPRING = 10_000
MAX_GENERATIONS = 100_000
MAX_FOUNDERS = 10**12
MAX_SIZE = 10_000_000
MAX_TERMS = 5_000_000
MAX_WORK = 10**10

# By judgement: it admits shares given to eight decimals, and refuses those rounded for print.
_SUM_TOLERANCE = 1e-7
# Multiplying polynomials out keeps the digits of tiny chances, but its time grows as the square
# of the size. The size at which to give it up is a judgement.
_EXPANDED_SIZE = 4096
# A chance far below the rounding error of the Fourier transform, which is about 1e-15.
_NEGLIGIBLE = 1e-18
# Brent's method runs to the last digit of a float, with iterations to spare.
_FULL_PRECISION = {"xtol": 1e-16, "maxiter": 500}
# So many doublings pass every limit on size, and a higher power would only cost time.
_MOST_DOUBLINGS = 64
# A mean size of e^100 passes every limit too, and is still far from overflow.
_LARGEST_LOG_MEAN = 100
# A generation with a smaller mean size is dwindling: most often it is empty. By judgement.
_DWINDLING_MEAN = 0.5
# Points of the transform to work on at once, few enough to fit the processor's cache.
_BLOCK = 4096
# The values of log s at which Chernoff's bound is tried. Each gives a true bound, so the grid
# is a judgement that decides only how tight the best one is.
_CHERNOFF_LOG_S = np.geomspace(1 / MAX_SIZE, 50, 100)


def extinction_probability(offspring: ArrayLike) -> float:
    r"""Probability that one woman's line of daughters ever dies out.

    It is the smallest root :math:`q` of :math:`G(q) = q` in :math:`[0, 1]`; for :math:`F`
    founders, raise it to the power :math:`F`. When the mean is near 1, that root is close to
    the other one, :math:`q = 1`. Dividing the equation by :math:`1 - q` removes the other and
    keeps full accuracy:

    .. math:: \sum_{k \ge 1} P(K > k) \, q^k = m(0).

    Examples
    --------
    >>> round(extinction_probability([0.25, 0.25, 0.5]), 12)
    0.5
    >>> extinction_probability([0.4, 0.2, 0.4])
    1.0
    """
    m = _offspring(offspring)
    if m[0] == 0:
        return 0.0
    tails, powers = _tails(m)[1:], np.arange(1, len(m) - 1)

    def excess(log_q: float) -> float:
        return tails @ np.exp(powers * log_q) - m[0]

    if excess(0) <= 0:
        return 1.0
    # The root is at least m(0), and its logarithm is found as easily when that is tiny.
    return math.exp(optimize.brentq(excess, math.log(m[0]) - 1, 0, **_FULL_PRECISION))


def extinction_curve(offspring: ArrayLike, n: int, founders: int = 1) -> Vector:
    r"""Probabilities that generations 1 to `n` are empty: Hort's :math:`g_1(0), \dots, g_n(0)`.

    For one founder :math:`g_{n+1}(0) = G(g_n(0))`, and for :math:`F` founders the result is
    raised to the power :math:`F`. The iteration follows the chance of survival, which keeps
    its digits when it is tiny and the founders are many.

    The time grows as `n` times the largest number of daughters, a product limited to
    ``MAX_TERMS`` (5 million).

    Examples
    --------
    >>> extinction_curve([0.4, 0.2, 0.4], 4).round(7)
    array([0.       , 0.4      , 0.544    , 0.6271744])
    """
    m, n, founders = _process(offspring, n, founders)
    tails, survives = _tails(m).tolist(), [1.0]
    for _ in range(n - 1):
        survives.append(min(_step(tails, survives[-1]), 1.0))
    return np.exp(founders * special.log1p(-np.array(survives)))


def generation(offspring: ArrayLike, n: int, founders: int = 1) -> Vector:
    r"""Hort's :math:`g_n(k)`: the probability of :math:`k` women in generation `n`.

    These are the coefficients of :math:`G(G(\dots G(s)))^F`, with :math:`G` applied
    :math:`n - 1` times and :math:`F` founders.

    Returns
    -------
    numpy.ndarray
        The probabilities for :math:`k = 0, 1, \dots`. If the generation cannot exceed 4,096
        women, the polynomial is multiplied out and every possible size is given. Otherwise
        the array stops where all larger sizes together have a probability below 1e-18. It
        then comes from a Fourier transform: the error of each value is about 1e-15, times
        the mean size if that is above 1, and a value too small to tell from that error is
        given as zero.

    Notes
    -----
    The array may reach ``MAX_SIZE`` (10 million) women. The time grows as the product of its
    length, `n` and the largest number of daughters, which is limited to ``MAX_WORK``
    (:math:`10^{10}`). Later generations are more spread out, so ten times as many cost about
    a hundred times as much at replacement. With one founder and Hort's 0.4, 0.2, 0.4, the
    limit falls near generation 17,000. For :math:`g_n(0)` alone, `extinction_curve` is far
    cheaper.

    Examples
    --------
    >>> generation([0.4, 0.2, 0.4], 3).round(7)
    array([0.544, 0.104, 0.224, 0.064, 0.064])
    """
    m, n, founders = _process(offspring, n, founders)
    largest = _largest(m, n, founders)
    if n == 1 or np.count_nonzero(m) == 1:  # nothing is left to chance
        _require_size(largest)
        return np.r_[np.zeros(largest), 1.0]
    if largest <= _EXPANDED_SIZE:
        return _multiplied_out(m, n, founders)
    return _transformed(m, n, founders)


def _offspring(offspring: ArrayLike) -> Vector:
    m = _checks.vector(offspring, "offspring", most=MAX_OFFSPRING, nonnegative=True)
    total = sum(m.tolist())
    if abs(total - 1) > _SUM_TOLERANCE:
        raise InputError(
            f"the probabilities in offspring add up to {total:.9g}, not 1. If they are counts, "
            "percentages or rounded shares, divide them by their sum; if the largest families "
            "are missing, add them"
        )
    _require_order(offspring)
    return np.trim_zeros(m, "b") / math.fsum(m)


def _require_order(offspring: Any) -> None:
    """Refuse a pandas column whose labels look like family sizes but are not its positions.

    ``value_counts`` sorts by frequency and leaves out the sizes that nobody has. It names its
    result "proportion" or "count", and division keeps that name. The test is our own.
    """
    if not hasattr(offspring, "iloc") or list(offspring.index) == list(range(len(offspring))):
        return
    labels = list(offspring.index)
    names = list(offspring.columns) if offspring.ndim == 2 else [offspring.name]
    # Rows cut from a longer table are in order, and seldom have such low numbers.
    small = 1 in labels or 2 in labels
    counted = "count" in names and (small or not offspring.index.is_monotonic_increasing)
    advice = (
        "offspring's index does not run 0, 1, 2, … If the index is the "
        "number of daughters, sort it and fill its gaps with "
        ".reindex(range(largest + 1), fill_value=0). To go by position, use .to_numpy()"
    )
    if 0 in labels or "proportion" in names or counted:
        raise InputError(advice)
    if small or ("count" in names and not isinstance(labels[0], str)):
        _checks.warn(advice)


def _process(offspring: ArrayLike, n: int, founders: int) -> tuple[Vector, int, int]:
    m = _offspring(offspring)
    n = _checks.count(n, "the generation n", most=MAX_GENERATIONS)
    founders = _checks.count(founders, "founders", most=MAX_FOUNDERS)
    terms = n * (len(m) - 1)
    _checks.count(terms, "n times the largest number of daughters", least=0, most=MAX_TERMS)
    return m, n, founders


def _tails(m: Vector) -> Vector:
    """P(K > k) for k = 0, 1, ...: the coefficients of (1 - G(s)) / (1 - s)."""
    return np.cumsum(m[:0:-1])[::-1]


def _step(tails: list[float], w: Any) -> Any:
    """1 - G(1 - w) by Horner's rule, with no loss of digits for a small w."""
    s, total = 1 - w, 0.0
    for tail in reversed(tails):
        total = total * s + tail
    return total * w


def _log_generating_function(m: Vector, n: int, log_s: Any) -> Any:
    """Logarithm of one founder's generating function for generation n, at each s."""
    tails, w = _tails(m).tolist(), -special.expm1(log_s)
    for _ in range(n - 1):
        w = _step(tails, w)
    return special.log1p(-w)


def _largest(m: Vector, n: int, founders: int) -> int:
    """The largest possible size of generation n, or some size beyond every limit."""
    return founders * (len(m) - 1) ** min(n - 1, _MOST_DOUBLINGS)


def _require_size(size: float) -> None:
    if size > MAX_SIZE:
        raise InputError(
            f"this generation may hold more than the limit of {MAX_SIZE:,} women. "
            "extinction_curve still gives the probability that it is empty"
        )


def _multiplied_out(m: Vector, n: int, founders: int) -> Vector:
    if len(m) == 2:  # each line is a single chain, so any number of generations is one power
        # The logarithm is taken from the smaller of the two chances, which has more digits.
        log_survives = (n - 1) * (math.log1p(-m[0]) if m[0] < 0.5 else math.log(m[1]))
        line = np.array([-math.expm1(log_survives), math.exp(log_survives)])
    else:
        composed = G = Polynomial(m)
        for _ in range(n - 2):
            composed = G(composed)
        line = composed.coef
    g = polynomial.polypow(line, founders)
    return np.pad(g, (0, _largest(m, n, founders) + 1 - len(g)))


def _reach(m: Vector, n: int, founders: int) -> int:
    """A size that generation n exceeds with negligible probability.

    Chernoff's bound, P(Z > k) <= E(s^Z) / s^k, holds for every s > 1: take the best of many.
    """
    with np.errstate(all="ignore"):  # an s that overflows gives no bound, and is passed over
        log_mean = founders * _log_generating_function(m, n, _CHERNOFF_LOG_S)
        bounds = (log_mean - math.log(_NEGLIGIBLE)) / _CHERNOFF_LOG_S
    # If no s gives a bound, the answer is a size that is sure to be refused.
    best = np.min(bounds, where=np.isfinite(bounds), initial=2.0 * MAX_SIZE)
    return min(math.ceil(best), _largest(m, n, founders))


def _least_reach(m: Vector, n: int, founders: int) -> float:
    """E(Z^2) / E(Z), a quick lower bound on the reach of a generation that is not dwindling."""
    daughters = np.arange(len(m))
    growth = m @ daughters
    means = np.exp(np.minimum(np.arange(n) * math.log(growth), _LARGEST_LOG_MEAN))
    if founders * means[-1] < _DWINDLING_MEAN:
        return 0.0
    return founders * means[-1] + m @ (daughters - growth) ** 2 / growth * means[:-1].sum()


def _require_time(m: Vector, n: int, size: float) -> None:
    _require_size(size)
    if size * (n - 1) * (len(m) - 1) > MAX_WORK:
        raise InputError(
            f"generation {n:,} spreads over at least {size:,.0f} sizes, which puts the work "
            f"(sizes × generations × most daughters) above the limit of {MAX_WORK:,}. "
            "Ask for an earlier generation, or use extinction_curve for the probability that "
            "this one is empty"
        )


def _transformed(m: Vector, n: int, founders: int) -> Vector:
    _require_time(m, n, _least_reach(m, n, founders))
    reach = _reach(m, n, founders)
    _require_time(m, n, reach)

    # On the unit circle the generating function is the Fourier transform of g.
    points = fft.next_fast_len(reach + 1, real=True)
    angles = -2j * np.pi * fft.rfftfreq(points)
    blocks = np.array_split(angles, len(angles) // _BLOCK + 1)
    log_line = np.concatenate([_log_generating_function(m, n, block) for block in blocks])
    transform = np.exp(founders * log_line.real + 1j * (founders * log_line.imag))
    g = fft.irfft(transform, points)[: reach + 1]
    # Values below zero are rounding error, and show how large it is. By a rule of our own,
    # whatever lies within twice that error of zero is set to zero.
    return np.where(g > max(-2 * g.min(), 0), g, 0.0)
