"""What a fitted law says: its return levels, and how well they are known."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from lotkarepro._checks import InputError, Vector, number, row, vector
from lotkarepro.extremes._estimates import by_moments

MAX_VALUES = 10_000_000

_MOST_COVER = 0.999  # this leaves only ten simulated fits beyond each end of an interval
_MOST_PERIODS = 10_000  # each period needs its own quantiles of the simulated fits
_SIMULATED_RUNS = 20_000  # the cover of a 95% interval is then right to about 0.15 points
_SIMULATED_SIZE = 200  # beyond this, errors are taken to shrink as 1 / sqrt(size)
_FINE_CLASS = 0.02  # in scales: classes this narrow lose next to no information


class _Sample(NamedTuple):
    """What the precision of a fit depends on. `edge` is the start of any one class."""

    size: int
    method: str
    grouping: float
    edge: float


@dataclass(frozen=True)
class GumbelFit:
    """Gumbel's law with its two constants, in the units of the data.

    Attributes
    ----------
    mode : float
        The most likely maximum, Gumbel's *dominante*.
    scale : float
        The spread, his *dernière force de vie*.

    Examples
    --------
    >>> law = GumbelFit(mode=100.0, scale=1.5)
    >>> print(f"{law.distribution.sf(105):.3f}")  # the chance that a maximum passes 105
    0.035
    """

    mode: float
    scale: float
    _sample: ClassVar[_Sample | None] = None  # not a field: `fit` sets it on the instance

    def __post_init__(self) -> None:
        object.__setattr__(self, "mode", number(self.mode, "mode"))
        object.__setattr__(self, "scale", number(self.scale, "scale", positive=True))

    @property
    def distribution(self) -> Any:
        """The law as a frozen ``scipy.stats.gumbel_r``, with ``pdf``, ``cdf`` and the rest."""
        return stats.gumbel_r(loc=self.mode, scale=self.scale)

    def return_level(self, period: ArrayLike) -> float | Vector:
        r"""The level that one maximum in `period` exceeds, on average.

        .. math:: x_T = u - b \ln\left(-\ln(1 - 1/T)\right)

        Parameters
        ----------
        period : float or sequence of float
            The return period :math:`T`, above 1. It is in years if the maxima are yearly.

        Returns
        -------
        float or ndarray
            One level for each period.

        Examples
        --------
        >>> GumbelFit(mode=100.0, scale=1.5).return_level([10, 100]).round(2)
        array([103.38, 106.9 ])
        """
        levels = self.mode + self.scale * _reduced_levels(period, most=MAX_VALUES)
        return levels if np.iterable(period) else float(levels[0])

    def return_interval(
        self, period: ArrayLike, level: float = 0.95
    ) -> tuple[float, float] | tuple[Vector, Vector]:
        r"""A confidence interval for :meth:`return_level`, for a law that :func:`fit` returned.

        The error of a fitted level, divided by the fitted scale, has the same distribution
        whatever the true mode and scale: it is a pivot. A seeded simulation gives its
        quantiles, so the interval holds for short series, and is the same at every call. With
        ``grouping`` it is widened for the information lost, which is our own approximation.

        Parameters
        ----------
        period : float or sequence of float
            The return period, above 1; at most 10,000 of them.
        level : float
            The chance that the interval covers the true level, above 0 and up to 0.999.

        Returns
        -------
        low, high : float or ndarray
            The ends, for each period. They assume independent maxima from one Gumbel law.

        Examples
        --------
        >>> from lotkarepro.extremes import fit
        >>> law = fit([101, 102, 102, 103, 103, 103, 104, 104, 105, 107])
        >>> low, high = law.return_interval(100)
        >>> print(f"{low:.0f} {law.return_level(100):.0f} {high:.0f}")
        106 108 116
        """
        if self._sample is None:
            raise InputError(
                "this law was built from a mode and a scale, which do not say how precise they "
                "are: for an interval, use the law that extremes.fit(maxima) returns"
            )
        cover = number(level, "level")
        if not 0 < cover <= _MOST_COVER:
            raise InputError(f"level must be above 0 and at most {_MOST_COVER}, not {cover:g}")
        reduced = _reduced_levels(period, most=_MOST_PERIODS)
        size, method, grouping, edge = self._sample

        simulated = min(size, _SIMULATED_SIZE)
        modes, scales = _simulated_fits(simulated, method)
        tails = [(1 - cover) / 2, (1 + cover) / 2]
        errors = np.array([np.quantile((y - modes) / scales - y, tails) for y in reduced]).T
        errors *= np.sqrt(simulated / size)
        if (width := grouping / self.scale) > _FINE_CLASS:
            grouped = _level_variance(reduced, (edge - self.mode) / self.scale, width)
            errors *= np.sqrt(grouped / _level_variance(reduced, 0, _FINE_CLASS))
        low, high = self.mode + self.scale * (reduced + errors)
        return (low, high) if np.iterable(period) else (float(low[0]), float(high[0]))


def _reduced_levels(period: ArrayLike, most: int) -> Vector:
    """The return levels of the law with mode 0 and scale 1."""
    periods = vector(period, "period", most=most)
    if periods[at := np.argmax(periods <= 1)] <= 1:
        raise InputError(f"period must be above 1, and is {periods[at]:g} in {row(at)}")
    return -np.log(-np.log1p(-1 / periods))


@lru_cache(maxsize=16)
def _simulated_fits(size: int, method: str) -> tuple[Vector, Vector]:
    """The modes and scales fitted to many samples from the law with mode 0 and scale 1."""
    x = -np.log(-np.log(np.random.default_rng(1936).random((size, _SIMULATED_RUNS))))
    mode, scale = by_moments(x)
    if method == "moments":
        return mode, scale
    x -= (mean := x.mean(axis=0))
    # Newton's method on the equation of `by_likelihood`, for all at once. From the moments,
    # four steps agree with that function to six decimals.
    for _ in range(4):
        weights = np.exp(x / -scale)
        first, second = (np.average(power, axis=0, weights=weights) for power in (x, x * x))
        scale -= (scale + first) / (1 + (second - first**2) / scale**2)
    return mean - scale * np.log(np.exp(x / -scale).mean(axis=0)), scale


def _level_variance(reduced: Vector, start: float, width: float) -> Vector:
    """The variance of fitted reduced levels, times the size of a large sample.

    It comes from Fisher's information in classes of this width, one beginning at `start`.
    """
    # The classes cover reduced values from -4 to 30, outside which lies 1e-13 of the law.
    # The clip and the floor only keep the outermost classes from overflow and underflow.
    edges = start % width + width * np.arange(-4 // width - 1, 30 // width + 2)
    t = np.exp(-np.clip(edges, -5, 100))
    slopes = np.diff(t * np.exp(-t) * [np.ones_like(t), -np.log(t)])
    chances = np.maximum(np.exp(-t[1:]) * -np.expm1(np.diff(t)), 1e-300)
    (of_mode, cross), (_, of_scale) = np.linalg.inv(slopes / chances @ slopes.T)
    return of_mode + 2 * cross * reduced + of_scale * reduced**2
