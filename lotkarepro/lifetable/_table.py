"""The life table: built from a published column, and asked for what follows from it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from lotkarepro import _checks
from lotkarepro._ages import age_groups, last_group
from lotkarepro._checks import InputError, Vector, number, row, same_length, vector
from lotkarepro.cumulants import MAX_ORDER
from lotkarepro.lifetable import _closing, _lifetime, _mistakes
from lotkarepro.lifetable._curve import SurvivalCurve

if TYPE_CHECKING:
    import pandas as pd

MAX_ROWS = 50_000  # enough for one a day

_STEEPEST = 50.0  # death rate times width, past which the rates are taken to be per thousand
_TOO_LONG = "the rates or the ages are too large: change the unit of age"


@dataclass(frozen=True, eq=False, repr=False)
class LifeTable:
    """A survival curve, built by `from_qx`, `from_lx` or `from_mx`.

    Ages are the first ages of the groups, as numbers or as labels such as ``"<1"``,
    ``"1-4"``, ``"110+"`` and ``"85 years and over"``. They may begin anywhere and be
    unevenly spaced, up to `MAX_ROWS` of them. Empty rows after the last death are dropped.

    **Within a group** the force of mortality is constant, so the curve is exponential.
    With the usual groups 0, 1-4, 5-9, ... this takes about 0.2 of a year from a modern
    expectation of life, or 0.1 if the table is built from death rates.

    **Closing the table.** Death rates close a table themselves: the last holds for ever.
    Any other table ends with a group that nobody survives, and its members die at an even
    pace across its width. If the table has no such group, one is added for those still
    alive where its figures stop. The last group is as wide as its label says, or else as
    wide as the one before. `closing_share` tells how many lives depend on this rule.

    **A table that ends at 85+** needs more than that rule, which would cost American women
    of 2007 two years of life. Use `from_mx`, or give the table's own figure for the years
    left at its last age as `last_expectation`. For a table to 100+ the rule is enough.
    There is a `DataWarning` wherever the ending leaves more than 0.4% of the mean age at
    death in doubt, and where a column looks like another, such as rates given as `qx`.
    The tests behind these warnings are our own. For the columns of a life table and the
    assumption of a constant force, see Preston, Heuveline and Guillot (2001).

    Attributes
    ----------
    ages : numpy.ndarray
        The first age of each group, as given.
    lx : numpy.ndarray
        The share of the cohort alive at each of `ages`, beginning with 1.

    Examples
    --------
    >>> table = LifeTable.from_lx(["0", "1-4", "5-9", "10+"], [1000, 900, 800, 0])
    >>> table
    LifeTable(4 groups from age 0 to 10, expectation=6.345, closing_share=0.8)
    >>> table.survival([1, 3, 7.5, 10]).round(3)
    array([0.9  , 0.849, 0.4  , 0.   ])
    """

    ages: Vector
    lx: Vector
    _curve: SurvivalCurve

    @classmethod
    def from_qx(
        cls, ages: ArrayLike, qx: ArrayLike, *, last_expectation: float | None = None
    ) -> Self:
        """From the probability of dying in each group, for those who enter it.

        `last_expectation`, the years still to live at the last age, makes the last group
        an open one, whatever its `qx`, which may then be missing.

        Examples
        --------
        >>> LifeTable.from_qx([0, 1, "2+"], [0.2, 0.5, 1], last_expectation=3).lx
        array([1. , 0.8, 0.4])
        """
        open_rate = _rate(last_expectation)
        starts, widths, q = _columns(ages, qx, "qx", all_dead=1, needs_last=open_rate is None)
        if (q > 1).any():
            i = np.argmax(q > 1)
            raise InputError(
                f"qx is above 1 in {row(i)}: {q[i]:g}. If it is per thousand, divide by 1000"
            )
        with np.errstate(divide="ignore"):
            curve = SurvivalCurve.from_hazards(starts, widths, -np.log1p(-q), open_rate)
        if not (
            _mistakes.survival_as_qx(q)
            or _mistakes.rows_left_out(ages, starts)
            or _mistakes.rates_as_qx(ages, starts, q, open_rate)
        ):
            _closing.check_ending(curve, starts, stops_short=bool(q.max() < 1))
        return cls._from_curve(starts, curve)

    @classmethod
    def from_lx(
        cls, ages: ArrayLike, lx: ArrayLike, *, last_expectation: float | None = None
    ) -> Self:
        """From the number alive at each age, out of any number at the first.

        `last_expectation`, the years still to live at the last age, makes the last group
        an open one.

        Examples
        --------
        >>> LifeTable.from_lx([20, 30, 40], [500, 400, 0]).qx
        array([0.2, 1. , 1. ])
        >>> LifeTable.from_lx(["80-84", "85+"], [500, 500], last_expectation=7).expectation
        12.0
        """
        starts, widths, alive = _columns(ages, lx, "lx", all_dead=0)
        if (np.diff(alive) > 0).any():
            i = np.argmax(np.diff(alive) > 0) + 1
            raise InputError(f"lx rises in {row(i)}: {alive[i]:g} follows {alive[i - 1]:g}")
        if alive[0] == 0:
            raise InputError(f"lx is zero in {row(0)}: nobody is alive at the first age")
        following = np.append(alive[1:], 0.0)
        survivors = np.divide(following, alive, out=np.zeros_like(alive), where=alive > 0)
        with np.errstate(divide="ignore"):
            hazards = -np.log(survivors)
        curve = SurvivalCurve.from_hazards(starts, widths, hazards, _rate(last_expectation))
        if not _mistakes.person_years_as_lx(starts, alive):
            _closing.check_ending(curve, starts, stops_short=False)
        return cls._from_curve(starts, curve)

    @classmethod
    def from_mx(cls, ages: ArrayLike, mx: ArrayLike) -> Self:
        """From deaths per person per year in each group. The last group is open.

        A rate :math:`m` over :math:`n` years gives :math:`q = 1 - e^{-nm}`. If :math:`nm`
        is above 50 the rates are refused, since they are probably per thousand. Where the
        last rates are zero or missing, as at ages that nobody was seen to reach, the table
        closes at the last positive one.

        Examples
        --------
        >>> LifeTable.from_mx(["110+"], [0.5]).expectation
        2.0
        """
        given, widths, m = _columns(ages, mx, "mx", all_dead=None)
        if not m.any():
            raise InputError("mx is zero or missing in every row: nobody would ever die")
        rows = np.flatnonzero(m)[-1] + 1
        starts, widths, m = given[:rows], widths[:rows], m[:rows]
        with np.errstate(over="ignore"):
            hazards = m * widths
        if (hazards[:-1] > _STEEPEST).any():
            i = np.argmax(hazards > _STEEPEST)
            raise InputError(
                f"mx is {m[i]:g} in {row(i)}, which leaves nobody alive for the next row. "
                "If it is per thousand, divide by 1000"
            )
        curve = SurvivalCurve.from_hazards(starts, widths, hazards, open_rate=m[-1])
        if rows < len(given):
            why = f"mx is zero or missing from {row(rows)} on, and the group before is closed"
        else:
            why = "the last group's label is closed" if last_group(ages) == "closed" else ""
        if not (
            _mistakes.qx_as_rates(m)
            or _mistakes.inflated_rates(starts, m)
            or _mistakes.rows_left_out(ages, starts)
        ):
            _closing.check_open_rate(curve, starts[0], cut_short=why)
        return cls._from_curve(starts, curve)

    @classmethod
    def _from_curve(cls, ages: Vector, curve: SurvivalCurve) -> Self:
        lx = np.append(curve.alive, np.zeros(len(ages)))[: len(ages)]
        ages.flags.writeable = lx.flags.writeable = False
        return cls(ages, lx, curve)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_curve" not in state:  # the first release pickled the curve's columns one by one
            columns = (state.pop(name) for name in ("_start", "_width", "_alive", "_force"))
            state["_curve"] = SurvivalCurve(*columns)
        vars(self).update(state)

    def __repr__(self) -> str:
        groups = "1 group" if len(self.ages) == 1 else f"{len(self.ages)} groups"
        return (
            f"LifeTable({groups} from age {self.ages[0]:g} to {self.ages[-1]:g}, "
            f"expectation={self.expectation:.4g}, closing_share={self.closing_share:.2g})"
        )

    @property
    def qx(self) -> Vector:
        """The probability of dying in each group, for those who enter it."""
        return np.append(self._curve.dying, np.ones(len(self.ages)))[: len(self.ages)]

    @property
    def expectation(self) -> float:
        """The mean number of years still to live at the first age."""
        return float(self.moments(1)[0])

    @property
    def closing_share(self) -> float:
        """The share of the cohort whose ages at death come from the closing rule."""
        return 0.0 if self._curve.is_open else float(self._curve.alive[-1])

    def to_frame(self) -> "pd.DataFrame":
        """The usual columns: ``age``, ``qx``, ``lx``, ``dx``, ``Lx``, ``Tx`` and ``ex``.

        ``lx`` begins at 1. A group that the closing rule adds has its own row, so ``dx``
        adds up to 1 and ``Lx`` to `expectation`. At ages that nobody reaches ``ex`` is 0.

        Examples
        --------
        >>> LifeTable.from_mx([0, 10], [0.1, 0.1]).to_frame().round(2)
            age    qx    lx    dx    Lx     Tx    ex
        0   0.0  0.63  1.00  0.63  6.32  10.00  10.0
        1  10.0  1.00  0.37  0.37  3.68   3.68  10.0
        """
        import pandas as pd  # slow to import, and needed only here

        curve = self._curve
        age = np.append(self.ages, self.ages[0] + curve.start[len(self.ages) :])
        unreached = (0, len(age) - len(curve.start))
        qx = np.pad(curve.dying, unreached, constant_values=1)
        lx = np.pad(curve.alive, unreached)
        Lx = lx * np.pad(curve.years_in_piece, unreached)
        Tx = _checks.finite(np.cumsum(Lx[::-1])[::-1], _TOO_LONG)
        ex = np.divide(Tx, lx, out=np.zeros_like(lx), where=lx > 0)
        columns = {"age": age, "qx": qx, "lx": lx, "dx": lx * qx, "Lx": Lx, "Tx": Tx, "ex": ex}
        return pd.DataFrame(columns)

    def survival(self, ages: ArrayLike) -> Vector:
        """The share of the cohort alive at any ages: 1 up to the table's first age.

        Examples
        --------
        >>> LifeTable.from_lx([0, 10, 20], [100, 25, 0]).survival([5, 15])
        array([0.5  , 0.125])
        """
        return self._curve.at(vector(ages, "ages", least=0) - self.ages[0])[0]

    def moments(self, count: int) -> Vector:
        r"""The first `count` moments :math:`L_0, L_1, \dots` of the survival curve.

        .. math:: L_n = \int_0^\infty a^n p(a) \, da

        This is eq. 10 of Lotka (1933), integrated exactly. The age :math:`a` is counted
        from the table's first age, so :math:`L_0` is `expectation`. The highest order is
        ``cumulants.MAX_ORDER``.

        Examples
        --------
        >>> LifeTable.from_mx([0], [0.5]).moments(4)
        array([ 2.,  4., 16., 96.])
        """
        found = self._curve.moments(_checks.count(count, "count", most=MAX_ORDER + 1))
        if not (np.isfinite(found) & (found >= np.finfo(float).tiny)).all():
            raise InputError("the moments are too large or too small: change the unit of age")
        return found

    def discounted(self, rates: ArrayLike) -> Vector:
        r"""Years still to live at the first age, discounted at each of `rates`.

        .. math:: \int_0^\infty e^{-ra} p(a) \, da

        This is the integral in eq. 5 of Lotka (1933), and the value of a continuous life
        annuity. Its reciprocal is the birth rate of a population that grows steadily at
        the rate :math:`r`, which may be negative as long as the integral converges.

        Examples
        --------
        >>> LifeTable.from_mx([0], [0.02]).discounted([0, 0.03])
        array([50., 20.])
        """
        r = vector(rates, "rates", most=100_000)  # a limit that bounds the time of one call
        if self._curve.diverges(r.min()):
            raise InputError(
                f"the integral diverges at the rate {r.min():g} in {row(r.argmin())}: "
                f"it must be above {-self._curve.force[-1]:g}, minus the last death rate"
            )
        return _checks.finite(self._curve.transform(r).real, _TOO_LONG)

    def lifetime(self) -> Any:
        """The years still to live at the first age, as a frozen SciPy distribution.

        Its support is bounded: an open group is cut off where one in :math:`10^{16}` of
        the cohort is left. Its density jumps at the ends of the groups. It can be pickled.

        Examples
        --------
        >>> life = LifeTable.from_lx([60, 70, 80], [100, 25, 0]).lifetime()
        >>> print(life.support()[1], life.median().round(3), life.mean().round(3))
        20.0 5.0 6.66
        """
        return _lifetime.distribution(self._curve, self.moments)()


def curve_from_birth(table: LifeTable) -> SurvivalCurve:
    """The survival curve of a table that begins at age 0, to build other methods on.

    `births` and `stationary` reach a table's integrals in this way.

    Examples
    --------
    >>> curve = curve_from_birth(LifeTable.from_lx([0, 10], [1, 0]))
    >>> curve.years_by_group(np.array([0.0, 5.0]))
    array([3.75, 1.25])
    """
    if not isinstance(table, LifeTable):
        raise InputError(f"table must be a LifeTable, not {type(table).__name__}")
    if table.ages[0] != 0:
        raise InputError(f"for births, a table must begin at age 0, not {table.ages[0]:g}")
    return table._curve


def _columns(
    ages: Any, values: Any, name: str, all_dead: float | None, needs_last: bool = True
) -> tuple[Vector, Vector, Vector]:
    """First ages, widths and values, without the empty rows that follow `all_dead`.

    Rates have no such value, and their last empty rows are kept as zeros.
    """
    least = 1 if all_dead is None else 2  # one rate makes a table, since it holds for ever
    starts, widths = age_groups(ages, least=least, most=MAX_ROWS)
    listed = isinstance(values, list | tuple) or getattr(values, "ndim", 0) == 1
    cells = list(values) if listed and len(values) == len(starts) else []
    rows = len(cells)
    while rows and _is_missing(cells[rows - 1]):
        rows -= 1
    if 0 < rows < len(cells):
        column = vector(cells[:rows], name, nonnegative=True)
        if all_dead is None:
            return starts, widths, np.pad(column, (0, len(cells) - rows))
        if column[-1] == all_dead and rows >= least:
            return starts[:rows], widths[:rows], column
        if not needs_last and rows == len(cells) - 1:
            return starts, widths, np.append(column, all_dead)
    column = vector(values, name, most=MAX_ROWS, nonnegative=True)
    same_length(**{"ages": starts, name: column})
    return starts, widths, column


def _is_missing(cell: Any) -> bool:
    if isinstance(cell, float | np.floating):
        return bool(np.isnan(cell))
    return cell is None or cell is np.ma.masked or type(cell).__name__ == "NAType"


def _rate(years: float | None) -> float | None:
    """The death rate of an open group whose members have so many years left."""
    return None if years is None else 1 / number(years, "last_expectation", positive=True)
