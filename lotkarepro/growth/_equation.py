"""Hort's equation 10: the share of its ceiling that a quantity has reached."""

import math

import numpy as np
from scipy import optimize, special

from lotkarepro import _checks
from lotkarepro._checks import InputError
from lotkarepro.growth._curves import LEAST_SHARE, named
from lotkarepro.growth._refusals import NoCeilingError, NoGrowthError

MAX_RATIO = 1 - 1e-8  # nearer to 1, eq. 10 is a difference of two almost equal numbers


def attained_share(curve: str, *, span: float, ratio: float, rate: float) -> float:
    r"""The share of its ceiling that a growing quantity has reached, by Hort's equation 10.

    .. math:: [f(r_2) - f(\text{ratio} \cdot r_2)]\, v(r_2) / \text{rate} = \text{span}

    The left side falls steadily to zero as :math:`r_2` goes from 0 to 1, so there is at most
    one root. The ceiling is the present size divided by it. Hort (1981) solves by trial; we
    use Brent's method on the log of the odds, which keeps the digits of a share near 0 or 1.

    Parameters
    ----------
    curve
        One of `CURVES`.
    span
        The time from an earlier observation to the present one.
    ratio
        The earlier size over the present size, from 1e-100 to ``MAX_RATIO`` (1 − 1e-8).
    rate
        The present instantaneous growth rate, per unit of the time in which `span` is given.

    Raises
    ------
    NoCeilingError
        If the rate is as high as the curve's limiting form would have, or so nearly that
        the share is under 1e-100.

    Examples
    --------
    >>> round(attained_share("logistic", span=5, ratio=0.8, rate=0.04), 6)
    0.535793
    """
    form = named(curve)
    span = _checks.number(span, "span", positive=True)
    ratio = _checks.number(ratio, "ratio", positive=True)
    rate = _checks.number(rate, "rate", positive=True)
    if ratio >= 1:
        raise NoGrowthError(
            f"ratio is the earlier size over the later, so must be below 1, not {ratio:g}"
        )
    if not LEAST_SHARE <= ratio <= MAX_RATIO:
        raise InputError(f"ratio must lie between {LEAST_SHARE:g} and {MAX_RATIO}, not {ratio}")

    def excess(log_odds: float) -> float:
        r = special.expit(log_odds)
        u = form.time(r)
        return (u - form.time(ratio * r)) * (form.slope(u) / r) - span * rate

    lowest, highest = math.log(LEAST_SHARE), 36.0  # a float holds no share nearer to 1
    bound = float(form.limit_lag(ratio))
    # At the bound itself, rounding alone would make a false root near zero.
    clear_of_rounding = bound * (1 - 1e-12) - 1e-15
    with np.errstate(all="ignore"):
        if span * rate >= clear_of_rounding or excess(lowest) <= 0:
            raise NoCeilingError(
                f"eq. 10 has no solution, so these observations set no ceiling for the {curve} "
                f"curve: the rate, {rate:.6g}, must be clearly below the {bound / span:.6g} "
                f"of {form.limit} through the same two points"
            )
        if excess(highest) >= 0:
            return 1.0
        return float(special.expit(optimize.brentq(excess, lowest, highest, maxiter=500)))
