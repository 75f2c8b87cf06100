"""Warn when a column is not what it was given as. Each check says whether it has warned.

The checks are our own, and their thresholds were set by judgement.
"""

from typing import Any

import numpy as np

from lotkarepro._ages import labels_as_read, last_group
from lotkarepro._checks import Vector, row, warn

_MOST_DIE = 0.5  # a qx above this in both of the first groups is more like a share that lives

_WIDE = 4  # years in a group, from which its qx is several times its death rate
_CENTENARIAN = 100  # the age from which few survive a wide group
_PAST_HUMAN = 130  # a table that runs further is not of human lives in years
_LEAST_FINAL_QX = 0.7  # five years from 100 take about 0.9, and an open group takes all
_SAME_RATE = 0.2  # the relative gap within which a last qx is taken for its group's rate

_FEWEST_ROWS = 12  # from which the shape of a column can be judged
_LANDMARKS = (20, 40, 60, 80)  # the ends of early, middle and late adult life
_ROUNDING = 0.001  # of a column's first fall: a rise no greater is put down to its digits
# With a constant force, or a law of de Moivre's kind to 100, the fall of lx slows in late life
# by less than so many times its slowing in early life.
_LATE_OVER_EARLY = 2.5
_LEAST_SLOWING = 0.05  # of the first fall: with less, the column is nearly a straight line

_EXTINCT = 30.0  # cumulative hazard that leaves one in 10**13
_EARLY = 0.25  # of a table's span: a cohort that is half gone by then dies too young for it


def survival_as_qx(q: Vector) -> bool:
    """Survivors, or chances of surviving, begin high and fall most at the end."""
    # The young of fish die in such shares too, but their qx falls fastest at the start.
    falls_late = q[0] == 1 or np.median(q) > (q[0] + q[-1]) / 2
    if found := bool(len(q) > 2 and q[0] > q[-1] and q[:2].min() > _MOST_DIE and falls_late):
        warn(
            f"qx falls from {q[0]:g} to {q[-1]:g}, so it looks like survivors or their "
            "chance of surviving. Use from_lx for the first, and give 1 - px for the second"
        )
    return found


def rates_as_qx(ages: Any, starts: Vector, q: Vector, open_rate: float | None) -> bool:
    """Death rates are too low for the qx of a wide group of the very old, or an open one."""
    i = min(
        int(np.searchsorted(starts, _CENTENARIAN)), len(q) - 1
    )  # the oldest that can be judged
    if i == 0 or starts[i] - starts[i - 1] < _WIDE or q[i] >= _LEAST_FINAL_QX or q[-1] == 1:
        return False
    final = last_group(ages) == "open"
    if open_rate is not None:  # an open group's death rate is one over its expectation
        final = abs(q[i] / open_rate - 1) < _SAME_RATE
    very_old = _CENTENARIAN <= starts[i] <= starts[-1] <= _PAST_HUMAN
    if found := bool((final and i == len(q) - 1) or very_old):
        warn(
            f"qx is only {q[i]:.3g} in the group from age {starts[i]:g}, so these may be death "
            "rates or the probabilities of single years. Use from_mx for the first, and give "
            "every age for the second"
        )
    return found


def qx_as_rates(m: Vector) -> bool:
    """Probabilities of dying end with exactly 1, as a rate would only by chance."""
    if found := bool(len(m) > 2 and m[-1] == 1 and m[:-1].max() < 1):
        warn(
            "mx stays below 1 and ends with exactly 1, so these look like probabilities "
            "of dying (qx) and not death rates. If they are, use from_qx"
        )
    return found


def person_years_as_lx(starts: Vector, alive: Vector) -> bool:
    """Tx falls at the pace of the true lx: ever more slowly, and slowing most in old age."""
    if len(starts) < _FEWEST_ROWS or starts[0] > _LANDMARKS[0] or starts[-1] < _LANDMARKS[-1]:
        return False
    with np.errstate(all="ignore"):
        pace = -np.diff(alive / alive[0]) / np.diff(starts)
        early, _, late = -np.diff(np.interp(_LANDMARKS, starts[:-1], pace))
        never_quickens = np.diff(pace).max() < _ROUNDING * pace[0]
    slows_late = late > max(_LATE_OVER_EARLY * early, _LEAST_SLOWING * pace[0])
    if found := bool(never_quickens and slows_late):
        warn(
            "lx falls no faster in old age than in youth, so it looks like Tx, the years "
            "still to be lived. Give the column of survivors"
        )
    return found


def inflated_rates(starts: Vector, m: Vector) -> bool:
    """Rates under which the cohort is gone long before its table ends."""
    hazard = np.append(0, np.cumsum(m[:-1] * np.diff(starts)))
    median_age = float(np.interp(np.log(2), hazard, starts))
    early = median_age - starts[0] < _EARLY * (starts[-1] - starts[0])
    if found := bool(hazard[-1] > _EXTINCT and early and np.ptp(m) > 0):
        warn(
            f"at these rates half die by age {median_age:.3g}, and nobody lives to "
            f"{starts[-1]:g}. If they are per hundred or per thousand, divide by 100 or 1000"
        )
    return found


def rows_left_out(ages: Any, starts: Vector) -> bool:
    """A gap between the labels of a file. Survivors can do without a row; qx and mx cannot."""
    for i, label in labels_as_read(ages).items():
        if i + 1 < len(starts) and label.last is not None and starts[i + 1] > label.last + 1:
            warn(
                f"the group in {row(i)} ends at {label.last:g} but the next begins at "
                f"{starts[i + 1]:g}, so its figure is stretched over the gap. Put back the "
                "missing rows, or use from_lx"
            )
            return True
    return False
