"""Hort's stationary state in continuous time. `lotkarepro.stationary` exports it."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from lotkarepro import _checks
from lotkarepro._checks import InputError, Vector

AgeFunction = Callable[[float], float]

# How far net reproduction may be from 1, by judgement: well above floating-point noise, and
# below the error of rates that were rounded for print.
REPLACEMENT_TOLERANCE = 1e-6
# A limit on time, by judgement. Smooth rates need about a hundredth of it.
MAX_EVALUATIONS = 300_000
# The solver must take at least so many steps, or it could stride over the fertile ages.
_FEWEST_STEPS = 500
# The shares of the span at which each function's peak is sought: four in the longest step.
_PROBES = np.linspace(0, 1, 4 * _FEWEST_STEPS + 1).tolist()
# The solver's tolerances, set by judgement far below the six digits that are promised.
_ACCURACY = {"rtol": 1e-11, "atol": 1e-14, "max_step": 1 / _FEWEST_STEPS}
# In a smaller integral, that absolute error would reach the sixth digit.
_SMALLEST_INTEGRAL = 1e-8
# Just short of the last age, where a table has run out and mortality may be infinite.
_LAST_SHARE = 1 - 1e-12

OVERFLOWS = "is beyond the range of floating-point numbers"


@dataclass(frozen=True)
class ContinuousLimit:
    """The stationary state that a population tends to in continuous time.

    Attributes
    ----------
    births
        Girls born per unit of time in that state, :math:`F / c`.
    total
        Women of all ages in that state.
    momentum
        That total, divided by the total at the start.
    daughters_to_come
        Hort's :math:`F`: daughters still to be born to the women alive at the start.
    generation_length
        Hort's :math:`c`: the mean age of mothers, in the unit of age.
    """

    births: float
    total: float
    momentum: float
    daughters_to_come: float
    generation_length: float


def require_replacement(net_reproduction: float, rescale: bool) -> None:
    """Refuse rates under which no stationary state is reached, unless they may be scaled."""
    if not isinstance(rescale, bool | np.bool_):
        raise InputError(f"rescale must be True or False, not {rescale!r}")
    if not rescale and abs(net_reproduction - 1) > REPLACEMENT_TOLERANCE:
        fate = "grows for ever" if net_reproduction > 1 else "dies out"
        raise InputError(
            f"the net reproduction rate is {net_reproduction:.7g}, not 1, so the population "
            f"{fate}. If the gap is only the rounding of your rates, or to see where it would "
            "settle at replacement, pass rescale=True: it divides fertility by that number"
        )


def continuous_limit(
    females: AgeFunction,
    mortality: AgeFunction,
    fertility: AgeFunction,
    last_age: float,
    rescale: bool = False,
) -> ContinuousLimit:
    r"""The stationary state in continuous time, from the two double integrals of Hort (1992).

    .. math::

        F = \int_0^\infty Y(y, 0) V(y) \, dy, \qquad c = \int_0^\infty p(0, y) V(y) \, dy,

        V(y) = \int_0^\infty p(y, y + v) f(y + v) \, dv

    The inner integral obeys :math:`V' = \mu V - f`, so one sweep from the last age down to
    birth gives both, to about six digits or better. The sweep is our own arrangement of his
    integrals, solved by SciPy's Runge-Kutta method.

    Parameters
    ----------
    females
        Women per unit of age at the start, :math:`Y(y, 0)`, as a function of one age.
    mortality
        The force of mortality :math:`\mu(y)`, likewise.
    fertility
        Daughters per woman per unit of time, :math:`f(y)`, likewise.
    last_age
        The age that nobody outlives. The three functions must be finite from 0 up to it, and
        are not called at that age itself. They may jump, but a spike narrower than a
        thousandth of that range can be missed.
    rescale
        First scale fertility to replacement, by the same factor at every age.

    Raises
    ------
    InputError
        If `rescale` is false and the net reproduction rate is more than 1e-6 away from 1, or
        the integrals need more than 300,000 values of each function.

    Examples
    --------
    A hundred women at each age up to 20, who live to 80 and bear children from 20 to 40:

    >>> state = continuous_limit(
    ...     females=lambda age: 100 if age < 20 else 0,
    ...     mortality=lambda age: 0,
    ...     fertility=lambda age: 0.05 if 20 < age < 40 else 0,
    ...     last_age=80,
    ... )
    >>> round(state.daughters_to_come), round(state.generation_length, 3)
    (2000, 30.0)
    """
    span = _checks.number(last_age, "last_age", positive=True)
    Y = _checked(females, "females", span)
    mu = _checked(mortality, "mortality", span)
    f = _checked(fertility, "fertility", span)

    # Working in shares of the span and of each peak makes the accuracy independent of units.
    peak_Y, peak_f = max(map(Y, _PROBES)), max(map(f, _PROBES))
    if peak_Y == 0:
        raise InputError("females is zero at every age: there is no population to follow")
    if peak_f == 0:
        raise InputError("there are no daughters at any age, so the population dies out")
    evaluations = itertools.count(1)

    def slopes(x: float, state: Vector) -> list[float]:
        if next(evaluations) > MAX_EVALUATIONS:
            raise InputError(
                f"the integrals did not converge in {MAX_EVALUATIONS:,} evaluations: near age "
                f"{x * span:g} mortality is too high or a function is too rough. If nobody "
                "lives that long, lower last_age"
            )
        V, c, expectation = state[:3]
        dying, women = mu(x) * span, Y(x) / peak_Y
        # One term for each of V, c, the expectation of life, F and the number of women.
        gains = [f(x) / peak_f, V, 1.0, women * V, women]
        losses = [dying * V, dying * c, dying * expectation, 0.0, 0.0]
        return [loss - gain for loss, gain in zip(losses, gains, strict=True)]

    with np.errstate(all="ignore"):
        sweep = solve_ivp(slopes, (1, 0), np.zeros(5), **_ACCURACY)
    if not sweep.success:
        raise InputError(f"the integrals did not converge near age {sweep.t[-1] * span:g}")
    V, c, expectation, F, women = sweep.y[:, -1].tolist()
    if min(V, c, women) < _SMALLEST_INTEGRAL:
        raise InputError(
            "the integrals are too small to determine: almost no girl lives to have daughters, "
            "or last_age is far beyond the ages that matter"
        )
    require_replacement(V * peak_f * span, rescale)
    births = F / c * peak_Y
    total, to_come = births * expectation * span, F / V * peak_Y * span
    _checks.finite([total, to_come], f"the population {OVERFLOWS}")
    return ContinuousLimit(births, total, F / c * expectation / women, to_come, c / V * span)


def _checked(function: AgeFunction, name: str, span: float) -> AgeFunction:
    """`function` of a share of the span, with each of its values checked."""
    if not callable(function):
        raise InputError(f"{name} must be a function of age, not {type(function).__name__}")

    def at(share: float) -> float:
        age = min(max(float(share), 0.0), _LAST_SHARE) * span
        try:
            given = function(age)
        except ArithmeticError as error:
            raise InputError(f"{name} has no finite value at age {age:g}: {error}") from error
        value = _checks.number(given, f"{name} at age {age:g}")
        if value < 0:
            raise InputError(f"{name} is negative at age {age:g}: {value:g}")
        return value

    return at
