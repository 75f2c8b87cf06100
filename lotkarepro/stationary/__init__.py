r"""How a population grows under fixed rates, and where it settles at replacement (Hort 1992).

For real data, begin with `from_rates`. It takes a life table and yearly fertility as they are
published, and gives net reproduction, the rate of growth, the stable ages and the momentum.
`continuous_limit` takes the rates as functions of age.

The other functions, such as `limit`, `project` and `growth_factor`, take the columns of Hort's
table. Time moves in steps as long as an age group is wide, and each sequence has one value per
age group.

``survival[y]`` is the chance of living from group :math:`y` to the next: in a life table, the
person-years lived in the next group over those lived in this one. It is not the column of
survivors, lx. Values that fall from exactly 1, as those do, give a `DataWarning`.

``daughters[y]`` is the mean number of girls born in one step to a woman who starts it in group
:math:`y`, counting only those alive at its end.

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
