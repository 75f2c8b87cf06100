"""Warn of maxima that do not suit Gumbel's law. Both tests are our own.

Unless a comment gives another reason, a threshold was set by trial and judgement.
``benchmarks/alarms/extremes.py`` measures the true and false alarms that result.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import special, stats

from lotkarepro._checks import Vector, row, warn
from lotkarepro.extremes._estimates import by_grouped_likelihood

# Classes lie whole widths apart, so a span of 1.5 widths tells three classes from two.
THREE_CLASSES = 1.5

# The test of the tails cuts the sorted values this far from each end: 0, 1, 2, … 7, 9, 11, …
_DEPTHS = np.unique((1.25 ** np.arange(-1, 31)).astype(int))
_FALSE_ALARMS = 0.02  # a bound, shared among the cuts; they overlap, so the rate is lower
_MOST_TESTED = 2000  # sorting more values would cost more than the fit
_MOST_GAPS = 1000  # more gaps count as this many, which lets pass a misfit of a few percent
_GULF = 0.6  # one gap of this share of the range parts the data from wild values

_NOISE = 1e-9  # values closer than this share of the interquartile range are tied
_WIDE_CLASS = 2  # if a class's width squared is so many variances, the moments may mislead
_COMMON = 0.6  # a value is common if it has this share of the commonest value's count
_COARSER = 1.2  # a step must be this many times the finest gap to be another rounding
_HALFWAY = 0.51  # the odd hundredth rounds every value that lies halfway to the same side
_TINY = 1e-100  # a floor for steps and, squared, for gaps: neither may underflow to zero

# Customary codes for missing data, with either sign. Any value from zero down may be one too.
_CODES = {9, 9.9, 9.99, 77, 88, 99, 99.9, 99.99, 777, 888, 998, 999, 999.9, 8888, 9999, 99999}
_FEWEST_OTHERS = 5  # fewer distinct values say too little of the data's spread and rounding
_CLEAR_STEPS = 8  # a gap of up to this many steps of the data's rounding can be chance


def warn_of_misfit(values: Vector, width: float) -> None:
    """Give one warning if the values hold a repeated code, or if a tail does not fit."""
    # Of a long series a part is tested, with its ends moved out to those of the whole.
    parts = math.ceil(len(values) / _MOST_TESTED)
    x = np.sort(values[::parts])
    x[0], x[-1] = values.min(), values.max()
    code = _repeated_code(x)
    found = _misfit_tail(x, width, parts) if code is None else (code > x.mean(), True)
    if found is None:
        return
    upper, too_long = found
    fault = "too short. Check"
    if too_long:
        fault = f"too long, reaching {located(values, x[-1] if upper else x[0], digits=12)}. "
        if code is not None:
            fault += f"The value {code:g} is repeated, and stands apart from the rest. "
        fault += "Remove any value that is an error or a code for missing data. Otherwise check"
    warn(
        f"Gumbel's law does not fit these maxima: their {'upper' if upper else 'lower'} tail "
        f"is {fault} that each value is the largest of a long period, such as a year; if so, "
        "try a law with a shape, such as scipy.stats.genextreme"
    )


def located(values: Vector, value: float, digits: int) -> str:
    """A value and the first row that holds it, for a message."""
    return f"{value:.{digits}g} in {row(np.argmax(values == value))}"


def _repeated_code(x: Vector) -> float | None:
    """A likely code for missing data, repeated at one end of the sorted values.

    The suspects are all the values from zero down, if the lowest is a whole number, or else
    an end that is a customary code. They must occur twice each on average, and the gap that
    parts them from the other values must exceed the interquartile range of those. Values that
    merely cross zero, as temperatures do, hardly ever leave such a gap.
    """
    ends = [x == end for end in (x[0], x[-1]) if abs(float(f"{end:g}")) in _CODES]
    for suspect in [x <= 0, *ends] if x[0] <= 0 and x[0] % 1 == 0 else ends:
        codes, counts = np.unique(x[suspect], return_counts=True)
        if counts.mean() >= 2 and len(others := np.unique(x[~suspect])) >= _FEWEST_OTHERS:
            gap = max(others[0] - codes[-1], codes[0] - others[-1])
            if gap > _CLEAR_STEPS * np.diff(others).min() and gap > stats.iqr(x[~suspect]):
                return float(codes[counts.argmax()])
    return None


def _misfit_tail(x: Vector, width: float, parts: int) -> tuple[bool, bool] | None:
    """If a tail does not fit: whether it is the upper one, and whether it is too long.

    Each gap between the sorted values, over its expected length at scale 1, is nearly an
    independent exponential variable whose mean is the scale. So the mean in a tail, over the
    mean of the rest, follows an F law. That needs no fitted constants, which a wild value
    would spoil. Bonferroni's rule shares the false alarms among the cuts and the `parts`.
    """
    ranks, in_tail, in_rest, freedom = _cuts(len(x))
    for refit in (False, True):  # the slower way only confirms an alarm
        if len(x) < 3 or (spread := _unrounded(x, ranks, width, refit)) is None:
            return None
        gaps = np.maximum(spread[1:] - spread[:-1], _TINY**2)
        ratios = (in_tail @ gaps) / (in_rest @ gaps)
        chances = np.array([special.fdtrc(*freedom, ratios), special.fdtr(*freedom, ratios)])
        failed = chances < _FALSE_ALARMS / (chances.size * parts)
        if not failed.any():
            return None

    cut = np.diff(x).argmax() + 1
    if x[cut] - x[cut - 1] > _GULF * np.ptp(x):  # codes can outnumber the data, but vary less
        return len(set(x[cut:])) < len(set(x[:cut])), True
    upper = bool(chances[:, 1].min() < chances[:, 0].min())
    # A tail is too long even if it ends short, in a heap of one repeated code.
    return upper, bool(failed[0, int(upper)].any())


@lru_cache(maxsize=64)
def _cuts(size: int) -> tuple[np.ndarray, Vector, Vector, Vector]:
    """The ranks at which to cut, and for each cut of the lower tail and then of the upper,
    the weights of the gaps in the tail, those in the rest, and the degrees of freedom."""
    depths = _DEPTHS[: np.searchsorted(_DEPTHS, size / 2)]
    ranks = np.union1d(depths, size - 1 - depths)
    expected = -np.log(-np.log((ranks + 0.56) / (size + 0.12)))  # Gringorten's positions
    weights = np.diff(ranks) / np.diff(expected)
    depth = depths[1:, None]
    beyond = np.array([ranks[1:] <= depth, ranks[:-1] >= size - 1 - depth])
    freedom = 2 / (1 / np.array([depths[1:], size - 1 - depths[1:]]) + 1 / _MOST_GAPS)
    return ranks, beyond * weights / depth, ~beyond * weights / (size - 1 - depth), freedom


def _unrounded(x: Vector, ranks: np.ndarray, width: float, refit: bool) -> Vector | None:
    """The sorted values of these ranks, with ties spread over their class by the law.

    The class is `width` wide or, failing that, as wide as the ties suggest. The result is
    in units of the range, or None if there is nothing to test. The law comes from the
    moments, which is quick; for wide classes, `refit` takes it from the likelihood.
    """
    span = x[-1] - x[0]
    x = (x - x[len(x) // 2]) / span
    noise = _NOISE * (x[-1 - len(x) // 4] - x[len(x) // 4])
    rises = x[1:] - x[:-1] > noise
    if rises.all():
        return x[ranks]
    x, step = (x, width / span) if width else _rounded_alike(x, rises)
    step = max(step, _TINY)
    if x[-1] - x[0] < THREE_CLASSES * step:  # two neighbouring classes suit some Gumbel law
        return None
    if step**2 > _WIDE_CLASS * (variance := x.var()) and refit:
        mode, scale = by_grouped_likelihood(x - x[0], step)
        mode += x[0]
    else:  # with Sheppard's correction
        scale = math.sqrt(max(6 * variance - step**2 / 2, step**2 / 3)) / math.pi
        mode = x.mean() + step / 2 - np.euler_gamma * scale

    starts = x[ranks]
    first, last = x.searchsorted(starts - noise), x.searchsorted(starts + noise, "right")
    above = (last - ranks - 0.5) / (last - first)  # the share of its class above each value
    # exp(-y) is exponential: cut its law to the class, and take that quantile. The
    # bounds on `top` only keep it finite and above zero.
    top = np.exp(np.minimum((mode - starts - step) / scale, 30)) + 1e-30
    excess = -np.log1p(above * np.expm1(-top * math.expm1(step / scale)))
    return starts - scale * np.log1p(excess / top)


def _rounded_alike(x: Vector, rises: np.ndarray) -> tuple[Vector, float]:
    """Sorted values with ties, all rounded to one step, and that step.

    A record often turns from whole units to tenths. The coarser step then shows as the gap
    between the commonest values, unless they lie so far apart that one must be a code.
    """
    bounds = np.flatnonzero(np.concatenate([[True], rises, [True]]))
    distinct, counts = x[bounds[:-1]], bounds[1:] - bounds[:-1]
    common = distinct[counts >= min(np.sort(counts)[-2], _COMMON * counts.max())]
    fine, coarse = ((v[1:] - v[:-1]).min() for v in (distinct, common))
    last = len(distinct) - 1
    # A step cannot be wider than the middle half of the distinct values.
    if not _COARSER * fine < coarse <= distinct[3 * last // 4] - distinct[(last + 3) // 4]:
        return x, fine
    return common[0] + coarse * np.floor((x - common[0]) / coarse + _HALFWAY), coarse
