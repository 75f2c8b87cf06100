"""Life tables, as survival curves that can be evaluated and integrated at any age."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from lotkarepro import _checks
from lotkarepro._checks import InputError, Vector, number, row, same_length, vector
from lotkarepro.cumulants import MAX_ORDER
from lotkarepro._ages import age_groups

__all__ = ["MAX_ROWS", "LifeTable"]

#: The most rows in a table, enough for one a day.
MAX_ROWS = 50_000

_SMALLEST_SHARE = 1e-16  # of a cohort, where `lifetime` cuts off an open group
_STEEPEST = 50.0  # death rate times width, past which the rates are taken to be per thousand


@dataclass(frozen=True, eq=False, repr=False)
class LifeTable:
    """A survival curve, built by `from_qx`, `from_lx` or `from_mx`.

    Ages are the first ages of the groups, as numbers or as labels such as ``"<1"``,
    ``"1-4"``, ``"110+"`` and ``"85 years and over"``. They may begin anywhere and be
    unevenly spaced, up to `MAX_ROWS` of them.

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

    Attributes
    ----------
    ages : numpy.ndarray
        The first age of each group, as given.
    lx : numpy.ndarray
        The share of the cohort alive at each of `ages`, beginning with 1.

    Examples
    --------
    >>> table = LifeTable.from_lx(["0", "1-4", "5-9", "10-14"], [1000, 900, 800, 400])
    >>> table
    LifeTable(4 groups from age 0 to 10, expectation=8.231, closing_share=0.4)
    >>> table.survival([1, 7.5, 12.5, 15]).round(3)
    array([0.9  , 0.566, 0.2  , 0.   ])
    """

    ages: Vector
    lx: Vector
    # The curve in pieces, of which only the last has no survivors: where each begins
    # (counted from the first age), its width, the share alive then, and its force of
    # mortality. The last is either endless or, with an infinite force, the closing group.
    _start: Vector
    _width: Vector
    _alive: Vector
    _force: Vector

    @classmethod
    def from_qx(
        cls, ages: ArrayLike, qx: ArrayLike, *, last_expectation: float | None = None
    ) -> Self:
        """From the probability of dying in each group, for those who enter it.

        `last_expectation`, the years still to live at the last age, makes the last group
        an open one, whatever its `qx`.

        Examples
        --------
        >>> LifeTable.from_qx([0, 1, 2], [0.2, 0.5, 1]).lx
        array([1. , 0.8, 0.4])
        """
        starts, widths, q = _columns(ages, qx, "qx", least=2)
        if (q > 1).any():
            i = np.argmax(q > 1)
            raise InputError(
                f"qx is above 1 in {row(i)}: {q[i]:g}. If it is per thousand, divide by 1000"
            )
        with np.errstate(divide="ignore"):
            return cls._from_hazards(
                starts, widths, -np.log1p(-q), _open_rate(last_expectation)
            )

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
        starts, widths, alive = _columns(ages, lx, "lx", least=2)
        if (np.diff(alive) > 0).any():
            i = np.argmax(np.diff(alive) > 0) + 1
            raise InputError(f"lx rises in {row(i)}: {alive[i]:g} follows {alive[i - 1]:g}")
        if alive[0] == 0:
            raise InputError(f"lx is zero in {row(0)}: nobody is alive at the first age")
        with np.errstate(divide="ignore"):
            hazards = -np.log(_survivors(alive))
        return cls._from_hazards(starts, widths, hazards, _open_rate(last_expectation))

    @classmethod
    def from_mx(cls, ages: ArrayLike, mx: ArrayLike) -> Self:
        """From deaths per person per year in each group. The last group is open.

        A rate :math:`m` over :math:`n` years gives :math:`q = 1 - e^{-nm}`. If :math:`nm`
        is above 50 the rates are refused, since they are probably per thousand.

        Examples
        --------
        >>> LifeTable.from_mx(["110+"], [0.5]).expectation
        2.0
        """
        starts, widths, m = _columns(ages, mx, "mx", least=1)
        if m[-1] == 0:
            raise InputError(
                f"mx is zero in {row(len(m) - 1)}, the open group: nobody in it would ever die"
            )
        with np.errstate(over="ignore"):
            hazards = m * widths
        if (hazards[:-1] > _STEEPEST).any():
            i = np.argmax(hazards > _STEEPEST)
            raise InputError(
                f"mx is {m[i]:g} in {row(i)}, which leaves nobody alive for the next row. "
                "If it is per thousand, divide by 1000"
            )
        return cls._from_hazards(starts, widths, hazards, open_rate=m[-1])

    @classmethod
    def _from_hazards(
        cls, ages: Vector, widths: Vector, hazards: Vector, open_rate: float | None
    ) -> Self:
        """`hazards` holds minus the logarithm of the chance of surviving each group."""
        with np.errstate(over="ignore"):
            alive = np.exp(-np.append(0.0, np.cumsum(hazards)))
            start = np.append(ages, ages[-1] + widths[-1]) - ages[0]
            width = np.append(widths, widths[-1])
            force = np.append(hazards / widths, np.inf)
        if open_rate is not None:
            width[-2], force[-2] = np.inf, open_rate
        pieces = np.argmax(np.isinf(force) | np.isinf(width)) + 1
        arrays = [ages, alive[:-1], *(a[:pieces] for a in (start, width, alive, force))]
        for array in arrays:
            array.flags.writeable = False
        return cls(*arrays)

    def __repr__(self) -> str:
        groups = "1 group" if len(self.ages) == 1 else f"{len(self.ages)} groups"
        return (
            f"LifeTable({groups} from age {self.ages[0]:g} to {self.ages[-1]:g}, "
            f"expectation={self.expectation:.4g}, closing_share={self.closing_share:.2g})"
        )

    @property
    def qx(self) -> Vector:
        """The probability of dying in each group, for those who enter it."""
        q = np.ones(len(self.ages))
        ordinary = len(self._force) - 1
        q[:ordinary] = -np.expm1(-self._force[:-1] * self._width[:-1])
        return q

    @property
    def expectation(self) -> float:
        """The mean number of years still to live at the first age."""
        return float(self.moments(1)[0])

    @property
    def closing_share(self) -> float:
        """The share of the cohort whose ages at death come from the closing rule."""
        return 0.0 if self._is_open else float(self._alive[-1])

    @property
    def _share_unfollowed(self) -> float:
        """`closing_share`, unless a later row shows where those lives end."""
        return self.closing_share if len(self._start) >= len(self.ages) else 0.0

    @property
    def _is_open(self) -> bool:
        return bool(np.isinf(self._width[-1]))

    def survival(self, ages: ArrayLike) -> Vector:
        """The share of the cohort alive at any ages: 1 up to the table's first age.

        Examples
        --------
        >>> LifeTable.from_lx([0, 10, 20], [100, 25, 0]).survival([5, 15])
        array([0.5  , 0.125])
        """
        return self._curve(vector(ages, "ages", least=0) - self.ages[0])[0]

    def _curve(self, years: Vector) -> tuple[Vector, Vector]:
        """Survival and the density of deaths, `years` after the first age."""
        years = np.maximum(years, 0.0)
        i = np.searchsorted(self._start, years, side="right") - 1
        into, width, force = years - self._start[i], self._width[i], self._force[i]
        closing = np.isinf(force)
        with np.errstate(all="ignore"):  # each branch is kept only where it is valid
            share = np.where(closing, np.maximum(1 - into / width, 0), np.exp(-force * into))
            deaths = np.where(closing, (into <= width) / width, force * share)
        return self._alive[i] * share, self._alive[i] * deaths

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
        count = _checks.count(count, "count", most=MAX_ORDER + 1)
        n = np.arange(count)[:, None]
        width, force = self._width, self._force
        with np.errstate(all="ignore"):  # each branch is kept only where it is valid
            # Each piece's moments about its own start. The first form fails as force -> 0.
            hazard = force * width
            steep = special.gammainc(n + 1, hazard) * special.factorial(n) / force ** (n + 1)
            gentle = special.hyp1f1(n + 1, n + 2, -np.minimum(hazard, 1))
            shape = np.where(np.isinf(force), 1 / (n + 2), gentle)
            own = np.where(
                (hazard > 1) & np.isfinite(force), steep, shape * width ** (n + 1) / (n + 1)
            )
            own, powers = own * self._alive, self._start**n
            found = np.array(
                [np.sum(special.comb(k, n[: k + 1]) * powers[k::-1] * own[: k + 1])
                 for k in range(count)]
            )  # fmt: skip
        if not (np.isfinite(found) & (found >= np.finfo(float).tiny)).all():
            raise InputError("the moments are too large or too small: change the unit of age")
        return found

    def discounted(self, rates: ArrayLike) -> Vector:
        r"""Years still to live at the first age, discounted at each of `rates`.

        .. math:: \int_0^\infty e^{-ra} p(a) \, da

        This is the integral in eq. 5 of Lotka (1933), and the value of a continuous life
        annuity. Its reciprocal is the birth rate of a population that grows steadily at
        the rate :math:`r`, which may not be negative.

        Examples
        --------
        >>> LifeTable.from_mx([0], [0.02]).discounted([0, 0.03])
        array([50., 20.])
        """
        found = self._transform(vector(rates, "rates", most=100_000, nonnegative=True)).real
        if not np.isfinite(found).all():
            raise InputError("the rates or the ages are too large: change the unit of age")
        return found

    def _transform(self, rates: NDArray[Any]) -> NDArray[np.complex128]:
        """`discounted`, for complex rates as well."""
        blocks = np.array_split(rates + 0j, 1 + len(rates) * len(self._start) // 200_000)
        with np.errstate(all="ignore"):
            return np.concatenate([self._transform_block(s[:, None]) for s in blocks])

    def _transform_block(self, s: NDArray[np.complex128]) -> NDArray[np.complex128]:
        z = (s + self._force[:-1]) * self._width[:-1]
        ordinary = self._width[:-1] * np.where(abs(z) < 1e-17, 1, -special.expm1(-z) / z)
        if self._is_open:
            last = 1 / (s + self._force[-1])
        else:
            z = s * self._width[-1]
            near_zero = 1 / 2 - z / 6 + z**2 / 24 - z**3 / 120
            even = np.where(abs(z) < 1e-3, near_zero, (1 + special.expm1(-z) / z) / z)
            last = self._width[-1] * even
        return (np.exp(-s * self._start) * np.hstack([ordinary, last])) @ self._alive

    def lifetime(self) -> Any:
        """The years still to live at the first age, as a frozen SciPy distribution.

        Its support is bounded: an open group is cut off where one in :math:`10^{16}` of
        the cohort is left. Its density jumps at the ends of the groups.

        Examples
        --------
        >>> life = LifeTable.from_lx([60, 70, 80], [100, 25, 0]).lifetime()
        >>> print(life.support()[1], life.median().round(3), life.mean().round(3))
        20.0 5.0 6.66
        """
        from scipy.stats import rv_continuous  # slow to import, and needed only here

        table = self

        class Lifetime(rv_continuous):
            def _sf(self, x: Vector) -> Vector:
                return table._curve(x)[0]

            def _cdf(self, x: Vector) -> Vector:
                return 1 - table._curve(x)[0]

            def _pdf(self, x: Vector) -> Vector:
                return table._curve(x)[1]

            def _isf(self, share: Vector) -> Vector:
                return np.minimum(table._years_until(share), end)

            def _ppf(self, share: Vector) -> Vector:
                return self._isf(1 - share)

            def _munp(self, n: int) -> float:
                return n * table.moments(n)[-1] if n else 1.0

        end = self._start[-1] + self._width[-1]
        if self._is_open:
            end = self._years_until(np.array(_SMALLEST_SHARE))
        if not np.isfinite(end):
            raise InputError("the longest life is too large a number: change the unit of age")
        return Lifetime(a=0.0, b=float(end), name="lifetime")()

    def _years_until(self, share: Vector) -> Vector:
        """How long the cohort takes to fall to `share`."""
        i = np.searchsorted(-self._alive, -share, side="right") - 1
        left, force = share / self._alive[i], self._force[i]
        with np.errstate(all="ignore"):  # each branch is kept only where it is valid
            into = np.where(np.isinf(force), (1 - left) * self._width[i], -np.log(left) / force)
        return self._start[i] + into


def _columns(ages: Any, values: Any, name: str, least: int) -> tuple[Vector, Vector, Vector]:
    starts, widths = age_groups(ages, least=least, most=MAX_ROWS)
    column = vector(values, name, most=MAX_ROWS, nonnegative=True)
    same_length(**{"ages": starts, name: column})
    return starts, widths, column


def _open_rate(last_expectation: float | None) -> float | None:
    if last_expectation is None:
        return None
    return 1 / number(last_expectation, "last_expectation", positive=True)


def _survivors(alive: Vector) -> Vector:
    """The share of each group that reaches the next: none of the last, or of an empty one."""
    following = np.append(alive[1:], 0.0)
    return np.divide(following, alive, out=np.zeros_like(alive), where=alive > 0)
