"""Warn when the way that a life table ends, and not its figures, decides the result.

Each check finds the years that are in doubt for a member of the last group. `_matters` is
the one test of whether they are enough to speak of.
"""

import numpy as np
from scipy import special

from lotkarepro._checks import warn
from lotkarepro.lifetable._curve import SurvivalCurve

_NEGLIGIBLE = 0.004  # of the mean age at death: about four months of a human life
_CENTURY, _YEARS_PAST_IT = 100, 10  # a table that runs so far is complete, if its end is near
_OLDEST = 120
_ABOVE_TREND = 1.4  # national tables, given their true open rate, seldom pass 1.25


def _matters(curve: SurvivalCurve, first_age: float, doubt: float) -> bool:
    """Whether `doubt` more years for each of the last group would move the mean life."""
    if first_age + curve.start[-1] >= _CENTURY and doubt <= _YEARS_PAST_IT:
        return False
    followed = first_age + curve.alive[:-1] @ curve.years_in_piece[:-1]
    return bool(curve.alive[-1] > 0 and curve.alive[-1] * doubt > _NEGLIGIBLE * followed)


def check_even_ending(curve: SurvivalCurve, first_age: float, stops_short: bool) -> None:
    """For a last group that the closing rule lets die at an even pace."""
    given = curve.years_in_piece[-1]
    # If mortality never falls again, they live no longer than at its latest level. That is
    # taken from three groups, since the last may by chance have had no deaths.
    with np.errstate(divide="ignore", over="ignore"):
        longest = 1 / curve.force[-4:-1].max()
    if _matters(curve, first_age, max(given, longest - given)):
        advice = ". No qx is 1, so these may be death rates already" if stops_short else ""
        warn(
            f"the open group decides the result: {curve.alive[-1]:.0%} are alive at age "
            f"{first_age + curve.start[-1]:g}, where the figures end, and the closing rule "
            f"guesses that they live {given:.3g} more years. Pass last_expectation, the years "
            f"left at the table's last age (its ex), or use from_mx with death rates{advice}"
        )


def check_open_rate(curve: SurvivalCurve, first_age: float, cut_short: str) -> None:
    """For a last death rate that holds for ever. `cut_short` says why it was not meant to."""
    age, years = first_age + curve.start[-1], curve.years_in_piece[-1]
    ending = f"the open group from age {age:g} lives {years:.3g} years on average"
    remedy = "The last rate must be that of all older ages together: add the missing rows"
    remedy += ", or use from_qx or from_lx with last_expectation"
    if cut_short and _matters(curve, first_age, years):
        warn(f"{cut_short}, but it is taken as open, so {ending}. {remedy}")
    elif np.ptp(curve.force) > 0:  # one rate at all ages is a model, and meant to hold for ever
        credible = min(_ABOVE_TREND * _years_on_trend(curve), max(_OLDEST - age, age / 2))
        if years > credible and _matters(curve, first_age, years - credible / _ABOVE_TREND):
            warn(f"{ending}, more than the rest of the table makes credible. {remedy}")


def _years_on_trend(curve: SurvivalCurve) -> float:
    """The years left at the last age, if mortality went on rising by Gompertz's law."""
    known = curve.force[:-1] > 0
    middles, force = (curve.start + curve.width / 2)[:-1][known], curve.force[:-1][known]
    if len(force) < 2:
        return np.inf
    late = max(2, int(np.sum(middles > 0.7 * curve.start[-1])))
    # With age in units of the table's span, the fit is the same in any unit of time.
    slope, level = np.polyfit(middles[-late:] / curve.start[-1] - 1, np.log(force[-late:]), 1)
    if slope < np.log(2):  # at this pace mortality would not double across the whole table
        return np.inf
    slope /= curve.start[-1]
    with np.errstate(over="ignore"):
        return float(special.hyperu(1, 1, np.exp(level) / slope) / slope)
