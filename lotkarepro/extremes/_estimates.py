"""Three estimates of the mode and the scale, each from values that are already checked."""

import math
from typing import Any

import numpy as np
from scipy import optimize, special

from lotkarepro._checks import InputError, Vector

_NEWTON_STEPS = 200  # far more than a search needs: it only stops one that has gone wrong
_LAST_STEP = 1e-7  # the relative error after so small a step is about its square
_ROUNDING = 1e-13  # a relative fall in the log-likelihood that rounding could cause


def by_moments(x: Vector) -> tuple[Any, Any]:
    """Gumbel (1936), eqs. 21 and 22, for one sample or for each column of many."""
    scale = x.std(axis=0) * math.sqrt(6) / math.pi
    return x.mean(axis=0) - np.euler_gamma * scale, scale


def _best_mode(x: Vector, scale: float) -> float:
    """The most likely mode for a given scale. With x from 0 up, nothing overflows."""
    return -scale * math.log(np.exp(x / -scale).mean())


def by_likelihood(x: Vector) -> tuple[float, float]:
    """Maximum likelihood, for x whose least is 0.

    Brent's method solves the equation b = mean(x) - (mean of x weighted by exp(-x/b)).
    """
    mean = float(x.mean())

    def excess(share: float) -> float:
        """The left side less the right, over the mean, when b is this share of the mean."""
        weights = x * (-1 / (share * mean))
        np.exp(weights, out=weights)
        return share - 1 + float(np.einsum("i,i", x, weights) / weights.sum()) / mean

    # The excess has a slope of at least 1, so its root is within |excess| of any guess.
    # The root is also above 1 / n.
    guess = min(by_moments(x)[1] / mean, 1)
    reach = abs(excess(guess)) + 1e-9  # never zero, even if the guess is the root
    bracket = max(guess - reach, 1 / len(x)), guess + reach
    scale = mean * optimize.brentq(excess, *bracket, xtol=1e-20, rtol=1e-13)
    return _best_mode(x, scale), scale


def by_grouped_likelihood(x: Vector, width: float) -> tuple[float, float]:
    """Newton's method in (mode / scale, 1 / scale), where the log-likelihood is concave."""
    # A start no narrower than half a class gives every class a fair probability.
    unit = math.hypot(by_likelihood(x)[1], width / 2)
    origin = _best_mode(x, unit) + width / 2
    starts, counts = np.unique(x, return_counts=True)
    classes = ((starts + width - origin) / unit, counts / len(x), width / unit)

    point = np.array([0.0, 1.0])
    height, slope, curvature = _grouped_log_likelihood(point, *classes)
    for _ in range(_NEWTON_STEPS):
        step = np.linalg.solve(curvature, -slope)
        if np.abs(step).max() < _LAST_STEP * point[1]:
            shift, rate = point + step
            return origin + unit * shift / rate, unit / rate
        # Halve a step that goes downhill by more than rounding can explain.
        floor = height - _ROUNDING * (1 + abs(height))
        for _ in range(_NEWTON_STEPS):
            if (trial := _grouped_log_likelihood(point + step, *classes))[0] >= floor:
                break
            step /= 2
        point, (height, slope, curvature) = point + step, trial
    raise InputError("the likelihood of the grouped maxima did not converge to a maximum")


@np.errstate(all="ignore")  # a step too far gives NaN or -inf, and the caller shortens it
def _grouped_log_likelihood(
    point: Vector, ends: Vector, shares: Vector, width: float
) -> tuple[float, Vector, Vector]:
    """Mean log-probability of the classes, less log(width), and its two derivatives.

    With t = exp(shift - rate * end), a class has probability exp(-t) * (1 - exp(-d)), where
    d = t * (exp(rate * width) - 1). That form loses no digits in a narrow or remote class.
    """
    shift, rate = point
    log_t = shift - rate * ends
    t = np.exp(log_t)
    stretch = rate * special.exprel(rate * width)
    d = t * (stretch * width)
    height = shares @ (log_t - t + np.log(special.exprel(-d))) + np.log(stretch)

    # Derivatives of log(1 - exp(-d)) by log d, then of log d by the rate.
    first = 1 / special.exprel(d)
    second = first * (1 - d - first)
    log_d_slope = width + 1 / stretch - ends
    log_d_curvature = -(width + 1 / stretch) / stretch

    slope = np.array([first - t, first * log_d_slope + t * ends]) @ shares
    cross = second * log_d_slope + t * ends
    by_rate = second * log_d_slope**2 + first * log_d_curvature - t * ends**2
    return height, slope, np.array([[second - t, cross], [cross, by_rate]]) @ shares
