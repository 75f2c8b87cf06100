"""Warn when the way that a life table ends, and not its figures, decides the result.

Each check finds the years that are in doubt for a member of the last group. `_matters` is
the one test of whether they are enough to speak of. The checks are our own, and their
thresholds were set by judgement. The benchmarks measure how often they warn.
"""

import numpy as np
from scipy import special

from lotkarepro._checks import Vector, warn
from lotkarepro.lifetable._curve import SurvivalCurve

_NEGLIGIBLE = 0.004  # of the mean age at death: about four months of a human life
_CENTURY, _YEARS_PAST_IT = 100, 10  # a table that runs so far is complete, if its end is near
_OLDEST = 120  # about the longest human life
_STRAGGLERS = 0.02  # of a cohort followed to its end, as animals' are
_SKETCH = 8  # groups; no more show too little of how deaths thin out
_ABOVE_TREND = 1.4  # national tables, given their true open rate, seldom pass 1.25
_FAR_LONGER = 2  # a life so many times as long as another is more than chance or rounding
_SUDDEN_RISE = 1.1  # in the deaths of the last group, over those of the one before
_LATE_AGES = 0.7  # of a table's span, from which the trend of old age is fitted


def _matters(curve: SurvivalCurve, first_age: float, doubt: float) -> bool:
    """Whether `doubt` more years for each of the last group would move the mean life."""
    if first_age + curve.start[-1] >= _CENTURY and doubt <= _YEARS_PAST_IT:
        return False
    followed = first_age + curve.alive[:-1] @ curve.years_in_piece[:-1]
    return bool(curve.alive[-1] > 0 and curve.alive[-1] * doubt > _NEGLIGIBLE * followed)


def check_ending(curve: SurvivalCurve, ages: Vector, stops_short: bool) -> None:
    """For a table made from probabilities or survivors."""
    if curve.is_open:
        _check_last_expectation(curve, ages[0])
    elif len(curve.start) >= len(ages):
        _check_even_ending(curve, ages[0], stops_short)
    else:
        _check_sudden_end(curve, ages[0])


def _check_last_expectation(curve: SurvivalCurve, first_age: float) -> None:
    age, years = first_age + curve.start[-1], curve.years_in_piece[-1]
    beyond_belief = years > _most_years_left(age) and years * curve.force[-2] > _FAR_LONGER
    if beyond_belief and _matters(curve, first_age, years):
        warn(
            f"last_expectation is {years:g}, more than the rest of the table makes credible. "
            f"It must be the years still to live at age {age:g}, the last row's ex"
        )


def _check_sudden_end(curve: SurvivalCurve, first_age: float) -> None:
    """For rows after the last death. They settle it, unless deaths had not begun to thin."""
    deaths = curve.alive * curve.dying
    sudden = len(deaths) > _SKETCH and deaths[-1] > _SUDDEN_RISE * deaths[-2]
    if sudden and _matters(curve, first_age, curve.years_in_piece[-1]):
        warn(
            f"all of the {deaths[-1]:.0%} alive at age {first_age + curve.start[-1]:g} die "
            "before the next row. If theirs is an open group, leave out the later rows and "
            "pass last_expectation, its ex"
        )


def _check_even_ending(curve: SurvivalCurve, first_age: float, stops_short: bool) -> None:
    """For a last group that the closing rule lets die at an even pace."""
    given = curve.years_in_piece[-1]
    # If mortality never falls again, they live no longer than at its latest level. That is
    # taken from three groups, since the last may by chance have had no deaths. If all
    # three had none, as in a table padded with zeros, only the limit of life is left.
    latest = float(curve.force[-4:-1].max())
    longest = 1 / latest if latest > 0 else _most_years_left(first_age + curve.start[-1])
    followed_to_the_end = curve.alive[-1] < _STRAGGLERS and longest < _FAR_LONGER * given
    if not followed_to_the_end and _matters(curve, first_age, max(given, longest - given)):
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
        credible = min(_ABOVE_TREND * _years_on_trend(curve), _most_years_left(age))
        if years > credible and _matters(curve, first_age, years - credible / _ABOVE_TREND):
            warn(f"{ending}, more than the rest of the table makes credible. {remedy}")


def _most_years_left(age: float) -> float:
    """Up to the longest life, or half as long again if the ages are in a smaller unit."""
    return max(_OLDEST - age, age / 2)


def _years_on_trend(curve: SurvivalCurve) -> float:
    """The years left at the last age, if mortality rose by the law of Gompertz (1825)."""
    known = curve.force[:-1] > 0
    middles, force = (curve.start + curve.width / 2)[:-1][known], curve.force[:-1][known]
    if len(force) < 2:
        return np.inf
    late = max(2, int(np.sum(middles > _LATE_AGES * curve.start[-1])))
    # With age in units of the table's span, the fit is the same in any unit of time.
    slope, level = np.polyfit(middles[-late:] / curve.start[-1] - 1, np.log(force[-late:]), 1)
    if slope < np.log(2):  # at this pace mortality would not double across the whole table
        return np.inf
    slope /= curve.start[-1]
    with np.errstate(over="ignore"):
        return float(special.hyperu(1, 1, np.exp(level) / slope) / slope)
