r"""Where a population settles when its fertility is at replacement (Hort 1992).

`from_rates` starts from a life table and yearly fertility, as they are published. What follows
describes the other functions, which take Hort's own columns.

Time moves in steps as long as an age group is wide, and each sequence has one value per age
group, as in Hort's table. ``survival[y]`` is the chance of living from group :math:`y` to the
next. ``daughters[y]`` is the mean number of girls born in one step to a woman who starts it in
group :math:`y`, counting only those alive at its end. A life table's column of survivors, which
starts at 1, is not ``survival``, and gives a `DataWarning`: divide the person-years lived in
the next group by those lived in this one.

``open_last=True`` says that the last group is open, as 85+ is, and that the last survival is
the chance of staying in it. ``False`` says that nobody outlives it, as in Hort's table. If you
say neither, nobody does, and there is a `DataWarning` where that bears on the result.

A sequence may have up to ``MAX_GROUPS`` (a million) values.
"""

from lotkarepro.stationary._continuous import ContinuousLimit, continuous_limit
from lotkarepro.stationary._discrete import MAX_CELLS as MAX_CELLS
from lotkarepro.stationary._discrete import MAX_GROUPS as MAX_GROUPS
from lotkarepro.stationary._discrete import MAX_MATRIX_GROUPS as MAX_MATRIX_GROUPS
from lotkarepro.stationary._discrete import MAX_STEPS as MAX_STEPS
from lotkarepro.stationary._discrete import (
    Limit,
    characteristic_roots,
    daughters_to_come,
    growth_factor,
    limit,
    net_reproduction,
    period,
    project,
    project_males,
    projection_matrix,
    survivorship,
)
from lotkarepro.stationary._rates import StableModel, from_rates

__all__ = [
    "ContinuousLimit",
    "Limit",
    "StableModel",
    "characteristic_roots",
    "continuous_limit",
    "daughters_to_come",
    "from_rates",
    "growth_factor",
    "limit",
    "net_reproduction",
    "period",
    "project",
    "project_males",
    "projection_matrix",
    "survivorship",
]
