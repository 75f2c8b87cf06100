"""Warn when a column is not what it was given as. Each check says whether it has warned."""

from typing import Any

import numpy as np

from lotkarepro._ages import labels_as_read, last_group
from lotkarepro._checks import Vector, row, warn

_WIDE = 4  # years in a group, from which its qx is several times its death rate
_LEAST_FINAL_QX = 0.7  # five years from 100 take about 0.9, and an open group takes all
_EXTINCT = 30.0  # cumulative hazard that leaves one in 10**13


def survival_as_qx(q: Vector) -> bool:
    # The young of fish die in such shares too, but their qx falls fastest at the start.
    falls_late = q[0] == 1 or np.median(q) > (q[0] + q[-1]) / 2
    if found := bool(len(q) > 2 and q[0] > q[-1] and q[:2].min() > 0.5 and falls_late):
        warn(
            f"qx falls from {q[0]:g} to {q[-1]:g}, so it looks like survivors or their "
            "chance of surviving. Use from_lx for the first, and give 1 - px for the second"
        )
    return found


def rates_as_qx(ages: Any, starts: Vector, q: Vector, open_rate: float | None) -> bool:
    i = min(int(np.searchsorted(starts, 100)), len(q) - 1)  # the oldest that can be judged
    if i == 0 or starts[i] - starts[i - 1] < _WIDE or q[i] >= _LEAST_FINAL_QX or q[-1] == 1:
        return False
    final = last_group(ages) == "open"
    if open_rate is not None:  # an open group's death rate is one over its expectation
        final = abs(q[i] / open_rate - 1) < 0.2
    if found := bool((final and i == len(q) - 1) or 100 <= starts[i] <= starts[-1] <= 130):
        warn(
            f"qx is only {q[i]:.3g} in the group from age {starts[i]:g}, so these may be death "
            "rates or the probabilities of single years. Use from_mx for the first, and give "
            "every age for the second"
        )
    return found


def qx_as_rates(m: Vector) -> bool:
    if found := bool(len(m) > 2 and m[-1] == 1 and m[:-1].max() < 1):
        warn(
            "mx stays below 1 and ends with exactly 1, so these look like probabilities "
            "of dying (qx) and not death rates. If they are, use from_qx"
        )
    return found


def person_years_as_lx(starts: Vector, alive: Vector) -> bool:
    """Tx falls at the pace of the true lx: ever more slowly, and slowing most in old age."""
    if len(starts) < 12 or starts[0] > 20 or starts[-1] < 80:
        return False
    with np.errstate(all="ignore"):
        pace = -np.diff(alive / alive[0]) / np.diff(starts)
        early, _, late = -np.diff(np.interp([20, 40, 60, 80], starts[:-1], pace))
        never_quickens = np.diff(pace).max() < 0.001 * pace[0]  # but for rounding
    # With a constant force, or a law of de Moivre's kind to 100, late is under 2.5 times early.
    if found := bool(never_quickens and late > max(2.5 * early, 0.05 * pace[0])):
        warn(
            "lx falls no faster in old age than in youth, so it looks like Tx, the years "
            "still to be lived. Give the column of survivors"
        )
    return found


def inflated_rates(starts: Vector, m: Vector) -> bool:
    """Rates under which the cohort is gone long before its table ends."""
    hazard = np.append(0, np.cumsum(m[:-1] * np.diff(starts)))
    median_age = float(np.interp(np.log(2), hazard, starts))
    early = median_age - starts[0] < (starts[-1] - starts[0]) / 4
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
