"""Check a series of maxima, and fit the law to it by the method chosen."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from lotkarepro._checks import InputError, Vector, number, vector
from lotkarepro.extremes._estimates import by_grouped_likelihood, by_likelihood, by_moments
from lotkarepro.extremes._law import MAX_VALUES, GumbelFit, _Sample
from lotkarepro.extremes._misfit import THREE_CLASSES, located, warn_of_misfit

# The gap between the lowest and highest of the maxima, kept well inside a float's range.
MAX_RANGE = 1e250
MIN_RANGE = 1e-250

# Gaps between grouped values, in class widths. Both are set by judgement.
_SAME_CLASS = 0.001  # a smaller gap is floating-point noise
_NEXT_CLASS = 0.75  # a larger one is a whole class, perhaps converted from other units


def fit(maxima: ArrayLike, method: str = "moments", grouping: float = 0) -> GumbelFit:
    r"""Fit Gumbel's law to a series of maxima. No starting values are needed.

    The method of moments is that of Gumbel (1936), eqs. 21 and 22. From the mean
    :math:`\bar x` and the standard deviation :math:`\sigma`, with divisor :math:`n`,

    .. math:: b = \frac{\sqrt 6}{\pi}\,\sigma, \qquad u = \bar x - \gamma b,

    where :math:`\gamma` is Euler's constant. Maximum likelihood (see Coles, 2001) is more
    precise, and can allow for values rounded down to a multiple of :math:`g`: it then
    maximises :math:`\prod_i \left[W(x_i + g) - W(x_i)\right]`.

    Parameters
    ----------
    maxima : sequence of float
        From 2 to ``MAX_VALUES`` values, in any order. The highest must exceed the lowest
        by ``MIN_RANGE`` to ``MAX_RANGE``.
    method : {"moments", "likelihood"}
        How to estimate the two constants.
    grouping : float
        The width :math:`g` of the class that each value begins: with ``grouping=1``, 103
        means from 103 up to 104. Zero takes the values as exact. For the likelihood only.
        If the values were rounded to the nearest, first subtract half the width.

    Returns
    -------
    GumbelFit
        The ``mode`` and ``scale``, with the ``distribution``, its ``return_level`` and
        ``return_interval``.

    Raises
    ------
    InputError
        If a value is missing, or the data set no scale: one value, all values equal, or
        grouped values that fill only two neighbouring classes. Also if two grouped values
        begin classes that overlap, as 103.2 and 103.7 would with ``grouping=1``, or if the
        maxima are censored.

    Warns
    -----
    DataWarning
        If either tail of the maxima is too long or too short for Gumbel's law. For a long
        tail, such as one wild value makes, it names the furthest row. The test allows for
        rounded values, with or without `grouping`. It ignores their order, so it does not
        look for a trend. Also if a likely code for missing data, such as 0, -1 or 99, is
        repeated and stands apart from the other values. Both tests are our own. They look
        for gross faults, so their silence does not show that the law fits.

    Examples
    --------
    >>> ages = [101, 102, 102, 103, 103, 103, 104, 104, 105, 107]
    >>> law = fit(ages)
    >>> print(f"{law.mode:.3f} {law.scale:.3f}")
    102.669 1.267
    >>> law = fit(ages, method="likelihood", grouping=1)
    >>> print(f"{law.mode:.3f} {law.scale:.3f} {law.return_level(100):.1f}")
    103.164 1.276 109.0
    """
    if not isinstance(method, str) or method not in ("moments", "likelihood"):
        raise InputError(f"method must be 'moments' or 'likelihood', not {method!r}")
    width = number(grouping, "grouping")
    if width < 0:
        raise InputError(f"grouping must be zero or more, not {width:g}")
    if width and method == "moments":
        raise InputError("grouping needs method='likelihood': moments take values as exact")
    if isinstance(maxima, stats.CensoredData):
        raise InputError(
            "the maxima are CensoredData, and this fit does not allow for censoring: use "
            "scipy.stats.gumbel_r.fit, or pass plain values and `grouping` if they are rounded"
        )
    values = vector(maxima, "maxima", least=2, most=MAX_VALUES)
    lowest = float(values.min())
    span = float(values.max()) - lowest
    _require_spread(lowest, span, width)
    if width:
        _require_separate_classes(values, width)
    warn_of_misfit(values, width)

    # Working from 0 to 1 makes the fit indifferent to the origin and the units.
    values -= lowest
    values /= span
    if width:
        mode, scale = by_grouped_likelihood(values, width / span)
    else:
        mode, scale = by_moments(values) if method == "moments" else by_likelihood(values)
    law = GumbelFit(mode=lowest + span * mode, scale=span * scale)
    object.__setattr__(law, "_sample", _Sample(len(values), method, width, lowest))
    return law


def _require_spread(lowest: float, span: float, width: float) -> None:
    if span == 0:
        raise InputError(f"all the maxima are equal ({lowest:g}), so they set no scale")
    if not MIN_RANGE <= span <= MAX_RANGE:
        raise InputError(
            f"the maxima have a range of {span:g}, outside the limits of {MIN_RANGE:g} "
            f"to {MAX_RANGE:g}: change their units"
        )
    if span < THREE_CLASSES * width:
        raise InputError(
            f"with grouping={width:g} the maxima fill at most two neighbouring classes, "
            "so they set no scale: the smaller it is, the better it fits"
        )


def _require_separate_classes(values: Vector, width: float) -> None:
    """Values that were never rounded down would put the mode half a class too high."""
    starts = np.unique(values)
    gaps = np.diff(starts)
    overlap = (gaps > _SAME_CLASS * width) & (gaps < _NEXT_CLASS * width)
    if overlap.any():
        at = np.argmax(overlap)
        first, second = (located(values, start, digits=15) for start in starts[at : at + 2])
        raise InputError(
            f"with grouping={width:g} each value must begin a class of that width, but {first} "
            f"and {second} are closer than that: give the width that they were rounded down "
            "to, or grouping=0 if they are exact"
        )
