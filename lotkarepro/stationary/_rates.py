"""From published rates to Lotka's stable population and Hort's momentum.

The equation for the intrinsic rate is that of Sharpe and Lotka (1911). Momentum is the measure
of Keyfitz (1971), found here by the formula of Hort (1992). The checks for slips in the input
are our own, and their thresholds were set by judgement.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq
from scipy.special import logsumexp

from lotkarepro import _checks
from lotkarepro._ages import age_groups, last_group
from lotkarepro._checks import InputError, Vector, row
from lotkarepro.lifetable import MAX_ROWS, LifeTable, SurvivalCurve, curve_from_birth

_MOST_CHILDREN = 15  # to a woman who lives through her fertile years: above any population's
_MOST_LEFT_OUT = 0.01  # of the stationary population, beyond a last label that is closed
_MOST_FROM_SPREAD = 0.02  # of the momentum, that may rest on the ages within the groups
_INFANCY = 5  # years: a fertile "under 1" or "under 5" is of animals, and does begin at birth
_AT_REPLACEMENT = 1e-6  # in the log of net reproduction, whose square is then negligible
_ROUNDED_SHARES = 0.0015  # by which shares given to three decimals may miss a total of 1
_MOST_BOYS = 10  # per girl: far above any true ratio, and far below one given per hundred
_SHARE_OF_BIRTHS = (0.4, 0.6)  # a sex ratio in this range is more likely one sex's share


@dataclass(frozen=True, eq=False)
class StableModel:
    """A population of women whose rates never change. `from_rates` makes it.

    Attributes
    ----------
    net_reproduction
        The daughters that a newborn girl can expect: 1 at replacement.
    intrinsic_rate
        The yearly rate at which the population grows in the long run.
    generation_length
        The years in which it then grows by the factor `net_reproduction`. At replacement
        this is the mean age of mothers, Hort's :math:`c`.
    """

    net_reproduction: float
    intrinsic_rate: float
    generation_length: float
    _table: LifeTable = field(repr=False)
    # The ages that part the fertile groups, and daughters per woman per year between them.
    _edges: Vector = field(repr=False)
    _daughters: Vector = field(repr=False)

    def stable(self, ages: ArrayLike) -> Vector:
        r"""The share of the women in each age group, once they grow at `intrinsic_rate`.

        Their density at age :math:`a` is proportional to :math:`e^{-ra} p(a)`. `ages` are
        the first ages or the labels of the groups, from 0. The last group is open.

        Examples
        --------
        >>> model = from_rates(LifeTable.from_mx([0], [0.02]), ["20-39"], [0.2])
        >>> model.stable([0, 15, 65]).round(3)
        array([0.287, 0.482, 0.231])
        """
        firsts, _ = _groups_from_birth(ages)
        curve = curve_from_birth(self._table)
        if curve.diverges(self.intrinsic_rate):
            raise InputError(
                f"there is no stable population: births fall by {-self.intrinsic_rate:.3g} a "
                f"year and the table's open group dies at only {curve.force[-1]:.3g}, so it "
                "comes to hold everyone. Use a life table that runs to a higher age"
            )
        years = curve.years_by_group(firsts, self.intrinsic_rate)
        return _checks.finite(years, "the population shrinks too fast to follow") / years.sum()

    def momentum(self, ages: ArrayLike, females: ArrayLike) -> float:
        """The final number of women over today's, if fertility went to replacement at once.

        Fertility is scaled by the same factor at every age. Yearly births of girls then tend
        to Hort's :math:`F / c`: the daughters still to come, over the mean age of mothers.

        Parameters
        ----------
        ages
            The first ages or the labels of the groups, from 0. The last group is open, and
            must not begin before childbearing ends.
        females
            The women in each group today, in any unit. Within a group they are spread as
            the life table's person-years are. Groups so wide that this decides more than
            2% of the result give a `DataWarning`.

        Examples
        --------
        >>> model = from_rates(LifeTable.from_mx([0], [0.02]), ["20-39"], [0.2])
        >>> round(model.momentum([0, 10, 20, 30, 40], [30, 25, 18, 12, 15]), 3)
        1.589
        """
        firsts, widths = _groups_from_birth(ages)
        women = _checks.vector(females, "females", most=MAX_ROWS, nonnegative=True)
        _checks.same_length(ages=firsts, females=women)
        if not women.any():
            raise InputError("females is zero at every age: there is no population to follow")
        if firsts[-1] < self._edges[-1]:
            raise InputError(
                f"the last group of women is open and begins at age {firsts[-1]:g}, before "
                f"childbearing ends at {self._edges[-1]:g}, so its mothers cannot be counted. "
                f"Give the women in groups up to {self._edges[-1]:g}+ at least"
            )
        curve, end = curve_from_birth(self._table), firsts[-1] + widths[-1]
        beyond = curve.years_by_group(np.array([0, end]))[-1]
        if last_group(ages) == "closed" and beyond > _MOST_LEFT_OUT * self._table.expectation:
            _checks.warn(
                f"the last group of women ends at age {end:g}, but it is taken as open. If "
                "older women are left out the momentum is too high: add their group"
            )

        shares = women / women.max()  # so that any unit of women is safe
        shares /= shares.sum()
        momentum = self._final_women(firsts, shares)
        tapered = self._final_women(*_tapered(curve, firsts, shares))
        if abs(tapered - momentum) > _MOST_FROM_SPREAD * momentum:
            _checks.warn(
                f"the groups of women are too wide to fix the momentum: it is {momentum:.3f} "
                f"if each is spread as in the life table, but {tapered:.3f} if each slopes "
                "towards its neighbours. Give groups of five years until childbearing ends"
            )
        return momentum

    def _final_women(self, firsts: Vector, women: Vector) -> float:
        curve = curve_from_birth(self._table)
        at, born = _net_maternity(curve, self._edges, self._daughters, cuts=firsts)
        born /= born.sum()
        # A daughter is still to come through each year that her mother lives before the birth.
        group = np.searchsorted(firsts, at, side="right") - 1
        within = np.bincount(group, born * (at - firsts[group]), len(firsts))
        from_group_on = np.cumsum(np.bincount(group, born, len(firsts))[::-1])[::-1]
        to_come = within + np.append(np.diff(firsts) * from_group_on[1:], 0.0)
        each = _ratio(to_come, curve.years_by_group(firsts))
        return float(women @ each / (born @ at) * self._table.expectation)


def from_rates(
    table: LifeTable, ages: ArrayLike, fertility: ArrayLike, sex_ratio: float = 1.05
) -> StableModel:
    r"""Net reproduction, growth, stable ages and momentum, from rates as they are published.

    The intrinsic rate :math:`r` is the real root of Lotka's equation

    .. math:: \int_0^\infty e^{-ra} p(a) f(a) \, da = 1,

    where :math:`p` is the table's own survival curve and :math:`f` counts daughters.

    Parameters
    ----------
    table
        The women's life table, from age 0.
    ages
        The fertile groups, as first ages (15, 20, ... 45) or labels. The last is as wide as
        its label says, or else as the one before, even if the label is open. A label such as
        "Under 20" is refused, unless it has no births: give the age at which they begin.
    fertility
        Births of both sexes per woman per year, constant within each group.
    sex_ratio
        Boys born per girl. Give 0 if `fertility` counts daughters only.

    Examples
    --------
    >>> table = LifeTable.from_mx([0], [0.02])
    >>> fertility = [0.05, 0.15, 0.2, 0.15, 0.1, 0.04, 0.01]
    >>> model = from_rates(table, range(15, 50, 5), fertility)
    >>> round(model.net_reproduction, 4), round(model.intrinsic_rate, 6)
    (0.9584, -0.001495)
    """
    curve = curve_from_birth(table)
    edges, births = _schedule(ages, fertility)
    daughters = births * _share_of_girls(sex_ratio)
    at, born = _net_maternity(curve, edges, daughters, cuts=edges)
    if not born.size:
        raise InputError("no girl lives to have daughters: the table ends before their births")

    log_born = np.log(born)
    log_net = float(logsumexp(log_born))
    mean = float(np.average(at, weights=born))
    if abs(log_net) < _AT_REPLACEMENT:  # the ratio below tends to 0 / 0, and this is its series
        length = mean - log_net * float(np.average((at - mean) ** 2, weights=born)) / mean / 2
    else:
        # A generation's length lies between the ages of the youngest and oldest mothers.
        length = brentq(
            lambda years: logsumexp(log_born - log_net * at / years), at[0] / 2, 2 * at[-1]
        )
    return StableModel(float(born.sum()), log_net / length, length, table, edges, daughters)


def _schedule(ages: ArrayLike, fertility: ArrayLike) -> tuple[Vector, Vector]:
    """The edges of the groups up to the last fertile one, and their checked fertility."""
    firsts, widths = age_groups(ages, least=1, most=MAX_ROWS)
    births = _checks.vector(fertility, "fertility", most=MAX_ROWS, nonnegative=True)
    _checks.same_length(ages=firsts, fertility=births)
    if len(firsts) == 1 and last_group(ages) != "closed":
        raise InputError("one fertile group needs a label that gives its width, such as 15-49")
    # The first label as written, here or in a file. "Under 20" does not begin with a digit.
    noted = getattr(ages, "attrs", {}).get("age_labels", {}).values()
    label = str(next((t for each in noted for t in each.values()), np.ravel(ages)[0])).strip()
    if firsts[0] == 0 < births[0] and widths[0] > _INFANCY and not label[0].isdigit():
        raise InputError(
            f"the births of {label!r} would start at age 0: give its first age, as in 15-19"
        )
    if not births.any():
        raise InputError("fertility is zero at every age, so the population dies out")
    if (births > 1).any():
        i = np.argmax(births > 1)
        raise InputError(
            f"fertility is {births[i]:g} in {row(i)}, above one birth per woman per year. If "
            "it is per thousand, divide by 1000; if for the whole group, by its width. If it "
            "is a percentage of total fertility, multiply by that total, and divide by 100 and "
            "by the width"
        )
    if births @ widths > _MOST_CHILDREN:
        _checks.warn(
            f"this fertility adds up to {births @ widths:.3g} children a woman. It must be per "
            "year: if it is for the whole age group, divide by the group's width"
        )
    elif np.count_nonzero(births) > 2 and abs(births.sum() - 1) < _ROUNDED_SHARES:
        _checks.warn(
            "fertility adds up to 1, as shares of all births do. Unless total fertility really "
            f"is {births @ widths:.3g}, multiply by that total and divide by the groups' width"
        )
    groups = np.flatnonzero(births)[-1] + 1
    return np.append(firsts, firsts[-1] + widths[-1])[: groups + 1], births[:groups]


def _share_of_girls(sex_ratio: float) -> float:
    ratio = _checks.number(sex_ratio, "sex_ratio")
    if not 0 <= ratio <= _MOST_BOYS:
        raise InputError(
            f"sex_ratio is {ratio:g}, but it counts boys per girl: 1.05, not 105 per hundred"
        )
    if min(_SHARE_OF_BIRTHS) < ratio < max(_SHARE_OF_BIRTHS):
        _checks.warn(
            f"sex_ratio is {ratio:g}, which looks like a share of all births. Give boys per "
            "girl, such as 1.05"
        )
    return 1 / (1 + ratio)


def _groups_from_birth(ages: ArrayLike) -> tuple[Vector, Vector]:
    firsts, widths = age_groups(ages, least=1, most=MAX_ROWS)
    if firsts[0] != 0:
        raise InputError(f"the groups of women must begin at age 0, not {firsts[0]:g}")
    return firsts, widths


def _tapered(curve: SurvivalCurve, firsts: Vector, women: Vector) -> tuple[Vector, Vector]:
    """The same women in finer groups, if the size of cohorts changed smoothly with age."""
    fine = np.union1d(firsts, np.linspace(0, firsts[-1], 200))  # under a year apart
    group = np.searchsorted(firsts, fine, side="right") - 1
    lived = curve.years_by_group(fine)
    cohorts = _ratio(women, np.bincount(group, lived))
    middles = firsts + np.diff(firsts, append=firsts[-1]) / 2
    shape = lived * np.interp(fine, middles, cohorts)
    return fine, shape * _ratio(women, np.bincount(group, shape))[group]


def _ratio(amounts: Vector, sizes: NDArray[np.number]) -> Vector:
    """The amount for each member of a group, and 0 in a group that nobody reaches."""
    return np.divide(amounts, sizes, out=np.zeros(len(sizes)), where=sizes > 0)


def _net_maternity(
    curve: SurvivalCurve, edges: Vector, daughters: Vector, cuts: Vector
) -> tuple[Vector, Vector]:
    """Ages of childbearing, and the daughters that a newborn girl will have around each.

    Sums over them are integrals of any function of age that is smooth between `cuts`.
    """
    at, years = curve.slices(np.union1d(edges, np.clip(cuts, edges[0], edges[-1])))
    born = years * daughters[np.searchsorted(edges[:-1], at, side="right") - 1]
    return at[born > 0], born[born > 0]
