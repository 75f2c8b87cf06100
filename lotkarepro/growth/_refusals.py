"""When observations determine no growth curve, and why not.

The F-test is the standard one for nested models. The rules for when to apply it are our own.
"""

import math

import numpy as np
from scipy import special

from lotkarepro._checks import InputError
from lotkarepro.growth._curves import LEAST_SHARE, named
from lotkarepro.growth._descent import Series
from lotkarepro.growth._search import Outcome

TEST_LEVEL = 0.01  # the significance level of every test: low, so that false alarms are rare
# A ceiling above the data is doubtful if its standard error is over this part of it: two
# standard errors of 1/M then reach zero, which is no ceiling at all.
VAGUE = 0.5
# So is one this many times the largest value, since even rare flukes are then far out.
DISTANT = 100
# One cause is named as the fault if it makes this part of the misfit. Set by judgement.
MOST_OF_MISFIT = 0.75
_NO_VARIANCE = 1e-24  # of values up to 1, which then agree to 12 digits
_SEARCH_ERROR = 1e-9  # two searches may differ by this part of the root of a misfit
_FLOAT_ERROR = 1e-13  # and each residual by this much, through rounding alone
_FLAT = (
    "y is flat on the whole: no rising curve fits it much better than a constant. If it has a "
    "wild value, leave that out. If it peaks and falls back, as counts per day do, it is "
    "their running total that has a ceiling"
)
_NEGATIVE = (
    "y goes well below zero, where these curves cannot follow it. Leave out the rows below "
    "zero, or add a constant to y and subtract it from the ceiling"
)


class NoCeilingError(InputError):
    """The observations have not slowed enough to give this curve a finite ceiling."""


class UncertainCeilingError(NoCeilingError):
    """A finite ceiling fits best, but noise alone could have given it."""


class NoGrowthError(InputError):
    """The observations are flat, or fall. The message says which."""


class StepError(InputError):
    """The rise is too sudden for the observations to fix its origin and scale."""


# A traceback then gives each error the name under which it can be caught.
for _error in NoCeilingError, UncertainCeilingError, NoGrowthError, StepError:
    _error.__module__ = "lotkarepro.growth"


def _beyond_chance(misfit: float, simpler: float, extra: int, spare: int) -> bool:
    """The F-test at 1% of a model with `extra` more parameters and `spare` points left."""
    return spare < 1 or misfit <= simpler * special.betaincinv(spare / 2, extra / 2, TEST_LEVEL)


def _flat(misfit: float, variation: float, extra: int, points: int) -> bool:
    """Whether a model explains under half of the variation, and no more than chance would."""
    spare = points - 1 - extra
    return misfit > variation / 2 and not _beyond_chance(misfit, variation, extra, spare)


def require_rise(whole: Series) -> None:
    """Refuse a series that has no upward trend."""
    points = len(whole.t)
    t, y = whole.t - whole.t.sum() / points, whole.y - whole.y.sum() / points
    trend, variation = float(t @ y), float(y @ y)
    if variation <= _NO_VARIANCE * points:
        raise NoGrowthError("y is flat: its values are equal to 12 digits, so nothing grows")
    if trend <= 0:
        if _flat(variation - trend**2 / float(t @ t), variation, 1, points):
            raise NoGrowthError(_FLAT)
        raise NoGrowthError(
            "y falls as x rises, and these curves only grow. To turn it round, fit y against "
            "-x if it falls towards zero, or else fit the fall so far: its first level minus y"
        )
    if whole.y.max() <= 0:
        raise InputError("y is never above zero, and these curves grow from zero")


def require_minimum(
    curve: str, whole: Series, pooled: Series, outcome: Outcome, ceiling: float, error: float
) -> None:
    """Refuse a fit that does no better than a constant, a step or its limiting form.

    The largest of ``whole.y`` in size is 1. The `ceiling` and its standard `error` are in the
    same units.
    """
    points = len(whole.t)
    best, limit, step = outcome.best.misfit, outcome.limit, outcome.step
    # Repeated observations add the same scatter to every misfit.
    scatter = 0.0
    if pooled is not whole:
        scatter = np.sum((whole.y - np.repeat(pooled.y, pooled.weight.astype(int))) ** 2)
    spread = whole.y - whole.y.sum() / points
    least, variation = min(best, limit, step) + scatter, float(spread @ spread)

    def beats(misfit: float, rival: float) -> bool:
        """By more than the search's tolerance and the rounding of the data."""
        rounding = _FLOAT_ERROR * math.sqrt(points)
        return math.sqrt(misfit) < math.sqrt(rival) * (1 - _SEARCH_ERROR) - rounding

    def fault(usual: str) -> str:
        """No curve is negative, so values that are can pass for a great deal of noise."""
        return _NEGATIVE if np.sum(whole.y.clip(max=0) ** 2) > MOST_OF_MISFIT * least else usual

    if beats(variation, least):
        raise InputError("y is mostly below zero, and these curves grow from zero")
    if _flat(least, variation, 2, points):
        raise NoGrowthError(fault(_FLAT))
    if beats(step, limit) and not beats(best, step):
        sudden = (
            f"y rises in one step: no {curve} curve fits better than a jump, so the origin and "
            "scale are not determined. They need more observations during the rise"
        )
        raise StepError(fault(sudden))
    reason = f"these data set no ceiling for the {curve} curve"
    rival = f"{named(curve).limit}, which has none,"
    if not beats(best, limit):
        raise NoCeilingError(f"{reason}: {rival} fits them at least as well")
    spare = int(np.count_nonzero(whole.y)) - 3  # zeros before the start say nothing of noise
    doubtful = ceiling > DISTANT or (ceiling > 1 and error > VAGUE * ceiling)
    if doubtful and not _beyond_chance(best + scatter, limit + scatter, 1, spare):
        uncertain = (
            f"{reason}: the best is {ceiling:.3g} times their largest value, but {rival} fits "
            "them as well, apart from noise. It takes later or more exact observations"
        )
        raise UncertainCeilingError(fault(uncertain))
    if not ceiling < 1 / LEAST_SHARE:
        raise NoCeilingError(f"{reason} below {1 / LEAST_SHARE:g} times their largest value")
